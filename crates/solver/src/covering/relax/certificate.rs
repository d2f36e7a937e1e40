//! The Lagrangian bound at given multipliers, in integers, and reduced-cost fixing.
//!
//! At multipliers `λ` from 0 to 1, the *profit* of a column is the sum of `λ·w` over its rows.
//! Under a capacity it is the most of that sum that fits, with rows taken in part. No solution
//! serves more than the sum of `(1 − λ)·w` over all rows, plus the `p` highest profits (Galvão and
//! ReVelle 1996). Under a budget, each profit falls by `μ` times the column's cost, and the bound
//! rises by `μ` times the budget. The [counts](super::site_counts) of the site rules act alike.
//!
//! The bound holds at any multipliers, so no rounding before this point can make it too low.

use super::budget_multiplier::{BISECTION_STEPS, BudgetMultiplier};
use super::primal_dual::within_unit;
use super::repeats::price_and_surplus;
use super::{PrimalDual, SiteCounts};
use crate::covering::matrix::{MaxCover, prefix_sums};
use crate::model::Units;

/// A fixed point with more fractional bits than this gains nothing.
const FINEST: u32 = 24;
/// A column's knapsack is skipped if its profit without the capacity is below this share of the
/// count multiplier. That profit is an upper bound, and the column is unlikely to be chosen.
const KNAPSACK_SHARE: f64 = 0.8;

/// The fixed-point value of a multiplier of 1, chosen so that no sum of profits overflows.
pub(crate) fn fixed_point_one(total_weight: Units) -> i64 {
    1 << (total_weight.leading_zeros() - 2).min(FINEST)
}

pub(crate) fn in_fixed_point(multiplier: f32, one: i64) -> i64 {
    (f64::from(within_unit(multiplier)) * one as f64 + 0.5) as i64
}

/// A proven bound. Its amounts are in a fixed point, in which a unit of weight is `one`.
pub(crate) struct Certificate {
    one: i64,
    total: i128,
    /// An upper bound on the profit of each column, after the charge for its cost.
    pub(crate) profits: Vec<i64>,
    /// The free columns that the relaxation opens, which are those with the highest profits.
    pub(crate) best: Vec<u32>,
    /// The least profit of a column in `best`, and the highest profit of a free column outside it.
    last_in: Option<i64>,
    first_out: Option<i64>,
    pub(crate) work: u64,
}

/// What holds for a column in every solution that beats the incumbent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fixing {
    Free,
    Open,
    Closed,
}

impl PrimalDual {
    /// The bound that its multipliers prove.
    pub(crate) fn certificate(&self, model: MaxCover) -> Certificate {
        Certificate::new(
            model,
            &self.multipliers,
            &self.site_counts,
            self.count_multiplier.into(),
        )
    }
}

impl Certificate {
    /// `count_multiplier` is a guess at the `p`-th highest profit, and only saves work.
    pub(crate) fn new(
        model: MaxCover,
        multipliers: &[f32],
        site_counts: &SiteCounts,
        count_multiplier: f64,
    ) -> Self {
        let matrix = model.matrix;
        let total = matrix.total_weight();
        let one = fixed_point_one(total);
        let fixed = |&multiplier: &f32| in_fixed_point(multiplier, one);
        let in_floats = multipliers;
        let multipliers: Vec<i64> = in_floats.iter().map(fixed).collect();
        let (prefix, constant) = if let Some(repeats) = &matrix.repeats {
            let mut constant = 0;
            let prefix = prefix_sums(in_floats.iter().enumerate().map(|(row, &multiplier)| {
                let (price, surplus) = price_and_surplus(repeats, row, multiplier, one);
                constant += surplus;
                price
            }));
            (prefix, constant)
        } else {
            let prefix = prefix_sums(matrix.weights.iter().zip(&multipliers).map(|(a, b)| a * b));
            let constant = total * one - prefix[multipliers.len()];
            (prefix, constant)
        };
        let mut profits = matrix.sums(&prefix);
        let mut work = 4 * multipliers.len() + matrix.spans.total() + 12 * profits.len();

        if let Some(capacity) = model.capacity {
            let floor = (KNAPSACK_SHARE * count_multiplier * one as f64) as i64;
            let mut items = Vec::new();
            let item = |row: usize| (multipliers[row], matrix.weights[row]);
            for (column, weight) in matrix.columns().zip(matrix.column_weights()) {
                let (capacity, profit) = (capacity.of(column), &mut profits[column as usize]);
                if weight > capacity
                    && (*profit > floor || model.open.binary_search(&column).is_ok())
                {
                    items.clear();
                    for span in matrix.spans_of(column) {
                        items.extend(span.rows().map(item));
                    }
                    work += 8 * items.len();
                    *profit = fractional_knapsack(&mut items, capacity);
                }
            }
        }
        let constant = i128::from(constant) + site_counts.apply(&mut profits, one);
        work += site_counts.size();
        if model.budget.is_some() {
            work += BISECTION_STEPS * 6 * profits.len();
        }
        Self {
            work: work as u64,
            ..Self::within(model, constant, profits, one)
        }
    }

    /// The certificate from the bound's constant term, and from the profits before any charge for
    /// cost.
    fn within(model: MaxCover, constant: i128, mut profits: Vec<i64>, one: i64) -> Self {
        let Some(budget) = model.budget else {
            return Self::of(constant, profits, one, model.p, model.open).for_count_of(model);
        };
        let multiplier = BudgetMultiplier::best(&profits, budget, model.p);
        for (profit, &cost) in profits.iter_mut().zip(budget.costs) {
            *profit -= multiplier.charge(cost);
        }
        let constant = constant + multiplier.refund(budget.limit);
        Self::of(constant, profits, one, model.p, model.open).for_count_of(model)
    }

    /// Allows fewer than `p` columns to open if the model does, as if there were any number of
    /// further columns with a profit of 0.
    pub(crate) fn for_count_of(mut self, model: MaxCover) -> Self {
        if !model.may_open_fewer() {
            return self;
        }
        for &column in &self.best {
            self.total -= i128::from(self.profits[column as usize].min(0));
        }
        self.last_in = self.last_in.map(|last| last.max(0));
        self.first_out = Some(self.first_out.map_or(0, |first| first.max(0)));
        self
    }

    /// The certificate from the bound's constant term and the profits. `open` is in ascending
    /// order.
    pub(crate) fn of(constant: i128, profits: Vec<i64>, one: i64, p: usize, open: &[u32]) -> Self {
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
        let profit: i128 = chosen.map(|&it| i128::from(profits[it as usize])).sum();
        Self {
            one,
            total: constant + profit,
            last_in: ranked.iter().map(|entry| entry.0).min(),
            first_out,
            profits,
            best,
            work: 0,
        }
    }

    /// The bound in whole units of weight. No solution serves more.
    pub(crate) fn bound(&self) -> Units {
        (self.total / i128::from(self.one)).clamp(-1, Units::MAX.into()) as Units
    }

    /// The bound before it is rounded down.
    pub(crate) fn value(&self) -> f64 {
        self.total as f64 / self.one as f64
    }

    /// The reduced cost of a column: how far the bound falls if the column must open.
    pub(crate) fn reduced_cost(&self, column: u32) -> f64 {
        let shortfall = self
            .last_in
            .unwrap_or(0)
            .saturating_sub(self.profits[column as usize]);
        shortfall.max(0) as f64 / self.one as f64
    }

    /// Reduced-cost fixing of a column that is not open. If exactly `p` columns open and there are
    /// at most `p`, all of them open.
    pub(crate) fn fixing(&self, column: u32, incumbent: Units) -> Fixing {
        let slack = self.total - (i128::from(incumbent) + 1) * i128::from(self.one);
        let profit = self.profits[column as usize];
        let is_too_far = |difference: i64| i128::from(difference) > slack;
        if self
            .last_in
            .is_none_or(|it| is_too_far(it.saturating_sub(profit)))
        {
            Fixing::Closed
        } else if self
            .first_out
            .is_none_or(|it| is_too_far(profit.saturating_sub(it)))
        {
            Fixing::Open
        } else {
            Fixing::Free
        }
    }
}

/// The bound at multipliers of 1: what the best columns would serve if they shared no row. No row
/// may repeat.
pub(crate) fn disjoint_bound(model: MaxCover) -> Units {
    let one = fixed_point_one(model.matrix.total_weight());
    let profit = |(weight, column): (Units, u32)| weight.min(model.capacity_of(column)) * one;
    let weights = model.matrix.column_weights().into_iter();
    let profits = weights.zip(0..).map(profit).collect();
    Certificate::within(model, 0, profits, one).bound()
}

/// The highest profit that fits in `capacity`, of items that each have a multiplier and a weight,
/// and that may be taken in part (Dantzig 1957).
fn fractional_knapsack(mut items: &mut [(i64, Units)], mut capacity: Units) -> i64 {
    let mut profit = 0;
    while !items.is_empty() {
        let (higher, &mut (multiplier, weight), lower) =
            items.select_nth_unstable_by_key(items.len() / 2, |item| -item.0);
        let higher_weight: Units = higher.iter().map(|item| item.1).sum();
        if higher_weight >= capacity {
            items = higher;
            continue;
        }
        let taken = weight.min(capacity - higher_weight);
        profit += higher.iter().map(|item| item.0 * item.1).sum::<i64>() + multiplier * taken;
        capacity -= higher_weight + taken;
        if capacity == 0 {
            break;
        }
        items = lower;
    }
    profit
}
