//! `refill`: simulated annealing over moves that relocate a site and fill it exactly, with a proof sought beside it.

mod params;
mod schedule;

use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use self::params::Params;
use self::schedule::Schedule;
use super::bound::Proof;
use super::covering;
use super::packing::{Ground, Layout, Packer, Reach, pick_neighbour, pick_slot, pick_target};
use super::packs::Endgame;
use crate::engine::rng::Rng;
use crate::engine::run::Run;
use crate::engine::search::{Search, Step};
use crate::model::demands::Units;
use crate::{Error, Problem, Site, Stop};

/// The work in one iteration: about a millisecond.
const ITERATION_WORK: u64 = 1_000_000;
/// Above this many customers, copying out each improvement would cost more than finding it.
const EAGER_CUSTOMERS: usize = 3000;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct State {
    layout: Layout,
    schedule: Schedule,
    proof: Proof,
    endgame: Endgame,
}

pub(crate) struct Refill {
    ground: Ground,
    packer: Packer,
    params: Params,
}

impl Search for Refill {
    type Params = Params;
    type State = State;

    const REVISION: u32 = 2;

    /// Counted in iterations, so that a seed gives the same run everywhere; the time limit is for slow machines.
    fn own_stop(problem: &Problem) -> Stop {
        let customers = problem.demands().units().len() as u64;
        Stop {
            stall_iterations: Some((20 * customers).max(500)),
            max_iterations: Some(4000),
            ..Stop::after_seconds(10.0)
        }
    }

    fn prepare(problem: &Problem, params: Params) -> Result<Self, Error> {
        Ok(Self { ground: Ground::new(covering(problem)?), packer: Packer::new(params.fill), params })
    }

    fn start(&mut self, run: &mut Run) -> State {
        run.tighten(self.ground.reach_bound());
        let layout = self.open_greedily(run.rng());
        run.spend(1);
        layout.offer(&self.ground, run);
        State { layout, schedule: Schedule::default(), proof: Proof::default(), endgame: Endgame::default() }
    }

    fn step(&mut self, state: &mut State, run: &mut Run) -> Step {
        self.packer.take_work();
        let is_taken = (self.params.prove && state.proof.take_turn(&self.ground, run))
            || (self.params.packs && state.endgame.take_turn(&self.ground, run));
        if !is_taken {
            self.anneal(state, run);
        }
        Step::Continue
    }
}

impl Refill {
    /// The existing sites, then each time the site with the most free demand in range.
    fn open_greedily(&mut self, rng: &mut Rng) -> Layout {
        let (ground, mut layout) = (&self.ground, Layout::empty(&self.ground));
        // A site's free demand only falls, so an entry that is still right at the top of the heap is the best.
        let mut heap: BinaryHeap<_> =
            (0..ground.in_range.len()).map(|at| (ground.in_range[at], Site::new(at))).collect();
        let mut existing = ground.problem.territory.existing().iter().copied();
        while layout.sites.len() < ground.problem.facilities {
            let mut fullest = || loop {
                let (noted, site) = heap.pop()?;
                match layout.free_demand(ground, site) {
                    _ if layout.is_open(site) => {}
                    free if free == noted => return Some(site),
                    free => heap.push((free, site)),
                }
            };
            let Some(site) = existing.next().or_else(&mut fullest) else { break };
            let slot = layout.add_slot(ground, site);
            self.packer.top_up(ground, &mut layout, slot, rng);
        }
        layout
    }

    fn anneal(&mut self, State { layout, schedule, proof, .. }: &mut State, run: &mut Run) {
        let ground = &self.ground;
        let reach = Reach { steals: self.params.steals, chain: self.params.chain };
        let gap = (run.bound() - run.best().unwrap_or(0)) / ground.divisor;
        let mut work = 0;
        while work < ITERATION_WORK && run.spend(1) {
            let rng = run.rng();
            let temperature = if self.params.anneal { schedule.next(layout, gap, rng) } else { 0.0 };
            let tolerance = (-temperature * libm::log(1.0 - rng.unit())) as Units;
            let (slot, target) = self.pick_move(layout, &proof.favourites, rng);
            if self.packer.try_move(ground, layout, slot, target, reach, tolerance, rng)
                && ground.demands.len() <= EAGER_CUSTOMERS
            {
                layout.offer(ground, run);
            }
            work += self.packer.take_work();
        }
        layout.offer(ground, run);
    }

    /// A slot, and the site that it moves to if it moves. Half the relocations follow the relaxation's advice.
    fn pick_move(&self, layout: &Layout, favourites: &[Site], rng: &mut Rng) -> (usize, Option<Site>) {
        let (ground, relocates) = (&self.ground, rng.chance(self.params.relocation));
        let (slot, target) = if relocates && !favourites.is_empty() && rng.chance(0.5) {
            let site = rng.pick(favourites);
            (pick_neighbour(ground, layout, site, rng), Some(site).filter(|&site| !layout.is_open(site)))
        } else {
            let slot = pick_slot(layout, rng);
            (slot, if relocates { pick_target(ground, layout, slot, rng) } else { None })
        };
        (slot, target.filter(|_| slot >= ground.first_movable()))
    }
}
