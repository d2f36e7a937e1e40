//! Fixed point, so that every search and proof works in exact integers.

use serde::{Deserialize, Serialize};

/// An amount, counted in the last decimal place of its [`Scale`].
pub(crate) type Units = i64;

/// The number of decimal places that amounts are counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Scale {
    pub(crate) decimals: u32,
}

impl Scale {
    /// The units in a value of 1.
    pub(crate) fn factor(self) -> f64 {
        match 10_i64.checked_pow(self.decimals) {
            Some(power) => power as f64,
            None => libm::exp10(self.decimals.into()),
        }
    }

    pub(crate) fn value(self, units: Units) -> f64 {
        units as f64 / self.factor()
    }

    /// The most units that do not exceed `value`, allowing for the rounding of its calculation.
    pub(crate) fn floor(self, value: f64) -> Units {
        let scaled = value * self.factor();
        (scaled + slack(scaled)).floor() as Units
    }

    /// The fewest units that reach `value`, allowing for the rounding of its calculation.
    pub(crate) fn ceil(self, value: f64) -> Units {
        let scaled = value * self.factor();
        (scaled - slack(scaled)).ceil() as Units
    }
}

/// The error of a few dozen operations on a number of this size, and always well under a unit.
fn slack(scaled: f64) -> f64 {
    (scaled.abs() * 1e-14).clamp(1e-9, 0.25)
}
