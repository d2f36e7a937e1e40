//! The best *pack* of a set at some prices: the whole rows that earn most within its room.
//!
//! It is a 0-1 knapsack. Taking the items by price, and a part of the first that does not fit,
//! bounds it (Dantzig 1957). The branch with the highest bound is divided on that item, so a search
//! that is cut short has still dealt with the few heavy rows that cause most of the gap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Units;

/// The search is cut short after this many branches.
const MAX_BRANCHES: usize = 60;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) row: u32,
    pub(super) weight: Units,
    /// What each unit of its weight earns.
    pub(super) price: i64,
}

/// A branch decides one item more than its parent.
#[derive(Clone, Copy)]
struct Branch {
    parent: usize,
    item: usize,
    is_taken: bool,
    /// The first item that does not fit whole, if there is one.
    critical: Option<usize>,
}

const ROOT: usize = 0;

#[derive(Default)]
pub(super) struct Packer {
    /// Those to choose from.
    pub(super) items: Vec<Item>,
    branches: Vec<Branch>,
    queue: BinaryHeap<(i64, usize)>,
    /// For each item, whether the branch at hand takes it, if it says.
    decided: Vec<Option<bool>>,
    pub(super) work: u64,
}

impl Packer {
    /// Appends a good pack to `rows`, and returns no less than the best one earns.
    pub(super) fn solve(&mut self, room: Units, rows: &mut Vec<u32>) -> i64 {
        self.work += 30 + 4 * self.items.len() as u64;
        if self.items.iter().map(|item| item.weight).sum::<Units>() <= room {
            rows.extend(self.items.iter().map(|item| item.row));
            return self.items.iter().map(|item| item.weight * item.price).sum();
        }
        self.items
            .sort_unstable_by_key(|item| (Reverse(item.price), item.row));
        self.work += 20 * self.items.len() as u64;
        self.branches.clear();
        self.queue.clear();
        self.add(ROOT, 0, false, room);
        loop {
            let Some((bound, at)) = self.queue.pop() else {
                unreachable!("a branch leaves the queue only for two others")
            };
            match self.branches[at].critical {
                Some(item) if self.branches.len() < MAX_BRANCHES => {
                    self.add(at, item, false, room);
                    self.add(at, item, true, room);
                }
                _ => {
                    self.list(at, room, rows);
                    return bound;
                }
            }
        }
    }

    /// Marks the decisions of a branch. Returns the room that they leave, and what they earn.
    fn decide(&mut self, mut at: usize, mut room: Units) -> (Units, i64) {
        self.decided.clear();
        self.decided.resize(self.items.len(), None);
        let mut earned = 0;
        while at != ROOT {
            let Branch {
                parent,
                item,
                is_taken,
                ..
            } = self.branches[at];
            self.decided[item] = Some(is_taken);
            if is_taken {
                let Item { weight, price, .. } = self.items[item];
                (room, earned) = (room - weight, earned + weight * price);
            }
            at = parent;
        }
        (room, earned)
    }

    /// Bounds a new branch. An item that cannot fit beside the taken ones has no part in that.
    fn add(&mut self, parent: usize, item: usize, is_taken: bool, room: Units) {
        let at = self.branches.len();
        self.branches.push(Branch {
            parent,
            item,
            is_taken,
            critical: None,
        });
        let (most, mut earned) = self.decide(at, room);
        self.work += 25 + self.items.len() as u64;
        let mut room = most;
        for (place, (item, decided)) in self.items.iter().zip(&self.decided).enumerate() {
            if decided.is_some() || item.weight > most {
                continue;
            }
            earned += item.price * item.weight.min(room);
            if item.weight > room {
                self.branches[at].critical = (room > 0).then_some(place);
                break;
            }
            room -= item.weight;
        }
        self.queue.push((earned, at));
    }

    /// The items that a branch takes, and then the others as they fit.
    fn list(&mut self, at: usize, room: Units, rows: &mut Vec<u32>) {
        let (mut room, _) = self.decide(at, room);
        for (item, &decided) in self.items.iter().zip(&self.decided) {
            if decided.is_none() && item.weight <= room {
                room -= item.weight;
                rows.push(item.row);
            } else if decided == Some(true) {
                rows.push(item.row);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::toolbox::rng::Rng;

    #[test]
    fn the_bound_is_never_below_the_best_pack_and_nearly_always_is_it() {
        let (mut packer, mut exact) = (Packer::default(), 0);
        for seed in 0..2000 {
            let rng = &mut Rng::new(seed);
            let (heaviest, spread) = (rng.pick(&[4, 300, 1 << 30]), rng.pick(&[1, 30, 1000]));
            let item = |row| Item {
                row,
                weight: 1 + rng.below(heaviest) as Units,
                price: 1000 - rng.below(spread) as i64,
            };
            let items: Vec<Item> = (0..seed as u32 % 11).map(item).collect();
            let room = rng.below(heaviest * 4) as Units;
            let totals = |bits: u32| {
                let taken = items.iter().filter(|item| bits >> item.row & 1 == 1);
                taken.fold((0, 0), |sum, item| {
                    (sum.0 + item.weight, sum.1 + item.weight * item.price)
                })
            };
            let packs = (0..1 << items.len())
                .map(totals)
                .filter(|pack| pack.0 <= room);
            let (best, mut rows) = (packs.map(|pack| pack.1).max().unwrap(), Vec::new());
            packer.items.clone_from(&items);
            let bound = packer.solve(room, &mut rows);
            let (weight, earned) = totals(rows.iter().map(|row| 1 << row).sum());
            assert!(bound >= best && weight <= room, "seed {seed}");
            exact += usize::from(earned == bound);
        }
        assert!(exact > 1700, "only {exact} of 2000 were exact");
    }
}
