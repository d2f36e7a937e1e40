//! The cover matrix as bit masks, for the set covering tree, whose reductions intersect rows and
//! columns at every node.

use crate::model::{Lists, Units};
use crate::util::bits::{self, WORD, members};

/// A subset of the rows, or of the columns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mask(pub(crate) Vec<u64>);

impl Mask {
    pub(crate) fn of(size: usize, items: impl Iterator<Item = usize>) -> Self {
        let mut mask = Self(vec![0; size.div_ceil(WORD)]);
        for item in items {
            bits::insert(&mut mask.0, item);
        }
        mask
    }

    #[inline]
    pub(crate) fn has(&self, item: usize) -> bool {
        bits::holds(self.0[item / WORD], item % WORD)
    }

    #[inline]
    pub(crate) fn remove(&mut self, item: usize) {
        bits::remove(&mut self.0, item);
    }

    #[inline]
    pub(crate) fn combine(&mut self, other: &Self, how: impl Fn(u64, u64) -> u64) {
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = how(*own, other);
        }
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = usize> {
        self.shared(self)
    }

    /// The items of both masks, in ascending order.
    #[inline]
    pub(crate) fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> {
        let words = self.0.iter().zip(&other.0).enumerate();
        words.flat_map(|(at, (a, b))| members(a & b).map(move |bit| at * WORD + bit))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }
}

/// A set covering problem: cover every row at the least cost.
pub(crate) struct BitMatrix {
    pub(crate) rows_by_column: Vec<Mask>,
    pub(crate) columns_by_row: Vec<Mask>,
    /// The opening cost of each column.
    pub(crate) costs: Vec<Units>,
}

impl BitMatrix {
    pub(crate) fn new(columns_by_row: &Lists<u32>, costs: Vec<Units>) -> Self {
        let rows_by_column = columns_by_row.inverse(costs.len());
        let masks = |lists: &Lists<u32>, size: usize| {
            let mask = |list| Mask::of(size, lists.get(list).iter().map(|&it| it as usize));
            (0..lists.len()).map(mask).collect()
        };
        Self {
            rows_by_column: masks(&rows_by_column, columns_by_row.len()),
            columns_by_row: masks(columns_by_row, costs.len()),
            costs,
        }
    }

    pub(crate) fn cost_of(&self, columns: &[u32]) -> Units {
        columns.iter().map(|&it| self.costs[it as usize]).sum()
    }
}
