//! Subgradient descent with momentum on the [relaxation with single-source demand](super::pricing).
//!
//! Every step is taken, whether the bound falls or not, and the steps shrink by a fixed schedule. A
//! child node starts at the multipliers that were best for its parent, from which hardly any single
//! step leads down, so a method that waited for an improvement would stand still.

use serde::{Deserialize, Serialize};

use super::pricing::Pricer;
use super::primal_dual::within_unit;
use super::{Branchings, Certificate};
use crate::covering::matrix::MaxCover;
use crate::model::Units;
use crate::util::CancelCheck;

/// The size of the first step, and the factor from each step to the next: at the root, and at a
/// child.
const ROOT_STEP_SIZE: f32 = 0.03;
const ROOT_DECAY: f32 = 0.985;
const CHILD_STEP_SIZE: f32 = 0.05;
const CHILD_DECAY: f32 = 0.965;
/// The weight of the newest subgradient in the direction.
const NOVELTY: f32 = 0.4;
/// The budget multiplier moves at least as if it stood at this share of `total weight / budget`.
const LEAST_MOVE: f32 = 0.1;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Subgradient {
    /// The multiplier of each row, and then of each cluster count.
    #[serde(rename = "prices")]
    multipliers: Vec<f32>,
    /// The budget's multiplier, and the running average of the share by which the budget is
    /// overspent.
    #[serde(rename = "rate", default)]
    budget_multiplier: f32,
    #[serde(default)]
    overspent: f32,
    /// Running averages over the relaxed solutions: how much each row is served beyond once, and
    /// how often each column is open.
    excess: Vec<f32>,
    #[serde(rename = "usage")]
    pub(crate) primal: Vec<f32>,
    #[serde(rename = "stride")]
    step_size: f32,
    decay: f32,
    /// The number of relaxed solutions that the average in `primal` counts as.
    age: f32,
}

/// What an epoch of `STEPS` steps has shown.
pub(crate) struct EpochResult {
    /// The bound at the best multipliers. Its columns are numbered by their place in the
    /// branchings.
    pub(crate) certificate: Certificate,
    /// How far the bound has fallen.
    pub(crate) progress: f64,
    /// The row and the column of each assignment in the relaxed solutions, once no column is free.
    pub(crate) pairs: Vec<(u32, u32)>,
    pub(crate) work: u64,
}

impl Subgradient {
    pub(crate) const STEPS: u32 = 24;

    pub(crate) fn new(multipliers: Vec<f32>, budget_multiplier: f32, columns: usize) -> Self {
        Self {
            excess: vec![0.0; multipliers.len()],
            primal: vec![0.0; columns],
            multipliers,
            budget_multiplier,
            step_size: ROOT_STEP_SIZE,
            decay: ROOT_DECAY,
            ..Self::default()
        }
    }

    /// Prepares the descent for a child node: the steps are long again, and the averages soon
    /// forget the parent.
    pub(crate) fn restart(&mut self) {
        (self.step_size, self.decay, self.age) = (CHILD_STEP_SIZE, CHILD_DECAY, 5.0);
    }

    pub(crate) fn add_cluster_count(&mut self, multiplier: f32) {
        self.multipliers.push(multiplier);
        self.excess.push(-0.5);
    }

    /// The memory that the descent takes, in pairs of bytes.
    pub(crate) fn size(&self) -> usize {
        2 * (2 * self.multipliers.len() + self.primal.len())
    }

    /// Runs one epoch. It ends early once the bound is no higher than `incumbent`.
    pub(crate) fn advance(
        &mut self,
        model: MaxCover,
        branchings: &Branchings,
        incumbent: Units,
        is_cancelled: CancelCheck,
    ) -> EpochResult {
        let (mut pricer, mut pairs) = (Pricer::new(model, branchings), Vec::new());
        let mut best = pricer.solve(&self.multipliers, self.budget_multiplier);
        let first = best.value();
        for _ in 0..Self::STEPS {
            if best.bound() <= incumbent || is_cancelled() {
                break;
            }
            self.move_budget_multiplier(model, &pricer);
            self.step(&pricer);
            let certificate = pricer.solve(&self.multipliers, self.budget_multiplier);
            if branchings.columns.len() == branchings.open {
                pairs.extend(pricer.pairs());
            }
            if certificate.value() < best.value() {
                best = certificate;
            }
        }
        EpochResult {
            progress: first - best.value(),
            certificate: best,
            pairs,
            work: pricer.work(),
        }
    }

    /// Moves the budget multiplier by a share of itself, in such a way that it can always rise from
    /// 0.
    fn move_budget_multiplier(&mut self, model: MaxCover, pricer: &Pricer) {
        let Some(budget) = model.budget else { return };
        let (limit, chosen) = (budget.limit.max(1) as f32, Vec::from_iter(pricer.chosen()));
        let overspent = (-model.left_after(&chosen) as f32 / limit).min(1.0);
        self.overspent += NOVELTY * (overspent - self.overspent);
        let even = model.matrix.total_weight() as f32 / limit;
        let change = self.step_size * self.overspent * (self.budget_multiplier + LEAST_MOVE * even);
        self.budget_multiplier = (self.budget_multiplier + change).max(0.0);
    }

    fn step(&mut self, pricer: &Pricer) {
        // Arithmetic on the tiniest floats is slow.
        let flushed = |value: f32| if value.abs() < 1e-9 { 0.0 } else { value };
        let rows = self.multipliers.iter_mut().zip(&mut self.excess);
        for ((multiplier, excess), served) in rows.zip(&pricer.service) {
            *excess = flushed(*excess + NOVELTY * (served - 1.0 - *excess));
            *multiplier = within_unit(*multiplier - self.step_size * *excess);
        }
        self.step_size *= self.decay;
        self.age += 1.0;
        let novelty = (1.0 / self.age).max(10.0 / (100.0 + self.age));
        for primal in &mut self.primal {
            *primal = flushed(*primal * (1.0 - novelty));
        }
        for column in pricer.chosen() {
            self.primal[column as usize] += novelty;
        }
    }
}
