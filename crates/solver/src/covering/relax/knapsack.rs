//! The 0-1 knapsack of one column: the rows with the highest total profit that fit in its capacity.
//!
//! Taking the rows in order of multiplier, with a part of the first that does not fit, bounds the
//! knapsack (Dantzig 1957). The node with the highest bound is branched on that critical row. So a
//! search that is cut short has still dealt with the few heavy rows that cause most of the gap, and
//! its bound is valid.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Units;

/// The search is cut short after this many nodes.
const MAX_BRANCHES: usize = 60;

#[derive(Clone, Copy)]
pub(super) struct PricedRow {
    pub(super) row: u32,
    pub(super) weight: Units,
    /// The profit of each unit of the row's weight.
    pub(super) multiplier: i64,
}

/// A node decides one item more than its parent.
#[derive(Clone, Copy)]
struct KnapsackNode {
    parent: usize,
    item: usize,
    is_taken: bool,
    /// The first item that does not fit whole, if there is one.
    critical: Option<usize>,
}

const ROOT: usize = 0;

#[derive(Default)]
pub(super) struct KnapsackSolver {
    /// The rows to choose from.
    pub(super) items: Vec<PricedRow>,
    branches: Vec<KnapsackNode>,
    queue: BinaryHeap<(i64, usize)>,
    /// For each item, whether the node at hand takes it, if the node has decided that.
    decided: Vec<Option<bool>>,
    pub(super) work: u64,
}

impl KnapsackSolver {
    /// Appends a good subset that fits to `rows`, and returns an upper bound on the profit of the
    /// best one.
    pub(super) fn solve(&mut self, residual: Units, rows: &mut Vec<u32>) -> i64 {
        self.work += 30 + 4 * self.items.len() as u64;
        if self.items.iter().map(|item| item.weight).sum::<Units>() <= residual {
            rows.extend(self.items.iter().map(|item| item.row));
            return self
                .items
                .iter()
                .map(|item| item.weight * item.multiplier)
                .sum();
        }
        self.items
            .sort_unstable_by_key(|item| (Reverse(item.multiplier), item.row));
        self.work += 20 * self.items.len() as u64;
        self.branches.clear();
        self.queue.clear();
        self.add(ROOT, 0, false, residual);
        loop {
            let Some((bound, at)) = self.queue.pop() else {
                unreachable!("a branch leaves the queue only for two others")
            };
            match self.branches[at].critical {
                Some(item) if self.branches.len() < MAX_BRANCHES => {
                    self.add(at, item, false, residual);
                    self.add(at, item, true, residual);
                }
                _ => {
                    self.list(at, residual, rows);
                    return bound;
                }
            }
        }
    }

    /// Marks the decisions of a node. Returns the capacity that they leave, and their profit.
    fn decide(&mut self, mut at: usize, mut residual: Units) -> (Units, i64) {
        self.decided.clear();
        self.decided.resize(self.items.len(), None);
        let mut profit = 0;
        while at != ROOT {
            let KnapsackNode {
                parent,
                item,
                is_taken,
                ..
            } = self.branches[at];
            self.decided[item] = Some(is_taken);
            if is_taken {
                let PricedRow {
                    weight, multiplier, ..
                } = self.items[item];
                (residual, profit) = (residual - weight, profit + weight * multiplier);
            }
            at = parent;
        }
        (residual, profit)
    }

    /// Adds a node with its bound. An item that cannot fit beside the taken ones has no part in
    /// that bound.
    fn add(&mut self, parent: usize, item: usize, is_taken: bool, residual: Units) {
        let at = self.branches.len();
        self.branches.push(KnapsackNode {
            parent,
            item,
            is_taken,
            critical: None,
        });
        let (most, mut profit) = self.decide(at, residual);
        self.work += 25 + self.items.len() as u64;
        let mut residual = most;
        for (place, (item, decided)) in self.items.iter().zip(&self.decided).enumerate() {
            if decided.is_some() || item.weight > most {
                continue;
            }
            profit += item.multiplier * item.weight.min(residual);
            if item.weight > residual {
                self.branches[at].critical = (residual > 0).then_some(place);
                break;
            }
            residual -= item.weight;
        }
        self.queue.push((profit, at));
    }

    /// Lists the items that a node takes, and then the undecided ones as they fit.
    fn list(&mut self, at: usize, residual: Units, rows: &mut Vec<u32>) {
        let (mut residual, _) = self.decide(at, residual);
        for (item, &decided) in self.items.iter().zip(&self.decided) {
            if decided.is_none() && item.weight <= residual {
                residual -= item.weight;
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
    use crate::util::Rng;

    #[test]
    fn the_bound_is_never_below_the_best_pack_and_nearly_always_is_it() {
        let (mut refiller, mut exact) = (KnapsackSolver::default(), 0);
        for seed in 0..2000 {
            let rng = &mut Rng::new(seed);
            let (heaviest, spread) = (rng.pick(&[4, 300, 1 << 30]), rng.pick(&[1, 30, 1000]));
            let item = |row| PricedRow {
                row,
                weight: 1 + rng.below(heaviest) as Units,
                multiplier: 1000 - rng.below(spread) as i64,
            };
            let items: Vec<PricedRow> = (0..seed as u32 % 11).map(item).collect();
            let residual = rng.below(heaviest * 4) as Units;
            let totals = |bits: u32| {
                let taken = items.iter().filter(|item| bits >> item.row & 1 == 1);
                taken.fold((0, 0), |sum, item| {
                    (sum.0 + item.weight, sum.1 + item.weight * item.multiplier)
                })
            };
            let packs = (0..1 << items.len())
                .map(totals)
                .filter(|pack| pack.0 <= residual);
            let (best, mut rows) = (packs.map(|pack| pack.1).max().unwrap(), Vec::new());
            refiller.items.clone_from(&items);
            let bound = refiller.solve(residual, &mut rows);
            let (weight, profit) = totals(rows.iter().map(|row| 1 << row).sum());
            assert!(bound >= best && weight <= residual, "seed {seed}");
            exact += usize::from(profit == bound);
        }
        assert!(exact > 1700, "only {exact} of 2000 were exact");
    }
}
