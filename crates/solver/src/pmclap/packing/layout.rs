//! A solution under change: which site each slot holds, and which slot serves each customer.

use serde::{Deserialize, Serialize};

use super::Ground;
use crate::engine::run::Run;
use crate::model::demands::Units;
use crate::{Customer, Site};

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
    pub(super) reached_by: Vec<Vec<u32>>,
}

impl Layout {
    /// No slots yet.
    pub(crate) fn empty(ground: &Ground) -> Self {
        let (customers, sites) = (ground.demands.len(), ground.in_range.len());
        let (owners, is_open, reached_by) = (vec![FREE; customers], vec![false; sites], vec![Vec::new(); customers]);
        Self { sites: Vec::new(), loads: Vec::new(), served: 0, owners, is_open, reached_by }
    }

    /// Opens a closed site in a new slot, with nobody in it.
    pub(crate) fn add_slot(&mut self, ground: &Ground, site: Site) -> usize {
        self.sites.push(site);
        self.loads.push(0);
        self.enter(ground, self.sites.len() - 1);
        self.sites.len() - 1
    }

    /// Opens just these sites, as many as there are slots. Those that are open already keep their customers.
    pub(crate) fn move_to(&mut self, ground: &Ground, sites: &[Site]) {
        let mut arriving: Vec<Site> = sites.iter().copied().filter(|&site| !self.is_open(site)).collect();
        for slot in 0..self.sites.len() {
            if let Some(site) = arriving.pop_if(|_| !sites.contains(&self.sites[slot])) {
                self.reopen(ground, slot, site);
            }
        }
    }

    /// Moves a slot to a closed site and sets its customers free.
    fn reopen(&mut self, ground: &Ground, slot: usize, site: Site) {
        let old = std::mem::replace(&mut self.sites[slot], site);
        for &customer in ground.coverage.customers_of(old) {
            if self.owners[customer.index()] == slot as u32 {
                self.assign(ground, customer, FREE);
            }
        }
        self.note_move(ground, slot, old);
    }

    /// Brings the indices up to date after a slot has left `old` for the site that it now holds.
    pub(super) fn note_move(&mut self, ground: &Ground, slot: usize, old: Site) {
        self.is_open[old.index()] = false;
        for customer in ground.coverage.customers_of(old) {
            self.reached_by[customer.index()].retain(|&other| other != slot as u32);
        }
        self.enter(ground, slot);
    }

    fn enter(&mut self, ground: &Ground, slot: usize) {
        self.is_open[self.sites[slot].index()] = true;
        for customer in ground.coverage.customers_of(self.sites[slot]) {
            self.reached_by[customer.index()].push(slot as u32);
        }
    }

    /// Gives a customer to a slot or sets it free, and returns its owner until now.
    #[inline]
    pub(super) fn assign(&mut self, ground: &Ground, customer: Customer, owner: u32) -> u32 {
        let (demand, old) =
            (ground.demands[customer.index()], std::mem::replace(&mut self.owners[customer.index()], owner));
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
    pub(crate) fn free_demand(&self, ground: &Ground, site: Site) -> Units {
        let free = |&customer: &Customer| ground.demands[customer.index()] * Units::from(self.is_free(customer));
        ground.coverage.customers_of(site).iter().map(free).sum()
    }

    /// No allocation to these sites serves more.
    pub(crate) fn allocation_bound(&self, ground: &Ground) -> Units {
        let reached = ground.demands.iter().zip(&self.reached_by).filter(|(_, slots)| !slots.is_empty());
        let ceilings = self.sites.iter().fold(0, |sum: Units, &site| sum.saturating_add(ground.ceiling(site)));
        reached.map(|(demand, _)| demand).sum::<Units>().min(ceilings)
    }

    /// Offers this layout to the run, and says whether it is the new best.
    #[inline]
    pub(crate) fn offer(&self, ground: &Ground, run: &mut Run) -> bool {
        let assignment = || self.owners.iter().map(|&owner| self.sites.get(owner as usize).copied()).collect();
        run.offer(self.served * ground.divisor, || ground.problem.solution(&self.sites, assignment))
    }
}
