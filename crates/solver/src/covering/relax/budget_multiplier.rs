//! The multiplier `μ` of a budget: the profit that a column gives up for each unit of its cost.

use crate::covering::matrix::Budget;
use crate::model::Units;

/// The steps of the bisection for the best multiplier.
pub(super) const BISECTION_STEPS: usize = 26;
/// No column has this much profit in fixed point, so none need be charged more.
const MAX_CHARGE: i128 = 1 << 62;

/// The multiplier as a fraction, so that a charge can be rounded down and the refund up. Both keep
/// the bound valid.
#[derive(Clone, Copy)]
pub(crate) struct BudgetMultiplier {
    numerator: i128,
    denominator: i128,
}

impl BudgetMultiplier {
    /// `value` rounded down to a fraction that has at most 60 bits above and below the line.
    pub(crate) fn near(value: f64) -> Self {
        let value = if value > 0.0 { value.min(1e18) } else { 0.0 };
        let denominator = 1_i128 << (60 - (value as u64 | 1).ilog2().min(59) - 1);
        let numerator = (value * denominator as f64) as i128;
        Self {
            numerator,
            denominator,
        }
    }

    /// About the multiplier that gives the least bound. At that value, the columns that still have
    /// a profit, or the best `p` of them, just spend the budget.
    pub(super) fn best(profits: &[i64], budget: Budget, p: usize) -> Self {
        let columns = profits.iter().zip(budget.costs);
        let columns: Vec<(f64, f64)> = columns.map(|it| (*it.0 as f64, *it.1 as f64)).collect();
        let mut gainful = Vec::new();
        let mut is_too_low = |value: f64| {
            gainful.clear();
            let net = |&(profit, cost): &(f64, f64)| (profit - value * cost, cost);
            gainful.extend(columns.iter().map(net).filter(|column| column.0 > 0.0));
            if p < gainful.len() {
                gainful.select_nth_unstable_by(p, |a, b| b.0.total_cmp(&a.0));
                gainful.truncate(p);
            }
            gainful.iter().map(|column| column.1).sum::<f64>() > budget.limit as f64
        };
        if !is_too_low(0.0) {
            return Self::near(0.0);
        }
        let ratios = columns.iter().filter(|column| column.1 > 0.0);
        let mut high = ratios.map(|column| column.0 / column.1).fold(0.0, f64::max);
        let mut low = high * 1e-15;
        for _ in 0..BISECTION_STEPS {
            let middle = (low * high).sqrt();
            if is_too_low(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Self::near(high)
    }

    /// `μ` times a column's cost, rounded down.
    pub(crate) fn charge(self, cost: Units) -> i64 {
        (self.numerator * i128::from(cost) / self.denominator).min(MAX_CHARGE) as i64
    }

    /// `μ` times the budget, rounded up.
    pub(crate) fn refund(self, budget: Units) -> i128 {
        self.numerator * i128::from(budget) / self.denominator + 1
    }
}
