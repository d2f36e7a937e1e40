//! Subgradient descent on a Lagrangian dual (Held, Wolfe and Crowder 1974).
//!
//! The multipliers move against a running average of the subgradients, which damps their zigzag,
//! and stay within their ranges. A step is sized to close a share of the gap to a known solution
//! (Polyak 1969), and that share shrinks whenever the bound stands still. A node of the tree takes
//! one step at a time, and [`minimise`] takes them all.

use serde::{Deserialize, Serialize};

/// How long the steps are, and when they shrink.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StepRule {
    /// A step aims to close this share of the gap, times the step size.
    pub(crate) damping: f64,
    pub(crate) first_size: f64,
    /// After this many steps in a row with no better bound, the step size is multiplied by
    /// `shrink`.
    pub(crate) patience: u32,
    pub(crate) shrink: f64,
    /// Below this step size, the descent has converged.
    pub(crate) least_size: f64,
    /// A direction counts as at least this long, squared, so that a nearly flat one gives no wild
    /// step.
    pub(crate) least_norm: f64,
}

/// One multiplier, as a step sees it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Multiplier {
    /// The value, from 0 to `ceiling`. It moves in proportion to that range.
    pub(crate) value: f64,
    pub(crate) ceiling: f64,
    /// The multiplier's component of the averaged subgradient.
    pub(crate) slope: f64,
    /// The rise of the dual over the multiplier's whole range, at a slope of 1.
    pub(crate) weight: f64,
}

impl Multiplier {
    /// Whether the multiplier is at the end of its range that it would move past.
    #[inline]
    fn is_blocked(&self) -> bool {
        if self.slope > 0.0 {
            self.value <= 0.0
        } else {
            self.value >= self.ceiling
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PolyakDescent {
    #[serde(rename = "pace")]
    step_size: f64,
    /// The steps since the bound last fell or the step size shrank.
    failures: u32,
}

impl PolyakDescent {
    pub(crate) fn new(rule: &StepRule) -> Self {
        Self {
            step_size: rule.first_size,
            failures: 0,
        }
    }

    /// Notes whether the last multipliers gave a better bound.
    pub(crate) fn record(&mut self, is_better: bool, rule: &StepRule) {
        self.failures = if is_better { 0 } else { self.failures + 1 };
        if self.failures == rule.patience {
            self.step_size *= rule.shrink;
            self.failures = 0;
        }
    }

    pub(crate) fn has_converged(&self, rule: &StepRule) -> bool {
        self.step_size < rule.least_size
    }

    /// The multipliers after one step, or `None` if none can move. The dual lies `gap` above a
    /// known solution.
    #[inline]
    pub(crate) fn step(
        &self,
        multipliers: impl Iterator<Item = Multiplier> + Clone,
        gap: f64,
        rule: &StepRule,
    ) -> Option<impl Iterator<Item = f64>> {
        let square = |it: Multiplier| {
            if it.is_blocked() {
                0.0
            } else {
                it.slope * it.slope * it.weight
            }
        };
        let norm: f64 = multipliers.clone().map(square).sum();
        if norm == 0.0 {
            return None;
        }
        let length = rule.damping * self.step_size * gap / norm.max(rule.least_norm);
        Some(multipliers.map(move |it| {
            let moved = it.value - length * it.slope * it.ceiling;
            moved.max(0.0).min(it.ceiling)
        }))
    }
}

/// The work that [`minimise`] may spend: about a second.
const EFFORT: usize = 1_000_000_000;
/// The work of a step for each multiplier, beside that of the dual.
const WORK_PER_MULTIPLIER: usize = 8;
const MAX_ITERATIONS: usize = 5000;
/// `MOMENTUM` weighs the direction so far, and `NOVELTY` the newest subgradient.
const MOMENTUM: f64 = 0.7;
const NOVELTY: f64 = 0.3;
/// The bound is raised by the share `RELATIVE_MARGIN` and the amount `ABSOLUTE_MARGIN` before it is
/// rounded down. Both are far above the rounding error of the sums.
const RELATIVE_MARGIN: f64 = 1e-9;
const ABSOLUTE_MARGIN: f64 = 1e-6;

/// The dual of a maximisation: an upper bound at any multipliers.
pub(crate) struct Dual<'a, F> {
    /// Gives the value at some multipliers, and fills in a subgradient there.
    pub(crate) evaluate: F,
    /// The work of one evaluation.
    pub(crate) work: usize,
    /// Multiplier `i` stays from 0 to `ceilings[i]`.
    pub(crate) ceilings: &'a [f64],
}

/// The least value of `dual` that a descent from `values` finds, rounded down to whole units.
///
/// `incumbent` is a value that the dual cannot fall below. It steers the steps, and has no part in
/// the proof.
pub(crate) fn minimise(
    mut dual: Dual<impl FnMut(&[f64], &mut [f64]) -> f64>,
    mut values: Vec<f64>,
    incumbent: i64,
    is_cancelled: &dyn Fn() -> bool,
) -> i64 {
    let rounded = |value: f64| (value * (1.0 + RELATIVE_MARGIN) + ABSOLUTE_MARGIN) as i64;
    let iterations =
        (EFFORT / (dual.work + WORK_PER_MULTIPLIER * values.len() + 1)).clamp(1, MAX_ITERATIONS);
    // The patience grows with the iterations, so that the steps have shrunk to nothing by about the
    // last.
    let patience = 3 + iterations as u32 / 100;
    let rule = StepRule {
        damping: 0.3,
        first_size: 1.0,
        patience,
        shrink: 0.6,
        least_size: 1e-5,
        least_norm: 0.0,
    };

    let (mut descent, mut best) = (PolyakDescent::new(&rule), f64::INFINITY);
    let (mut subgradient, mut direction) = (vec![0.0; values.len()], vec![0.0; values.len()]);
    let mut next = Vec::with_capacity(values.len());
    for _ in 0..iterations {
        let value = (dual.evaluate)(&values, &mut subgradient);
        descent.record(value < best, &rule);
        best = best.min(value);
        if rounded(best) <= incumbent || descent.has_converged(&rule) || is_cancelled() {
            break;
        }
        for (direction, slope) in direction.iter_mut().zip(&subgradient) {
            *direction = MOMENTUM * *direction + NOVELTY * slope;
        }
        let multipliers = values.iter().zip(&direction).zip(dual.ceilings);
        let multipliers = multipliers.map(|((&value, &slope), &ceiling)| Multiplier {
            value,
            ceiling,
            slope,
            weight: ceiling,
        });
        let Some(moved) = descent.step(multipliers, best - incumbent as f64, &rule) else {
            break;
        };
        next.clear();
        next.extend(moved);
        std::mem::swap(&mut values, &mut next);
    }
    rounded(best)
}
