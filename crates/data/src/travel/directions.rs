//! The columns that say in which directions an edge or a street may be travelled.

use super::cells::CostCells;
use crate::Error;
use crate::error::counted;
use crate::formats::{Table, is_blank, is_number};
use crate::names::{self, Role};
use crate::options::truth;
use crate::roles::reader::{Fault, File, Reader};

/// The ways in which an edge may be travelled: as listed, and against that.
type Ways = [bool; 2];

/// A column that says which edges run one way.
pub(crate) struct Directions {
    column: usize,
    /// Whether `F` and `T` mean forward and back, as they do beside `B` for both, and not false and
    /// true.
    has_letters: bool,
}

impl Directions {
    pub(crate) fn new(table: &Table, column: usize) -> Self {
        Self {
            column,
            has_letters: (0..table.len())
                .any(|row| table.cell(row, column).eq_ignore_ascii_case("b")),
        }
    }

    pub(crate) fn ways(&self, table: &Table, row: usize) -> Option<Ways> {
        match table.cell(row, self.column).to_lowercase().as_str() {
            "f" if self.has_letters => Some([true, false]),
            "t" if self.has_letters => Some([false, true]),
            "ft" | "forward" | "oneway" | "one-way" => Some([true, false]),
            "tf" | "backward" | "reverse" | "-1" => Some([false, true]),
            "b" | "both" | "twoway" | "two-way" => Some([true, true]),
            cell if is_blank(cell) => Some([true, false]),
            cell => truth(cell).map(|is_one_way| [true, !is_one_way]),
        }
    }
}

/// The columns that give the length of an edge in each direction.
pub(super) struct Lengths {
    pub(super) forward: usize,
    /// The length of the way back, where that has a column of its own.
    pub(super) back: Option<usize>,
    /// A cost and its reverse, either of which closes its way if it is negative, as in pgRouting.
    signed: Option<[usize; 2]>,
    pub(super) directions: Option<Directions>,
}

impl Lengths {
    /// The length of a row's edge as it is listed, and against that. A way that is closed is infinite.
    pub(super) fn of_row(
        &self,
        table: &Table,
        cells: &CostCells,
        row: usize,
    ) -> Result<[f64; 2], Fault> {
        let ways = match &self.directions {
            Some(directions) => directions.ways(table, row).ok_or_else(|| {
                Fault::Wrong(
                    cells
                        .numbers
                        .refuse(row, directions.column, "is not yes, no or -1"),
                )
            })?,
            None => [true, self.signed.is_some()],
        };
        let mut lengths = [f64::INFINITY; 2];
        for (way, column) in [self.forward, self.back.unwrap_or(self.forward)]
            .into_iter()
            .enumerate()
        {
            let is_closed = self
                .signed
                .is_some_and(|signed| is_negative(table, row, signed[way]));
            if !is_closed {
                let length = cells.cost(row, column)?;
                if ways[way] {
                    lengths[way] = length;
                }
            }
        }
        Ok(lengths)
    }
}

fn is_negative(table: &Table, row: usize, column: usize) -> bool {
    let cell = table.cell(row, column);
    cell.starts_with('-') && is_number(cell)
}

/// The columns of a cost and of its reverse. Those of the lengths, `forward`, count before others.
fn cost_and_reverse(file: &File, forward: usize) -> Option<[usize; 2]> {
    let (table, unused) = (&file.table, file.unused());
    let reverses: Vec<usize> = unused
        .iter()
        .copied()
        .filter(|&at| names::suggests_reverse(table.heading(at)))
        .take(5)
        .collect();
    [forward].iter().chain(&unused).find_map(|&cost| {
        let reverse = reverses
            .iter()
            .find(|&&at| names::is_reverse_of(table.heading(at), table.heading(cost)));
        Some([cost, *reverse?])
    })
}

impl Reader<'_> {
    /// The columns that say how far the edges of `file` are each way, given that of their lengths.
    pub(super) fn lengths(&mut self, file: &mut File, forward: usize) -> Result<Lengths, Error> {
        let table = &file.table;
        let signed = cost_and_reverse(file, forward);
        if let Some([cost, reverse]) = signed.filter(|_| !self.settings.directed) {
            let advice = self.directed_advice("`--directed`");
            if let Some(row) = (0..table.len()).find(|&row| is_negative(table, row, forward)) {
                return Err(table.error(
                    row,
                    format!(
                        "a negative {} closes one direction of an edge; {advice}",
                        table.column_name(forward)
                    ),
                ));
            }
            if (0..table.len()).any(|row| table.cell(row, cost) != table.cell(row, reverse)) {
                let name = table.column_name(reverse);
                self.warn(
                    table.file(),
                    format!(
                        "{name} is not used, so every edge runs both ways with the same length; \
                         {advice}"
                    ),
                );
            }
        }
        let signed = signed.filter(|_| self.settings.directed);
        file.take(Role::ReverseCost, signed.map(|[_, reverse]| reverse));
        let back = signed
            .filter(|&[cost, _]| cost == forward)
            .map(|[_, reverse]| reverse);
        let directions = self.directions(file)?;
        Ok(Lengths {
            forward,
            back,
            signed,
            directions,
        })
    }

    fn directed_advice(&self, flags: &str) -> String {
        if self.settings.wants_cooperation() {
            "cmclp has no one-way roads".into()
        } else {
            format!("take it into account with {flags}")
        }
    }

    /// Finds the column of directions that `--directed` uses. Any other is pointed out.
    fn directions(&mut self, file: &mut File) -> Result<Option<Directions>, Error> {
        let columns = self.columns(file.part);
        let used = if self.settings.directed {
            columns.find(&file.table, Role::Oneway)?
        } else {
            None
        };
        file.take(Role::Oneway, used);
        let table = &file.table;
        if let Some(column) = used {
            let blanks = (0..table.len())
                .filter(|&row| is_blank(table.cell(row, column)))
                .count();
            if blanks > 0 {
                let (name, count) = (table.column_name(column), counted(blanks, "edge"));
                self.warn(
                    table.file(),
                    format!(
                        "{name} is empty for {count}, and `--directed` treats such an edge as \
                         one-way"
                    ),
                );
            }
            return Ok(Some(Directions::new(table, column)));
        }
        let matters = |&column: &usize| {
            let directions = Directions::new(table, column);
            let differs = |row: usize| {
                !is_blank(table.cell(row, column))
                    && directions
                        .ways(table, row)
                        .is_some_and(|ways| (ways == [true, true]) == self.settings.directed)
            };
            Role::Oneway.is_suggested(table.heading(column)) && (0..table.len()).any(differs)
        };
        let has_reverse = file.column_of(Role::ReverseCost).is_some();
        if let Some(column) = file
            .unused()
            .into_iter()
            .find(matters)
            .filter(|_| !has_reverse)
        {
            let is_usual = Role::Oneway.rank(table.heading(column)).is_some();
            let naming = columns.choices(table, Role::Oneway, &[column]);
            let (ways, cure) = match (self.settings.directed, is_usual) {
                (true, _) => ("one way", naming),
                (false, true) => ("both ways", "`--directed`".into()),
                (false, false) => ("both ways", format!("`--directed` and {naming}")),
            };
            let cure = self.directed_advice(&cure);
            self.warn(
                table.file(),
                format!(
                    "{} is not used, so every edge runs {ways}; {cure}",
                    table.column_name(column)
                ),
            );
        }
        Ok(None)
    }
}
