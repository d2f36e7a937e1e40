//! The working solution of `refill`: the site in each slot, and the slot that serves each customer.
//!
//! A *slot* is a position in a solution that holds one open site. An unserved customer is *free*.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::PairLists;
use crate::engine::Run;
use crate::model::{Customer, Site, Units};

/// Stands for the slot of a customer that is not served.
pub(super) const UNSERVED: u32 = u32::MAX;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The site of each slot; the existing ones come first.
    pub(crate) sites: Vec<Site>,
    pub(crate) loads: Vec<Units>,
    /// The sum of the loads.
    pub(crate) served: Units,
    pub(super) owners: Vec<u32>,
    pub(super) is_open: Vec<bool>,
    /// The slots in range of each customer.
    #[serde(rename = "reached_by")]
    pub(super) slots_in_range: Vec<Vec<u32>>,
}

impl Layout {
    /// A layout with no slots.
    pub(crate) fn empty(lists: &PairLists) -> Self {
        Self {
            owners: vec![UNSERVED; lists.customer_count()],
            is_open: vec![false; lists.site_count()],
            slots_in_range: vec![Vec::new(); lists.customer_count()],
            ..Self::default()
        }
    }

    /// The layout of a solution whose existing sites come first.
    pub(crate) fn of(
        lists: &PairLists,
        sites: &[Site],
        owners: impl Iterator<Item = (Customer, u32)>,
    ) -> Self {
        let mut layout = Self::empty(lists);
        for &site in sites {
            layout.add_slot(lists, site);
        }
        for (customer, slot) in owners {
            layout.assign(lists, customer, slot);
        }
        layout
    }

    /// Opens a closed site in a new, empty slot, and returns the slot.
    pub(crate) fn add_slot(&mut self, lists: &PairLists, site: Site) -> usize {
        self.sites.push(site);
        self.loads.push(0);
        self.enter(lists, self.sites.len() - 1);
        self.sites.len() - 1
    }

    /// Moves the slots to `sites`, of which there is one for each slot. Sites that are already open
    /// keep their customers.
    pub(crate) fn move_to(&mut self, lists: &PairLists, sites: &[Site]) {
        let mut arriving = sites.to_vec();
        arriving.retain(|&site| !self.is_open(site));
        for slot in 0..self.sites.len() {
            if !arriving.is_empty()
                && !sites.contains(&self.sites[slot])
                && let Some(site) = arriving.pop()
            {
                self.reopen(lists, slot, site);
            }
        }
    }

    /// Moves a slot to a closed site, and frees its customers.
    fn reopen(&mut self, lists: &PairLists, slot: usize, site: Site) {
        let old = std::mem::replace(&mut self.sites[slot], site);
        for &customer in lists.coverage.customers_of(old) {
            if self.owners[customer.index()] == slot as u32 {
                self.assign(lists, customer, UNSERVED);
            }
        }
        self.note_move(lists, slot, old);
    }

    /// Brings the indices up to date after a slot has left `old` for the site that it now holds.
    pub(super) fn note_move(&mut self, lists: &PairLists, slot: usize, old: Site) {
        self.is_open[old.index()] = false;
        for customer in lists.coverage.customers_of(old) {
            self.slots_in_range[customer.index()].retain(|&other| other != slot as u32);
        }
        self.enter(lists, slot);
    }

    fn enter(&mut self, lists: &PairLists, slot: usize) {
        self.is_open[self.sites[slot].index()] = true;
        for customer in lists.coverage.customers_of(self.sites[slot]) {
            self.slots_in_range[customer.index()].push(slot as u32);
        }
    }

    /// Assigns a customer to the slot `owner`, or frees it. Returns the customer's previous slot.
    #[inline]
    pub(super) fn assign(&mut self, lists: &PairLists, customer: Customer, owner: u32) -> u32 {
        let demand = lists.demands[customer.index()];
        let old = std::mem::replace(&mut self.owners[customer.index()], owner);
        for (slot, change) in [(old, -demand), (owner, demand)] {
            if let Some(load) = self.loads.get_mut(slot as usize) {
                *load += change;
                self.served += change;
            }
        }
        old
    }

    pub(crate) fn is_open(&self, site: Site) -> bool {
        self.is_open[site.index()]
    }

    pub(crate) fn is_free(&self, customer: Customer) -> bool {
        self.owners[customer.index()] == UNSERVED
    }

    /// The unserved demand in range of a site.
    pub(crate) fn free_demand(&self, lists: &PairLists, site: Site) -> Units {
        let free = |&customer: &Customer| {
            lists.demands[customer.index()] * Units::from(self.is_free(customer))
        };
        lists.coverage.customers_of(site).iter().map(free).sum()
    }

    /// An upper bound on the demand that any assignment to the open sites serves.
    pub(crate) fn allocation_bound(&self, lists: &PairLists) -> Units {
        let customers = lists.demands.iter().zip(&self.slots_in_range);
        let in_range = customers.filter(|(_, slots)| !slots.is_empty());
        let covered: Units = in_range.map(|(demand, _)| demand).sum();
        let ceilings = self.sites.iter().map(|&site| lists.max_load(site));
        covered.min(ceilings.fold(0, Units::saturating_add))
    }

    /// Offers this layout to the run, and returns whether it is the new incumbent.
    #[inline]
    pub(crate) fn offer(&self, lists: &PairLists, run: &mut Run) -> bool {
        let site_of = |&owner: &u32| self.sites.get(owner as usize).copied();
        let assignment = || self.owners.iter().map(site_of).collect();
        run.offer(self.served * lists.divisor, || {
            lists.problem.solution(&self.sites, assignment)
        })
    }
}
