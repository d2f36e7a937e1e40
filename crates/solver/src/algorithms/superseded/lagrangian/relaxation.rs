//! The Lagrangian relaxation of the constraints that each customer is served at most once (Pirkul
//! 1987).
//!
//! At any multipliers `λ ≥ 0`, no solution serves more than `Σλ` plus the `p` best knapsacks with
//! profits `demand − λ`. Multipliers are rounded to a fixed point and the sum is taken in integers,
//! so rounding cannot make a bound too low.

use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::knapsack::{Knapsack, KnapsackItem};
use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site, Units};

/// The total demand in fixed point stays below this, so that it is exact as a float.
const MAX_TOTAL: i64 = 1 << 52;
/// A finer fixed point than this gains nothing.
const FINEST: i64 = 1 << 16;

/// The work of a solve for each customer and each site.
const WORK_PER_PLACE: u64 = 10;
/// The work of listing a site's knapsack items: `WORK_PER_LIST` once, and `WORK_PER_PAIR` for each
/// customer in range.
const WORK_PER_LIST: u64 = 30;
const WORK_PER_PAIR: u64 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Status {
    Free,
    Open,
    Closed,
}

/// The decisions that lead to a node of the search tree.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct NodeDecisions {
    pub(super) sites: Vec<Status>,
    /// Customers that must go to a site, which is open.
    pub(super) forced: Vec<(Customer, Site)>,
    /// Customers that must not go to a site.
    pub(super) barred: Vec<(Customer, Site)>,
}

impl NodeDecisions {
    /// The sites that have this status.
    pub(super) fn with(&self, status: Status) -> impl Iterator<Item = usize> {
        (0..self.sites.len()).filter(move |&site| self.sites[site] == status)
    }
}

/// The solution of the relaxation at some multipliers. Amounts are in fixed point.
#[derive(Debug, Default)]
pub(super) struct Relaxed {
    pub(super) bound: i64,
    pub(super) chosen: Vec<SiteKnapsack>,
    /// The free sites not chosen, each with a bound on its profit.
    pub(super) passed_over: Vec<(Site, i64)>,
}

/// A site with the solution of its knapsack.
#[derive(Debug)]
pub(super) struct SiteKnapsack {
    pub(super) site: Site,
    pub(super) profit: i64,
    pub(super) customers: Vec<u32>,
}

impl Relaxed {
    pub(super) fn sites(&self) -> impl Iterator<Item = Site> {
        self.chosen.iter().map(|choice| choice.site)
    }
}

pub(crate) struct KnapsackRelaxation<'a> {
    lists: &'a PairLists,
    /// The fixed-point value of one unit.
    pub(super) one: i64,
    knapsack: Knapsack,
    profits: Vec<i64>,
    items: Vec<KnapsackItem>,
}

impl<'a> KnapsackRelaxation<'a> {
    pub(crate) fn new(lists: &'a PairLists) -> Self {
        let total = lists.demands.iter().sum::<Units>().max(1);
        let one = (MAX_TOTAL / total).clamp(1, FINEST);
        Self {
            lists,
            one,
            knapsack: Knapsack::default(),
            profits: Vec::new(),
            items: Vec::new(),
        }
    }

    /// Returns the work done since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.knapsack.work)
    }

    /// Solves the relaxation at `multipliers`, which are shares of each demand. Returns `None` if
    /// the decisions are infeasible.
    pub(super) fn solve(
        &mut self,
        decisions: &NodeDecisions,
        multipliers: &[f32],
    ) -> Option<Relaxed> {
        let facilities = self.lists.problem.facilities;
        let mut relaxed = Relaxed {
            bound: self.set_profits(decisions, multipliers),
            ..Relaxed::default()
        };
        self.knapsack.work += WORK_PER_PLACE * (multipliers.len() + decisions.sites.len()) as u64;

        // A free site enters the heap with Dantzig's bound. Its knapsack is solved only when that
        // bound is the highest left.
        let mut heap = BinaryHeap::new();
        for (site, status) in decisions.sites.iter().enumerate() {
            let site = Site::new(site);
            match status {
                Status::Open => relaxed.chosen.push(self.solve_site(site, decisions)?),
                Status::Free => {
                    let residual = self.list_items(site, decisions)?;
                    let (quick_bound, _) = self.knapsack.fractional(&mut self.items, residual);
                    heap.push((quick_bound, None, site));
                }
                Status::Closed => {}
            }
        }
        while relaxed.chosen.len() < facilities {
            match heap.pop()? {
                (profit, Some(customers), site) => relaxed.chosen.push(SiteKnapsack {
                    site,
                    profit,
                    customers,
                }),
                (_, None, site) => {
                    let choice = self.solve_site(site, decisions)?;
                    heap.push((choice.profit, Some(choice.customers), site));
                }
            }
        }
        if relaxed.chosen.len() > facilities {
            return None;
        }
        for choice in &relaxed.chosen {
            relaxed.bound = relaxed.bound.saturating_add(choice.profit);
        }
        for (profit, _, site) in heap {
            relaxed.passed_over.push((site, profit));
        }
        Some(relaxed)
    }

    /// Works out each customer's profit, and returns the rest of the demand: the sum of the
    /// multipliers.
    fn set_profits(&mut self, decisions: &NodeDecisions, multipliers: &[f32]) -> i64 {
        let demands = &self.lists.demands;
        self.profits.clear();
        for (&demand, &share) in demands.iter().zip(multipliers) {
            let worth = demand * self.one;
            self.profits
                .push(worth - ((worth as f64 * f64::from(share)) as i64).clamp(0, worth));
        }
        // A forced customer counts once, in full, and is in no knapsack.
        for (customer, _) in &decisions.forced {
            self.profits[customer.index()] = 0;
        }
        let customers = demands.iter().zip(&self.profits);
        let multipliers = customers.map(|(demand, profit)| demand * self.one - profit);
        multipliers.sum()
    }

    fn solve_site(&mut self, site: Site, decisions: &NodeDecisions) -> Option<SiteKnapsack> {
        let residual = self.list_items(site, decisions)?;
        let mut customers = Vec::new();
        let (knapsack, items) = (&mut self.knapsack, &mut self.items);
        let profit = knapsack.solve(items, residual, &mut customers);
        Some(SiteKnapsack {
            site,
            profit,
            customers,
        })
    }

    /// Lists the customers worth serving from a site, and returns its residual capacity. Returns
    /// `None` if the forced customers already exceed the capacity.
    fn list_items(&mut self, site: Site, decisions: &NodeDecisions) -> Option<Units> {
        let demands = &self.lists.demands;
        let forced = decisions.forced.iter().filter(|pair| pair.1 == site);
        let residual =
            self.lists.capacity - forced.map(|pair| demands[pair.0.index()]).sum::<Units>();
        let in_range = self.lists.coverage.customers_of(site);
        self.knapsack.work += WORK_PER_LIST + WORK_PER_PAIR * in_range.len() as u64;
        self.items.clear();
        for &customer in in_range {
            let (weight, profit) = (demands[customer.index()], self.profits[customer.index()]);
            if profit > 0 && weight <= residual && !decisions.barred.contains(&(customer, site)) {
                self.items.push(KnapsackItem {
                    customer: customer.index() as u32,
                    weight,
                    profit,
                });
            }
        }
        (residual >= 0).then_some(residual)
    }
}
