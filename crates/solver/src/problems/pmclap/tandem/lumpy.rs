//! The search that keeps customers whole throughout: the annealing and the set packing of `refill`,
//! with the two bounds that count whole customers.

use serde::{Deserialize, Serialize};

use super::charge;
use super::map::Map;
use crate::engine::Run;
use crate::model::Site;
use crate::problems::pmclap::packing::Layout;
use crate::problems::pmclap::refill::{Params, Refill, Schedule};
use crate::problems::pmclap::set_packing::{self, SetPacking};
use crate::toolbox::grouping;
use crate::toolbox::tandem::{Assignment, WORK_PER_EVALUATION};

/// The turns that it has alone where the sites are this nearly full.
const HEAD_START: u64 = 300;
const NEARLY_FULL: f64 = 0.99;
/// The turns in which it tries a bound. The dearer that is, the longer the search has first.
const QUICK_TURN: u64 = 2;
const THOROUGH_TURN: u64 = 10;
const COUNTING_TURN: u64 = 1000;
/// The work of a turn, and of the moves that are counted at a time.
const TURN_WORK: u64 = 1_000_000;
const BATCH_WORK: u64 = 20_000;
/// Its moves miss the cache on a large map, and its share of the time allows for that.
const CACHED_CUSTOMERS: usize = 20_000;
const MAX_SLOWDOWN: usize = 4;

#[derive(Serialize, Deserialize)]
pub(super) struct Lumpy {
    layout: Layout,
    schedule: Schedule,
    set_packing: SetPacking,
    /// The sites that the relaxation uses, with repeats.
    pub(super) favourites: Vec<Site>,
    turns: u64,
    pub(super) work: u64,
}

impl Lumpy {
    pub(super) fn new(refill: &mut Refill, run: &mut Run) -> Self {
        run.tighten(refill.prepared.coverage_bound());
        let layout = refill.open_greedily(run.rng());
        layout.offer(&refill.prepared, run);
        Self {
            layout,
            schedule: Schedule::default(),
            set_packing: SetPacking::default(),
            favourites: Vec::new(),
            turns: 0,
            work: 0,
        }
    }

    /// Where every site is nearly full, they can usually be made full, and that is a proof.
    pub(super) fn has_head_start(&self, refill: &Refill, run: &Run) -> bool {
        let prepared = &refill.prepared;
        let all_full = prepared.problem.room() as f64 * prepared.problem.facilities as f64;
        let is_near = run.best().unwrap_or(0) as f64 >= NEARLY_FULL * all_full;
        self.turns < if is_near { HEAD_START } else { QUICK_TURN }
    }

    pub(super) fn step(&mut self, refill: &mut Refill, params: &Params, run: &mut Run) {
        let prepared = &refill.prepared;
        let slowdown = (prepared.customer_count() / CACHED_CUSTOMERS).clamp(1, MAX_SLOWDOWN) as u64;
        (self.turns, self.work) = (self.turns + 1, self.work + slowdown * TURN_WORK);
        let (incumbent, is_cancelled) = (run.best().unwrap_or(0), &mut || run.is_out_of_time());
        let bound = match self.turns {
            _ if !params.prove => None,
            QUICK_TURN => grouping::optimum(prepared, incumbent, grouping::QUICK, is_cancelled),
            THOROUGH_TURN => {
                grouping::optimum(prepared, incumbent, grouping::THOROUGH, is_cancelled)
            }
            COUNTING_TURN => set_packing::upper_bound(prepared, incumbent, is_cancelled),
            _ => None,
        };
        if let Some(bound) = bound {
            run.tighten(bound);
        }
        if params.packs
            && self.set_packing.is_due(self.turns)
            && self.set_packing.search(prepared, run)
        {
            charge(TURN_WORK, run);
            return;
        }
        let (gap, mut paid, mut work) = (refill.gap(run), 0, 0);
        while work < TURN_WORK && !run.is_over() {
            if work >= paid && run.spend(BATCH_WORK / WORK_PER_EVALUATION) {
                paid += BATCH_WORK;
            } else {
                work += refill.make_move(
                    &mut self.layout,
                    &mut self.schedule,
                    &self.favourites,
                    gap,
                    run,
                );
            }
        }
        self.layout.offer(&refill.prepared, run);
    }

    /// Goes on from another search's solution.
    pub(super) fn adopt(&mut self, refill: &Refill, map: &Map, assignment: &Assignment) {
        let sites: Vec<Site> = assignment
            .sets
            .iter()
            .map(|&set| map.reach().sites[set as usize])
            .collect();
        let owners = map
            .reach()
            .customers
            .iter()
            .copied()
            .zip(assignment.owners.iter().copied());
        self.layout = Layout::of(&refill.prepared, &sites, owners);
        self.schedule = Schedule::restarted();
    }
}
