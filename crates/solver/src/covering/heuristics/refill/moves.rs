//! The move: refill one site, perhaps elsewhere and with a few customers of others, then refill
//! those it affected.
//!
//! A refill is a subset sum over the customers at hand. A site that loses customers to it is
//! refilled in turn, and may take some itself, which makes a short ejection chain (Glover 1996).

use serde::{Deserialize, Serialize};

use super::Layout;
use super::layout::FREE;
use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site, Units};
use crate::util::{Rng, SubsetSum};

/// The work of a move: a fixed part, and a part for each customer that it reassigns.
const WORK_PER_MOVE: u64 = 60;
const WORK_PER_REASSIGNMENT: u64 = 8;
/// The work for each customer in range of a site that is left.
const WORK_TO_LEAVE: u64 = 10;
/// The work of gathering the customers for a refill: a fixed part, and a part for each in range.
const WORK_PER_REFILL: u64 = 40;
const WORK_TO_GATHER: u64 = 6;

/// How a site's customers are chosen from those at hand.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fill {
    Exact,
    FirstFit,
}

/// How many customers a move may take from other sites.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ejections {
    /// The most customers of other sites that a refill may take, beyond those it needs to become
    /// full.
    pub(crate) steals: usize,
    /// How many of the robbed sites may steal in their turn.
    pub(crate) chain: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Move {
    pub(crate) slot: usize,
    /// The closed site that the slot goes to, if it relocates.
    pub(crate) target: Option<Site>,
    pub(crate) ejections: Ejections,
    /// The most that the move may lose.
    pub(crate) tolerance: Units,
}

pub(crate) struct Refiller {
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

impl Refiller {
    pub(crate) fn new(fill: Fill) -> Self {
        let (pool, weights, others, undo, queue) = Default::default();
        Self {
            fill,
            subset_sum: SubsetSum::default(),
            pool,
            weights,
            others,
            undo,
            queue,
        }
    }

    /// The work since the last call.
    pub(crate) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.subset_sum.work)
    }

    /// Fills a slot from its own and the free customers. It never loses load.
    pub(crate) fn top_up(
        &mut self,
        lists: &PairLists,
        layout: &mut Layout,
        slot: usize,
        rng: &mut Rng,
    ) {
        self.refill(lists, layout, slot, 0, layout.loads[slot], rng);
        self.undo.clear();
        self.queue.clear();
    }

    /// Makes a move, and undoes it if it loses too much. Says whether it stands.
    pub(crate) fn try_move(
        &mut self,
        lists: &PairLists,
        layout: &mut Layout,
        tried: Move,
        rng: &mut Rng,
    ) -> bool {
        let Move {
            slot,
            target,
            ejections,
            tolerance,
        } = tried;
        let (home, needed) = (layout.sites[slot], layout.served - tolerance);
        let floor = layout.loads[slot] - tolerance;
        if let Some(target) = target {
            for &customer in lists.coverage.customers_of(home) {
                if layout.owners[customer.index()] == slot as u32 {
                    self.undo
                        .push((customer, layout.assign(lists, customer, FREE)));
                }
            }
            layout.sites[slot] = target;
        }
        // Others may take up what this slot drops, so it can afford to lose as much as they have
        // room for.
        let floor = floor - self.residual_nearby(lists, layout, slot, home);
        let mut is_accepted = self.refill(lists, layout, slot, ejections.steals, floor, rng);
        if is_accepted {
            self.queue_takers(lists, layout, slot);
            is_accepted = self.refill_queue(lists, layout, ejections, needed, rng);
        }
        if !is_accepted {
            for &(customer, owner) in self.undo.iter().rev() {
                layout.assign(lists, customer, owner);
            }
            layout.sites[slot] = home;
        } else if target.is_some() {
            layout.note_move(lists, slot, home);
            self.subset_sum.work += WORK_TO_LEAVE * lists.coverage.customers_of(home).len() as u64;
        }
        self.subset_sum.work += WORK_PER_MOVE + WORK_PER_REASSIGNMENT * self.undo.len() as u64;
        self.undo.clear();
        self.queue.clear();
        is_accepted
    }

    /// The room left in the other slots in range of a customer of `home`.
    fn residual_nearby(
        &mut self,
        lists: &PairLists,
        layout: &Layout,
        slot: usize,
        home: Site,
    ) -> Units {
        let mut residual: Units = 0;
        for customer in lists.coverage.customers_of(home) {
            for &other in &layout.slots_in_range[customer.index()] {
                if other != slot as u32 && !self.queue.contains(&other) {
                    self.queue.push(other);
                    residual = residual.saturating_add(spare(lists, layout, other));
                }
            }
            if residual >= lists.capacity {
                break;
            }
        }
        self.queue.clear();
        residual.min(lists.capacity)
    }

    /// Queues the slots that have room and are in range of a customer that `slot` has dropped.
    fn queue_takers(&mut self, lists: &PairLists, layout: &Layout, slot: usize) {
        for (customer, _) in self
            .undo
            .iter()
            .filter(|(customer, _)| layout.is_free(*customer))
        {
            for &other in &layout.slots_in_range[customer.index()] {
                if other != slot as u32
                    && spare(lists, layout, other) > 0
                    && !self.queue.contains(&other)
                {
                    self.queue.push(other);
                }
            }
        }
    }

    /// Refills the queued slots, and gives up as soon as even filling them all would not serve
    /// `needed`.
    fn refill_queue(
        &mut self,
        lists: &PairLists,
        layout: &mut Layout,
        ejections: Ejections,
        needed: Units,
        rng: &mut Rng,
    ) -> bool {
        let mut chain = ejections.chain;
        while !self.queue.is_empty() {
            let slot = self.queue.remove(0) as usize;
            let hope = self.queue.iter().fold(0, |sum: Units, &other| {
                sum.saturating_add(spare(lists, layout, other))
            });
            // What the slots after this one cannot make up, it must.
            let load = layout.loads[slot];
            let floor = load + (needed - layout.served).saturating_sub(hope).max(0);
            if floor > lists.ceiling(layout.sites[slot]) {
                return false;
            }
            let has_gained = self.refill(lists, layout, slot, 0, floor.max(load + 1), rng);
            if !has_gained && floor > load {
                if chain == 0 || !self.refill(lists, layout, slot, ejections.steals, floor, rng) {
                    return false;
                }
                chain -= 1;
            }
        }
        layout.served >= needed
    }

    /// Chooses a slot's customers afresh, if that gives it a load of `floor`, and queues the slots
    /// that it robs.
    fn refill(
        &mut self,
        lists: &PairLists,
        layout: &mut Layout,
        slot: usize,
        steals: usize,
        floor: Units,
        rng: &mut Rng,
    ) -> bool {
        let (site, slot) = (layout.sites[slot], slot as u32);
        if floor > lists.ceiling(site) {
            return false;
        }
        let mut at_hand = self.gather(lists, layout, site, slot);
        rng.shuffle(&mut self.pool);
        if steals > 0 {
            let mut extra = rng.below(steals + 1);
            while !self.others.is_empty() && (at_hand < floor || extra > 0) {
                let customer = self.others.swap_remove(rng.below(self.others.len()));
                extra -= usize::from(at_hand >= floor);
                at_hand += lists.demands[customer.index()];
                self.pool.push(customer);
            }
        }
        if at_hand < floor {
            return false;
        }
        self.weights.clear();
        self.weights.extend(
            self.pool
                .iter()
                .map(|customer| lists.demands[customer.index()]),
        );
        let subset = match self.fill {
            Fill::Exact => self
                .subset_sum
                .fullest(&self.weights, lists.capacity, floor),
            Fill::FirstFit => {
                SubsetSum::first_fit(&self.weights, lists.capacity).if_at_least(floor)
            }
        };
        let Some(subset) = subset else { return false };
        for (item, &customer) in self.pool.iter().enumerate() {
            let (owner, is_chosen) = (layout.owners[customer.index()], subset.holds(item));
            if is_chosen != (owner == slot) {
                self.undo.push((
                    customer,
                    layout.assign(lists, customer, if is_chosen { slot } else { FREE }),
                ));
                if is_chosen && owner != FREE && !self.queue.contains(&owner) {
                    self.queue.push(owner);
                }
            }
        }
        true
    }

    /// Sorts the customers in range into the pool (the slot's own and the free) and the others.
    /// Returns the pool's demand.
    fn gather(&mut self, lists: &PairLists, layout: &Layout, site: Site, slot: u32) -> Units {
        let in_range = lists.coverage.customers_of(site);
        self.subset_sum.work += WORK_PER_REFILL + WORK_TO_GATHER * in_range.len() as u64;
        self.pool.resize(in_range.len(), Customer::new(0));
        self.others.resize(in_range.len(), Customer::new(0));
        let (mut pooled, mut others, mut at_hand) = (0, 0, 0);
        // Each customer is written to both lists and counted in one, which takes no branch.
        for &customer in in_range {
            let (owner, demand) = (
                layout.owners[customer.index()],
                lists.demands[customer.index()],
            );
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
fn spare(lists: &PairLists, layout: &Layout, slot: u32) -> Units {
    lists.ceiling(layout.sites[slot as usize]) - layout.loads[slot as usize]
}
