//! The single-source model as set packing, for instances in which nearly every open site is full.
//!
//! A *pattern* is a site with a set of customers that it can serve; the parameter `packs` calls it
//! a pack. Its *rows* are those customers and the site, and its *waste* is the site's residual
//! capacity. A solution better than the incumbent is `p` patterns that share no row and waste
//! little. A local search over listed patterns finds rare solutions that annealing misses, and
//! counting disjoint patterns gives an upper bound.

mod bound;
mod patterns;
mod search;

use serde::{Deserialize, Serialize};

use self::patterns::{PatternLimits, Patterns};
use self::search::{PatternSelection, Swapper};
use super::matrix::PairLists;
use crate::engine::Run;
use crate::model::{Site, Solution, Units};
use crate::util::{CancelCheck, Rng};

/// The work of one turn in a search: about a millisecond.
const TURN_WORK: u64 = 1_000_000;
/// The number of iterations before the first turn. Listing patterns costs about as much as they do.
const FIRST_TURN: u64 = 30;
/// The search takes one iteration in `BUSY_PERIOD`, or one in `IDLE_PERIOD` once it has found
/// nothing for `PATIENCE` turns.
const BUSY_PERIOD: u64 = 2;
const PATIENCE: u64 = 100;
const IDLE_PERIOD: u64 = 5;
/// With more sites than this, listing would take too long for one step.
const MAX_SITES: usize = 2000;

/// A sample lasts for this many turns.
const SAMPLE_TURNS: u64 = 300;
/// A sample has about `SAMPLE_PATTERNS` patterns, few enough for a swap to evaluate them all, but
/// allows each site at least `LEAST_SAMPLE_PATTERNS`.
const SAMPLE_PATTERNS: usize = 40_000;
const LEAST_SAMPLE_PATTERNS: usize = 20;
/// The most customers of one site from which a sample builds patterns.
const SAMPLE_CUSTOMERS: usize = 26;

/// The bound needs every pattern of low waste. It lists at most `BOUND_PATTERNS` per site, from at
/// most `BOUND_CUSTOMERS` customers, and only if that takes at most `BOUND_SUMS` subset sums in
/// all.
const BOUND_PATTERNS: usize = 3000;
const BOUND_CUSTOMERS: usize = 40;
const BOUND_SUMS: u64 = 20_000_000;

/// The local search over patterns, which takes turns with the annealing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct SetPacking {
    turns: u64,
    /// The number of turns since this search last improved the incumbent.
    idle_turns: u64,
    sample: Option<PatternSample>,
}

/// A search on one sample of the patterns. The patterns are not saved, but drawn again from `seed`
/// and `max_waste`.
#[derive(Debug, Serialize, Deserialize)]
struct PatternSample {
    seed: u64,
    #[serde(rename = "budget")]
    max_waste: Units,
    selection: PatternSelection,
    #[serde(skip)]
    patterns: Option<Patterns>,
}

/// The most that a solution better than `incumbent` can waste, or `None` if patterns are of no use
/// for finding or excluding such a solution.
fn max_waste(lists: &PairLists, incumbent: Units) -> Option<Units> {
    let p = lists.problem.facilities as Units;
    let full = lists.capacity.checked_mul(p)?;
    let max_waste = full - incumbent / lists.divisor - 1;
    let is_nearly_full = (0..lists.capacity / 2).contains(&max_waste);
    (is_nearly_full && lists.site_count() <= MAX_SITES).then_some(max_waste)
}

fn objective_at_waste(lists: &PairLists, waste: Units) -> Units {
    (lists.capacity * lists.problem.facilities as Units - waste) * lists.divisor
}

/// The upper bound that counting patterns gives in under a second, given a solution that serves
/// `incumbent`.
pub(super) fn upper_bound(
    lists: &PairLists,
    incumbent: Units,
    is_cancelled: CancelCheck,
) -> Option<Units> {
    let waste = max_waste(lists, incumbent)?;
    // Meeting in the middle lists the subsets of half of a site's customers.
    let sums_of = |site: usize| {
        2_u64.saturating_pow(lists.coverage.by_site.get(site).len().div_ceil(2) as u32)
    };
    let sums = (0..lists.site_count()).map(sums_of);
    if sums.fold(0, u64::saturating_add) > BOUND_SUMS {
        return None;
    }
    let limits = PatternLimits {
        waste,
        patterns: BOUND_PATTERNS,
        customers: BOUND_CUSTOMERS,
    };
    let patterns = Patterns::list(lists, limits, &mut Rng::new(0));
    let least_waste = bound::least_waste(&patterns, lists.problem.facilities, is_cancelled);
    Some(objective_at_waste(lists, least_waste))
}

impl SetPacking {
    /// Uses the run's current iteration if a turn is due, and returns whether it did.
    pub(crate) fn take_turn(&mut self, lists: &PairLists, run: &mut Run) -> bool {
        self.is_due(run.iteration()) && self.search(lists, run)
    }

    /// Searches for about a millisecond. Returns false if patterns are of no use.
    pub(super) fn search(&mut self, lists: &PairLists, run: &mut Run) -> bool {
        // A selection of patterns cannot be forced to keep existing sites.
        if lists.first_movable() > 0 {
            return false;
        }
        let Some(best) = run.best() else { return false };
        let Some(max_waste) = max_waste(lists, best) else {
            return false;
        };
        if self.turns.is_multiple_of(SAMPLE_TURNS) {
            self.sample = None;
        }
        let sample = self.sample.get_or_insert_with(|| PatternSample {
            seed: run.rng().bits(),
            max_waste,
            selection: PatternSelection::new(lists.customer_count() + lists.site_count()),
            patterns: None,
        });
        let has_searched = sample.search(lists, max_waste, run);
        self.turns += 1;
        let has_improved = run.best() > Some(best);
        self.idle_turns = if has_improved { 0 } else { self.idle_turns + 1 };
        has_searched
    }

    pub(super) fn is_due(&self, iteration: u64) -> bool {
        let is_busy = self.idle_turns < PATIENCE;
        let period = if is_busy { BUSY_PERIOD } else { IDLE_PERIOD };
        iteration > FIRST_TURN && iteration % period == 1
    }
}

impl PatternSample {
    /// Searches for one turn. Returns false if too few patterns waste at most `max_waste`.
    fn search(&mut self, lists: &PairLists, max_waste: Units, run: &mut Run) -> bool {
        let for_each_site = (SAMPLE_PATTERNS / lists.site_count()).max(LEAST_SAMPLE_PATTERNS);
        let limits = PatternLimits {
            waste: self.max_waste,
            patterns: for_each_site,
            customers: SAMPLE_CUSTOMERS,
        };
        let patterns = self
            .patterns
            .get_or_insert_with(|| Patterns::list(lists, limits, &mut Rng::new(self.seed)));
        let p = lists.problem.facilities;
        let Some(mut swapper) = Swapper::new(patterns, &mut self.selection, max_waste, p) else {
            return false;
        };
        while swapper.work < TURN_WORK && run.spend(1) {
            if let Some(waste) = swapper.swap(run.rng()) {
                run.offer(objective_at_waste(lists, waste), || {
                    solution(lists, patterns, &self.selection.chosen)
                });
                break;
            }
        }
        true
    }
}

fn solution(lists: &PairLists, patterns: &Patterns, chosen: &[u32]) -> Solution {
    let (mut sites, mut assignment) = (Vec::new(), vec![None; lists.customer_count()]);
    for &pattern in chosen {
        let Some((&site_row, customers)) = patterns.rows_of.get(pattern as usize).split_last()
        else {
            continue;
        };
        let site = Site::new(site_row as usize - lists.customer_count());
        sites.push(site);
        for &customer in customers {
            assignment[customer as usize] = Some(site);
        }
    }
    lists.problem.solution(&sites, || assignment)
}
