//! The problem as set packing, for where nearly every site is full.
//!
//! A *column* is a site with a set of customers that it can serve; the manual and the parameter
//! call it a pack. Its *rows* are those customers and the site, and its *waste* is the room that is
//! left. A better solution is `p` columns that share no row and waste little. A search over listed
//! columns finds the rare ones that annealing misses, and counting them gives a sharper bound.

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
/// The iterations before the first turn: listing costs about as much as these.
const FIRST_TURN: u64 = 30;
/// It takes one iteration in this many, and fewer once it has found nothing for some turns.
const BUSY_PERIOD: u64 = 2;
const PATIENCE: u64 = 100;
const IDLE_PERIOD: u64 = 5;
/// With more sites than this, listing would take too long for one step.
const MAX_SITES: usize = 2000;

/// A sample lasts for this many turns.
const SAMPLE_TURNS: u64 = 300;
/// The columns of a sample: about this many in all, so that a swap can cost each, and at least this
/// many for a site.
const SAMPLE_PATTERNS: usize = 40_000;
const LEAST_SAMPLE_PATTERNS: usize = 20;
/// The customers of a site that a sample draws on.
const SAMPLE_CUSTOMERS: usize = 26;

/// The bound needs every column. It lists at most this many for a site, of this many customers, and
/// only if that takes no more than this many sums in all.
const BOUND_PATTERNS: usize = 3000;
const BOUND_CUSTOMERS: usize = 40;
const BOUND_SUMS: u64 = 20_000_000;

/// The search among columns that takes turns with annealing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct SetPacking {
    turns: u64,
    /// The turns since it last found the best solution.
    idle_turns: u64,
    sample: Option<PatternSample>,
}

/// A search on one sample of the columns. They are not saved, but drawn again from `seed` and
/// `budget`.
#[derive(Debug, Serialize, Deserialize)]
struct PatternSample {
    seed: u64,
    budget: Units,
    selection: PatternSelection,
    #[serde(skip)]
    patterns: Option<Patterns>,
}

/// The most that a solution better than `incumbent` wastes, if columns are of any use for finding
/// or excluding it.
fn budget(lists: &PairLists, incumbent: Units) -> Option<Units> {
    let full = lists
        .capacity
        .checked_mul(lists.problem.facilities as Units)?;
    let budget = full - incumbent / lists.divisor - 1;
    let is_nearly_full = (0..lists.capacity / 2).contains(&budget);
    (is_nearly_full && lists.site_count() <= MAX_SITES).then_some(budget)
}

fn objective_at_waste(lists: &PairLists, waste: Units) -> Units {
    (lists.capacity * lists.problem.facilities as Units - waste) * lists.divisor
}

/// The bound that counting columns gives in under a second, given a solution that serves
/// `incumbent`.
pub(super) fn upper_bound(
    lists: &PairLists,
    incumbent: Units,
    is_cancelled: CancelCheck,
) -> Option<Units> {
    let waste = budget(lists, incumbent)?;
    // Meeting in the middle lists the subsets of half of a site's customers.
    let sums_of = |site: usize| {
        2_u64.saturating_pow(lists.coverage.by_site.get(site).len().div_ceil(2) as u32)
    };
    if (0..lists.site_count())
        .map(sums_of)
        .fold(0, u64::saturating_add)
        > BOUND_SUMS
    {
        return None;
    }
    let limits = PatternLimits {
        waste,
        patterns: BOUND_PATTERNS,
        customers: BOUND_CUSTOMERS,
    };
    let patterns = Patterns::list(lists, limits, &mut Rng::new(0));
    Some(objective_at_waste(
        lists,
        bound::least_waste(&patterns, lists.problem.facilities, is_cancelled),
    ))
}

impl SetPacking {
    /// Takes this iteration of a search if it is due, and says whether it did.
    pub(crate) fn take_turn(&mut self, lists: &PairLists, run: &mut Run) -> bool {
        self.is_due(run.iteration()) && self.search(lists, run)
    }

    /// About a millisecond of search. False if columns are of no use.
    pub(super) fn search(&mut self, lists: &PairLists, run: &mut Run) -> bool {
        // A selection of columns cannot be made to keep existing sites.
        if lists.first_movable() > 0 {
            return false;
        }
        let Some(best) = run.best() else { return false };
        let Some(budget) = budget(lists, best) else {
            return false;
        };
        if self.turns.is_multiple_of(SAMPLE_TURNS) {
            self.sample = None;
        }
        let sample = self.sample.get_or_insert_with(|| {
            let selection = PatternSelection::new(lists.customer_count() + lists.site_count());
            PatternSample {
                seed: run.rng().bits(),
                budget,
                selection,
                patterns: None,
            }
        });
        let has_searched = sample.search(lists, budget, run);
        self.turns += 1;
        self.idle_turns = if run.best() > Some(best) {
            0
        } else {
            self.idle_turns + 1
        };
        has_searched
    }

    pub(super) fn is_due(&self, iteration: u64) -> bool {
        let period = if self.idle_turns < PATIENCE {
            BUSY_PERIOD
        } else {
            IDLE_PERIOD
        };
        iteration > FIRST_TURN && iteration % period == 1
    }
}

impl PatternSample {
    /// False if too few columns keep to the budget.
    fn search(&mut self, lists: &PairLists, budget: Units, run: &mut Run) -> bool {
        let for_each_site = (SAMPLE_PATTERNS / lists.site_count()).max(LEAST_SAMPLE_PATTERNS);
        let limits = PatternLimits {
            waste: self.budget,
            patterns: for_each_site,
            customers: SAMPLE_CUSTOMERS,
        };
        let patterns = self
            .patterns
            .get_or_insert_with(|| Patterns::list(lists, limits, &mut Rng::new(self.seed)));
        let Some(mut swapper) = Swapper::new(
            patterns,
            &mut self.selection,
            budget,
            lists.problem.facilities,
        ) else {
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
