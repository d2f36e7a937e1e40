//! What some sets of a core cover without a capacity, kept up to date as they move.
//!
//! It works on a block of rows at a time, which is vector work. For that the weights have 32 bits,
//! so very fine ones are rounded, and the caller scores afresh what it keeps.

use super::core::Core;
use super::rounds::Scorer;
use crate::model::Units;
use crate::toolbox::tandem::blocks::{BLOCK, in_blocks};

type Lanes = [i32; BLOCK];

pub(super) struct Cover<'a> {
    core: &'a Core,
    /// The low bits that each weight has lost.
    shift: u32,
    weights: Vec<Lanes>,
    /// For each row, how many chosen sets hold it, and its weight if none does.
    counts: Vec<Lanes>,
    uncovered: Vec<Lanes>,
    /// What the set that is being moved would add where it now stands.
    pub(super) gain: Units,
    served: Units,
    work: u64,
}

impl<'a> Cover<'a> {
    pub(super) fn new(core: &'a Core, chosen: &[u32]) -> Self {
        let shift = (i64::BITS - core.heaviest.leading_zeros()).saturating_sub(i32::BITS - 1);
        Self::weighing(core, chosen, &core.family.weights, shift)
    }

    /// With other `weights` for the rows. Those of a set must fit in 31 bits after the `shift`.
    pub(super) fn weighing(core: &'a Core, chosen: &[u32], weights: &[Units], shift: u32) -> Self {
        let weights = in_blocks(weights, |weight| (weight >> shift) as i32);
        let mut cover = Self {
            core,
            shift,
            counts: vec![[0; BLOCK]; weights.len()],
            uncovered: weights.clone(),
            weights,
            gain: 0,
            served: 0,
            work: 2 * core.family.row_count() as u64,
        };
        for &set in chosen {
            cover.gain = cover.gain_of(set);
            cover.put_down(set);
        }
        cover
    }

    #[inline]
    pub(super) fn gain_of(&mut self, set: u32) -> Units {
        let (pieces, mut sums) = (self.core.pieces.get(set as usize), [0; BLOCK]);
        for piece in pieces {
            let (rows, mask) = (&self.uncovered[piece.block as usize], piece.lanes());
            sums = std::array::from_fn(|lane| sums[lane] + (rows[lane] & mask[lane]));
        }
        self.work += 25 + pieces.len() as u64;
        Units::from(sums.iter().sum::<i32>()) << self.shift
    }

    /// Counts a set in with a `sign` of 1, and out with -1.
    #[inline]
    fn count(&mut self, set: u32, sign: i32) {
        let pieces = self.core.pieces.get(set as usize);
        for piece in pieces {
            let (block, mask) = (piece.block as usize, piece.lanes());
            let (before, weights) = (self.counts[block], self.weights[block]);
            let counts: Lanes = std::array::from_fn(|lane| before[lane] + (sign & mask[lane]));
            self.counts[block] = counts;
            self.uncovered[block] =
                std::array::from_fn(|lane| weights[lane] & -i32::from(counts[lane] == 0));
        }
        self.work += 15 + 2 * pieces.len() as u64;
    }
}

impl Scorer for Cover<'_> {
    fn served(&self) -> Units {
        self.served
    }

    fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    fn pick_up(&mut self, _slot: usize, set: u32) {
        self.count(set, -1);
        self.gain = self.gain_of(set);
        self.served -= self.gain;
    }

    #[inline]
    fn try_move(&mut self, _from: u32, to: u32, tolerance: Units) -> bool {
        let gain = self.gain_of(to);
        let stands = self.gain - gain <= tolerance;
        if stands {
            self.gain = gain;
        }
        stands
    }

    #[inline]
    fn put_down(&mut self, set: u32) {
        self.count(set, 1);
        self.served += self.gain;
    }
}
