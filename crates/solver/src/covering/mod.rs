//! FRONT

pub(crate) mod branch;
mod definition;
pub(crate) mod heuristics;
pub(crate) mod matrix;
pub(crate) mod mip;
pub(crate) mod presolve;
pub(crate) mod relax;
mod schedule;
pub(crate) mod set_packing;
pub(crate) mod solve;
#[cfg(test)]
pub(crate) mod tests;

use crate::model::Feature;
use crate::model::Feature::*;
pub(crate) use schedule::{charge, own_stop};

/// The features that the covering solver supports: `tandem`, its greedy start, and the bound that follows any
/// other algorithm.
pub(crate) const FEATURES: &[Feature] = &[
    Budget,
    ExistingSites,
    SingleSource,
    Capacity,
    SiteCapacities,
    SiteCosts,
];
