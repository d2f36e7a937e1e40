//! The move: refill one site, perhaps elsewhere and with a few customers of others, then refill those it affected.

use serde::{Deserialize, Serialize};

use super::layout::FREE;
use super::subset_sum::SubsetSum;
use super::{Ground, Layout};
use crate::engine::rng::Rng;
use crate::model::demands::Units;
use crate::{Customer, Site};

/// How a site's customers are chosen from those at hand.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fill {
    Exact,
    FirstFit,
}

/// How far a move reaches into other sites.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    /// The most customers of other sites that a refill may take, beyond those it needs to become full.
    pub(crate) steals: usize,
    /// How many of the robbed sites may steal in their turn.
    pub(crate) chain: usize,
}

pub(crate) struct Packer {
    fill: Fill,
    subset_sum: SubsetSum,
    /// The customers at hand for one refill, those of other sites last, and their demands.
    pool: Vec<Customer>,
    weights: Vec<Units>,
    others: Vec<Customer>,
    /// Each customer that the move has reassigned, with its owner before.
    undo: Vec<(Customer, u32)>,
    /// The slots still to refill.
    queue: Vec<u32>,
}

impl Packer {
    pub(crate) fn new(fill: Fill) -> Self {
        let (pool, weights, others, undo, queue) = Default::default();
        Self { fill, subset_sum: SubsetSum::default(), pool, weights, others, undo, queue }
    }

    /// The work since the last call: a machine-independent measure of time, in about nanoseconds.
    pub(crate) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.subset_sum.work)
    }

    /// Fills a slot from its own and the free customers. It never loses load.
    pub(crate) fn top_up(&mut self, ground: &Ground, layout: &mut Layout, slot: usize, rng: &mut Rng) {
        self.refill(ground, layout, slot, 0, layout.loads[slot], rng);
        self.undo.clear();
        self.queue.clear();
    }

    /// Tries the move on `slot`, at the closed site `target` if there is one. It stands if it loses at most
    /// `tolerance`, and is undone otherwise.
    #[expect(clippy::too_many_arguments, reason = "the hot path: each is a part of the move")]
    pub(crate) fn try_move(
        &mut self,
        ground: &Ground,
        layout: &mut Layout,
        slot: usize,
        target: Option<Site>,
        reach: Reach,
        tolerance: Units,
        rng: &mut Rng,
    ) -> bool {
        let (home, needed) = (layout.sites[slot], layout.served - tolerance);
        let floor = layout.loads[slot] - tolerance;
        if let Some(target) = target {
            for &customer in ground.coverage.customers_of(home) {
                if layout.owners[customer.index()] == slot as u32 {
                    self.undo.push((customer, layout.assign(ground, customer, FREE)));
                }
            }
            layout.sites[slot] = target;
        }
        // Others may take up what this slot drops, so it can afford to lose as much as they have room for.
        let floor = floor - self.room_nearby(ground, layout, slot, home);
        let mut stands = self.refill(ground, layout, slot, reach.steals, floor, rng);
        if stands {
            self.queue_takers(ground, layout, slot);
            stands = self.refill_queue(ground, layout, reach, needed, rng);
        }
        if !stands {
            self.undo.iter().rev().for_each(|&(customer, owner)| _ = layout.assign(ground, customer, owner));
            layout.sites[slot] = home;
        } else if target.is_some() {
            layout.note_move(ground, slot, home);
            self.subset_sum.work += 10 * ground.coverage.customers_of(home).len() as u64;
        }
        self.subset_sum.work += 60 + 8 * self.undo.len() as u64;
        self.undo.clear();
        self.queue.clear();
        stands
    }

    /// The room left in the other slots that reach a customer of `home`.
    fn room_nearby(&mut self, ground: &Ground, layout: &Layout, slot: usize, home: Site) -> Units {
        let mut room: Units = 0;
        for customer in ground.coverage.customers_of(home) {
            for &other in &layout.reached_by[customer.index()] {
                if other != slot as u32 && !self.queue.contains(&other) {
                    self.queue.push(other);
                    room = room.saturating_add(spare(ground, layout, other));
                }
            }
            if room >= ground.capacity {
                break;
            }
        }
        self.queue.clear();
        room.min(ground.capacity)
    }

    /// Queues the slots that have room and reach a customer that `slot` has dropped.
    fn queue_takers(&mut self, ground: &Ground, layout: &Layout, slot: usize) {
        for (customer, _) in self.undo.iter().filter(|(customer, _)| layout.is_free(*customer)) {
            for &other in &layout.reached_by[customer.index()] {
                if other != slot as u32 && spare(ground, layout, other) > 0 && !self.queue.contains(&other) {
                    self.queue.push(other);
                }
            }
        }
    }

    /// Refills the queued slots, and gives up as soon as even filling them all would not serve `needed`.
    fn refill_queue(
        &mut self,
        ground: &Ground,
        layout: &mut Layout,
        reach: Reach,
        needed: Units,
        rng: &mut Rng,
    ) -> bool {
        let mut chain = reach.chain;
        while !self.queue.is_empty() {
            let slot = self.queue.remove(0) as usize;
            let hope = self.queue.iter().fold(0, |sum: Units, &other| sum.saturating_add(spare(ground, layout, other)));
            let (load, floor) =
                (layout.loads[slot], layout.loads[slot] + (needed - layout.served).saturating_sub(hope).max(0));
            if floor > ground.ceiling(layout.sites[slot]) {
                return false;
            }
            if !self.refill(ground, layout, slot, 0, floor.max(load + 1), rng) && floor > load {
                if chain == 0 || !self.refill(ground, layout, slot, reach.steals, floor, rng) {
                    return false;
                }
                chain -= 1;
            }
        }
        layout.served >= needed
    }

    /// Chooses a slot's customers afresh, if that gives it a load of `floor`, and queues the slots that it robs.
    fn refill(
        &mut self,
        ground: &Ground,
        layout: &mut Layout,
        slot: usize,
        steals: usize,
        floor: Units,
        rng: &mut Rng,
    ) -> bool {
        let (site, slot) = (layout.sites[slot], slot as u32);
        if floor > ground.ceiling(site) {
            return false;
        }
        let mut at_hand = self.gather(ground, layout, site, slot);
        rng.shuffle(&mut self.pool);
        if steals > 0 {
            let mut extra = rng.below(steals + 1);
            while !self.others.is_empty() && (at_hand < floor || extra > 0) {
                let customer = self.others.swap_remove(rng.below(self.others.len()));
                extra -= usize::from(at_hand >= floor);
                at_hand += ground.demands[customer.index()];
                self.pool.push(customer);
            }
        }
        if at_hand < floor {
            return false;
        }
        self.weights.clear();
        self.weights.extend(self.pool.iter().map(|customer| ground.demands[customer.index()]));
        let subset = match self.fill {
            Fill::Exact => self.subset_sum.fullest(&self.weights, ground.capacity, floor),
            Fill::FirstFit => {
                Some(SubsetSum::first_fit(&self.weights, ground.capacity)).filter(|found| found.sum >= floor)
            }
        };
        let Some(subset) = subset else { return false };
        for (item, &customer) in self.pool.iter().enumerate() {
            let (owner, is_chosen) = (layout.owners[customer.index()], subset.holds(item));
            if is_chosen != (owner == slot) {
                self.undo.push((customer, layout.assign(ground, customer, if is_chosen { slot } else { FREE })));
                if is_chosen && owner != FREE && !self.queue.contains(&owner) {
                    self.queue.push(owner);
                }
            }
        }
        true
    }

    /// Sorts the customers in range into the pool (the slot's own and the free) and the others. Returns the pool's
    /// demand.
    fn gather(&mut self, ground: &Ground, layout: &Layout, site: Site, slot: u32) -> Units {
        let in_range = ground.coverage.customers_of(site);
        self.subset_sum.work += 40 + 6 * in_range.len() as u64;
        self.pool.resize(in_range.len(), Customer::new(0));
        self.others.resize(in_range.len(), Customer::new(0));
        let (mut pooled, mut others, mut at_hand) = (0, 0, 0);
        for &customer in in_range {
            let (owner, demand) = (layout.owners[customer.index()], ground.demands[customer.index()]);
            let is_at_hand = (owner == FREE) | (owner == slot);
            (self.pool[pooled], self.others[others]) = (customer, customer);
            pooled += usize::from(is_at_hand & (demand > 0));
            others += usize::from(!is_at_hand);
            at_hand += Units::from(is_at_hand) * demand;
        }
        self.pool.truncate(pooled);
        self.others.truncate(others);
        at_hand
    }
}

#[inline]
fn spare(ground: &Ground, layout: &Layout, slot: u32) -> Units {
    ground.ceiling(layout.sites[slot as usize]) - layout.loads[slot as usize]
}
