//! The data that the two problems with a share to serve have in common: the fewest sites, and the
//! least radius.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Covering, Terms, Territory, Units};
use crate::error::{Error, require};

/// A share is taken to this many parts, so that 95% of 20 is 19 however the product is rounded.
const PARTS: f64 = 1e12;

/// Serve at least some of the demand of a territory.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    /// The demand to serve, above 0.
    pub(crate) need: Units,
    pub(crate) terms: Arc<Terms>,
    pub(crate) territory: Arc<Territory>,
}

impl Goal {
    pub(crate) fn new(territory: Arc<Territory>, terms: Terms, share: f64) -> Result<Self, Error> {
        require!(
            share > 0.0 && share <= 1.0,
            "the share to serve must be above 0 and at most 1, not {share}"
        );
        let demands = territory.demands();
        let (total, divisor) = (demands.total_units(), demands.divisor());
        require!(total > 0, "there is no demand to serve");
        let parts = ((share * PARTS).round() as u128).max(1);
        let need = ((total / divisor) as u128 * parts).div_ceil(PARTS as u128);
        Ok(Self {
            need: need as Units * divisor,
            terms: Arc::new(terms),
            territory,
        })
    }

    /// The customers and sites.
    pub fn territory(&self) -> &Territory {
        &self.territory
    }

    /// The demand that must be served.
    pub fn need(&self) -> f64 {
        self.territory.demands().value(self.need)
    }

    /// The maximal covering problem on the same sites, with a number of them and a radius.
    pub(crate) fn covering(&self, facilities: usize, radius: f64) -> Covering {
        let capacities = self.terms.capacities.iter().flatten();
        Covering {
            facilities,
            radius,
            capacity: capacities.copied().max(),
            territory: self.territory.clone(),
            terms: self.terms.clone(),
        }
    }
}
