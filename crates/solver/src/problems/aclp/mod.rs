//! The anti-covering location problem, or ACLP (Moon and Chaudhry 1984): choose sites of the
//! greatest total weight with no two within the radius.
//!
//! The algorithms solve it as a maximum-weight independent set of the conflict [`graph`].

mod bound;
mod branch;
mod colony;
mod exact;
mod formulation;
mod graph;
mod greedy;
mod local;
mod reduce;
mod tandem;
#[cfg(test)]
mod tests;
mod verify;

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::engine::Definition;
use crate::error::{Error, require};
use crate::linear::Formulation;
use crate::model::json::{self, Fields};
use crate::model::{Scale, Solution, Territory, Units, check_radius, exact_at};
use crate::verify::wrong_form;
pub(crate) use colony::Bco;
pub(crate) use exact::Exact;
pub(crate) use greedy::GreedyIndependentSet;
pub(crate) use local::LocalSearch;
pub(crate) use tandem::AclpTandem;

pub(crate) const NAME: &str = "aclp";

/// Choose the heaviest set of points with no two within the radius.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AntiCovering {
    radius: f64,
    territory: Arc<Territory>,
}

impl AntiCovering {
    pub(crate) fn new(territory: Arc<Territory>, radius: f64) -> Result<Self, Error> {
        require!(
            territory.sites_are_customers(),
            "aclp chooses among the weighted points and takes no candidates"
        );
        check_radius(&territory, radius)?;
        let problem = Self {
            radius: radius + 0.0,
            territory: exact_at(territory, radius),
        };
        verify::verify(&problem, problem.territory.existing()).map_err(|cause| {
            Error::Input(format!("the existing sites cannot all stay: {cause}"))
        })?;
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

impl Definition for AntiCovering {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        self.territory.demands().scale()
    }

    fn total(&self) -> Units {
        self.territory.demands().total_units()
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let Solution::Sites(sites) = solution else {
            return Err(wrong_form(NAME));
        };
        verify::verify(self, sites)
    }

    fn simple_bound(&self) -> Units {
        self.total()
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        bound::upper_bound(self, incumbent, is_cancelled)
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        formulation::formulation(self)
    }

    fn to_json(&self) -> Fields {
        json::selection(&self.territory, self.radius)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::sites(&self.territory, solution.sites())
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_sites(&self.territory, answer)
    }
}
