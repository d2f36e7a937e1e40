//! The cover count of each row, kept up to date as columns open and close.

use super::column_lists::ColumnLists;
use crate::model::Units;

pub(super) struct CoverCounts {
    /// The number of open columns that cover each row.
    counts: Vec<u32>,
    /// The weight of each uncovered row, and 0 for a covered row, so that a gain is a plain sum.
    uncovered: Vec<Units>,
    open: Vec<bool>,
    score: Units,
}

impl CoverCounts {
    pub(super) fn new(lists: &ColumnLists, chosen: &[u32]) -> Self {
        let uncovered = lists.weights.clone();
        let mut cover = Self {
            counts: vec![0; uncovered.len()],
            uncovered,
            open: vec![false; lists.len()],
            score: lists.offset,
        };
        for &column in chosen {
            cover.open(lists, column);
        }
        cover
    }

    pub(super) fn score(&self) -> Units {
        self.score
    }

    pub(super) fn is_open(&self, column: u32) -> bool {
        self.open[column as usize]
    }

    /// The weight that opening `column` would newly cover.
    #[inline]
    pub(super) fn gain(&self, lists: &ColumnLists, column: u32) -> Units {
        let rows = lists.rows_by_column.get(column as usize);
        rows.iter().map(|&row| self.uncovered[row as usize]).sum()
    }

    #[inline]
    pub(super) fn open(&mut self, lists: &ColumnLists, column: u32) {
        self.open[column as usize] = true;
        let mut gain = 0;
        for &customer in lists.rows_by_column.get(column as usize) {
            self.counts[customer as usize] += 1;
            gain += std::mem::take(&mut self.uncovered[customer as usize]);
        }
        self.score += gain;
    }

    /// Closes `column`, and returns the weight that becomes uncovered.
    #[inline]
    pub(super) fn close(&mut self, lists: &ColumnLists, column: u32) -> Units {
        self.open[column as usize] = false;
        let (weights, mut loss) = (&lists.weights, 0);
        for &customer in lists.rows_by_column.get(column as usize) {
            let customer = customer as usize;
            self.counts[customer] -= 1;
            let freed = weights[customer] * Units::from(self.counts[customer] == 0);
            self.uncovered[customer] = freed;
            loss += freed;
        }
        self.score -= loss;
        loss
    }
}
