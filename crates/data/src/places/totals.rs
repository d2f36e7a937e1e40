//! Rows that hold the totals or subtotals of other rows, and so are no places.

use super::Places;
use crate::Error;
use crate::formats::{Numbers, Table};
use crate::names::Role;
use crate::roles::reader::{Fault, File, Reader};

const CAUSE: &str = "this row holds the totals of other rows, so remove it";

const LABELS: [&str; 11] = [
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "summe",
    "zwischensumme",
    "gesamt",
    "insgesamt",
    "totale",
    "soma",
];
/// A subtotal sums the rows up to one of the labelled rows that are at most this many away.
const MOST_GROUPS: usize = 200;
/// Statistical offices round each row, so a grand total may be off by this share.
const ROUNDING: f64 = 0.01;

fn is_label_word(word: &str) -> bool {
    LABELS.iter().any(|label| word.eq_ignore_ascii_case(label))
}

/// Whether a cell starts or ends with a word such as `Total`.
fn is_label(cell: &str) -> bool {
    let cell = cell.trim_end_matches([':', ')']);
    let is_gap = |byte: &u8| !byte.is_ascii_alphabetic();
    let ends = [
        cell.as_bytes().split(is_gap).next(),
        cell.as_bytes().rsplit(is_gap).next(),
    ];
    ends.into_iter()
        .flatten()
        .any(|word| word.len() > 2 && str::from_utf8(word).is_ok_and(is_label_word))
}

fn is_near(value: f64, sum: f64, share: f64) -> bool {
    (value - sum).abs() <= share * value.abs()
}

/// The fault of a row that is one of the `totals`.
pub(crate) fn check_row(table: &Table, totals: &[usize], row: usize) -> Result<(), Fault> {
    match totals.binary_search(&row) {
        Ok(_) => Err(Fault::Lacking(table.error(row, CAUSE))),
        Err(_) => Ok(()),
    }
}

/// The ascending rows with a label such as `Total`. A column that has it in every row says something
/// else, such as that both sexes are counted.
fn rows_with_label(table: &Table) -> Vec<usize> {
    let mut columns: Vec<usize> = (0..table.header().len()).collect();
    columns.retain(|&at| {
        !table.holds_only_numbers(at) && !(0..table.len()).all(|row| is_label(table.cell(row, at)))
    });
    (0..table.len())
        .filter(|&row| columns.iter().any(|&at| is_label(table.cell(row, at))))
        .collect()
}

/// The ascending rows that are labelled as totals, if in some column each of them is a sum of the
/// other rows. The label alone does not tell, since a place may be called Total.
pub(crate) fn labelled_rows(file: &File, numbers: &Numbers) -> Vec<usize> {
    let (table, labelled) = (&file.table, rows_with_label(&file.table));
    if labelled.is_empty() {
        return labelled;
    }
    let amounts =
        [Role::Demand, Role::Capacity, Role::SiteCost, Role::Cost].map(|role| file.column_of(role));
    let is_summed = |column: usize| {
        let value = |row: usize| numbers.get(row, column).unwrap_or(0.0);
        Role::Id.rank(table.heading(column)).is_none()
            && table.is_numeric(column)
            && are_sums(&(0..table.len()).map(value).collect::<Vec<_>>(), &labelled)
    };
    if amounts
        .into_iter()
        .flatten()
        .chain(file.unused())
        .any(is_summed)
    {
        labelled
    } else {
        Vec::new()
    }
}

/// Whether each of the `labelled` values is the sum of all the unlabelled ones, or of those between
/// it and another labelled one or an end. Most of the sums must have several terms.
fn are_sums(values: &[f64], labelled: &[usize]) -> bool {
    // The sum and the number of the unlabelled terms before each labelled row, and at both ends.
    let (mut marks, mut so_far) = (vec![(0.0, 0_usize)], (0.0, 0));
    for (row, &value) in values.iter().enumerate() {
        if labelled.binary_search(&row).is_ok() {
            marks.push(so_far);
        } else if value != 0.0 {
            so_far = (so_far.0 + value, so_far.1 + 1);
        }
    }
    marks.push(so_far);
    let (total, terms) = so_far;
    let terms_of = |(at, &row): (usize, &usize)| {
        let (own, value) = (marks[at + 1], values[row]);
        if terms > 2 && is_near(value, total, ROUNDING) || is_near(value, total, 1e-6) {
            return Some(terms);
        }
        let others = &marks[at.saturating_sub(MOST_GROUPS)..marks.len().min(at + MOST_GROUPS)];
        let groups = others
            .iter()
            .filter(|other| is_near(value, (own.0 - other.0).abs(), 1e-6));
        groups.map(|other| own.1.abs_diff(other.1)).max()
    };
    let counts: Option<Vec<usize>> = labelled.iter().enumerate().map(terms_of).collect();
    counts
        .is_some_and(|counts| 2 * counts.iter().filter(|&&count| count > 1).count() > counts.len())
}

fn cells_of(table: &Table, row: usize) -> impl Iterator<Item = (usize, &str)> {
    (0..table.header().len()).map(move |column| (column, table.cell(row, column)))
}

impl Reader<'_> {
    /// Looks at the largest demand, which a total would be. A last row that sums the others and has
    /// no name, or sums the coordinates too, is refused. Any other such row gets a warning.
    pub(super) fn check_sum_of_others(
        &mut self,
        file: &File,
        places: &Places,
    ) -> Result<(), Error> {
        let (table, demands) = (&file.table, &places.demands);
        let Some(at) = (0..demands.len()).max_by(|&a, &b| demands[a].total_cmp(&demands[b])) else {
            return Ok(());
        };
        let sums_others = |values: &[f64]| {
            let own = values.get(at).copied().unwrap_or(0.0);
            own != 0.0 && is_near(own, values.iter().sum::<f64>() - own, 1e-6)
        };
        let (row, is_sum) = (places.row(at), sums_others(demands));
        let is_called_total =
            cells_of(table, row).any(|(_, cell)| is_label_word(cell.trim_end_matches(':')));
        if is_sum && at + 1 == places.len() {
            let has_no_name = places.len() > 3
                && cells_of(table, row).any(|(column, cell)| {
                    cell.is_empty() && Role::Id.rank(table.heading(column)).is_some()
                });
            let axis = |axis: usize| {
                places
                    .positions
                    .iter()
                    .map(|point| point[axis])
                    .collect::<Vec<_>>()
            };
            if is_called_total
                || has_no_name
                || places.len() > 5 && sums_others(&axis(0)) && sums_others(&axis(1))
            {
                return Err(table.error(row, CAUSE));
            }
        }
        let positive = || demands.iter().copied().filter(|&demand| demand > 0.0);
        if is_sum && positive().count() > 4 {
            let place = table.place(row);
            self.warn(
                table.file(),
                format!(
                    "{place} has as much demand as all the other rows together; if that row is a \
                     total, remove it"
                ),
            );
        }
        Ok(())
    }

    /// Warns of rows that are labelled as totals and are large enough to be some, although they are
    /// no sums of their neighbours.
    pub(super) fn doubt_labels(&mut self, file: &File, places: &Places) {
        let labelled = rows_with_label(&file.table);
        let labelled: Vec<usize> = (0..places.len())
            .filter(|&at| labelled.binary_search(&places.row(at)).is_ok())
            .collect();
        let least = places
            .demands
            .iter()
            .copied()
            .filter(|&it| it > 0.0)
            .fold(f64::INFINITY, f64::min);
        if !labelled.is_empty() && labelled.iter().all(|&at| places.demands[at] >= 2.0 * least) {
            let rows: Vec<usize> = labelled.iter().map(|&at| places.row(at)).take(12).collect();
            let doubt = format!(
                "a row that is labelled as a total counts as a place, on {}; if that row is the \
                 sum of other rows, remove it",
                file.table.places(&rows)
            );
            self.warn(file.table.file(), doubt);
        }
    }
}
