//! The problem that every part of `tandem` works on.

use serde::{Deserialize, Serialize};

use crate::model::{Covering, Units};
use crate::toolbox::family::Family;

/// The share of the budget for each pick that a pick is taken to be worth.
const PICK_PRICE: f64 = 0.1;

/// Choose `picks` sets of a family, so that the most weight is served.
#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) family: &'a Family,
    /// At most the number of sets, and with those that are `open`. Under a budget, fewer may be
    /// chosen.
    pub(crate) picks: usize,
    /// The sets that must be chosen, in ascending order. They cost nothing.
    pub(crate) open: &'a [u32],
    /// The most that a set serves. Rows may be divided between sets.
    pub(crate) capacity: Option<Capacity<'a>>,
    pub(crate) budget: Option<Budget<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Capacity<'a> {
    Same(Units),
    Each(&'a [Units]),
}

#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    /// That of each set.
    pub(crate) costs: &'a [Units],
    pub(crate) limit: Units,
}

/// The most sets to choose, and the most that they may cost.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) picks: usize,
    pub(crate) budget: Option<Units>,
}

impl Capacity<'_> {
    #[inline]
    pub(crate) fn of(self, set: u32) -> Units {
        match self {
            Self::Same(capacity) => capacity,
            Self::Each(capacities) => capacities[set as usize],
        }
    }
}

impl Limits {
    pub(crate) fn of(picks: usize) -> Self {
        let budget = None;
        Self { picks, budget }
    }

    pub(crate) fn in_problem(problem: &Covering) -> Self {
        Self {
            picks: problem.facilities,
            budget: problem.terms.budget,
        }
    }

    /// The same, with no more picks than there are `sets` or than the budget pays for.
    pub(crate) fn fitted(self, sets: usize, costs: Option<&[Units]>) -> Self {
        let mut picks = self.picks.min(sets);
        if let Some((costs, mut left)) = costs.zip(self.budget) {
            let mut costs = costs.to_vec();
            costs.sort_unstable();
            let is_paid = |cost: &Units| {
                left -= cost;
                left >= 0
            };
            picks = picks.min(costs.into_iter().take_while(is_paid).count());
        }
        Self { picks, ..self }
    }
}

impl<'a> Choice<'a> {
    pub(crate) fn uncapacitated(family: &'a Family, picks: usize) -> Self {
        Self {
            family,
            picks,
            open: &[],
            capacity: None,
            budget: None,
        }
    }

    /// Any sets of a family, within limits that are [fitted](Limits::fitted) to it.
    pub(crate) fn within(family: &'a Family, costs: Option<&'a [Units]>, limits: Limits) -> Self {
        let budget = costs.zip(limits.budget);
        Self {
            budget: budget.map(|(costs, limit)| Budget { costs, limit }),
            ..Self::uncapacitated(family, limits.picks)
        }
    }

    #[inline]
    pub(crate) fn room(&self, set: u32) -> Units {
        self.capacity
            .map_or(Units::MAX, |capacity| capacity.of(set))
    }

    /// 0 without a budget.
    #[inline]
    pub(crate) fn cost(&self, set: u32) -> Units {
        self.budget.map_or(0, |budget| budget.costs[set as usize])
    }

    /// The cost by which sets are compared. It is above 0, and has a part for the pick, which may be
    /// scarcer than money.
    #[inline]
    pub(crate) fn price(&self, set: u32) -> f64 {
        let limit = self.budget.map_or(0, |budget| budget.limit);
        let pick = PICK_PRICE * limit as f64 / self.picks.max(1) as f64;
        (self.cost(set) as f64 + pick).max(0.5)
    }

    /// What the budget has left after some sets. It is below 0 if they are too dear.
    pub(crate) fn left_after(&self, sets: &[u32]) -> Units {
        let spent: Units = sets.iter().map(|&set| self.cost(set)).sum();
        self.budget.map_or(0, |budget| budget.limit) - spent
    }

    /// Whether a solution is still one, and no worse, with `wide` in place of `narrow`.
    pub(crate) fn can_replace(&self, wide: u32, narrow: u32) -> bool {
        self.cost(wide) <= self.cost(narrow)
            && self.room(wide) >= self.room(narrow)
            && self.family.contains(wide, narrow)
    }

    /// Those of `sets`, in their order, that still fit when their turn comes.
    pub(crate) fn first_fit(&self, sets: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut left = self.left_after(&[]);
        let fits = |&set: &u32| {
            let fits = self.cost(set) <= left;
            left -= if fits { self.cost(set) } else { 0 };
            fits
        };
        sets.filter(fits).take(self.picks).collect()
    }
}
