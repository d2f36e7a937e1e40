//! The move of `refill`: refill one slot, perhaps at a new site, and then the slots that it
//! affects.
//!
//! A *slot* is a position in a solution that holds one open site. A refill is a subset sum over the
//! slot's own customers, the unserved customers in range, and a few customers of other slots. A
//! slot that loses customers is refilled in turn and may take some itself, which makes a short
//! ejection chain (Glover 1996).

use serde::{Deserialize, Serialize};

use super::Layout;
use super::layout::UNSERVED;
use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site, Units};
use crate::util::{Rng, SubsetSum};

/// A move's work is `WORK_PER_MOVE`, plus `WORK_PER_REASSIGNMENT` for each reassigned customer.
const WORK_PER_MOVE: u64 = 60;
const WORK_PER_REASSIGNMENT: u64 = 8;
/// The work for each customer in range of a site that closes.
const WORK_TO_LEAVE: u64 = 10;
/// Gathering the candidates for a refill takes `WORK_PER_REFILL`, plus `WORK_TO_GATHER` for each
/// customer in range.
const WORK_PER_REFILL: u64 = 40;
const WORK_TO_GATHER: u64 = 6;

/// How a site's customers are chosen from the candidates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fill {
    #[default]
    Exact,
    FirstFit,
}

/// How many customers a move may take from other sites.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ejections {
    /// The most customers of other sites that a refill may take, beyond those it needs to become
    /// full.
    pub(crate) steals: usize,
    /// How many of the sites that lose customers may take customers from others in turn.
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

#[derive(Default)]
pub(crate) struct Refiller {
    fill: Fill,
    subset_sum: SubsetSum,
    /// The candidates for one refill, with the customers of other sites last. `weights` has their
    /// demands.
    pool: Vec<Customer>,
    weights: Vec<Units>,
    others: Vec<Customer>,
    /// Each customer that the move has reassigned, with its previous slot.
    undo: Vec<(Customer, u32)>,
    /// The slots still to refill.
    queue: Vec<u32>,
}

impl Refiller {
    pub(crate) fn new(fill: Fill) -> Self {
        Self {
            fill,
            ..Self::default()
        }
    }

    /// The work since the last call.
    pub(crate) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.subset_sum.work)
    }

    /// Refills a slot from its own and the unserved customers. The slot's load never falls.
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

    /// Makes a move, and undoes it if it loses more than its tolerance. Returns whether it is kept.
    pub(crate) fn try_move(
        &mut self,
        lists: &PairLists,
        layout: &mut Layout,
        tried: Move,
        rng: &mut Rng,
    ) -> bool {
        let (slot, target, ejections) = (tried.slot, tried.target, tried.ejections);
        let (home, needed) = (layout.sites[slot], layout.served - tried.tolerance);
        let floor = layout.loads[slot] - tried.tolerance;
        if let Some(target) = target {
            for &customer in lists.coverage.customers_of(home) {
                if layout.owners[customer.index()] == slot as u32 {
                    self.undo
                        .push((customer, layout.assign(lists, customer, UNSERVED)));
                }
            }
            layout.sites[slot] = target;
        }
        // Nearby slots may take the customers that this slot drops, so its load may fall by their
        // residual capacity as well.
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

    /// The residual capacity of the other slots in range of a customer of `home`, up to one
    /// capacity.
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
                    residual = residual.saturating_add(residual_of(lists, layout, other));
                }
            }
            if residual >= lists.capacity {
                break;
            }
        }
        self.queue.clear();
        residual.min(lists.capacity)
    }

    /// Queues the slots with residual capacity in range of a customer that `slot` has dropped.
    fn queue_takers(&mut self, lists: &PairLists, layout: &Layout, slot: usize) {
        for (customer, _) in self.undo.iter().filter(|it| layout.is_free(it.0)) {
            for &other in &layout.slots_in_range[customer.index()] {
                if other != slot as u32
                    && residual_of(lists, layout, other) > 0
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
            let later_residual = self.queue.iter().fold(0, |sum: Units, &other| {
                sum.saturating_add(residual_of(lists, layout, other))
            });
            // This slot must make up whatever the slots after it cannot.
            let load = layout.loads[slot];
            let shortfall = (needed - layout.served).saturating_sub(later_residual);
            let floor = load + shortfall.max(0);
            if floor > lists.max_load(layout.sites[slot]) {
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

    /// Chooses a slot's customers afresh if that gives a load of at least `floor`, and queues the
    /// slots that lose customers to it. Returns whether it did.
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
        if floor > lists.max_load(site) {
            return false;
        }
        let mut pool_demand = self.gather(lists, layout, site, slot);
        rng.shuffle(&mut self.pool);
        if steals > 0 {
            let mut extra = rng.below(steals + 1);
            while !self.others.is_empty() && (pool_demand < floor || extra > 0) {
                let customer = self.others.swap_remove(rng.below(self.others.len()));
                extra -= usize::from(pool_demand >= floor);
                pool_demand += lists.demands[customer.index()];
                self.pool.push(customer);
            }
        }
        if pool_demand < floor {
            return false;
        }
        let (weights, capacity) = (&mut self.weights, lists.capacity);
        weights.clear();
        weights.extend(self.pool.iter().map(|it| lists.demands[it.index()]));
        let subset = match self.fill {
            Fill::Exact => self.subset_sum.fullest(weights, capacity, floor),
            Fill::FirstFit => SubsetSum::first_fit(weights, capacity).if_at_least(floor),
        };
        let Some(subset) = subset else { return false };
        for (item, &customer) in self.pool.iter().enumerate() {
            let (owner, is_chosen) = (layout.owners[customer.index()], subset.holds(item));
            if is_chosen != (owner == slot) {
                layout.assign(lists, customer, if is_chosen { slot } else { UNSERVED });
                self.undo.push((customer, owner));
                if is_chosen && owner != UNSERVED && !self.queue.contains(&owner) {
                    self.queue.push(owner);
                }
            }
        }
        true
    }

    /// Splits the customers in range into `pool` (the slot's own and the unserved) and `others`.
    /// Returns the pool's demand.
    fn gather(&mut self, lists: &PairLists, layout: &Layout, site: Site, slot: u32) -> Units {
        let in_range = lists.coverage.customers_of(site);
        self.subset_sum.work += WORK_PER_REFILL + WORK_TO_GATHER * in_range.len() as u64;
        self.pool.resize(in_range.len(), Customer::new(0));
        self.others.resize(in_range.len(), Customer::new(0));
        let (mut pooled, mut others, mut pool_demand) = (0, 0, 0);
        // Each customer is written to both lists and counted in one, which takes no branch.
        for &customer in in_range {
            let owner = layout.owners[customer.index()];
            let demand = lists.demands[customer.index()];
            let is_candidate = (owner == UNSERVED) | (owner == slot);
            (self.pool[pooled], self.others[others]) = (customer, customer);
            pooled += usize::from(is_candidate & (demand > 0));
            others += usize::from(!is_candidate);
            pool_demand += Units::from(is_candidate) * demand;
        }
        self.pool.truncate(pooled);
        self.others.truncate(others);
        pool_demand
    }
}

#[inline]
fn residual_of(lists: &PairLists, layout: &Layout, slot: u32) -> Units {
    lists.max_load(layout.sites[slot as usize]) - layout.loads[slot as usize]
}
