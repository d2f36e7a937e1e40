//! Holds the values of a column that a program hands over, and spells numbers out on demand.

use std::sync::OnceLock;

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

impl Values {
    pub(super) fn len(&self) -> usize {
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
    pub(super) fn new(values: Values) -> Self {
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
