//! Subgradient descent with momentum on the relaxation with whole rows.
//!
//! Every step is taken, whether the bound falls or not, and the steps shrink by a fixed schedule. A
//! child starts at prices that were best for its parent, from which hardly any single step leads
//! down, so a method that waits for one stands still.

use serde::{Deserialize, Serialize};

use super::pricing::{Decisions, Pricer};
use crate::model::Units;
use crate::toolbox::tandem::Choice;
use crate::toolbox::tandem::bound::certificate::Certificate;
use crate::toolbox::tandem::bound::relaxation::within_unit;

/// The length of the first step, and the factor from each to the next: at the root, and below it.
const ROOT_STRIDE: f32 = 0.03;
const ROOT_DECAY: f32 = 0.985;
const CHILD_STRIDE: f32 = 0.05;
const CHILD_DECAY: f32 = 0.965;
/// The weight of the newest subgradient in the direction.
const NOVELTY: f32 = 0.4;
/// A rate moves at least as if it paid this share of all the weight for the budget.
const LEAST_RATE: f32 = 0.1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Descent {
    /// That of each row, and then of each quota.
    prices: Vec<f32>,
    /// That of a budget, and the running average of the share by which that is overspent.
    #[serde(default)]
    rate: f32,
    #[serde(default)]
    overspent: f32,
    /// Running averages: by how much each row is served too often, and how often each set of the
    /// family is chosen.
    excess: Vec<f32>,
    pub(super) usage: Vec<f32>,
    stride: f32,
    decay: f32,
    /// The relaxed solutions that the usage counts for.
    age: f32,
}

/// What an epoch has shown.
pub(super) struct Finding {
    /// At the best prices. Its sets are those of the decisions.
    pub(super) certificate: Certificate,
    /// By how much the bound has fallen.
    pub(super) progress: f64,
    /// The pairs of a row and a set in each relaxed solution, once no set is free.
    pub(super) pairs: Vec<(u32, u32)>,
    pub(super) work: u64,
}

impl Descent {
    pub(super) const STEPS: u32 = 24;

    pub(super) fn new(prices: Vec<f32>, rate: f32, sets: usize) -> Self {
        Self {
            excess: vec![0.0; prices.len()],
            usage: vec![0.0; sets],
            prices,
            rate,
            overspent: 0.0,
            stride: ROOT_STRIDE,
            decay: ROOT_DECAY,
            age: 0.0,
        }
    }

    /// For a child: the steps are long again, and the usage soon forgets.
    pub(super) fn restart(&mut self) {
        (self.stride, self.decay, self.age) = (CHILD_STRIDE, CHILD_DECAY, 5.0);
    }

    pub(super) fn add_quota(&mut self) {
        self.prices.push(0.0);
        self.excess.push(-0.5);
    }

    /// Its size, in pairs of bytes.
    pub(super) fn size(&self) -> usize {
        2 * (2 * self.prices.len() + self.usage.len())
    }

    /// Takes its steps, or fewer once the bound meets `incumbent`.
    pub(super) fn advance(
        &mut self,
        choice: Choice,
        decisions: &Decisions,
        incumbent: Units,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding {
        let (mut pricer, mut pairs) = (Pricer::new(choice, decisions), Vec::new());
        let mut best = pricer.solve(&self.prices, self.rate);
        let first = best.value();
        for _ in 0..Self::STEPS {
            if best.bound() <= incumbent || is_cancelled() {
                break;
            }
            self.move_rate(choice, &pricer);
            self.step(&pricer);
            let certificate = pricer.solve(&self.prices, self.rate);
            if decisions.sets.len() == decisions.open {
                pairs.extend(pricer.pairs());
            }
            if certificate.value() < best.value() {
                best = certificate;
            }
        }
        Finding {
            progress: first - best.value(),
            certificate: best,
            pairs,
            work: pricer.work(),
        }
    }

    /// The rate moves by a share of itself, and can always rise from 0.
    fn move_rate(&mut self, choice: Choice, pricer: &Pricer) {
        let Some(budget) = choice.budget else { return };
        let (limit, chosen) = (budget.limit.max(1) as f32, Vec::from_iter(pricer.chosen()));
        let overspent = (-choice.left_after(&chosen) as f32 / limit).min(1.0);
        self.overspent += NOVELTY * (overspent - self.overspent);
        let even = choice.family.weights.iter().sum::<Units>() as f32 / limit;
        let change = self.stride * self.overspent * (self.rate + LEAST_RATE * even);
        self.rate = (self.rate + change).max(0.0);
    }

    fn step(&mut self, pricer: &Pricer) {
        // Arithmetic on the tiniest floats is slow.
        let flushed = |value: f32| if value.abs() < 1e-9 { 0.0 } else { value };
        for ((price, excess), served) in self
            .prices
            .iter_mut()
            .zip(&mut self.excess)
            .zip(&pricer.service)
        {
            *excess = flushed(*excess + NOVELTY * (served - 1.0 - *excess));
            *price = within_unit(*price - self.stride * *excess);
        }
        self.stride *= self.decay;
        self.age += 1.0;
        let novelty = (1.0 / self.age).max(10.0 / (100.0 + self.age));
        for usage in &mut self.usage {
            *usage = flushed(*usage * (1.0 - novelty));
        }
        for set in pricer.chosen() {
            self.usage[set as usize] += novelty;
        }
    }
}
