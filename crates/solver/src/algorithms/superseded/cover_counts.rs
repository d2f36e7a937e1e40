//! Which customers the open sets cover, kept up to date as sets open and close.

use super::column_lists::ColumnLists;
use crate::model::Units;

pub(super) struct CoverCounts {
    /// How many open sets hold each customer.
    counts: Vec<u32>,
    /// The weight of each customer that is not covered, and 0 for the others, so that a gain is a
    /// plain sum.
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

    /// What opening `column` would add.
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

    /// Closes `column`, and says what that loses.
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
