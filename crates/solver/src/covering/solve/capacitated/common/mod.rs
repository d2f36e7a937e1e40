//! The solver for one capacity at all sites, with no budget.
//!
//! The [`bound`] takes the steps that the schedule gives it, and the two heuristics share the rest.
//! Where customers are small beside the capacity, the annealing on a [`flow`] places the sites
//! well. Where a few customers fill a site, the moves of [`refill`] do better. Both follow the root
//! relaxation, and the flow heuristic hands its packed solutions to the refill heuristic.

mod bound;
mod combinatorial;
mod flow;
mod refill;

use serde::{Deserialize, Serialize};

use self::flow::FlowHeuristic;
use crate::covering::heuristics::Refill;
use crate::covering::solve::maximal::MaximalCovering;
use crate::engine::Run;
pub(crate) use bound::CapacitatedBound;
pub(crate) use combinatorial::{CombinatorialBound, try_bound_of_turn};
pub(crate) use refill::RefillHeuristic;

#[derive(Serialize, Deserialize)]
pub(crate) struct CommonCapacitySolver {
    #[serde(rename = "prover")]
    bound: CapacitatedBound,
    #[serde(rename = "fluid")]
    flow: FlowHeuristic,
}

impl CommonCapacitySolver {
    pub(super) fn new(problem: &MaximalCovering, run: &mut Run) -> Self {
        let bound = CapacitatedBound::new(problem);
        let flow = FlowHeuristic::new(problem, run);
        Self { bound, flow }
    }

    /// Takes one step of whichever part is due. A packing that is under way goes first.
    pub(super) fn step(
        &mut self,
        problem: &MaximalCovering,
        refill: Option<(&mut Refill, &mut RefillHeuristic)>,
        proves: bool,
        run: &mut Run,
    ) {
        let Self { bound, flow } = self;
        let refill_work = refill.as_ref().map_or(0, |(_, it)| it.work);
        let has_bounded =
            !flow.is_packing() && bound.take_turn(problem, refill_work + flow.work(), proves, run);
        match refill {
            Some((_, it)) if has_bounded => bound.list_support(problem, &mut it.support),
            Some((moves, it)) if !flow.is_due(problem, refill_work, run) => it.step(moves, run),
            Some((moves, it)) => {
                if let Some(packed) = flow.step(problem, &bound.root, run) {
                    it.adopt(moves, problem.incidence(), &packed);
                }
            }
            None if has_bounded => {}
            None => _ = flow.step(problem, &bound.root, run),
        }
    }
}
