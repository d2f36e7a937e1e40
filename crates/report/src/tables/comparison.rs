//! The tables that compare methods: summary, pairs, ablation, ranks, allocations and the tests on each instance.

use super::INCOMPLETE;
use crate::compare::{Comparison, Pair, Tally};
use crate::document::{Cell, Column, Table};
use crate::measure::{Cost, Measure};
use crate::stats::{ALPHA, Interval, ascending_order, mean, snap};
use crate::study::Study;
use crate::text::{count, decimals_for, distinct, fixed, p_clause, p_value};

const GAP_NOTE: &str =
    "The gap is how far a run lies below the best known value, averaged over runs and then instances.";
const PAIR_NOTES: [&str; 3] = [
    "W/T/L counts the instances won, tied and lost: by the mean, and by a Mann-Whitney test at 0.05 with Holm's \
     correction over the instances.",
    "W and p are Wilcoxon's signed-rank test across instances, with Holm's correction over the rows of one setting.",
    "Cost is the ratio of the means of a run.",
];

/// Puts the rows of all comparisons in one table, behind a column for their setting if they have one.
fn stack(
    comparisons: &[Comparison],
    caption: &str,
    mut columns: Vec<Column>,
    notes: &[&str],
    rows_of: impl Fn(&Comparison) -> Vec<Vec<Cell>>,
) -> Table {
    let titled = comparisons.iter().any(|comparison| !comparison.group.title.is_empty());
    let mut rows = Vec::new();
    for comparison in comparisons {
        let setting = titled.then(|| Cell::text(&comparison.group.title));
        rows.extend(rows_of(comparison).into_iter().map(|row| setting.iter().cloned().chain(row).collect()));
    }
    if titled {
        columns.insert(0, Column::text("Setting"));
    }
    let keys = columns.iter().take_while(|column| !column.numeric).count();
    let notes = notes.iter().map(|note| note.to_string()).collect();
    Table { caption: caption.to_owned(), columns, keys, rows, notes, ..Table::default() }
}

fn marked(cells: impl IntoIterator<Item = Cell>, incomplete: bool) -> impl Iterator<Item = Cell> {
    cells.into_iter().map(move |cell| cell.marked_if(incomplete, INCOMPLETE))
}

/// Three decimals, or up to six where the largest percentage needs them for two digits, or any other for one.
fn gap_decimals(values: impl Iterator<Item = f64>) -> usize {
    let sizes: Vec<f64> = values.map(f64::abs).collect();
    let for_largest = decimals_for(sizes.iter().copied().fold(0.0, f64::max), 2, 6).max(3);
    sizes.iter().map(|&size| decimals_for(size, 1, 6)).fold(for_largest, usize::max)
}

fn ends(interval: Option<Interval>, decimals: usize) -> [Cell; 2] {
    [interval.map(|it| it.low), interval.map(|it| it.high)].map(|end| Cell::number(end, decimals))
}

fn under(group: &str, titles: &[&str]) -> Vec<Column> {
    titles.iter().map(|title| Column::number(title).under(group)).collect()
}

fn p_cell(p: f64) -> Cell {
    Cell::text(p_value(p)).sorted_by(p)
}

pub(super) fn summary(study: &Study, comparisons: &[Comparison]) -> Table {
    let scores = || comparisons.iter().flat_map(|comparison| &comparison.scores);
    let decimals = gap_decimals(scores().map(|score| score.gap));
    let seconds = Measure::Total(Cost::Seconds).decimals(&scores().map(|it| Some(it.seconds)).collect::<Vec<_>>());
    let columns = [
        vec![Column::text("Algorithm")],
        under("", &["Instances", "Runs", "Mean gap (%)"]),
        under("95% interval", &["from", "to"]),
        under("", &["Hits (%)"]),
        under("Mean of a run", &["Evaluations", "Time (s)"]),
    ];
    let notes = [GAP_NOTE, "Hits are the runs that reach that value. Only instances that every algorithm ran count."];
    stack(comparisons, "Quality and cost of each algorithm", columns.concat(), &notes, |comparison| {
        let least = comparison.scores[comparison.order()[0]].gap;
        let rows = comparison.scores.iter().map(|score| {
            let [low, high] = ends(score.interval, decimals);
            let figures = [
                Cell::count(comparison.instances.len()),
                Cell::count(score.runs()),
                Cell::number(Some(score.gap), decimals).bold_if(score.gap == least && comparison.scores.len() > 1),
                low,
                high,
                Cell::number(Some(100.0 * score.hits() as f64 / score.runs() as f64), 1),
                Cell::number(Some(score.evaluations), 0),
                Cell::number(Some(score.seconds), seconds),
            ];
            [Cell::text(study.short(score.method))].into_iter().chain(marked(figures, score.incomplete)).collect()
        });
        rows.collect()
    })
}

/// The table of all pairs, each row opening with the cells that `names` gives.
fn pair_table(
    comparisons: &[Comparison],
    caption: &str,
    lead: Vec<Column>,
    note: &str,
    names: impl Fn(&Comparison, &Pair) -> Vec<Cell>,
) -> Table {
    let decimals = gap_decimals(comparisons.iter().flat_map(|it| &it.pairs).map(|pair| pair.effect));
    let columns = [
        lead,
        under("", &["Gain"]),
        under("95% interval", &["from", "to"]),
        under("W/T/L", &["mean", "test"]),
        under("Wilcoxon", &["W", "p"]),
        under("Cost", &["evals", "time"]),
    ];
    let tally = |Tally { wins, ties, losses }| {
        Cell::text(format!("{wins}/{ties}/{losses}")).sorted_by(wins as f64 - losses as f64)
    };
    stack(comparisons, caption, columns.concat(), &[&[note][..], &PAIR_NOTES].concat(), |comparison| {
        let rows = comparison.pairs.iter().map(|pair| {
            let (first, second) = comparison.sides(pair);
            let mut figures = vec![Cell::number(Some(pair.effect), decimals).bold_if(pair.is_clear())];
            figures.extend(ends(pair.interval, decimals));
            figures.extend([tally(pair.by_mean), tally(pair.by_test)]);
            figures.extend([Cell::number(Some(pair.wilcoxon.w), 1), p_cell(pair.wilcoxon.p)]);
            figures.extend(first.cost_against(second).map(|ratio| Cell::number(ratio, 2)));
            let incomplete = first.incomplete || second.incomplete;
            names(comparison, pair).into_iter().chain(marked(figures, incomplete)).collect()
        });
        rows.collect()
    })
}

pub(super) fn pairs(study: &Study, comparisons: &[Comparison]) -> Table {
    let note = "Gain is how much smaller the algorithm's mean gap is, in percentage points; bold if its interval excludes zero.";
    let lead = vec![Column::text("Algorithm"), Column::text("Against")];
    pair_table(comparisons, "Pairs of algorithms across instances", lead, note, |comparison, pair| {
        [pair.first, pair.second].map(|side| Cell::text(study.short(comparison.scores[side].method))).to_vec()
    })
}

pub(super) fn ablation(study: &Study, comparisons: &[Comparison]) -> Table {
    let reference = if study.design.cumulative { "the row above, and the first to the base" } else { "the base" };
    let note = format!(
        "Each change is made to {reference}. Gain is how much it lowers the mean gap, in percentage points; \
         bold if its interval excludes zero."
    );
    let decimals = gap_decimals(comparisons.iter().flat_map(|it| &it.scores).map(|score| score.gap));
    let lead = [vec![Column::text("Change")], under("Mean gap (%)", &["before", "after"])].concat();
    pair_table(comparisons, "The effect of each change", lead, &note, |comparison, pair| {
        let gap = |side: usize| {
            let score = &comparison.scores[side];
            Cell::number(Some(score.gap), decimals).marked_if(score.incomplete, INCOMPLETE)
        };
        vec![Cell::text(pair.change.clone().unwrap_or_default()), gap(pair.second), gap(pair.first)]
    })
}

pub(super) fn ranks(study: &Study, comparisons: &[Comparison]) -> Table {
    let columns = [vec![Column::text("Algorithm")], under("", &["Mean rank"]), under("Against the first", &["z", "p"])];
    let note = "Algorithms are ranked on each instance by their mean, ties sharing a rank. p has Holm's correction.";
    let mut table = stack(comparisons, "Mean ranks and Friedman's test", columns.concat(), &[note], |comparison| {
        let Some(friedman) = &comparison.friedman else { return Vec::new() };
        let (tests, order) = (friedman.against_best(), ascending_order(&friedman.mean_ranks));
        let incomplete = comparison.scores.iter().any(|score| score.incomplete);
        let rows = order.iter().map(|&at| {
            let rank = friedman.mean_ranks[at];
            let figures = [
                Cell::number(Some(rank), 2).bold_if(rank == friedman.mean_ranks[order[0]]),
                Cell::number(tests[at].map(|(z, _)| z), 2),
                tests[at].map_or(Cell::number(None, 0), |(_, p)| p_cell(p)),
            ];
            [Cell::text(study.short(comparison.scores[at].method))]
                .into_iter()
                .chain(marked(figures, incomplete))
                .collect()
        });
        rows.collect()
    });
    table.notes.extend(comparisons.iter().filter_map(|comparison| {
        let friedman = comparison.friedman.as_ref()?;
        Some(format!(
            "Friedman's test{} on {}: chi-squared {} with {} of freedom, {}.",
            comparison.group.aside(),
            count(comparison.instances.len(), "instance"),
            fixed(friedman.chi_squared, 2),
            count(comparison.scores.len() - 1, "degree"),
            p_clause(friedman.p),
        ))
    }));
    table
}

pub(super) fn tests(study: &Study, comparison: &Comparison) -> Table {
    let mut columns = vec![Column::text("Instance")];
    let name = |&instance: &usize| vec![Cell::text(&study.plan.instances[instance].name)];
    let mut rows: Vec<Vec<Cell>> =
        comparison.instances.iter().filter(|_| !comparison.pairs.is_empty()).map(name).collect();
    for pair in &comparison.pairs {
        let (first, second) = comparison.sides(pair);
        let versus = || format!("{} against {}", study.short(first.method), study.short(second.method));
        columns.extend(under(&pair.change.clone().unwrap_or_else(versus), &["U", "A12", "p"]));
        for (at, (row, test)) in rows.iter_mut().zip(&pair.tests).enumerate() {
            let figures = [
                Cell::number(Some(test.u), 1),
                Cell::number(Some(test.a12), 2).bold_if(test.p < ALPHA),
                p_cell(test.p),
            ];
            row.extend(marked(figures, first.samples[at].incomplete() || second.samples[at].incomplete()));
        }
    }
    let note = "A12 is Vargha and Delaney's effect size: the chance that a run of the first beats a run of the second, \
                ties counting half. It is bold where p, with Holm's correction over the instances, is below 0.05.";
    let (name, caption) = (comparison.group.title.clone(), "Mann-Whitney tests on each instance".to_owned());
    Table { name, caption, columns, keys: 1, rows, footer: None, notes: vec![note.to_owned()] }
}

/// The mean gap of each variant with each allocation, over the instances that all of them ran.
pub(crate) struct AllocationGrid {
    pub allocations: Vec<String>,
    pub rows: Vec<(String, Vec<Cell>)>,
    pub instances: usize,
}

impl AllocationGrid {
    /// `None` unless the experiment varies the allocation.
    pub(crate) fn of(study: &Study) -> Option<Self> {
        let all = 0..study.plan.instances.len();
        let gap = |instance: usize, method: usize| study.sample(instance, method)?.summary.mean_gap;
        let methods: Vec<_> =
            study.design.methods.iter().enumerate().filter(|(_, it)| it.allocation.is_some()).collect();
        let started: Vec<usize> =
            methods.iter().map(|it| it.0).filter(|&it| all.clone().any(|on| gap(on, it).is_some())).collect();
        let shared: Vec<usize> =
            all.filter(|&instance| started.iter().all(|&it| gap(instance, it).is_some())).collect();
        if started.is_empty() || shared.is_empty() {
            return None;
        }
        let cell = |method: usize| {
            let gaps: Vec<f64> = shared.iter().filter_map(|&instance| gap(instance, method)).collect();
            Cell::number(mean(&gaps).map(snap), 3).marked_if(study.incomplete(method), INCOMPLETE)
        };
        let allocations = distinct(methods.iter().filter_map(|(_, method)| method.allocation.clone()));
        let rows = distinct(methods.iter().map(|(_, method)| method.variant())).into_iter().map(|variant| {
            let find = |allocation| {
                methods.iter().find(|(_, it)| it.variant() == variant && it.allocation.as_ref() == Some(allocation))
            };
            let cells = allocations
                .iter()
                .map(|it| find(it).map_or(Cell::number(None, 0), |(method, _)| cell(*method)))
                .collect();
            (variant, cells)
        });
        Some(AllocationGrid { rows: rows.collect(), allocations, instances: shared.len() })
    }

    pub(super) fn table(self) -> Table {
        let least = |column: usize| self.rows.iter().filter_map(|(_, cells)| cells[column].value).reduce(f64::min);
        let rows = self.rows.iter().map(|(variant, cells)| {
            let cells = cells.iter().enumerate().map(|(at, cell)| {
                cell.clone().bold_if(self.rows.len() > 1 && cell.value.is_some() && cell.value == least(at))
            });
            [Cell::text(variant)].into_iter().chain(cells).collect()
        });
        Table {
            caption: format!(
                "Mean gap (%) of each algorithm with each allocation, on {}",
                count(self.instances, "instance")
            ),
            columns: [Column::text("Algorithm")]
                .into_iter()
                .chain(self.allocations.iter().map(|it| Column::number(it)))
                .collect(),
            keys: 1,
            rows: rows.collect(),
            notes: vec![GAP_NOTE.to_owned(), "The smallest of each column is bold.".to_owned()],
            ..Table::default()
        }
    }
}
