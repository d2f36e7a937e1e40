//! The proof that a subproblem is infeasible. It runs an [`InfeasibilityProof`] on the
//! uncapacitated model, on the capacitated model, or on both in turns. Either proof is enough,
//! since the first model is a relaxation of the second.

use serde::{Deserialize, Serialize};

use super::infeasibility_proof::{Decision, InfeasibilityProof};
use super::subproblem::Subproblem;
use crate::covering::heuristics::{Assignment, greedy_from};
use crate::covering::matrix::SiteLimits;
use crate::util::{CancelCheck, Rng};

/// Each proof is stored with the limits that fit its model.
#[derive(Serialize, Deserialize)]
pub(super) struct SubproblemProof {
    /// Whether counting alone shows that the subproblem is infeasible.
    #[serde(rename = "is_impossible")]
    is_infeasible: bool,
    #[serde(rename = "loose")]
    uncapacitated: Option<(SiteLimits, InfeasibilityProof)>,
    #[serde(rename = "tight")]
    capacitated: Option<(SiteLimits, InfeasibilityProof)>,
}

impl SubproblemProof {
    pub(super) fn new(subproblem: &Subproblem, limits: SiteLimits) -> Self {
        let uncapacitated = subproblem.presolved.as_ref().and_then(|presolved| {
            let left = presolved.left_of(limits)?;
            Some((left, InfeasibilityProof::new(presolved.model(left))))
        });
        let is_over_limits = subproblem.presolved.is_some() && uncapacitated.is_none();
        let is_out_of_reach = subproblem.need > subproblem.in_reach;
        // In a huge subproblem, the uncapacitated relaxation gives more for its work.
        let is_too_slow = uncapacitated.is_some() && subproblem.is_huge();
        let capacitated = (subproblem.capacity_binds && !is_too_slow).then(|| {
            let (model, limits) = (
                &subproblem.capacitated,
                subproblem.capacitated.fitted(limits),
            );
            (limits, InfeasibilityProof::new(model.split(limits)))
        });
        Self {
            is_infeasible: is_out_of_reach || is_over_limits || !subproblem.has_room(limits),
            uncapacitated,
            capacitated,
        }
    }

    fn proofs(&self) -> impl Iterator<Item = &InfeasibilityProof> {
        let both = self.uncapacitated.iter().chain(&self.capacitated);
        both.map(|it| &it.1)
    }

    pub(super) fn work(&self) -> u64 {
        self.proofs().map(InfeasibilityProof::work).sum()
    }

    /// Whether the relaxations alone have failed to prove infeasibility.
    pub(super) fn is_stuck(&self) -> bool {
        !self.is_infeasible && self.proofs().all(|proof| proof.is_stuck)
    }

    /// Whether the proof has nothing left to try.
    pub(super) fn is_spent(&self) -> bool {
        !self.is_infeasible && self.proofs().all(|proof| proof.is_spent)
    }

    pub(super) fn step(
        &mut self,
        subproblem: &Subproblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Decision<Assignment> {
        if self.is_infeasible {
            return Decision::Infeasible;
        }
        // The relaxations come first, and then the trees take turns.
        let turn = |it: &InfeasibilityProof| (it.is_spent, it.is_stuck, it.work());
        let other_turn = self.uncapacitated.as_ref().map(|it| turn(&it.1));
        if let Some((limits, proof)) = &mut self.capacitated
            && other_turn.is_none_or(|other| turn(proof) < other)
        {
            let model = (&subproblem.capacitated, *limits);
            return proof.step_single_source(model, subproblem.need, rng, is_cancelled);
        }
        let (Some((left, proof)), Some(presolved)) =
            (&mut self.uncapacitated, &subproblem.presolved)
        else {
            return Decision::Undecided;
        };
        let need = subproblem.presolved_need(presolved);
        let decision = if need <= 0 {
            Decision::Feasible(greedy_from(presolved.model(*left), &[], 0).columns)
        } else if subproblem.needs_all()
            && proof.is_stuck
            && let Some(model) = presolved.bit_matrix(*left)
        {
            proof.step_set_cover(model, rng, is_cancelled)
        } else {
            proof.step_uncapacitated(presolved.model(*left), need, rng, is_cancelled)
        };
        match decision {
            Decision::Undecided => Decision::Undecided,
            Decision::Infeasible => Decision::Infeasible,
            // A solution of the relaxation decides nothing, and leaves this proof nothing to try.
            Decision::Feasible(_) if subproblem.capacity_binds => {
                (proof.is_stuck, proof.is_spent) = (true, true);
                Decision::Undecided
            }
            Decision::Feasible(columns) => {
                Decision::Feasible(subproblem.opening(presolved.postsolve(&columns), rng))
            }
        }
    }
}
