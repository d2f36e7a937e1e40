//! The anti-covering location problem (Moon and Chaudhry 1984).

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::linear::Formulation;
use crate::model::coverage::check_radius;
use crate::model::demands::Units;
use crate::{Algorithm, Error, Site, Territory};

pub(crate) static ALGORITHMS: &[&Algorithm] = &[];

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
        Ok(Self { radius, territory })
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

pub(crate) fn verify(_problem: &AntiCovering, _sites: &[Site]) -> Result<Units, String> {
    Err("aclp has no verification".into())
}

pub(crate) fn upper_bound(problem: &AntiCovering, _incumbent: Units) -> Units {
    problem.territory.demands().total_units()
}

pub(crate) fn formulation(_problem: &AntiCovering) -> Result<Box<dyn Formulation>, Error> {
    Err(Error::Input("aclp has no linear model".into()))
}
