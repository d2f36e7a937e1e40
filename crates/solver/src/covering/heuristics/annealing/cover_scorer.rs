//! Scores moves in the uncapacitated model: the weight that the open columns of a core cover.
//!
//! Cover counts are updated a block of rows at a time, with vector instructions. For that the
//! weights have 32 bits, so very fine weights are rounded, and the caller rescores any solution
//! that it keeps.

use super::core::Core;
use super::move_scorer::MoveScorer;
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
    /// Where rows repeat, the base of each row after the shift, and the levels. A row's count then
    /// starts at its depth, and `uncovered` has its next gain.
    repeats: Option<(Vec<[f32; BLOCK]>, Vec<f32>)>,
    /// The weight that only the moving slot's current column covers.
    pub(super) gain: Units,
    served: Units,
    work: u64,
}

impl<'a> CoverScorer<'a> {
    pub(super) fn new(core: &'a Core, chosen: &[u32]) -> Self {
        // The gains of rows that repeat are worked out in floats, which may round them up.
        let bits = i32::BITS - 1 - u32::from(core.matrix.repeats.is_some());
        let shift = (i64::BITS - core.heaviest.leading_zeros()).saturating_sub(bits);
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
            repeats: None,
            gain: 0,
            served: 0,
            work: 2 * core.matrix.row_count() as u64,
        };
        if let Some(repeats) = &core.matrix.repeats {
            let bases = in_blocks(&repeats.bases, |base| base as f32 / (1_u64 << shift) as f32);
            let levels = repeats.float_levels();
            cover.counts = in_blocks(&repeats.depths, |depth| depth as i32);
            for (block, gains) in cover.uncovered.iter_mut().enumerate() {
                *gains = next_gains(bases[block], cover.counts[block], &levels);
            }
            cover.repeats = Some((bases, levels));
        }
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
        if let Some((bases, levels)) = &self.repeats {
            for entry in block_masks {
                let (block, mask) = (entry.block as usize, entry.lanes());
                let counts = &mut self.counts[block];
                *counts = std::array::from_fn(|lane| counts[lane] + (sign & mask[lane]));
                self.uncovered[block] = next_gains(bases[block], *counts, levels);
            }
            self.work += 15 + 10 * block_masks.len() as u64;
            return;
        }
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

/// The next gain of each row of a block. The last of the `levels` is 0.
#[inline]
fn next_gains(bases: [f32; BLOCK], counts: IntLanes, levels: &[f32]) -> IntLanes {
    let level = |count: i32| levels[(count as usize).min(levels.len() - 1)];
    std::array::from_fn(|lane| (bases[lane] * level(counts[lane])) as i32)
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
