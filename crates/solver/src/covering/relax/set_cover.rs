//! The linear relaxation of a set covering node, by the primal-dual hybrid gradient that also
//! serves [maximal covering](super::primal_dual). Here the cost is the objective, so that the
//! bounds of components add up.
//!
//! At multipliers `u ≥ 0`, the reduced cost of a column is its cost less the sum of `u` over its
//! rows. No cover costs less than the sum of all `u` plus the negative reduced costs.

use crate::covering::matrix::BitMatrix;
use crate::covering::presolve::Submatrix;
use crate::model::{Lists, Units};

/// The step size of the multipliers, relative to that of the primal values.
const PRIMAL_WEIGHT: f32 = 0.6;
/// A bound is lowered by this share of the sums that it is made of, which is far more than their
/// rounding.
const ROUNDING: f64 = 1e-11;

/// The rows and columns are numbered by their place in the submatrix. Presolve makes no bit matrix
/// of more than a few thousand of either, so 16 bits hold their numbers.
pub(crate) struct SetCoverRelaxation {
    rows: Vec<usize>,
    pub(crate) columns: Vec<usize>,
    rows_by_column: Lists<u16>,
    columns_by_row: Lists<u16>,
    /// The mean cost, in which costs and multipliers are counted.
    mean_cost: f64,
    costs: Vec<f64>,
    multipliers: Vec<f32>,
    primal: Vec<f32>,
}

/// The bound at some multipliers.
pub(crate) struct SetCoverCertificate {
    /// A lower bound on the cost of a cover.
    pub(crate) value: f64,
    /// The reduced cost of each column: how far the bound rises if the column opens, or where it is
    /// negative, if the column closes.
    pub(crate) reduced: Vec<f64>,
}

impl SetCoverCertificate {
    pub(crate) fn bound(&self) -> Units {
        self.value.ceil() as Units
    }
}

fn sum(list: &[u16], amounts: &[f32]) -> f32 {
    list.iter().map(|&at| amounts[usize::from(at)]).sum()
}

impl SetCoverRelaxation {
    pub(crate) fn new(matrix: &BitMatrix, part: &Submatrix) -> Self {
        let (rows, columns): (Vec<usize>, Vec<usize>) =
            (part.rows.items().collect(), part.columns.items().collect());
        let mut places = vec![0; matrix.columns_by_row.len()];
        for (place, &row) in rows.iter().enumerate() {
            places[row] = place as u16;
        }
        let rows_by_column = Lists::build(columns.len(), |column, own| {
            let covered = matrix.rows_by_column[columns[column]].shared(&part.rows);
            own.extend(covered.map(|row| places[row]));
        });
        let total: f64 = matrix.costs.iter().map(|&cost| cost as f64).sum();
        let mean_cost = total.max(1.0) / matrix.costs.len() as f64;
        let cost = |&column: &usize| matrix.costs[column] as f64 / mean_cost;
        Self {
            columns_by_row: rows_by_column.transpose(rows.len(), usize::from, |it| it as u16),
            rows_by_column,
            mean_cost,
            costs: columns.iter().map(cost).collect(),
            multipliers: rows.iter().map(|&row| part.multipliers[row]).collect(),
            primal: columns.iter().map(|&column| part.primal[column]).collect(),
            rows,
            columns,
        }
    }

    /// Leaves the current point in the submatrix, as a warm start.
    pub(crate) fn store(&self, part: &mut Submatrix) {
        for (&row, &multiplier) in self.rows.iter().zip(&self.multipliers) {
            part.multipliers[row] = multiplier;
        }
        for (&column, &primal) in self.columns.iter().zip(&self.primal) {
            part.primal[column] = primal;
        }
    }

    /// Runs one epoch, and returns its work.
    pub(crate) fn advance(&mut self, iterations: u32) -> u64 {
        let (first_multipliers, first_primal) = (self.multipliers.clone(), self.primal.clone());
        let mut extrapolated = self.multipliers.clone();
        for iteration in 1..=iterations {
            // The last step is a plain one, which ends within the ranges.
            let halpern_weight = 1.0 / (iteration + 1) as f32;
            let mix = |next: f32, before: f32, first: f32| {
                if iteration == iterations {
                    next
                } else {
                    (1.0 - halpern_weight) * (2.0 * next - before) + halpern_weight * first
                }
            };
            for (row, multiplier) in self.multipliers.iter_mut().enumerate() {
                let columns = self.columns_by_row.get(row);
                let lack = 1.0 - sum(columns, &self.primal);
                let next = (*multiplier + PRIMAL_WEIGHT * lack / columns.len() as f32).max(0.0);
                extrapolated[row] = 2.0 * next - *multiplier;
                *multiplier = mix(next, *multiplier, first_multipliers[row]);
            }
            for (column, primal) in self.primal.iter_mut().enumerate() {
                let rows = self.rows_by_column.get(column);
                let gain = sum(rows, &extrapolated) - self.costs[column] as f32;
                let next = (*primal + gain / (PRIMAL_WEIGHT * rows.len() as f32)).max(0.0);
                *primal = mix(next, *primal, first_primal[column]);
            }
        }
        let size = 2 * self.rows_by_column.total() + 6 * (self.rows.len() + self.columns.len());
        u64::from(iterations + 6) * size as u64
    }

    /// The Lagrangian bound at the current multipliers. It holds at any multipliers that are not
    /// negative.
    pub(crate) fn certificate(&self) -> SetCoverCertificate {
        let multiplier = |row: usize| f64::from(self.multipliers[row].min(f32::MAX)).max(0.0);
        let reduced = |column: usize| {
            let rows = self.rows_by_column.get(column).iter();
            let total: f64 = rows.map(|&it| multiplier(it.into())).sum();
            (self.costs[column] * (1.0 - ROUNDING) - total * (1.0 + ROUNDING)) * self.mean_cost
        };
        let reduced: Vec<f64> = (0..self.columns.len()).map(reduced).collect();
        let total: f64 = (0..self.rows.len()).map(multiplier).sum();
        let negative: f64 = reduced.iter().map(|it| it.min(0.0)).sum();
        SetCoverCertificate {
            value: total * self.mean_cost * (1.0 - ROUNDING) + negative * (1.0 + ROUNDING),
            reduced,
        }
    }

    /// The score of a branch on a column. It is high if the primal value is fractional and the
    /// column's rows have few other columns, since a decision then sets off reductions.
    pub(crate) fn branching_score(&self, column: usize) -> f64 {
        let primal = f64::from(self.primal[column]).min(1.0);
        let share = |&row: &u16| 1.0 / self.columns_by_row.get(row.into()).len() as f64;
        let rarity: f64 = self.rows_by_column.get(column).iter().map(share).sum();
        (primal * (1.0 - primal) + 1e-6) * rarity.sqrt()
    }

    /// An estimate of the relaxation's optimum, which is not a bound: the cost of the primal
    /// values, plus each row's shortfall times its multiplier.
    pub(crate) fn estimate(&self) -> f64 {
        let spent = self.costs.iter().zip(&self.primal);
        let spent: f64 = spent.map(|(cost, &primal)| cost * f64::from(primal)).sum();
        let short = |row: usize| (1.0 - sum(self.columns_by_row.get(row), &self.primal)).max(0.0);
        let shortfall: f32 = (0..self.rows.len())
            .map(|row| short(row) * self.multipliers[row])
            .sum();
        (spent + f64::from(shortfall)) * self.mean_cost
    }
}
