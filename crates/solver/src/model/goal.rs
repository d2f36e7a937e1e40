//! The data that the two problems with a share to serve have in common: the fewest sites, and the
//! least radius.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Covering, Terms, Territory, Units};
use crate::error::{Error, require};

/// A share of so few decimals is taken as exactly that, so that 95% of 20 is 19.
const PARTS: f64 = 1e8;
/// The share by which the quotient of two decimals may be off in binary.
const QUOTIENT_ERROR: f64 = 2.0 * f64::EPSILON;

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
        Ok(Self {
            need: share_of(total / divisor, share) * divisor,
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

/// The least whole amount that is a `share` of the `total`. Two thirds of 3 are 2, although the
/// nearest binary number is no exact two thirds.
fn share_of(total: Units, share: f64) -> Units {
    let parts = (share * PARTS).round();
    if (parts / PARTS - share).abs() <= QUOTIENT_ERROR * share {
        return (total as u128 * parts as u128).div_ceil(PARTS as u128) as Units;
    }
    let amount = total as f64 * share;
    ((amount - 2.0 * QUOTIENT_ERROR * amount).ceil() as Units).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::toolbox::rng::Rng;

    #[test]
    fn the_quotient_of_a_part_and_a_total_asks_for_that_part() {
        let rng = &mut Rng::new(1);
        for _ in 0..50_000 {
            let digits = 1 + rng.below(7) as u32;
            let total = 1 + rng.below(10_usize.pow(digits)) as Units;
            let part = 1 + rng.below(total as usize) as Units;
            // Demands in hundredths, as an answer prints them.
            let share = (part as f64 / 100.0) / (total as f64 / 100.0);
            assert_eq!(share_of(total, share), part, "{part} of {total}");
        }
        assert_eq!(
            [0.95, 0.6667, 1e-300].map(|share| share_of(20, share)),
            [19, 14, 1]
        );
    }
}
