//! The anti-covering location problem (Moon and Chaudhry 1984).

mod bound;
mod branch;
mod colony;
mod exact;
mod formulation;
mod graph;
mod greedy;
mod local;
mod reduce;
#[cfg(test)]
mod tests;
mod verify;

use std::sync::Arc;

pub(crate) use bound::upper_bound;
pub(crate) use formulation::formulation;
use serde::{Deserialize, Serialize};
pub(crate) use verify::verify;

use crate::error::require;
use crate::linear::MILP;
use crate::model::coverage::{check_radius, exact_at};
use crate::{Algorithm, Error, Territory};

/// The revision of the first of [`ALGORITHMS`], which gives `milp` its warm start.
pub(crate) const DEFAULT_REVISION: u32 = <local::LocalSearch as crate::engine::search::Search>::REVISION;

pub(crate) static ALGORITHMS: &[&Algorithm] = &[&LOCAL_SEARCH, &BCO, &GREEDY, &EXACT, &MILP];

static LOCAL_SEARCH: Algorithm =
    Algorithm::of::<local::LocalSearch>("local-search", "Exact reductions, then an iterated search on what is left");
static BCO: Algorithm = Algorithm::of::<colony::Colony>("bco", "The bee colony optimisation of Dimitrijević et al.");
static GREEDY: Algorithm = Algorithm::of::<greedy::Greedy>(
    "greedy",
    "Takes the site with the greatest share of the weight around it, in turn",
);
static EXACT: Algorithm = Algorithm::of::<exact::Exact>("exact", "Exact reductions, then branch and bound on bit sets");

/// Choose the heaviest set of points with no two within the radius.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AntiCovering {
    radius: f64,
    territory: Arc<Territory>,
}

impl AntiCovering {
    pub(crate) fn new(territory: Arc<Territory>, radius: f64) -> Result<Self, Error> {
        require!(territory.sites_are_customers(), "aclp chooses among the weighted points and takes no candidates");
        check_radius(&territory, radius)?;
        let problem = Self { radius: radius + 0.0, territory: exact_at(territory, radius) };
        verify(&problem, problem.territory.existing())
            .map_err(|cause| Error::Input(format!("the existing sites cannot all stay: {cause}")))?;
        Ok(problem)
    }

    /// The points and their weights.
    pub fn territory(&self) -> &Territory {
        &self.territory
    }

    /// Two points conflict when they are at most this far apart.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}
