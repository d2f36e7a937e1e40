//! The coverage requirement, and the data of the two problems that have one: the fewest sites
//! (`lscp`) and the least radius (`pcenter`).

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::covering::check_facilities;
use super::{
    CoverScale, Covering, CoveringModel, CoveringObjective, DistanceScale, SiteAttributes,
    Territory, Units,
};
use crate::error::{Error, require};

/// A share of so few decimals is taken as exactly that, so that 95% of 20 is 19.
const PARTS: f64 = 1e8;
/// The share by which the quotient of two decimals may be off in binary.
const QUOTIENT_ERROR: f64 = 2.0 * f64::EPSILON;

/// The longest distance that can be counted in whole units.
const MAX_EXTENT: f64 = 4e15;

/// Serve at least some of the demand of a territory.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CoverageRequirement {
    /// The demand to serve, above 0 and in the units of the cover scale.
    pub(crate) need: Units,
    #[serde(rename = "terms")]
    pub(crate) attributes: Arc<SiteAttributes>,
    pub(crate) territory: Arc<Territory>,
}

impl CoverageRequirement {
    pub(crate) fn new(
        territory: Arc<Territory>,
        attributes: SiteAttributes,
        share: f64,
    ) -> Result<Self, Error> {
        require!(
            share > 0.0 && share <= 1.0,
            "the share to serve must be above 0 and at most 1, not {share}"
        );
        require!(
            share < 1.0 || attributes.busy.is_none(),
            "with busy sites no customer counts in full, so the share to serve must be below 100%"
        );
        let demands = territory.demands();
        let cover = CoverScale::new(demands, &attributes);
        let (total, divisor) = (cover.total(demands), cover.divisor(demands));
        require!(total > 0, "there is no demand to serve");
        Ok(Self {
            need: share_of(total / divisor, share) * divisor,
            attributes: Arc::new(attributes),
            territory,
        })
    }

    /// The customers and sites.
    pub fn territory(&self) -> &Territory {
        &self.territory
    }

    /// The demand that must be served.
    pub fn need(&self) -> f64 {
        let cover = CoverScale::new(self.territory.demands(), &self.attributes);
        cover.scale.value(self.need)
    }

    /// The covering model with this requirement, an objective, and limits on the sites and the
    /// radius.
    fn lower(&self, objective: CoveringObjective, facilities: usize, radius: f64) -> CoveringModel {
        let covering = Covering {
            facilities,
            radius,
            capacity: self.attributes.capacities.iter().flatten().copied().max(),
            territory: self.territory.clone(),
            attributes: self.attributes.clone(),
        };
        CoveringModel {
            objective,
            covering,
            need: self.need,
        }
    }
}

/// The data of an `lscp`: open the fewest sites that meet the requirement within the radius,
/// existing ones included; or where sites have costs, the cheapest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SetCovering {
    pub(crate) radius: f64,
    #[serde(rename = "goal")]
    pub(crate) requirement: CoverageRequirement,
}

impl SetCovering {
    pub(crate) fn new(mut requirement: CoverageRequirement, radius: f64) -> Result<Self, Error> {
        requirement.territory = requirement
            .attributes
            .within_radius(requirement.territory, radius)?;
        Ok(Self {
            radius: radius + 0.0,
            requirement,
        })
    }

    pub(crate) fn lower(&self) -> CoveringModel {
        let sites = self.requirement.territory.site_count();
        (self.requirement).lower(CoveringObjective::LeastCost, sites, self.radius)
    }
}

/// The data of a `pcenter`: open `facilities` sites that meet the requirement within the least
/// radius. Under a budget, fewer may open.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Centers {
    pub(crate) facilities: usize,
    /// The scale follows from the territory. It is kept because finding it takes a pass over all
    /// places.
    #[serde(rename = "ruler")]
    distance_scale: DistanceScale,
    #[serde(rename = "goal")]
    pub(crate) requirement: CoverageRequirement,
}

impl Centers {
    pub(crate) fn new(requirement: CoverageRequirement, facilities: usize) -> Result<Self, Error> {
        let (territory, extent) = (requirement.territory(), requirement.territory.extent());
        check_facilities(territory, facilities, &requirement.attributes)?;
        require!(
            extent <= MAX_EXTENT,
            "a distance of {extent:e} is past the limit of {MAX_EXTENT:e}"
        );
        Ok(Self {
            facilities,
            distance_scale: DistanceScale::of(territory),
            requirement,
        })
    }

    pub(crate) fn lower(&self) -> CoveringModel {
        let objective = CoveringObjective::LeastRadius(self.distance_scale);
        self.requirement.lower(objective, self.facilities, f64::MAX)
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
    use crate::util::Rng;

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
