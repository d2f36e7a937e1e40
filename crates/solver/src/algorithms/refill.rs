//! `refill`: simulated annealing over moves that relocate a site and fill it exactly. The method is
//! coverlab's own.
//!
//! The search starts from a greedy solution. An iteration is about a millisecond of the moves of
//! [`Refill`], unless it is the turn of the [`RefillProof`] or of the [`SetPacking`] heuristic.

use serde::{Deserialize, Serialize};

use super::superseded::RefillProof;
use crate::covering::heuristics::{CoolingCycles, Layout, Refill, RefillParams};
use crate::covering::set_packing::SetPacking;
use crate::engine::{Parameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::model::{Covering, Feature};

/// The work in one iteration: about a millisecond.
const ITERATION_WORK: u64 = 1_000_000;

/// With no limit given, a run ends when its best solution has not improved for `STALL_PER_CUSTOMER`
/// iterations for each customer (`LEAST_STALL` at least), or after `OWN_ITERATIONS` in all. These
/// limits give a seed the same run on every machine. `OWN_SECONDS` caps the run on a slow machine.
const STALL_PER_CUSTOMER: u64 = 20;
const LEAST_STALL: u64 = 500;
const OWN_ITERATIONS: u64 = 4000;
const OWN_SECONDS: f64 = 10.0;

impl Parameters for RefillParams {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "fill",
            "exact solves a subset sum for each site; first-fit takes customers as they come",
        ),
        (
            "relocation",
            "share of the moves that take the site elsewhere",
        ),
        (
            "steals",
            "most customers of other sites that a refill may take, beyond those it needs",
        ),
        ("chain", "how many robbed sites may steal in their turn"),
        (
            "anneal",
            "accept losses, in cycles of heating and cooling; false accepts none",
        ),
        (
            "packs",
            "where nearly every site is full, also search among the customer sets that nearly \
             fill one",
        ),
        (
            "prove",
            "while the search stalls, spend part of the time on the upper bound",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (0.0..=1.0).contains(&self.relocation),
            "it is a share from 0 to 1"
        );
        require!(self.steals <= 100 && self.chain <= 100, "it is at most 100");
        Ok(())
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RefillState {
    layout: Layout,
    schedule: CoolingCycles,
    proof: RefillProof,
    #[serde(rename = "endgame")]
    set_packing: SetPacking,
}

impl Search for Refill {
    type Data = Covering;
    type Params = RefillParams;
    type State = RefillState;

    const REVISION: u32 = 2;
    const FEATURES: &'static [Feature] = Self::SUPPORTED;

    fn own_stop(problem: &Covering) -> Stop {
        let customers = problem.territory.customer_count() as u64;
        Stop {
            stall_iterations: Some((STALL_PER_CUSTOMER * customers).max(LEAST_STALL)),
            max_iterations: Some(OWN_ITERATIONS),
            ..Stop::after_seconds(OWN_SECONDS)
        }
    }

    fn prepare(problem: &Covering, params: RefillParams) -> Result<Self, Error> {
        Ok(Self::new(problem, params))
    }

    fn start(&mut self, run: &mut Run) -> RefillState {
        run.tighten(self.lists.coverage_bound());
        let layout = self.open_greedily(run.rng());
        run.spend(1);
        layout.offer(&self.lists, run);
        RefillState {
            layout,
            schedule: CoolingCycles::default(),
            proof: RefillProof::default(),
            set_packing: SetPacking::default(),
        }
    }

    fn step(&mut self, state: &mut RefillState, run: &mut Run) -> Step {
        let is_taken = (self.params.prove && state.proof.take_turn(&self.lists, run))
            || (self.params.packs && state.set_packing.take_turn(&self.lists, run));
        if !is_taken {
            let (gap, support, mut work) = (self.gap(run), state.proof.support(), 0);
            while work < ITERATION_WORK && run.spend(1) {
                work += self.make_move(&mut state.layout, &mut state.schedule, support, gap, run);
            }
            state.layout.offer(&self.lists, run);
        }
        Step::Continue
    }
}
