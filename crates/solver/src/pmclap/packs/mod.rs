//! The endgame where nearly every site is full. A pack is a site with a set of customers that it can serve, and its
//! waste is the room that is left. A better solution is `p` packs that share nothing and waste little. A search over
//! listed packs finds the rare ones that annealing misses, and counting them gives a sharper bound.

mod list;
mod proof;
mod search;

use serde::{Deserialize, Serialize};

use self::list::{Limits, Packs};
use self::search::{Selection, Swapper};
use super::packing::Ground;
use crate::engine::rng::Rng;
use crate::engine::run::Run;
use crate::model::demands::Units;
use crate::{Site, Solution};

/// The work of one turn in a search: about a millisecond.
const TURN_WORK: u64 = 1_000_000;
/// The iterations before the first turn: listing costs about as much as these. A sample lasts for some turns.
const FIRST_TURN: u64 = 30;
const SAMPLE_TURNS: u64 = 300;
/// With more sites than this, listing would take too long for one step.
const MAX_SITES: usize = 2000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Endgame {
    turns: u64,
    /// The turns since it last found the best solution.
    idle_turns: u64,
    sample: Option<Sample>,
}

/// A search on one sample of the packs. The packs are not saved, but drawn again from `seed` and `budget`.
#[derive(Debug, Serialize, Deserialize)]
struct Sample {
    seed: u64,
    budget: Units,
    selection: Selection,
    #[serde(skip)]
    packs: Option<Packs>,
}

/// The most that a solution better than `incumbent` wastes, if packs are of any use for finding or excluding it.
fn budget(ground: &Ground, incumbent: Units) -> Option<Units> {
    let full = ground.capacity.checked_mul(ground.problem.facilities as Units)?;
    let is_small = |budget: &Units| (0..ground.capacity / 2).contains(budget) && ground.in_range.len() <= MAX_SITES;
    Some(full - incumbent / ground.divisor - 1).filter(is_small)
}

fn objective_at_waste(ground: &Ground, waste: Units) -> Units {
    (ground.capacity * ground.problem.facilities as Units - waste) * ground.divisor
}

/// The bound that counting packs gives in under a second, given a solution that serves `incumbent`.
pub(crate) fn upper_bound(ground: &Ground, incumbent: Units, is_cancelled: &mut dyn FnMut() -> bool) -> Option<Units> {
    let waste = budget(ground, incumbent)?;
    // A proof needs every pack, so every site must have few customers.
    let sizes = (0..ground.in_range.len()).map(|site| ground.coverage.by_site.get(site).len());
    let sums = sizes.fold(0, |sum: u64, size| sum.saturating_add(1 << size.div_ceil(2).min(63)));
    let limits = Some(Limits { waste, packs: 3000, customers: 40 }).filter(|_| sums <= 20_000_000)?;
    let packs = Packs::list(ground, limits, &mut Rng::new(0));
    Some(objective_at_waste(ground, proof::least_waste(&packs, ground.problem.facilities, is_cancelled)))
}

impl Endgame {
    /// Takes this iteration of a search if it is due, and says whether it did. It takes more of them while it pays.
    pub(crate) fn take_turn(&mut self, ground: &Ground, run: &mut Run) -> bool {
        let (before, share) = (run.best(), if self.idle_turns < 100 { 2 } else { 5 });
        let is_due = run.iteration() > FIRST_TURN && run.iteration() % share == 1 && ground.first_movable() == 0;
        let Some(budget) = before.filter(|_| is_due).and_then(|best| budget(ground, best)) else { return false };
        self.sample.take_if(|_| self.turns.is_multiple_of(SAMPLE_TURNS));
        let sample = self.sample.get_or_insert_with(|| {
            let selection = Selection::new(ground.demands.len() + ground.in_range.len());
            Sample { seed: run.rng().bits(), budget, selection, packs: None }
        });
        let is_taken = sample.search(ground, budget, run).is_some();
        (self.turns, self.idle_turns) = (self.turns + 1, if run.best() > before { 0 } else { self.idle_turns + 1 });
        is_taken
    }
}

impl Sample {
    fn search(&mut self, ground: &Ground, budget: Units, run: &mut Run) -> Option<()> {
        let limits = Limits { waste: self.budget, packs: (40_000 / ground.in_range.len()).max(20), customers: 26 };
        let packs = self.packs.get_or_insert_with(|| Packs::list(ground, limits, &mut Rng::new(self.seed)));
        let mut swapper = Swapper::new(packs, &mut self.selection, budget, ground.problem.facilities)?;
        while swapper.work < TURN_WORK && run.spend(1) {
            if let Some(waste) = swapper.swap(run.rng()) {
                run.offer(objective_at_waste(ground, waste), || solution(ground, packs, &self.selection.chosen));
                break;
            }
        }
        Some(())
    }
}

fn solution(ground: &Ground, packs: &Packs, chosen: &[u32]) -> Solution {
    let (mut sites, mut assignment) = (Vec::new(), vec![None; ground.demands.len()]);
    for (&site, customers) in chosen.iter().filter_map(|&pack| packs.needs.get(pack as usize).split_last()) {
        sites.push(Site::new(site as usize - ground.demands.len()));
        customers.iter().for_each(|&customer| assignment[customer as usize] = sites.last().copied());
    }
    ground.problem.solution(&sites, || assignment)
}
