//! The linear relaxation of a [`MaxCover`], solved as a saddle point of its Lagrangian.
//!
//! Each row has a multiplier `λ`, and each column a primal value `y`, both from 0 to 1. A
//! multiplier falls while its row is served more than once, and `y` moves to the columns with the
//! highest profits. This is the primal-dual hybrid gradient of Chambolle and Pock (2011) with their
//! diagonal step sizes, and with reflection, Halpern's anchor and restarts (Lu and Yang 2024). No
//! step is accepted or refused as a whole, so a large map takes no more iterations than a small
//! one.
//!
//! The method works in floats, and proves nothing. A [`Certificate`](super::Certificate) turns any
//! multipliers into a bound.

use serde::{Deserialize, Serialize};

use super::site_counts::SiteCounts;
use crate::covering::matrix::{BLOCK, CoverMatrix, MaxCover};

/// A primal value of 1, in the fixed point in which primal values are added up along the rows.
pub(super) const PRIMAL_ONE: f32 = (1 << 20) as f32;

/// A point of the method.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct PrimalDual {
    /// `λ` for each row.
    #[serde(rename = "prices")]
    pub(crate) multipliers: Vec<f32>,
    /// `y` for each column.
    #[serde(rename = "usage")]
    pub(crate) primal: Vec<f32>,
    /// The multiplier of the limit of `p` columns: the profit that a column needs in order to open.
    #[serde(rename = "threshold")]
    pub(crate) count_multiplier: f32,
    /// The further profit that a column needs for each unit of its cost.
    #[serde(rename = "rate", default)]
    pub(crate) budget_multiplier: f32,
    #[serde(rename = "saturation")]
    pub(super) split_demand: SplitDemand,
    pub(crate) iterations: u32,
    #[serde(default)]
    pub(crate) site_counts: SiteCounts,
}

impl PrimalDual {
    pub(crate) fn new(model: MaxCover) -> Self {
        let (rows, columns) = (model.matrix.row_count(), model.matrix.column_count());
        let mut primal = model.p as f32 / columns as f32;
        if let Some(budget) = model.budget {
            let all: f32 = budget.costs.iter().map(|&cost| cost as f32).sum();
            primal = primal.min(budget.limit as f32 / all.max(1.0));
        }
        Self::at(vec![0.5; rows], vec![primal; columns], 0.0)
    }

    pub(crate) fn at(multipliers: Vec<f32>, primal: Vec<f32>, count_multiplier: f32) -> Self {
        Self {
            multipliers,
            primal,
            count_multiplier,
            ..Self::default()
        }
    }

    /// The weight that the primal values cover without a capacity, less the penalty for breaking
    /// the site rules. The optimum of the relaxation is no less, or under site rules not much less.
    pub(crate) fn covered(&self, matrix: &CoverMatrix) -> f64 {
        let mut changes = vec![0; matrix.row_count() + 1];
        for (column, &primal) in matrix.columns().zip(&self.primal) {
            if primal > 0.0 {
                matrix.add(column, (primal * PRIMAL_ONE).round() as i64, &mut changes);
            }
        }
        let (mut service, mut covered) = (0, 0.0);
        let one = PRIMAL_ONE as i64;
        for (row, (&weight, change)) in matrix.weights.iter().zip(changes).enumerate() {
            service += change;
            covered += match &matrix.repeats {
                None => weight as f64 * service.min(one) as f64,
                Some(repeats) => {
                    let (whole, part) = ((service / one) as usize, (service % one) as f64);
                    repeats.value(row, whole) as f64 * one as f64
                        + repeats.gain(row, whole) as f64 * part
                }
            };
        }
        covered / f64::from(PRIMAL_ONE) - self.site_counts.penalty(&self.primal)
    }
}

/// Clamps to the range from 0 to 1. Unlike `f32::clamp`, this is two instructions, and turns NaN
/// into 0.
#[inline]
pub(crate) fn within_unit(value: f32) -> f32 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < 1.0 { value } else { 1.0 }
}

/// The state that capacities add to the point; see [`split_demand`](super::split_demand).
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct SplitDemand {
    /// The running average of each row's multiplier.
    pub(super) averages: Vec<[f32; BLOCK]>,
    /// For each column, the average multiplier from which it takes a row in full. It is 0 if the
    /// column is not full.
    pub(super) cutoffs: Vec<f32>,
}

impl SplitDemand {
    pub(super) fn is_full(&self, column: u32) -> bool {
        self.cutoffs[column as usize] > 0.0
    }
}
