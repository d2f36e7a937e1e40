//! A table that a program hands over, such as a data frame. Its rows are read as the features of a
//! layer are.

use std::fmt::Write;

use super::{Grid, Numbering, Shape};
use crate::Error;
use crate::crs::Declared;

/// The values of one column.
#[doc(hidden)]
pub enum Values {
    /// NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Exact at any size, as ids must be.
    Integers(Vec<i64>),
    /// Read as the cells of a text file are.
    Texts(Vec<String>),
}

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

impl Values {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Integers(values) => values.len(),
            Self::Texts(values) => values.len(),
        }
    }

    /// The text of a cell, and whether it is a number. A number is written into `buffer`.
    fn cell<'a>(&'a self, row: usize, buffer: &'a mut String) -> (&'a str, bool) {
        buffer.clear();
        // Writing to a string cannot fail.
        let _ = match self {
            Self::Texts(values) => return (&values[row], false),
            Self::Integers(values) => write!(buffer, "{}", values[row]),
            Self::Numbers(values) => match values[row] {
                number if number.is_nan() => Ok(()),
                // The same digits, several times sooner.
                number if f64::from(number as u32) == number => write!(buffer, "{}", number as u32),
                number => write!(buffer, "{number}"),
            },
        };
        (buffer, true)
    }
}

impl MemoryTable {
    /// A table with one heading, and rows that hold nothing.
    pub(crate) fn blank(rows: usize, heading: &str) -> Self {
        let empty = Values::Numbers(vec![f64::NAN; rows]);
        Self {
            rows,
            columns: vec![(heading.into(), empty)],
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
        let mut buffer = String::new();
        for row in 0..self.rows {
            for (column, (_, values)) in self.columns.iter().enumerate() {
                let (text, typed) = values.cell(row, &mut buffer);
                grid.put_attribute(column, text, typed)?;
            }
            grid.end_feature(self.shapes.as_ref().map(|it| Shape::of_binary(&it[row])));
        }
        Ok(grid)
    }
}
