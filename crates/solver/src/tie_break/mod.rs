//! The second stage of `solve`. Among the solutions that are as good as the search's, it seeks the
//! one with the most demand served, then the least cost, and then the least total travel.
//!
//! Every stage is a heuristic with a share of the work, and offers its result to [`Ranking`], which
//! verifies it and keeps the best. So no stage can make the objective worse.
//!
//! 1. A short covering search seeks more demand, where demand is not the objective. Another seeks
//!    a lower cost, where sites have costs and no capacities.
//! 2. [`sites`] swaps and closes sites, as if they had no capacities.
//! 3. Under a capacity, [`allocation`] moves customers to nearer sites, and sites to the middle of
//!    their customers.

mod allocation;
mod enumeration;
mod exchange;
mod ranking;
mod reassignment;
mod sites;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::allocation::CapacitatedPlan;
use self::ranking::Ranking;
use crate::covering::WORK_PER_EVALUATION;
use crate::engine::{Algorithm, Clock, Driver, Method, Outcome, Stop};
use crate::model::{CoverageRequirement, Covering, SetCovering, SiteAttributes, typical_range};
use crate::problem::{Data, Problem};
use crate::util::Rng;

/// The stage has the work of about a second, or a `SEARCH_PART` of the search's if that is more.
const LEAST_WORK: u64 = 600_000_000;
const SEARCH_PART: u64 = 5;
/// Each covering search gets one of this many parts of the work.
const SIDE_SEARCH_PART: u64 = 4;
/// The work with which a covering search prepares each pair in range. It cannot stop meanwhile.
const WORK_PER_PAIR: u64 = 30;

/// How `solve` chooses among equally good answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TieBreak {
    /// The search's own answer stands.
    None,
    /// The most demand served, then the least cost, then the least total travel.
    Travel,
}

impl TieBreak {
    /// Whether a problem's sites serve customers within a radius, which leaves ties to break.
    pub fn applies_to(problem: &Problem) -> bool {
        match problem.data() {
            Data::Covering(_) | Data::Requirement { .. } => true,
            Data::Median { .. } | Data::Cooperative(_) | Data::Selection { .. } | Data::Custom => {
                false
            }
        }
    }
}

/// Replaces the solution of `outcome` by the most sensible one that is found before `clock` is
/// cancelled. Even then, no customer is left passing a nearer open site that has room for it.
pub(crate) fn break_ties(problem: &Problem, outcome: &mut Outcome, seed: u64, clock: &dyn Clock) {
    let Some(covering) = problem.covering_of(&outcome.solution) else {
        return;
    };
    let has_new_sites = outcome.solution.sites().len() > covering.territory.existing().len();
    let has_choice = has_new_sites || covering.attributes.costs.is_some();
    if covering.capacity.is_none() && (clock.cancelled() || !has_choice) {
        return;
    }
    let seeks_demand = problem.covering().is_some();
    let searched = outcome.evaluations.saturating_mul(WORK_PER_EVALUATION);
    let work = LEAST_WORK.max(searched / SEARCH_PART);
    let mut ranking = Ranking::new(problem, covering, outcome, (work, clock));
    let rng = &mut Rng::new(seed);
    if !seeks_demand && ranking.served() < problem.demands().total_units() {
        let side = most_demand(&ranking);
        search_briefly(&side, &mut ranking, work / SIDE_SEARCH_PART, seed);
    }
    if let Some(side) = least_cost(&ranking) {
        search_briefly(&side, &mut ranking, work / SIDE_SEARCH_PART, seed);
    }
    if ranking.covering.capacity.is_none() {
        let sites = sites::improved(&ranking, ranking.work_left(), rng);
        ranking.offer(ranking.covering.solution(&sites, Vec::new));
    } else {
        allocate(&mut ranking, rng);
    }
    (outcome.objective, outcome.solution) = ranking.into_best();
}

/// Improves a solution under a capacity.
fn allocate(ranking: &mut Ranking, rng: &mut Rng) {
    let mut plan = CapacitatedPlan::of(ranking, ranking.solution());
    // Where the capacities turn nobody away, the best sites without them may fit too.
    if plan.serves_all_in_reach() && !ranking.is_spent() {
        let sites = sites::improved(ranking, ranking.work_left() / 2, rng);
        if sites != ranking.solution().sites() {
            let mut other = CapacitatedPlan::nearest(ranking, &sites);
            if other.repair(ranking, rng) {
                ranking.offer(plan.solution(ranking));
                ranking.offer(other.solution(ranking));
                plan = CapacitatedPlan::of(ranking, ranking.solution());
            }
        }
    }
    plan.improve(ranking, rng);
    ranking.offer(plan.solution(ranking));
}

/// The problem of serving the most demand with no more than the sites, the cost and the radius of
/// the best solution.
fn most_demand(ranking: &Ranking) -> Problem {
    let mut covering = ranking.covering.clone();
    if ranking.seeks_sites && covering.attributes.costs.is_some() {
        covering.facilities = covering.territory.site_count();
        covering.attributes = Arc::new(SiteAttributes {
            budget: Some(ranking.cost()),
            ..SiteAttributes::clone(&covering.attributes)
        });
    }
    match covering.capacity {
        None => Problem::Mclp(covering),
        Some(_) => Problem::Pmclap(covering),
    }
}

/// The problem of serving as much as the best solution at the least cost. There is none under a
/// capacity, where even a first solution can take a long search.
fn least_cost(ranking: &Ranking) -> Option<Problem> {
    let Covering {
        radius,
        capacity,
        territory,
        attributes,
        ..
    } = &ranking.covering;
    let can_save = ranking.cost() > 0 && ranking.served() > 0 && !ranking.seeks_sites;
    let requirement = CoverageRequirement {
        need: ranking.served(),
        attributes: Arc::new(SiteAttributes {
            budget: None,
            ..SiteAttributes::clone(attributes)
        }),
        territory: territory.clone(),
    };
    (can_save && capacity.is_none()).then_some(Problem::Lscp(SetCovering {
        radius: *radius,
        requirement,
    }))
}

/// Offers the result of a short search on a `side` problem, unless preparing it takes all the work.
fn search_briefly(side: &Problem, ranking: &mut Ranking, work: u64, seed: u64) {
    let (territory, radius) = (ranking.covering.territory(), ranking.covering.radius);
    let sites = territory.site_count() as u64;
    let preparation = WORK_PER_PAIR * typical_range(territory, radius) * sites;
    if preparation > work || ranking.is_spent() {
        return;
    }
    let method = Method::new(Algorithm::recommended_for(side.kind()));
    let stop = Stop::after_evaluations(work / WORK_PER_EVALUATION);
    let driver = Driver::start(side, &method, stop, seed, ranking.clock);
    if let Ok(found) = driver.and_then(Driver::run) {
        let work = preparation + found.evaluations * WORK_PER_EVALUATION;
        ranking.finder.count_work(work as usize);
        ranking.offer(ranking.filled_up(found.solution));
    }
}
