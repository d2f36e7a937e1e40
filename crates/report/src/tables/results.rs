//! The table with a row for each instance: our methods beside the published ones.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_solver::Sense;

use super::hits;
use super::published::{caveat, counterpart, find};
use crate::analysis::Analysis;
use crate::document::{Cell, Column, Table};
use crate::measure::Measure;
use crate::run::Cost;
use crate::settings::{Fact, TableSpec};
use crate::shortfall::{FAILED, PENDING, Shortfall};
use crate::stats::mean;
use crate::study::Study;
use crate::text::{capitalised, distinct, list};

/// With more methods than this, each gets a row under every instance in place of columns of its
/// own.
const SIDE_BY_SIDE: usize = 6;
const BOLD_NOTE: &str = "Bold runs beat those of all our other algorithms in the table, by \
                         Mann-Whitney's test at 0.05 with Holm's correction over the instances.";

/// One table for each group of methods, unless the settings name the methods.
pub(super) fn tables(analysis: &Analysis, spec: &TableSpec, instances: &[usize]) -> Vec<Table> {
    let study = analysis.study;
    if let Some(methods) = &spec.methods {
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
    /// Whether it holds best values, which compete for italics.
    is_best: bool,
    cells: Vec<Cell>,
    average: Cell,
}

impl Figures {
    fn text(title: &str, texts: impl Iterator<Item = String>) -> Figures {
        let mut cells: Vec<Cell> = texts.map(Cell::text).collect();
        let numeric = cells.iter().all(|cell| cell.text.parse::<f64>().is_ok());
        if numeric {
            for cell in &mut cells {
                cell.value = cell.text.parse().ok();
            }
        }
        Figures {
            column: Column {
                numeric,
                ..Column::text(title)
            },
            is_best: false,
            cells,
            average: Cell::default(),
        }
    }

    fn numbers(column: Column, measure: Measure, values: &[Option<f64>]) -> Figures {
        let decimals = measure.decimals(values);
        let average = values
            .iter()
            .copied()
            .collect::<Option<Vec<f64>>>()
            .and_then(|values| mean(&values));
        let cells = values
            .iter()
            .map(|&value| Cell::number(value, decimals))
            .collect();
        Figures {
            column,
            is_best: false,
            cells,
            average: Cell::number(average, decimals),
        }
    }

    fn measure(group: &str, measure: Measure, values: &[Option<f64>]) -> Figures {
        let column = Column::number(measure.heading()).under(group);
        Figures {
            is_best: measure == Measure::Best,
            ..Figures::numbers(column, measure, values)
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
            "Instance",
            rows.iter()
                .map(|row| study.plan.instances[row.0].name.clone()),
        ));
    }
    for tag in &spec.tags {
        columns.push(Figures::text(
            &capitalised(tag),
            rows.iter().map(|row| study.tag(row.0, tag).to_owned()),
        ));
    }
    if stacked {
        columns.push(Figures::text(
            "Algorithm",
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
                .filter_map(|&it| published_column(study, method, it, &rows, &mut caveats)),
        );
    }
    let ours = if columns
        .iter()
        .any(|figures| !figures.column.group.is_empty())
    {
        " (ours)"
    } else {
        ""
    };
    let lacks = [Measure::Failed, Measure::Pending]
        .into_iter()
        .filter(|it| !spec.columns.contains(it));
    let measures: Vec<Measure> = spec
        .columns
        .iter()
        .copied()
        .chain(lacks.filter(|_| study.total().failed > 0))
        .collect();
    let (mut shown, winners) = (Vec::new(), winners(analysis, &methods));
    for &method in methods.iter().take(if stacked { 1 } else { usize::MAX }) {
        let group = if stacked {
            String::new()
        } else {
            format!("{}{ours}", name(method))
        };
        for &measure in &measures {
            if let Some(figures) = own_column(study, &group, method, measure, &rows, &winners) {
                columns.push(figures);
                shown.push(measure);
            }
        }
    }
    let mut notes: Vec<String> = shown
        .iter()
        .filter_map(|it| it.explanation(study.terms))
        .collect();
    notes.extend(minimised(study, instances));
    if mark_best(study, &mut columns, &rows) {
        notes.push("The best value on each instance is in italics.".to_owned());
    }
    if columns
        .iter()
        .flat_map(|figures| &figures.cells)
        .any(|cell| cell.bold)
    {
        notes.push(BOLD_NOTE.to_owned());
    }
    if spec.facts.iter().any(|fact| *fact != Fact::BestKnown) {
        let tightest = study.terms.tightest;
        notes.push(format!(
            "The bound is the {tightest} that our runs computed; proven means that one of them \
             meets it."
        ));
    }
    notes.extend(sources(study, spec, instances));
    notes.extend(caveats);
    Table {
        caption: "Results on each instance".to_owned(),
        keys,
        rivals: true,
        rows: (0..rows.len())
            .map(|row| columns.iter().map(|it| it.cells[row].clone()).collect())
            .collect(),
        footer: (rows.len() > 1 && !stacked)
            .then(|| columns.iter().map(|it| it.average.clone()).collect()),
        columns: columns.into_iter().map(|figures| figures.column).collect(),
        notes: distinct(notes),
        ..Table::default()
    }
}

fn fact_column(study: &Study, fact: Fact, rows: &[Row]) -> Figures {
    let known = || rows.iter().map(|row| &study.known[row.0]);
    let numbers = |title, values: Vec<Option<f64>>| {
        Figures::numbers(Column::number(title), Measure::Best, &values)
    };
    match fact {
        Fact::BestKnown => numbers("Best known", known().map(|known| known.best).collect()),
        Fact::Bound => numbers("Bound", known().map(|known| known.bound).collect()),
        Fact::Proven => Figures {
            average: Cell::text(format!(
                "{}/{}",
                known().filter(|known| known.proven()).count(),
                rows.len()
            )),
            ..Figures::text(
                "Proven",
                known().map(|known| if known.proven() { "yes" } else { "no" }.to_owned()),
            )
        },
    }
}

/// `None` where the measure needs published figures and there are none.
fn own_column(
    study: &Study,
    group: &str,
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
        && places().all(|(on, method)| counterpart(study, on, method).is_none())
    {
        return None;
    }
    let value =
        |(on, method)| measure.of(study.sample(on, method)?, counterpart(study, on, method));
    let mut figures = Figures::measure(group, measure, &places().map(value).collect::<Vec<_>>());
    if measure == Measure::Hits {
        figures.cells = places()
            .map(|(on, method)| hits(study.sample(on, method).into_iter()))
            .collect();
        figures.average = hits(places().filter_map(|(on, method)| study.sample(on, method)));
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
    method: &str,
    measure: Measure,
    rows: &[Row],
    notes: &mut Vec<String>,
) -> Option<Figures> {
    let value = |&(instance, _): &Row| {
        measure.of_published(
            find(study, instance, method)?,
            study.known[instance].best_goal(),
        )
    };
    let values: Vec<Option<f64>> = rows.iter().map(value).collect();
    values.iter().flatten().next()?;
    let mut figures = Figures::measure(&format!("{method} (published)"), measure, &values);
    if matches!(measure, Measure::Best | Measure::Gap) {
        for (cell, &(instance, _)) in figures.cells.iter_mut().zip(rows) {
            if let Some((mark, note)) =
                find(study, instance, method).and_then(|it| caveat(study, instance, it))
            {
                cell.marks.push(mark);
                notes.push(note);
            }
        }
    }
    Some(figures)
}

/// The instances on which one of the methods beats all the others by its runs, each with that
/// method.
fn winners(analysis: &Analysis, methods: &[usize]) -> BTreeSet<(usize, usize)> {
    let mut winners = BTreeSet::new();
    for comparison in analysis.settings_compared() {
        let positions: Option<Vec<usize>> = methods
            .iter()
            .map(|&method| comparison.position(method))
            .collect();
        let Some(positions) = positions.filter(|positions| positions.len() > 1) else {
            continue;
        };
        let mut tests = BTreeMap::new();
        for (at, &instance) in comparison.instances.iter().enumerate() {
            let gap = |position: &usize| comparison.scores[*position].gaps[at];
            let Some(&leader) = positions.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
                continue;
            };
            let beats = |&other: &usize| {
                let tests = tests
                    .entry((leader, other))
                    .or_insert_with(|| comparison.tests_on_each_instance(leader, other));
                tests[at].is_some_and(|test| test.side() > 0.0)
            };
            if positions
                .iter()
                .filter(|&&other| other != leader)
                .all(beats)
            {
                winners.insert((instance, comparison.scores[leader].method));
            }
        }
    }
    winners
}

/// Puts the best value on each instance in italics, if it has a rival. A doubted value takes no
/// part.
fn mark_best(study: &Study, columns: &mut [Figures], rows: &[Row]) -> bool {
    let (mut first, mut any) = (0, false);
    for block in rows.chunk_by(|a, b| a.0 == b.0) {
        let rivals = columns.iter_mut().filter(|figures| figures.is_best);
        let cells = rivals.flat_map(|figures| &mut figures.cells[first..first + block.len()]);
        let mut cells: Vec<&mut Cell> = cells.filter(|cell| cell.value.is_some()).collect();
        if cells.len() > 1 {
            cells.retain(|cell| {
                cell.marks
                    .chars()
                    .all(|mark| matches!(mark, FAILED | PENDING))
            });
            let known = &study.known[block[0].0];
            let best = cells
                .iter()
                .filter_map(|cell| cell.value)
                .reduce(|a, b| known.sense.better(a, b));
            for cell in cells {
                cell.italic = cell
                    .value
                    .zip(best)
                    .is_some_and(|(value, best)| known.reaches(value, best));
            }
            any = true;
        }
        first += block.len();
    }
    any
}

/// A reader takes more to be better, so a table says where it is not.
fn minimised(study: &Study, instances: &[usize]) -> Vec<String> {
    let problems = instances
        .iter()
        .map(|&it| &study.plan.instances[it].problem);
    let minimised = problems.filter(|problem| problem.objective().sense == Sense::Min);
    let remark = |(kind, unit)| format!("The objective of {kind} is the {unit}; less is better.");
    let objectives = distinct(minimised.map(|it| (it.kind(), it.objective().unit)));
    objectives.into_iter().map(remark).collect()
}

fn sources(study: &Study, spec: &TableSpec, instances: &[usize]) -> Option<String> {
    let results = |method| {
        instances
            .iter()
            .filter_map(move |&instance| find(study, instance, method))
    };
    let sources = distinct(
        spec.published
            .iter()
            .flat_map(|(method, _)| results(method))
            .map(|result| &result.source),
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
