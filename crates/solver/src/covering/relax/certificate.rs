//! The Lagrangian bound at some prices, in integers, and the sets that it fixes.
//!
//! Let each row pay a share of its weight to every chosen set that serves it, and keep the rest. No
//! solution serves more than the rows keep, plus what the best sets could earn (Galvão and ReVelle
//! 1996). That holds at any prices from 0 to 1, so no rounding before this point can make a bound
//! too low. Under a budget, each set also pays a *rate* for each unit of its cost, and the whole
//! budget is paid back at that rate.

use super::PrimalDual;
use super::budget_multiplier::{BISECTION_STEPS, BudgetMultiplier};
use super::primal_dual::within_unit;
use crate::covering::matrix::{MaxCover, prefix_sums};
use crate::model::Units;

/// A finer fixed point than this many bits gains nothing.
const FINEST: u32 = 24;
/// A set that earns less than this share of the threshold without a capacity is left at that.
const WORTH_CAPPING: f64 = 0.8;

/// The price of a row that pays its whole weight, such that no sum of payments overflows.
pub(crate) fn fixed_point_one(total_weight: Units) -> i64 {
    1 << (total_weight.leading_zeros() - 2).min(FINEST)
}

pub(crate) fn in_fixed_point(multiplier: f32, one: i64) -> i64 {
    (f64::from(within_unit(multiplier)) * one as f64 + 0.5) as i64
}

/// Amounts are in a fixed point, in which a unit of weight is `one`.
pub(crate) struct Certificate {
    one: i64,
    total: i128,
    /// For each set, no less than it could earn, after what it pays for its cost.
    pub(crate) profits: Vec<i64>,
    /// The sets that earn most, apart from the open ones.
    pub(crate) best: Vec<u32>,
    /// The least that one of those earns, and the most that another does.
    last_in: Option<i64>,
    first_out: Option<i64>,
    pub(crate) work: u64,
}

/// What holds for a set in every solution that beats the incumbent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fixing {
    Free,
    Open,
    Closed,
}

impl PrimalDual {
    /// The bound that its multipliers prove.
    pub(crate) fn certificate(&self, model: MaxCover) -> Certificate {
        Certificate::new(model, &self.multipliers, self.count_multiplier.into())
    }
}

impl Certificate {
    /// `count_multiplier` is a guess at what the last chosen set earns, and only saves work.
    pub(crate) fn new(model: MaxCover, multipliers: &[f32], count_multiplier: f64) -> Self {
        let matrix = model.matrix;
        let total: Units = matrix.weights.iter().sum();
        let one = fixed_point_one(total);
        let multipliers: Vec<i64> = multipliers
            .iter()
            .map(|&it| in_fixed_point(it, one))
            .collect();
        let paid = prefix_sums(matrix.weights.iter().zip(&multipliers).map(|(a, b)| a * b));
        let mut profits: Vec<i64> = matrix
            .columns()
            .map(|column| matrix.sum(column, &paid))
            .collect();
        let mut work = 4 * multipliers.len() + matrix.spans.total() + 12 * profits.len();

        if let Some(capacity) = model.capacity {
            let (floor, mut items) = (
                (WORTH_CAPPING * count_multiplier * one as f64) as i64,
                Vec::new(),
            );
            for ((column, profit), weight) in matrix
                .columns()
                .zip(&mut profits)
                .zip(matrix.column_weights())
            {
                let capacity = capacity.of(column);
                if weight > capacity
                    && (*profit > floor || model.open.binary_search(&column).is_ok())
                {
                    items.clear();
                    for span in matrix.spans_of(column) {
                        items.extend(
                            span.rows()
                                .map(|row| (multipliers[row], matrix.weights[row])),
                        );
                    }
                    work += 8 * items.len();
                    *profit = fractional_knapsack(&mut items, capacity);
                }
            }
        }
        let kept = total * one - paid[multipliers.len()];
        if model.budget.is_some() {
            work += BISECTION_STEPS * 6 * profits.len();
        }
        Self {
            work: work as u64,
            ..Self::within(model, kept, profits, one)
        }
    }

    /// From what the rows keep and each set earns, before it has paid for its cost.
    fn within(model: MaxCover, kept: i64, mut profits: Vec<i64>, one: i64) -> Self {
        match model.budget {
            None => Self::of(kept.into(), profits, one, model.p, model.open),
            Some(budget) => {
                let budget_multiplier = BudgetMultiplier::best(&profits, budget, model.p);
                for (profit, &cost) in profits.iter_mut().zip(budget.costs) {
                    *profit -= budget_multiplier.charge(cost);
                }
                let kept = i128::from(kept) + budget_multiplier.refund(budget.limit);
                Self::of(kept, profits, one, model.p, model.open).at_most()
            }
        }
    }

    /// The same where fewer sets than the picks may be chosen: as if there were any number of sets
    /// more that earn nothing.
    pub(crate) fn at_most(mut self) -> Self {
        for &column in &self.best {
            self.total -= i128::from(self.profits[column as usize].min(0));
        }
        self.last_in = self.last_in.map(|last| last.max(0));
        self.first_out = Some(self.first_out.map_or(0, |first| first.max(0)));
        self
    }

    /// From what the rows keep and each set earns. `open` is in ascending order.
    pub(crate) fn of(kept: i128, profits: Vec<i64>, one: i64, p: usize, open: &[u32]) -> Self {
        let is_free = |entry: &(i64, u32)| open.binary_search(&entry.1).is_err();
        let mut ranked: Vec<(i64, u32)> =
            profits.iter().copied().zip(0..).filter(is_free).collect();
        let (wanted, mut first_out) = (p - open.len(), None);
        if wanted < ranked.len() {
            first_out = Some(ranked.select_nth_unstable_by(wanted, |a, b| b.cmp(a)).1.0);
            ranked.truncate(wanted);
        }
        let mut best: Vec<u32> = ranked.iter().map(|entry| entry.1).collect();
        best.sort_unstable();
        let chosen = best.iter().chain(open);
        let profit: i128 = chosen
            .map(|&column| i128::from(profits[column as usize]))
            .sum();
        Self {
            one,
            total: kept + profit,
            last_in: ranked.iter().map(|entry| entry.0).min(),
            first_out,
            profits,
            best,
            work: 0,
        }
    }

    /// No solution serves more.
    pub(crate) fn bound(&self) -> Units {
        (self.total / i128::from(self.one))
            .try_into()
            .unwrap_or(Units::MAX)
    }

    /// The bound before it is rounded down.
    pub(crate) fn value(&self) -> f64 {
        self.total as f64 / self.one as f64
    }

    /// By how much the bound falls if a set must be chosen: its reduced cost.
    pub(crate) fn cost_of(&self, column: u32) -> f64 {
        let shortfall = self.last_in.unwrap_or(0) - self.profits[column as usize];
        shortfall.max(0) as f64 / self.one as f64
    }

    /// Reduced-cost fixing, for a set that is not open. Where there are no more sets than picks and
    /// no budget, all are taken, since one more never serves less.
    pub(crate) fn fixing(&self, column: u32, incumbent: Units) -> Fixing {
        let slack = self.total - (i128::from(incumbent) + 1) * i128::from(self.one);
        let profit = self.profits[column as usize];
        if self
            .last_in
            .is_none_or(|last| i128::from(last - profit) > slack)
        {
            Fixing::Closed
        } else if self
            .first_out
            .is_none_or(|first| i128::from(profit - first) > slack)
        {
            Fixing::Open
        } else {
            Fixing::Free
        }
    }
}

/// The bound where every row pays its whole weight: what the sets would serve if they shared none.
pub(crate) fn disjoint_bound(model: MaxCover) -> Units {
    let (matrix, one) = (
        model.matrix,
        fixed_point_one(model.matrix.weights.iter().sum()),
    );
    let profit = |(column, weight): (u32, Units)| weight.min(model.capacity_of(column)) * one;
    let profits = matrix
        .columns()
        .zip(matrix.column_weights())
        .map(profit)
        .collect();
    Certificate::within(model, 0, profits, one).bound()
}

/// The most that `residual` earns of items with a price and a weight, which may be divided.
fn fractional_knapsack(mut items: &mut [(i64, Units)], mut residual: Units) -> i64 {
    let mut profit = 0;
    while !items.is_empty() {
        let (dearer, &mut (multiplier, weight), cheaper) =
            items.select_nth_unstable_by_key(items.len() / 2, |item| -item.0);
        let dearer_weight: Units = dearer.iter().map(|item| item.1).sum();
        if dearer_weight >= residual {
            items = dearer;
            continue;
        }
        let taken = weight.min(residual - dearer_weight);
        profit += dearer.iter().map(|item| item.0 * item.1).sum::<i64>() + multiplier * taken;
        residual -= dearer_weight + taken;
        if residual == 0 {
            break;
        }
        items = cheaper;
    }
    profit
}
