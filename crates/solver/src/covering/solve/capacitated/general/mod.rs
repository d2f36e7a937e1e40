//! The solver for any capacities, a budget and site rules.
//!
//! The [schedule](crate::covering::schedule) shares the work between the root relaxation, the
//! single-source tree and two heuristics. The [`flow`] heuristic places the sites with split
//! demand, and then packs whole customers. [`Relocation`] keeps customers whole throughout, and
//! gets more work the more demand the packing loses.

mod flow;

use serde::{Deserialize, Serialize};

use self::flow::Packing;
use super::{EVEN_LOSS, MOST_FLOW_SHARE};
use crate::covering::branch::{BranchAndBound, SingleSourceTree};
use crate::covering::heuristics::{Assignment, Relocation, Restarts, greedy_from};
use crate::covering::matrix::{MaxCover, Selection, SiteLimits};
use crate::covering::presolve::CapacitatedModel;
use crate::covering::relax::RootRelaxation;
use crate::covering::schedule::{PROMISING_SHARE, Phase, Schedule};
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// The least work of the annealing on the flow, for each unit of the relocation's work.
const LEAST_FLOW_SHARE: f64 = 0.1;
/// The flow heuristic's share where every row must be served, since the packing's loss then says
/// little.
const SERVE_ALL_FLOW_SHARE: f64 = 3.0;
/// The work of a tree that will not end, for each unit of the heuristics' work.
const UNPROMISING_SHARE: f64 = 0.3;
/// With more pairs in range than this, listing them costs more than relocation gains.
const MAX_RELOCATION_PAIRS: usize = 10_000_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct GeneralCapacitySolver {
    limits: SiteLimits,
    pub(crate) best: Assignment,
    pub(crate) bound: Units,
    root: RootRelaxation,
    tree: Option<SingleSourceTree>,
    /// Whether the solver may start a tree.
    #[serde(rename = "branches")]
    pub(crate) may_branch: bool,
    #[serde(rename = "episodes")]
    restarts: Restarts,
    /// The best solution with split demand, and what that served when it was last packed.
    flow: Selection,
    last_packed: Units,
    packing: Option<Packing>,
    packing_work: u64,
    /// The share of the flow that the last packing lost.
    loss: f64,
    relocation: Option<Relocation>,
}

impl GeneralCapacitySolver {
    /// Starts from the greedy completion of `start`, which must be within the limits and begin with
    /// the existing columns.
    pub(crate) fn new(
        capacitated: &CapacitatedModel,
        limits: SiteLimits,
        start: &[u32],
        rng: &mut Rng,
    ) -> Self {
        let limits = capacitated.fitted(limits);
        let (single_source, split) = (capacitated.single_source(limits), capacitated.split(limits));
        let flow = greedy_from(split, start, Units::MAX);
        let mut best = Assignment::empty(single_source.matrix, flow.columns.clone());
        let packing_work = best.pass(single_source, rng);
        let mut restarts = Restarts::on_flow();
        restarts.is_warm = start.len() > single_source.open.len();
        let root = RootRelaxation::new(split);
        let relocates =
            has_choice(single_source) && single_source.matrix.pair_count() <= MAX_RELOCATION_PAIRS;
        Self {
            limits,
            bound: if limits.p == 0 { 0 } else { root.bound },
            root,
            tree: None,
            may_branch: capacitated.can_branch(),
            restarts,
            last_packed: flow.served,
            packing: Some(Packing {
                assignment: best.clone(),
                split_served: flow.served,
                most: 0,
                idle_passes: 0,
            }),
            flow,
            packing_work: packing_work + 40 * split.matrix.spans.total() as u64,
            loss: 0.0,
            relocation: relocates.then(|| Relocation::new(best.clone())),
            best,
        }
    }

    /// Makes the heuristics penalise every row that is not served. This must come before the first
    /// step.
    pub(crate) fn require_all_rows(&mut self) {
        self.restarts.require_all_rows();
        // The annealing's scores then include penalties, and the greedy solution's score does not.
        (self.flow.served, self.last_packed) = (self.flow.served / 2, 0);
        if let Some(packing) = &mut self.packing {
            packing.assignment.must_serve_all = true;
        }
        self.best.must_serve_all = true;
        if let Some(relocation) = &mut self.relocation {
            *relocation = Relocation::new(self.best.clone());
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.root.work + self.tree.as_ref().map_or(0, |tree| tree.work) + self.heuristic_work()
    }

    fn heuristic_work(&self) -> u64 {
        let relocation = self.relocation.as_ref();
        self.restarts.work + self.packing_work + relocation.map_or(0, |it| it.work)
    }

    /// Takes one step of whichever part is due. A packing that is under way goes first. The bound
    /// must be above the best solution.
    pub(crate) fn step(
        &mut self,
        capacitated: &CapacitatedModel,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) {
        let model = capacitated.single_source(self.limits);
        let split = capacitated.split(self.limits);
        if let Some(packing) = self.packing.take() {
            return self.pack(model, packing, rng);
        }
        let (tree, incumbent) = (self.tree.as_ref(), self.best.served());
        let schedule = Schedule {
            incumbent,
            bound: self.bound,
            root_bound: tree.and_then(|it| it.root_bound).unwrap_or(self.bound),
            heuristic_work: self.heuristic_work(),
            may_start_tree: self.may_branch,
            tree_shares: [PROMISING_SHARE, UNPROMISING_SHARE],
        };
        let (flow_share, flow_work) = (self.flow_share(), self.restarts.work + self.packing_work);
        let is_due = |it: &&mut Relocation| flow_share * (it.work as f64) < flow_work as f64;
        match schedule.next_phase(&self.root, tree) {
            Phase::Root => {
                self.root.advance(split, is_cancelled);
                self.bound = self.bound.min(self.root.bound);
            }
            Phase::Tree => {
                let new =
                    || SingleSourceTree::after(&self.root, capacitated, self.limits, self.bound);
                let tree = self.tree.get_or_insert_with(new);
                if let Some(found) = tree.step(model, incumbent, rng, is_cancelled) {
                    self.best = found;
                }
                self.bound = self.bound.min(tree.bound_with(self.best.served()));
            }
            Phase::Heuristics => match self.relocation.as_mut().filter(is_due) {
                Some(it) => it.step(model, capacitated.columns_by_row(), &mut self.best, rng),
                None if has_choice(model) => self.anneal(model, split, rng),
                None => self.begin_packing(model, self.flow.columns.clone(), self.flow.served),
            },
        }
    }

    /// The work of the flow heuristic, for each unit of the relocation's work.
    fn flow_share(&self) -> f64 {
        let share = (EVEN_LOSS / self.loss.max(1e-9)).clamp(LEAST_FLOW_SHARE, MOST_FLOW_SHARE);
        if self.flow.served >= self.root.bound {
            // A flow that has met the relaxation gains only by luck in packing.
            share.min(1.0)
        } else if self.restarts.must_serve_all {
            SERVE_ALL_FLOW_SHARE
        } else {
            share
        }
    }
}

/// Whether there is more than one way to choose the columns.
fn has_choice(model: MaxCover) -> bool {
    let has_rows = model.matrix.row_count() > 0;
    let opens_all = model.p == model.matrix.column_count() && !model.has_conflicts();
    has_rows && model.open.len() < model.p && !opens_all
}
