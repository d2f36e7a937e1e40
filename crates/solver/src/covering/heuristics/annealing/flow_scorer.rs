//! Scores moves in the capacitated model with split demand, by a maximum flow.
//!
//! A move changes the column in one *slot*, which is a position in a solution that holds one open
//! column. Cheap estimates reject most moves, and the others repair the flow in a [`FlowNetwork`].

use std::sync::LazyLock;

use super::core::Core;
use super::cover_scorer::CoverScorer;
use super::flow_network::{FlowNetwork, UNREACHED};
use super::move_scorer::MoveScorer;
use crate::covering::matrix::{BLOCK, BlockMask};
use crate::model::Units;
use crate::util::bits::members;

/// With more than `MAX_EXACT_SLOTS` slots, chains of saturated slots are too long to search at each
/// move, so a search visits only `HORIZON` slots. The flow may then be a little below the maximum.
const MAX_EXACT_SLOTS: usize = 300;
const HORIZON: usize = 8;

pub(super) struct FlowScorer<'a> {
    core: &'a Core,
    network: FlowNetwork,
    /// The uncapacitated score of the same columns, which rejects most moves far more cheaply.
    cover: CoverScorer<'a>,
    /// The capacity of each column.
    capacities: Vec<Units>,
    /// The free weight near the slot that is being moved.
    free_near: Units,
    /// The cell of each row.
    cells: Vec<u32>,
    /// The slot that is being moved.
    slot: u32,
    /// The rows that the moving slot stops covering, and then the rows that it starts to cover.
    rows: Vec<u32>,
    /// `touched` lists the cells of `rows` in order, and `weights` has the weight of `rows` by
    /// cell.
    touched: Vec<u32>,
    weights: Vec<Units>,
    /// For each touched cell, the cell to which its rows move.
    targets: Vec<u32>,
    /// For each block, the mask of one column; all 0 between moves.
    masks: Vec<u8>,
}

impl<'a> FlowScorer<'a> {
    pub(super) fn new(core: &'a Core, chosen: &[u32], capacities: Vec<Units>) -> Self {
        let matrix = &core.matrix;
        let capacity = |&column: &u32| capacities[column as usize];
        let mut network = FlowNetwork::new(chosen.iter().map(capacity).collect());
        let mut cells = vec![UNREACHED as u32; matrix.row_count()];
        for (&column, slot) in chosen.iter().zip(0..) {
            for row in matrix.rows_of(column) {
                cells[row] = network.toggled(cells[row] as usize, slot) as u32;
                network.work += 5;
            }
        }
        let mut weights = vec![0; network.cell_count()];
        for (&cell, weight) in cells.iter().zip(&matrix.weights) {
            weights[cell as usize] += weight;
        }
        for (cell, weight) in weights.iter_mut().enumerate().filter(|it| *it.1 > 0) {
            network.add_free(cell, std::mem::take(weight));
        }
        for slot in 0..chosen.len() as u32 {
            network.fill(slot);
            network.commit();
        }
        if chosen.len() > MAX_EXACT_SLOTS {
            network.horizon = HORIZON;
        }
        network.work += 2 * cells.len() as u64;
        Self {
            core,
            network,
            cover: CoverScorer::new(core, chosen),
            capacities,
            free_near: 0,
            slot: 0,
            rows: Vec::new(),
            touched: Vec::new(),
            targets: vec![0; weights.len()],
            weights,
            masks: vec![0; cells.len().div_ceil(BLOCK)],
            cells,
        }
    }

    /// Notes the rows of `block_masks` that `others` lack, and their weight in each cell.
    #[inline]
    fn note_difference(&mut self, block_masks: &[BlockMask], others: &[BlockMask]) {
        for other in others {
            self.masks[other.block as usize] = other.mask;
        }
        // Each row is written, and kept if its bit is set, which takes no branch.
        let first = self.rows.len();
        self.rows.resize(first + BLOCK * block_masks.len(), 0);
        let mut count = first;
        for entry in block_masks {
            let mask = usize::from(entry.mask & !self.masks[entry.block as usize]);
            let (lanes, length) = &LANES[mask];
            let rows = lanes.map(|lane| entry.block * BLOCK as u32 + lane);
            self.rows[count..count + BLOCK].copy_from_slice(&rows);
            count += length;
        }
        self.rows.truncate(count);
        for other in others {
            self.masks[other.block as usize] = 0;
        }
        let mut touched = self.touched.len();
        self.touched.resize(touched + count - first, 0);
        for &row in &self.rows[first..] {
            let cell = self.cells[row as usize];
            self.touched[touched] = cell;
            touched += usize::from(self.weights[cell as usize] == 0);
            self.weights[cell as usize] += self.core.matrix.weights[row as usize];
        }
        self.touched.truncate(touched);
        self.network.work += (30 + 4 * block_masks.len() + 2 * (count - first)) as u64;
    }

    /// An upper bound on the gain from moving a slot that has residual capacity: the newly covered
    /// weight whose other slots are all saturated, less the weight that becomes uncovered. The slot
    /// leaves the first `left` of the touched cells.
    fn most_gain(&self, left: usize) -> Units {
        let network = &self.network;
        let has_residual = |&slot: &u32| network.residual(slot) > 0;
        let (left, entered) = self.touched.split_at(left);
        let is_alone = |&&cell: &&u32| network.slots_of(cell as usize).len() == 1;
        let is_full = |&&cell: &&u32| !network.slots_of(cell as usize).iter().any(has_residual);
        let weight = |&cell: &u32| self.weights[cell as usize];
        entered.iter().filter(is_full).map(weight).sum::<Units>()
            - left.iter().filter(is_alone).map(weight).sum::<Units>()
    }

    /// Makes a move in the network, unless it loses more than `tolerance`.
    fn try_rerouting(&mut self, from: u32, to: u32, tolerance: Units) -> bool {
        let [old_capacity, capacity] = [from, to].map(|column| self.capacities[column as usize]);
        let [from, to] = [from, to].map(|column| self.core.block_masks.get(column as usize));
        self.note_difference(from, to);
        let left = self.touched.len();
        self.note_difference(to, from);
        let before = self.network.served;
        let mut is_accepted =
            self.network.residual(self.slot) == 0 || -self.most_gain(left) <= tolerance;
        if is_accepted {
            self.network.capacities[self.slot as usize] = capacity;
            self.reroute();
            is_accepted = before - self.network.served <= tolerance;
        }
        if is_accepted {
            self.network.commit();
            for &row in &self.rows {
                self.cells[row as usize] = self.targets[self.cells[row as usize] as usize];
            }
        } else {
            self.network.capacities[self.slot as usize] = old_capacity;
            self.network.undo();
        }
        self.rows.clear();
        for cell in self.touched.drain(..) {
            self.weights[cell as usize] = 0;
        }
        is_accepted
    }

    /// Moves the noted weights to their new cells, and repairs the flow.
    fn reroute(&mut self) {
        let network = &mut self.network;
        for &cell in &self.touched {
            let (cell, target) = (cell as usize, network.toggled(cell as usize, self.slot));
            self.targets[cell] = target as u32;
            self.weights[cell] = network.transfer(cell, target, self.slot, self.weights[cell]);
        }
        for &cell in &self.touched {
            if self.weights[cell as usize] > 0 {
                let target = self.targets[cell as usize] as usize;
                network.reassign(target, self.weights[cell as usize], self.slot);
            }
        }
        if network.residual(self.slot) < 0 {
            network.unload(self.slot);
        }
        network.settle(self.slot);
        self.weights.resize(network.cell_count(), 0);
        self.targets.resize(network.cell_count(), 0);
    }
}

/// For each mask, the positions of its set bits, and their number.
static LANES: LazyLock<[([u32; BLOCK], usize); 256]> = LazyLock::new(|| {
    std::array::from_fn(|mask| {
        let mut places = members(mask as u64);
        let lanes = [0; BLOCK].map(|_| places.next().unwrap_or(0) as u32);
        (lanes, mask.count_ones() as usize)
    })
});

impl MoveScorer for FlowScorer<'_> {
    fn served(&self) -> Units {
        self.network.served
    }

    fn work(&self) -> u64 {
        self.network.work + self.cover.work()
    }

    fn begin_moves(&mut self, slot: usize, column: u32) {
        self.slot = slot as u32;
        self.cover.begin_moves(slot, column);
        self.free_near = self.network.free_near(self.slot);
    }

    fn try_move(&mut self, from: u32, to: u32, tolerance: Units) -> bool {
        let gain = self.cover.gain_of(to);
        let most = gain.min(self.capacities[to as usize]);
        let is_hopeless = self.cover.gain - most - self.free_near > tolerance;
        let before = self.network.served;
        if is_hopeless || !self.try_rerouting(from, to, tolerance) {
            return false;
        }
        let freed = gain - self.cover.gain - (self.network.served - before);
        (self.free_near, self.cover.gain) = ((self.free_near + freed).max(0), gain);
        true
    }

    fn end_moves(&mut self, column: u32) {
        self.cover.end_moves(column);
    }
}
