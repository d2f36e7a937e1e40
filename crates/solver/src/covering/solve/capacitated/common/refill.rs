//! The refill heuristic, which keeps customers whole throughout. It runs the annealing and the set
//! packing of `refill` in turns of about a millisecond, and tries the [combinatorial
//! bounds](super::combinatorial).

use serde::{Deserialize, Serialize};

use super::{CombinatorialBound, try_bound_of_turn};
use crate::covering::heuristics::{Assignment, CoolingCycles, Layout, Refill};
use crate::covering::matrix::Incidence;
use crate::covering::schedule::{WORK_PER_EVALUATION, charge};
use crate::covering::set_packing::SetPacking;
use crate::engine::Run;
use crate::model::Site;

/// The heuristic runs alone for `HEAD_START` turns where its solution fills the sites to at least
/// `NEARLY_FULL`.
const HEAD_START: u64 = 300;
const NEARLY_FULL: f64 = 0.99;
/// The turns for which the heuristic runs alone in any other case.
const LEAST_HEAD_START: u64 = 2;
/// The turn in which each bound is tried. The more a bound costs, the longer the heuristic has
/// first.
const BOUND_TURNS: [(u64, CombinatorialBound); 3] = [
    (2, CombinatorialBound::QuickGrouping),
    (10, CombinatorialBound::ThoroughGrouping),
    (1000, CombinatorialBound::PatternCount),
];
/// The work of a turn, and of a batch of moves that is counted as evaluations at one time.
const TURN_WORK: u64 = 1_000_000;
const BATCH_WORK: u64 = 20_000;
/// On a large map the moves miss the cache. So a turn counts once for each `CACHED_CUSTOMERS`, up
/// to `MAX_SLOWDOWN` times.
const CACHED_CUSTOMERS: usize = 20_000;
const MAX_SLOWDOWN: usize = 4;

#[derive(Serialize, Deserialize)]
pub(crate) struct RefillHeuristic {
    layout: Layout,
    schedule: CoolingCycles,
    set_packing: SetPacking,
    /// The sites that the relaxation opens, with repeats. Moves go to them half of the time.
    #[serde(rename = "favourites")]
    pub(super) support: Vec<Site>,
    turns: u64,
    pub(super) work: u64,
}

impl RefillHeuristic {
    pub(crate) fn new(refill: &mut Refill, run: &mut Run) -> Self {
        run.tighten(refill.lists.coverage_bound());
        let layout = refill.open_greedily(run.rng());
        layout.offer(&refill.lists, run);
        Self {
            layout,
            schedule: CoolingCycles::default(),
            set_packing: SetPacking::default(),
            support: Vec::new(),
            turns: 0,
            work: 0,
        }
    }

    /// Whether the heuristic still runs alone. Where every site is nearly full, it can usually make
    /// them all full, which proves the optimum.
    pub(crate) fn has_head_start(&self, refill: &Refill, run: &Run) -> bool {
        let lists = &refill.lists;
        let all_full = lists.problem.effective_capacity() as f64 * lists.problem.facilities as f64;
        let is_near = run.best().unwrap_or(0) as f64 >= NEARLY_FULL * all_full;
        self.turns
            < if is_near {
                HEAD_START
            } else {
                LEAST_HEAD_START
            }
    }

    pub(crate) fn step(&mut self, refill: &mut Refill, run: &mut Run) {
        let (lists, params) = (&refill.lists, &refill.params);
        let slowdown = (lists.customer_count() / CACHED_CUSTOMERS).clamp(1, MAX_SLOWDOWN) as u64;
        (self.turns, self.work) = (self.turns + 1, self.work + slowdown * TURN_WORK);
        if params.prove {
            try_bound_of_turn(&BOUND_TURNS, self.turns, lists, run);
        }
        if params.packs
            && self.set_packing.is_due(self.turns)
            && self.set_packing.search(lists, run)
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
                    &self.support,
                    gap,
                    run,
                );
            }
        }
        self.layout.offer(&refill.lists, run);
    }

    /// Goes on from a solution of the flow heuristic.
    pub(super) fn adopt(&mut self, refill: &Refill, incidence: &Incidence, found: &Assignment) {
        let site = |&column: &u32| incidence.sites[column as usize];
        let sites: Vec<Site> = found.columns.iter().map(site).collect();
        let slots = incidence.customers.iter().zip(&found.slot_of_row);
        self.layout = Layout::of(&refill.lists, &sites, slots.map(|(&at, &slot)| (at, slot)));
        self.schedule = CoolingCycles::restarted();
    }
}
