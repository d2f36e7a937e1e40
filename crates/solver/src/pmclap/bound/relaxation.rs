//! The Lagrangian relaxation that lets a customer be served any number of times, at a price.
//!
//! At any prices `λ ≥ 0`, no solution serves more than `Σλ` plus the `p` best knapsacks with profits `demand − λ`.
//! Prices are rounded to a fixed point and the sum is taken in integers, so rounding cannot make a bound too low.

use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::knapsack::{Item, Knapsack};
use crate::model::demands::Units;
use crate::pmclap::packing::Ground;
use crate::{Customer, Site};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Status {
    Free,
    Open,
    Closed,
}

/// The decisions that lead to a node of the search tree.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Decisions {
    pub(super) sites: Vec<Status>,
    /// Customers that must go to a site, which is open.
    pub(super) forced: Vec<(Customer, Site)>,
    /// Customers that must not go to a site.
    pub(super) barred: Vec<(Customer, Site)>,
}

/// The solution of the relaxation at some prices. Amounts are in fixed point.
#[derive(Debug, Default)]
pub(super) struct Relaxed {
    pub(super) bound: i64,
    /// The chosen sites, each with its earnings and customers.
    pub(super) chosen: Vec<(Site, i64, Vec<u32>)>,
    /// The free sites not chosen, each with a bound on its earnings.
    pub(super) passed_over: Vec<(Site, i64)>,
}

pub(super) struct Relaxation<'a> {
    ground: &'a Ground,
    /// The fixed-point value of one unit.
    pub(super) one: i64,
    pub(super) knapsack: Knapsack,
    profits: Vec<i64>,
    items: Vec<Item>,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(ground: &'a Ground) -> Self {
        // All the demand, in fixed point, stays exact as a float.
        let total = ground.demands.iter().sum::<Units>().max(1);
        let one = ((1 << 52) / total).clamp(1, 1 << 16);
        Self { ground, one, knapsack: Knapsack::default(), profits: Vec::new(), items: Vec::new() }
    }

    /// `prices` are shares of each demand. `None` if the decisions leave no solution.
    pub(super) fn solve(&mut self, decisions: &Decisions, prices: &[f32]) -> Option<Relaxed> {
        let ground = self.ground;
        let mut relaxed = Relaxed::default();
        self.profits.clear();
        for (&demand, &share) in ground.demands.iter().zip(prices) {
            let worth = demand * self.one;
            self.profits.push(worth - ((worth as f64 * f64::from(share)) as i64).clamp(0, worth));
        }
        // A forced customer counts once, in full, and is in no knapsack.
        decisions.forced.iter().for_each(|(customer, _)| self.profits[customer.index()] = 0);
        relaxed.bound =
            ground.demands.iter().zip(&self.profits).map(|(demand, profit)| demand * self.one - profit).sum();
        self.knapsack.work += 10 * (prices.len() + decisions.sites.len()) as u64;

        // A site's knapsack is solved only when its quick bound is the highest left.
        let mut heap = BinaryHeap::new();
        for (site, status) in decisions.sites.iter().enumerate().map(|(site, status)| (Site::new(site), status)) {
            match status {
                Status::Open => relaxed.chosen.push(self.earn(site, decisions)?),
                Status::Free => {
                    let room = self.gather(site, decisions)?;
                    heap.push((self.knapsack.fractional(&mut self.items, room).0, None, site));
                }
                Status::Closed => {}
            }
        }
        while relaxed.chosen.len() < ground.problem.facilities {
            match heap.pop()? {
                (earnings, Some(customers), site) => relaxed.chosen.push((site, earnings, customers)),
                (_, None, site) => {
                    let (_, earnings, customers) = self.earn(site, decisions)?;
                    heap.push((earnings, Some(customers), site));
                }
            }
        }
        relaxed.bound = relaxed.chosen.iter().fold(relaxed.bound, |sum, chosen| sum.saturating_add(chosen.1));
        relaxed.passed_over = heap.into_iter().map(|(earnings, _, site)| (site, earnings)).collect();
        (relaxed.chosen.len() == ground.problem.facilities).then_some(relaxed)
    }

    fn earn(&mut self, site: Site, decisions: &Decisions) -> Option<(Site, i64, Vec<u32>)> {
        let (room, mut customers) = (self.gather(site, decisions)?, Vec::new());
        Some((site, self.knapsack.solve(&mut self.items, room, &mut customers), customers))
    }

    /// Lists the customers worth serving from a site, and returns its room; `None` if it is overfull already.
    fn gather(&mut self, site: Site, decisions: &Decisions) -> Option<Units> {
        let demands = &self.ground.demands;
        let forced = decisions.forced.iter().filter(|pair| pair.1 == site);
        let room = self.ground.capacity - forced.map(|pair| demands[pair.0.index()]).sum::<Units>();
        let in_range = self.ground.coverage.customers_of(site);
        self.knapsack.work += 30 + 3 * in_range.len() as u64;
        self.items.clear();
        for &customer in in_range {
            let (weight, profit) = (demands[customer.index()], self.profits[customer.index()]);
            if profit > 0 && weight <= room && !decisions.barred.contains(&(customer, site)) {
                self.items.push(Item { customer: customer.index() as u32, weight, profit });
            }
        }
        (room >= 0).then_some(room)
    }
}
