//! What a capacity adds to the [relaxation](super::relaxation): a set that cannot serve all its
//! rows takes those that pay most.
//!
//! Where sites are full, many rows pay the same, and an exact choice among them would jump at every
//! step. So a set takes a share of each row that falls from all to nothing over a band of prices,
//! and goes by running averages of them. That takes one number for each set, and none for a pair.

use serde::{Deserialize, Serialize};

use super::relaxation::{Relaxation, within_unit};
use crate::model::{Lists, Units};
use crate::toolbox::tandem::Choice;
use crate::toolbox::tandem::blocks::{BLOCK, Piece, in_blocks, pieces};

/// The band starts this wide, is half that after this many iterations, and narrows down to the
/// least.
const FIRST_BAND: f32 = 0.15;
const HALVING_ITERATIONS: f32 = 20.0;
const LEAST_BAND: f32 = 0.01;
/// A load within this share of the capacity needs just one more step of the cutoff.
const NEAR_FULL: f32 = 0.1;
const NEWTON_STEPS: usize = 12;

type Lanes = [f32; BLOCK];

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Saturation {
    /// For each row, the running average of its price.
    averages: Vec<Lanes>,
    /// For each set, the average from which it takes a row whole; 0 if it is not full.
    cutoffs: Vec<f32>,
}

impl Saturation {
    pub(super) fn is_full(&self, set: u32) -> bool {
        self.cutoffs[set as usize] > 0.0
    }
}

/// The sets that weigh more than the capacity.
pub(super) struct Tight {
    /// None for the other sets.
    pieces: Lists<Piece>,
    weights: Vec<Lanes>,
    /// That of each set.
    capacities: Vec<f32>,
    band: f32,
    pub(super) work: u64,
}

/// What a set takes at some cutoff.
struct Intake {
    load: f32,
    earned: f32,
    /// The weight of its rows that are within the band.
    in_band: f32,
}

#[inline]
fn masked(value: f32, mask: i32) -> f32 {
    f32::from_bits(value.to_bits() & mask as u32)
}

impl Tight {
    pub(super) fn new(
        choice: Choice,
        set_weights: &[Units],
        point: &mut Relaxation,
    ) -> Option<Self> {
        let (capacity, sets) = (choice.capacity?, choice.family.sets());
        let is_tight = |set: usize| set_weights[set] > capacity.of(set as u32);
        if point.saturation.cutoffs.is_empty() {
            point.saturation = Saturation {
                averages: in_blocks(&point.prices, |price| price),
                cutoffs: (0..set_weights.len())
                    .map(|set| if is_tight(set) { 0.5 } else { 0.0 })
                    .collect(),
            };
        }
        let band = FIRST_BAND / (1.0 + point.iterations as f32 / HALVING_ITERATIONS);
        let pieces = pieces(choice.family, is_tight);
        Some(Self {
            work: 8 * pieces.total() as u64,
            pieces,
            weights: in_blocks(&choice.family.weights, |weight| weight as f32),
            capacities: sets.map(|set| capacity.of(set).max(1) as f32).collect(),
            band: band.max(LEAST_BAND),
        })
    }

    pub(super) fn holds(&self, set: u32) -> bool {
        !self.pieces.get(set as usize).is_empty()
    }

    /// Adds what those of `sets` that are full serve of each row.
    pub(super) fn serve(&mut self, sets: &[u32], point: &Relaxation, service: &mut [Lanes]) {
        let (Saturation { averages, cutoffs }, steepness) = (&point.saturation, 1.0 / self.band);
        for &set in sets {
            let (usage, cutoff) = (point.usage[set as usize], cutoffs[set as usize]);
            if usage == 0.0 || cutoff == 0.0 {
                continue;
            }
            let pieces = self.pieces.get(set as usize);
            for piece in pieces {
                let (block, mask) = (piece.block as usize, piece.lanes());
                let (before, averages) = (service[block], averages[block]);
                service[block] = std::array::from_fn(|lane| {
                    let share = within_unit(1.0 + (averages[lane] - cutoff) * steepness);
                    before[lane] + masked(usage * share, mask[lane])
                });
            }
            self.work += 5 + 2 * pieces.len() as u64;
        }
    }

    /// The averages follow the prices as fast as steps of this `balance` can bear.
    pub(super) fn follow(&self, prices: &[f32], balance: f32, saturation: &mut Saturation) {
        let novelty = self.band / (self.band + balance);
        for (average, price) in saturation
            .averages
            .as_flattened_mut()
            .iter_mut()
            .zip(prices)
        {
            *average += novelty * (price - *average);
        }
    }

    /// Moves the cutoff of a set to where it is just full, by Newton's method within a bracket.
    /// Returns what it then earns.
    pub(super) fn earnings(
        &mut self,
        set: u32,
        prices: &[Lanes],
        saturation: &mut Saturation,
    ) -> f32 {
        let cutoff = &mut saturation.cutoffs[set as usize];
        let (mut low, mut high, mut earnings) = (0.0, 2.0, 0.0);
        let (capacity, mut reach) = (self.capacities[set as usize], self.band);
        for _ in 0..NEWTON_STEPS {
            let Intake {
                load,
                earned,
                in_band,
            } = self.intake(set, *cutoff, &saturation.averages, prices);
            let excess = load - capacity;
            earnings = earned - excess * (*cutoff - self.band / 2.0).max(0.0);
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
            let newton = *cutoff + step.clamp(-reach, reach);
            *cutoff = if low < newton && newton < high {
                newton
            } else {
                (low + high) / 2.0
            };
            reach *= 3.0;
        }
        earnings
    }

    fn intake(&mut self, set: u32, cutoff: f32, averages: &[Lanes], prices: &[Lanes]) -> Intake {
        let (pieces, steepness) = (self.pieces.get(set as usize), 1.0 / self.band);
        let [mut load, mut earned, mut in_band] = [[0.0; BLOCK]; 3];
        for piece in pieces {
            let (block, mask) = (piece.block as usize, piece.lanes());
            let (weights, averages, prices) = (self.weights[block], averages[block], prices[block]);
            for lane in 0..BLOCK {
                let share = 1.0 + (averages[lane] - cutoff) * steepness;
                let (weight, bounded) = (masked(weights[lane], mask[lane]), within_unit(share));
                load[lane] += weight * bounded;
                earned[lane] += weight * bounded * prices[lane];
                in_band[lane] += masked(weight, -i32::from(share == bounded));
            }
        }
        self.work += 20 + 3 * pieces.len() as u64;
        let [load, earned, in_band] = [load, earned, in_band].map(|lanes| lanes.iter().sum());
        Intake {
            load,
            earned,
            in_band,
        }
    }
}
