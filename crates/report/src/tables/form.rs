//! Gives a table the form that its author has chosen: its columns, decimals and headings, its
//! LaTeX, and whether it is set in landscape.

use crate::document::{Cell, Column, Table};
use crate::experiment::design::Design;
use crate::settings::TableSpec;
use crate::text::{fixed, has_latex};

pub(super) fn apply(table: &mut Table, spec: &TableSpec, design: &Design) {
    if let Some(keys) = &spec.columns {
        choose_columns(table, keys);
    }
    for at in table.keys..table.columns.len() {
        let key = &table.columns[at].key;
        let own = spec
            .column_digits
            .iter()
            .find(|it| it.0 == *key)
            .map(|it| it.1);
        for row in table.all_rows_mut() {
            let has_fraction = row[at].decimals.is_some_and(|decimals| decimals > 0);
            if let Some(digits) = own.or(spec.digits.filter(|_| has_fraction)) {
                round(&mut row[at], digits);
            }
        }
    }
    rename(table, spec);
    table.landscape = spec.landscape;
    if spec.latex {
        table.latex = latex_pieces(spec, design);
    }
}

/// The columns that name a row stay. Columns that repeat for each pair of algorithms keep the order
/// of the pairs.
fn choose_columns(table: &mut Table, keys: &[String]) {
    let columns = &table.columns;
    let place = |at: usize| keys.iter().position(|key| *key == columns[at].key);
    let repeats = columns[table.keys..].iter().all(|it| !it.scope.is_empty());
    let first_of_scope = |at: usize| {
        columns
            .iter()
            .position(|it| repeats && it.scope == columns[at].scope)
    };
    let mut chosen: Vec<usize> = (table.keys..columns.len())
        .filter(|&at| place(at).is_some())
        .collect();
    chosen.sort_by_key(|&at| (first_of_scope(at), place(at)));
    chosen.splice(..0, 0..table.keys);
    table.keep_columns(&chosen);
}

fn round(cell: &mut Cell, digits: usize) {
    if let (Some(value), Some(_)) = (cell.value, cell.decimals) {
        cell.text = fixed(value, digits);
    }
}

/// Puts each heading in place of the column or the name that it is for. No key changes.
fn rename(table: &mut Table, spec: &TableSpec) {
    let heading_for = |name: &str| spec.heading_for(name).map(str::to_owned);
    for column in &mut table.columns {
        let Column {
            group,
            title,
            key,
            scope,
            ..
        } = column;
        for piece in group.iter_mut().filter(|piece| scope.contains(piece)) {
            *piece = spec.printed_name(piece).to_owned();
        }
        if scope.contains(title) {
            // The algorithm is the title here, and the measure stands above it.
            *title = spec.printed_name(title).to_owned();
            if let Some(heading) = heading_for(key) {
                *group = vec![heading];
            }
        } else if let Some(heading) = heading_for(key) {
            *title = heading;
        }
    }
    let names_algorithm = |at: &usize| ["algorithm", "against"].contains(&&*table.columns[*at].key);
    let of_algorithms: Vec<usize> = (0..table.keys).filter(names_algorithm).collect();
    for row in table.all_rows_mut() {
        for &at in &of_algorithms {
            if let Some(heading) = heading_for(&row[at].text) {
                let name = std::mem::replace(&mut row[at].text, heading);
                row[at].key.get_or_insert(name);
            }
        }
    }
}

/// The author's texts and labels that have any LaTeX in them. The others need no exemption, and a
/// label that coverlab has made up, such as `scout_limit=5`, must still be escaped.
fn latex_pieces(spec: &TableSpec, design: &Design) -> Vec<String> {
    let labels = design
        .methods
        .iter()
        .map(|method| match method.label.rsplit_once(" (") {
            Some((typed, parameters)) if parameters.contains('=') => typed,
            _ => &method.label,
        });
    let labels = labels.chain(design.changes.iter().map(|change| change.label.as_str()));
    let published = spec.published.iter().map(|(method, _)| method.as_str());
    spec.own_texts()
        .map(String::as_str)
        .chain(labels)
        .chain(published)
        .filter(|text| has_latex(text))
        .map(str::to_owned)
        .collect()
}
