//! Scores moves in the uncapacitated model: the weight that the open columns of a core cover.
//!
//! Cover counts are updated a block of rows at a time, with vector instructions. For that the
//! weights have 32 bits, so very fine weights are rounded, and the caller rescores any solution
//! that it keeps.

use super::core::Core;
use super::rounds::MoveScorer;
use crate::covering::matrix::{BLOCK, in_blocks};
use crate::model::Units;

type IntLanes = [i32; BLOCK];

pub(super) struct CoverScorer<'a> {
    core: &'a Core,
    /// The number of low bits that were dropped from each weight.
    shift: u32,
    weights: Vec<IntLanes>,
    /// For each row, `counts` has its cover count, and `uncovered` its weight if that count is 0.
    counts: Vec<IntLanes>,
    uncovered: Vec<IntLanes>,
    /// The weight that only the moving slot's current column covers.
    pub(super) gain: Units,
    served: Units,
    work: u64,
}

impl<'a> CoverScorer<'a> {
    pub(super) fn new(core: &'a Core, chosen: &[u32]) -> Self {
        let shift = (i64::BITS - core.heaviest.leading_zeros()).saturating_sub(i32::BITS - 1);
        Self::weighing(core, chosen, &core.matrix.weights, shift)
    }

    /// A scorer with other row `weights`. Each column's sum must fit in 31 bits after the `shift`.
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
            work: 2 * core.matrix.row_count() as u64,
        };
        for &column in chosen {
            cover.gain = cover.gain_of(column);
            cover.end_moves(column);
        }
        cover
    }

    #[inline]
    pub(super) fn gain_of(&mut self, column: u32) -> Units {
        let (block_masks, mut sums) = (self.core.block_masks.get(column as usize), [0; BLOCK]);
        for entry in block_masks {
            let (rows, mask) = (&self.uncovered[entry.block as usize], entry.lanes());
            sums = std::array::from_fn(|lane| sums[lane] + (rows[lane] & mask[lane]));
        }
        self.work += 25 + block_masks.len() as u64;
        Units::from(sums.iter().sum::<i32>()) << self.shift
    }

    /// Adds `sign`, which is 1 or -1, to the cover count of each row of a column.
    #[inline]
    fn count(&mut self, column: u32, sign: i32) {
        let block_masks = self.core.block_masks.get(column as usize);
        for entry in block_masks {
            let (block, mask) = (entry.block as usize, entry.lanes());
            let (before, weights) = (self.counts[block], self.weights[block]);
            let counts: IntLanes = std::array::from_fn(|lane| before[lane] + (sign & mask[lane]));
            self.counts[block] = counts;
            self.uncovered[block] =
                std::array::from_fn(|lane| weights[lane] & -i32::from(counts[lane] == 0));
        }
        self.work += 15 + 2 * block_masks.len() as u64;
    }
}

impl MoveScorer for CoverScorer<'_> {
    fn served(&self) -> Units {
        self.served
    }

    fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    fn begin_moves(&mut self, _slot: usize, column: u32) {
        self.count(column, -1);
        self.gain = self.gain_of(column);
        self.served -= self.gain;
    }

    #[inline]
    fn try_move(&mut self, _from: u32, to: u32, tolerance: Units) -> bool {
        let gain = self.gain_of(to);
        let is_accepted = self.gain - gain <= tolerance;
        if is_accepted {
            self.gain = gain;
        }
        is_accepted
    }

    #[inline]
    fn end_moves(&mut self, column: u32) {
        self.count(column, 1);
        self.served += self.gain;
    }
}
