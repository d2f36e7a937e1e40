//! The covering problem on one rung, in the forms that its searches and proofs work on.

use crate::model::{Covering, Units};
use crate::toolbox::family::Reach;
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{
    Assignment, Limits, Presolved, Rooms, greedy_from, most_apart, trimmed,
};

/// The passes in a row that may gain nothing before a first solution is given up.
const PATIENCE: u32 = 3;
/// A map that takes no more work than the first to make is small, and one that takes more than the
/// second is huge.
const SMALL_WORK: u64 = 20_000_000;
const HUGE_WORK: u64 = 200_000_000;

/// Weights are in multiples of the divisor.
pub(crate) struct Map {
    pub(crate) rooms: Rooms,
    /// The weight to serve, and that which some set holds.
    pub(super) need: Units,
    pub(super) in_reach: Units,
    /// Whether some set has more weight than room.
    pub(crate) is_tight: bool,
    /// The problem without its capacities: where they are idle, and where all must be served, so
    /// that to reach everyone is a task of its own.
    pub(super) loose: Option<Presolved>,
    has_capacity: bool,
    pub(super) work: u64,
}

impl Map {
    /// `need` is in the units of the demands. `costs` has those of the sites, if they matter.
    pub(crate) fn new(
        problem: &Covering,
        reach: Reach,
        need: Units,
        costs: Option<&[Units]>,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Self {
        let need = (need + reach.divisor - 1) / reach.divisor;
        let in_reach = reach.family.covered(reach.family.sets());
        let size = reach.sites.len() + problem.territory.customer_count();
        let work = (400 * size + 12 * reach.family.pair_count()) as u64;
        let rooms = Rooms::new(problem, reach, costs);
        let is_tight = !rooms.is_capacity_idle();
        let loose = (need == in_reach || (!is_tight && need < in_reach)).then(|| {
            let loose = Presolved::new(&rooms.reach, rooms.costs.as_deref(), is_cancelled);
            if need == in_reach {
                loose.for_all_rows(is_cancelled)
            } else {
                loose
            }
        });
        Self {
            work: work + loose.as_ref().map_or(0, |loose| loose.work),
            rooms,
            need,
            in_reach,
            is_tight,
            loose,
            has_capacity: problem.capacity.is_some(),
        }
    }

    pub(super) fn is_small(&self) -> bool {
        self.work <= SMALL_WORK
    }

    /// Whether an iteration of its relaxation with capacities takes many milliseconds.
    pub(super) fn is_huge(&self) -> bool {
        self.work > HUGE_WORK
    }

    /// Whether sets within the limits could serve the need if they shared no row.
    pub(super) fn has_room(&self, limits: Limits) -> bool {
        !self.is_tight || most_apart(self.rooms.whole(self.rooms.fitted(limits))) >= self.need
    }

    /// Whether every row that some set holds must be served.
    pub(super) fn needs_all(&self) -> bool {
        self.need == self.in_reach
    }

    /// The weight to cover in the loose model.
    pub(super) fn loose_need(&self, loose: &Presolved) -> Units {
        if self.needs_all() {
            loose.family.row_count() as Units
        } else {
            self.need - loose.base
        }
    }

    /// The solution with some sets, where no capacity binds. Without one, its rows have no owners.
    pub(super) fn opening(&self, sets: Vec<u32>, rng: &mut Rng) -> Assignment {
        let mut found = Assignment::empty(&self.rooms.reach.family, sets);
        if self.has_capacity {
            found.pass(self.rooms.whole(Limits::of(found.sets.len())), rng);
        }
        found
    }

    /// A greedy solution that serves the need within some limits, if it finds one. It adds to the sets
    /// of `start`, which are within the limits.
    pub(crate) fn greedy(
        &self,
        start: &[u32],
        limits: Limits,
        rng: &mut Rng,
    ) -> Option<Assignment> {
        if self.need > self.in_reach {
            return None;
        }
        if let Some(loose) = self.loose.as_ref().filter(|_| !self.is_tight) {
            let (choice, need) = (loose.choice(loose.left_of(limits)?), self.loose_need(loose));
            let chosen = greedy_from(choice, &trimmed(choice, &loose.heirs_of(start)), need);
            return (chosen.served >= need)
                .then(|| self.opening(loose.restored(&chosen.sets), rng));
        }
        let whole = self.rooms.whole(self.rooms.fitted(limits));
        // Sets that a search has placed serve far more than a greedy count gives them.
        let chosen = greedy_from(
            whole,
            &trimmed(whole, start),
            if start.is_empty() { self.need } else { 0 },
        );
        let mut found = Assignment::empty(whole.family, chosen.sets);
        found.insists = self.needs_all();
        found.improve(whole, self.need, PATIENCE, rng);
        if found.served() < self.need && found.sets.len() < whole.picks {
            found.extend(whole, self.rooms.holders(), self.need, rng);
            found.improve(whole, self.need, PATIENCE, rng);
        }
        (found.served() >= self.need).then_some(found)
    }

    /// Closes the new sets that a solution serves its need without, the dearest first.
    pub(crate) fn prune(&self, found: &mut Assignment) {
        let (reach, costs) = (&self.rooms.reach, self.rooms.costs.as_ref());
        let family = &reach.family;
        let mut depths = family.depths(found.sets.iter().copied());
        let served = if self.has_capacity {
            found.served()
        } else {
            family.covered(found.sets.iter().copied())
        };
        let (mut surplus, mut sets) = (served - self.need, found.sets.clone());
        sets.retain(|set| reach.existing.binary_search(set).is_err());
        sets.sort_by_key(|&set| costs.map_or(0, |costs| -costs[set as usize]));
        for set in sets {
            let slot = found.sets.iter().take_while(|&&it| it != set).count() as u32;
            let own = family.rows_of(set).filter(|&row| depths[row] == 1);
            let loss = if self.has_capacity {
                found.load(slot)
            } else {
                own.map(|row| family.weights[row]).sum()
            };
            if loss <= surplus {
                surplus -= loss;
                found.close(family, slot);
                for row in family.rows_of(set) {
                    depths[row] -= 1;
                }
            }
        }
    }
}
