//! The cover matrix: which sites cover which customers.
//!
//! A *column* is a site. A *row* is a customer, or several customers that the same sites cover, and
//! its weight is their demand. Rows follow a Hilbert curve over the map, so the `n` rows of a
//! column form about `√n` *spans* of consecutive rows. A sum over a column then takes two prefix
//! sums for each span.
//!
//! The matrix also carries what the features of a model add to it, so that presolve, a core and a
//! node of a tree keep those when they restrict the matrix:
//!
//! | Feature | In the matrix |
//! |---|---|
//! | A radius for each site | Other pairs |
//! | Gradual cover | Several rows for each customer; see [`layers`] |
//! | Busy sites, backup cover | Rows that gain from each further column; see [`Repeats`] |
//! | Separation, relocation | Rules on which columns may open together; see [`SiteRules`] |
//!
//! [`CoverMatrix`] holds the spans, and [`MaxCover`] adds the limits that make it a model. Three
//! other forms each serve one kind of loop:
//!
//! | Form | Holds | Used by |
//! |---|---|---|
//! | [`BlockMask`] | A column as masks on blocks of eight rows | Vector loops over every row of a column |
//! | [`BitMatrix`] | Each row and each column as a bit set | The reductions of the set covering tree |
//! | [`PairLists`] | The unmerged pairs, by site and customer | The moves of `refill` and `alns`, and their bounds |

mod bit_matrix;
mod blocks;
mod incidence;
mod layers;
mod max_cover;
mod opening;
mod pair_lists;
mod repeats;
mod site_rules;
mod spans;

use std::ops::Range;
use std::sync::Arc;

use crate::model::{Features, Lists, Units};
pub(crate) use bit_matrix::{BitMatrix, Mask};
pub(crate) use blocks::{BLOCK, BlockMask, block_masks, in_blocks};
pub(crate) use incidence::Incidence;
pub(crate) use max_cover::{Budget, Capacities, MaxCover, Selection, SiteLimits};
pub(crate) use opening::Opening;
pub(crate) use pair_lists::PairLists;
pub(crate) use repeats::Repeats;
pub(crate) use site_rules::{SiteColumns, SiteRules};
pub(crate) use spans::{Span, intersect, renumbered, spans_hold};

/// A sparse 0-1 matrix with a weight for each row.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CoverMatrix {
    /// The rows of each column.
    pub(crate) spans: Lists<Span>,
    /// What each row gains from its first open column, which is above 0.
    pub(crate) weights: Vec<Units>,
    /// The features of the model that the matrix stands for. They decide which presolve rules
    /// apply.
    pub(crate) features: Features,
    /// None if a row gains nothing from a second open column.
    pub(crate) repeats: Option<Repeats>,
    pub(crate) rules: Option<Arc<SiteRules>>,
}

impl CoverMatrix {
    /// The matrix in which each of the `columns` covers a row of its own, with a weight of 1.
    pub(crate) fn identity(columns: &SiteColumns, features: Features) -> Self {
        let count = columns.sites.len();
        Self {
            spans: spans::list_spans(count, count, |column, rows| rows.push(column as u32)),
            weights: vec![1; count],
            features,
            repeats: None,
            rules: columns.rules.clone(),
        }
    }

    /// The most that all rows can gain.
    pub(crate) fn total_weight(&self) -> Units {
        match &self.repeats {
            None => self.weights.iter().sum(),
            Some(repeats) => (0..self.row_count())
                .map(|row| repeats.value(row, usize::MAX))
                .sum(),
        }
    }

    /// What a row gains from one more column, once `count` columns cover it.
    #[inline]
    pub(crate) fn gain(&self, row: usize, count: i32) -> Units {
        match &self.repeats {
            None => self.weights[row] * Units::from(count == 0),
            Some(repeats) => repeats.gain(row, count as usize),
        }
    }

    /// What is lost if an open column closes, given the cover count of each row.
    pub(crate) fn loss(&self, column: u32, cover_counts: &[i32]) -> Units {
        let rows = self.rows_of(column);
        rows.map(|row| self.gain(row, cover_counts[row] - 1)).sum()
    }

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
        spans_hold(self.spans_of(column), row)
    }

    /// The sum of an amount over the rows of a column. `prefix[row]` is the sum over the rows
    /// before `row`.
    #[inline]
    pub(crate) fn sum(&self, column: u32, prefix: &[i64]) -> i64 {
        let mut sum = 0;
        for span in self.spans_of(column) {
            sum += prefix[span.end as usize] - prefix[span.start as usize];
        }
        sum
    }

    /// Adds an amount to each row of a column, in a list of the changes from row to row.
    #[inline]
    pub(crate) fn add(&self, column: u32, amount: i64, changes: &mut [i64]) {
        for span in self.spans_of(column) {
            changes[span.start as usize] += amount;
            changes[span.end as usize] -= amount;
        }
    }

    /// The total weight of the rows of each column.
    pub(crate) fn column_weights(&self) -> Vec<Units> {
        let prefix = prefix_sums(self.weights.iter().copied());
        self.sums(&prefix)
    }

    /// The [`sum`](Self::sum) of an amount over each column.
    pub(crate) fn sums(&self, prefix: &[i64]) -> Vec<i64> {
        self.columns().map(|it| self.sum(it, prefix)).collect()
    }

    /// For each row, how many of `columns` cover it.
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

    /// What the rows gain from `columns`.
    pub(crate) fn covered(&self, columns: impl Iterator<Item = u32>) -> Units {
        let cover_counts = self.cover_counts(columns);
        if let Some(repeats) = &self.repeats {
            let rows = cover_counts.into_iter().enumerate();
            return rows
                .map(|(row, count)| repeats.value(row, count as usize))
                .sum();
        }
        let rows = self.weights.iter().zip(cover_counts);
        rows.filter(|row| row.1 > 0).map(|row| row.0).sum()
    }

    /// For each row, the columns that cover it, in ascending order.
    pub(crate) fn columns_by_row(&self) -> Lists<u32> {
        let entries_of = |column| self.rows_of(column).map(move |row| (row, column));
        let entries = self.columns().flat_map(entries_of);
        Lists::grouped(self.row_count(), entries)
    }

    /// The number of ones in the matrix.
    pub(crate) fn pair_count(&self) -> usize {
        let spans = self.columns().flat_map(|column| self.spans_of(column));
        spans.map(|span| span.rows().len()).sum()
    }

    /// For each column, its rows in ascending order.
    pub(crate) fn rows_by_column(&self) -> Lists<u32> {
        Lists::build(self.column_count(), |column, rows| {
            rows.extend(self.rows_of(column as u32).map(|row| row as u32));
        })
    }
}

/// A 0, and then the running total of `amounts`.
pub(crate) fn prefix_sums(amounts: impl Iterator<Item = i64>) -> Vec<i64> {
    let mut total = 0;
    let totals = amounts.map(|amount| {
        total += amount;
        total
    });
    std::iter::once(0).chain(totals).collect()
}

/// Stands in place of the number of a row or a column that has been removed.
pub(crate) const DROPPED: u32 = u32::MAX;
