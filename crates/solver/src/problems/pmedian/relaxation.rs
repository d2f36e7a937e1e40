//! The Lagrangian relaxation on the columns of one epoch: the profits, and the choice among them.

use super::pairs::Columns;
use super::point_index::larger;

/// The relaxation that some iterations work on.
pub(super) struct Relaxation<'a> {
    pub(super) columns: &'a Columns,
    /// The number of columns to choose, which is less than the number of columns.
    pub(super) wanted: usize,
    /// The most that each multiplier may be. Each is a whole number.
    pub(super) caps: &'a [f64],
    /// Each multiplier moves in proportion to its scale.
    pub(super) scales: &'a [f64],
    /// The value of the best solution, and the part of it that a site serves on average.
    pub(super) target: f64,
    pub(super) cost_per_site: f64,
}

impl Relaxation<'_> {
    /// A power of two that no sum of multipliers passes. Adding and subtracting it rounds a
    /// multiplier to a grid on which every such sum is exact.
    pub(super) fn grid(&self) -> f64 {
        (self.caps.iter().sum::<f64>() as u128).next_power_of_two() as f64
    }

    /// The subgradient at a fractional choice of the columns. A row at its cap that the choice
    /// leaves short pays the cap, and so counts as served.
    pub(super) fn subgradient(
        &self,
        choice: &mut dyn Iterator<Item = (usize, f64)>,
        multipliers: &[f64],
        slopes: &mut Vec<f64>,
    ) {
        slopes.clear();
        slopes.resize(multipliers.len(), 1.0);
        for (column, share) in choice {
            for (row, cost) in self.columns.pairs(column) {
                slopes[row] -= share * f64::from(cost < multipliers[row]);
            }
        }
        for ((slope, multiplier), cap) in slopes.iter_mut().zip(multipliers).zip(self.caps) {
            if multiplier >= cap && *slope > 0.0 {
                *slope = 0.0;
            }
        }
    }

    /// The work of an iteration.
    pub(super) fn work(&self) -> usize {
        self.columns.pair_count() * 3 / 4 + 20 * self.columns.len() + 12 * self.caps.len()
    }
}

/// Replaces `profits` by those of all columns.
pub(super) fn profits_at(columns: &Columns, multipliers: &[f64], profits: &mut Vec<f64>) {
    let profit_of = |column: usize| {
        let (rows, costs) = columns.get(column);
        profit(rows, costs, multipliers)
    };
    profits.clear();
    profits.extend((0..columns.len()).map(profit_of));
}

/// The profit of a column. The sums are exact, so four of them may run side by side.
#[inline]
fn profit(rows: &[u32], costs: &[f64], multipliers: &[f64]) -> f64 {
    let gain = |row: u32, cost: f64| larger(multipliers[row as usize] - cost, 0.0);
    let ((row_fours, last_rows), (cost_fours, last_costs)) =
        (rows.as_chunks::<4>(), costs.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (rows, costs) in row_fours.iter().zip(cost_fours) {
        for lane in 0..4 {
            sums[lane] += gain(rows[lane], costs[lane]);
        }
    }
    for (&row, &cost) in last_rows.iter().zip(last_costs) {
        sums[0] += gain(row, cost);
    }
    sums[0] + sums[1] + sums[2] + sums[3]
}

/// The positions of the `wanted` greatest `profits`, which are not negative, in ascending order.
/// The first wins a tie.
pub(super) fn most_profitable(profits: &[f64], wanted: usize) -> Vec<usize> {
    if wanted == 0 || wanted >= profits.len() {
        return (0..wanted.min(profits.len())).collect();
    }
    let mut ranked = profits.to_vec();
    let (_, &mut least, above) =
        ranked.select_nth_unstable_by(profits.len() - wanted, f64::total_cmp);
    let mut ties = 1 + above.iter().filter(|&&profit| profit == least).count();
    let mut chosen = Vec::with_capacity(wanted);
    for (at, &profit) in profits.iter().enumerate() {
        if profit > least || (profit == least && ties > 0) {
            ties -= usize::from(profit == least);
            chosen.push(at);
        }
    }
    chosen
}
