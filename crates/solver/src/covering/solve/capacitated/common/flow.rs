//! The flow heuristic of the solver for one common capacity. It anneals the sites with split
//! demand, and packs whole customers into each new best solution.

use serde::{Deserialize, Serialize};

use crate::covering::heuristics::{Assignment, Restarts, greedy};
use crate::covering::matrix::Selection;
use crate::covering::relax::RootRelaxation;
use crate::covering::schedule::charge;
use crate::covering::solve::capacitated::{EVEN_LOSS, MOST_FLOW_SHARE, PACKING_SHARE};
use crate::covering::solve::maximal::MaximalCovering;
use crate::engine::Run;
use crate::model::Units;

/// The least work of this heuristic, for each unit of the refill heuristic's work.
const LEAST_FLOW_SHARE: f64 = 0.05;
/// Packing ends after `IDLE_PASSES` passes in a row that each gain less than one in
/// `NEGLIGIBLE_PARTS` of the flow.
const IDLE_PASSES: u32 = 4;
const NEGLIGIBLE_PARTS: Units = 100_000;
/// The share of the packing's loss that the refill heuristic may win back.
const RECOVERABLE: f64 = 0.3;

#[derive(Serialize, Deserialize)]
pub(super) struct FlowHeuristic {
    #[serde(rename = "episodes")]
    restarts: Restarts,
    /// The best solution of the annealing, with what it serves of split demand.
    best: Selection,
    /// What the last solution that was packed serves of split demand, and the share of that which
    /// packing lost.
    last_packed: Units,
    loss: f64,
    /// The solution that is being packed, and the number of passes in a row that have gained
    /// nothing.
    packing: Option<(Assignment, u32)>,
    packing_work: u64,
}

impl FlowHeuristic {
    pub(super) fn new(problem: &MaximalCovering, run: &mut Run) -> Self {
        let (best, matrix) = (greedy(problem.split()), &problem.incidence().matrix);
        let mut assignment = Assignment::empty(matrix, best.columns.clone());
        assignment.pass(problem.single_source(), run.rng());
        problem.offer(&assignment, run);
        Self {
            restarts: Restarts::on_flow(),
            last_packed: best.served,
            best,
            loss: 0.0,
            packing: Some((assignment, 0)),
            packing_work: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.restarts.work + self.packing_work
    }

    pub(super) fn is_packing(&self) -> bool {
        self.packing.is_some()
    }

    /// Whether this heuristic takes the next step from one that has done `other_work`. Its share of
    /// the work falls as packing loses more, and ends once the flow has met the bound.
    pub(super) fn is_due(&self, problem: &MaximalCovering, other_work: u64, run: &Run) -> bool {
        let can_gain = problem.in_units(self.best.served) < run.bound() && has_choice(problem);
        let share = (EVEN_LOSS / self.loss).clamp(LEAST_FLOW_SHARE, MOST_FLOW_SHARE);
        self.is_packing() || can_gain && (self.work() as f64) < share * other_work as f64
    }

    /// Takes a step of annealing, or a pass of packing. Returns a packed solution if the refill
    /// heuristic might raise it above the incumbent.
    pub(super) fn step(
        &mut self,
        problem: &MaximalCovering,
        root: &RootRelaxation,
        run: &mut Run,
    ) -> Option<Assignment> {
        if let Some((assignment, idle)) = self.packing.take() {
            return self.pack(problem, assignment, idle, run);
        }
        let matrix = &problem.incidence().matrix;
        if !has_choice(problem) {
            let unpacked = Assignment::empty(matrix, self.best.columns.clone());
            return self.pack(problem, unpacked, 0, run);
        }
        let before = self.restarts.work;
        let ended = (self.restarts).step(problem.split(), root, &mut self.best, run.rng());
        charge(self.restarts.work - before, run);
        let is_cheap = (self.packing_work as f64) < PACKING_SHARE * self.restarts.work as f64;
        if self.best.served > self.last_packed && (ended.is_some() || is_cheap) {
            self.last_packed = self.best.served;
            self.packing = Some((Assignment::empty(matrix, self.best.columns.clone()), 0));
        }
        None
    }

    fn pack(
        &mut self,
        problem: &MaximalCovering,
        mut assignment: Assignment,
        idle: u32,
        run: &mut Run,
    ) -> Option<Assignment> {
        let before = assignment.served();
        let work = assignment.pass(problem.single_source(), run.rng());
        self.packing_work += work;
        if charge(work, run) {
            problem.offer(&assignment, run);
        }
        let (served, split_served) = (assignment.served(), self.last_packed);
        let idle = if served - before > split_served / NEGLIGIBLE_PARTS {
            0
        } else {
            idle + 1
        };
        if idle < IDLE_PASSES {
            self.packing = Some((assignment, idle));
            return None;
        }
        self.loss = (split_served - served).max(0) as f64 / split_served.max(1) as f64;
        let repaired = served as f64 + RECOVERABLE * self.loss * split_served as f64;
        (repaired >= problem.incumbent(run) as f64).then_some(assignment)
    }
}

/// Whether there is more than one way to choose the sites.
fn has_choice(problem: &MaximalCovering) -> bool {
    let (p, incidence) = (problem.covering.facilities, problem.incidence());
    incidence.existing.len() < p && p < incidence.sites.len()
}
