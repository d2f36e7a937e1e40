//! Gives whole rows to some chosen sets, so that they serve nearly as much as a flow would.
//!
//! Room is handed from slot to slot toward the rows that nobody serves, as along an augmenting
//! path. Each hand-over is a subset sum on the rows that two slots share, and the last slot fills
//! up from the free rows by another. No step loses anything.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::model::{Lists, Units};
use crate::toolbox::family::Family;
use crate::toolbox::rng::Rng;
use crate::toolbox::subset_sum::SubsetSum;
use crate::toolbox::tandem::Choice;

/// The owner of a row that nobody serves.
pub(crate) const FREE: u32 = u32::MAX;
/// The distance of a slot to which no path leads.
const FAR: u32 = u32::MAX;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Assignment {
    /// That of each slot.
    pub(crate) sets: Vec<u32>,
    /// The slot of each row.
    pub(crate) owners: Vec<u32>,
    loads: Vec<Units>,
    passes: u32,
    /// Whether every row is to be served. A slot then takes the heaviest free rows first, even at a
    /// loss, since light ones are more easily placed.
    #[serde(default)]
    pub(crate) insists: bool,
}

impl Assignment {
    pub(crate) fn empty(family: &Family, sets: Vec<u32>) -> Self {
        Self {
            owners: vec![FREE; family.row_count()],
            loads: vec![0; sets.len()],
            sets,
            passes: 0,
            insists: false,
        }
    }

    pub(crate) fn served(&self) -> Units {
        self.loads.iter().sum()
    }

    /// Becomes a copy of another, in the memory that it has.
    pub(super) fn copy(&mut self, other: &Self) {
        self.sets.clone_from(&other.sets);
        self.owners.clone_from(&other.owners);
        self.loads.clone_from(&other.loads);
        (self.passes, self.insists) = (other.passes, other.insists);
    }

    /// Adds an empty slot, and returns it.
    pub(super) fn open(&mut self, set: u32) -> u32 {
        self.sets.push(set);
        self.loads.push(0);
        self.sets.len() as u32 - 1
    }

    /// Sets the rows of a slot free. The last slot takes its place.
    pub(crate) fn close(&mut self, family: &Family, slot: u32) {
        let last = self.sets.len() as u32 - 1;
        for (old, new) in [(slot, FREE), (last, slot)] {
            for row in family.rows_of(self.sets[old as usize]) {
                if self.owners[row] == old {
                    self.give(family, row, new);
                }
            }
        }
        self.sets.swap_remove(slot as usize);
        self.loads.pop();
    }

    /// Opens more sets where rows are free, the heaviest row first, until it serves `enough` or the
    /// limits are met. `holders` has the sets of each row.
    pub(crate) fn extend(
        &mut self,
        choice: Choice,
        holders: &Lists<u32>,
        enough: Units,
        rng: &mut Rng,
    ) {
        let (family, mut filler) = (choice.family, Filler::new(choice));
        let mut rows: Vec<usize> = (0..family.row_count()).collect();
        rows.sort_by_key(|&row| Reverse(family.weights[row]));
        let mut is_open = vec![false; family.set_count()];
        for &set in &self.sets {
            is_open[set as usize] = true;
        }
        let (mut left, mut served) = (choice.left_after(&self.sets), self.served());
        for row in rows {
            if self.owners[row] != FREE || served >= enough || self.sets.len() == choice.picks {
                continue;
            }
            let fits = |&&set: &&u32| {
                let has_room = choice.room(set) >= family.weights[row];
                has_room && !is_open[set as usize] && choice.cost(set) <= left
            };
            let fitting = holders.get(row).iter().filter(fits);
            if let Some(&set) = fitting.max_by_key(|&&set| (choice.room(set), -choice.cost(set))) {
                let slot = self.open(set);
                self.give(family, row, slot);
                filler.take(self, slot, FREE, rng);
                (is_open[set as usize], left) = (true, left - choice.cost(set));
                served += self.loads[slot as usize];
            }
        }
    }

    pub(crate) fn load(&self, slot: u32) -> Units {
        self.loads[slot as usize]
    }

    pub(super) fn room(&self, choice: Choice, slot: u32) -> Units {
        choice.room(self.sets[slot as usize]) - self.loads[slot as usize]
    }

    /// Gives a row to a slot, or sets it free.
    pub(super) fn give(&mut self, family: &Family, row: usize, owner: u32) {
        let (old, weight) = (
            std::mem::replace(&mut self.owners[row], owner),
            family.weights[row],
        );
        for (slot, change) in [(old, -weight), (owner, weight)] {
            if let Some(load) = self.loads.get_mut(slot as usize) {
                *load += change;
            }
        }
    }

    /// Makes passes until it serves `enough`, or `patience` of them in a row have gained nothing.
    /// Returns the work.
    pub(crate) fn improve(
        &mut self,
        choice: Choice,
        enough: Units,
        patience: u32,
        rng: &mut Rng,
    ) -> u64 {
        let (mut work, mut idle, mut before) = (0, 0, 0);
        while self.served() < enough && idle < patience {
            before = self.served().max(before);
            work += self.pass(choice, rng);
            idle = if self.served() > before { 0 } else { idle + 1 };
        }
        work
    }

    /// Every slot with room takes what it can, those furthest from a free row first. Returns the
    /// work.
    pub(crate) fn pass(&mut self, choice: Choice, rng: &mut Rng) -> u64 {
        let (family, mut filler) = (choice.family, Filler::new(choice));
        let givers = self.givers(family);
        // Room that stands by a free row too large for it stays there. So some passes draw it all
        // toward a few of those rows.
        let share = if self.passes.is_multiple_of(2) {
            1.0
        } else {
            rng.unit() * rng.unit()
        };
        let distances = distances(&givers, share, rng);
        let mut order: Vec<u32> = (0..self.sets.len() as u32).collect();
        rng.shuffle(&mut order);
        order.sort_by_key(|&slot| Reverse(distances[slot as usize]));
        for slot in order {
            let is_closer = |&&giver: &&u32| {
                giver == FREE || distances[giver as usize] < distances[slot as usize]
            };
            for &giver in givers.get(slot as usize).iter().rev().filter(is_closer) {
                if self.room(choice, slot) > 0 || (self.insists && giver == FREE) {
                    filler.take(self, slot, giver, rng);
                }
            }
        }
        self.passes += 1;
        let rows: usize = self
            .sets
            .iter()
            .flat_map(|&set| family.spans_of(set))
            .map(|span| span.rows().len())
            .sum();
        filler.subset_sum.work + (500 + 3 * rows + 200 * self.sets.len()) as u64
    }

    /// For each slot, the other owners of its rows, in ascending order and so with `FREE` last.
    fn givers(&self, family: &Family) -> Lists<u32> {
        let mut owners = Vec::new();
        Lists::build(self.sets.len(), |slot, givers| {
            for row in family.rows_of(self.sets[slot]) {
                if self.owners[row] != slot as u32 && owners.last() != Some(&self.owners[row]) {
                    owners.push(self.owners[row]);
                }
            }
            owners.sort_unstable();
            owners.dedup();
            givers.append(&mut owners);
        })
    }
}

/// For each slot, the hand-overs between it and a slot that reaches a free row. Only a `share` of
/// those count.
fn distances(givers: &Lists<u32>, share: f64, rng: &mut Rng) -> Vec<u32> {
    let slots = givers.len();
    let takers = givers.transpose(
        slots + 1,
        |giver| (giver as usize).min(slots),
        |slot| slot as u32,
    );
    let mut queue: Vec<u32> = takers
        .get(slots)
        .iter()
        .copied()
        .filter(|_| rng.chance(share))
        .collect();
    let mut distances = vec![FAR; slots];
    for &slot in &queue {
        distances[slot as usize] = 0;
    }
    let mut next = 0;
    while let Some(&giver) = queue.get(next) {
        next += 1;
        for &taker in takers.get(giver as usize) {
            if distances[taker as usize] == FAR {
                distances[taker as usize] = distances[giver as usize] + 1;
                queue.push(taker);
            }
        }
    }
    distances
}

pub(super) struct Filler<'a> {
    choice: Choice<'a>,
    pub(super) subset_sum: SubsetSum,
    /// The rows at stake in a hand-over.
    rows: Vec<usize>,
    weights: Vec<Units>,
}

impl<'a> Filler<'a> {
    pub(super) fn new(choice: Choice<'a>) -> Self {
        Self {
            choice,
            subset_sum: SubsetSum::default(),
            rows: Vec::new(),
            weights: Vec::new(),
        }
    }

    /// Divides the rows that a slot shares with a giver anew, with as much as fits to the slot.
    pub(super) fn take(
        &mut self,
        assignment: &mut Assignment,
        slot: u32,
        giver: u32,
        rng: &mut Rng,
    ) {
        let (family, givers_set) = (
            self.choice.family,
            assignment.sets.get(giver as usize).copied(),
        );
        let mut own = 0;
        self.rows.clear();
        for row in family.rows_of(assignment.sets[slot as usize]) {
            let owner = assignment.owners[row];
            let is_own =
                owner == slot && givers_set.is_none_or(|set| family.holds(set, row as u32));
            if is_own || owner == giver {
                self.rows.push(row);
                own += family.weights[row] * Units::from(is_own);
            }
            self.subset_sum.work += 8;
        }
        rng.shuffle(&mut self.rows);
        let is_picky = assignment.insists && giver == FREE && !assignment.passes.is_multiple_of(3);
        if is_picky {
            self.rows.sort_by_key(|&row| Reverse(family.weights[row]));
            self.subset_sum.work += 20 * self.rows.len() as u64;
        }
        self.weights.clear();
        self.weights
            .extend(self.rows.iter().map(|&row| family.weights[row]));
        self.subset_sum.work += 100 + 15 * self.rows.len() as u64;
        let room = own + assignment.room(self.choice, slot);
        if let Some(subset) =
            self.subset_sum
                .fullest(&self.weights, room, if is_picky { 0 } else { own })
        {
            for (item, &row) in self.rows.iter().enumerate() {
                assignment.give(family, row, if subset.holds(item) { slot } else { giver });
            }
        }
    }
}
