//! Tables with a gain in each row: its mean and median, its interval, its wins and losses, and its
//! test.

use super::under;
use crate::document::{Cell, Column, Table};
use crate::measures::shortfall::Shortfall;
use crate::stats::{Estimate, Interval, LEAST_SAMPLE, Tally, Test};
use crate::text::{MANN_WHITNEY, WILCOXON, decimals_for, p_value};

pub(super) struct Row<'a> {
    /// The cells before the gain and after its test.
    pub before: Vec<Cell>,
    pub after: Vec<Cell>,
    pub gain: &'a Estimate,
    /// The instances won, tied and lost by their own tests.
    pub by_test: Option<Tally>,
    pub shortfall: Shortfall,
}

/// What the rows' intervals and tests are about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Instances,
    Seeds,
}

/// `frame` brings the caption, the first notes, and the columns before the gain.
pub(super) fn table(mut frame: Table, after: Vec<Column>, rows: Vec<Row>, basis: Basis) -> Table {
    let adjusted = rows
        .iter()
        .any(|row| row.gain.test.is_some_and(|test| test.adjusted));
    let (test, statistic) = if basis == Basis::Seeds {
        ("Mann-Whitney", "U")
    } else {
        ("Wilcoxon", "W")
    };
    frame.keys = frame
        .columns
        .iter()
        .take_while(|column| !column.numeric)
        .count();
    let p = if adjusted { "adjusted p" } else { "p" };
    frame.columns.extend(
        [
            under("Gain", &[("gain", "mean"), ("median-gain", "median")]),
            interval_columns(),
            under("W/T/L", &[("wtl", "mean"), ("wtl-by-test", "test")]),
            under(test, &[("statistic", statistic), ("p", p)]),
            after,
        ]
        .concat(),
    );
    add_notes(&mut frame, &rows, basis, adjusted);

    let decimals = decimals(rows.iter().map(|row| row.gain.mean));
    for Row {
        before,
        after,
        gain,
        by_test,
        shortfall,
    } in rows
    {
        let figure =
            |value: f64| Cell::number(Some(value), decimals).bold_if(value * gain.side() > 0.0);
        let mut figures = vec![figure(gain.mean), figure(gain.median)];
        figures.extend(ends(gain.interval, decimals));
        figures.extend([tally(Some(gain.tally())), tally(by_test)]);
        figures.extend([
            Cell::number(gain.test.map(|test| test.statistic), 1),
            p_cell(gain.test),
        ]);
        frame.rows.push(
            before
                .into_iter()
                .chain(marked(figures.into_iter().chain(after), shortfall))
                .collect(),
        );
    }
    frame.without_empty_columns()
}

fn add_notes(table: &mut Table, rows: &[Row], basis: Basis, adjusted: bool) {
    let (gain, resampled, sample, test) = match basis {
        Basis::Instances => (
            "Gain is the reduction in mean gap, in percentage points, summarised over the instances.",
            "the instances",
            "instances",
            WILCOXON,
        ),
        Basis::Seeds => (
            "Gain is the reduction in gap, in percentage points.",
            "the runs of the one instance",
            "runs",
            MANN_WHITNEY,
        ),
    };
    table.explain(&["gain", "median-gain", "low", "high"], gain);
    table.explain(
        &["low", "high"],
        format!("The bootstrap interval resamples {resampled}."),
    );
    table.explain(
        &["wtl", "wtl-by-test"],
        "W/T/L counts the instances won, tied and lost.",
    );
    table.explain(&["wtl"], "Under “mean”, the better mean objective wins.");
    table.explain(
        &["wtl-by-test"],
        "Under “test”, an instance is tied unless the Mann-Whitney test of its runs is significant \
         at 0.05, with Holm's correction over the instances.",
    );
    if rows.iter().any(|row| row.gain.test.is_some()) {
        table.explain(
            &["gain", "median-gain"],
            format!(
                "A gain is bold if {test} is significant at 0.05 in the direction of that gain."
            ),
        );
    }
    if adjusted {
        table.explain(
            &["p"],
            "An adjusted p has Holm's correction over all the rows of its table.",
        );
    }
    if rows.iter().any(|row| row.gain.interval.is_none()) {
        table.notes.push(format!(
            "An interval needs at least {LEAST_SAMPLE} {sample}."
        ));
    }
    if rows.iter().any(|row| row.gain.test.is_none()) {
        table.notes.push(format!(
            "A row has no p-value if too few {sample} differ for a significant result to be \
             possible. The more rows a table has, the more {sample} its tests need."
        ));
    }
}

/// Marks the cells that hold a figure.
pub(super) fn marked(
    cells: impl IntoIterator<Item = Cell>,
    shortfall: Shortfall,
) -> impl Iterator<Item = Cell> {
    cells.into_iter().map(move |cell| {
        if cell.value.is_some() {
            cell.lacking(shortfall)
        } else {
            cell
        }
    })
}

/// Three decimals, or up to six where the largest percentage needs them for two digits.
pub(super) fn decimals(values: impl Iterator<Item = f64>) -> usize {
    let sizes: Vec<f64> = values.map(f64::abs).collect();
    let for_largest = decimals_for(sizes.iter().copied().fold(0.0, f64::max), 2, 6).max(3);
    // One digit for the smallest too, or it would read as no difference.
    sizes
        .iter()
        .map(|&size| decimals_for(size, 1, 6))
        .fold(for_largest, usize::max)
}

pub(super) fn ends(interval: Option<Interval>, decimals: usize) -> [Cell; 2] {
    [interval.map(|it| it.low), interval.map(|it| it.high)].map(|end| Cell::number(end, decimals))
}

pub(super) fn interval_columns() -> Vec<Column> {
    under("95% interval", &[("low", "from"), ("high", "to")])
}

pub(super) fn p_cell(test: Option<Test>) -> Cell {
    test.map_or_else(Cell::missing, |test| {
        Cell::text(p_value(test.p)).sorted_by(test.p)
    })
}

fn tally(tally: Option<Tally>) -> Cell {
    let Some(Tally { wins, ties, losses }) = tally else {
        return Cell::missing();
    };
    Cell::of_counts(&[("wins", wins), ("ties", ties), ("losses", losses)])
        .sorted_by(wins as f64 - losses as f64)
}
