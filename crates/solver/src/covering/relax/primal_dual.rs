//! The linear relaxation of a [`MaxCover`], as a saddle point of its Lagrangian.
//!
//! Each row has a *price*, a share of its weight that it pays to every chosen set which serves it.
//! Each set has a *usage* from 0 to 1. Prices fall where rows are served more than once, and usage
//! moves to the sets that earn most. That is the primal-dual hybrid gradient (Chambolle and Pock
//! 2011), with their diagonal step sizes, and with reflection, Halpern's anchor and restarts (Lu
//! and Yang 2024). No step is accepted or refused as a whole, so a large map takes no more
//! iterations than a small one.
//!
//! All this is in floats and proves nothing. A [`Certificate`] turns any prices into a bound.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::{BLOCK, CoverMatrix, MaxCover};

/// A usage of 1, in the fixed point in which usages are added up along the rows.
pub(super) const PRIMAL_ONE: f32 = (1 << 20) as f32;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PrimalDual {
    #[serde(rename = "prices")]
    pub(crate) multipliers: Vec<f32>,
    #[serde(rename = "usage")]
    pub(crate) primal: Vec<f32>,
    /// What a set must earn to be used.
    #[serde(rename = "threshold")]
    pub(crate) count_multiplier: f32,
    /// What it must earn beyond that for each unit of its cost.
    #[serde(rename = "rate", default)]
    pub(crate) budget_multiplier: f32,
    #[serde(rename = "saturation")]
    pub(super) split_demand: SplitDemand,
    pub(crate) iterations: u32,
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
            budget_multiplier: 0.0,
            split_demand: SplitDemand::default(),
            iterations: 0,
        }
    }

    /// What the usage covers, without a capacity. The relaxation's optimum is no less.
    pub(crate) fn covered(&self, matrix: &CoverMatrix) -> f64 {
        let mut changes = vec![0; matrix.row_count() + 1];
        for (column, &primal) in matrix.columns().zip(&self.primal) {
            if primal > 0.0 {
                matrix.add(column, (primal * PRIMAL_ONE).round() as i64, &mut changes);
            }
        }
        let (mut service, mut covered) = (0, 0.0);
        for (&weight, change) in matrix.weights.iter().zip(changes) {
            service += change;
            covered += weight as f64 * service.min(PRIMAL_ONE as i64) as f64;
        }
        covered / f64::from(PRIMAL_ONE)
    }
}

/// Unlike `f32::clamp`, this is two instructions, and makes 0 of what is not a number.
#[inline]
pub(crate) fn within_unit(value: f32) -> f32 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < 1.0 { value } else { 1.0 }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct SplitDemand {
    /// For each row, the running average of its price.
    pub(super) averages: Vec<[f32; BLOCK]>,
    /// For each set, the average from which it takes a row whole; 0 if it is not full.
    pub(super) cutoffs: Vec<f32>,
}

impl SplitDemand {
    pub(super) fn is_full(&self, column: u32) -> bool {
        self.cutoffs[column as usize] > 0.0
    }
}
