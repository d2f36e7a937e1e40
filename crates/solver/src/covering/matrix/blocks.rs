//! Columns as masks on blocks of rows, for loops that must look at every row of a column. A loop
//! over a block compiles to vector instructions with no branch.

use std::ops::Range;

use super::CoverMatrix;
use crate::model::Lists;

/// The number of rows in a block, which is the number of bits in its mask.
pub(crate) const BLOCK: usize = u8::BITS as usize;

/// For each mask, all ones in the lanes whose bit is set.
static MASKS: [[i32; BLOCK]; 256] = {
    let (mut masks, mut at) = ([[0; BLOCK]; 256], 0);
    while at < 256 * BLOCK {
        masks[at / BLOCK][at % BLOCK] = -((at / BLOCK) as i32 >> (at % BLOCK) & 1);
        at += 1;
    }
    masks
};

/// The rows of one block that a column covers.
#[derive(Clone, Copy)]
pub(crate) struct BlockMask {
    pub(crate) block: u32,
    pub(crate) mask: u8,
}

impl BlockMask {
    /// All ones in the lane of each covered row, and 0 in the other lanes.
    #[inline]
    pub(crate) fn lanes(self) -> &'static [i32; BLOCK] {
        &MASKS[usize::from(self.mask)]
    }
}

/// An amount for each row, converted, with zeros to fill the last block.
pub(crate) fn in_blocks<T: Copy, U: Default>(
    amounts: &[T],
    convert: impl Fn(T) -> U,
) -> Vec<[U; BLOCK]> {
    let lanes = |rows: &[T]| {
        std::array::from_fn(|lane| rows.get(lane).map_or_else(U::default, |&it| convert(it)))
    };
    amounts.chunks(BLOCK).map(lanes).collect()
}

/// The masks of each wanted column, in ascending order of block. The other columns get none.
pub(crate) fn block_masks(
    matrix: &CoverMatrix,
    wanted: impl Fn(usize) -> bool,
) -> Lists<BlockMask> {
    Lists::<BlockMask>::build(matrix.column_count(), |column, masks| {
        if !wanted(column) {
            return;
        }
        let first = masks.len();
        for span in matrix.spans_of(column as u32) {
            let Range { start, end } = span.rows();
            for block in start / BLOCK..end.div_ceil(BLOCK) {
                let below =
                    |row: usize| (1_u16 << row.saturating_sub(block * BLOCK).min(BLOCK)) - 1;
                let (block, mask) = (block as u32, (below(end) - below(start)) as u8);
                match masks[first..].last_mut() {
                    Some(last) if last.block == block => last.mask |= mask,
                    _ => masks.push(BlockMask { block, mask }),
                }
            }
        }
    })
}
