//! The volume algorithm (Barahona and Anbil 2000), which raises the Lagrangian bound.
//!
//! It steps from the best multipliers along a running average of the subgradients. The same average
//! of the chosen sites tends to a solution of the linear relaxation, which guides the heuristic and
//! the branching.

use serde::{Deserialize, Serialize};

use super::point_index::larger;
use super::relaxation::{Relaxation, most_profitable, profits_at};

/// A step aims to close a share of the gap from `LEAST_STEP` to `MOST_STEP`.
const LEAST_STEP: f64 = 1e-3;
const MOST_STEP: f64 = 2.0;
/// The step grows after a success along a direction that still rises, and shrinks after `PATIENCE`
/// failures in a row.
const GROWTH: f64 = 1.1;
const SHRINKAGE: f64 = 0.66;
const PATIENCE: u32 = 20;
/// A new subgradient has a share in the average from this part of its limit to that limit.
const LEAST_OF_LIMIT: f64 = 0.1;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Volume {
    /// The best multipliers.
    pub(super) multipliers: Vec<f64>,
    /// The averaged subgradient. It is empty before the first iteration.
    direction: Vec<f64>,
    step: f64,
    failures: u32,
}

/// The Lagrangian subproblem, solved at some multipliers.
#[derive(Default)]
struct Trial {
    multipliers: Vec<f64>,
    profits: Vec<f64>,
    chosen: Vec<usize>,
    subgradient: Vec<f64>,
    value: f64,
}

impl Volume {
    pub(super) fn new(multipliers: Vec<f64>, step: f64) -> Self {
        Self {
            multipliers,
            direction: Vec::new(),
            step,
            failures: 0,
        }
    }

    /// Runs up to `iterations`, and stops early once the value rules out a better solution.
    /// `share_limit` is the largest share of a new subgradient in the average, and `openness` holds
    /// the average choice of each column. Returns the columns' profits at the best multipliers, and
    /// the work done.
    pub(super) fn ascend(
        &mut self,
        relaxation: &Relaxation,
        (iterations, share_limit): (usize, f64),
        openness: &mut [f64],
    ) -> (Vec<f64>, usize) {
        let Relaxation { caps, scales, .. } = *relaxation;
        let (grid, mut trial) = (relaxation.grid(), Trial::default());
        self.step = self.step.max(LEAST_STEP);
        for (multiplier, &cap) in self.multipliers.iter_mut().zip(caps) {
            *multiplier = multiplier.min(cap) + grid - grid;
        }
        trial.multipliers.clone_from(&self.multipliers);
        trial.solve(relaxation);
        if self.direction.is_empty() && iterations > 0 {
            let choice = &mut openness
                .iter()
                .copied()
                .enumerate()
                .filter(|it| it.1 > 1e-6);
            relaxation.subgradient(choice, &self.multipliers, &mut self.direction);
        }
        let (mut value, mut profits, mut done) = (trial.value, trial.profits.clone(), 1);
        while done <= iterations && value <= relaxation.target - 1.0 {
            done += 1;
            let mut norm = 0.0;
            for (row, &slope) in self.direction.iter().enumerate() {
                let is_blocked = slope > 0.0 && self.multipliers[row] >= caps[row];
                norm += if is_blocked {
                    0.0
                } else {
                    scales[row] * slope * slope
                };
            }
            let length =
                self.step * (relaxation.target - value) / norm.max(f64::MIN_POSITIVE.sqrt());
            for (row, &slope) in self.direction.iter().enumerate() {
                let moved = larger(self.multipliers[row] + length * scales[row] * slope, 0.0);
                let capped = if moved < caps[row] { moved } else { caps[row] };
                trial.multipliers[row] = capped + grid - grid;
            }
            trial.solve(relaxation);
            let still_rises = self.average_in(&trial, scales, share_limit, openness);
            if trial.value > value {
                (value, self.failures) = (trial.value, 0);
                std::mem::swap(&mut self.multipliers, &mut trial.multipliers);
                std::mem::swap(&mut profits, &mut trial.profits);
                if still_rises {
                    self.step = (self.step * GROWTH).min(MOST_STEP);
                }
            } else {
                self.failures += 1;
                if self.failures == PATIENCE {
                    (self.step, self.failures) = (self.step * SHRINKAGE, 0);
                }
            }
        }
        (profits, done * relaxation.work())
    }

    /// Adds a trial to the averages, with the share that makes the direction shortest. Returns
    /// whether the bound still rises along the old direction at the trial.
    fn average_in(
        &mut self,
        trial: &Trial,
        scales: &[f64],
        limit: f64,
        openness: &mut [f64],
    ) -> bool {
        let (mut old, mut mixed, mut new) = (0.0, 0.0, 0.0);
        let slopes = self.direction.iter().zip(&trial.subgradient);
        for ((&before, &now), &scale) in slopes.zip(scales) {
            old += scale * before * before;
            mixed += scale * before * now;
            new += scale * now * now;
        }
        let shortest = (old - mixed) / (old - 2.0 * mixed + new);
        let share = shortest.min(limit).max(limit * LEAST_OF_LIMIT);
        for (before, &now) in self.direction.iter_mut().zip(&trial.subgradient) {
            *before = flushed(*before + share * (now - *before));
        }
        for average in openness.iter_mut() {
            *average = flushed(*average * (1.0 - share));
        }
        for &column in &trial.chosen {
            openness[column] += share;
        }
        mixed >= 0.0
    }
}

/// An average that decays towards zero, cut off before it is subnormal and slow.
#[inline]
fn flushed(average: f64) -> f64 {
    if average.abs() < 1e-30 { 0.0 } else { average }
}

impl Trial {
    fn solve(&mut self, relaxation: &Relaxation) {
        let (columns, multipliers) = (relaxation.columns, &self.multipliers);
        profits_at(columns, multipliers, &mut self.profits);
        self.chosen = most_profitable(&self.profits, relaxation.wanted);
        self.value = multipliers.iter().sum();
        self.value -= self.chosen.iter().map(|&it| self.profits[it]).sum::<f64>();
        let choice = &mut self.chosen.iter().map(|&column| (column, 1.0));
        relaxation.subgradient(choice, multipliers, &mut self.subgradient);
    }
}
