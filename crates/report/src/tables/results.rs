//! The table with a row for each instance: our methods beside the published ones.

use std::collections::BTreeSet;

use coverlab_solver::unstable::Data;
use coverlab_solver::{Customer, Problem, Sense, Site};

use super::column_of;
use super::leaders::{mark_best, winners};
use super::published::caveat;
use crate::analysis::Analysis;
use crate::document::{Cell, Column, Side, Table};
use crate::measures::measure::Measure;
use crate::measures::run::Cost;
use crate::measures::shortfall::Shortfall;
use crate::measures::terms::Terms;
use crate::settings::{Fact, TableSpec};
use crate::stats::mean;
use crate::study::Study;
use crate::text::{capitalised, distinct, list};

/// With more methods than this, each gets a row under every instance in place of columns of its
/// own.
const SIDE_BY_SIDE: usize = 6;
const BOLD_NOTE: &str = "A value is bold if its algorithm beats all our other algorithms in the \
                         table on that instance (Mann-Whitney test at 0.05, with Holm's correction \
                         over their shared instances).";

/// One table for each group of methods, unless the settings name the methods.
pub(super) fn tables(analysis: &Analysis, spec: &TableSpec, instances: &[usize]) -> Vec<Table> {
    let study = analysis.study;
    if let Some(methods) = &spec.selection.methods {
        return vec![table(analysis, spec, instances, methods, |method| {
            &study.design.methods[method].name
        })];
    }
    let tables = study.design.groups.iter().map(|group| {
        let members: Vec<usize> = instances
            .iter()
            .copied()
            .filter(|it| group.instances.binary_search(it).is_ok())
            .collect();
        Table {
            name: group.title.clone(),
            ..table(
                analysis,
                spec,
                &members,
                &Vec::from_iter(group.methods()),
                |method| study.short(method),
            )
        }
    });
    tables.collect()
}

/// A row: its instance and, where methods have rows of their own, its method.
type Row = (usize, Option<usize>);

/// A column before the rows are put together.
struct Figures {
    column: Column,
    /// If the column holds best values, the values by which its cells compete for italics.
    best_values: Option<Vec<Option<f64>>>,
    cells: Vec<Cell>,
    average: Cell,
}

impl Figures {
    fn text(column: Column, texts: impl Iterator<Item = String>) -> Figures {
        let mut cells: Vec<Cell> = texts.map(Cell::text).collect();
        let numeric = cells.iter().all(|cell| cell.text.parse::<f64>().is_ok());
        if numeric {
            for cell in &mut cells {
                cell.value = cell.text.parse().ok();
            }
        }
        Figures {
            column: Column { numeric, ..column },
            best_values: None,
            cells,
            average: Cell::default(),
        }
    }

    fn numbers(column: Column, measure: Measure, values: &[Option<f64>]) -> Figures {
        let decimals = match column.side {
            Side::Published => measure.published_decimals(values),
            _ => measure.decimals(values),
        };
        let all: Option<Vec<f64>> = values.iter().copied().collect();
        // The averages of whole objectives may differ by less than one.
        let is_objective = matches!(
            measure,
            Measure::Best | Measure::Mean | Measure::Median | Measure::Worst
        );
        let average_decimals = decimals.max(usize::from(is_objective));
        Figures {
            best_values: (measure == Measure::Best && column.key == "best")
                .then(|| values.to_vec()),
            column,
            cells: values
                .iter()
                .map(|&it| Cell::number(it, decimals))
                .collect(),
            average: Cell::number(all.and_then(|all| mean(&all)), average_decimals),
        }
    }
}

fn table<'a>(
    analysis: &Analysis,
    spec: &TableSpec,
    instances: &[usize],
    methods: &[usize],
    name: impl Fn(usize) -> &'a str,
) -> Table {
    let study = analysis.study;
    let planned = |instance: usize, method: usize| study.sample(instance, method).is_some();
    let methods: Vec<usize> = methods
        .iter()
        .copied()
        .filter(|&it| instances.iter().any(|&on| planned(on, it)))
        .collect();
    let stacked = methods.len() > SIDE_BY_SIDE;
    let mut rows: Vec<Row> = Vec::new();
    for &instance in instances {
        let here = methods.iter().filter(|&&method| planned(instance, method));
        rows.extend(
            here.take(if stacked { usize::MAX } else { 1 })
                .map(|&it| (instance, stacked.then_some(it))),
        );
    }

    let mut columns = Vec::new();
    if spec.tags.is_empty() {
        columns.push(Figures::text(
            Column::text("Instance"),
            rows.iter()
                .map(|row| study.plan.instances[row.0].name.clone()),
        ));
    }
    for tag in &spec.tags {
        columns.push(Figures::text(
            Column::text(&capitalised(tag)).keyed(tag),
            rows.iter().map(|row| study.tag(row.0, tag).to_owned()),
        ));
    }
    if stacked {
        columns.push(Figures::text(
            Column::text("Algorithm"),
            rows.iter()
                .filter_map(|row| row.1)
                .map(|it| name(it).to_owned()),
        ));
    }
    let keys = columns.len();
    columns[0].average = Cell::text("Average");
    columns.extend(
        spec.facts
            .iter()
            .map(|&fact| fact_column(study, fact, &rows)),
    );
    let mut caveats = Vec::new();
    for (method, measures) in &spec.published {
        columns.extend(
            measures
                .iter()
                .filter_map(|&it| published_column(study, spec, method, it, &rows, &mut caveats)),
        );
    }
    let has_published = columns.iter().any(|it| it.column.side == Side::Published);
    let has_published_gap = columns.iter().any(|it| it.column.key == "gap");
    let lacks = [Measure::Failed, Measure::Pending]
        .into_iter()
        .filter(|it| !spec.measures.contains(it));
    let measures: Vec<Measure> = spec
        .measures
        .iter()
        .copied()
        .chain(lacks.filter(|_| study.total().failed > 0))
        .collect();
    let (mut shown, winners) = (Vec::new(), winners(analysis, &methods));
    for &method in methods.iter().take(if stacked { 1 } else { usize::MAX }) {
        let scope = if stacked {
            Vec::new()
        } else {
            vec![name(method)]
        };
        let suffix = if has_published && !stacked {
            " (ours)"
        } else {
            ""
        };
        for &measure in &measures {
            let column = Column {
                side: if has_published {
                    Side::Ours
                } else {
                    Side::Neither
                },
                ..column_of(measure)
                    .under(&[&scope[..], &[suffix]].concat())
                    .within(&scope)
            };
            if let Some(figures) = own_column(study, column, method, measure, &rows, &winners) {
                columns.push(figures);
                shown.push(measure);
            }
        }
    }
    let mut notes: Vec<String> = shown
        .iter()
        .filter_map(|it| it.explanation(study.terms))
        .collect();
    if has_published_gap {
        notes.push(
            "The best gap of a published method is computed from its published best value."
                .to_owned(),
        );
    }
    if columns.iter().any(|it| it.column.key == "printed-gap") {
        notes.extend(Measure::PrintedGap.explanation(study.terms));
    }
    notes.extend(unequal_runs(study, spec, instances, &methods, &name));
    notes.extend(other_objectives(study, instances));
    if mark_best_values(study, &mut columns, &rows) {
        notes.push("The best value on each instance is in italics.".to_owned());
    }
    if columns
        .iter()
        .flat_map(|figures| &figures.cells)
        .any(|cell| cell.bold)
    {
        notes.push(BOLD_NOTE.to_owned());
    }
    if spec
        .facts
        .iter()
        .any(|fact| matches!(fact, Fact::Bound | Fact::Proven))
    {
        let Terms {
            tightest, bound, ..
        } = study.terms;
        notes.push(format!(
            "“Bound” is the {tightest} {bound} that our runs computed. “Proven” means that a run's \
             objective meets that bound, and so is optimal."
        ));
    }
    if spec.facts.contains(&Fact::Density) {
        notes.push(
            "Density is the share of all pairs of sites that lie within the radius of each other."
                .to_owned(),
        );
    }
    notes.extend(sources(study, spec, instances));
    notes.extend(caveats);
    Table {
        caption: "Results on each instance".to_owned(),
        keys,
        // Published columns keep the order of their source.
        rivals: !has_published,
        is_detail: true,
        rows: (0..rows.len())
            .map(|row| columns.iter().map(|it| it.cells[row].clone()).collect())
            .collect(),
        footer: (rows.len() > 1 && !stacked && spec.average)
            .then(|| columns.iter().map(|it| it.average.clone()).collect()),
        columns: columns.into_iter().map(|figures| figures.column).collect(),
        notes: distinct(notes),
        ..Table::default()
    }
}

fn fact_column(study: &Study, fact: Fact, rows: &[Row]) -> Figures {
    let known = || rows.iter().map(|row| &study.known[row.0]);
    let objectives =
        |column, values: Vec<Option<f64>>| Figures::numbers(column, Measure::Best, &values);
    match fact {
        Fact::BestKnown => objectives(
            Column::number("Best known").keyed("best-known"),
            known().map(|known| known.best).collect(),
        ),
        Fact::Bound => objectives(
            Column::number("Bound"),
            known().map(|known| known.bound).collect(),
        ),
        Fact::Proven => Figures {
            average: Cell::out_of(known().filter(|known| known.proven()).count(), rows.len()),
            ..Figures::text(
                Column::text("Proven"),
                known().map(|known| if known.proven() { "yes" } else { "no" }.to_owned()),
            )
        },
        Fact::Density => {
            let shares = rows
                .iter()
                .map(|row| density(&study.plan.instances[row.0].problem));
            // A share has the decimals of a gap.
            Figures::numbers(
                Column::number("Density"),
                Measure::Gap,
                &shares.collect::<Vec<_>>(),
            )
        }
    }
}

/// The share of all pairs of sites that lie within the radius; `None` for any problem but
/// anti-covering, and where the pairs are too many to count quickly.
fn density(problem: &Problem) -> Option<f64> {
    const MOST_SITES: usize = 10_000;
    const TOLERANCE: f64 = 1e-9;
    let (territory, radius) = match problem.data() {
        Data::Selection { territory, radius } => (territory, radius),
        Data::Covering(_)
        | Data::Requirement { .. }
        | Data::Median { .. }
        | Data::Cooperative(_)
        | Data::Custom => {
            return None;
        }
    };
    let sites = territory.sites().ids().len();
    if !(2..=MOST_SITES).contains(&sites) {
        return None;
    }
    let distance = |from, to| territory.distance(Site::new(from), Customer::new(to));
    let pairs = (0..sites).flat_map(|first| (0..first).map(move |second| (first, second)));
    let conflicts =
        pairs.filter(|&(a, b)| distance(a, b).min(distance(b, a)) <= radius + TOLERANCE);
    Some(conflicts.count() as f64 / (sites * (sites - 1) / 2) as f64)
}

/// `None` where the measure needs published figures and there are none.
fn own_column(
    study: &Study,
    column: Column,
    method: usize,
    measure: Measure,
    rows: &[Row],
    winners: &BTreeSet<(usize, usize)>,
) -> Option<Figures> {
    let places = || {
        rows.iter()
            .map(|&(instance, own)| (instance, own.unwrap_or(method)))
    };
    if measure == Measure::VsPublished
        && places().all(|(on, method)| study.counterpart(on, method).is_none())
    {
        return None;
    }
    let value = |(on, method)| measure.of(study.sample(on, method)?, study.counterpart(on, method));
    let mut figures = Figures::numbers(column, measure, &places().map(value).collect::<Vec<_>>());
    if measure == Measure::Hits {
        let hits = |(on, method)| {
            let sample = study.sample(on, method)?;
            Some(Cell::out_of(sample.hits().count(), sample.runs.len()))
        };
        figures.cells = places()
            .map(|it| hits(it).unwrap_or_else(Cell::missing))
            .collect();
        if let Some(percentage) = figures.average.value {
            figures.average = Cell::text(figures.average.text + "%").sorted_by(percentage);
        }
    }
    let is_typical = matches!(measure, Measure::Mean | Measure::Median | Measure::MeanGap);
    let shortfall = |(on, method)| match study.sample(on, method) {
        Some(sample) if !matches!(measure, Measure::Failed | Measure::Pending) => {
            sample.shortfall()
        }
        _ => Shortfall::default(),
    };
    for (cell, place) in figures.cells.iter_mut().zip(places()) {
        cell.bold = is_typical && winners.contains(&place);
        cell.marks.extend(shortfall(place).marks());
    }
    figures
        .average
        .marks
        .extend(places().map(shortfall).sum::<Shortfall>().marks());
    Some(figures)
}

/// `None` where nothing is published for it.
fn published_column(
    study: &Study,
    spec: &TableSpec,
    method: &str,
    measure: Measure,
    rows: &[Row],
    notes: &mut Vec<String>,
) -> Option<Figures> {
    let value = |&(instance, _): &Row| {
        measure.of_published(
            study.literature.find(instance, method)?,
            study.known[instance].best_goal(),
        )
    };
    let values: Vec<Option<f64>> = rows.iter().map(value).collect();
    values.iter().flatten().next()?;
    let column = Column {
        side: Side::Published,
        ..column_of(measure)
            .under(&[method, " (published)"])
            .within(&["published", method])
    };
    let mut figures = Figures::numbers(column, measure, &values);
    if matches!(measure, Measure::Best | Measure::Gap) {
        for (row, &(instance, _)) in rows.iter().enumerate() {
            let Some(citation) = study.literature.find(instance, method) else {
                continue;
            };
            if let Some((mark, note)) = caveat(study, spec, instance, citation) {
                figures.cells[row].marks.push(mark);
                notes.push(note);
            }
            if let Some(values) = &mut figures.best_values {
                values[row] = values[row]
                    .map(|best| study.known[instance].unrounded(best, citation.rounding));
            }
        }
    }
    Some(figures)
}

/// Says whether any instance has a best value to mark.
fn mark_best_values(study: &Study, columns: &mut [Figures], rows: &[Row]) -> bool {
    let (mut first, mut any) = (0, false);
    for block in rows.chunk_by(|a, b| a.0 == b.0) {
        let mut rivals = Vec::new();
        for figures in columns.iter_mut() {
            let values = figures.best_values.iter().flatten();
            let cells = figures
                .cells
                .iter_mut()
                .zip(values)
                .skip(first)
                .take(block.len());
            rivals.extend(cells.filter_map(|(cell, &value)| Some((cell, value?))));
        }
        any |= mark_best(&study.known[block[0].0], rivals);
        first += block.len();
    }
    any
}

/// A best value improves with the number of runs, so a table says where that number varies.
fn unequal_runs<'a>(
    study: &Study,
    spec: &TableSpec,
    instances: &[usize],
    methods: &[usize],
    name: impl Fn(usize) -> &'a str,
) -> Option<String> {
    let mut counts = Vec::new();
    for &method in methods {
        let samples = instances.iter().filter_map(|&on| study.sample(on, method));
        let runs: BTreeSet<usize> = samples.map(|sample| sample.planned).collect();
        counts.push((*runs.first()?, *runs.last()?, name(method)));
    }
    if distinct(counts.iter().flat_map(|it| [it.0, it.1])).len() < 2 {
        return None;
    }
    let clauses = counts.iter().map(|(least, most, name)| {
        let name = spec.printed_name(name);
        if least == most {
            format!("{least} for “{name}”")
        } else {
            format!("{least} to {most} for “{name}”")
        }
    });
    Some(format!(
        "The number of runs per instance is {}.",
        list(clauses)
    ))
}

/// A reader takes more demand to be better, so a table names any other objective.
fn other_objectives(study: &Study, instances: &[usize]) -> Vec<String> {
    let remark = |problem: &Problem| {
        let objective = problem.objective();
        let Some(custom) = problem.custom() else {
            let (kind, unit) = (problem.kind(), objective.unit);
            let remark = format!("The objective of {kind} is the {unit}; less is better.");
            return (objective.sense == Sense::Min).then_some(remark);
        };
        let unit = custom.unit.as_ref().map(|unit| format!(" ({unit})"));
        Some(format!(
            "For the objective of {}{}, {} is better.{}",
            custom.problem,
            unit.unwrap_or_default(),
            if custom.maximises { "more" } else { "less" },
            if custom.is_verified {
                ""
            } else {
                " Its values are unverified."
            }
        ))
    };
    let problems = instances
        .iter()
        .map(|&it| &study.plan.instances[it].problem);
    distinct(problems.filter_map(remark))
}

fn sources(study: &Study, spec: &TableSpec, instances: &[usize]) -> Option<String> {
    let results = |method| {
        instances
            .iter()
            .filter_map(move |&instance| Some(&study.literature.find(instance, method)?.result))
    };
    let sources = distinct(
        spec.published
            .iter()
            .flat_map(|(method, _)| results(method))
            .map(|result| spec.printed_name(&result.source)),
    );
    let timed = spec.published.iter().any(|(method, measures)| {
        measures.contains(&Measure::Total(Cost::Seconds))
            && results(method).any(|result| result.seconds.is_some())
    });
    let times = if timed {
        "; their times were taken on other machines"
    } else {
        ""
    };
    (!sources.is_empty()).then(|| format!("Published figures are from {}{times}.", list(sources)))
}
