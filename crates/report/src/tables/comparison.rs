//! The tables that compare the rivals of each setting: summary, pairs, ablation, ranks and the
//! tests on each instance.

use super::gains::{self, Basis, decimals, ends, interval_columns, marked, p_cell};
use super::{column_of, under};
use crate::analysis::Analysis;
use crate::analysis::compare::{Comparison, Pair};
use crate::document::{Cell, Column, Table};
use crate::measures::measure::Measure;
use crate::measures::run::Cost;
use crate::stats::{ascending_order, median};
use crate::study::Study;
use crate::text::{capitalised, count, fixed, p_clause, p_value, rounded};

/// Says when an algorithm's `measure`, such as its mean gap, is bold.
pub(super) fn winner_note(study: &Study, measure: &str) -> String {
    let scope = if study.has_several_settings() {
        " in the same setting"
    } else {
        ""
    };
    format!(
        "An algorithm's {measure} is bold if, by {}, it beats every other algorithm{scope}.",
        study.test_name()
    )
}

pub(super) fn gap_note(study: &Study) -> String {
    let behind = study.terms.behind;
    format!(
        "The gap is how far a run's objective lies {behind} the best known value, averaged over \
         the runs of each instance."
    )
}

/// The comparisons of one table, with the columns that say which a row belongs to.
struct Stack<'a> {
    comparisons: Vec<&'a Comparison<'a>>,
    titled: bool,
    /// The tag whose values the comparisons are parts by.
    tag: Option<&'a str>,
}

impl<'a> Stack<'a> {
    fn new(comparisons: Vec<&'a Comparison<'a>>, tag: Option<&'a str>) -> Self {
        let titled = comparisons
            .iter()
            .any(|comparison| !comparison.group.title.is_empty());
        Stack {
            comparisons,
            titled,
            tag,
        }
    }

    /// All instances together, and then broken down.
    fn both(analysis: &'a Analysis) -> [Stack<'a>; 2] {
        let tag = analysis.settings.breakdown.as_deref();
        [
            Stack::new(analysis.comparisons.iter().collect(), None),
            Stack::new(analysis.parts.iter().collect(), tag),
        ]
    }

    /// A table with no rows yet.
    fn frame(&self, caption: &str, columns: Vec<Column>, notes: &[&str]) -> Table {
        let keys = self.titled.then(|| Column::text("Setting")).into_iter();
        let columns: Vec<Column> = keys
            .chain(
                self.tag
                    .map(|tag| Column::text(&capitalised(tag)).keyed(tag)),
            )
            .chain(columns)
            .collect();
        Table {
            name: self.tag.map(|tag| format!("by {tag}")).unwrap_or_default(),
            caption: caption.to_owned(),
            keys: columns.iter().take_while(|column| !column.numeric).count(),
            columns,
            notes: notes.iter().map(|note| note.to_string()).collect(),
            ..Table::default()
        }
    }

    fn row(&self, comparison: &Comparison, cells: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
        let setting = self.titled.then(|| Cell::text(&comparison.group.title));
        setting
            .into_iter()
            .chain(comparison.part.map(Cell::text))
            .chain(cells)
            .collect()
    }

    /// The table of all pairs, each row opening with the cells that `names` gives. `cost_note` says
    /// which side of a pair is divided by which.
    fn pairs(
        &self,
        study: &Study,
        mut frame: Table,
        cost_note: &str,
        names: impl Fn(&Comparison, &Pair) -> Vec<Cell>,
    ) -> Table {
        let mut rows = Vec::new();
        for comparison in &self.comparisons {
            for pair in &comparison.pairs {
                let (first, second) = comparison.sides(pair);
                rows.push(gains::Row {
                    before: self.row(comparison, names(comparison, pair)),
                    after: first.cost_against(second, study).map(ratio).to_vec(),
                    gain: &pair.gain,
                    by_test: pair.by_test().filter(|_| !study.has_one_instance()),
                    shortfall: first.shortfall + second.shortfall,
                });
            }
        }
        frame.explain(&["evaluations-ratio", "seconds-ratio"], cost_note);
        let basis = if study.has_one_instance() {
            Basis::Seeds
        } else {
            Basis::Instances
        };
        let costs = under(
            "Cost",
            &[("evaluations-ratio", "evals"), ("seconds-ratio", "time")],
        );
        gains::table(frame, costs, rows, basis)
    }
}

/// A small ratio reads better as a fraction.
fn ratio(ratio: Option<f64>) -> Cell {
    match ratio {
        Some(ratio) if ratio < 0.1 => {
            Cell::text(format!("1/{}", fixed(1.0 / ratio, 0))).sorted_by(ratio)
        }
        Some(ratio) if ratio >= 10.0 => Cell::text(rounded(ratio)).sorted_by(ratio),
        _ => Cell::number(ratio, 2),
    }
}

pub(super) fn summary(analysis: &Analysis) -> Vec<Table> {
    Stack::both(analysis)
        .iter()
        .map(|stack| summary_of(analysis.study, stack))
        .collect()
}

fn summary_of(study: &Study, stack: &Stack) -> Table {
    let scores = || {
        stack
            .comparisons
            .iter()
            .flat_map(|comparison| &comparison.scores)
    };
    let decimals = decimals(scores().map(|score| score.gap));
    let seconds = Measure::Total(Cost::Seconds)
        .decimals(&scores().map(|it| Some(it.seconds)).collect::<Vec<_>>());
    let columns = [
        vec![Column::text("Algorithm"), Column::number("Instances")],
        under("Gap (%)", &[("mean-gap", "mean"), ("median-gap", "median")]),
        interval_columns(),
        under("", &[("hits", "Hits (%)")]),
        under(
            "Mean of a run",
            &[("evaluations", "Evaluations"), ("seconds", "Time (s)")],
        ),
        vec![column_of(Measure::Failed), column_of(Measure::Pending)],
    ];
    let basis = if study.has_one_instance() {
        "The bootstrap interval is over the runs of the one instance."
    } else {
        "The gap's mean, median and interval are over the instances that every algorithm ran."
    };
    let mut table = stack.frame(
        "Quality and computing effort of each algorithm",
        columns.concat(),
        &[],
    );
    table.is_summary = stack.tag.is_none();
    table.explain(&["mean-gap", "median-gap", "low", "high"], gap_note(study));
    table.explain(&["median-gap", "low", "high"], basis);
    table.explain(
        &["hits"],
        Measure::Hits.explanation(study.terms).unwrap_or_default(),
    );
    for comparison in &stack.comparisons {
        let is_tested = !comparison.pairs.is_empty();
        let winner = if is_tested { comparison.winner() } else { None };
        for (position, score) in comparison.scores.iter().enumerate() {
            let [low, high] = ends(score.interval, decimals);
            let middle = if study.has_one_instance() {
                median(&score.runs().map(|run| run.gap).collect::<Vec<_>>())
            } else {
                median(&score.gaps)
            };
            let has_cost = score.runs().any(|run| !run.has_failed());
            // Both counts appear once a run has failed, so that neither is taken for the other.
            let lacks = [score.shortfall.failed, score.shortfall.pending].map(|runs| {
                if study.total().failed > 0 {
                    Cell::count(runs)
                } else {
                    Cell::missing()
                }
            });
            let figures = [
                Cell::count(comparison.instances.len()),
                Cell::number(Some(score.gap), decimals).bold_if(winner == Some(position)),
                Cell::number(Some(middle), decimals),
                low,
                high,
                Cell::number(Some(score.hit_percentage), 1),
                Cell::number(has_cost.then_some(score.evaluations), 0),
                Cell::number(has_cost.then_some(score.seconds), seconds),
            ];
            let name = Cell::text(study.short(score.method));
            table.rows.push(
                stack.row(
                    comparison,
                    [name]
                        .into_iter()
                        .chain(marked(figures, score.shortfall))
                        .chain(lacks),
                ),
            );
        }
    }
    if table.rows.iter().flatten().any(|cell| cell.bold) {
        table.explain(&["mean-gap"], winner_note(study, "mean gap"));
    }
    table.without_empty_columns()
}

pub(super) fn pairs(analysis: &Analysis) -> Vec<Table> {
    let study = analysis.study;
    let table = |stack: &Stack| {
        let columns = vec![Column::text("Algorithm"), Column::text("Against")];
        let frame = stack.frame(
            "Pairs of algorithms",
            columns,
            &["A positive gain favours the first algorithm."],
        );
        let cost_note = "“Cost” is the first algorithm's mean evaluations or time per run, divided \
                         by the second's.";
        stack.pairs(study, frame, cost_note, |comparison, pair| {
            [pair.first, pair.second]
                .map(|side| Cell::text(study.short(comparison.scores[side].method)))
                .to_vec()
        })
    };
    Stack::both(analysis).iter().map(table).collect()
}

pub(super) fn ablation(analysis: &Analysis) -> Vec<Table> {
    let study = analysis.study;
    let note = if study.design.cumulative {
        "Each change is added to the changes above it, starting from the base configuration."
    } else {
        "Each change is made separately to the base configuration."
    };
    let table = |stack: &Stack| {
        let decimals = decimals(
            stack
                .comparisons
                .iter()
                .flat_map(|it| &it.scores)
                .map(|score| score.gap),
        );
        let columns = [
            vec![Column::text("Change")],
            under("Mean gap (%)", &[("before", "before"), ("after", "after")]),
        ]
        .concat();
        stack.pairs(
            study,
            stack.frame("The effect of each change", columns, &[note]),
            "“Cost” is the mean evaluations or time per run after the change, divided by the mean \
             before it.",
            |comparison, pair| {
                let gap = |side: usize| {
                    let score = &comparison.scores[side];
                    Cell::number(Some(score.gap), decimals).lacking(score.shortfall)
                };
                vec![
                    Cell::text(pair.change.clone().unwrap_or_default()),
                    gap(pair.second),
                    gap(pair.first),
                ]
            },
        )
    };
    Stack::both(analysis).iter().map(table).collect()
}

pub(super) fn ranks(analysis: &Analysis) -> Table {
    let study = analysis.study;
    let stack = Stack::new(analysis.comparisons.iter().collect(), None);
    let columns = vec![
        Column::text("Algorithm"),
        Column::number("Mean rank").keyed("mean-rank"),
    ];
    let notes = [
        "Algorithms are ranked on each instance by their mean gap, and tied algorithms share a \
         rank.",
        &winner_note(study, "rank"),
    ];
    let mut table = stack.frame("Mean ranks and Friedman's test", columns, &notes);
    let mut tests = Vec::new();
    for comparison in &stack.comparisons {
        let Some(friedman) = &comparison.friedman else {
            continue;
        };
        let (winner, shortfall) = (
            comparison.winner(),
            comparison.scores.iter().map(|score| score.shortfall).sum(),
        );
        for at in ascending_order(&friedman.mean_ranks) {
            let rank = Cell::number(Some(friedman.mean_ranks[at]), 2).bold_if(winner == Some(at));
            let name = Cell::text(study.short(comparison.scores[at].method));
            table
                .rows
                .push(stack.row(comparison, [name, rank.lacking(shortfall)]));
        }
        let p = Cell::text(p_value(friedman.p)).sorted_by(friedman.p);
        for (key, cell) in [
            ("chi-squared", Cell::number(Some(friedman.chi_squared), 2)),
            ("p", p),
        ] {
            let parts = [&comparison.group.title, "friedman", key].map(str::to_owned);
            table.noted_figures.push((parts.to_vec(), cell));
        }
        tests.push(format!(
            "{} with {} of freedom on {}{}, {}",
            fixed(friedman.chi_squared, 2),
            count(comparison.scores.len() - 1, "degree"),
            count(comparison.instances.len(), "instance"),
            comparison.group.aside(),
            p_clause(friedman.p, false),
        ));
    }
    table
        .notes
        .push(format!("Friedman's chi-squared is {}.", tests.join("; ")));
    table
}

pub(super) fn tests(study: &Study, comparison: &Comparison) -> Table {
    let tested: Vec<&Pair> = comparison
        .pairs
        .iter()
        .filter(|pair| pair.by_test().is_some())
        .collect();
    let mut columns = vec![Column::text("Instance")];
    let name = |&instance: &usize| vec![Cell::text(&study.plan.instances[instance].name)];
    let mut rows: Vec<Vec<Cell>> = comparison
        .instances
        .iter()
        .filter(|_| !tested.is_empty())
        .map(name)
        .collect();
    for pair in tested {
        let (first, second) = comparison.sides(pair);
        let names = [first, second].map(|score| study.short(score.method));
        let (group, scope) = match &pair.change {
            Some(change) => (vec![change.as_str()], vec![change.as_str()]),
            None => (vec![names[0], " against ", names[1]], names.to_vec()),
        };
        let p = if pair.tests.iter().flatten().any(|test| test.adjusted) {
            "adjusted p"
        } else {
            "p"
        };
        for (key, title) in [("statistic", "U"), ("a12", "A12"), ("p", p)] {
            columns.push(
                Column::number(title)
                    .keyed(key)
                    .under(&group)
                    .within(&scope),
            );
        }
        for (at, (row, &test)) in rows.iter_mut().zip(&pair.tests).enumerate() {
            let figures = [
                Cell::number(test.map(|test| test.statistic), 1),
                Cell::number(test.map(|test| test.superiority), 2)
                    .bold_if(test.is_some_and(|test| test.side() != 0.0)),
                p_cell(test),
            ];
            let samples = first.samples[at].iter().chain(&second.samples[at]);
            row.extend(marked(
                figures,
                samples.map(|sample| sample.shortfall()).sum(),
            ));
        }
    }
    let note = "A12 is Vargha and Delaney's effect size: the probability that a run of the first \
                algorithm beats a run of the second, with a tie counting half. A12 is bold if p, \
                with Holm's correction over the instances, is below 0.05.";
    let (name, caption) = (
        comparison.group.title.clone(),
        "Mann-Whitney tests on each instance".to_owned(),
    );
    Table {
        name,
        caption,
        columns,
        keys: 1,
        rows,
        notes: vec![note.to_owned()],
        is_detail: true,
        ..Table::default()
    }
}
