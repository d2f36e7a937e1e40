//! One node of the search tree: its prices, their improvement, and its division into two.

use serde::{Deserialize, Serialize};

use super::relaxation::{Decisions, Relaxation, Relaxed, Status};
use crate::model::demands::Units;
use crate::pmclap::packing::Ground;
use crate::{Customer, Site};

/// The starting prices that the root tries: with capacity scarce a customer is worth nothing, with reach scarce all.
const FIRST_PRICES: [f32; 4] = [0.0, 0.5, 0.9, 1.0];
/// The weight of the newest subgradient in the direction, and of the newest solution in the averages.
const NOVELTY: f32 = 0.2;

/// The first step, as a share of the one that would close the gap. It is halved whenever the bound stands still.
const FIRST_PACE: f32 = 0.3;

pub(super) enum Verdict {
    Undecided,
    /// It holds nothing better than the incumbent.
    RuledOut,
    /// Better prices are not to be had.
    Stalled,
}

/// A solution that the relaxation led to.
pub(super) struct Feasible {
    pub(super) served: Units,
    pub(super) sites: Vec<Site>,
    pub(super) assignment: Vec<Option<Site>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Node {
    /// Nothing in this node that beats the incumbent serves more.
    pub(super) bound: Units,
    decisions: Decisions,
    pub(super) is_root: bool,
    /// The sites of the last relaxed solution.
    pub(super) chosen: Vec<Site>,
    /// The last prices, as shares of the demands, and how far above the incumbent the relaxation was there.
    prices: Vec<f32>,
    excess: f64,
    /// The relaxation's lowest value so far.
    value: Option<i64>,
    /// Running averages: how often each customer is served, and each site is chosen.
    service: Vec<f32>,
    usage: Vec<f32>,
    /// The last relaxed solution's pairs, kept once all sites are fixed.
    pairs: Vec<(Customer, Site)>,
    pace: f32,
    iterations: u32,
    failures: u32,
}

impl Node {
    pub(super) fn root(ground: &Ground) -> Self {
        let mut sites = vec![Status::Free; ground.in_range.len()];
        ground.problem.territory.existing().iter().for_each(|site| sites[site.index()] = Status::Open);
        Self {
            bound: ground.demands.iter().sum(),
            usage: vec![0.0; sites.len()],
            decisions: Decisions { sites, forced: Vec::new(), barred: Vec::new() },
            is_root: true,
            chosen: Vec::new(),
            prices: vec![0.0; ground.demands.len()],
            excess: 0.0,
            value: None,
            service: vec![0.0; ground.demands.len()],
            pairs: Vec::new(),
            pace: FIRST_PACE,
            iterations: 0,
            failures: 0,
        }
    }

    /// One step along an average of the subgradients, of a length in proportion to the gap (Polyak).
    /// A solution better than `incumbent` goes to `found`.
    pub(super) fn iterate(
        &mut self,
        ground: &Ground,
        relaxation: &mut Relaxation,
        incumbent: Units,
        found: &mut Option<Feasible>,
    ) -> Verdict {
        let prices = self.next_prices(ground);
        let Some(relaxed) = relaxation.solve(&self.decisions, &prices).filter(|_| self.bound > incumbent) else {
            return Verdict::RuledOut;
        };
        *found = Some(self.repair(ground, &relaxed)).filter(|feasible| feasible.served > incumbent);
        let incumbent = found.as_ref().map_or(incumbent, |feasible| feasible.served);
        self.bound = self.bound.min(relaxed.bound / relaxation.one);
        if self.bound <= incumbent {
            return Verdict::RuledOut;
        }
        self.fix_sites(&relaxed, relaxed.bound - (incumbent + 1) * relaxation.one);
        let is_better = self.value.is_none_or(|best| relaxed.bound < best);
        let is_trying_starts = self.is_root && (self.iterations as usize) < FIRST_PRICES.len();
        if is_better || !is_trying_starts {
            self.average(&relaxed, if is_trying_starts || self.iterations == 0 { 1.0 } else { NOVELTY });
            (self.prices, self.excess) = (prices, relaxed.bound as f64 / relaxation.one as f64 - incumbent as f64);
        }
        self.iterations += 1;
        self.failures = if is_better { 0 } else { self.failures + 1 };
        self.value = Some(relaxed.bound).filter(|_| is_better).or(self.value);
        let (patience, least_pace, most) = if self.is_root { (20, 0.002, 5000) } else { (4, 0.05, 40) };
        if self.failures == patience {
            (self.pace, self.failures) = (self.pace / 2.0, 0);
        }
        if self.pace < least_pace || self.iterations >= most { Verdict::Stalled } else { Verdict::Undecided }
    }

    fn next_prices(&self, ground: &Ground) -> Vec<f32> {
        if let Some(&share) = FIRST_PRICES.get(self.iterations as usize).filter(|_| self.is_root) {
            return vec![share; self.prices.len()];
        }
        if self.iterations == 0 {
            return self.prices.clone();
        }
        // A price cannot follow a direction that points out of its range.
        let slope = |(&price, &service): (&f32, &f32)| match service - 1.0 {
            slope if (slope < 0.0 && price <= 0.0) || (slope > 0.0 && price >= 1.0) => 0.0,
            slope => f64::from(slope),
        };
        let slopes = || self.prices.iter().zip(&self.service).map(slope);
        let norm: f64 = slopes().zip(&ground.demands).map(|(slope, &demand)| slope * slope * demand as f64).sum();
        let step = f64::from(self.pace) * self.excess / norm.max(1e-3);
        let moved = |(&price, slope): (&f32, f64)| (f64::from(price) + step * slope).clamp(0.0, 1.0) as f32;
        self.prices.iter().zip(slopes()).map(moved).collect()
    }

    fn average(&mut self, relaxed: &Relaxed, novelty: f32) {
        self.service.iter_mut().chain(&mut self.usage).for_each(|average| *average *= 1.0 - novelty);
        self.pairs.clear();
        self.chosen = relaxed.chosen.iter().map(|chosen| chosen.0).collect();
        let sites_are_fixed =
            relaxed.chosen.iter().all(|chosen| self.decisions.sites[chosen.0.index()] == Status::Open);
        for (site, _, customers) in &relaxed.chosen {
            self.usage[site.index()] += novelty;
            for &customer in customers {
                self.service[customer as usize] += novelty;
                self.pairs.extend(sites_are_fixed.then_some((Customer::new(customer as usize), *site)));
            }
        }
        self.decisions.forced.iter().for_each(|pair| self.service[pair.0.index()] = 1.0);
    }

    /// The relaxed solution, with each customer left at the first site that took it.
    fn repair(&self, ground: &Ground, relaxed: &Relaxed) -> Feasible {
        let mut assignment = vec![None; ground.demands.len()];
        self.decisions.forced.iter().for_each(|&(customer, site)| assignment[customer.index()] = Some(site));
        for (site, _, customers) in &relaxed.chosen {
            // Without a capacity a site covers everyone in range, whatever the prices made of them.
            match ground.problem.capacity {
                Some(_) => customers.iter().for_each(|&at| _ = assignment[at as usize].get_or_insert(*site)),
                None => ground.coverage.customers_of(*site).iter().for_each(|at| assignment[at.index()] = Some(*site)),
            }
        }
        let served = assignment.iter().zip(&ground.demands).filter(|pair| pair.0.is_some()).map(|pair| pair.1).sum();
        Feasible { served, sites: relaxed.chosen.iter().map(|chosen| chosen.0).collect(), assignment }
    }

    /// Fixes each site whose other state would cost the relaxation more than `slack`.
    fn fix_sites(&mut self, relaxed: &Relaxed, slack: i64) {
        let sites = &mut self.decisions.sites;
        let free: Vec<_> = relaxed.chosen.iter().filter(|chosen| sites[chosen.0.index()] == Status::Free).collect();
        let last_in = free.iter().map(|chosen| chosen.1).min();
        let first_out = relaxed.passed_over.iter().map(|passed| passed.1).max();
        for &(site, earnings) in &relaxed.passed_over {
            if last_in.is_none_or(|last| last - earnings > slack) {
                sites[site.index()] = Status::Closed;
            }
        }
        for &&(site, earnings, _) in &free {
            if first_out.is_none_or(|first| earnings - first > slack) {
                sites[site.index()] = Status::Open;
            }
        }
    }

    /// Two nodes that hold all of this one's solutions, the more promising last; `None` if nothing is left to decide.
    pub(super) fn branch(&self, ground: &Ground) -> Option<[Self; 2]> {
        let child = Self { is_root: false, value: None, pace: FIRST_PACE, iterations: 0, failures: 0, ..self.clone() };
        let (mut without, mut with) = (child.clone(), child);
        let sites = &self.decisions.sites;
        let free = (0..sites.len()).filter(|&site| sites[site] == Status::Free);
        if let Some(site) = free.max_by(|&a, &b| self.usage[a].total_cmp(&self.usage[b])) {
            // A site gives way to one that reaches all its customers, so it is never open while that one is closed.
            let in_range = |site: usize| ground.coverage.by_site.get(site);
            let covers = |wide: usize, narrow: usize| {
                let is_wider = (in_range(wide).len(), wide) > (in_range(narrow).len(), narrow);
                is_wider && in_range(narrow).iter().all(|customer| in_range(wide).binary_search(customer).is_ok())
            };
            let free = || (0..sites.len()).filter(|&other| sites[other] == Status::Free);
            let site = free()
                .filter(|&other| covers(other, site))
                .max_by_key(|&other| (in_range(other).len(), other))
                .unwrap_or(site);
            free()
                .filter(|&other| other == site || covers(site, other))
                .for_each(|other| without.decisions.sites[other] = Status::Closed);
            with.decisions.sites[site] = Status::Open;
            return Some([without, with]);
        }
        let undecided = |pair: &(Customer, Site)| {
            ground.demands[pair.0.index()] > 0
                && !self.decisions.barred.contains(pair)
                && self.decisions.forced.iter().all(|forced| forced.0 != pair.0)
        };
        let open = (0..sites.len()).map(Site::new).filter(|site| sites[site.index()] == Status::Open);
        let all =
            open.flat_map(|site| ground.coverage.customers_of(site).iter().map(move |&customer| (customer, site)));
        let largest = |pair: &(Customer, Site)| (ground.demands[pair.0.index()], self.pairs.contains(pair));
        let pair = all.filter(undecided).max_by_key(largest)?;
        without.decisions.barred.push(pair);
        with.decisions.forced.push(pair);
        Some([without, with])
    }
}
