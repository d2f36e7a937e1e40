//! The Lagrangian relaxations, which give the bounds. The front page of [`crate::covering`] states
//! them.
//!
//! Each relaxation has two halves. A first-order method looks for good multipliers in floating
//! point, and proves nothing. A certificate then evaluates the bound at those multipliers in a way
//! that rounding cannot make false.
//!
//! | Model | Multipliers | Bound |
//! |---|---|---|
//! | No capacity | [`primal_dual`], iterated in [`epoch`] | [`certificate`] |
//! | Split demand | The same, with [`split_demand`] | [`certificate`], with continuous knapsacks |
//! | Single-source demand | [`subgradient`] | [`pricing`], with the 0-1 knapsacks of [`knapsack`] |
//! | Full cover | [`set_cover`] | [`set_cover`] |
//!
//! [`root`] runs the first two on the whole model. [`budget_multiplier`] relaxes a budget in the
//! first three, and [`site_counts`] the site rules. [`repeats`] extends the first to rows that gain
//! from several columns.

mod budget_multiplier;
mod certificate;
mod epoch;
mod knapsack;
mod pricing;
mod primal_dual;
mod repeats;
mod root;
mod set_cover;
mod site_counts;
mod split_demand;
mod subgradient;

pub(crate) use certificate::{Certificate, Fixing, disjoint_bound};
pub(crate) use pricing::{Branchings, cluster_scale};
pub(crate) use primal_dual::PrimalDual;
pub(crate) use root::RootRelaxation;
pub(crate) use set_cover::{SetCoverCertificate, SetCoverRelaxation};
pub(crate) use site_counts::{ClusterCount, GrowingClique, SiteCounts};
pub(crate) use subgradient::{EpochResult, Subgradient};
