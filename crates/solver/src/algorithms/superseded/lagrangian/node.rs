//! One node of the Lagrangian branch and bound: its multipliers, their subgradient steps, and its
//! branching.
//!
//! The direction of a step comes from a running average of the relaxed solutions, as in the volume
//! algorithm (Barahona and Anbil 2000). The same average says which site to branch on.

use serde::{Deserialize, Serialize};

use super::relaxation::{KnapsackRelaxation, NodeDecisions, Relaxed, Status};
use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site, Units};
use crate::util::{Multiplier, PolyakDescent, StepRule};

/// The multipliers that the root tries first. The best multipliers are near 0 where capacity is
/// scarce, and near 1 where few sites are in range.
const STARTING_MULTIPLIERS: [f32; 4] = [0.0, 0.5, 0.9, 1.0];
/// The weight of the newest relaxed solution in the averages.
const NOVELTY: f32 = 0.2;

/// The root shrinks its step size slowly, since every other node starts from the root's
/// multipliers.
const ROOT_RULE: StepRule = StepRule {
    damping: 1.0,
    first_size: 0.3_f32 as f64,
    patience: 20,
    shrink: 0.5,
    least_size: 0.002,
    least_norm: 1e-3,
};
const MAX_ROOT_STEPS: u32 = 5000;
/// Below the root, branching gains more than further steps do.
const CHILD_RULE: StepRule = StepRule {
    patience: 4,
    least_size: 0.05,
    ..ROOT_RULE
};
const MAX_CHILD_STEPS: u32 = 40;

pub(super) enum NodeStatus {
    Undecided,
    /// The node holds no solution better than the incumbent.
    RuledOut,
    /// The subgradient steps have converged, or reached their limit.
    Stalled,
}

/// A solution that the relaxation led to.
pub(crate) struct Feasible {
    /// The demand served, in multiples of the demands' common divisor.
    pub(crate) served: Units,
    pub(crate) sites: Vec<Site>,
    pub(crate) assignment: Vec<Option<Site>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct DepthFirstNode {
    /// An upper bound on the demand served by any solution in this node that beats the incumbent.
    pub(super) bound: Units,
    decisions: NodeDecisions,
    pub(super) is_root: bool,
    /// The sites of the last relaxed solution.
    pub(super) chosen: Vec<Site>,
    /// The last multipliers, as shares of the demands.
    #[serde(rename = "prices")]
    multipliers: Vec<f32>,
    /// How far the relaxation's value was above the incumbent at the last multipliers.
    #[serde(rename = "excess")]
    gap: f64,
    /// The relaxation's lowest value so far, in its fixed point.
    #[serde(rename = "value")]
    lowest: Option<i64>,
    /// Running averages over the relaxed solutions: `service` of how often each customer is served,
    /// and `primal` of how often each site is chosen.
    service: Vec<f32>,
    #[serde(rename = "usage")]
    primal: Vec<f32>,
    /// The assignments of the last relaxed solution, kept once all sites are fixed.
    pairs: Vec<(Customer, Site)>,
    #[serde(flatten)]
    descent: PolyakDescent,
    iterations: u32,
}

impl DepthFirstNode {
    pub(super) fn root(lists: &PairLists) -> Self {
        let mut sites = vec![Status::Free; lists.site_count()];
        for site in lists.problem.territory.existing() {
            sites[site.index()] = Status::Open;
        }
        Self {
            bound: lists.demands.iter().sum(),
            decisions: NodeDecisions {
                sites,
                forced: Vec::new(),
                barred: Vec::new(),
            },
            is_root: true,
            chosen: Vec::new(),
            multipliers: vec![0.0; lists.customer_count()],
            gap: 0.0,
            lowest: None,
            service: vec![0.0; lists.customer_count()],
            primal: vec![0.0; lists.site_count()],
            pairs: Vec::new(),
            descent: PolyakDescent::new(&ROOT_RULE),
            iterations: 0,
        }
    }

    /// Moves the multipliers and solves the relaxation there. A solution better than `incumbent`
    /// goes to `found`.
    pub(super) fn step(
        &mut self,
        lists: &PairLists,
        relaxation: &mut KnapsackRelaxation,
        mut incumbent: Units,
        found: &mut Option<Feasible>,
    ) -> NodeStatus {
        let multipliers = self.next_multipliers(lists);
        let Some(relaxed) = relaxation.solve(&self.decisions, &multipliers) else {
            return NodeStatus::RuledOut;
        };
        if self.bound <= incumbent {
            return NodeStatus::RuledOut;
        }
        let feasible = self.repair(lists, &relaxed);
        if feasible.served > incumbent {
            incumbent = feasible.served;
            *found = Some(feasible);
        }
        self.bound = self.bound.min(relaxed.bound / relaxation.one);
        if self.bound <= incumbent {
            return NodeStatus::RuledOut;
        }
        self.fix_sites(&relaxed, relaxed.bound - (incumbent + 1) * relaxation.one);

        let is_better = self.lowest.is_none_or(|lowest| relaxed.bound < lowest);
        if is_better {
            self.lowest = Some(relaxed.bound);
        }
        // The descent continues from the best of the starting multipliers.
        if is_better || !self.is_trying_starts() {
            let starts_afresh = self.is_trying_starts() || self.iterations == 0;
            self.average(&relaxed, if starts_afresh { 1.0 } else { NOVELTY });
            self.multipliers = multipliers;
            self.gap = relaxed.bound as f64 / relaxation.one as f64 - incumbent as f64;
        }
        self.count_step(is_better)
    }

    /// The step rule of this node, and the most steps that it may take.
    fn rule(&self) -> (&'static StepRule, u32) {
        if self.is_root {
            (&ROOT_RULE, MAX_ROOT_STEPS)
        } else {
            (&CHILD_RULE, MAX_CHILD_STEPS)
        }
    }

    fn is_trying_starts(&self) -> bool {
        self.is_root && (self.iterations as usize) < STARTING_MULTIPLIERS.len()
    }

    fn count_step(&mut self, is_better: bool) -> NodeStatus {
        self.iterations += 1;
        let (rule, max_steps) = self.rule();
        self.descent.record(is_better, rule);
        if self.descent.has_converged(rule) || self.iterations >= max_steps {
            return NodeStatus::Stalled;
        }
        NodeStatus::Undecided
    }

    fn next_multipliers(&self, lists: &PairLists) -> Vec<f32> {
        if self.is_trying_starts() {
            return vec![STARTING_MULTIPLIERS[self.iterations as usize]; self.multipliers.len()];
        }
        if self.iterations == 0 {
            return self.multipliers.clone();
        }
        let shares = self.multipliers.iter();
        let customers = shares.zip(&self.service).zip(&lists.demands);
        let multipliers = customers.map(|((&share, &service), &demand)| Multiplier {
            value: share.into(),
            ceiling: 1.0,
            slope: (1.0 - service).into(),
            weight: demand as f64,
        });
        let (rule, _) = self.rule();
        match self.descent.step(multipliers, self.gap, rule) {
            Some(moved) => moved.map(|share| share as f32).collect(),
            None => self.multipliers.clone(),
        }
    }

    fn average(&mut self, relaxed: &Relaxed, novelty: f32) {
        for average in self.service.iter_mut().chain(&mut self.primal) {
            *average *= 1.0 - novelty;
        }
        self.chosen = relaxed.sites().collect();
        let is_open = |site: Site| self.decisions.sites[site.index()] == Status::Open;
        let sites_are_fixed = relaxed.sites().all(is_open);
        self.pairs.clear();
        for choice in &relaxed.chosen {
            self.primal[choice.site.index()] += novelty;
            for &customer in &choice.customers {
                self.service[customer as usize] += novelty;
                if sites_are_fixed {
                    self.pairs
                        .push((Customer::new(customer as usize), choice.site));
                }
            }
        }
        for (customer, _) in &self.decisions.forced {
            self.service[customer.index()] = 1.0;
        }
    }

    /// Repairs the relaxed solution: a customer that several sites serve stays at the first of
    /// them.
    fn repair(&self, lists: &PairLists, relaxed: &Relaxed) -> Feasible {
        let mut assignment = vec![None; lists.customer_count()];
        for &(customer, site) in &self.decisions.forced {
            assignment[customer.index()] = Some(site);
        }
        for choice in &relaxed.chosen {
            if lists.problem.capacity.is_some() {
                for &customer in &choice.customers {
                    assignment[customer as usize].get_or_insert(choice.site);
                }
            } else {
                // Without a capacity a site covers everyone in range, whatever the multipliers made
                // of them.
                for customer in lists.coverage.customers_of(choice.site) {
                    assignment[customer.index()] = Some(choice.site);
                }
            }
        }
        let customers = assignment.iter().zip(&lists.demands);
        let served = customers.filter_map(|(site, &demand)| site.map(|_| demand));
        Feasible {
            served: served.sum(),
            sites: relaxed.sites().collect(),
            assignment,
        }
    }

    /// Reduced-cost fixing: fixes each site whose other state would cost the relaxation more than
    /// `slack`.
    fn fix_sites(&mut self, relaxed: &Relaxed, slack: i64) {
        let sites = &mut self.decisions.sites;
        let mut free: Vec<_> = relaxed.chosen.iter().collect();
        free.retain(|choice| sites[choice.site.index()] == Status::Free);
        let last_in = free.iter().map(|choice| choice.profit).min();
        let first_out = relaxed.passed_over.iter().map(|&(_, profit)| profit).max();
        for &(site, profit) in &relaxed.passed_over {
            if last_in.is_none_or(|last| last - profit > slack) {
                sites[site.index()] = Status::Closed;
            }
        }
        for choice in free {
            if first_out.is_none_or(|first| choice.profit - first > slack) {
                sites[choice.site.index()] = Status::Open;
            }
        }
    }

    /// Two children that together hold all of this node's solutions, the more promising last.
    /// Returns `None` if nothing is left to decide.
    pub(super) fn branch(&self, lists: &PairLists) -> Option<[Self; 2]> {
        let free = self.decisions.with(Status::Free);
        match free.max_by(|&a, &b| self.primal[a].total_cmp(&self.primal[b])) {
            Some(site) => Some(self.branch_on_site(lists, site)),
            None => self.branch_on_pair(lists),
        }
    }

    fn children(&self) -> [Self; 2] {
        let descent = PolyakDescent::new(&CHILD_RULE);
        let child = Self {
            is_root: false,
            lowest: None,
            descent,
            iterations: 0,
            ..self.clone()
        };
        [child.clone(), child]
    }

    /// Branches on `most_used`, or on the widest free site that dominates it. A dominated site need
    /// never be open while its dominator is closed, so both are closed together.
    fn branch_on_site(&self, lists: &PairLists, most_used: usize) -> [Self; 2] {
        let free = || self.decisions.with(Status::Free);
        let dominating = free().filter(|&other| dominates(lists, other, most_used));
        let site = dominating
            .max_by_key(|&other| breadth(lists, other))
            .unwrap_or(most_used);

        let [mut without, mut with] = self.children();
        for other in free() {
            if other == site || dominates(lists, site, other) {
                without.decisions.sites[other] = Status::Closed;
            }
        }
        with.decisions.sites[site] = Status::Open;
        [without, with]
    }

    /// Branches on assigning the largest undecided customer to an open site, preferring the site
    /// that it had in the relaxed solution.
    fn branch_on_pair(&self, lists: &PairLists) -> Option<[Self; 2]> {
        let NodeDecisions { forced, barred, .. } = &self.decisions;
        let is_undecided = |pair @ (customer, _): &(Customer, Site)| {
            lists.demands[customer.index()] > 0
                && !barred.contains(pair)
                && forced.iter().all(|(other, _)| other != customer)
        };
        let pairs_of = |site: Site| {
            let in_range = lists.coverage.customers_of(site);
            in_range.iter().map(move |&customer| (customer, site))
        };
        let open = self.decisions.with(Status::Open).map(Site::new);
        let pairs = open.flat_map(pairs_of);
        let priority =
            |pair: &(Customer, Site)| (lists.demands[pair.0.index()], self.pairs.contains(pair));
        let pair = pairs.filter(is_undecided).max_by_key(priority)?;

        let [mut without, mut with] = self.children();
        without.decisions.barred.push(pair);
        with.decisions.forced.push(pair);
        Some([without, with])
    }
}

/// Orders the sites by their number of customers, with no ties.
fn breadth(lists: &PairLists, site: usize) -> (usize, usize) {
    (lists.coverage.by_site.get(site).len(), site)
}

/// Whether `wide` has every customer of `narrow` in range. Of two equal sites, only one dominates
/// the other.
fn dominates(lists: &PairLists, wide: usize, narrow: usize) -> bool {
    let customers = |site: usize| lists.coverage.by_site.get(site);
    let is_shared = |customer| customers(wide).binary_search(customer).is_ok();
    breadth(lists, wide) > breadth(lists, narrow) && customers(narrow).iter().all(is_shared)
}
