//! Bounds where rows may be divided, which is exact without a capacity, and the tree on them.

mod budget_multiplier;
mod certificate;
mod epoch;
mod knapsack;
mod pricing;
mod primal_dual;
mod root;
mod set_cover;
mod split_demand;
mod subgradient;

pub(crate) use certificate::{Certificate, Fixing, disjoint_bound};
pub(crate) use pricing::{Branchings, ClusterCount};
pub(crate) use primal_dual::PrimalDual;
pub(crate) use root::RootRelaxation;
pub(crate) use set_cover::{SetCoverCertificate, SetCoverRelaxation};
pub(crate) use subgradient::{EpochResult, Subgradient};
