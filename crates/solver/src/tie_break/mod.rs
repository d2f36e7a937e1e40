//! The second stage of `solve`. Among the solutions that are as good as the search's, it seeks the
//! one with the most demand served, then the least cost, then the fewest closed sites, and then the
//! least total travel. On request, the most [`backup`] cover comes before all of those.
//!
//! Every stage is a heuristic with a share of the work, and offers its result to [`Ranking`], which
//! verifies it and keeps the best. So no stage can make the objective worse.
//!
//! 1. A short covering search seeks more demand, where demand is not the objective. Another seeks
//!    a lower cost, where sites have costs and no capacities.
//! 2. Each existing site that the solution closes is tried back in.
//! 3. [`sites`] swaps and closes sites, as if they had no capacities.
//! 4. Under a capacity, [`allocation`] moves customers to nearer sites, and sites to the middle of
//!    their customers.

mod allocation;
mod backup;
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
use crate::error::{Error, require};
use crate::model::{
    CoverageRequirement, Covering, SetCovering, SiteAttributes, Solution, typical_range,
};
use crate::problem::{Data, Problem};
use crate::util::Rng;

/// The stage has the work of about a second, or a `SEARCH_PART` of the search's if that is more.
const LEAST_WORK: u64 = 600_000_000;
const SEARCH_PART: u64 = 5;
/// Without a time limit, the first search and the search for backup cover share this work, which
/// takes a few seconds. The search for backup cover gets at least `LEAST_WORK`, and no more than
/// that where ties are unlikely.
const BACKUP_WORK: u64 = 5_000_000_000;
/// Each covering search gets one of this many parts of the work.
const SIDE_SEARCH_PART: u64 = 4;
/// The work with which a covering search prepares each pair in range. It cannot stop meanwhile.
const WORK_PER_PAIR: u64 = 30;
/// The work of verifying a solution, for each customer.
const WORK_PER_CHECKED_CUSTOMER: usize = 100;

/// How `solve` chooses among equally good answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TieBreak {
    /// The search's own answer stands.
    None,
    /// The most demand served, then the least cost, then the least total travel.
    Travel,
    /// The most demand with two sites in range, and then as `Travel`.
    Backup,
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

    /// Refuses a rule that has no meaning for a problem to which ties [apply](Self::applies_to).
    pub fn check(self, problem: &Problem) -> Result<(), Error> {
        let has_capacity = problem
            .covering_of(&Solution::Sites(Vec::new()))
            .is_some_and(|it| it.capacity.is_some());
        require!(
            self != Self::Backup || !has_capacity,
            "a capacity cannot be combined with backup cover, since a second site in range may have \
             no room"
        );
        Ok(())
    }
}

/// Replaces the solution of `outcome` by the most sensible one that is found before `clock` is
/// cancelled. Even then, no customer is left passing a nearer open site that has room for it. If
/// the clock `has_limit`, the search for backup cover may take all of its time.
pub(crate) fn break_ties(
    problem: &Problem,
    outcome: &mut Outcome,
    rule: TieBreak,
    seed: u64,
    (clock, has_limit): (&dyn Clock, bool),
) {
    let Some(covering) = problem.covering_of(&outcome.solution) else {
        return;
    };
    let has_new_sites = outcome.solution.sites().len() > covering.territory.existing().len();
    let has_choice =
        has_new_sites || covering.attributes.costs.is_some() || covering.relocations() > 0;
    let has_work = has_choice || rule == TieBreak::Backup;
    if covering.capacity.is_none() && (clock.cancelled() || !has_work) {
        return;
    }
    let seeks_demand = problem.covering().is_some();
    let searched = outcome.evaluations.saturating_mul(WORK_PER_EVALUATION);
    let work = LEAST_WORK.max(searched / SEARCH_PART);
    let mut ranking = Ranking::new(problem, covering, outcome, rule, (work, clock));
    let rng = &mut Rng::new(seed);
    // Where a customer counts in part, nearly every other site changes the objective.
    let has_ties =
        ranking.covering.cover_scale().is_all_or_nothing() || !seeks_demand || ranking.serves_all();
    if rule == TieBreak::Backup {
        let need = match problem.data() {
            Data::Requirement { requirement, .. } => requirement.need,
            _ => ranking.served(),
        };
        let work = match (has_limit, has_ties) {
            (true, _) => u64::MAX,
            (false, true) => BACKUP_WORK.saturating_sub(searched).max(LEAST_WORK),
            (false, false) => LEAST_WORK,
        };
        let limits = within_limits(&ranking);
        let bound = backup::maximise(&mut ranking, limits, need, work, rng);
        outcome.backup_bound = Some(problem.demands().value(bound));
    }
    if !seeks_demand && !ranking.serves_all() {
        let side = Problem::of_most_demand(within_limits(&ranking));
        search_briefly(&side, &mut ranking, work / SIDE_SEARCH_PART, seed);
    }
    if let Some(side) = least_cost(&ranking) {
        search_briefly(&side, &mut ranking, work / SIDE_SEARCH_PART, seed);
    }
    if ranking.covering.relocations() > 0 {
        undo_relocations(&mut ranking);
        ranking.end_relocation();
    }
    if ranking.covering.capacity.is_some() {
        allocate(&mut ranking, rng);
    } else if has_ties {
        let sites = sites::improved(&ranking, ranking.work_left(), rng);
        ranking.offer(ranking.covering.solution(&sites, Vec::new));
    }
    (outcome.objective, outcome.solution) = ranking.into_best();
}

/// Opens each closed existing site again, beside the new sites or in place of one, wherever that is
/// no worse.
fn undo_relocations(ranking: &mut Ranking) {
    let work_to_keep = ranking.work_left() / 2;
    for closed in ranking.closed_sites() {
        let mut new = ranking.solution().sites().to_vec();
        new.retain(|&site| !ranking.covering.territory.is_existing(site));
        for replaced in std::iter::once(None).chain(new.into_iter().map(Some)) {
            let is_open = ranking.solution().sites().contains(&closed);
            if is_open || ranking.work_left() <= work_to_keep || ranking.is_spent() {
                break;
            }
            let mut sites = ranking.solution().sites().to_vec();
            sites.retain(|&site| Some(site) != replaced);
            sites.push(closed);
            let solution = ranking.covering.solution(&sites, || {
                let before = ranking
                    .covering
                    .service(ranking.solution())
                    .assignment
                    .into_iter();
                before
                    .map(|site| site.map(|it| if site == replaced { closed } else { it }))
                    .collect()
            });
            ranking.finder.count_work(
                WORK_PER_CHECKED_CUSTOMER * ranking.covering.territory.customer_count(),
            );
            ranking.offer(solution);
        }
    }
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

/// The limits of no more than the sites, the cost and the radius of the best solution.
fn within_limits(ranking: &Ranking) -> Covering {
    let mut covering = ranking.covering.clone();
    if ranking.seeks_sites && covering.attributes.costs.is_some() {
        covering.facilities = covering.territory.site_count();
        covering.attributes = Arc::new(SiteAttributes {
            budget: Some(ranking.cost()),
            ..SiteAttributes::clone(&covering.attributes)
        });
    }
    covering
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
