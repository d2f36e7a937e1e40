//! Superseded code, which only older algorithms use. It is kept so that their stored runs stay
//! repeatable. It gets no new features, and new code should build on [`crate::covering`].
//!
//! | Here | Used by | Replaced by |
//! |---|---|---|
//! | [`column_lists`] | `swap`, and `greedy` for `mclp` | The cover matrix and its presolve |
//! | [`greedy`], [`swap`], [`cover_counts`] | `swap`, and `greedy` for `mclp` | The greedy heuristic, and the annealing on a core |
//! | [`partition_crossover`] | `swap` | The crossover by branch and bound |
//! | [`lagrangian`] | `refill` | The root relaxation and the single-source tree |

mod column_lists;
mod cover_counts;
mod greedy;
mod lagrangian;
mod partition_crossover;
mod swap;
#[cfg(test)]
mod tests;

use crate::model::Feature;
pub(crate) use greedy::GreedyAdding;
pub(crate) use lagrangian::RefillProof;
#[cfg(test)]
pub(crate) use lagrangian::{DepthFirstTree, KnapsackRelaxation};
pub(crate) use swap::Swap;

/// The features that `swap` and `greedy` support.
const FEATURES: &[Feature] = &[Feature::ExistingSites, Feature::SiteCosts];
