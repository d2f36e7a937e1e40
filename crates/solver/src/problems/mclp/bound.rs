//! The Lagrangian upper bound of Galvão and ReVelle (1996), and on small instances a proof.
//!
//! Give each customer a multiplier, from 0 to its weight. No solution covers more than the weights
//! less the multipliers, plus the multipliers in the `p` sets where they add up to most. At its
//! best this equals the linear relaxation.

use super::sets::Sets;
use crate::model::{Covering, Units};
use crate::toolbox::grouping;
use crate::toolbox::lagrangian::{Dual, MAX_TREE_SITES, minimise, tree_bound};
use crate::toolbox::prepared::Prepared;

/// The work of choosing among the sets, for each.
const WORK_PER_SET: usize = 10;

pub(super) fn upper_bound(
    problem: &Covering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let relaxed = relaxation(problem, incumbent, is_cancelled);
    if relaxed <= incumbent || problem.territory.site_count() > MAX_TREE_SITES {
        return relaxed;
    }
    // Where the instance is small enough, a tree closes the gap that the relaxation leaves.
    let prepared = Prepared::new(problem);
    match grouping::optimum(&prepared, incumbent, grouping::THOROUGH, &mut || {
        is_cancelled()
    }) {
        Some(optimum) => relaxed.min(optimum),
        None => relaxed.min(tree_bound(&prepared, incumbent, is_cancelled)),
    }
}

pub(super) fn relaxation(
    problem: &Covering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let sets = Sets::new(problem);
    if sets.picks == 0 {
        return sets.base;
    }
    let weights: Vec<f64> = sets.weights.iter().map(|&weight| weight as f64).collect();
    let mut values: Vec<(f64, usize)> = Vec::with_capacity(sets.len());
    let evaluate = |multipliers: &[f64], subgradient: &mut [f64]| {
        let value = |set: usize| {
            sets.members
                .get(set)
                .iter()
                .map(|&at| multipliers[at as usize])
                .sum::<f64>()
        };
        values.clear();
        values.extend((0..sets.len()).map(|set| (value(set), set)));
        values.select_nth_unstable_by(sets.picks - 1, |a, b| {
            b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
        });
        let chosen = &mut values[..sets.picks];
        // The order of a sum must not depend on how the standard library selects.
        chosen.sort_unstable_by_key(|&(_, set)| set);
        subgradient.fill(-1.0);
        for &(_, set) in &*chosen {
            for &customer in sets.members.get(set) {
                subgradient[customer as usize] += 1.0;
            }
        }
        let rest: f64 = weights
            .iter()
            .zip(multipliers)
            .map(|(weight, multiplier)| weight - multiplier)
            .sum();
        rest + chosen.iter().map(|&(value, _)| value).sum::<f64>()
    };
    let dual = Dual {
        evaluate,
        work: sets.members.total() + WORK_PER_SET * sets.len(),
        ceilings: &weights,
    };
    let halfway = weights.iter().map(|weight| weight / 2.0).collect();
    let bound = sets.base + minimise(dual, halfway, incumbent - sets.base, is_cancelled);
    let divisor = problem.territory.demands().divisor();
    (bound / divisor * divisor).min(sets.coverable())
}
