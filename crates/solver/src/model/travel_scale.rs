//! Travel, which is demand times distance, in whole units.

use serde::{Deserialize, Serialize};

use super::{DistanceScale, Geometry, Scale, Territory, Units};

/// All the demand at the longest distance counts at most this many steps. That leaves a float nine
/// bits for the fractions of a multiplier.
const MAX_STEPS: f64 = 1e13;
const MAX_DECIMALS: u32 = 300;

/// The scale on which travel is counted. Each customer's travel is rounded to a whole number of
/// *steps*. The scale is exact if the demands and the distances have few enough digits.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct TravelScale {
    pub(crate) scale: Scale,
    /// The units in a step. It is 1 unless the travel has more than thirteen whole digits.
    pub(crate) step: Units,
    /// No solution travels more units.
    pub(crate) most: Units,
    /// Whether each distance is first rounded down to a whole number.
    pub(crate) rounds_down: bool,
}

impl TravelScale {
    /// The most travel that can be counted in units.
    pub(crate) const MAX_TRAVEL: f64 = 1e18;

    /// The scale for distances up to `longest`. It is sound only if all the demand at that distance
    /// is within [`MAX_TRAVEL`](Self::MAX_TRAVEL).
    pub(crate) fn of(territory: &Territory, longest: f64, rounds_down: bool) -> Self {
        let demands = territory.demands();
        let most = (demands.total() * longest).min(Self::MAX_TRAVEL);
        let distance_decimals = match territory.geometry() {
            _ if rounds_down || most == 0.0 => 0,
            Geometry::Costs(_) => {
                let (coarsest, unit) = DistanceScale::of(territory).coarsest_for(territory);
                let are_short = unit > 1 && coarsest.longest > 0;
                if are_short {
                    coarsest.scale.decimals
                } else {
                    MAX_DECIMALS
                }
            }
            Geometry::Plane | Geometry::Sphere(_) => MAX_DECIMALS,
        };
        let exact = (demands.scale().decimals + distance_decimals).min(MAX_DECIMALS);
        let (mut decimals, mut step) = (0, 1);
        while decimals < exact && most * 10.0 * (Scale { decimals }).factor() <= MAX_STEPS {
            decimals += 1;
        }
        while most / step as f64 > MAX_STEPS {
            step *= 10;
        }
        let scale = Scale { decimals };
        let rounding = territory.customer_count() as Units * step;
        Self {
            scale,
            step,
            most: scale.ceil(most) + rounding,
            rounds_down,
        }
    }

    /// The steps that a demand travels for each unit of distance.
    pub(crate) fn rate(self, demand: f64) -> f64 {
        demand * self.scale.factor() / self.step as f64
    }

    /// The steps of a customer with this [`rate`](Self::rate), over a finite distance.
    pub(crate) fn steps(self, rate: f64, distance: f64) -> Units {
        let distance = if self.rounds_down {
            distance as Units as f64
        } else {
            distance
        };
        (rate * distance + 0.5) as Units
    }
}
