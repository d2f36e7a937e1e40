//! The published heuristics for the probabilistic maximal covering location-allocation problem
//! (Marianov and Serra 1998), in which a limit on each site's queue comes down to a capacity. They
//! also solve `mclp`, as the case with no capacity.
//!
//! [`colony`] is the artificial bee colony of Das (2023), which scores its solutions by an
//! [`allocation`]. [`alns`] is the adaptive large neighbourhood search of Pereira et al. (2014).

pub(crate) mod allocation;
pub(crate) mod alns;
pub(crate) mod colony;
mod random;

use crate::model::Feature;
use crate::model::Feature::*;
pub(crate) use random::random_sites;

/// The features that the papers' algorithms support.
const FEATURES: &[Feature] = &[ExistingSites, SingleSource, Capacity, SiteCosts, SiteRadii];
