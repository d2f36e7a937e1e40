//! Published figures in our tables: which of them are in doubt, a paper's own rows beside ours, and
//! the check of published solutions.

use coverlab_data::Citation;

use crate::analysis::published_solutions;
use crate::document::{Cell, Column, Side, Table};
use crate::measures::measure::Measure;
use crate::settings::TableSpec;
use crate::study::Study;
use crate::text::{distinct, is_same_value, list, trimmed};

const DOUBTFUL: char = '†';
const INFEASIBLE: char = '‡';

/// The mark that a published best value needs, with its note.
pub(super) fn caveat(
    study: &Study,
    spec: &TableSpec,
    instance: usize,
    citation: &Citation,
) -> Option<(char, String)> {
    let (known, result) = (&study.known[instance], &citation.result);
    let best = result
        .best
        .map(|best| known.unrounded(best, citation.rounding));
    let (mark, verdict) = match (best, known.bound) {
        (Some(value), Some(bound)) if !known.reaches(bound, value) => (
            INFEASIBLE,
            format!(
                "infeasible, since our {} is {}",
                study.terms.bound,
                trimmed(bound)
            ),
        ),
        (Some(value), _)
            if result.disputed && known.found.is_some_and(|found| known.reaches(found, value)) =>
        {
            (
                DOUBTFUL,
                "listed as disputed, but a run of this experiment reaches the value".to_owned(),
            )
        }
        _ if result.disputed => (
            DOUBTFUL,
            "the value is disputed, and this experiment neither reaches it nor rules it out"
                .to_owned(),
        ),
        _ => (
            DOUBTFUL,
            result.note.as_deref()?.trim_end_matches('.').to_owned(),
        ),
    };
    Some((
        mark,
        format!(
            "{mark} {} on {}: {verdict}.",
            spec.printed_name(&result.method),
            study.plan.instances[instance].name
        ),
    ))
}

/// Sets the table's `published_rows` between the names of its rows and our figures.
pub(super) fn add_rows(table: &mut Table, spec: &TableSpec) {
    let Some(published) = &spec.published_rows else {
        return;
    };
    let keys = table.keys;
    for column in table.columns[keys..]
        .iter_mut()
        .filter(|it| it.side != Side::Published)
    {
        column.side = Side::Ours;
        let prefix = if column.group.is_empty() {
            "Ours"
        } else {
            "Ours: "
        };
        column.group.insert(0, prefix.to_owned());
    }
    let columns = published.columns.iter().map(|(key, heading)| Column {
        side: Side::Published,
        ..Column::number(heading)
            .keyed(key)
            .under(&["Published, on other instances"])
            .within(&["published"])
    });
    table.columns.splice(keys..keys, columns);
    let mut shown = 0;
    for row in table.all_rows_mut() {
        let is_its_row = |names: &[String]| {
            names
                .iter()
                .zip(&*row)
                .all(|(a, b)| is_same_value(a, &b.text))
        };
        let figures = published.rows.iter().find(|(names, _)| is_its_row(names));
        shown += usize::from(figures.is_some());
        let cell = |at: usize| figures.map_or_else(Cell::missing, |it| as_printed(&it.1[at]));
        row.splice(keys..keys, (0..published.columns.len()).map(cell));
    }
    table.rivals = false;
    if shown < published.rows.len() {
        table.notes.push(format!(
            "Of the {} published rows, the table shows the {shown} for which we have runs.",
            published.rows.len()
        ));
    }
    table.notes.insert(
        0,
        format!(
            "The published figures are from {}. They were measured on other instances and another \
             machine, so they cannot be compared with ours number for number.",
            published.source
        ),
    );
}

fn as_printed(figure: &str) -> Cell {
    let decimals = figure
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    Cell::number(figure.replace('_', "").parse().ok(), decimals)
}

pub(super) fn solutions(study: &Study, spec: &TableSpec, instances: &[usize]) -> Table {
    let checked = published_solutions::check(study, instances);
    let methods = distinct(checked.iter().map(|it| &it.citation.result.method));
    let values: Vec<Option<f64>> = checked.iter().map(|it| it.citation.result.best).collect();
    let mut columns = vec![Column::text("Instance")];
    if methods.len() > 1 {
        columns.push(Column::text("Algorithm"));
    }
    let mut rows = Vec::new();
    for (solution, &value) in checked.iter().zip(&values) {
        let mut row = vec![Cell::text(&study.plan.instances[solution.instance].name)];
        if methods.len() > 1 {
            row.push(Cell::text(&solution.citation.result.method));
        }
        row.extend([
            Cell::number(value, Measure::Best.decimals(&values)),
            Cell::count(solution.citation.sites.len()),
            Cell::count(solution.distinct_sites),
            Cell::text(
                solution
                    .refusal
                    .as_deref()
                    .unwrap_or("the sites are valid")
                    .replace('`', ""),
            ),
        ]);
        rows.push(row);
    }
    let keys = columns.len();
    columns.extend([
        Column::number("Published value").keyed("best"),
        Column::number("Sites"),
        Column::number("Distinct sites").keyed("distinct-sites"),
        Column::text("What verify says").keyed("verify"),
    ]);
    let sources = list(distinct(
        checked
            .iter()
            .map(|it| spec.printed_name(&it.citation.result.source)),
    ));
    Table {
        caption: "Published solutions, checked by “coverlab verify”".to_owned(),
        columns,
        keys,
        rows,
        notes: vec![format!(
            "The solutions are from {sources}. “coverlab verify” checks the sites of each \
             solution, and not its published value."
        )],
        ..Table::default()
    }
}
