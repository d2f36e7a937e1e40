//! TODO

use super::infeasibility_proof::Decision;
use super::problem::Restriction;
use super::subproblem_proof::SubproblemProof;
use super::{
    Attempt, FINAL, Incumbent, ParametricProblem, ParametricSearch, ProofTask, RISING, STEP_WORK,
};
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// Until bisection has a rung on each side of the relaxation, it moves by this part at most.
const CLIMB: Units = 4;
/// The search waits for that, but not for more work than this.
const CLIMB_WORK: u64 = 500_000_000;
/// Bisection ends within this part of the best. Each tree then tries for this part of the gap.
const BISECTED: Units = 200;
const TREE_STEP_PARTS: Units = 6;
/// The work of each proof for a unit of the search's. A tree has more while it is young and its map
/// is small.
const BISECTION_SHARE: f64 = 0.5;
const YOUNG_SHARE: f64 = 3.0;
const OLD_SHARE: f64 = 0.15;
const YOUNG_WORK: u64 = 1_500_000_000;
impl ParametricSearch {
    /// The lowest rung that is not to be refuted.
    fn end(&self) -> Units {
        self.best.min(self.top.saturating_add(1))
    }

    fn is_bisecting(&self) -> bool {
        let ceiling = self.ceiling.min(self.end());
        ceiling - self.bound > ceiling / BISECTED
    }

    /// Whether the relaxation has yet to show about where the optimum is. Up to then, the first
    /// solution may be so poor that the maps near it are not worth making.
    fn is_climbing(&self) -> bool {
        let ceiling = self.ceiling.min(self.end());
        self.is_bisecting() && ceiling > self.bound + self.bound / CLIMB + 1
    }

    /// The rung for the next attempt at a proof.
    fn threshold_for(&self, proof: usize) -> Units {
        if proof == FINAL {
            self.end() - 1
        } else if self.is_bisecting() {
            let middle = self.bound.midpoint(self.ceiling.min(self.end()) - 1);
            let is_hinted = (self.bound..self.ceiling.min(self.end())).contains(&self.hint);
            let below = self.ceiling.min(self.end()) - self.ceiling / CLIMB - 1;
            match self.bound {
                _ if is_hinted => self.hint,
                bound if bound < self.hint => middle.max(below),
                bound => middle.min(bound + bound / CLIMB),
            }
        } else {
            self.bound + (self.end() - self.bound) / TREE_STEP_PARTS
        }
    }

    pub(super) fn is_due(&self, proof: usize) -> bool {
        if self.bound >= self.end() {
            return false;
        }
        let ProofTask { attempt, work } = &self.proofs[proof];
        let share = if proof == RISING && self.is_bisecting() {
            BISECTION_SHARE
        } else if attempt.as_ref().is_some_and(|it| it.task.is_spent()) {
            0.0
        } else if proof == RISING {
            let is_apart = self.threshold_for(RISING) < self.threshold_for(FINAL);
            if is_apart { OLD_SHARE } else { 0.0 }
        } else if !self.has_stalled {
            0.0
        } else if self.is_small && *work < YOUNG_WORK {
            YOUNG_SHARE
        } else {
            OLD_SHARE
        };
        (proof == RISING && self.is_climbing() && *work < CLIMB_WORK)
            || (*work as f64) < share * self.search_work as f64
    }

    pub(super) fn run_proof(
        &mut self,
        proof: usize,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Incumbent> {
        let (threshold, is_bisecting) = (
            self.threshold_for(proof),
            proof == RISING && self.is_bisecting(),
        );
        let ProofTask { attempt, work } = &mut self.proofs[proof];
        *work += STEP_WORK;
        let Some(mut current) = attempt.take() else {
            let restriction = Restriction::of_all_sites(threshold, &self.sample);
            let (new, subproblem_work) =
                Attempt::new(problem, restriction, is_cancelled, SubproblemProof::new)?;
            (*attempt, *work) = (Some(new), *work + subproblem_work);
            return None;
        };
        let (subproblem, before) = (current.subproblem(problem), current.task.work());
        let decision = current.task.step(&subproblem, rng, is_cancelled);
        *work += current.task.work() - before;
        if !matches!(decision, Decision::Open) {
            return self.update(decision, &current.restriction, &subproblem, problem);
        }
        if is_bisecting && current.task.is_stuck() {
            self.ceiling = self.ceiling.min(current.restriction.threshold);
        } else {
            *attempt = Some(current);
        }
        None
    }
}
