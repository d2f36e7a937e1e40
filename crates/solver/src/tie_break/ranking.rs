//! The order of equally good solutions, the best one so far, and the work that is left.

use std::cell::OnceCell;
use std::sync::Arc;

use super::TieBreak;
use crate::engine::{Clock, Outcome};
use crate::model::{Covering, Customer, Lists, Overlap, Site, Solution, TravelScale, Units};
use crate::problem::{Problem, ProblemKind};
use crate::problems::pmedian::PairFinder;
use crate::util::sort_by_integer;

/// An unserved customer counts as travelling this many times the radius, so that a swap which
/// serves less seldom looks like a gain.
const UNSERVED_RADII: f64 = 1000.0;

pub(super) struct Ranking<'a> {
    problem: &'a Problem,
    /// The problem with the radius and the number of sites of the search's solution.
    pub(super) covering: Covering,
    /// Whether the objective is the number or the cost of the sites.
    pub(super) seeks_sites: bool,
    pub(super) scale: TravelScale,
    /// The distance that an unserved customer counts as travelling.
    pub(super) unserved_distance: f64,
    /// The finder of the pairs in range, which also counts the work of all stages.
    pub(super) finder: PairFinder,
    pub(super) clock: &'a dyn Clock,
    most_work: u64,
    best: Solution,
    objective: f64,
    rule: TieBreak,
    rank: Rank,
    /// For each site, the sites that are too close to it.
    too_close: OnceCell<Lists<Site>>,
}

/// What decides between equally good solutions, in this order. Less is better.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Rank {
    /// The demand with fewer than two sites in range, if the rule asks for backup cover.
    without_backup: Units,
    /// The cover that is missing, in the units of the cover scale.
    unserved: Units,
    cost: Units,
    /// The number of existing sites that close.
    closed: usize,
    travel: Units,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        covering: Covering,
        outcome: &Outcome,
        rule: TieBreak,
        (most_work, clock): (u64, &'a dyn Clock),
    ) -> Self {
        let territory = &covering.territory;
        let longest = covering.radius.min(territory.extent());
        let unserved_distance = UNSERVED_RADII * if longest > 0.0 { longest } else { 1.0 };
        let scale = TravelScale::of(territory, unserved_distance, false);
        let mut best = outcome.solution.clone();
        if let Solution::Sites(sites) | Solution::Allocation { sites, .. } = &mut best {
            sites.sort_unstable();
        }
        let mut ranking = Self {
            problem,
            seeks_sites: problem.kind() == ProblemKind::Lscp,
            scale,
            unserved_distance,
            finder: PairFinder::in_range(&covering, scale, &|_| true),
            covering,
            clock,
            most_work,
            best,
            objective: outcome.objective,
            rule,
            rank: Rank::default(),
            too_close: OnceCell::new(),
        };
        ranking.rank = ranking.rank_of(&ranking.best);
        ranking
    }

    pub(super) fn solution(&self) -> &Solution {
        &self.best
    }

    /// The cover of the best solution, in the units of the cover scale.
    pub(super) fn served(&self) -> Units {
        self.covering.cover_scale().total(self.problem.demands()) - self.rank.unserved
    }

    pub(super) fn serves_all(&self) -> bool {
        self.rank.unserved == 0
    }

    pub(super) fn cost(&self) -> Units {
        self.rank.cost
    }

    /// The existing sites that the best solution closes.
    pub(super) fn closed_sites(&self) -> Vec<Site> {
        self.closed_by(&self.best)
    }

    fn closed_by(&self, solution: &Solution) -> Vec<Site> {
        // After `end_relocation`, only the problem's territory still lists every existing site.
        let open = solution.sites().iter().copied();
        self.problem
            .territory()
            .map_or(Vec::new(), |it| it.closed_sites(open))
    }

    /// Settles which existing sites close, for the stages that cannot move an existing site. To
    /// them, the closed ones are then candidates like any other.
    pub(super) fn end_relocation(&mut self) {
        let (closed, mut kept) = (
            self.closed_sites(),
            self.covering.territory.existing().to_vec(),
        );
        kept.retain(|site| !closed.contains(site));
        let territory = self.covering.territory().clone().keeping(kept);
        self.covering = self.covering.with_attributes(|it| it.relocations = None);
        self.covering.territory = Arc::new(territory.expect("the kept sites are sites"));
        let work = self.finder.work();
        self.finder = PairFinder::in_range(&self.covering, self.scale, &|_| true);
        self.finder.count_work(work as usize);
    }

    /// The open sites that the separation keeps `site` from opening beside.
    pub(super) fn in_the_way(&self, site: Site, is_open: impl Fn(Site) -> bool) -> Vec<Site> {
        if self.covering.attributes.separation.is_none() {
            return Vec::new();
        }
        let near = self
            .too_close
            .get_or_init(|| self.covering.too_close())
            .get(site.index());
        self.finder.count_work(2 * near.len());
        near.iter().copied().filter(|&it| is_open(it)).collect()
    }

    /// The objective and the solution.
    pub(super) fn into_best(self) -> (f64, Solution) {
        (self.objective, self.best)
    }

    pub(super) fn work_left(&self) -> u64 {
        self.most_work.saturating_sub(self.finder.work())
    }

    /// Whether the work or the time is used up.
    pub(super) fn is_spent(&self) -> bool {
        self.work_left() == 0 || self.clock.cancelled()
    }

    /// The demand of each row of the finder.
    pub(super) fn demands(&self) -> Vec<Units> {
        let (demands, customers) = (self.problem.demands().units(), &self.finder.customers);
        customers.iter().map(|it| demands[it.index()]).collect()
    }

    /// The opening cost of a site. Where the number of sites is the objective, each costs 1.
    pub(super) fn cost_of(&self, site: Site) -> Units {
        let cost = self.covering.attributes.cost_of(&[site]);
        cost.unwrap_or(self.seeks_sites.into())
    }

    /// Whether a solution may open fewer sites than the best one.
    pub(super) fn may_close_sites(&self) -> bool {
        self.seeks_sites || self.covering.attributes.budget.is_some()
    }

    /// Keeps a solution if it is valid, and better by its objective or else by its rank. The rank
    /// does not see the customers with no demand, so with the same sites an equal rank is enough.
    pub(super) fn offer(&mut self, solution: Solution) {
        if solution == self.best {
            return;
        }
        let sense = self.problem.objective().sense;
        let verified = self.problem.verify(&solution).ok();
        let Some(objective) = verified.filter(|&it| sense.reaches(it, self.objective)) else {
            return;
        };
        let rank = self.rank_of(&solution);
        let has_same_sites = solution.sites() == self.best.sites();
        let is_preferred = rank < self.rank || rank == self.rank && has_same_sites;
        if sense.is_better(objective, self.objective) || objective == self.objective && is_preferred
        {
            (self.best, self.objective, self.rank) = (solution, objective, rank);
        }
    }

    /// A solution with the cheapest closed sites added, if it must open more.
    pub(super) fn filled_up(&self, solution: Solution) -> Solution {
        let Solution::Sites(mut sites) = solution else {
            return solution;
        };
        if !self.may_close_sites() {
            sites.sort_unstable();
            let mut closed = self.finder.candidates();
            closed.retain(|site| sites.binary_search(site).is_err());
            sort_by_integer(&mut closed, |&site| self.cost_of(site));
            closed.truncate(self.covering.facilities.saturating_sub(sites.len()));
            sites.extend(closed);
        }
        self.covering.solution(&sites, Vec::new)
    }

    fn rank_of(&self, solution: &Solution) -> Rank {
        let (finder, territory) = (&self.finder, self.covering.territory());
        let costs = if let Solution::Allocation { assignment, .. } = solution {
            let travel = |(&customer, &rate): (&Customer, &f64)| match assignment[customer.index()]
            {
                Some(site) => self.scale.steps(rate, territory.distance(site, customer)) as f64,
                None => f64::INFINITY,
            };
            finder
                .customers
                .iter()
                .zip(&finder.rates)
                .map(travel)
                .collect()
        } else {
            finder.nearest(solution.sites()).1
        };
        let (mut unserved, mut travel) = (0, 0.0);
        for (cost, demand) in costs.into_iter().zip(self.demands()) {
            if cost.is_finite() {
                travel += cost;
            } else {
                unserved += demand;
            }
        }
        let (covering, sites, demands) = (&self.covering, solution.sites(), territory.demands());
        if let Some(cover) = covering.partial_cover_units(sites) {
            unserved = covering.cover_scale().total(demands) - cover;
        }
        Rank {
            without_backup: match self.rule {
                TieBreak::Backup => {
                    demands.total_units() - Overlap::new(covering, sites).units_covered_twice()
                }
                TieBreak::None | TieBreak::Travel => 0,
            },
            unserved,
            cost: covering.attributes.cost_of(sites).unwrap_or(0),
            closed: self.closed_by(solution).len(),
            travel: travel as Units,
        }
    }
}
