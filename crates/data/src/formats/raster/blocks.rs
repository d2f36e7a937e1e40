//! Adds the cells of a raster up in blocks of whole cells, which keeps the total.

use rustc_hash::FxHashMap;

use crate::formats::cells::Cells;
use crate::limits;

/// The number of columns and rows of cells with these `sides` that come nearest to a `wanted` size.
pub(super) fn block_for(wanted: f64, sides: [f64; 2]) -> [u32; 2] {
    sides.map(|side| (wanted / side).round().max(1.0) as u32)
}

/// Adds the cells up as they are decoded.
pub(super) struct Sums {
    size: [u32; 2],
    block: [u32; 2],
    /// The total of each block. It stops growing once there are too many blocks.
    totals: FxHashMap<[u32; 2], f64>,
    /// A bit for each cell, row by row, which is set if the cell holds demand.
    has_demand: Vec<u64>,
}

impl Sums {
    pub(super) fn new(cells: &Cells) -> Self {
        let count = cells.size[0] as usize * cells.size[1] as usize;
        Self {
            size: cells.size,
            block: cells.block,
            totals: FxHashMap::default(),
            has_demand: vec![0; count.div_ceil(64)],
        }
    }

    pub(super) fn add(&mut self, column: u32, row: u32, demand: f64) {
        let cell = row as usize * self.size[0] as usize + column as usize;
        self.has_demand[cell / 64] |= 1 << (cell % 64);
        if self.totals.len() <= limits::POINTS {
            let block = [column / self.block[0], row / self.block[1]];
            *self.totals.entry(block).or_default() += demand;
        }
    }

    /// The blocks with their totals, row by row. If there are too many, the error is a round cell
    /// size in metres that would fit, for cells with these `sides`.
    pub(super) fn finish(self, sides: [f64; 2]) -> Result<Vec<([u32; 2], f64)>, f64> {
        if self.totals.len() <= limits::POINTS {
            let mut totals: Vec<_> = self.totals.into_iter().collect();
            totals.sort_unstable_by_key(|&([column, row], _)| (row, column));
            return Ok(totals);
        }
        let mut decade = 1.0;
        loop {
            for size in [1.0, 1.5, 2.0, 3.0, 5.0].map(|step| step * decade) {
                let block = block_for(size, sides);
                let is_larger = block[0] > self.block[0] || block[1] > self.block[1];
                if is_larger && self.fits(block) {
                    return Err(size);
                }
            }
            decade *= 10.0;
        }
    }

    /// Tells whether blocks of this size keep to the limit of customers.
    fn fits(&self, block: [u32; 2]) -> bool {
        let width = self.size[0] as usize;
        // For each column of blocks, the last row of blocks in which it had demand.
        let mut last_row = vec![usize::MAX; width.div_ceil(block[0] as usize)];
        let mut blocks = 0;
        for (at, &word) in self.has_demand.iter().enumerate() {
            let mut bits = word;
            while bits != 0 {
                let cell = 64 * at + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let column = cell % width / block[0] as usize;
                let row = cell / width / block[1] as usize;
                if last_row[column] != row {
                    last_row[column] = row;
                    blocks += 1;
                }
            }
            if blocks > limits::POINTS {
                return false;
            }
        }
        true
    }
}
