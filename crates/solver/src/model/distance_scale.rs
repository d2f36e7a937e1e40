//! Distances in whole units, for a problem whose objective is one.

use serde::{Deserialize, Serialize};

use super::{Geometry, Scale, TOLERANCE, Territory, Units};

/// The decimal places of [`TOLERANCE`].
const MOST_DECIMALS: u32 = 9;
/// Units stay below this, so they are exact as `f64` too.
const MAX_UNITS: f64 = 1e15;

/// The scale on which distances are counted. It has nine decimal places, or fewer on a map so large
/// that a distance would pass fifteen digits.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct DistanceScale {
    pub(crate) scale: Scale,
    /// No finite distance has more units.
    pub(crate) longest: Units,
}

impl DistanceScale {
    pub(crate) fn of(territory: &Territory) -> Self {
        let (extent, mut decimals) = (territory.extent(), MOST_DECIMALS);
        while decimals > 0 && extent * (Scale { decimals }).factor() > MAX_UNITS {
            decimals -= 1;
        }
        let scale = Scale { decimals };
        let longest = Self { scale, longest: 0 }.units(extent);
        Self { scale, longest }
    }

    /// The scale with the fewest decimals that measures the listed costs as this scale does, and
    /// the number of this scale's units in one unit of that scale.
    pub(crate) fn coarsest_for(self, territory: &Territory) -> (Self, Units) {
        let Geometry::Costs(costs) = territory.geometry() else {
            return (self, 1);
        };
        let with_decimals = |decimals: u32| {
            let unit = Units::pow(10, self.scale.decimals - decimals);
            let (scale, longest) = (Scale { decimals }, self.longest / unit);
            (Self { scale, longest }, unit)
        };
        let agrees = |&(distance_scale, unit): &(Self, Units)| {
            (costs.iter()).all(|cost| distance_scale.units(cost.2) * unit == self.units(cost.2))
        };
        let mut coarser = (0..self.scale.decimals).map(with_decimals);
        coarser.find(agrees).unwrap_or((self, 1))
    }

    /// The least radius within which a distance lies, with half the tolerance to spare.
    pub(crate) fn units(self, distance: f64) -> Units {
        let scaled = (distance - TOLERANCE / 2.0) * self.scale.factor();
        let units = scaled.ceil().max(0.0) as Units;
        // On a large map, the product may be rounded by more than the tolerance.
        units.saturating_add((self.scale.value(units) + TOLERANCE < distance).into())
    }

    /// The longest distance that has no more than these units.
    pub(crate) fn cutoff(self, units: Units) -> f64 {
        let mut cutoff = self.scale.value(units) + TOLERANCE / 2.0;
        while self.units(cutoff) <= units {
            cutoff = cutoff.next_up();
        }
        while self.units(cutoff) > units {
            cutoff = cutoff.next_down();
        }
        cutoff
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::Rng;

    #[test]
    fn a_distance_is_within_its_radius_and_just_not_within_the_one_below() {
        let rng = &mut Rng::new(1);
        for _ in 0..20_000 {
            let decimals = rng.below(10) as u32;
            let distance_scale = DistanceScale {
                scale: Scale { decimals },
                longest: 0,
            };
            let distance = rng.unit() * libm::exp10(rng.below(16 - decimals as usize) as f64);
            let units = distance_scale.units(distance);
            assert!(distance <= distance_scale.cutoff(units), "{distance}");
            assert!(
                units == 0 || distance > distance_scale.cutoff(units - 1),
                "{distance}"
            );
            assert!(
                distance <= distance_scale.scale.value(units) + TOLERANCE,
                "{distance}"
            );
        }
    }
}
