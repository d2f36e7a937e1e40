//! The linear relaxation of a part, by the primal-dual hybrid gradient with reflection and restarts
//! that also serves [maximal covering](crate::toolbox::tandem). Here the cost is the objective, so
//! that the bounds of pieces add up.

use super::part::{Matrix, Part};
use crate::model::{Lists, Units};

/// The step of the prices over that of the usage.
const BALANCE: f32 = 0.6;
/// A bound is lowered by this share of the sums that it is made of, which is far more than their
/// rounding.
const ROUNDING: f64 = 1e-11;

/// Its rows and sets are numbered as they stand in the part.
pub(super) struct Relaxation {
    rows: Vec<usize>,
    pub(super) sets: Vec<usize>,
    members: Lists<u16>,
    holders: Lists<u16>,
    /// Costs and prices count in this `unit`.
    unit: f64,
    costs: Vec<f64>,
    prices: Vec<f32>,
    usage: Vec<f32>,
}

/// What some prices prove.
pub(super) struct Certificate {
    /// No cover costs less.
    pub(super) value: f64,
    /// For each set, what a cover with it costs more at least; or if that is negative, one without.
    pub(super) reduced: Vec<f64>,
}

impl Certificate {
    pub(super) fn bound(&self) -> Units {
        self.value.ceil() as Units
    }
}

fn sum(list: &[u16], amounts: &[f32]) -> f32 {
    list.iter().map(|&at| amounts[usize::from(at)]).sum()
}

impl Relaxation {
    pub(super) fn new(matrix: &Matrix, part: &Part) -> Self {
        let (rows, sets): (Vec<usize>, Vec<usize>) =
            (part.rows.items().collect(), part.sets.items().collect());
        let mut places = vec![0; matrix.holders.len()];
        for (place, &row) in rows.iter().enumerate() {
            places[row] = place as u16;
        }
        let members = Lists::build(sets.len(), |set, members| {
            members.extend(
                matrix.members[sets[set]]
                    .shared(&part.rows)
                    .map(|it| places[it]),
            );
        });
        let total: f64 = matrix.costs.iter().map(|&cost| cost as f64).sum();
        let unit = total.max(1.0) / matrix.costs.len() as f64;
        Self {
            holders: members.transpose(rows.len(), usize::from, |set| set as u16),
            members,
            unit,
            costs: sets
                .iter()
                .map(|&set| matrix.costs[set] as f64 / unit)
                .collect(),
            prices: rows.iter().map(|&row| part.prices[row]).collect(),
            usage: sets.iter().map(|&set| part.usage[set]).collect(),
            rows,
            sets,
        }
    }

    pub(super) fn store(&self, part: &mut Part) {
        for (&row, &price) in self.rows.iter().zip(&self.prices) {
            part.prices[row] = price;
        }
        for (&set, &usage) in self.sets.iter().zip(&self.usage) {
            part.usage[set] = usage;
        }
    }

    /// Runs from one restart to the next, and returns the work.
    pub(super) fn advance(&mut self, iterations: u32) -> u64 {
        let (first_prices, first_usage) = (self.prices.clone(), self.usage.clone());
        let mut leading = self.prices.clone();
        for iteration in 1..=iterations {
            // The last step is a plain one, which ends within the ranges.
            let pull = 1.0 / (iteration + 1) as f32;
            let mix = |next: f32, before: f32, first: f32| {
                if iteration == iterations {
                    next
                } else {
                    (1.0 - pull) * (2.0 * next - before) + pull * first
                }
            };
            for (row, price) in self.prices.iter_mut().enumerate() {
                let sets = self.holders.get(row);
                let lack = 1.0 - sum(sets, &self.usage);
                let next = (*price + BALANCE * lack / sets.len() as f32).max(0.0);
                leading[row] = 2.0 * next - *price;
                *price = mix(next, *price, first_prices[row]);
            }
            for (set, usage) in self.usage.iter_mut().enumerate() {
                let rows = self.members.get(set);
                let gain = sum(rows, &leading) - self.costs[set] as f32;
                let next = (*usage + gain / (BALANCE * rows.len() as f32)).max(0.0);
                *usage = mix(next, *usage, first_usage[set]);
            }
        }
        let size = 2 * self.members.total() + 6 * (self.rows.len() + self.sets.len());
        u64::from(iterations + 6) * size as u64
    }

    /// The Lagrangian bound at its prices. It holds at any that are not negative.
    pub(super) fn certificate(&self) -> Certificate {
        let price = |row: usize| f64::from(self.prices[row].min(f32::MAX)).max(0.0);
        let reduced = |set: usize| {
            let paid: f64 = self
                .members
                .get(set)
                .iter()
                .map(|&it| price(it.into()))
                .sum();
            (self.costs[set] * (1.0 - ROUNDING) - paid * (1.0 + ROUNDING)) * self.unit
        };
        let reduced: Vec<f64> = (0..self.sets.len()).map(reduced).collect();
        let paid: f64 = (0..self.rows.len()).map(price).sum();
        let overpaid: f64 = reduced.iter().map(|it| it.min(0.0)).sum();
        Certificate {
            value: paid * self.unit * (1.0 - ROUNDING) + overpaid * (1.0 + ROUNDING),
            reduced,
        }
    }

    /// How much a branch on a set promises: its usage is far from whole, and its rows have few
    /// others, so that a decision sets off reductions.
    pub(super) fn appeal(&self, set: usize) -> f64 {
        let usage = f64::from(self.usage[set]).min(1.0);
        let share = |&row: &u16| 1.0 / self.holders.get(row.into()).len() as f64;
        let rarity: f64 = self.members.get(set).iter().map(share).sum();
        (usage * (1.0 - usage) + 1e-6) * rarity.sqrt()
    }

    /// About what its optimum is at most: the cost of the usage, and of the rows that it leaves short
    /// at their prices.
    pub(super) fn estimate(&self) -> f64 {
        let spent = self.costs.iter().zip(&self.usage);
        let spent: f64 = spent.map(|(cost, &usage)| cost * f64::from(usage)).sum();
        let short = |row: usize| (1.0 - sum(self.holders.get(row), &self.usage)).max(0.0);
        let owed: f32 = (0..self.rows.len())
            .map(|row| short(row) * self.prices[row])
            .sum();
        (spent + f64::from(owed)) * self.unit
    }
}
