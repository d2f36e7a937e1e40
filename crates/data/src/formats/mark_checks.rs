//! Checks the columns that are read against a sheet's hidden cells, merged cells and formulas.

use std::ops::Range;

use super::Table;
use super::marks::Block;
use crate::Error;
use crate::error::counted;

/// The first of the ascending `columns` that lies in a range.
fn first_in(columns: &[usize], range: &Range<usize>) -> Option<usize> {
    let at = columns.partition_point(|&column| column < range.start);
    columns
        .get(at)
        .copied()
        .filter(|column| range.contains(column))
}

impl Table {
    fn line(&self, row: usize) -> u64 {
        self.grid.lines[self.rows[row] as usize].into()
    }

    /// Refuses a formula without a saved value in one of the ascending `columns`.
    pub(crate) fn check_formulas(&self, columns: &[usize]) -> Result<(), Error> {
        let header = self.header.map_or(0, |row| self.grid.lines[row].into());
        let is_read =
            |cell: &&Block| cell.lines.start > header && first_in(columns, &cell.columns).is_some();
        let Some(cell) = self.grid.marks.uncalculated.iter().find(is_read) else {
            return Ok(());
        };
        let cause = format!(
            "the cell {} is a formula with no saved value; open the workbook in a spreadsheet \
             program, have it recalculated, and save it",
            cell.name()
        );
        Err(Error::at(self.file(), cell.lines.start, cause))
    }

    /// Names the first cells below the header that are merged, and so leave a gap in one of the
    /// ascending `columns`. Cells that start in one of the ascending `bad_rows` are a remark.
    pub(crate) fn merged_cells(&self, columns: &[usize], bad_rows: &[usize]) -> Option<Error> {
        let is_sound = |line: u64| {
            let row = self
                .rows
                .binary_search_by_key(&line, |&row| self.grid.lines[row as usize].into());
            row.is_ok_and(|row| bad_rows.binary_search(&row).is_err())
        };
        let leaves_gap = |block: &&Block| {
            let is_tall = block.lines.end > block.lines.start.saturating_add(1);
            let emptied =
                block.columns.start.saturating_add(usize::from(!is_tall))..block.columns.end;
            is_sound(block.lines.start) && first_in(columns, &emptied).is_some()
        };
        let block = self.grid.marks.merged.iter().find(leaves_gap)?;
        let cause = format!(
            "the cells {} are merged, so only the first has the value and the others are empty; \
             unmerge them, and fill in each",
            block.name()
        );
        Some(Error::at(self.file(), block.lines.start, cause))
    }

    /// Says which hidden rows are read, and which of the ascending `columns` are hidden.
    pub(crate) fn hidden_cells(&self, columns: &[usize]) -> Vec<String> {
        let marks = &self.grid.marks;
        let is_hidden = |&row: &usize| {
            let at = marks
                .hidden_lines
                .partition_point(|lines| lines.end <= self.line(row));
            marks
                .hidden_lines
                .get(at)
                .is_some_and(|lines| lines.contains(&self.line(row)))
        };
        let mut doubts = Vec::new();
        if !marks.hidden_lines.is_empty() {
            let rows: Vec<usize> = (0..self.len()).filter(is_hidden).collect();
            if !rows.is_empty() {
                doubts.push(format!(
                    "{} that the sheet hides or filters out {} read like any other: {}; to leave a \
                     hidden row out, delete it",
                    counted(rows.len(), "row"),
                    if rows.len() == 1 { "is" } else { "are" },
                    self.places(&rows)
                ));
            }
        }
        if let Some(column) = marks
            .hidden_columns
            .iter()
            .find_map(|range| first_in(columns, range))
        {
            doubts.push(format!(
                "the hidden column {} is read like any other; unhide the column if it should be \
                 used, or else delete it",
                self.column_name(column)
            ));
        }
        doubts
    }
}
