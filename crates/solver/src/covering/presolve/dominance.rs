//! Dominance between columns, and between rows. Without a capacity, a column is never needed if
//! another column covers all of its rows and costs no more. Where every row must be covered, a row
//! is implied by another row whose columns all cover it.

use super::PresolveRule;
use crate::covering::matrix::{CoverMatrix, DROPPED, MaxCover, Span};
use crate::model::{Lists, Units};
use crate::util::{CancelCheck, sort_by_integer};

/// The columns of a row are tried in an order that skips this many places at a time.
const STRIDE: usize = 16;
/// A test against this many columns takes far longer than a look at the clock.
const MANY_COLUMNS: usize = 500;

impl CoverMatrix {
    /// Whether `dominant` covers every row of `dominated`.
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

    /// For each column, an undominated column that covers all of its rows and costs no more. An
    /// undominated column has itself, and an empty column has [`DROPPED`]. Of equal columns, the
    /// last dominates.
    ///
    /// A sweep over the rows keeps the columns that cover the current row, and tests each column
    /// against those at its first row. After a cancellation, the columns that are left count as
    /// undominated.
    pub(super) fn dominators(
        &self,
        costs: Option<&[Units]>,
        is_cancelled: CancelCheck,
    ) -> Vec<u32> {
        let cost = |column: u32| costs.map_or(0, |costs| costs[column as usize]);
        let weights = self.column_weights();
        let last_row = |column: u32| self.spans_of(column).last().map_or(0, |span| span.end);
        let last_rows: Vec<u32> = self.columns().map(last_row).collect();
        let (mut dominators, mut current) = (vec![DROPPED; self.column_count()], Vec::new());
        let beginning = self.spans_by_start();
        for row in 0..self.row_count() as u32 {
            let arrivals = beginning.get(row as usize);
            current.extend_from_slice(arrivals);
            let mut is_current = false;
            for &(column, _) in arrivals {
                if self.spans_of(column)[0].start != row {
                    continue;
                }
                if current.len() > MANY_COLUMNS && is_cancelled() {
                    dominators[column as usize] = column;
                    continue;
                }
                if !std::mem::replace(&mut is_current, true) {
                    current.retain(|&(_, end)| end > row);
                }
                let rank = |column: u32| (weights[column as usize], -cost(column), column);
                let wider = current.iter().find(|&&(other, _)| {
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

    /// The matrix of some rows whose cover implies that of all rows that a column covers.
    pub(crate) fn essential_rows(&self) -> Self {
        let merged = self.restricted(&Vec::from_iter(self.columns()), &[]).matrix;
        merged.without_implied_rows(&merged.columns_by_row(), &mut || false)
    }

    /// The matrix without the rows that are covered whenever some other row is. No two rows may
    /// have the same columns.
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
            if columns.len() > MANY_COLUMNS && is_cancelled() {
                break;
            }
            let others = self.rows_of(first);
            implied.extend(others.filter(|&other| other != row && is_kept[other]));
            // Columns that are far apart in the list share the fewest rows, so they go first.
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

    /// For each row, the columns that have a span which starts there, each with the end of that
    /// span.
    fn spans_by_start(&self) -> Lists<(u32, u32)> {
        let entries = self.columns().flat_map(|column| {
            let entry = move |&Span { start, end }: &Span| (start as usize, (column, end));
            self.spans_of(column).iter().map(entry)
        });
        Lists::grouped(self.row_count(), entries)
    }
}

impl MaxCover<'_> {
    /// Whether a solution stays feasible, and serves no less, with `dominant` in place of
    /// `dominated`. A branch that closes `dominant` may then close `dominated` too. A column
    /// dominates itself under any features, and the trees rely on that.
    pub(crate) fn dominates(&self, dominant: u32, dominated: u32) -> bool {
        let does_as_well = self.cost(dominant) <= self.cost(dominated)
            && self.capacity_of(dominant) >= self.capacity_of(dominated)
            && self.matrix.contains(dominant, dominated);
        let is_valid = || PresolveRule::BranchOnDominance.is_valid_under(&self.matrix.features);
        dominant == dominated || (does_as_well && is_valid())
    }
}
