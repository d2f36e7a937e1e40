//! The heuristic side of the parametric search, which seeks better solutions.
//!
//! The heuristic tries a threshold one *step* below the best solution. If it serves the need there,
//! the step grows by half. If it fails, the step shrinks. The sites that it failed with are then
//! repaired, by more sites or a longer radius, and that solution is kept if it is better. If it
//! shows that the threshold is infeasible with all the sites, the bound rises.

use super::infeasibility_proof::Decision;
use super::primal_heuristic::PrimalHeuristic;
use super::problem::Restriction;
use super::subproblem::Subproblem;
use super::{Attempt, Incumbent, ParametricProblem, ParametricSearch, STEP_WORK};
use crate::covering::heuristics::Assignment;
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// The first step is the best value over `FIRST_STEP_PARTS`, and no step grows past that. A step
/// below the best value over `UNIT_STEP_PARTS` is rounded down to 1.
const FIRST_STEP_PARTS: Units = 16;
const UNIT_STEP_PARTS: Units = 1000;
/// The step is divided by this after a failure.
const SHRINK_FACTOR: Units = 3;
/// Where the relaxation lies far below the first solution, the heuristic starts one part in this
/// many above the relaxation. After a failure, its threshold rises by no more than such a part.
const MARGIN_PARTS: Units = 8;
/// An attempt has failed once it has done `PATIENCE` times the work of building its subproblem, or
/// `LEAST_PATIENCE` if that is more, plus `PATIENCE_SHARE` of all the heuristics' work.
const PATIENCE: u64 = 4;
const LEAST_PATIENCE: u64 = 1_000_000;
const PATIENCE_SHARE: f64 = 0.15;
/// A repair counts as the work of building the subproblem, divided by this.
const REPAIR_PARTS: u64 = 2;
impl ParametricSearch {
    /// Takes one step of the heuristic, and returns a better solution if it finds one.
    pub(super) fn run_heuristic(
        &mut self,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Incumbent> {
        let Some(mut attempt) = self.search.take() else {
            self.search = self.begin_heuristic(problem, rng, is_cancelled);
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
            Decision::Undecided => is_overdue,
            Decision::Infeasible if attempt.restriction.shortlist.is_some() => true,
            _ => return self.update(decision, &attempt.restriction, &subproblem, problem),
        };
        // Just below the best solution the heuristic goes on, unless another shortlist might do
        // better.
        let is_last = threshold == self.best - 1;
        self.has_stalled |= has_failed && is_last;
        if !has_failed || (is_last && attempt.restriction.shortlist.is_none()) {
            self.search = Some(attempt);
            return None;
        }
        self.step_size =
            (self.step_size / SHRINK_FACTOR).max(self.step_size - threshold / MARGIN_PARTS - 1);
        let columns = attempt.task.nearest(&subproblem)?;
        self.sites = subproblem.incidence().sites_of(&columns, 0);
        self.search_work += subproblem.work / REPAIR_PARTS;
        let repaired = problem.repair(&subproblem, &columns, [threshold, self.best - 1], rng)?;
        // The repair has lowered the best value, but the next threshold stays about where it would
        // have been.
        let next = self.best - self.step_size;
        let repaired = self.keep(repaired)?;
        self.step_size = (self.best - next).max((self.best - threshold) / SHRINK_FACTOR);
        Some(repaired)
    }

    /// Chooses the next threshold, and starts a heuristic there from the last sites.
    fn begin_heuristic(
        &mut self,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Attempt<PrimalHeuristic>> {
        let end = self.best;
        if self.search_work == 0 {
            let above = self.bracket_top.min(self.bound.max(self.hint) * 3 / 2);
            self.step_size = (end / FIRST_STEP_PARTS).max(end - above - above / MARGIN_PARTS);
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
            let start = subproblem.incidence().columns_of(&self.sites);
            PrimalHeuristic::new(subproblem, limits, &start, rng)
        };
        let (attempt, work) = Attempt::new(problem, restriction, is_cancelled, heuristic)?;
        self.search_work += work + attempt.task.work();
        Some(attempt)
    }

    /// Records a solution and returns it, if it is the best so far.
    fn keep(&mut self, incumbent: Incumbent) -> Option<Incumbent> {
        if incumbent.value >= self.best {
            return None;
        }
        (self.best, self.has_stalled) = (incumbent.value, false);
        Some(incumbent)
    }

    /// Takes in a solution that serves the need at the `threshold` of a subproblem, and returns it
    /// if it is the best so far. The heuristic then lengthens its step.
    pub(super) fn accept(
        &mut self,
        found: Assignment,
        threshold: Units,
        subproblem: &Subproblem,
        problem: &dyn ParametricProblem,
    ) -> Option<Incumbent> {
        self.sites = subproblem.incidence().sites_of(&found.columns, 0);
        let scored = problem.score(subproblem, found, threshold, &mut self.sample)?;
        let incumbent = self.keep(scored)?;
        let least = SHRINK_FACTOR * self.best / UNIT_STEP_PARTS;
        let most = self.best / FIRST_STEP_PARTS;
        self.step_size = (self.step_size + self.step_size / 2 + 1).clamp(least, most);
        Some(incumbent)
    }
}
