//! A table that a program hands over, such as a data frame. Its rows are read as the features of a
//! layer are.

use super::values::{NumberColumn, Values};
use super::{Grid, Numbering, Shape};
use crate::crs::Declared;
use crate::{Error, limits};

/// A table in memory.
#[doc(hidden)]
pub struct MemoryTable {
    /// The number of rows.
    pub rows: usize,
    /// Each column's heading and values.
    pub columns: Vec<(String, Values)>,
    /// What the rows are called, each differently. Without labels they count from 0.
    pub labels: Option<Vec<String>>,
    /// The geometry of each row as well-known binary, which is empty where it has none.
    pub shapes: Option<Vec<Vec<u8>>>,
    /// Spellings of the geometry's coordinate system. The first that can be read counts.
    pub systems: Vec<String>,
}

impl MemoryTable {
    /// A table whose rows hold nothing.
    pub(super) fn blank(rows: usize) -> Self {
        let empty = Values::Numbers(vec![f64::NAN; rows]);
        Self {
            rows,
            columns: vec![(String::new(), empty)],
            labels: None,
            shapes: None,
            systems: Vec::new(),
        }
    }

    fn declared(&self) -> Declared {
        let mut declared = Declared::Nothing;
        for spelling in &self.systems {
            declared = Declared::by(spelling);
            if matches!(declared, Declared::System(_)) {
                break;
            }
        }
        declared
    }

    fn check_lengths(&self, file: &str) -> Result<(), Error> {
        if self.rows.saturating_mul(self.columns.len()) > limits::CELLS {
            let cause = format!(
                "the table has more than the limit of {} cells",
                limits::CELLS
            );
            return Err(Error::new(file, cause));
        }
        let of_columns = self.columns.iter().map(|(name, it)| (&**name, it.len()));
        let lengths = of_columns
            .chain(self.labels.as_ref().map(|it| ("index", it.len())))
            .chain(self.shapes.as_ref().map(|it| ("geometry", it.len())));
        for (name, length) in lengths {
            if length != self.rows {
                let (name, rows) = (crate::error::quoted(name), self.rows);
                let cause = format!("{name} has {length} values, but there are {rows} rows");
                return Err(Error::new(file, cause));
            }
        }
        Ok(())
    }

    pub(super) fn grid(self, file: &str) -> Result<Grid, Error> {
        self.check_lengths(file)?;
        let headings = self.columns.iter().map(|(heading, _)| &**heading);
        let mut grid = Grid::of_features(file, "memory", self.declared(), headings)?;
        grid.numbering = self.labels.map_or(Numbering::FromZero, Numbering::Labels);
        let mut texts = Vec::new();
        for (column, (_, values)) in self.columns.into_iter().enumerate() {
            grid.numbers.push(match values {
                Values::Texts(values) => {
                    texts.push((column, values));
                    None
                }
                numbers => Some(NumberColumn::new(numbers)),
            });
        }
        for row in 0..self.rows {
            for (column, values) in &texts {
                grid.put_attribute(*column, &values[row], false)?;
            }
            grid.end_feature(self.shapes.as_ref().map(|it| Shape::of_binary(&it[row])));
        }
        Ok(grid)
    }
}
