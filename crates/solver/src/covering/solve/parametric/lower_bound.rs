//! The proving side of the parametric search, which raises the bound: which threshold each proof
//! tries, and when it gets a step.
//!
//! The lower proof passes through three stages. It *brackets* the threshold at which the relaxation
//! becomes feasible, and then *bisects* that bracket, both with the relaxation alone. After that it
//! runs trees a little above the bound. The final proof tries the threshold just below the best
//! solution, or `top` if that is lower.

use super::infeasibility_proof::Decision;
use super::problem::Restriction;
use super::subproblem_proof::SubproblemProof;
use super::{
    Attempt, FINAL_PROOF, Incumbent, LOWER_PROOF, ParametricProblem, ParametricSearch, ProofTask,
    STEP_WORK,
};
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// While bracketing, a threshold lies within one part in this many of the bound or of the top of
/// the bracket.
const BRACKETING_PARTS: Units = 4;
/// The heuristic waits for the bracket, but not for more work than this.
const BRACKETING_WORK: u64 = 500_000_000;
/// Bisection ends once the bracket is within one part in `BISECTED_PARTS` of its top. Each tree
/// then tries to close one part in `TREE_STEP_PARTS` of the gap.
const BISECTED_PARTS: Units = 200;
const TREE_STEP_PARTS: Units = 6;
/// The work of a proof for each unit of the heuristic's work. The final proof has the early share
/// up to `EARLY_TREE_WORK`, if its subproblem is small.
const BISECTION_SHARE: f64 = 0.5;
const EARLY_TREE_SHARE: f64 = 3.0;
const LATE_TREE_SHARE: f64 = 0.15;
const EARLY_TREE_WORK: u64 = 1_500_000_000;
impl ParametricSearch {
    /// The lowest threshold that no proof tries: the best solution's, or the first whose subproblem
    /// is too large.
    fn end(&self) -> Units {
        self.best.min(self.top.saturating_add(1))
    }

    fn is_bisecting(&self) -> bool {
        let bracket_top = self.bracket_top.min(self.end());
        bracket_top - self.bound > bracket_top / BISECTED_PARTS
    }

    /// Whether the relaxation has yet to show about where the optimum is. Until then, the first
    /// solution may be so poor that the subproblems near it are not worth building.
    fn is_bracketing(&self) -> bool {
        let bracket_top = self.bracket_top.min(self.end());
        self.is_bisecting() && bracket_top > self.bound + self.bound / BRACKETING_PARTS + 1
    }

    /// The threshold of a proof's next attempt.
    fn threshold_for(&self, proof: usize) -> Units {
        if proof == FINAL_PROOF {
            self.end() - 1
        } else if self.is_bisecting() {
            let middle = self.bound.midpoint(self.bracket_top.min(self.end()) - 1);
            let is_hinted = (self.bound..self.bracket_top.min(self.end())).contains(&self.hint);
            let below = self.bracket_top.min(self.end()) - self.bracket_top / BRACKETING_PARTS - 1;
            match self.bound {
                _ if is_hinted => self.hint,
                bound if bound < self.hint => middle.max(below),
                bound => middle.min(bound + bound / BRACKETING_PARTS),
            }
        } else {
            self.bound + (self.end() - self.bound) / TREE_STEP_PARTS
        }
    }

    /// Whether a proof takes the next step from the heuristic.
    pub(super) fn is_due(&self, proof: usize) -> bool {
        if self.bound >= self.end() {
            return false;
        }
        let ProofTask { attempt, work } = &self.proofs[proof];
        let share = if proof == LOWER_PROOF && self.is_bisecting() {
            BISECTION_SHARE
        } else if attempt.as_ref().is_some_and(|it| it.task.is_spent()) {
            0.0
        } else if proof == LOWER_PROOF {
            let is_apart = self.threshold_for(LOWER_PROOF) < self.threshold_for(FINAL_PROOF);
            if is_apart { LATE_TREE_SHARE } else { 0.0 }
        } else if !self.has_stalled {
            0.0
        } else if self.is_small && *work < EARLY_TREE_WORK {
            EARLY_TREE_SHARE
        } else {
            LATE_TREE_SHARE
        };
        (proof == LOWER_PROOF && self.is_bracketing() && *work < BRACKETING_WORK)
            || (*work as f64) < share * self.search_work as f64
    }

    /// Takes one step of a proof. A tree may find a better solution, which is returned.
    pub(super) fn run_proof(
        &mut self,
        proof: usize,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Incumbent> {
        let threshold = self.threshold_for(proof);
        let is_bisecting = proof == LOWER_PROOF && self.is_bisecting();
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
        if !matches!(decision, Decision::Undecided) {
            return self.update(decision, &current.restriction, &subproblem, problem);
        }
        if is_bisecting && current.task.is_stuck() {
            self.bracket_top = self.bracket_top.min(current.restriction.threshold);
        } else {
            *attempt = Some(current);
        }
        None
    }
}
