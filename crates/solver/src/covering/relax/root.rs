//! The root relaxation: the primal-dual method on the whole model. It gives the first bound, the
//! multipliers that a tree starts from, and the primal values and reduced costs that guide the
//! heuristics.

use serde::{Deserialize, Serialize};

use super::PrimalDual;
use crate::covering::matrix::MaxCover;
use crate::model::Units;
use crate::util::CancelCheck;

/// The iterations of the first epoch, and of the longest.
const FIRST_EPOCH: u32 = 8;
const LONGEST_EPOCH: u32 = 40;
/// The primal weight at the first iteration, and its least value, which it reaches after some
/// hundred iterations.
const FIRST_PRIMAL_WEIGHT: f32 = 2.0;
const LEAST_PRIMAL_WEIGHT: f32 = 0.7;
/// The iterations after which the primal values are good enough to guide the heuristics.
const WARM_UP_ITERATIONS: u32 = 50;
/// The root has *settled* once an epoch closes no more than this share of the gap.
const SETTLED_FALL: f64 = 0.02;
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct RootRelaxation {
    pub(crate) relaxation: PrimalDual,
    pub(crate) bound: Units,
    /// The reduced cost of each column.
    #[serde(rename = "costs")]
    pub(crate) reduced_costs: Vec<f32>,
    /// How far the bound has fallen in the last epoch, and in the one before.
    falls: [Units; 2],
    pub(crate) work: u64,
}

impl RootRelaxation {
    pub(crate) fn new(model: MaxCover) -> Self {
        Self {
            relaxation: PrimalDual::new(model),
            bound: model.matrix.total_weight(),
            ..Self::default()
        }
    }

    /// Runs one epoch, and updates the bound. Early epochs are short and move the multipliers fast,
    /// since the multipliers are then far from their best.
    pub(crate) fn advance(&mut self, model: MaxCover, is_cancelled: CancelCheck) {
        let done = self.relaxation.iterations;
        let length = (FIRST_EPOCH + done / 3).min(LONGEST_EPOCH);
        let weight = (FIRST_PRIMAL_WEIGHT / (1.0 + done as f32 / 100.0)).max(LEAST_PRIMAL_WEIGHT);
        self.work += self.relaxation.advance(model, length, weight, is_cancelled);
        let certificate = self.relaxation.certificate(model);
        self.work += 2 * certificate.work;
        let bound = self.bound.min(certificate.bound());
        self.falls = [self.bound - bound, self.falls[0]];
        self.bound = bound;
        let reduced_cost = |column| certificate.reduced_cost(column) as f32;
        self.reduced_costs = model.matrix.columns().map(reduced_cost).collect();
    }

    /// Whether the primal values are good enough to guide the heuristics.
    pub(crate) fn has_warmed_up(&self) -> bool {
        self.relaxation.iterations >= WARM_UP_ITERATIONS
    }

    /// Whether more epochs would close little of the gap to `incumbent`. A gap above 1% counts as
    /// 1%, since the heuristics will narrow it.
    pub(crate) fn is_settled(&self, incumbent: Units) -> bool {
        let gap = (self.bound - incumbent).min(self.bound / 100);
        self.has_warmed_up() && self.last_fall() as f64 <= SETTLED_FALL * gap as f64
    }

    /// About how far an epoch now lowers the bound.
    pub(crate) fn last_fall(&self) -> Units {
        self.falls[0].max(self.falls[1] / 3)
    }
}
