//! A covering problem as a family of sets of weighted rows, in the form that presolve leaves.
//!
//! A *set* stands for a site, and a *row* for one customer, or for several that the same sets hold.
//! Rows follow a curve that fills the map, so a set of `n` rows is about `√n` *spans* of
//! consecutive ones. A sum over a set then takes two prefix sums for each span.

mod bit_matrix;
mod blocks;
mod incidence;
mod max_cover;
mod pair_lists;

use std::ops::Range;

use crate::model::{Features, Lists, Units};
pub(crate) use bit_matrix::{BitMatrix, Mask};
pub(crate) use blocks::{BLOCK, BlockMask, block_masks, in_blocks};
pub(crate) use incidence::Incidence;
pub(crate) use max_cover::{Budget, Capacities, MaxCover, Selection, SiteLimits};
pub(crate) use pair_lists::PairLists;

/// The rows from `start` up to, and without, `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    #[inline]
    pub(crate) fn rows(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CoverMatrix {
    /// Those of each set: ascending, not empty, and with a gap between any two.
    pub(crate) spans: Lists<Span>,
    /// That of each row, above 0.
    pub(crate) weights: Vec<Units>,
    /// The features of the model that the matrix stands for. They decide which presolve rules apply.
    pub(crate) features: Features,
}

impl CoverMatrix {
    pub(crate) fn column_count(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub(crate) fn spans_of(&self, column: u32) -> &[Span] {
        self.spans.get(column as usize)
    }

    pub(crate) fn rows_of(&self, column: u32) -> impl Iterator<Item = usize> + Clone {
        self.spans_of(column).iter().flat_map(|span| span.rows())
    }

    pub(crate) fn columns(&self) -> Range<u32> {
        0..self.column_count() as u32
    }

    pub(crate) fn covers(&self, column: u32, row: u32) -> bool {
        let spans = self.spans_of(column);
        let next = spans.partition_point(|span| span.end <= row);
        spans.get(next).is_some_and(|span| span.start <= row)
    }

    /// The sum of some amount over a set. `prefix[row]` is its sum over the rows before `row`.
    #[inline]
    pub(crate) fn sum(&self, column: u32, prefix: &[i64]) -> i64 {
        let mut sum = 0;
        for span in self.spans_of(column) {
            sum += prefix[span.end as usize] - prefix[span.start as usize];
        }
        sum
    }

    /// Adds an amount to each row of a set, in a list of the changes from row to row.
    #[inline]
    pub(crate) fn add(&self, column: u32, amount: i64, changes: &mut [i64]) {
        for span in self.spans_of(column) {
            changes[span.start as usize] += amount;
            changes[span.end as usize] -= amount;
        }
    }

    /// The weight of each set.
    pub(crate) fn column_weights(&self) -> Vec<Units> {
        let prefix = prefix_sums(self.weights.iter().copied());
        self.columns()
            .map(|column| self.sum(column, &prefix))
            .collect()
    }

    /// For each row, how many of `columns` hold it.
    pub(crate) fn cover_counts(&self, columns: impl Iterator<Item = u32>) -> Vec<i32> {
        let mut cover_counts = vec![0; self.row_count() + 1];
        for span in columns.flat_map(|column| self.spans_of(column)) {
            cover_counts[span.start as usize] += 1;
            cover_counts[span.end as usize] -= 1;
        }
        cover_counts.pop();
        let mut cover_count = 0;
        for change in &mut cover_counts {
            cover_count += *change;
            *change = cover_count;
        }
        cover_counts
    }

    /// The weight of the rows that any of `columns` holds.
    pub(crate) fn covered(&self, columns: impl Iterator<Item = u32>) -> Units {
        let rows = self.weights.iter().zip(self.cover_counts(columns));
        rows.filter(|row| row.1 > 0).map(|row| row.0).sum()
    }

    /// For each row, the sets that hold it, in ascending order.
    pub(crate) fn columns_by_row(&self) -> Lists<u32> {
        let entries = self
            .columns()
            .flat_map(|column| self.rows_of(column).map(move |row| (row, column)));
        Lists::grouped(self.row_count(), entries)
    }

    /// The number of pairs of a set and a row that it holds.
    pub(crate) fn pair_count(&self) -> usize {
        let spans = self.columns().flat_map(|column| self.spans_of(column));
        spans.map(|span| span.rows().len()).sum()
    }

    /// Each set with all its rows spelled out.
    pub(crate) fn rows_by_column(&self) -> Lists<u32> {
        Lists::build(self.column_count(), |column, rows| {
            rows.extend(self.rows_of(column as u32).map(|row| row as u32));
        })
    }
}

/// 0, and then the running total of `amounts`.
pub(crate) fn prefix_sums(amounts: impl Iterator<Item = i64>) -> Vec<i64> {
    let mut total = 0;
    let totals = amounts.map(|amount| {
        total += amount;
        total
    });
    std::iter::once(0).chain(totals).collect()
}

/// In place of the number of a row that is gone.
pub(crate) const DROPPED: u32 = u32::MAX;
