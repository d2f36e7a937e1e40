//! The multiplier of a budget: what a set must earn for each unit of its cost.

use crate::model::Units;
use crate::toolbox::tandem::Budget;

/// The halvings in the search for the best rate.
pub(super) const RATE_STEPS: usize = 26;
/// No set earns this much in fixed point, so none need be charged more.
const DEAREST: i128 = 1 << 62;

/// A fraction, so that what it charges and what it pays back are rounded each the safe way.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    earned: i128,
    cost: i128,
}

impl Rate {
    /// The nearest to `rate` that has 60 bits or fewer above and below the line.
    pub(crate) fn near(rate: f64) -> Self {
        let rate = if rate > 0.0 { rate.min(1e18) } else { 0.0 };
        let cost = 1_i128 << (60 - (rate as u64 | 1).ilog2().min(59) - 1);
        Self {
            earned: (rate * cost as f64) as i128,
            cost,
        }
    }

    /// About the rate that gives the least bound: the one at which the sets that still earn
    /// something, or the best `picks` of them, just spend the budget.
    pub(super) fn best(earnings: &[i64], budget: Budget, picks: usize) -> Self {
        let sets: Vec<(f64, f64)> = (earnings.iter().zip(budget.costs))
            .map(|(&earned, &cost)| (earned as f64, cost as f64))
            .collect();
        let mut gainful = Vec::new();
        let mut is_too_low = |rate: f64| {
            gainful.clear();
            let net = sets
                .iter()
                .map(|&(earned, cost)| (earned - rate * cost, cost));
            gainful.extend(net.filter(|set| set.0 > 0.0));
            if picks < gainful.len() {
                gainful.select_nth_unstable_by(picks, |a, b| b.0.total_cmp(&a.0));
                gainful.truncate(picks);
            }
            gainful.iter().map(|set| set.1).sum::<f64>() > budget.limit as f64
        };
        if !is_too_low(0.0) {
            return Self::near(0.0);
        }
        let ratios = sets.iter().filter(|set| set.1 > 0.0);
        let mut high = ratios.map(|set| set.0 / set.1).fold(0.0, f64::max);
        let mut low = high * 1e-15;
        for _ in 0..RATE_STEPS {
            let middle = (low * high).sqrt();
            if is_too_low(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Self::near(high)
    }

    pub(crate) fn charge(self, cost: Units) -> i64 {
        (self.earned * i128::from(cost) / self.cost).min(DEAREST) as i64
    }

    pub(crate) fn refund(self, budget: Units) -> i128 {
        self.earned * i128::from(budget) / self.cost + 1
    }
}
