//! Gradient ascent with momentum on a smoothed Lagrangian dual (Nesterov 2005), which warms up the
//! root's multipliers.
//!
//! The dual itself chooses the `p` most profitable sites. Far from its optimum those stand side by
//! side, so its subgradient says little about the rest of the map. Here each site is open by a
//! logistic function of its profit, whose width falls from one iteration to the next.

use serde::{Deserialize, Serialize};

use super::point_index::larger;
use super::relaxation::{Relaxation, most_profitable, profits_at};

/// The first and the last width. The bound ends about one width below the relaxation's optimum.
const FIRST_WIDTH: f64 = 0.1;
const LAST_WIDTH: f64 = 1e-3;
/// An iteration narrows the width quickly if the mean squared slope is below `SETTLED_SLOPE`.
/// Otherwise the multipliers still have far to go, and a narrow width would slow them.
const QUICK_NARROWING: f64 = 0.96;
const SLOW_NARROWING: f64 = 0.985;
const SETTLED_SLOPE: f64 = 0.03;
/// A step moves a column's profit by about this many widths. At 2, the ascent oscillates.
const STEP: f64 = 1.2;
const MOMENTUM: f64 = 0.9;
/// The share of an iteration in the average openness.
const AVERAGING: f64 = 0.3;
/// A column whose profit is this many widths below the threshold counts as closed.
const NEGLIGIBLE: f64 = 12.0;
/// An openness below this counts as none.
const TRACE: f64 = 1e-5;
const NEWTON_STEPS: usize = 60;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SmoothedAscent {
    /// The width of the logistic function, as a share of the cost that a site serves on average.
    pub(super) width: f64,
    velocities: Vec<f64>,
}

impl SmoothedAscent {
    pub(super) fn new(rows: usize) -> Self {
        Self {
            width: FIRST_WIDTH,
            velocities: vec![0.0; rows],
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.width < LAST_WIDTH
    }

    /// Runs some iterations, and returns their work. A multiplier at its final cap, which
    /// `ceilings` holds, has nowhere to go and does not count as unsettled.
    pub(super) fn ascend(
        &mut self,
        (relaxation, ceilings): (&Relaxation, &[f64]),
        iterations: usize,
        multipliers: &mut [f64],
        openness: &mut [f64],
    ) -> usize {
        let Relaxation {
            columns,
            scales,
            cost_per_site,
            ..
        } = *relaxation;
        // How far a column's profit moves if each of its multipliers moves by its scale.
        let response_of = |column: usize| {
            columns.pairs(column).map(|it| scales[it.0]).sum::<f64>() / cost_per_site
        };
        let responses: Vec<f64> = (0..columns.len()).map(response_of).collect();
        let (total_scale, mut profits, mut work) = (scales.iter().sum::<f64>(), Vec::new(), 0);
        // For each row, the openness of the columns that serve it, and that times their responses.
        let mut covers = vec![[0.0; 2]; multipliers.len()];
        for _ in 0..iterations {
            profits_at(columns, multipliers, &mut profits);
            covers.fill([0.0; 2]);
            for average in openness.iter_mut() {
                *average *= 1.0 - AVERAGING;
            }
            for (column, share) in logistic(&profits, relaxation.wanted, self.width * cost_per_site)
            {
                openness[column] += AVERAGING * share;
                let response = share * responses[column];
                for (row, cost) in columns.pairs(column) {
                    let serves = f64::from(cost < multipliers[row]);
                    covers[row][0] += serves * share;
                    covers[row][1] += serves * response;
                }
                work += 60 + 2 * columns.get(column).0.len();
            }
            let mut unsettled = 0.0;
            for (row, &[cover, response]) in covers.iter().enumerate() {
                // The slope is about minus the logarithm of the cover near 1, and is bounded.
                let slope = 2.0 * (1.0 - cover) / (1.0 + cover);
                let mean_response = larger((response + 1e-3) / (cover + 1e-3), 1.0);
                let step = STEP * self.width * scales[row] * slope / mean_response;
                let velocity = MOMENTUM * self.velocities[row] + step;
                let moved = multipliers[row] + MOMENTUM * velocity + step;
                multipliers[row] = larger(moved, 0.0).min(relaxation.caps[row]);
                self.velocities[row] = if multipliers[row] == moved {
                    velocity
                } else {
                    0.0
                };
                if multipliers[row] < ceilings[row] {
                    unsettled += scales[row] * slope * slope;
                }
            }
            let is_settled = unsettled < SETTLED_SLOPE * total_scale;
            self.width *= if is_settled {
                QUICK_NARROWING
            } else {
                SLOW_NARROWING
            };
            work += relaxation.work();
        }
        work
    }
}

/// The columns that are not closed, each with its openness. Those add up to about `wanted`.
fn logistic(profits: &[f64], wanted: usize, width: f64) -> Vec<(usize, f64)> {
    let chosen = most_profitable(profits, wanted + 1).into_iter();
    let threshold = chosen.map(|at| profits[at]).fold(f64::INFINITY, f64::min);
    let mut odds = Vec::new();
    for (column, profit) in profits.iter().enumerate() {
        let excess = (profit - threshold) / width;
        if excess > -NEGLIGIBLE {
            odds.push((column, libm::exp(excess.min(2.0 * NEGLIGIBLE))));
        }
    }
    // The total openness is concave in a common factor of the odds, so Newton's method approaches
    // the right factor from below.
    let mut factor = 0.0;
    for _ in 0..NEWTON_STEPS {
        let (mut total, mut slope) = (0.0, 0.0);
        for &(_, odds) in &odds {
            let closed = 1.0 / (1.0 + factor * odds);
            total += 1.0 - closed;
            slope += odds * closed * closed;
        }
        let missing = wanted as f64 - total;
        if missing < 1e-3 {
            break;
        }
        factor += missing / slope;
    }
    for (_, odds) in &mut odds {
        *odds = factor * *odds / (1.0 + factor * *odds);
    }
    odds.retain(|it| it.1 > TRACE);
    odds
}
