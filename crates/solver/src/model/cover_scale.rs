//! How much a covered customer counts, in whole units.
//!
//! Under *gradual cover* (Berman, Krass and Drezner 2003), a site gives a customer a *share* of its
//! demand, which is 1 within the full radius and falls linearly to 0 at the site's radius. Under
//! *expected cover* (Daskin 1983), each site is busy with probability `q`, so a customer's `k`-th
//! best site is the first free one with probability `(1 − q) q^(k−1)`. That probability is the
//! `k`-th *level*. With neither, the share is 1 and there is one level.
//!
//! A customer counts the sum, over its open sites from the best to the worst, of its demand times
//! the site's share times the site's level. Both the product of demand and share and the levels are
//! rounded to whole numbers, so that bounds and proofs are exact.

use super::{Demands, Scale, SiteAttributes, TOLERANCE, Units};

/// The largest total that is exact as a float.
const MAX_TOTAL: f64 = 9e15;
/// The most that the weights add up to: under gradual cover alone, and under expected cover, whose
/// levels need the other digits.
const MAX_GRADUAL_WEIGHT: f64 = 1e13;
const MAX_BUSY_WEIGHT: f64 = 9e8;
/// The most decimal places that a share or a level adds to those of the demands.
const MAX_DIGITS: i32 = 9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct CoverScale {
    /// The scale of a weight times a level.
    pub(crate) scale: Scale,
    /// The weight of one unit of demand.
    rate: f64,
    /// The level that stands for a probability of 1.
    certain: Units,
    full_radius: Option<f64>,
    busy: Option<f64>,
}

impl CoverScale {
    pub(crate) fn new(demands: &Demands, attributes: &SiteAttributes) -> Self {
        let (full_radius, busy) = (attributes.full_radius, attributes.busy);
        // The decimal places that can be added to a total before it passes a limit.
        let spare_digits = |limit: f64, added: i32| {
            let total = demands.total_units() as f64;
            let mut digits = MAX_DIGITS;
            while total * libm::exp10(f64::from(added + digits)) > limit {
                digits -= 1;
            }
            digits
        };
        let weight_digits = match (full_radius, busy) {
            (None, None) => 0,
            (Some(_), None) => spare_digits(MAX_GRADUAL_WEIGHT, 0).max(0),
            (None, Some(_)) => spare_digits(MAX_BUSY_WEIGHT, 0).min(0),
            (Some(_), Some(_)) => spare_digits(MAX_BUSY_WEIGHT, 0),
        };
        let level_digits = busy.map_or(0, |_| spare_digits(MAX_TOTAL, weight_digits));
        let decimals = demands.scale().decimals;
        Self {
            scale: Scale {
                decimals: decimals.saturating_add_signed(weight_digits + level_digits),
            },
            rate: libm::exp10(weight_digits.into()),
            certain: Units::pow(10, level_digits as u32),
            full_radius,
            busy,
        }
    }

    /// Whether a customer counts in full as soon as one open site has it in range.
    pub(crate) fn is_all_or_nothing(&self) -> bool {
        self.full_radius.is_none() && self.busy.is_none()
    }

    /// The share that a site with this `radius` gives a customer which it has in range.
    pub(crate) fn share(&self, distance: f64, radius: f64) -> f64 {
        match self.full_radius {
            Some(full) if distance > full + TOLERANCE && radius > full => {
                ((radius - distance) / (radius - full)).max(0.0)
            }
            _ => 1.0,
        }
    }

    /// A share of a demand, as the whole number that the levels multiply.
    pub(crate) fn weight(&self, demand: Units, share: f64) -> Units {
        (demand as f64 * self.rate * share).round() as Units
    }

    /// What a demand would count if it were covered for certain and in full.
    pub(crate) fn in_full(&self, demand: Units) -> Units {
        self.weight(demand, 1.0) * self.certain
    }

    pub(crate) fn total(&self, demands: &Demands) -> Units {
        demands.units().iter().map(|&it| self.in_full(it)).sum()
    }

    /// Every amount of cover is a multiple of this.
    pub(crate) fn divisor(&self, demands: &Demands) -> Units {
        if self.is_all_or_nothing() {
            demands.divisor()
        } else {
            1
        }
    }

    /// The first levels, which never rise, up to `most` of them. The levels that round to nothing
    /// are left out. With busy sites, all levels together stay below certainty.
    pub(crate) fn levels(&self, most: usize) -> Vec<Units> {
        let Some(busy) = self.busy else {
            return vec![1];
        };
        let (mut levels, mut left) = (Vec::new(), self.certain - 1);
        let mut level = (1.0 - busy) * self.certain as f64;
        while levels.len() < most && left > 0 && level >= 0.5 {
            let rounded = (level.round() as Units).min(left);
            levels.push(rounded);
            (left, level) = (left - rounded, level * busy);
        }
        levels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_customer_counts_its_formula_to_a_part_in_a_million_at_any_size_of_demand() {
        for demand in [1e-12, 1.0 / 3.0, 7.0, 2.5e6, 3e11, 1e15] {
            for (full_radius, busy) in
                [(Some(1.0), None), (None, Some(0.3)), (Some(1.0), Some(0.9))]
            {
                let demands = Demands::new(&[demand]).unwrap();
                let attributes = SiteAttributes {
                    full_radius,
                    busy,
                    ..SiteAttributes::default()
                };
                let cover = CoverScale::new(&demands, &attributes);
                let weight = cover.weight(demands.total_units(), cover.share(2.0, 4.0));
                let counted = weight * cover.levels(3).iter().sum::<Units>();
                let share = full_radius.map_or(1.0, |_| 2.0 / 3.0);
                let exact = demand * share * (1.0 - busy.map_or(0.0, |it: f64| it * it * it));
                let error = cover.scale.value(counted) / exact - 1.0;
                assert!(error.abs() < 1e-6, "{demand} {attributes:?}: {error}");
                assert!(cover.total(&demands) as f64 <= MAX_TOTAL);
            }
        }
    }
}
