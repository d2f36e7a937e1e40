//! Finds the header among the top rows of a grid, and makes a table of the rows below it.

use super::{Grid, Table};
use crate::Error;

impl Grid {
    /// Makes a table under the first row that `is_header` accepts. Failing that, the error shows
    /// the likeliest header and what was `wanted` of it.
    pub(crate) fn under_header(
        self,
        wanted: &str,
        is_header: impl Fn(&[&str]) -> bool,
    ) -> Result<Table, Error> {
        if let Some(header) = self.top().find(|&row| is_header(&self.row(row))) {
            return Table::new(self, Some(header));
        }
        match self.widest_row() {
            Some(row) => Err(self.lacks(row, wanted)),
            None => Err(Error::new(&self.file, "the file is empty")),
        }
    }

    /// The first of the widest rows at the top. A title is narrower than the header below it.
    fn widest_row(&self) -> Option<usize> {
        self.top().rev().max_by_key(|&row| self.width(row))
    }

    /// Makes a table under the first row that `is_header` accepts, or else under the first of the
    /// widest rows.
    pub(crate) fn under_likeliest_header(
        self,
        is_header: impl Fn(&[&str]) -> bool,
    ) -> Result<Table, Error> {
        match self
            .top()
            .find(|&row| is_header(&self.row(row)))
            .or(self.widest_row())
        {
            Some(header) => Table::new(self, Some(header)),
            None => Err(Error::new(&self.file, "the file is empty")),
        }
    }

    pub(crate) fn has_header(&self, is_header: impl Fn(&[&str]) -> bool) -> bool {
        self.top().any(|row| is_header(&self.row(row)))
    }

    /// Makes a table of all rows.
    pub(crate) fn without_header(self) -> Result<Table, Error> {
        Table::new(self, None)
    }
}
