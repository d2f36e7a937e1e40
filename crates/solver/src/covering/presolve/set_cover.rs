//! The presolve at a node of the set covering tree: it applies the rules for full cover until
//! nothing changes, and splits what is left into independent components.

use super::PresolveRule;
use crate::covering::matrix::{BitMatrix, Mask};
use crate::util::{bits, sort_by_integer};

/// The rules that [`Submatrix::reduce`] applies.
pub(super) const NODE_RULES: [PresolveRule; 3] = [
    PresolveRule::DropDominatedColumns,
    PresolveRule::DropImpliedRows,
    PresolveRule::OpenForcedColumns,
];

/// The rows that are still to cover, and the columns that may cover them. It carries the last point
/// of its relaxation as a warm start, with an entry for each row and each column of the full
/// matrix.
#[derive(Clone)]
pub(crate) struct Submatrix {
    pub(crate) rows: Mask,
    pub(crate) columns: Mask,
    pub(crate) multipliers: Vec<f32>,
    pub(crate) primal: Vec<f32>,
}

impl Submatrix {
    pub(crate) fn full(matrix: &BitMatrix) -> Self {
        let (rows, columns) = (matrix.columns_by_row.len(), matrix.rows_by_column.len());
        Self {
            rows: Mask::of(rows, 0..rows),
            columns: Mask::of(columns, 0..columns),
            multipliers: vec![0.0; rows],
            primal: vec![0.0; columns],
        }
    }

    pub(crate) fn open(&mut self, matrix: &BitMatrix, column: usize) {
        self.columns.remove(column);
        self.rows
            .combine(&matrix.rows_by_column[column], |own, held| own & !held);
    }

    /// Drops implied rows and dominated columns, and opens forced columns, until nothing changes.
    /// Returns the opened columns, or None if some row has no column.
    pub(crate) fn reduce(&mut self, matrix: &BitMatrix, work: &mut u64) -> Option<Vec<u32>> {
        let (mut opened, mut size) = (Vec::new(), usize::MAX);
        while self.rows.len() + self.columns.len() < size {
            size = self.rows.len() + self.columns.len();
            *work += self.drop_columns(matrix);
            *work += self.drop_rows(matrix, &mut opened)?;
        }
        Some(opened)
    }

    /// Drops the dominated columns, and returns the work.
    fn drop_columns(&mut self, matrix: &BitMatrix) -> u64 {
        let (mut wider, mut steps) = (self.columns.clone(), 0);
        for column in self.columns.clone().items() {
            wider.0.copy_from_slice(&self.columns.0);
            wider.remove(column);
            let mut is_empty = true;
            for row in matrix.rows_by_column[column].shared(&self.rows) {
                wider.combine(&matrix.columns_by_row[row], |a, b| a & b);
                (is_empty, steps) = (false, steps + 1);
            }
            let dominator = wider
                .items()
                .find(|&it| matrix.costs[it] <= matrix.costs[column]);
            if let Some(dominator) = dominator.filter(|_| !is_empty) {
                self.primal[dominator] += self.primal[column];
            }
            if is_empty || dominator.is_some() {
                self.columns.remove(column);
            }
            steps += 5;
        }
        steps * (4 + wider.0.len() as u64 / 2)
    }

    /// Drops the implied rows and opens the forced columns. Returns the work, or None if some row
    /// has no column.
    fn drop_rows(&mut self, matrix: &BitMatrix, opened: &mut Vec<u32>) -> Option<u64> {
        let (mut implied, mut steps) = (self.rows.clone(), 0);
        for row in self.rows.clone().items() {
            if !self.rows.has(row) {
                continue;
            }
            implied.0.copy_from_slice(&self.rows.0);
            implied.remove(row);
            let (mut count, mut last) = (0, None);
            for column in matrix.columns_by_row[row].shared(&self.columns) {
                implied.combine(&matrix.rows_by_column[column], |a, b| a & b);
                (count, last) = (count + 1, Some(column));
            }
            let last = last?;
            for other in implied.items() {
                self.multipliers[row] += self.multipliers[other];
                self.rows.remove(other);
            }
            if count == 1 {
                self.open(matrix, last);
                opened.push(last as u32);
            }
            steps += 5 + count;
        }
        Some(steps * (4 + implied.0.len() as u64 / 2))
    }

    /// The connected components, which share no column, the smallest first.
    pub(crate) fn components(&self, matrix: &BitMatrix) -> Vec<Self> {
        let (mut rest, mut components) = (self.clone(), Vec::new());
        while let Some(first) = bits::first(&rest.rows.0) {
            let (mut component, mut queue) = (rest.clone(), vec![first]);
            rest.rows.remove(first);
            while let Some(row) = queue.pop() {
                for column in matrix.columns_by_row[row]
                    .shared(&rest.columns)
                    .collect::<Vec<_>>()
                {
                    queue.extend(matrix.rows_by_column[column].shared(&rest.rows));
                    rest.open(matrix, column);
                }
            }
            component.rows.combine(&rest.rows, |own, left| own & !left);
            component
                .columns
                .combine(&rest.columns, |own, left| own & !left);
            components.push(component);
        }
        sort_by_integer(&mut components, |component| component.rows.len() as i64);
        components
    }
}
