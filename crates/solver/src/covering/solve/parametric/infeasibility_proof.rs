//! The proof that no solution of one model serves a given need.
//!
//! The root relaxation goes first, and proves infeasibility if its bound falls below the need. Once
//! it is *stuck*, which means that it will not get there, a tree takes over. The tree's incumbent
//! is one unit less than the need, so it prunes every node that cannot serve the need, and any
//! solution that it finds is feasible.

use serde::{Deserialize, Serialize};

use crate::covering::branch::{BranchAndBound, SetCoverTree, SingleSourceTree, UncapacitatedTree};
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::{BitMatrix, MaxCover, SiteLimits};
use crate::covering::presolve::CapacitatedModel;
use crate::covering::relax::RootRelaxation;
use crate::covering::solve::uncapacitated::MAX_TREE_ROWS;
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// The least and the most iterations before the relaxation counts as stuck.
const LEAST_ITERATIONS: u32 = 100;
const MOST_ITERATIONS: u32 = 1000;
/// The relaxation is stuck once this many more epochs like its last would not be enough.
const HORIZON: f64 = 30.0;
/// Primal values that cover all but this share of the need are taken to cover it.
const NEARLY: f64 = 2e-5;

/// What a step has shown about a subproblem.
pub(crate) enum Decision<T> {
    /// The subproblem is still undecided.
    Undecided,
    /// No solution serves the need.
    Infeasible,
    /// This solution serves the need.
    Feasible(T),
}

impl<T> Decision<T> {
    /// What a step of a tree has shown, which may have `found` a solution that serves the `need`.
    fn after(tree: &impl BranchAndBound, found: Option<T>, need: Units) -> Self {
        match found {
            Some(found) => Self::Feasible(found),
            None if tree.bound() >= Some(need) => Self::Undecided,
            None => Self::Infeasible,
        }
    }
}

#[derive(Serialize, Deserialize)]
enum ProofTree {
    #[serde(rename = "Plain")]
    Uncapacitated(UncapacitatedTree),
    #[serde(rename = "Whole")]
    SingleSource(SingleSourceTree),
    #[serde(rename = "Complete")]
    SetCover(SetCoverTree),
}

/// Every step of a proof must be on the same model.
#[derive(Serialize, Deserialize)]
pub(crate) struct InfeasibilityProof {
    root: RootRelaxation,
    /// Whether the relaxation alone has failed.
    pub(crate) is_stuck: bool,
    tree: Option<ProofTree>,
    /// Whether the model is too large for a tree, or the tree has filled its memory.
    pub(crate) is_spent: bool,
}

impl InfeasibilityProof {
    /// Under a capacity, `model` is the relaxation with split demand.
    pub(crate) fn new(model: MaxCover) -> Self {
        Self {
            root: RootRelaxation::new(model),
            is_stuck: false,
            tree: None,
            is_spent: false,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.root.work
            + match &self.tree {
                None => 0,
                Some(ProofTree::Uncapacitated(tree)) => tree.work(),
                Some(ProofTree::SingleSource(tree)) => tree.work(),
                Some(ProofTree::SetCover(tree)) => tree.work(),
            }
    }

    /// Runs one epoch of the root relaxation.
    fn relax<T>(&mut self, model: MaxCover, need: Units, is_cancelled: CancelCheck) -> Decision<T> {
        if model.p > 0 {
            self.root.advance(model, is_cancelled);
        }
        if model.p == 0 || self.root.bound < need {
            return Decision::Infeasible;
        }
        let (relaxation, total) = (&self.root.relaxation, model.matrix.total_weight());
        let is_covered = model.capacity.is_none()
            && relaxation.covered(model.matrix) >= need as f64 * (1.0 - NEARLY);
        // A bound that still equals the total weight does not show how near it is to falling.
        let is_slow = (self.root.bound < total || need < total || model.capacity.is_some())
            && relaxation.iterations >= LEAST_ITERATIONS
            && HORIZON * (self.root.last_fall() as f64) < (self.root.bound + 1 - need) as f64;
        self.is_stuck = is_covered || is_slow || relaxation.iterations >= MOST_ITERATIONS;
        Decision::Undecided
    }

    /// Takes a step on a model without a capacity. The `need` is above 0.
    pub(crate) fn step_uncapacitated(
        &mut self,
        model: MaxCover,
        need: Units,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Decision<Vec<u32>> {
        if !self.is_stuck {
            let decision = self.relax(model, need, is_cancelled);
            self.is_spent = self.is_stuck && model.matrix.row_count() > MAX_TREE_ROWS;
            return decision;
        }
        let (root, all) = (&self.root, model.matrix.columns());
        let new = || UncapacitatedTree::new(model, &root.relaxation, all.collect(), root.bound);
        let tree = self
            .tree
            .get_or_insert_with(|| ProofTree::Uncapacitated(new()));
        let ProofTree::Uncapacitated(tree) = tree else {
            return Decision::Undecided;
        };
        let found = tree.step(model, need - 1, rng, is_cancelled);
        self.is_spent = tree.is_full();
        Decision::after(tree, found.map(|it| it.columns), need)
    }

    /// Takes a step of the tree that covers every row within a cost. The relaxation must be stuck.
    pub(crate) fn step_set_cover(
        &mut self,
        model: (&BitMatrix, Units),
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Decision<Vec<u32>> {
        let new = || ProofTree::SetCover(SetCoverTree::default());
        let ProofTree::SetCover(tree) = self.tree.get_or_insert_with(new) else {
            return Decision::Undecided;
        };
        // Any cover will do, so the need is nothing, and the tree decides by running out of nodes.
        let found = tree.step(model, 0, rng, is_cancelled);
        self.is_spent = tree.is_full();
        Decision::after(tree, found, 0)
    }

    /// Takes a step on a capacitated model, within limits that are fitted. The `need` is above 0.
    pub(crate) fn step_single_source(
        &mut self,
        (capacitated, limits): (&CapacitatedModel, SiteLimits),
        need: Units,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Decision<Assignment> {
        if !self.is_stuck {
            let decision = self.relax(capacitated.split(limits), need, is_cancelled);
            self.is_spent = self.is_stuck && !capacitated.can_branch();
            return decision;
        }
        let new = || SingleSourceTree::after(&self.root, capacitated, limits, self.root.bound);
        let tree = self
            .tree
            .get_or_insert_with(|| ProofTree::SingleSource(new()));
        let ProofTree::SingleSource(tree) = tree else {
            return Decision::Undecided;
        };
        let model = capacitated.single_source(limits);
        let found = tree.step(model, need - 1, rng, is_cancelled);
        self.is_spent = tree.is_full();
        Decision::after(tree, found, need)
    }
}
