//! The relaxation of the whole problem: its bound, and its advice to the search.

use serde::{Deserialize, Serialize};

use super::relaxation::Relaxation;
use crate::model::Units;
use crate::toolbox::tandem::Choice;

/// The iterations of the first epoch, and of the longest.
const FIRST_EPOCH: u32 = 8;
const LONGEST_EPOCH: u32 = 40;
/// The step of the prices over that of the usage: at first, and after some hundred iterations.
const FIRST_BALANCE: f32 = 2.0;
const LEAST_BALANCE: f32 = 0.7;
/// The iterations after which its usage is worth following.
const ADVICE_ITERATIONS: u32 = 50;
/// It has settled once an epoch closes no more than this share of the gap.
const SETTLED_FALL: f64 = 0.02;
/// Its work for each unit of the search's: while it may yet give a quick proof, after that, and
/// once it has settled.
const EARLY_WORK: u64 = 40_000_000;
const EARLY_SHARE: f64 = 2.0;
const LATE_SHARE: f64 = 0.35;
const SETTLED_SHARE: f64 = 0.03;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Root {
    pub(crate) relaxation: Relaxation,
    pub(crate) bound: Units,
    /// The reduced cost of each set.
    pub(crate) costs: Vec<f32>,
    /// How far the bound has fallen in the last epoch, and in the one before.
    falls: [Units; 2],
    pub(crate) work: u64,
}

impl Root {
    pub(crate) fn new(choice: Choice) -> Self {
        let bound = choice.family.weights.iter().sum();
        Self {
            relaxation: Relaxation::new(choice),
            bound,
            costs: Vec::new(),
            falls: [0; 2],
            work: 0,
        }
    }

    /// One epoch. They start short and with bold prices, which are then far from their best.
    pub(crate) fn advance(&mut self, choice: Choice, is_cancelled: &mut dyn FnMut() -> bool) {
        let done = self.relaxation.iterations;
        let length = (FIRST_EPOCH + done / 3).min(LONGEST_EPOCH);
        let balance = (FIRST_BALANCE / (1.0 + done as f32 / 100.0)).max(LEAST_BALANCE);
        self.work += self
            .relaxation
            .advance(choice, length, balance, is_cancelled);
        let certificate = self.relaxation.certificate(choice);
        self.work += 2 * certificate.work;
        let bound = self.bound.min(certificate.bound());
        self.falls = [self.bound - bound, self.falls[0]];
        self.bound = bound;
        self.costs = choice
            .family
            .sets()
            .map(|set| certificate.cost_of(set) as f32)
            .collect();
    }

    /// Whether its usage is worth following.
    pub(crate) fn has_advice(&self) -> bool {
        self.relaxation.iterations >= ADVICE_ITERATIONS
    }

    /// Whether to take a turn from a search that has done `search_work`. A settled root goes on
    /// slowly, for the sake of its advice.
    pub(crate) fn is_due(&self, incumbent: Units, search_work: u64) -> bool {
        let share = if self.is_settled(incumbent) {
            SETTLED_SHARE
        } else if self.work < EARLY_WORK {
            EARLY_SHARE
        } else {
            LATE_SHARE
        };
        !self.has_advice() || (self.work as f64) < share * search_work as f64
    }

    /// Whether more epochs would close little of the gap to `incumbent`. A gap above 1% counts as
    /// that, since the search will narrow it.
    pub(crate) fn is_settled(&self, incumbent: Units) -> bool {
        let gap = (self.bound - incumbent).min(self.bound / 100);
        self.has_advice() && self.last_fall() as f64 <= SETTLED_FALL * gap as f64
    }

    /// About how far an epoch now lowers the bound.
    pub(crate) fn last_fall(&self) -> Units {
        self.falls[0].max(self.falls[1] / 3)
    }
}
