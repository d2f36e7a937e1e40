//! The linear relaxation of a [`Choice`], as a saddle point of its Lagrangian.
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

use super::certificate::Certificate;
use super::epoch::{Epoch, FULL_USAGE};
use super::saturation::Saturation;
use crate::toolbox::family::Family;
use crate::toolbox::tandem::Choice;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Relaxation {
    pub(crate) prices: Vec<f32>,
    pub(crate) usage: Vec<f32>,
    /// What a set must earn to be used.
    pub(crate) threshold: f32,
    /// What it must earn beyond that for each unit of its cost.
    #[serde(default)]
    pub(crate) rate: f32,
    pub(super) saturation: Saturation,
    pub(crate) iterations: u32,
}

impl Relaxation {
    pub(crate) fn new(choice: Choice) -> Self {
        let (rows, sets) = (choice.family.row_count(), choice.family.set_count());
        let mut usage = choice.picks as f32 / sets as f32;
        if let Some(budget) = choice.budget {
            let all: f32 = budget.costs.iter().map(|&cost| cost as f32).sum();
            usage = usage.min(budget.limit as f32 / all.max(1.0));
        }
        Self::at(vec![0.5; rows], vec![usage; sets], 0.0)
    }

    pub(crate) fn at(prices: Vec<f32>, usage: Vec<f32>, threshold: f32) -> Self {
        Self {
            prices,
            usage,
            threshold,
            rate: 0.0,
            saturation: Saturation::default(),
            iterations: 0,
        }
    }

    /// Runs from one restart to the next, and returns the work.
    pub(crate) fn advance(
        &mut self,
        choice: Choice,
        iterations: u32,
        balance: f32,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> u64 {
        let mut epoch = Epoch::new(choice, self, balance);
        for iteration in 1..=iterations {
            let is_last = iteration == iterations || is_cancelled();
            // The last step is a plain one, which ends within the ranges.
            let pull = (!is_last).then(|| 1.0 / (iteration + 1) as f32);
            epoch.iterate(self, pull, iteration);
            self.iterations += 1;
            if is_last {
                break;
            }
        }
        epoch.work()
    }

    pub(crate) fn certificate(&self, choice: Choice) -> Certificate {
        Certificate::new(choice, &self.prices, self.threshold.into())
    }

    /// What the usage covers, without a capacity. The relaxation's optimum is no less.
    pub(crate) fn covered(&self, family: &Family) -> f64 {
        let mut changes = vec![0; family.row_count() + 1];
        for (set, &usage) in family.sets().zip(&self.usage) {
            if usage > 0.0 {
                family.add(set, (usage * FULL_USAGE).round() as i64, &mut changes);
            }
        }
        let (mut service, mut covered) = (0, 0.0);
        for (&weight, change) in family.weights.iter().zip(changes) {
            service += change;
            covered += weight as f64 * service.min(FULL_USAGE as i64) as f64;
        }
        covered / f64::from(FULL_USAGE)
    }
}

/// Unlike `f32::clamp`, this is two instructions, and makes 0 of what is not a number.
#[inline]
pub(crate) fn within_unit(value: f32) -> f32 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < 1.0 { value } else { 1.0 }
}
