//! Presolve by dominance. Without a capacity, a set that lies within another and costs no less is
//! never needed. Where every row must be covered, neither is a row that another's sets all hold.

use super::PresolveRule;
use crate::covering::matrix::{CoverMatrix, DROPPED, MaxCover, Span};
use crate::model::{Lists, Units};
use crate::util::{CancelCheck, sort_by_integer};

/// The sets of a row are tried this many places apart.
const STRIDE: usize = 16;
/// A test against this many sets takes far longer than a look at the clock.
const MANY_HOLDERS: usize = 500;

impl CoverMatrix {
    /// Whether `dominant` holds every row of `dominated`.
    #[inline]
    pub(super) fn contains(&self, dominant: u32, dominated: u32) -> bool {
        let mut wider = self.spans_of(dominant);
        self.spans_of(dominated).iter().all(|span| {
            while wider.first().is_some_and(|first| first.end < span.end) {
                wider = &wider[1..];
            }
            wider.first().is_some_and(|first| first.start <= span.start)
        })
    }

    /// For each set, one that holds all its rows, is as cheap, and has no such *heir* but itself. Of
    /// equal sets the last is the heir, and an empty set has [`DROPPED`].
    ///
    /// A sweep over the rows keeps the sets that hold the current one, and tests a set against
    /// those at its first row. Once it is cancelled, the sets that are left are their own heirs.
    pub(super) fn dominators(
        &self,
        costs: Option<&[Units]>,
        is_cancelled: CancelCheck,
    ) -> Vec<u32> {
        let cost = |column: u32| costs.map_or(0, |costs| costs[column as usize]);
        let weights = self.column_weights();
        let last_row = |column: u32| self.spans_of(column).last().map_or(0, |span| span.end);
        let last_rows: Vec<u32> = self.columns().map(last_row).collect();
        let (mut dominators, mut columns_by_row) = (vec![DROPPED; self.column_count()], Vec::new());
        let beginning = self.spans_by_start();
        for row in 0..self.row_count() as u32 {
            let arrivals = beginning.get(row as usize);
            columns_by_row.extend_from_slice(arrivals);
            let mut is_tidy = false;
            for &(column, _) in arrivals {
                if self.spans_of(column)[0].start != row {
                    continue;
                }
                if columns_by_row.len() > MANY_HOLDERS && is_cancelled() {
                    dominators[column as usize] = column;
                    continue;
                }
                if !std::mem::replace(&mut is_tidy, true) {
                    columns_by_row.retain(|&(_, end)| end > row);
                }
                let rank = |column: u32| (weights[column as usize], -cost(column), column);
                let wider = columns_by_row.iter().find(|&&(other, _)| {
                    last_rows[other as usize] >= last_rows[column as usize]
                        && rank(other) > rank(column)
                        && cost(other) <= cost(column)
                        && self.contains(other, column)
                });
                dominators[column as usize] = wider.map_or(column, |wider| wider.0);
            }
        }
        for column in 0..dominators.len() {
            while dominators[column] != DROPPED
                && dominators[dominators[column] as usize] != dominators[column]
            {
                dominators[column] = dominators[dominators[column] as usize];
            }
        }
        dominators
    }

    /// The same sets without the rows that are covered whenever some other row is. `columns_by_row` has
    /// the sets of each row, and no two rows have the same.
    pub(super) fn without_implied_rows(
        &self,
        columns_by_row: &Lists<u32>,
        is_cancelled: CancelCheck,
    ) -> Self {
        let mut is_kept = vec![true; self.row_count()];
        let mut rarest_first: Vec<usize> = (0..self.row_count()).collect();
        sort_by_integer(&mut rarest_first, |&it| columns_by_row.get(it).len() as i64);
        let mut implied = Vec::new();
        for row in rarest_first {
            let columns = columns_by_row.get(row);
            let (true, Some(&first)) = (is_kept[row], columns.first()) else {
                continue;
            };
            if columns.len() > MANY_HOLDERS && is_cancelled() {
                break;
            }
            let others = self.rows_of(first);
            implied.extend(others.filter(|&other| other != row && is_kept[other]));
            // Sets that are far apart in the list share the fewest rows, so they go first.
            for start in 0..STRIDE {
                for &column in columns.iter().rev().skip(start).step_by(STRIDE) {
                    implied.retain(|&other| self.covers(column, other as u32));
                }
            }
            for other in implied.drain(..) {
                is_kept[other] = false;
            }
        }
        self.with_rows(&is_kept)
    }

    /// For each row, the sets with a span that starts there, and where that span ends.
    fn spans_by_start(&self) -> Lists<(u32, u32)> {
        let entries = self.columns().flat_map(|column| {
            let entry = move |&Span { start, end }: &Span| (start as usize, (column, end));
            self.spans_of(column).iter().map(entry)
        });
        Lists::grouped(self.row_count(), entries)
    }
}

impl MaxCover<'_> {
    /// Whether a solution stays feasible, and serves no less, with `dominant` in place of `dominated`. A branch
    /// that closes `dominant` may then close `dominated` too.
    pub(crate) fn dominates(&self, dominant: u32, dominated: u32) -> bool {
        self.cost(dominant) <= self.cost(dominated)
            && self.capacity_of(dominant) >= self.capacity_of(dominated)
            && self.matrix.contains(dominant, dominated)
            && PresolveRule::BranchOnDominance.is_valid_under(&self.matrix.features)
    }
}
