//! The proof that no choice serves a given weight: by the relaxation, and then by a tree that cuts
//! every branch below that weight.

use serde::{Deserialize, Serialize};

use super::bound::tree::Tree;
use super::uncapacitated::MAX_TREE_ROWS;
use super::{Assignment, Choice, Limits, Rooms, Root, Selection, WholeTree};
use crate::model::Units;
use crate::toolbox::rng::Rng;
use crate::toolbox::set_cover::{CoverTree, Matrix};

/// The relaxation has at least and at most so many iterations.
const LEAST_ITERATIONS: u32 = 100;
const MOST_ITERATIONS: u32 = 1000;
/// It gives up once this many more epochs like its last would not be enough.
const HORIZON: f64 = 30.0;
/// A usage that covers all but this share of the need is taken to cover it.
const NEARLY: f64 = 2e-5;

/// What a step has shown.
pub(crate) enum Finding<T> {
    Nothing,
    /// No choice serves the need.
    Refuted,
    /// This one does.
    Found(T),
}

#[derive(Serialize, Deserialize)]
enum Branching {
    Plain(Tree),
    Whole(WholeTree),
    Complete(CoverTree),
}

/// Each of its steps must be on the same problem.
#[derive(Serialize, Deserialize)]
pub(crate) struct Refuter {
    root: Root,
    /// Whether the relaxation alone has failed.
    pub(crate) is_stuck: bool,
    tree: Option<Branching>,
    /// Whether the problem is too large for a tree, or the tree for its memory.
    pub(crate) is_spent: bool,
}

impl Refuter {
    /// Under a capacity, `choice` is the divisible problem.
    pub(crate) fn new(choice: Choice) -> Self {
        Self {
            root: Root::new(choice),
            is_stuck: false,
            tree: None,
            is_spent: false,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.root.work
            + match &self.tree {
                None => 0,
                Some(Branching::Plain(tree)) => tree.work,
                Some(Branching::Whole(tree)) => tree.work,
                Some(Branching::Complete(tree)) => tree.work,
            }
    }

    /// One epoch of the relaxation.
    fn relax<T>(
        &mut self,
        choice: Choice,
        need: Units,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding<T> {
        if choice.picks > 0 {
            self.root.advance(choice, is_cancelled);
        }
        if choice.picks == 0 || self.root.bound < need {
            return Finding::Refuted;
        }
        let (relaxation, total) = (&self.root.relaxation, choice.family.weights.iter().sum());
        let is_covered = choice.capacity.is_none()
            && relaxation.covered(choice.family) >= need as f64 * (1.0 - NEARLY);
        // A bound at the whole weight does not show how near it is to falling.
        let is_slow = (self.root.bound < total || need < total || choice.capacity.is_some())
            && relaxation.iterations >= LEAST_ITERATIONS
            && HORIZON * (self.root.last_fall() as f64) < (self.root.bound + 1 - need) as f64;
        self.is_stuck = is_covered || is_slow || relaxation.iterations >= MOST_ITERATIONS;
        Finding::Nothing
    }

    /// A step without a capacity. The `need` is above 0.
    pub(crate) fn step_plain(
        &mut self,
        choice: Choice,
        need: Units,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding<Vec<u32>> {
        if !self.is_stuck {
            let finding = self.relax(choice, need, is_cancelled);
            self.is_spent = self.is_stuck && choice.family.row_count() > MAX_TREE_ROWS;
            return finding;
        }
        let new = || Tree::new(&self.root.relaxation, choice.family.sets(), self.root.bound);
        let Branching::Plain(tree) = self.tree.get_or_insert_with(|| Branching::Plain(new()))
        else {
            return Finding::Nothing;
        };
        let mut best = Selection {
            served: need - 1,
            sets: Vec::new(),
        };
        tree.step(choice, &mut best, is_cancelled);
        self.is_spent = tree.is_full();
        match tree.bound() {
            _ if best.served >= need => Finding::Found(best.sets),
            Some(bound) if bound >= need => Finding::Nothing,
            _ => Finding::Refuted,
        }
    }

    /// A step of the tree that covers all rows of a `matrix` within a cost, once the relaxation is
    /// stuck.
    pub(crate) fn step_complete(
        &mut self,
        (matrix, limit): (&Matrix, Units),
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding<Vec<u32>> {
        let new = || Branching::Complete(CoverTree::default());
        let Branching::Complete(tree) = self.tree.get_or_insert_with(new) else {
            return Finding::Nothing;
        };
        let verdict = tree.step(matrix, limit, is_cancelled);
        self.is_spent = tree.is_full();
        match verdict {
            Ok(Some(sets)) => Finding::Found(sets),
            Ok(None) => Finding::Refuted,
            Err(_) => Finding::Nothing,
        }
    }

    /// A step under a capacity, within limits that are fitted. The `need` is above 0.
    pub(crate) fn step_whole(
        &mut self,
        (rooms, limits): (&Rooms, Limits),
        need: Units,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding<Assignment> {
        if !self.is_stuck {
            let finding = self.relax(rooms.divisible(limits), need, is_cancelled);
            self.is_spent = self.is_stuck && !rooms.can_branch();
            return finding;
        }
        let new = || Branching::Whole(rooms.tree(limits, &self.root, self.root.bound));
        let Branching::Whole(tree) = self.tree.get_or_insert_with(new) else {
            return Finding::Nothing;
        };
        let found = tree.step(rooms.whole(limits), need - 1, rng, is_cancelled);
        self.is_spent = tree.is_full();
        match (found, tree.bound()) {
            (Some(found), _) => Finding::Found(found),
            (None, Some(bound)) if bound >= need => Finding::Nothing,
            (None, _) => Finding::Refuted,
        }
    }
}
