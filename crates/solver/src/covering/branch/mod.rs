//! The branch-and-bound trees. Each bounds its nodes by a relaxation of [`super::relax`].
//!
//! | Tree | Model | Bound at a node | Branches on |
//! |---|---|---|---|
//! | [`uncapacitated`] | Maximal covering | Primal-dual gradient | A column |
//! | [`single_source`] | Maximal covering with capacities | Subgradient, with knapsack pricing | The number of columns in a cluster, a column, or a row's column |
//! | [`set_cover`] | Cover every row within a cost | Primal-dual gradient | A column |
//!
//! [`grouping`] is an exhaustive search for tiny capacitated models. It runs in one go, and not in
//! steps.

mod clusters;
mod frontier;
pub(crate) mod grouping;
mod set_cover;
mod single_source;
mod uncapacitated;

use crate::model::Units;
use crate::util::{CancelCheck, Rng};
pub(crate) use set_cover::SetCoverTree;
pub(crate) use single_source::SingleSourceTree;
pub(crate) use uncapacitated::UncapacitatedTree;

/// A search for a solution that serves more than an incumbent, which proves by ending that there is
/// none. Every step of a tree must be on the same model.
pub(crate) trait BranchAndBound {
    type Model<'a>;
    type Solution;

    /// Does about a millisecond of work, and returns a solution if it finds one that serves more
    /// than `incumbent`. The incumbent must not fall from one step to the next.
    fn step(
        &mut self,
        model: Self::Model<'_>,
        incumbent: Units,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Self::Solution>;

    /// The most that a solution in the nodes that are left can serve. None once no node is left.
    fn bound(&self) -> Option<Units>;

    /// Whether the tree has no memory left to grow in.
    fn is_full(&self) -> bool;

    fn work(&self) -> u64;

    /// The bound on the whole model, given the best solution so far.
    fn bound_with(&self, incumbent: Units) -> Units {
        self.bound().map_or(incumbent, |bound| bound.max(incumbent))
    }
}
