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
            "how a move chooses a site's customers: exact solves a subset-sum problem to fill the \
             capacity; first-fit takes customers in random order if they fit",
        ),
        (
            "relocation",
            "share of the moves, from 0 to 1, that relocate an open site; the other moves only \
             choose a site's customers again",
        ),
        (
            "steals",
            "the most customers that a site may take from other open sites in one move, beyond \
             those that it needs; 0 forbids taking any",
        ),
        (
            "chain",
            "length of the ejection chain: how many sites that lose customers in a move may then \
             take customers from other sites",
        ),
        (
            "anneal",
            "whether to accept some moves that serve less demand, as in simulated annealing with \
             reheating; false accepts no such move",
        ),
        (
            "packs",
            "whether to run a set-packing search, over the sets of customers that nearly fill a \
             site, when nearly every open site is full",
        ),
        (
            "prove",
            "whether to spend part of the time on tightening the upper bound, which can prove a \
             solution optimal",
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
