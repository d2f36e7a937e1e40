//! The demands of the customers, in whole units.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Customer, Scale, Units};
use crate::error::{Error, require};

/// The decimal places that are kept, unless a demand is so small that it needs more.
const USUAL_DECIMALS: u32 = 9;
const MAX_DECIMALS: u32 = 300;
/// Rounding moves a demand by at most this share of it, and a load that passes the capacity by this
/// share fits.
const PRECISION: f64 = 1e-9;
/// The share by which a decimal may be off once it is read and scaled.
const BINARY_ERROR: f64 = 1e-15;
/// The most loads that are listed in the search for one at the rim of the capacity.
const MAX_LOADS: usize = 20_000;
/// Totals stay below this, so they are exact as `f64` too.
pub(super) const MAX_TOTAL: f64 = 1e15;

/// The demand (or weight) of each point.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demands {
    #[serde(rename = "decimals")]
    scale: Scale,
    units: Vec<Units>,
}

impl Demands {
    /// Takes finite, non-negative values with a total of at most 10¹⁵. They are kept to nine
    /// decimal places, or to more if that would move one by more than a part in 10⁹, but to no more
    /// than fifteen digits of the total. No demand rounds to nothing.
    pub fn new(values: &[f64]) -> Result<Self, Error> {
        for (index, value) in values.iter().enumerate() {
            require!(
                value.is_finite() && *value >= 0.0,
                "demand {} is {value}; it must be 0 or more",
                index + 1
            );
        }
        let total: f64 = values.iter().sum();
        require!(
            total <= MAX_TOTAL,
            "the demands add up to {total:e}, above the limit of {MAX_TOTAL:e}"
        );
        let mut decimals = decimals_for(values, total, USUAL_DECIMALS);
        if !are_whole(values, decimals, PRECISION) {
            decimals = decimals_for(values, total, MAX_DECIMALS);
        }
        let scale = Scale { decimals };
        let factor = scale.factor();
        let in_units =
            |&value: &f64| ((value * factor).round() as Units).max(Units::from(value > 0.0));
        Ok(Self {
            scale,
            units: values.iter().map(in_units).collect(),
        })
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

    pub(crate) fn of_only(&self, kept: &[Customer]) -> Self {
        Self {
            scale: self.scale,
            units: kept.iter().map(|at| self.units[at.index()]).collect(),
        }
    }

    pub(crate) fn total_units(&self) -> Units {
        self.units.iter().sum()
    }

    pub(crate) fn scale(&self) -> Scale {
        self.scale
    }

    pub(crate) fn value(&self, units: Units) -> f64 {
        self.scale.value(units)
    }

    /// The most units that fit in `capacity`. Three demands of a sixth, however they were rounded,
    /// fill a half.
    ///
    /// The allowance for that is part of a job's key, so it is made only where it could let another
    /// load in.
    pub(crate) fn fitting(&self, capacity: f64) -> Units {
        let (may_be_rounded, allowance) = (self.may_be_rounded(), self.allowance());
        let exact = self.scale.floor(capacity);
        let allowed = self.scale.floor(capacity * (1.0 + allowance));
        if self.scale.decimals == 0 || exact == allowed || exact >= self.total_units() {
            return exact;
        }
        let has_load = self.has_load_between(exact + 1, allowed);
        let needs_allowance = has_load.unwrap_or(may_be_rounded);
        if needs_allowance { allowed } else { exact }
    }

    fn may_be_rounded(&self) -> bool {
        self.scale.decimals >= USUAL_DECIMALS || 10.0 * self.total_units() as f64 > MAX_TOTAL
    }

    /// The share by which a load may pass a capacity. Our own rounding must not use it up.
    fn allowance(&self) -> f64 {
        if self.may_be_rounded() {
            2.0 * PRECISION
        } else {
            PRECISION
        }
    }

    /// The most units that fit in each of the `capacities`, as for [`fitting`](Self::fitting), but
    /// with no search for a load that needs the allowance. They are no more than any total.
    pub(crate) fn fitting_each(&self, capacities: &[f64]) -> Vec<Units> {
        let has_decimals = self.scale.decimals > 0;
        // The allowance sums all demands, so it stays outside the loop.
        let stretch = 1.0 + f64::from(has_decimals) * self.allowance();
        let in_units = |&capacity: &f64| self.at_most(capacity * stretch);
        capacities.iter().map(in_units).collect()
    }

    /// The amounts as costs under a `budget`, with the most units that it pays for. `values` are
    /// the costs that these amounts were rounded from.
    ///
    /// The costs are rounded down and the budget is not stretched, so that whatever the budget pays
    /// for fits, and nothing that fits shows a cost above it. Job keys hold costs that are rounded
    /// to the nearest and a budget with an allowance, so that form stays where it admits the same
    /// sites.
    pub(crate) fn under_budget(mut self, values: &[f64], budget: f64) -> (Self, Units) {
        let factor = self.scale.factor();
        let round_down = |(&nearest, &value): (&Units, &f64)| {
            let is_above = nearest as f64 > value * factor * (1.0 + BINARY_ERROR);
            nearest - Units::from(is_above)
        };
        let down: Vec<Units> = self.units.iter().zip(values).map(round_down).collect();
        let raised = self.total_units() - down.iter().sum::<Units>();
        let is_rounded = self.scale.decimals > 0 && self.may_be_rounded();
        let exact = self.at_most(budget);
        let allowed = self.at_most(budget * (1.0 + f64::from(is_rounded) * PRECISION));
        let doubtful = allowed.max(exact + raised);
        if doubtful == exact
            || exact >= self.total_units()
            || self.has_load_between(exact + 1, doubtful) == Some(false)
        {
            return (self, allowed);
        }
        self.units = down;
        (self, exact)
    }

    /// The index of a value that rounding has moved by more than a part in a million, if there is
    /// one.
    pub(crate) fn first_distorted(&self, values: &[f64]) -> Option<usize> {
        (0..values.len()).find(|&at| (self.get(at) - values[at]).abs() > 1e-6 * values[at])
    }

    fn at_most(&self, limit: f64) -> Units {
        self.scale.floor(limit).min(MAX_TOTAL as Units)
    }

    /// Whether some demands add up to a load from `least` to `most`. None if there are too many
    /// loads to tell.
    fn has_load_between(&self, least: Units, most: Units) -> Option<bool> {
        let mut loads = BTreeSet::from([0]);
        let mut useless = BTreeSet::new();
        for &demand in &self.units {
            if useless.contains(&demand) {
                continue;
            }
            let known = loads.len();
            let sums = loads.iter().map(|load| load + demand);
            let larger: Vec<Units> = sums.take_while(|&load| load <= most).collect();
            loads.extend(larger);
            if loads.last().is_some_and(|&load| load >= least) {
                return Some(true);
            }
            if loads.len() > MAX_LOADS {
                return None;
            }
            if loads.len() == known {
                useless.insert(demand);
            }
        }
        Some(false)
    }

    /// The greatest common divisor of the units, or 1 if all are zero. Every objective is a
    /// multiple of it.
    pub(crate) fn divisor(&self) -> Units {
        let units = self.units.iter().copied();
        units.fold(0, greatest_common_divisor).max(1)
    }
}

fn greatest_common_divisor(mut a: Units, mut b: Units) -> Units {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The fewest decimal places that hold every value, up to `most` and to what the total leaves room
/// for.
fn decimals_for(values: &[f64], total: f64, most: u32) -> u32 {
    let has_room_for = |decimals| total * Scale { decimals }.factor() <= MAX_TOTAL;
    let mut decimals = 0;
    while decimals < most
        && has_room_for(decimals + 1)
        && !are_whole(values, decimals, BINARY_ERROR)
    {
        decimals += 1;
    }
    decimals
}

/// Whether rounding to `decimals` places moves no value by more than `share` of it.
fn are_whole(values: &[f64], decimals: u32, share: f64) -> bool {
    let factor = Scale { decimals }.factor();
    let mut scaled = values.iter().map(|value| value * factor);
    scaled.all(|value| (value - value.round()).abs() <= value * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_become_exact_units() {
        let demands = Demands::new(&[0.1, 0.2, 1.15]).unwrap();
        assert_eq!(demands.units(), [10, 20, 115]);
        assert_eq!(demands.total(), 1.45);
        assert_eq!(
            (
                demands.scale.floor(0.29),
                demands.scale.ceil(0.07),
                demands.divisor()
            ),
            (29, 7, 5)
        );
    }

    #[test]
    fn endless_decimals_are_cut_at_nine_places_unless_a_demand_is_small() {
        assert_eq!(
            Demands::new(&[10.0 / 3.0]).unwrap().units(),
            [3_333_333_333]
        );
        assert_eq!(
            Demands::new(&[1.0 / 6.0]).unwrap().units(),
            [166_666_666_666_667]
        );
        assert_eq!(Demands::new(&[1e-30, 5e-30]).unwrap().units(), [1, 5]);
        assert_eq!(
            Demands::new(&[1e9, 1e-12, 0.0]).unwrap().units()[1..],
            [1, 0]
        );
    }

    #[test]
    fn a_capacity_gets_an_allowance_only_where_a_load_needs_it() {
        let fitting = |values: &[f64], capacity| Demands::new(values).unwrap().fitting(capacity);
        assert_eq!(fitting(&[1666.666667; 4], 5000.0), 5_000_000_005);
        assert_eq!(fitting(&[1666.666667; 4], 4000.0), 4_000_000_000);
        assert_eq!(
            fitting(
                &[0.36363636364, 0.36363636364, 0.27272727273],
                0.63636363636
            ),
            636_363_637
        );
        assert_eq!(fitting(&[1e9 + 1.0, 7.0], 1e9), 1_000_000_000);
    }

    #[test]
    fn a_budget_is_kept_to_the_cent() {
        let limit =
            |costs: &[f64], budget| Demands::new(costs).unwrap().under_budget(costs, budget).1;
        assert_eq!(limit(&[2e9 + 0.01, 5e8], 2.5e9), 250_000_000_000);
        assert_eq!(limit(&[0.1, 0.2], 0.3), 3);
        assert_eq!(
            limit(&[6e11 + 0.5, 4e11 + 500.25], 1e12),
            100_000_000_000_000
        );
    }

    #[test]
    fn costs_with_endless_decimals_fit_the_budget_that_they_add_up_to() {
        let thirds = [20.0 / 3.0; 3];
        let (costs, limit) = Demands::new(&thirds).unwrap().under_budget(&thirds, 20.0);
        assert_eq!(
            (costs.total_units(), limit),
            (19_999_999_998, 20_000_000_000)
        );
    }

    #[test]
    fn bad_demands_are_refused() {
        for bad in [-1.0, f64::NAN, f64::INFINITY, 1e300] {
            assert!(Demands::new(&[1.0, bad]).is_err(), "{bad}");
        }
    }
}
