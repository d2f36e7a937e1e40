//! Capacities in the [primal-dual method](super::primal_dual), with demand that may be split. A
//! column that cannot serve all of its rows takes those with the highest multipliers, which is a
//! continuous knapsack.
//!
//! Where sites are full, many rows have the same multiplier, and an exact choice among them would
//! jump at every step. So a column takes a share of each row that falls from all to nothing over a
//! *band* of multipliers below its *cutoff*, and it goes by running averages of the multipliers.
//! The method thus stores one number for each column, and none for a pair.

use super::PrimalDual;
use super::primal_dual::{SplitDemand, within_unit};
use crate::covering::matrix::{BLOCK, BlockMask, MaxCover, block_masks, in_blocks};
use crate::model::{Lists, Units};

/// The band starts `FIRST_BAND` wide, is half as wide after `HALVING_ITERATIONS`, and narrows down
/// to `LEAST_BAND`.
const FIRST_BAND: f32 = 0.15;
const HALVING_ITERATIONS: f32 = 20.0;
const LEAST_BAND: f32 = 0.01;
/// A load within this share of the capacity needs just one more step of the cutoff.
const NEAR_FULL: f32 = 0.1;
const NEWTON_STEPS: usize = 12;

type FloatLanes = [f32; BLOCK];

/// The columns whose rows weigh more than their capacity.
pub(super) struct BindingColumns {
    /// The rows of each binding column. The other columns have none here.
    block_masks: Lists<BlockMask>,
    weights: Vec<FloatLanes>,
    /// The capacity of each column.
    capacities: Vec<f32>,
    band: f32,
    pub(super) work: u64,
}

#[inline]
fn masked(value: f32, mask: i32) -> f32 {
    f32::from_bits(value.to_bits() & mask as u32)
}

impl BindingColumns {
    pub(super) fn new(
        model: MaxCover,
        column_weights: &[Units],
        point: &mut PrimalDual,
    ) -> Option<Self> {
        let (capacity, columns) = (model.capacity?, model.matrix.columns());
        let binds = |column: usize| column_weights[column] > capacity.of(column as u32);
        if point.split_demand.cutoffs.is_empty() {
            point.split_demand = SplitDemand {
                averages: in_blocks(&point.multipliers, |multiplier| multiplier),
                cutoffs: (0..column_weights.len())
                    .map(|column| if binds(column) { 0.5 } else { 0.0 })
                    .collect(),
            };
        }
        let band = FIRST_BAND / (1.0 + point.iterations as f32 / HALVING_ITERATIONS);
        let block_masks = block_masks(model.matrix, binds);
        Some(Self {
            work: 8 * block_masks.total() as u64,
            block_masks,
            weights: in_blocks(&model.matrix.weights, |weight| weight as f32),
            capacities: columns.map(|it| capacity.of(it).max(1) as f32).collect(),
            band: band.max(LEAST_BAND),
        })
    }

    pub(super) fn contains(&self, column: u32) -> bool {
        !self.block_masks.get(column as usize).is_empty()
    }

    /// Adds to each row's `service` the shares that the full ones among `columns` take of it.
    pub(super) fn serve(
        &mut self,
        columns: &[u32],
        point: &PrimalDual,
        service: &mut [FloatLanes],
    ) {
        let (SplitDemand { averages, cutoffs }, steepness) = (&point.split_demand, 1.0 / self.band);
        for &column in columns {
            let (primal, cutoff) = (point.primal[column as usize], cutoffs[column as usize]);
            if primal == 0.0 || cutoff == 0.0 {
                continue;
            }
            let block_masks = self.block_masks.get(column as usize);
            for entry in block_masks {
                let (block, mask) = (entry.block as usize, entry.lanes());
                let (before, averages) = (service[block], averages[block]);
                service[block] = std::array::from_fn(|lane| {
                    let share = within_unit(1.0 + (averages[lane] - cutoff) * steepness);
                    before[lane] + masked(primal * share, mask[lane])
                });
            }
            self.work += 5 + 2 * block_masks.len() as u64;
        }
    }

    /// Moves the running averages toward the multipliers, as fast as is stable at this
    /// `primal_weight`.
    pub(super) fn follow(&self, multipliers: &[f32], primal_weight: f32, split: &mut SplitDemand) {
        let novelty = self.band / (self.band + primal_weight);
        let averages = split.averages.as_flattened_mut();
        for (average, multiplier) in averages.iter_mut().zip(multipliers) {
            *average += novelty * (multiplier - *average);
        }
    }

    /// Moves the cutoff of a column to where the column is just full, by Newton's method within a
    /// bracket. Returns the column's profit there.
    pub(super) fn profit(
        &mut self,
        column: u32,
        multipliers: &[FloatLanes],
        split: &mut SplitDemand,
    ) -> f32 {
        let cutoff = &mut split.cutoffs[column as usize];
        let (mut low, mut high, mut when_full) = (0.0, 2.0, 0.0);
        let (capacity, mut longest_step) = (self.capacities[column as usize], self.band);
        for _ in 0..NEWTON_STEPS {
            let [load, profit, in_band] =
                self.intake(column, *cutoff, &split.averages, multipliers);
            let excess = load - capacity;
            when_full = profit - excess * (*cutoff - self.band / 2.0).max(0.0);
            if excess > 0.0 {
                low = *cutoff;
            } else {
                high = *cutoff;
            }
            let step = excess * self.band / in_band.max(1e-3 * capacity);
            if excess.abs() < NEAR_FULL * capacity {
                *cutoff = (*cutoff + step.clamp(-self.band / 2.0, self.band / 2.0)).max(1e-6);
                break;
            }
            let newton = *cutoff + step.clamp(-longest_step, longest_step);
            *cutoff = if low < newton && newton < high {
                newton
            } else {
                (low + high) / 2.0
            };
            longest_step *= 3.0;
        }
        when_full
    }

    /// The load and the profit of a column at a cutoff, and the weight of its rows that are within
    /// the band.
    fn intake(
        &mut self,
        column: u32,
        cutoff: f32,
        averages: &[FloatLanes],
        multipliers: &[FloatLanes],
    ) -> [f32; 3] {
        let (block_masks, steepness) = (self.block_masks.get(column as usize), 1.0 / self.band);
        let [mut load, mut profit, mut in_band] = [[0.0; BLOCK]; 3];
        for entry in block_masks {
            let (block, mask) = (entry.block as usize, entry.lanes());
            let (weights, averages, multipliers) =
                (self.weights[block], averages[block], multipliers[block]);
            for lane in 0..BLOCK {
                let share = 1.0 + (averages[lane] - cutoff) * steepness;
                let (weight, bounded) = (masked(weights[lane], mask[lane]), within_unit(share));
                load[lane] += weight * bounded;
                profit[lane] += weight * bounded * multipliers[lane];
                in_band[lane] += masked(weight, -i32::from(share == bounded));
            }
        }
        self.work += 20 + 3 * block_masks.len() as u64;
        [load, profit, in_band].map(|lanes| lanes.iter().sum())
    }
}
