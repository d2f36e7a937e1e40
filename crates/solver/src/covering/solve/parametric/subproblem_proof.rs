//! The proof that a subproblem is infeasible. It runs an [`InfeasibilityProof`] on the
//! uncapacitated model, on the capacitated model, or on both in turns. Either proof is enough,
//! since the first model is a relaxation of the second.

use serde::{Deserialize, Serialize};

use super::infeasibility_proof::{Decision, InfeasibilityProof};
use super::subproblem::Subproblem;
use crate::covering::heuristics::Assignment;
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
        let left = subproblem
            .uncapacitated
            .as_ref()
            .map(|it| (it, it.left_of(limits)));
        let uncapacitated = left.and_then(|(uncapacitated, left)| {
            Some((left?, InfeasibilityProof::new(uncapacitated.model(left?))))
        });
        let capacitated = || {
            let limits = subproblem.capacitated.fitted(limits);
            (
                limits,
                InfeasibilityProof::new(subproblem.capacitated.split(limits)),
            )
        };
        let is_over_limits = left.is_some() && uncapacitated.is_none();
        Self {
            is_infeasible: subproblem.need > subproblem.in_reach
                || is_over_limits
                || !subproblem.has_room(limits),
            // In a huge subproblem, the uncapacitated relaxation gives more for its work.
            capacitated: (subproblem.capacity_binds
                && (uncapacitated.is_none() || !subproblem.is_huge()))
            .then(capacitated),
            uncapacitated,
        }
    }

    fn proofs(&self) -> impl Iterator<Item = &InfeasibilityProof> {
        self.uncapacitated
            .iter()
            .chain(&self.capacitated)
            .map(|it| &it.1)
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
        let loose_turn = self.uncapacitated.as_ref().map(|it| turn(&it.1));
        if let Some((limits, capacitated)) = &mut self.capacitated
            && loose_turn.is_none_or(|loose_turn| turn(capacitated) < loose_turn)
        {
            return capacitated.step_single_source(
                (&subproblem.capacitated, *limits),
                subproblem.need,
                rng,
                is_cancelled,
            );
        }
        let Some(((left, proof), uncapacitated)) = self
            .uncapacitated
            .as_mut()
            .zip(subproblem.uncapacitated.as_ref())
        else {
            return Decision::Open;
        };
        let wants_bit_matrix = subproblem.needs_all() && proof.is_stuck;
        let bit_matrix = wants_bit_matrix
            .then(|| uncapacitated.bit_matrix(*left))
            .flatten();
        let decision = match (subproblem.presolved_need(uncapacitated), bit_matrix) {
            (..=0, _) => Decision::Feasible(Vec::new()),
            (_, Some(bit_matrix)) => proof.step_set_cover(bit_matrix, rng, is_cancelled),
            (need, None) => {
                proof.step_uncapacitated(uncapacitated.model(*left), need, rng, is_cancelled)
            }
        };
        match decision {
            Decision::Open => Decision::Open,
            Decision::Infeasible => Decision::Infeasible,
            Decision::Feasible(_) if subproblem.capacity_binds => {
                (proof.is_stuck, proof.is_spent) = (true, true);
                Decision::Open
            }
            Decision::Feasible(columns) => {
                Decision::Feasible(subproblem.opening(uncapacitated.postsolve(&columns), rng))
            }
        }
    }
}
