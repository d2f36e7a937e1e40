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
}

impl Assignment {
    pub(crate) fn empty(family: &Family, sets: Vec<u32>) -> Self {
        Self {
            owners: vec![FREE; family.row_count()],
            loads: vec![0; sets.len()],
            sets,
            passes: 0,
        }
    }

    pub(crate) fn served(&self) -> Units {
        self.loads.iter().sum()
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
        family: &Family,
        capacity: Units,
        enough: Units,
        patience: u32,
        rng: &mut Rng,
    ) -> u64 {
        let (mut work, mut idle) = (0, 0);
        while self.served() < enough && idle < patience {
            let before = self.served();
            work += self.pass(family, capacity, rng);
            idle = if self.served() > before { 0 } else { idle + 1 };
        }
        work
    }

    /// Every slot with room takes what it can, those furthest from a free row first. Returns the
    /// work.
    pub(crate) fn pass(&mut self, family: &Family, capacity: Units, rng: &mut Rng) -> u64 {
        let mut filler = Filler {
            family,
            capacity,
            subset_sum: SubsetSum::default(),
            rows: Vec::new(),
            weights: Vec::new(),
        };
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
                if self.loads[slot as usize] < capacity {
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

struct Filler<'a> {
    family: &'a Family,
    capacity: Units,
    subset_sum: SubsetSum,
    /// The rows at stake in a hand-over.
    rows: Vec<usize>,
    weights: Vec<Units>,
}

impl Filler<'_> {
    /// Divides the rows that a slot shares with a giver anew, with as much as fits to the slot.
    fn take(&mut self, assignment: &mut Assignment, slot: u32, giver: u32, rng: &mut Rng) {
        let (family, givers_set) = (self.family, assignment.sets.get(giver as usize).copied());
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
        self.weights.clear();
        self.weights
            .extend(self.rows.iter().map(|&row| family.weights[row]));
        self.subset_sum.work += 100 + 15 * self.rows.len() as u64;
        let room = own + self.capacity - assignment.loads[slot as usize];
        if let Some(subset) = self.subset_sum.fullest(&self.weights, room, own) {
            for (item, &row) in self.rows.iter().enumerate() {
                assignment.give(family, row, if subset.holds(item) { slot } else { giver });
            }
        }
    }
}
