//! Subgradient descent with momentum on the relaxation with whole rows.
//!
//! Every step is taken, whether the bound falls or not, and the steps shrink by a fixed schedule. A
//! child starts at prices that were best for its parent, from which hardly any single step leads
//! down, so a method that waits for one stands still.

use serde::{Deserialize, Serialize};

use super::pricing::Pricer;
use super::primal_dual::within_unit;
use super::{Branchings, Certificate};
use crate::covering::matrix::MaxCover;
use crate::model::Units;
use crate::util::CancelCheck;

/// The length of the first step, and the factor from each to the next: at the root, and below it.
const ROOT_STEP_SIZE: f32 = 0.03;
const ROOT_DECAY: f32 = 0.985;
const CHILD_STEP_SIZE: f32 = 0.05;
const CHILD_DECAY: f32 = 0.965;
/// The weight of the newest subgradient in the direction.
const NOVELTY: f32 = 0.4;
/// A rate moves at least as if it paid this share of all the weight for the budget.
const LEAST_MOVE: f32 = 0.1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Subgradient {
    /// That of each row, and then of each quota.
    #[serde(rename = "prices")]
    multipliers: Vec<f32>,
    /// That of a budget, and the running average of the share by which that is overspent.
    #[serde(rename = "rate", default)]
    budget_multiplier: f32,
    #[serde(default)]
    overspent: f32,
    /// Running averages: by how much each row is served too often, and how often each set of the
    /// family is chosen.
    excess: Vec<f32>,
    #[serde(rename = "usage")]
    pub(crate) primal: Vec<f32>,
    #[serde(rename = "stride")]
    step_size: f32,
    decay: f32,
    /// The relaxed solutions that the usage counts for.
    age: f32,
}

/// What an epoch has shown.
pub(crate) struct EpochResult {
    /// At the best prices. Its sets are those of the decisions.
    pub(crate) certificate: Certificate,
    /// By how much the bound has fallen.
    pub(crate) progress: f64,
    /// The pairs of a row and a set in each relaxed solution, once no set is free.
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
            overspent: 0.0,
            step_size: ROOT_STEP_SIZE,
            decay: ROOT_DECAY,
            age: 0.0,
        }
    }

    /// For a child: the steps are long again, and the usage soon forgets.
    pub(crate) fn restart(&mut self) {
        (self.step_size, self.decay, self.age) = (CHILD_STEP_SIZE, CHILD_DECAY, 5.0);
    }

    pub(crate) fn add_cluster_count(&mut self) {
        self.multipliers.push(0.0);
        self.excess.push(-0.5);
    }

    /// Its size, in pairs of bytes.
    pub(crate) fn size(&self) -> usize {
        2 * (2 * self.multipliers.len() + self.primal.len())
    }

    /// Takes its steps, or fewer once the bound meets `incumbent`.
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

    /// The rate moves by a share of itself, and can always rise from 0.
    fn move_budget_multiplier(&mut self, model: MaxCover, pricer: &Pricer) {
        let Some(budget) = model.budget else { return };
        let (limit, chosen) = (budget.limit.max(1) as f32, Vec::from_iter(pricer.chosen()));
        let overspent = (-model.left_after(&chosen) as f32 / limit).min(1.0);
        self.overspent += NOVELTY * (overspent - self.overspent);
        let even = model.matrix.weights.iter().sum::<Units>() as f32 / limit;
        let change = self.step_size * self.overspent * (self.budget_multiplier + LEAST_MOVE * even);
        self.budget_multiplier = (self.budget_multiplier + change).max(0.0);
    }

    fn step(&mut self, pricer: &Pricer) {
        // Arithmetic on the tiniest floats is slow.
        let flushed = |value: f32| if value.abs() < 1e-9 { 0.0 } else { value };
        for ((multiplier, excess), served) in self
            .multipliers
            .iter_mut()
            .zip(&mut self.excess)
            .zip(&pricer.service)
        {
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
