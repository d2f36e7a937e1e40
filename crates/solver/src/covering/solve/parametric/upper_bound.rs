//! TODO

use super::infeasibility_proof::Decision;
use super::primal_heuristic::PrimalHeuristic;
use super::problem::Restriction;
use super::subproblem::Subproblem;
use super::{Attempt, Incumbent, ParametricProblem, ParametricSearch, STEP_WORK};
use crate::covering::heuristics::Assignment;
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// The parts of the best that make a first stride, and one that is rounded down to 1. A stride that
/// succeeds grows, but not past the first.
const FIRST_STEP_PARTS: Units = 16;
const UNIT_STEP_PARTS: Units = 1000;
/// The factor by which the stride shrinks when a search has failed. Far below the best, the search
/// starts this part above the relaxation, and rises by as much.
const CAUTION: Units = 3;
const LEAP: Units = 8;
/// A search has failed after this many times the work of its map, and this share of all before it.
const PATIENCE: u64 = 4;
const LEAST_PATIENCE: u64 = 1_000_000;
const PATIENCE_SHARE: f64 = 0.15;
/// To mend what it has failed with counts for this part of the map's work.
const REPAIR_PARTS: u64 = 2;
impl ParametricSearch {
    pub(super) fn run_heuristic(
        &mut self,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Incumbent> {
        let Some(mut attempt) = self.search.take() else {
            self.search = self.begin_search(problem, rng, is_cancelled);
            return None;
        };
        let (subproblem, before) = (attempt.subproblem(problem), attempt.task.work());
        let decision = attempt.task.step(&subproblem, rng, is_cancelled);
        let (work, threshold) = (attempt.task.work(), attempt.restriction.threshold);
        self.search_work += STEP_WORK + work - before;
        self.is_small = subproblem.is_small() && attempt.restriction.shortlist.is_none();
        let share = (PATIENCE_SHARE * self.search_work as f64) as u64;
        let is_overdue = work > (PATIENCE * subproblem.work).max(LEAST_PATIENCE) + share;
        let has_failed = match decision {
            Decision::Open => is_overdue,
            Decision::Infeasible if attempt.restriction.shortlist.is_some() => true,
            _ => return self.update(decision, &attempt.restriction, &subproblem, problem),
        };
        // Just below the best it goes on, unless another shortlist might do better.
        let is_last = threshold == self.best - 1;
        self.has_stalled |= has_failed && is_last;
        if !has_failed || (is_last && attempt.restriction.shortlist.is_none()) {
            self.search = Some(attempt);
            return None;
        }
        self.step_size = (self.step_size / CAUTION).max(self.step_size - threshold / LEAP - 1);
        let columns = attempt.task.nearest(&subproblem)?;
        self.sites = subproblem.capacitated.incidence.sites_of(&columns, 0);
        self.search_work += subproblem.work / REPAIR_PARTS;
        let repaired = problem.repair(&subproblem, &columns, [threshold, self.best - 1], rng)?;
        // The next search stays about where it was bound for.
        let next = self.best - self.step_size;
        let repaired = self.keep(repaired)?;
        self.step_size = (self.best - next).max((self.best - threshold) / CAUTION);
        Some(repaired)
    }

    fn begin_search(
        &mut self,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Attempt<PrimalHeuristic>> {
        let end = self.best;
        if self.search_work == 0 {
            let above = self.ceiling.min(self.bound.max(self.hint) * 3 / 2);
            self.step_size = (end / FIRST_STEP_PARTS).max(end - above - above / LEAP);
        }
        if self.step_size <= end / FIRST_STEP_PARTS {
            self.step_size = self.step_size.min((end - self.bound) / 2);
        }
        if self.step_size <= end / UNIT_STEP_PARTS {
            self.step_size = 1;
        }
        let mut restriction =
            Restriction::of_all_sites((end - self.step_size).max(self.bound), &self.sample);
        restriction.shortlist = problem.shortlist(&restriction, &self.sites, rng);
        let heuristic = |subproblem: &Subproblem, limits| {
            PrimalHeuristic::new(
                subproblem,
                limits,
                &subproblem.capacitated.incidence.columns_of(&self.sites),
                rng,
            )
        };
        let (attempt, work) = Attempt::new(problem, restriction, is_cancelled, heuristic)?;
        self.search_work += work + attempt.task.work();
        Some(attempt)
    }

    /// Returns a solution if it is the best so far.
    fn keep(&mut self, incumbent: Incumbent) -> Option<Incumbent> {
        if incumbent.value >= self.best {
            return None;
        }
        (self.best, self.has_stalled) = (incumbent.value, false);
        Some(incumbent)
    }

    /// Takes in a solution that serves the need at the `threshold` of a subproblem, and returns it if it is the best so
    /// far. The heuristic then lengthens its step.
    pub(super) fn accept(
        &mut self,
        found: Assignment,
        threshold: Units,
        subproblem: &Subproblem,
        problem: &dyn ParametricProblem,
    ) -> Option<Incumbent> {
        self.sites = subproblem.capacitated.incidence.sites_of(&found.columns, 0);
        let scored = problem.score(subproblem, found, threshold, &mut self.sample)?;
        let incumbent = self.keep(scored)?;
        let (least, most) = (
            CAUTION * self.best / UNIT_STEP_PARTS,
            self.best / FIRST_STEP_PARTS,
        );
        self.step_size = (self.step_size + self.step_size / 2 + 1).clamp(least, most);
        Some(incumbent)
    }
}
