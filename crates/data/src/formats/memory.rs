//! A table that a program hands over, such as a data frame. Its rows are read as the features of a
//! layer are.

use std::sync::OnceLock;

use super::{Grid, Numbering, Shape};
use crate::crs::Declared;
use crate::{Error, limits};

/// The numbers that are spelt out together, once one of them is needed as text.
const BLOCK: usize = 256;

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

    fn number(&self, row: usize) -> Option<f64> {
        match self {
            Self::Numbers(values) => Some(values[row]).filter(|number| !number.is_nan()),
            Self::Integers(values) => Some(values[row] as f64),
            Self::Texts(_) => None,
        }
    }

    fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(values) if values[row].is_nan() => String::new(),
            Self::Numbers(values) => values[row].to_string(),
            Self::Integers(values) => values[row].to_string(),
            Self::Texts(values) => values[row].clone(),
        }
    }
}

/// A column that a grid holds as numbers. To write and parse them all would take longer than all
/// the rest of the reading.
pub(super) struct NumberColumn {
    values: Values,
    texts: Vec<OnceLock<Vec<String>>>,
}

impl NumberColumn {
    fn new(values: Values) -> Self {
        let texts = vec![OnceLock::new(); values.len().div_ceil(BLOCK)];
        Self { values, texts }
    }

    /// None if the cell is empty.
    pub(super) fn number(&self, row: usize) -> Option<f64> {
        self.values.number(row)
    }

    pub(super) fn text(&self, row: usize) -> &str {
        let first = row - row % BLOCK;
        let rows = first..self.values.len().min(first + BLOCK);
        let block =
            self.texts[row / BLOCK].get_or_init(|| rows.map(|it| self.values.text(it)).collect());
        &block[row % BLOCK]
    }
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
