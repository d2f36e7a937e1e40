//! The Lagrangian upper bound of Galvão and ReVelle (1996).
//!
//! Put a price on each customer, from 0 to its weight. No solution covers more than the weights less the prices,
//! plus the prices in the `p` dearest sets. At the best prices this equals the linear relaxation.

use super::sets::Sets;
use super::subgradient::descend;
use crate::Covering;
use crate::model::demands::Units;

pub(crate) fn upper_bound(problem: &Covering, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
    let sets = Sets::new(problem);
    if sets.picks == 0 {
        return sets.base;
    }
    let weights: Vec<f64> = sets.weights.iter().map(|&weight| weight as f64).collect();
    let mut values = Vec::with_capacity(sets.len());
    let dual = |prices: &[f64], slope: &mut [f64]| {
        let value = |set: usize| sets.members.get(set).iter().map(|&customer| prices[customer as usize]).sum::<f64>();
        values.clear();
        values.extend((0..sets.len()).map(|set| (value(set), set)));
        values.select_nth_unstable_by(sets.picks - 1, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let dearest = &mut values[..sets.picks];
        // The order of a sum must not depend on how the standard library selects.
        dearest.sort_unstable_by_key(|entry| entry.1);
        slope.fill(-1.0);
        dearest
            .iter()
            .flat_map(|entry| sets.members.get(entry.1))
            .for_each(|&customer| slope[customer as usize] += 1.0);
        let unpaid: f64 = weights.iter().zip(prices).map(|(weight, price)| weight - price).sum();
        unpaid + dearest.iter().map(|entry| entry.0).sum::<f64>()
    };
    let prices = weights.iter().map(|weight| weight / 2.0).collect();
    let cost = sets.members.total() + 10 * sets.len();
    let bound = sets.base + descend(prices, &weights, incumbent - sets.base, cost, is_cancelled, dual);
    let divisor = problem.territory.demands().divisor();
    (bound / divisor * divisor).min(sets.coverable())
}
