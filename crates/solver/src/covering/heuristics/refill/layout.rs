//! A solution under change: which site each slot holds, and which slot serves each customer.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::PairLists;
use crate::engine::Run;
use crate::model::{Customer, Site, Units};

/// The owner of a customer that nobody serves.
pub(super) const FREE: u32 = u32::MAX;

#[derive(Debug, Clone, Serialize, Deserialize)]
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
    /// No slots yet.
    pub(crate) fn empty(lists: &PairLists) -> Self {
        let (customers, sites) = (lists.customer_count(), lists.site_count());
        let (owners, is_open, slots_in_range) = (
            vec![FREE; customers],
            vec![false; sites],
            vec![Vec::new(); customers],
        );
        Self {
            sites: Vec::new(),
            loads: Vec::new(),
            served: 0,
            owners,
            is_open,
            slots_in_range,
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

    /// Opens a closed site in a new slot, with nobody in it.
    pub(crate) fn add_slot(&mut self, lists: &PairLists, site: Site) -> usize {
        self.sites.push(site);
        self.loads.push(0);
        self.enter(lists, self.sites.len() - 1);
        self.sites.len() - 1
    }

    /// Opens just these sites, as many as there are slots. Those that are open already keep their
    /// customers.
    pub(crate) fn move_to(&mut self, lists: &PairLists, sites: &[Site]) {
        let mut arriving: Vec<Site> = sites
            .iter()
            .copied()
            .filter(|&site| !self.is_open(site))
            .collect();
        for slot in 0..self.sites.len() {
            if !arriving.is_empty()
                && !sites.contains(&self.sites[slot])
                && let Some(site) = arriving.pop()
            {
                self.reopen(lists, slot, site);
            }
        }
    }

    /// Moves a slot to a closed site and sets its customers free.
    fn reopen(&mut self, lists: &PairLists, slot: usize, site: Site) {
        let old = std::mem::replace(&mut self.sites[slot], site);
        for &customer in lists.coverage.customers_of(old) {
            if self.owners[customer.index()] == slot as u32 {
                self.assign(lists, customer, FREE);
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

    /// Gives a customer to a slot or sets it free, and returns its owner until now.
    #[inline]
    pub(super) fn assign(&mut self, lists: &PairLists, customer: Customer, owner: u32) -> u32 {
        let (demand, old) = (
            lists.demands[customer.index()],
            std::mem::replace(&mut self.owners[customer.index()], owner),
        );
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
        self.owners[customer.index()] == FREE
    }

    /// The demand in range of a site that nobody serves.
    pub(crate) fn free_demand(&self, lists: &PairLists, site: Site) -> Units {
        let free = |&customer: &Customer| {
            lists.demands[customer.index()] * Units::from(self.is_free(customer))
        };
        lists.coverage.customers_of(site).iter().map(free).sum()
    }

    /// No allocation to these sites serves more.
    pub(crate) fn allocation_bound(&self, lists: &PairLists) -> Units {
        let in_range = lists
            .demands
            .iter()
            .zip(&self.slots_in_range)
            .filter(|(_, slots)| !slots.is_empty());
        let ceilings = self.sites.iter().fold(0, |sum: Units, &site| {
            sum.saturating_add(lists.ceiling(site))
        });
        in_range
            .map(|(demand, _)| demand)
            .sum::<Units>()
            .min(ceilings)
    }

    /// Offers this layout to the run, and says whether it is the new best.
    #[inline]
    pub(crate) fn offer(&self, lists: &PairLists, run: &mut Run) -> bool {
        let assignment = || {
            self.owners
                .iter()
                .map(|&owner| self.sites.get(owner as usize).copied())
                .collect()
        };
        run.offer(self.served * lists.divisor, || {
            lists.problem.solution(&self.sites, assignment)
        })
    }
}
