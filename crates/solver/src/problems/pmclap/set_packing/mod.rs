//! The problem as set packing, for where nearly every site is full.
//!
//! A *column* is a site with a set of customers that it can serve; the manual and the parameter
//! call it a pack. Its *rows* are those customers and the site, and its *waste* is the room that is
//! left. A better solution is `p` columns that share no row and waste little. A search over listed
//! columns finds the rare ones that annealing misses, and counting them gives a sharper bound.

mod bound;
mod columns;
mod search;

use serde::{Deserialize, Serialize};

use self::columns::{Columns, Limits};
use self::search::{Selection, Swapper};
use crate::engine::Run;
use crate::model::{Site, Solution, Units};
use crate::toolbox::prepared::Prepared;
use crate::toolbox::rng::Rng;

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
const SAMPLE_COLUMNS: usize = 40_000;
const LEAST_SAMPLE_COLUMNS: usize = 20;
/// The customers of a site that a sample draws on.
const SAMPLE_CUSTOMERS: usize = 26;

/// The bound needs every column. It lists at most this many for a site, of this many customers, and
/// only if that takes no more than this many sums in all.
const BOUND_COLUMNS: usize = 3000;
const BOUND_CUSTOMERS: usize = 40;
const BOUND_SUMS: u64 = 20_000_000;

/// The search among columns that takes turns with annealing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct SetPacking {
    turns: u64,
    /// The turns since it last found the best solution.
    idle_turns: u64,
    sample: Option<Sample>,
}

/// A search on one sample of the columns. They are not saved, but drawn again from `seed` and
/// `budget`.
#[derive(Debug, Serialize, Deserialize)]
struct Sample {
    seed: u64,
    budget: Units,
    selection: Selection,
    #[serde(skip)]
    columns: Option<Columns>,
}

/// The most that a solution better than `incumbent` wastes, if columns are of any use for finding
/// or excluding it.
fn budget(prepared: &Prepared, incumbent: Units) -> Option<Units> {
    let full = prepared
        .capacity
        .checked_mul(prepared.problem.facilities as Units)?;
    let budget = full - incumbent / prepared.divisor - 1;
    let is_nearly_full = (0..prepared.capacity / 2).contains(&budget);
    (is_nearly_full && prepared.site_count() <= MAX_SITES).then_some(budget)
}

fn objective_at_waste(prepared: &Prepared, waste: Units) -> Units {
    (prepared.capacity * prepared.problem.facilities as Units - waste) * prepared.divisor
}

/// The bound that counting columns gives in under a second, given a solution that serves
/// `incumbent`.
pub(super) fn upper_bound(
    prepared: &Prepared,
    incumbent: Units,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Units> {
    let waste = budget(prepared, incumbent)?;
    // Meeting in the middle lists the subsets of half of a site's customers.
    let sums_of = |site: usize| {
        2_u64.saturating_pow(prepared.coverage.by_site.get(site).len().div_ceil(2) as u32)
    };
    if (0..prepared.site_count())
        .map(sums_of)
        .fold(0, u64::saturating_add)
        > BOUND_SUMS
    {
        return None;
    }
    let limits = Limits {
        waste,
        columns: BOUND_COLUMNS,
        customers: BOUND_CUSTOMERS,
    };
    let columns = Columns::list(prepared, limits, &mut Rng::new(0));
    Some(objective_at_waste(
        prepared,
        bound::least_waste(&columns, prepared.problem.facilities, is_cancelled),
    ))
}

impl SetPacking {
    /// Takes this iteration of a search if it is due, and says whether it did.
    pub(super) fn take_turn(&mut self, prepared: &Prepared, run: &mut Run) -> bool {
        self.is_due(run.iteration()) && self.search(prepared, run)
    }

    /// About a millisecond of search. False if columns are of no use.
    pub(super) fn search(&mut self, prepared: &Prepared, run: &mut Run) -> bool {
        // A selection of columns cannot be made to keep existing sites.
        if prepared.first_movable() > 0 {
            return false;
        }
        let Some(best) = run.best() else { return false };
        let Some(budget) = budget(prepared, best) else {
            return false;
        };
        if self.turns.is_multiple_of(SAMPLE_TURNS) {
            self.sample = None;
        }
        let sample = self.sample.get_or_insert_with(|| {
            let selection = Selection::new(prepared.customer_count() + prepared.site_count());
            Sample {
                seed: run.rng().bits(),
                budget,
                selection,
                columns: None,
            }
        });
        let has_searched = sample.search(prepared, budget, run);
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

impl Sample {
    /// False if too few columns keep to the budget.
    fn search(&mut self, prepared: &Prepared, budget: Units, run: &mut Run) -> bool {
        let for_each_site = (SAMPLE_COLUMNS / prepared.site_count()).max(LEAST_SAMPLE_COLUMNS);
        let limits = Limits {
            waste: self.budget,
            columns: for_each_site,
            customers: SAMPLE_CUSTOMERS,
        };
        let columns = self
            .columns
            .get_or_insert_with(|| Columns::list(prepared, limits, &mut Rng::new(self.seed)));
        let Some(mut swapper) = Swapper::new(
            columns,
            &mut self.selection,
            budget,
            prepared.problem.facilities,
        ) else {
            return false;
        };
        while swapper.work < TURN_WORK && run.spend(1) {
            if let Some(waste) = swapper.swap(run.rng()) {
                run.offer(objective_at_waste(prepared, waste), || {
                    solution(prepared, columns, &self.selection.chosen)
                });
                break;
            }
        }
        true
    }
}

fn solution(prepared: &Prepared, columns: &Columns, chosen: &[u32]) -> Solution {
    let (mut sites, mut assignment) = (Vec::new(), vec![None; prepared.customer_count()]);
    for &column in chosen {
        let Some((&site_row, customers)) = columns.rows_of.get(column as usize).split_last() else {
            continue;
        };
        let site = Site::new(site_row as usize - prepared.customer_count());
        sites.push(site);
        for &customer in customers {
            assignment[customer as usize] = Some(site);
        }
    }
    prepared.problem.solution(&sites, || assignment)
}
