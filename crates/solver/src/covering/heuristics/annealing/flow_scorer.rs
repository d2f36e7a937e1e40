//! What some sets of a core serve under a capacity if rows may be divided, kept up to date as they
//! move.

use std::sync::LazyLock;

use super::core::Core;
use super::cover_scorer::CoverScorer;
use super::flow_network::{FlowNetwork, UNREACHED};
use super::rounds::MoveScorer;
use crate::covering::matrix::{BLOCK, BlockMask};
use crate::model::Units;
use crate::util::bits::members;

/// With more slots than this, full ones form stretches too long to search for each move, and a
/// search looks at just so many. What it serves may then be a little less than it could.
const MAX_EXACT_SLOTS: usize = 300;
const HORIZON: usize = 8;

pub(super) struct FlowScorer<'a> {
    core: &'a Core,
    network: FlowNetwork,
    /// The same sets without the capacity, which rules out most moves for far less.
    cover: CoverScorer<'a>,
    /// That of each set.
    capacities: Vec<Units>,
    /// The free weight near the slot that is being moved.
    free_near: Units,
    /// That of each row.
    cells: Vec<u32>,
    /// The slot that is being moved.
    slot: u32,
    /// The rows that the move leaves, and then those that it enters.
    rows: Vec<u32>,
    /// The cells of those rows, in the same order, and for each cell their weight.
    touched: Vec<u32>,
    weights: Vec<Units>,
    /// For each cell that is touched, where its rows go.
    targets: Vec<u32>,
    /// For each block, the mask of one set; all 0 between moves.
    masks: Vec<u8>,
}

impl<'a> FlowScorer<'a> {
    pub(super) fn new(core: &'a Core, chosen: &[u32], capacities: Vec<Units>) -> Self {
        let matrix = &core.matrix;
        let mut network = FlowNetwork::new(
            chosen
                .iter()
                .map(|&column| capacities[column as usize])
                .collect(),
        );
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

    /// No move of a slot with room gains more than the weight that it enters and no other slot with
    /// room reaches, less the weight that it leaves to nobody. `left` of the touched cells are
    /// left.
    fn most_gain(&self, left: usize) -> Units {
        let network = &self.network;
        let has_room = |&slot: &u32| network.residual(slot) > 0;
        let (left, entered) = self.touched.split_at(left);
        let is_alone = |&&cell: &&u32| network.slots_of(cell as usize).len() == 1;
        let is_wanting = |&&cell: &&u32| !network.slots_of(cell as usize).iter().any(has_room);
        let weight = |&cell: &u32| self.weights[cell as usize];
        entered.iter().filter(is_wanting).map(weight).sum::<Units>()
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

    /// Moves the noted weights, and mends the flow.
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
                network.rehome(target, self.weights[cell as usize], self.slot);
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

/// For each mask, the places of its bits, and how many they are.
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
