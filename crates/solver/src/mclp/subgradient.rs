//! Subgradient descent on a Lagrangian dual, for the bounds of the MCLP and the ACLP.

use crate::model::demands::Units;

/// The arithmetic steps that one bound may take: about a second.
const EFFORT: usize = 1_000_000_000;
const MAX_ITERATIONS: usize = 5000;

/// The least value of `dual` that a descent from `multipliers` finds, rounded down to whole units.
///
/// Multiplier `i` stays from 0 to `ceilings[i]`. `dual` gives its value and fills in a subgradient, in about `cost`
/// steps. `incumbent` is a value that the dual cannot fall below; it steers the steps and has no part in the proof.
pub(crate) fn descend(
    mut multipliers: Vec<f64>,
    ceilings: &[f64],
    incumbent: Units,
    cost: usize,
    is_cancelled: &dyn Fn() -> bool,
    mut dual: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> Units {
    // The margin is far above the rounding error of the sums.
    let rounded = |value: f64| (value * (1.0 + 1e-9) + 1e-6) as Units;
    let iterations = (EFFORT / (cost + 8 * multipliers.len() + 1)).clamp(1, MAX_ITERATIONS);
    let (mut slope, mut direction) = (vec![0.0; multipliers.len()], vec![0.0; multipliers.len()]);
    let (mut best, mut pace, mut stalled) = (f64::INFINITY, 1.0, 0);
    for _ in 0..iterations {
        let value = dual(&multipliers, &mut slope);
        stalled = if value < best { 0 } else { stalled + 1 };
        best = best.min(value);
        if stalled > 2 + iterations / 100 {
            (pace, stalled) = (pace * 0.6, 0);
        }
        let mut length = 0.0;
        for (at, direction) in direction.iter_mut().enumerate() {
            // Momentum damps the zigzag, and scaling by the ceiling lets heavy multipliers move further.
            *direction = 0.7 * *direction + 0.3 * slope[at];
            let blocked = if *direction > 0.0 { multipliers[at] <= 0.0 } else { multipliers[at] >= ceilings[at] };
            length += if blocked { 0.0 } else { *direction * *direction * ceilings[at] };
        }
        if rounded(best) <= incumbent || length == 0.0 || pace < 1e-5 || is_cancelled() {
            break;
        }
        let step = 0.3 * pace * (best - incumbent as f64) / length;
        for ((multiplier, direction), &ceiling) in multipliers.iter_mut().zip(&direction).zip(ceilings) {
            *multiplier = (*multiplier - step * direction * ceiling).max(0.0).min(ceiling);
        }
    }
    rounded(best)
}
