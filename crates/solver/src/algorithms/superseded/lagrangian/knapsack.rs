//! The 0-1 knapsack: exact by dynamic programming where a table is affordable (Bellman 1957), and
//! bounded from above where it is not (Dantzig 1957).

use crate::model::Units;

/// The most cells of a table.
const MAX_CELLS: usize = 400_000;
/// The work counted for each item: `WORK_TO_SCAN` in a pass over the items, and `WORK_TO_SORT` in a
/// sort.
const WORK_TO_SCAN: u64 = 3;
const WORK_TO_SORT: u64 = 20;
/// The cells of a table that are filled in one unit of work.
const CELLS_PER_WORK: usize = 3;

/// A customer with its demand and what serving it earns, both positive.
#[derive(Debug, Clone, Copy)]
pub(crate) struct KnapsackItem {
    pub(crate) customer: u32,
    pub(crate) weight: Units,
    pub(crate) profit: i64,
}

#[derive(Debug, Default)]
pub(crate) struct Knapsack {
    /// The best profit of the first `k` items within each weight. The profits are integers below
    /// 2⁵³, held as floats because every processor has a vector instruction for the maximum of
    /// floats.
    table: Vec<f64>,
    pub(crate) work: u64,
}

impl Knapsack {
    /// Sorts the items by profit per weight, unless all fit. Returns Dantzig's bound, which takes a
    /// fraction of the first item that does not fit, and the number of items that fit whole.
    pub(crate) fn fractional(
        &mut self,
        items: &mut [KnapsackItem],
        capacity: Units,
    ) -> (i64, usize) {
        self.work += WORK_TO_SCAN * items.len() as u64;
        if items.iter().map(|item| item.weight).sum::<Units>() > capacity {
            self.work += WORK_TO_SORT * items.len() as u64;
            let cross =
                |a: &KnapsackItem, b: &KnapsackItem| i128::from(a.profit) * i128::from(b.weight);
            items.sort_unstable_by(|a, b| {
                cross(b, a)
                    .cmp(&cross(a, b))
                    .then(a.customer.cmp(&b.customer))
            });
        }
        let (mut residual, mut profit) = (capacity, 0);
        for (count, item) in items.iter().enumerate() {
            if item.weight > residual {
                let part = i128::from(item.profit) * i128::from(residual) / i128::from(item.weight);
                return (profit + part as i64, count);
            }
            residual -= item.weight;
            profit += item.profit;
        }
        (profit, items.len())
    }

    /// Returns an upper bound on the profit. `chosen` receives customers that earn this profit or,
    /// if the table would be too large, nearly earn it.
    pub(crate) fn solve(
        &mut self,
        items: &mut [KnapsackItem],
        capacity: Units,
        chosen: &mut Vec<u32>,
    ) -> i64 {
        let (bound, fitting) = self.fractional(items, capacity);
        let excess = items.iter().map(|item| item.weight).sum::<Units>() - capacity;
        let width = capacity.min(excess).saturating_add(1).max(0) as usize;
        if fitting == items.len() || width.saturating_mul(items.len() + 1) > MAX_CELLS {
            chosen.extend(items[..fitting].iter().map(|item| item.customer));
            return bound;
        }
        // Where most items fit, the table instead holds the least profit that is lost by leaving
        // out a given weight or more.
        let leaves_out = excess < capacity;
        self.fill_table(items, width, leaves_out);

        let (mut weight, mut profit) = (width - 1, 0);
        for (layer, item) in items.iter().enumerate().rev() {
            let is_used =
                self.table[(layer + 1) * width + weight] != self.table[layer * width + weight];
            if is_used {
                weight = weight.saturating_sub(item.weight as usize);
            }
            if is_used != leaves_out {
                chosen.push(item.customer);
                profit += item.profit;
            }
        }
        profit
    }

    fn fill_table(&mut self, items: &[KnapsackItem], width: usize, leaves_out: bool) {
        self.work += (width * items.len() / CELLS_PER_WORK) as u64;
        if self.table.len() < width * (items.len() + 1) {
            self.table.resize(width * (items.len() + 1), 0.0);
        }
        self.table[..width].fill(if leaves_out { f64::NEG_INFINITY } else { 0.0 });
        self.table[0] = 0.0;
        // Unlike `f64::max`, this is one instruction.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        for (layer, item) in items.iter().enumerate() {
            let (old, new) = self.table[layer * width..(layer + 2) * width].split_at_mut(width);
            let shift = (item.weight as usize).min(width);
            let profit = item.profit;
            let gain = if leaves_out { -profit } else { profit } as f64;
            // At a weight below the item's own, leaving the item out suffices, and taking it is
            // infeasible.
            let alone = if leaves_out { gain } else { f64::NEG_INFINITY };
            for (new, &without) in new[..shift].iter_mut().zip(&*old) {
                *new = larger(without, alone);
            }
            for (new, (&without, &below)) in
                new[shift..].iter_mut().zip(old[shift..].iter().zip(&*old))
            {
                *new = larger(without, below + gain);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::Rng;

    #[test]
    fn the_table_equals_brute_force_and_the_fraction_is_never_below_it() {
        let mut knapsack = Knapsack::default();
        for seed in 0..2000 {
            let rng = &mut Rng::new(seed);
            let largest = rng.pick(&[4, 300, 1 << 30]);
            let item = |customer| KnapsackItem {
                customer,
                weight: 1 + rng.below(largest) as Units,
                profit: 1 + rng.below(1000) as i64,
            };
            let items: Vec<KnapsackItem> = (0..seed as u32 % 11).map(item).collect();
            let capacity = rng.below(largest * 6) as Units;
            let totals = |bits: u32| {
                items
                    .iter()
                    .filter(|item| bits >> item.customer & 1 == 1)
                    .fold((0, 0), |sum, item| {
                        (sum.0 + item.weight, sum.1 + item.profit)
                    })
            };
            let best = (0..1 << items.len())
                .map(totals)
                .filter(|sum| sum.0 <= capacity)
                .map(|sum| sum.1)
                .max()
                .unwrap();
            let mut chosen = Vec::new();
            let found = knapsack.solve(&mut items.clone(), capacity, &mut chosen);
            let (weight, profit) = totals(chosen.iter().map(|customer| 1 << customer).sum());
            assert!(weight <= capacity && found >= best, "seed {seed}");
            assert!(
                largest > 300 || (found, profit) == (best, best),
                "seed {seed}"
            );
        }
    }
}
