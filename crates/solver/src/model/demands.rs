//! Demands in fixed point, so that every search and proof works in exact integers.

use serde::{Deserialize, Serialize};

use crate::error::{Error, require};

/// An amount of demand, counted in the last decimal place that the instance uses.
pub(crate) type Units = i64;

const MAX_DECIMALS: u32 = 9;
/// Totals stay below this, so they are exact as `f64` too.
const MAX_TOTAL: f64 = 1e15;

/// The demand (or weight) of each point.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demands {
    decimals: u32,
    units: Vec<Units>,
}

impl Demands {
    /// Takes finite, non-negative values with a total of at most 10¹⁵. They are kept to nine decimal places, or to
    /// fifteen digits of the total if that is coarser.
    pub fn new(values: &[f64]) -> Result<Self, Error> {
        for (index, value) in values.iter().enumerate() {
            require!(value.is_finite() && *value >= 0.0, "demand {} is {value}; it must be 0 or more", index + 1);
        }
        let total: f64 = values.iter().sum();
        require!(total <= MAX_TOTAL, "the demands add up to {total:e}, above the limit of {MAX_TOTAL:e}");
        let is_whole = |value: f64| (value - value.round()).abs() <= value * 1e-15;
        let mut decimals = 0;
        while decimals < MAX_DECIMALS
            && total * scale(decimals + 1) <= MAX_TOTAL
            && !values.iter().all(|value| is_whole(value * scale(decimals)))
        {
            decimals += 1;
        }
        let units = values.iter().map(|value| (value * scale(decimals)).round() as Units).collect();
        Ok(Self { decimals, units })
    }

    /// The demand of the point at `index`.
    pub fn get(&self, index: usize) -> f64 {
        self.value(self.units[index])
    }

    /// The sum of all demands.
    pub fn total(&self) -> f64 {
        self.value(self.total_units())
    }

    pub(crate) fn units(&self) -> &[Units] {
        &self.units
    }

    pub(crate) fn total_units(&self) -> Units {
        self.units.iter().sum()
    }

    pub(crate) fn value(&self, units: Units) -> f64 {
        units as f64 / scale(self.decimals)
    }

    /// The most units that do not exceed `value`, allowing for the rounding of its calculation.
    pub(crate) fn floor(&self, value: f64) -> Units {
        let scaled = value * scale(self.decimals);
        (scaled + slack(scaled)).floor() as Units
    }

    /// The fewest units that reach `value`, allowing for the rounding of its calculation.
    pub(crate) fn ceil(&self, value: f64) -> Units {
        let scaled = value * scale(self.decimals);
        (scaled - slack(scaled)).ceil() as Units
    }

    /// The greatest common divisor of the units, or 1 if all are zero. Every objective is a multiple of it.
    pub(crate) fn divisor(&self) -> Units {
        let gcd = |mut a: Units, &(mut b): &Units| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        self.units.iter().fold(0, gcd).max(1)
    }
}

fn scale(decimals: u32) -> f64 {
    10_i64.pow(decimals) as f64
}

fn slack(scaled: f64) -> f64 {
    (scaled.abs() * 1e-14).clamp(1e-9, 0.25)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_become_exact_units() {
        let demands = Demands::new(&[0.1, 0.2, 1.15]).unwrap();
        assert_eq!(demands.units(), [10, 20, 115]);
        assert_eq!(demands.total(), 1.45);
        assert_eq!((demands.floor(0.29), demands.ceil(0.07), demands.divisor()), (29, 7, 5));
    }

    #[test]
    fn endless_decimals_are_cut_at_nine_places() {
        assert_eq!(Demands::new(&[1.0 / 3.0]).unwrap().units(), [333_333_333]);
    }

    #[test]
    fn bad_demands_are_refused() {
        for bad in [-1.0, f64::NAN, f64::INFINITY, 1e300] {
            assert!(Demands::new(&[1.0, bad]).is_err(), "{bad}");
        }
    }
}
