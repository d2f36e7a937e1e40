//! `refill`: simulated annealing over moves that relocate a site and fill it exactly. It is
//! coverlab's own.
//!
//! It starts from a greedy layout. An iteration is about a millisecond of [moves](super::packing),
//! unless it is the turn of the [proof](super::bound) or of the [set packing](super::set_packing).

mod params;
mod schedule;

use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

pub(super) use self::params::Params;
pub(super) use self::schedule::Schedule;
use super::bound::Proof;
use super::packing::{Ejections, Layout, Move, Packer, pick_neighbour, pick_slot, pick_target};
use super::set_packing::SetPacking;
use crate::engine::{Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Covering, Site, Units};
use crate::toolbox::annealing::Temperature;
use crate::toolbox::prepared::Prepared;
use crate::toolbox::rng::Rng;

/// The work in one iteration: about a millisecond.
const ITERATION_WORK: u64 = 1_000_000;
/// Above this many customers, copying out each improvement would cost more than finding it.
const EAGER_CUSTOMERS: usize = 3000;
/// The share of the relocations that go to a site which the relaxation favours.
const ADVISED_SHARE: f64 = 0.5;

/// With no limit given, a run ends once its best has stood for this many iterations for each
/// customer, or this many at least, and in any case after the most. These give a seed the same run
/// everywhere; the seconds are for slow machines.
const STALL_PER_CUSTOMER: u64 = 20;
const LEAST_STALL: u64 = 500;
const OWN_ITERATIONS: u64 = 4000;
const OWN_SECONDS: f64 = 10.0;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct State {
    layout: Layout,
    schedule: Schedule,
    proof: Proof,
    #[serde(rename = "endgame")]
    set_packing: SetPacking,
}

pub(crate) struct Refill {
    pub(super) prepared: Prepared,
    packer: Packer,
    params: Params,
}

impl Search for Refill {
    type Data = Covering;
    type Params = Params;
    type State = State;

    const REVISION: u32 = 2;

    fn own_stop(problem: &Covering) -> Stop {
        let customers = problem.territory.customer_count() as u64;
        Stop {
            stall_iterations: Some((STALL_PER_CUSTOMER * customers).max(LEAST_STALL)),
            max_iterations: Some(OWN_ITERATIONS),
            ..Stop::after_seconds(OWN_SECONDS)
        }
    }

    fn prepare(problem: &Covering, params: Params) -> Result<Self, Error> {
        Ok(Self {
            prepared: Prepared::new(problem),
            packer: Packer::new(params.fill),
            params,
        })
    }

    fn start(&mut self, run: &mut Run) -> State {
        run.tighten(self.prepared.coverage_bound());
        let layout = self.open_greedily(run.rng());
        run.spend(1);
        layout.offer(&self.prepared, run);
        State {
            layout,
            schedule: Schedule::default(),
            proof: Proof::default(),
            set_packing: SetPacking::default(),
        }
    }

    fn step(&mut self, state: &mut State, run: &mut Run) -> Step {
        let is_taken = (self.params.prove && state.proof.take_turn(&self.prepared, run))
            || (self.params.packs && state.set_packing.take_turn(&self.prepared, run));
        if !is_taken {
            self.anneal(state, run);
        }
        Step::Continue
    }
}

impl Refill {
    /// The existing sites, then each time the site with the most free demand in range.
    pub(super) fn open_greedily(&mut self, rng: &mut Rng) -> Layout {
        let (prepared, mut layout) = (&self.prepared, Layout::empty(&self.prepared));
        let mut queue: BinaryHeap<_> = prepared
            .demand_in_range
            .iter()
            .copied()
            .zip((0..).map(Site::new))
            .collect();
        let mut existing = prepared.problem.territory.existing().iter().copied();
        while layout.sites.len() < prepared.problem.facilities {
            let Some(site) = existing
                .next()
                .or_else(|| pop_fullest(&mut queue, prepared, &layout))
            else {
                break;
            };
            let slot = layout.add_slot(prepared, site);
            self.packer.top_up(prepared, &mut layout, slot, rng);
        }
        self.packer.take_work();
        layout
    }

    fn anneal(
        &mut self,
        State {
            layout,
            schedule,
            proof,
            ..
        }: &mut State,
        run: &mut Run,
    ) {
        let (gap, mut work) = (self.gap(run), 0);
        while work < ITERATION_WORK && run.spend(1) {
            work += self.make_move(layout, schedule, proof.favourites(), gap, run);
        }
        layout.offer(&self.prepared, run);
    }

    /// How far the best solution is from the bound, in multiples of the divisor.
    pub(super) fn gap(&self, run: &Run) -> Units {
        (run.bound() - run.best().unwrap_or(0)) / self.prepared.divisor
    }

    /// Tries one move, and returns its work.
    #[inline]
    pub(super) fn make_move(
        &mut self,
        layout: &mut Layout,
        schedule: &mut Schedule,
        favourites: &[Site],
        gap: Units,
        run: &mut Run,
    ) -> u64 {
        let (prepared, rng) = (&self.prepared, run.rng());
        let ejections = Ejections {
            steals: self.params.steals,
            chain: self.params.chain,
        };
        let temperature = if self.params.anneal {
            schedule.next(layout, gap, rng)
        } else {
            0.0
        };
        let tolerance = Temperature(temperature).tolerance(rng);
        let (slot, target) = self.pick_move(layout, favourites, rng);
        let tried = Move {
            slot,
            target,
            ejections,
            tolerance,
        };
        let stands = self.packer.try_move(prepared, layout, tried, rng);
        if stands && prepared.customer_count() <= EAGER_CUSTOMERS {
            layout.offer(prepared, run);
        }
        self.packer.take_work()
    }

    /// A slot, and the site that it moves to if it moves.
    fn pick_move(
        &self,
        layout: &Layout,
        favourites: &[Site],
        rng: &mut Rng,
    ) -> (usize, Option<Site>) {
        let prepared = &self.prepared;
        if !rng.chance(self.params.relocation) {
            return (pick_slot(layout, rng), None);
        }
        let (slot, target) = if !favourites.is_empty() && rng.chance(ADVISED_SHARE) {
            let site = rng.pick(favourites);
            (
                pick_neighbour(prepared, layout, site, rng),
                if layout.is_open(site) {
                    None
                } else {
                    Some(site)
                },
            )
        } else {
            let slot = pick_slot(layout, rng);
            (slot, pick_target(prepared, layout, slot, rng))
        };
        if slot < prepared.first_movable() {
            (slot, None)
        } else {
            (slot, target)
        }
    }
}

/// The closed site with the most free demand in range. That only falls, so an entry which is still
/// right at the top of the queue is the best.
fn pop_fullest(
    queue: &mut BinaryHeap<(Units, Site)>,
    prepared: &Prepared,
    layout: &Layout,
) -> Option<Site> {
    while let Some((noted, site)) = queue.pop() {
        if layout.is_open(site) {
            continue;
        }
        let free = layout.free_demand(prepared, site);
        if free == noted {
            return Some(site);
        }
        queue.push((free, site));
    }
    None
}
