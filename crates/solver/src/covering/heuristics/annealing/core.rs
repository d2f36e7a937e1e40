//! The core: the subset of columns to which one restart of the annealing is confined.
//!
//! Each column is stored with its rows as bit masks, and with the columns that overlap it most.

use std::cmp::Reverse;

use crate::covering::matrix::{BlockMask, CoverMatrix, DROPPED, block_masks};
use crate::covering::presolve::ReducedMatrix;
use crate::model::{Lists, Units};

/// The number of rows of a column that are sampled to estimate its overlap with other columns.
const SAMPLED_ROWS: usize = 24;

/// A cover matrix restricted to some columns, with equal rows merged.
///
/// The columns are numbered by their position in `columns`. Any *blanks* follow them: empty columns
/// of no cost, which fill the slots that a budget or the site rules leave idle. A *slot* is a
/// position in a solution that holds one open column.
pub(super) struct Core {
    /// The index of each column in the full matrix, in ascending order.
    pub(super) columns: Vec<u32>,
    pub(super) matrix: CoverMatrix,
    /// For each row, the number of rows of the full matrix that were merged into it.
    pub(super) parts: Vec<Units>,
    /// The weight of the heaviest column.
    pub(super) heaviest: Units,
    /// The rows of each column as bit masks, in ascending order of block.
    pub(super) block_masks: Lists<BlockMask>,
    /// For each column, the columns that share the most rows with it, or if there are none, columns
    /// that conflict with it.
    pub(super) neighbours: Lists<u32>,
    pub(super) work: u64,
}

impl Core {
    pub(super) fn new(
        full: &CoverMatrix,
        columns: Vec<u32>,
        neighbour_count: usize,
        blanks: usize,
    ) -> Self {
        let ReducedMatrix {
            mut matrix, row_of, ..
        } = full.restricted(&columns, &[]);
        let (mut neighbours, work) = neighbours(&matrix, neighbour_count, blanks);
        matrix.spans.pad(blanks);
        neighbours.pad(blanks);
        let mut parts = vec![0; matrix.row_count()];
        for row in row_of.into_iter().filter(|&row| row != DROPPED) {
            parts[row as usize] += 1;
        }
        Self {
            block_masks: block_masks(&matrix, |_| true),
            heaviest: matrix.column_weights().into_iter().max().unwrap_or(0),
            work: (work + 40 * full.row_count() + 40 * matrix.spans.total()) as u64,
            columns,
            matrix,
            parts,
            neighbours,
        }
    }

    pub(super) fn is_blank(&self, column: u32) -> bool {
        column as usize >= self.columns.len()
    }

    /// An amount for each column of the core, and 0 for each blank.
    pub(super) fn amounts(&self, of_column: impl Fn(u32) -> Units) -> Vec<Units> {
        let mut amounts: Vec<Units> = self.columns.iter().copied().map(of_column).collect();
        amounts.resize(self.matrix.column_count(), 0);
        amounts
    }

    /// Converts columns of the full matrix to indices in the core, and skips those that it lacks.
    pub(super) fn to_core(&self, columns: &[u32]) -> Vec<u32> {
        let place = |column| self.columns.binary_search(column).ok().map(|at| at as u32);
        columns.iter().filter_map(place).collect()
    }

    /// Converts indices in the core to columns of the full matrix, and skips the blanks.
    pub(super) fn to_full(&self, places: &[u32]) -> Vec<u32> {
        let column = |&place: &u32| self.columns.get(place as usize).copied();
        places.iter().filter_map(column).collect()
    }
}

/// Lists up to `most` neighbours and one of the `blanks` for each column. Also returns the work.
fn neighbours(matrix: &CoverMatrix, most: usize, blanks: usize) -> (Lists<u32>, usize) {
    let rows_by_column = matrix.rows_by_column();
    let columns_by_row = rows_by_column.inverse(matrix.row_count());
    let (mut shared, mut near) = (vec![0_u32; matrix.column_count()], Vec::new());
    let mut work = 8 * rows_by_column.total();
    let neighbours = Lists::build(matrix.column_count(), |column, neighbours| {
        let own = rows_by_column.get(column);
        for &row in own.iter().step_by(own.len().div_ceil(SAMPLED_ROWS).max(1)) {
            for &other in columns_by_row.get(row as usize) {
                if shared[other as usize] == 0 {
                    near.push((Reverse(0), other.abs_diff(column as u32), other));
                }
                shared[other as usize] += 1;
            }
            work += 3 * columns_by_row.get(row as usize).len();
        }
        for (count, _, other) in &mut near {
            count.0 = std::mem::take(&mut shared[*other as usize]);
        }
        near.retain(|entry| entry.2 as usize != column);
        if let Some(rules) = matrix.rules.as_ref().filter(|_| near.is_empty()) {
            let conflicts = rules.conflicts_of(column as u32).map(|it| it as u32);
            near.extend(conflicts.map(|it| (Reverse(0), it.abs_diff(column as u32), it)));
        }
        work += 40 * near.len();
        if near.len() > most {
            near.select_nth_unstable(most);
            near.truncate(most);
        }
        near.sort_unstable();
        neighbours.extend(near.drain(..).map(|entry| entry.2));
        if blanks > 0 {
            neighbours.push((matrix.column_count() + column % blanks) as u32);
        }
    });
    (neighbours, work)
}
