//! A grid whose rows are the features of a map layer: a shape each, and a cell for each attribute.

use super::{Grid, Origin, Shape};
use crate::Error;
use crate::crs::Declared;

impl Grid {
    pub(super) fn of_features<'a>(
        file: &str,
        format: &'static str,
        declared: Declared,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self, Error> {
        let mut grid = Self {
            declared,
            ..Self::new(file, format, Origin::Features)
        };
        for (column, name) in names.into_iter().enumerate() {
            grid.put(0, column, name, false)
                .map_err(|error| Error::new(file, error.cause))?;
        }
        grid.end_row(0);
        Ok(grid)
    }

    /// Gives the open feature an attribute, to the right of those it has.
    pub(super) fn put_attribute(
        &mut self,
        column: usize,
        text: &str,
        typed: bool,
    ) -> Result<(), Error> {
        self.put(0, column, text, typed)
            .map_err(|error| self.feature_error(&error.cause))
    }

    /// Ends the open feature. A layer without geometry gives no `shape`.
    pub(super) fn end_feature(&mut self, shape: Option<Shape>) {
        self.shapes.extend(shape);
        self.end_row(self.lines.len() as u64);
    }

    pub(super) fn feature_error(&self, cause: &str) -> Error {
        self.error_in_feature(self.lines.len(), cause)
    }
}
