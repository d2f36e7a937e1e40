//! Sorts the customers into groups by the values of one column.
//!
//! Each value is a group, as a district is. A column of amounts, such as incomes, has too many
//! values for that, so it is cut into bands of about equal demand.

use std::collections::BTreeMap;

use super::Places;
use crate::Error;
use crate::error::{flag, listed, nearest, quoted};
use crate::formats::{Numbers, Table, is_blank, is_number};
use crate::names::Role;
use crate::roles::columns::named;
use crate::roles::reader::Reader;

/// A column of at most so many distinct numbers has a group for each.
const FEW_VALUES: usize = 20;
/// Whole numbers may be the codes of districts, if they are at most so many and they repeat.
const MOST_CODES: usize = 100;
/// Quintiles are the usual bands of income and deprivation.
const USUAL_BANDS: usize = 5;

/// The groups of the customers.
pub struct Grouping {
    /// The heading of the column.
    pub column: String,
    /// The groups in the order of their values. The customers without a value come last, if they
    /// have any demand.
    pub groups: Vec<Group>,
}

/// The customers that share a value, or a band of values.
pub struct Group {
    /// `None` for the customers without a value.
    pub name: Option<String>,
    /// Their indices.
    pub customers: Vec<usize>,
}

/// The customers that have each cell. The key starts with a rank, which orders numbers by size.
type Cells<'a> = BTreeMap<(i64, &'a str), Vec<usize>>;

impl Reader<'_> {
    /// The groups, if the settings ask for any. `main` is the name of the main file.
    pub(crate) fn grouping(
        &mut self,
        main: &str,
        places: &Places,
    ) -> Result<Option<Grouping>, Error> {
        let Some((name, bands)) = &self.settings.grouping else {
            return Ok(None);
        };
        let Some(&(file, _)) = places.rows.iter().flatten().next() else {
            let cause =
                "`--group-by` needs a table of the customers, or `--nodes` for an edge list";
            return Err(Error::new(main, cause));
        };
        let table = &self.files[file].table;
        let column = find_column(table, name)?;
        let filled = |row: &usize| !is_blank(table.cell(*row, column));
        let rows = || places.rows.iter().flatten().map(|row| row.1).filter(filled);
        let numbers = Numbers::new(table, &[column], self.settings.decimal);
        let is_numeric = bands.is_some_and(|bands| bands > 0)
            || rows().next().is_some() && rows().all(|row| is_number(table.cell(row, column)));

        let (mut cells, mut lacking) = (Cells::new(), Vec::new());
        for (customer, row) in places.rows.iter().enumerate() {
            match row.map(|(_, row)| (row, table.cell(row, column))) {
                // Among words, `None` and `NA` may be names.
                Some((row, cell)) if filled(&row) || !is_numeric && !cell.is_empty() => {
                    let value = is_numeric.then(|| numbers.get(row, column).ok()).flatten();
                    let key = (value.map_or(0, rank), cell);
                    cells.entry(key).or_default().push(customer);
                }
                _ => lacking.push(customer),
            }
        }
        let bands = match bands {
            Some(bands) => *bands,
            None if is_numeric && holds_amounts(table.heading(column), &cells) => USUAL_BANDS,
            None => 0,
        };
        let mut remark = format!("grouped by {}", table.column_name(column));
        let mut groups = Vec::new();
        if bands == 0 {
            for ((_, cell), customers) in cells {
                let name = Some(cell.into());
                groups.push(Group { name, customers });
            }
        } else {
            for row in rows() {
                numbers.get(row, column)?;
            }
            groups = cut_into_bands(cells, bands, &places.demands);
            let each = flag("group_bands", "0");
            remark += &format!(" in bands of about equal demand ({each} gives each value a group)");
        }
        if lacking
            .iter()
            .any(|&customer| places.demands[customer] > 0.0)
        {
            groups.push(Group {
                name: None,
                customers: lacking,
            });
        }
        let heading = table.label(column);
        self.files[file].group_column = Some(column);
        self.files[file].remarks.push(remark);
        Ok(Some(Grouping {
            column: heading,
            groups,
        }))
    }
}

fn find_column(table: &Table, name: &str) -> Result<usize, Error> {
    let header = table.header();
    let cause = match named(&header, name)[..] {
        [column] => return Ok(column),
        [] => {
            let hint = nearest(name, header.iter().copied())
                .map(|near| format!("; did you mean {}?", quoted(near)));
            format!(
                "but the columns are {}{}",
                listed(header),
                hint.unwrap_or_default()
            )
        }
        [first, ..] => format!(
            "which heads several columns; choose one by its position, as in {}",
            flag("group_by", &format!("column {}", first + 1))
        ),
    };
    Err(table.header_error(format!("`--group-by` names {}, {cause}", quoted(name))))
}

/// An integer that sorts as the number does.
fn rank(number: f64) -> i64 {
    let size = number.abs().to_bits() as i64;
    if number < 0.0 { -size } else { size }
}

/// Whether a column of numbers holds amounts, and not the codes of districts.
fn holds_amounts(heading: &str, cells: &Cells) -> bool {
    let is_code = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let has_leading_zero = |cell: &str| cell.len() > 1 && cell.starts_with('0') && is_code(cell);
    let texts = || cells.keys().map(|key| key.1);
    if cells.len() <= FEW_VALUES || Role::Id.is_suggested(heading) || texts().any(has_leading_zero)
    {
        return false;
    }
    let rows: usize = cells.values().map(Vec::len).sum();
    !texts().all(is_code) || cells.len() > MOST_CODES || 2 * cells.len() > rows
}

/// A value joins the band in which the middle of its demand falls, so equal values share a band and
/// there may be fewer bands than `count`.
fn cut_into_bands(cells: Cells, count: usize, demands: &[f64]) -> Vec<Group> {
    let mut values: Vec<(i64, &str, Vec<usize>)> = Vec::new();
    for ((rank, cell), customers) in cells {
        match values.last_mut() {
            Some(last) if last.0 == rank => last.2.extend(customers),
            _ => values.push((rank, cell, customers)),
        }
    }
    let demand_of = |customers: &[usize]| customers.iter().map(|&at| demands[at]).sum::<f64>();
    let total: f64 = values.iter().map(|value| demand_of(&value.2)).sum();
    let mut groups: Vec<Group> = Vec::new();
    let (mut below, mut last_band, mut lowest) = (0.0, 0, "");
    for (_, cell, customers) in values {
        let demand = demand_of(&customers);
        let band = (((below + demand / 2.0) / total * count as f64) as usize).min(count - 1);
        // A value without demand starts no band and ends none, so that every band has some.
        let starts_band = band > last_band && demand > 0.0 && below > 0.0;
        match groups.last_mut() {
            Some(group) if !starts_band => {
                group.name = Some(format!("{lowest} to {cell}"));
                group.customers.extend(customers);
            }
            _ => {
                lowest = cell;
                groups.push(Group {
                    name: Some(cell.into()),
                    customers,
                });
            }
        }
        if demand > 0.0 {
            (below, last_band) = (below + demand, band);
        }
    }
    groups
}
