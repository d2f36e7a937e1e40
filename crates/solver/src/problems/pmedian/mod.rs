//! The p-median problem (Hakimi 1964): open `p` sites so that the total travel, weighted by demand,
//! is least.
//!
//! # The integer program
//!
//! `c_ij` is the demand of customer `i` times its distance to site `j`. `y_j` says whether site `j`
//! opens, and `x_ij` whether it serves customer `i` (ReVelle and Swain 1970).
//!
//! ```text
//! minimise    Σ_ij c_ij x_ij
//! subject to  Σ_j x_ij = 1       for each customer i                                 (1)
//!             x_ij ≤ y_j         for each pair
//!             Σ_j y_j = p
//! ```
//!
//! # The relaxation
//!
//! With a multiplier `λ_i` on (1), no solution travels less than:
//!
//! ```text
//! L(λ) = Σ_i λ_i − Σ π_j over the p sites with the greatest profit π_j = Σ_i max(0, λ_i − c_ij)
//! ```
//!
//! A profit needs only the pairs with `c_ij < λ_i`, so no full matrix is ever built. Each method
//! gives every customer a *cap*, and has [`pairs`] find the *columns* of some sites, which hold the
//! pairs that cost less than their caps. A customer with no open site under its cap counts as
//! paying the cap. Existing sites have no columns, and only lower the caps.
//!
//! Every `c_ij` is a whole number, and the multipliers lie on a binary grid on which all sums are
//! exact. So rounding cannot give a false proof.
//!
//! # The methods
//!
//! [`search`] starts from the solution of [`seeding`], and shares its work between three methods:
//!
//! 1. [`node`] raises `L(λ)`, by [`smoothing`] at first and then by the [`volume`] algorithm, and
//!    fixes sites by their reduced costs.
//! 2. [`annealing`] swaps sites by [`interchange`], among those that the relaxation favours.
//!    [`incumbent`] takes over the parts of each result that are better.
//! 3. Once the root's bound has settled, a depth-first tree of such nodes seeks a proof.

mod annealing;
mod formulation;
mod incumbent;
mod interchange;
mod node;
mod pairs;
mod point_index;
mod relaxation;
mod search;
mod seeding;
mod smoothing;
mod tandem;
#[cfg(test)]
mod tests;
mod verify;
mod volume;

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::engine::Definition;
use crate::error::{Error, require};
use crate::linear::Formulation;
use crate::model::json::{self, Fields};
use crate::model::{
    Centers, CoverageRequirement, Covering, CoveringModel, Scale, Site, SiteAttributes, Solution,
    Territory, TravelScale, Units, check_facilities,
};
use crate::verify::wrong_form;
pub(crate) use interchange::Interchange;
pub(crate) use pairs::{Columns, PairFinder};
pub(crate) use search::MedianSolver;
pub(crate) use tandem::MedianTandem;

pub(crate) const NAME: &str = "pmedian";

/// Open `facilities` sites, existing ones included, so that the total travel is least.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Medians {
    pub(crate) facilities: usize,
    /// The scale follows from the territory. It is kept because finding it takes a pass over all
    /// places.
    scale: TravelScale,
    pub(crate) territory: Arc<Territory>,
}

impl Medians {
    pub(crate) fn new(
        territory: Arc<Territory>,
        facilities: usize,
        rounds_down: bool,
    ) -> Result<Self, Error> {
        check_facilities(&territory, facilities, &SiteAttributes::default())?;
        require!(
            territory.demands().total_units() > 0,
            "there is no demand to serve"
        );
        let (longest, limit) = (territory.extent(), TravelScale::MAX_TRAVEL);
        let most = territory.demands().total() * longest;
        require!(
            most <= limit,
            "all the demand times the longest distance is {most:e}, past the limit of {limit:e}; \
             give the demands or the distances in a larger unit"
        );
        let problem = Self {
            facilities,
            scale: TravelScale::of(&territory, longest, rounds_down),
            territory,
        };
        if let Some(why) = problem.as_centers()?.evident_infeasibility() {
            let cause = format!("pmedian must reach every customer with demand{}", why.cause);
            return Err(Error::Input(cause));
        }
        Ok(problem)
    }

    /// The `pcenter` that has the same feasible solutions.
    fn as_centers(&self) -> Result<CoveringModel, Error> {
        let all = CoverageRequirement::new(self.territory.clone(), SiteAttributes::default(), 1.0)?;
        Ok(Centers::new(all, self.facilities)?.lower())
    }

    /// The maximal covering problem with these sites, whose radius puts every pair in range.
    pub(crate) fn as_covering(&self) -> Covering {
        Covering {
            facilities: self.facilities,
            radius: self.territory.extent(),
            capacity: None,
            territory: self.territory.clone(),
            attributes: Arc::default(),
        }
    }

    /// This problem with other sites as its `existing` ones.
    pub(crate) fn with_existing(&self, existing: Vec<Site>) -> Result<Self, Error> {
        let territory = Territory::clone(&self.territory).keeping(existing)?;
        Self::new(Arc::new(territory), self.facilities, self.scale.rounds_down)
    }
}

impl Definition for Medians {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        self.scale.scale
    }

    fn total(&self) -> Units {
        self.scale.most
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let Solution::Sites(sites) = solution else {
            return Err(wrong_form(NAME));
        };
        verify::verify(self, sites)
    }

    fn simple_bound(&self) -> Units {
        0
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        tandem::lower_bound(self, incumbent, is_cancelled)
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        formulation::formulation(self)
    }

    fn to_json(&self) -> Fields {
        json::medians(&self.territory, self.facilities, self.scale.rounds_down)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::service(&self.as_covering(), solution)
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_sites(&self.territory, answer)
    }
}
