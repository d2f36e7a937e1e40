//! A maximum flow from customers to open columns, repaired incrementally as one column moves.
//!
//! A *slot* is a position in a solution that holds one open column. A *cell* merges all rows that
//! the same slots cover, and its unserved weight is *free*. The flow is a maximum as long as no
//! augmenting path leads from free weight to a slot with residual capacity (Ford and Fulkerson
//! 1956). Along such a path, each slot hands some of its load to the next.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::Units;

/// The number of slots that [`FlowNetwork::free_near`] visits.
const NEAR_SLOTS: usize = 10;
/// The cell that no slot covers.
pub(super) const UNREACHED: usize = 0;
/// Stands for the predecessor of the first slot of a path.
const START: u32 = u32::MAX;

/// A cell's range in `amounts`: its free weight, then the flow on an *arc* to each of its slots.
#[derive(Clone, Copy)]
struct Cell {
    free: u32,
    end: u32,
}

impl Cell {
    #[inline]
    fn arcs(self) -> Range<usize> {
        self.free as usize + 1..self.end as usize
    }
}

/// How a search reached a slot: from which slot, and by which two arcs of a cell that they share.
#[derive(Clone, Copy, Default)]
struct Link {
    search: u32,
    before: u32,
    arc_before: u32,
    arc: u32,
}

#[derive(Default)]
pub(super) struct FlowNetwork {
    /// The capacity of each slot. A caller that changes one must also undo the change.
    pub(super) capacities: Vec<Units>,
    /// The load of each slot, and then the amounts of each cell.
    amounts: Vec<Units>,
    /// For each amount that is an arc, its slot.
    slots: Vec<u32>,
    cells: Vec<Cell>,
    by_slots: FxHashMap<Vec<u32>, usize>,
    toggles: FxHashMap<(u32, u32), u32>,
    /// For each slot, its arcs in the cells that have had weight.
    arcs_of: Vec<Vec<(Cell, u32)>>,
    is_listed: Vec<bool>,
    /// The undo log since the last commit: the old amounts, and the cells that were newly `listed`.
    changed: Vec<(u32, Units)>,
    listed: Vec<usize>,
    committed: Units,
    links: Vec<Link>,
    queue: Vec<u32>,
    search: u32,
    /// The most slots that a search visits. If that is not all, the flow may miss a long path.
    pub(super) horizon: usize,
    pub(super) served: Units,
    pub(super) work: u64,
}

impl FlowNetwork {
    pub(super) fn new(capacities: Vec<Units>) -> Self {
        let slots = capacities.len();
        let mut network = Self {
            capacities,
            amounts: vec![0; slots],
            slots: vec![0; slots],
            arcs_of: vec![Vec::new(); slots],
            links: vec![Link::default(); slots],
            horizon: usize::MAX,
            ..Self::default()
        };
        network.cell_of(Vec::new());
        network
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub(super) fn slots_of(&self, cell: usize) -> &[u32] {
        &self.slots[self.cells[cell].arcs()]
    }

    #[inline]
    pub(super) fn residual(&self, slot: u32) -> Units {
        self.capacities[slot as usize] - self.amounts[slot as usize]
    }

    /// The cell whose slots are those of `cell` with `slot` added or removed.
    #[inline]
    pub(super) fn toggled(&mut self, cell: usize, slot: u32) -> usize {
        if let Some(&known) = self.toggles.get(&(cell as u32, slot)) {
            return known as usize;
        }
        let mut slots = self.slots_of(cell).to_vec();
        match slots.binary_search(&slot) {
            Ok(at) => _ = slots.remove(at),
            Err(at) => slots.insert(at, slot),
        }
        self.work += 200;
        let other = self.cell_of(slots);
        self.toggles.insert((cell as u32, slot), other as u32);
        other
    }

    fn cell_of(&mut self, slots: Vec<u32>) -> usize {
        *self.by_slots.entry(slots).or_insert_with_key(|slots| {
            let free = self.slots.len() as u32;
            self.slots.push(START);
            self.slots.extend(slots);
            self.amounts.resize(self.slots.len(), 0);
            let end = self.slots.len() as u32;
            self.cells.push(Cell { free, end });
            self.is_listed.push(false);
            self.cells.len() - 1
        })
    }

    #[inline]
    fn add(&mut self, at: usize, amount: Units) {
        self.changed.push((at as u32, self.amounts[at]));
        self.amounts[at] += amount;
    }

    fn load(&mut self, slot: u32, amount: Units) {
        self.add(slot as usize, amount);
        self.served += amount;
    }

    fn list(&mut self, cell: usize) {
        if !std::mem::replace(&mut self.is_listed[cell], true) {
            for arc in self.cells[cell].arcs() {
                self.arcs_of[self.slots[arc] as usize].push((self.cells[cell], arc as u32));
            }
            self.listed.push(cell);
        }
    }

    pub(super) fn commit(&mut self) {
        self.work += 4 * self.changed.len() as u64;
        self.changed.clear();
        self.listed.clear();
        self.committed = self.served;
    }

    /// Restores the flow of the last commit.
    pub(super) fn undo(&mut self) {
        self.work += 5 * self.changed.len() as u64;
        while let Some((at, amount)) = self.changed.pop() {
            self.amounts[at as usize] = amount;
        }
        while let Some(cell) = self.listed.pop() {
            self.is_listed[cell] = false;
            for arc in self.cells[cell].arcs() {
                self.arcs_of[self.slots[arc] as usize].pop();
            }
        }
        self.served = self.committed;
    }

    pub(super) fn add_free(&mut self, cell: usize, weight: Units) {
        self.list(cell);
        self.add(self.cells[cell].free as usize, weight);
    }

    /// Moves weight between two cells that differ only in `slot`; the other slots go on serving it.
    /// Returns the part that `slot` served, which is then in neither cell.
    pub(super) fn transfer(
        &mut self,
        from: usize,
        to: usize,
        slot: u32,
        mut weight: Units,
    ) -> Units {
        self.list(to);
        self.work += 40;
        let (from, to) = (self.cells[from], self.cells[to]);
        let (mut onto, mut own_arc) = (to.free as usize, 0);
        // The free weight goes first: it stands before the arcs, and its slot is the same in both.
        for at in from.free as usize..from.end as usize {
            if self.slots[at] == slot {
                own_arc = at;
                continue;
            }
            onto += usize::from(self.slots[onto] == slot);
            let moved = weight.min(self.amounts[at]);
            if moved > 0 {
                self.add(at, -moved);
                self.add(onto, moved);
                weight -= moved;
            }
            onto += 1;
        }
        if weight > 0 {
            self.add(own_arc, -weight);
            self.load(slot, -weight);
        }
        weight
    }

    /// Adds to a cell weight that `slot` has released, and routes as much as possible to other
    /// slots.
    pub(super) fn reassign(&mut self, cell: usize, mut weight: Units, slot: u32) {
        while weight > 0 && cell != UNREACHED {
            self.begin_search(slot);
            for arc in self.cells[cell].arcs() {
                self.visit(self.slots[arc], START, 0, arc);
            }
            let Some(last) = self.find_residual(START) else {
                break;
            };
            let (amount, taker) = self.augment(START, last, weight);
            self.add(self.links[taker as usize].arc as usize, amount);
            self.served += amount;
            weight -= amount;
        }
        self.add_free(cell, weight);
    }

    /// Releases the load of a slot beyond its capacity.
    pub(super) fn unload(&mut self, slot: u32) {
        for at in 0..self.arcs_of[slot as usize].len() {
            let (cell, arc) = self.arcs_of[slot as usize][at];
            let weight = self.amounts[arc as usize].min(-self.residual(slot));
            if weight > 0 {
                self.add(arc as usize, -weight);
                self.load(slot, -weight);
                let number = self.cells.partition_point(|other| other.free < cell.free);
                self.reassign(number, weight, slot);
            }
        }
    }

    /// Restores a maximum flow, given that every remaining augmenting path passes through `slot`.
    pub(super) fn settle(&mut self, slot: u32) {
        while (self.residual(slot) > 0 || self.shed(slot)) && self.draw(slot) {}
    }

    /// Augments into `slot`, given that no augmenting path leads to another slot.
    pub(super) fn fill(&mut self, slot: u32) {
        while self.residual(slot) > 0 && self.draw(slot) {}
    }

    /// Estimates the free weight that a slot could gain: the free weight that its neighbours cover,
    /// and that the nearest saturated slots behind them cover.
    pub(super) fn free_near(&mut self, slot: u32) -> Units {
        self.begin_search(slot);
        self.queue.push(slot);
        let (mut next, mut free) = (0, 0);
        while let Some(&near) = self.queue.get(next).filter(|_| next < NEAR_SLOTS) {
            next += 1;
            let arcs = std::mem::take(&mut self.arcs_of[near as usize]);
            for &(cell, own_arc) in &arcs {
                self.work += 5 * cell.arcs().len() as u64;
                // Each slot of a cell counts its share.
                free += self.amounts[cell.free as usize] / cell.arcs().len() as Units;
                for arc in cell.arcs() {
                    if (near == slot || self.amounts[arc] > 0)
                        && self.residual(self.slots[arc]) == 0
                    {
                        self.visit(self.slots[arc], near, own_arc, arc);
                    }
                }
            }
            self.arcs_of[near as usize] = arcs;
        }
        free
    }

    fn begin_search(&mut self, slot: u32) {
        self.search += 1;
        self.queue.clear();
        self.links[slot as usize].search = self.search;
        self.work += 20;
    }

    #[inline]
    fn visit(&mut self, slot: u32, before: u32, arc_before: u32, arc: usize) {
        let (link, search) = (&mut self.links[slot as usize], self.search);
        if link.search != search {
            *link = Link {
                search,
                before,
                arc_before,
                arc: arc as u32,
            };
            self.queue.push(slot);
        }
    }

    /// Moves load from a saturated slot along a path to a slot with residual capacity, if there is
    /// one.
    fn shed(&mut self, slot: u32) -> bool {
        self.begin_search(slot);
        self.queue.push(slot);
        let Some(last) = self.find_residual(slot) else {
            return false;
        };
        let (amount, _) = self.augment(slot, last, self.capacities[slot as usize]);
        self.add(slot as usize, -amount);
        true
    }

    /// Searches breadth first from the queue for a slot with residual capacity. Except for
    /// `changed`, a slot that covers free weight leads to none, or the flow would not have been a
    /// maximum.
    fn find_residual(&mut self, changed: u32) -> Option<u32> {
        let mut next = 0;
        while let Some(&slot) = self.queue.get(next).filter(|_| next < self.horizon) {
            next += 1;
            if self.residual(slot) > 0 {
                return Some(slot);
            }
            let arcs = std::mem::take(&mut self.arcs_of[slot as usize]);
            self.work += 20 + 2 * arcs.len() as u64;
            let has_free = |(cell, _): &(Cell, u32)| self.amounts[cell.free as usize] > 0;
            if slot == changed || !arcs.iter().any(has_free) {
                for &(cell, own_arc) in &arcs {
                    if self.amounts[own_arc as usize] > 0 {
                        self.work += 5 * cell.arcs().len() as u64;
                        for arc in cell.arcs() {
                            self.visit(self.slots[arc], slot, own_arc, arc);
                        }
                    }
                }
            }
            self.arcs_of[slot as usize] = arcs;
        }
        None
    }

    /// Adds up to `most` to the load of `last`, along its path back to `first` or to the start of
    /// the search. Returns the amount, and the slot at the start of the path.
    fn augment(&mut self, first: u32, last: u32, most: Units) -> (Units, u32) {
        let has_link =
            |links: &[Link], slot: u32| slot != first && links[slot as usize].before != START;
        let (mut slot, mut amount) = (last, most.min(self.residual(last)));
        while has_link(&self.links, slot) {
            let link = self.links[slot as usize];
            amount = amount.min(self.amounts[link.arc_before as usize]);
            slot = link.before;
        }
        slot = last;
        while has_link(&self.links, slot) {
            let link = self.links[slot as usize];
            self.add(link.arc as usize, amount);
            self.add(link.arc_before as usize, -amount);
            slot = link.before;
        }
        self.add(last as usize, amount);
        (amount, slot)
    }

    /// Searches backward from a slot with residual capacity for free weight, and augments along the
    /// path that it finds. Such a path passes only saturated slots.
    fn draw(&mut self, slot: u32) -> bool {
        self.begin_search(slot);
        self.queue.push(slot);
        let mut next = 0;
        while let Some(&taker) = self.queue.get(next).filter(|_| next < self.horizon) {
            next += 1;
            let arcs = &self.arcs_of[taker as usize];
            self.work += 20 + 2 * arcs.len() as u64;
            if let Some(&(cell, arc)) = arcs.iter().find(|it| self.amounts[it.0.free as usize] > 0)
            {
                self.take_free(slot, taker, cell, arc);
                return true;
            }
            let arcs = std::mem::take(&mut self.arcs_of[taker as usize]);
            for &(cell, own_arc) in &arcs {
                self.work += 4 * cell.arcs().len() as u64;
                for arc in cell.arcs() {
                    if self.amounts[arc] > 0 && self.residual(self.slots[arc]) == 0 {
                        self.visit(self.slots[arc], taker, own_arc, arc);
                    }
                }
            }
            self.arcs_of[taker as usize] = arcs;
        }
        false
    }

    /// Sends free weight to `taker` by `arc`, and passes as much load along the path to `slot`.
    fn take_free(&mut self, slot: u32, taker: u32, cell: Cell, arc: u32) {
        let mut amount = self.residual(slot).min(self.amounts[cell.free as usize]);
        let mut giver = taker;
        while giver != slot {
            let link = self.links[giver as usize];
            (giver, amount) = (link.before, amount.min(self.amounts[link.arc as usize]));
        }
        giver = taker;
        while giver != slot {
            let link = self.links[giver as usize];
            self.add(link.arc as usize, -amount);
            self.add(link.arc_before as usize, amount);
            giver = link.before;
        }
        self.add(cell.free as usize, -amount);
        self.add(arc as usize, amount);
        self.load(slot, amount);
    }
}
