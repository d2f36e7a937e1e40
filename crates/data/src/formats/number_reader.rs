//! Reads the numbers of a table, and decides between `1,234` as a fraction and as a thousand.

use super::{Decimal, Origin, Table, is_blank, is_number};
use crate::error::quoted;
use crate::{Error, limits};

/// What one cell says about the decimal mark.
enum Reading {
    NotANumber,
    Certain(f64),
    Only(Decimal, f64),
    Either { point: f64, comma: f64 },
}

fn reading(table: &Table, row: usize, column: usize) -> Reading {
    if let Some(value) = table.number(row, column) {
        return Reading::Certain(value);
    }
    let text = table.cell(row, column).trim_end_matches('°');
    let typed = table
        .grid
        .index(table.rows[row] as usize, column)
        .is_some_and(|at| table.grid.typed[at]);
    if typed || !text.contains(['.', ',']) {
        return Decimal::Point
            .parse(text)
            .map_or(Reading::NotANumber, Reading::Certain);
    }
    match (Decimal::Point.parse(text), Decimal::Comma.parse(text)) {
        (Some(point), Some(comma)) => Reading::Either { point, comma },
        (Some(value), None) => Reading::Only(Decimal::Point, value),
        (None, Some(value)) => Reading::Only(Decimal::Comma, value),
        (None, None) => Reading::NotANumber,
    }
}

/// Reads the numeric columns of a table under one decimal mark.
pub(crate) struct Numbers<'a> {
    table: &'a Table,
    stated: Option<Decimal>,
    /// The mark of the first cell that can be read one way only, and that cell's row and column.
    shown: Option<(Decimal, usize, usize)>,
    /// Whether the option `decimal` applies to this table, so that a message can advise it.
    takes_option: bool,
}

impl<'a> Numbers<'a> {
    pub(crate) fn new(table: &'a Table, columns: &[usize], stated: Option<Decimal>) -> Self {
        let columns: Vec<usize> = columns
            .iter()
            .copied()
            .filter(|&at| !table.holds_only_numbers(at))
            .collect();
        let rows = if columns.is_empty() { 0 } else { table.len() };
        let within = |row| {
            let width = table.width(row);
            columns
                .iter()
                .filter(move |&&column| column < width)
                .map(move |&at| (row, at))
        };
        let shown = (0..rows).flat_map(within).find_map(|(row, column)| {
            match reading(table, row, column) {
                Reading::Only(mark, _) => Some((mark, row, column)),
                _ => None,
            }
        });
        Self {
            table,
            stated,
            shown,
            takes_option: true,
        }
    }

    /// Reads a table whose decimal mark no option can state.
    pub(crate) fn without_option(table: &'a Table, columns: &[usize]) -> Self {
        Self {
            takes_option: false,
            ..Self::new(table, columns, None)
        }
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> Result<f64, Error> {
        let fail = |cause: &str| Err(self.refuse(row, column, cause));
        let value = match reading(self.table, row, column) {
            Reading::NotANumber => {
                self.table.filled(row, column)?;
                return fail("is not a number");
            }
            Reading::Certain(value) => value,
            Reading::Only(mark, value) => match (self.stated, self.shown) {
                (Some(stated), _) if stated != mark => {
                    return fail("does not have the decimal mark that `decimal` names");
                }
                (None, Some((shown, row, column))) if shown != mark => {
                    let (other, place) =
                        (quoted(self.table.cell(row, column)), self.table.place(row));
                    return fail(&format!(
                        "has a different decimal mark from {other} on {place}"
                    ));
                }
                _ => value,
            },
            Reading::Either { point, comma } => {
                match self
                    .stated
                    .or_else(|| self.fraction_mark(self.table.cell(row, column)))
                {
                    Some(Decimal::Point) => point,
                    Some(Decimal::Comma) => comma,
                    None if !self.takes_option => {
                        return fail(&format!(
                            "is ambiguous, since it may be {point} or {comma}; rewrite it as one \
                             of these two numbers"
                        ));
                    }
                    None => {
                        return fail(&format!(
                            "is ambiguous: it is {point} with `--decimal point`, {comma} with \
                             `--decimal comma`"
                        ));
                    }
                }
            }
        };
        match value.abs() {
            size if size.is_nan() => fail("is not a number"),
            size if size > limits::MAGNITUDE => {
                fail(&format!("is beyond the limit of {:e}", limits::MAGNITUDE))
            }
            // Adding zero turns -0 into 0, so that both spellings give the same job.
            _ => Ok(value + 0.0),
        }
    }

    pub(crate) fn non_negative(&self, row: usize, column: usize) -> Result<f64, Error> {
        let value = self.get(row, column)?;
        if value < 0.0 {
            Err(self.refuse(row, column, "is negative"))
        } else {
            Ok(value)
        }
    }

    /// Whether a cell is a number under either decimal mark, as `1.234` is.
    pub(crate) fn is_ambiguous(&self, row: usize, column: usize) -> bool {
        matches!(reading(self.table, row, column), Reading::Either { .. })
    }

    /// Whether some cell leaves no doubt about the decimal mark.
    pub(crate) fn shows_mark(&self) -> bool {
        self.shown.is_some()
    }

    /// Whether a cell holds no number at all, which is what `--skip-bad-rows` passes over.
    pub(crate) fn is_lacking(&self, row: usize, column: usize) -> bool {
        let cell = self.table.cell(row, column);
        is_blank(cell) || !is_number(cell)
    }

    pub(crate) fn refuse(&self, row: usize, column: usize, cause: &str) -> Error {
        let (name, text) = (
            self.table.column_name(column),
            quoted(self.table.cell(row, column)),
        );
        self.table.error(row, format!("{text} in {name} {cause}"))
    }

    /// The mark in an ambiguous number, if it is safe to read as a decimal mark. We never guess at
    /// thousands: a wrong guess is off by a factor of 1,000 and nothing would show it.
    fn fraction_mark(&self, text: &str) -> Option<Decimal> {
        let mark = if text.contains('.') {
            Decimal::Point
        } else {
            Decimal::Comma
        };
        let customary =
            (self.table.grid.origin != Origin::Delimited(b';')).then_some(Decimal::Point);
        self.shown
            .map(|(shown, ..)| shown)
            .or(customary)
            .filter(|&expected| expected == mark)
    }
}
