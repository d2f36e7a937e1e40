//! The best that one site can earn at given prices: a 0-1 knapsack, exact where a table is affordable and bounded
//! from above where it is not.

use crate::model::demands::Units;

/// The most cells of a table.
const MAX_CELLS: usize = 400_000;

/// A customer with its demand and what serving it earns, both positive.
#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    pub(super) customer: u32,
    pub(super) weight: Units,
    pub(super) profit: i64,
}

#[derive(Debug, Default)]
pub(super) struct Knapsack {
    /// The best profit of the first `k` items within each weight. Whole numbers below 2⁵³, held as floats because
    /// every processor can take their maximum in vectors.
    table: Vec<f64>,
    /// A machine-independent measure of the time spent, in about nanoseconds.
    pub(super) work: u64,
}

impl Knapsack {
    /// Dantzig's bound, which takes a part of the first item that does not fit. It sorts the items, and returns how
    /// many fit whole.
    pub(super) fn fractional(&mut self, items: &mut [Item], capacity: Units) -> (i64, usize) {
        self.work += 3 * items.len() as u64;
        if items.iter().map(|item| item.weight).sum::<Units>() > capacity {
            self.work += 20 * items.len() as u64;
            let cross = |a: &Item, b: &Item| i128::from(a.profit) * i128::from(b.weight);
            items.sort_unstable_by(|a, b| cross(b, a).cmp(&cross(a, b)).then(a.customer.cmp(&b.customer)));
        }
        let (mut room, mut profit) = (capacity, 0);
        for (count, item) in items.iter().enumerate() {
            if item.weight > room {
                return (profit + (i128::from(item.profit) * i128::from(room) / i128::from(item.weight)) as i64, count);
            }
            room -= item.weight;
            profit += item.profit;
        }
        (profit, items.len())
    }

    /// An upper bound on the profit, and in `chosen` a set that earns it or, if there is no table, nearly does.
    pub(super) fn solve(&mut self, items: &mut [Item], capacity: Units, chosen: &mut Vec<u32>) -> i64 {
        let (bound, fitting) = self.fractional(items, capacity);
        let excess = items.iter().map(|item| item.weight).sum::<Units>() - capacity;
        let width = capacity.min(excess).saturating_add(1).max(0) as usize;
        if fitting == items.len() || width.saturating_mul(items.len() + 1) > MAX_CELLS {
            chosen.extend(items[..fitting].iter().map(|item| item.customer));
            return bound;
        }
        self.work += (width * items.len() / 3) as u64;
        if self.table.len() < width * (items.len() + 1) {
            self.table.resize(width * (items.len() + 1), 0.0);
        }
        // Where most items fit, the table is that of the least profit lost by leaving out a given weight or more.
        let leaves_out = excess < capacity;
        self.table[..width].fill(if leaves_out { f64::NEG_INFINITY } else { 0.0 });
        self.table[0] = 0.0;
        for (layer, item) in items.iter().enumerate() {
            let (old, new) = self.table[layer * width..(layer + 2) * width].split_at_mut(width);
            let (shift, gain) =
                ((item.weight as usize).min(width), if leaves_out { -item.profit } else { item.profit } as f64);
            let larger = |a: f64, b: f64| if a > b { a } else { b };
            let alone = if leaves_out { gain } else { f64::NEG_INFINITY };
            new[..shift].iter_mut().zip(&*old).for_each(|(new, &kept)| *new = larger(kept, alone));
            new[shift..]
                .iter_mut()
                .zip(old[shift..].iter().zip(&*old))
                .for_each(|(new, (&kept, &below))| *new = larger(kept, below + gain));
        }
        let (mut at, mut profit) = (width - 1, 0);
        for (layer, item) in items.iter().enumerate().rev() {
            let is_used = self.table[(layer + 1) * width + at] != self.table[layer * width + at];
            at = if is_used { at.saturating_sub(item.weight as usize) } else { at };
            if is_used != leaves_out {
                chosen.push(item.customer);
                profit += item.profit;
            }
        }
        profit
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::rng::Rng;

    #[test]
    fn the_table_equals_brute_force_and_the_fraction_is_never_below_it() {
        let mut knapsack = Knapsack::default();
        for seed in 0..2000 {
            let rng = &mut Rng::new(seed);
            let largest = rng.pick(&[4, 300, 1 << 30]);
            let item = |customer| Item {
                customer,
                weight: 1 + rng.below(largest) as Units,
                profit: 1 + rng.below(1000) as i64,
            };
            let items: Vec<Item> = (0..seed as u32 % 11).map(item).collect();
            let capacity = rng.below(largest * 6) as Units;
            let totals = |bits: u32| {
                items
                    .iter()
                    .filter(|item| bits >> item.customer & 1 == 1)
                    .fold((0, 0), |sum, item| (sum.0 + item.weight, sum.1 + item.profit))
            };
            let best =
                (0..1 << items.len()).map(totals).filter(|sum| sum.0 <= capacity).map(|sum| sum.1).max().unwrap();
            let mut chosen = Vec::new();
            let found = knapsack.solve(&mut items.clone(), capacity, &mut chosen);
            let (weight, profit) = totals(chosen.iter().map(|customer| 1 << customer).sum());
            assert!(weight <= capacity && found >= best, "seed {seed}");
            assert!(largest > 300 || (found, profit) == (best, best), "seed {seed}");
        }
    }
}
