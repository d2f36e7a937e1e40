//! The problem that every part of `tandem` works on.

use serde::{Deserialize, Serialize};

use super::CoverMatrix;
use crate::model::{Covering, Units};

/// The share of the budget for each pick that a pick is taken to be worth.
const COST_OF_A_PLACE: f64 = 0.1;

/// Choose `p` sets of a family, so that the most weight is served.
#[derive(Clone, Copy)]
pub(crate) struct MaxCover<'a> {
    pub(crate) matrix: &'a CoverMatrix,
    /// At most the number of sets, and with those that are `open`. Under a budget, fewer may be
    /// chosen.
    pub(crate) p: usize,
    /// The sets that must be chosen, in ascending order. They cost nothing.
    pub(crate) open: &'a [u32],
    /// The most that a set serves. Rows may be divided between sets.
    pub(crate) capacity: Option<Capacities<'a>>,
    pub(crate) budget: Option<Budget<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Capacities<'a> {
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
pub(crate) struct SiteLimits {
    #[serde(rename = "picks")]
    pub(crate) p: usize,
    pub(crate) budget: Option<Units>,
}

impl Capacities<'_> {
    #[inline]
    pub(crate) fn of(self, column: u32) -> Units {
        match self {
            Self::Same(capacity) => capacity,
            Self::Each(capacities) => capacities[column as usize],
        }
    }
}

impl SiteLimits {
    pub(crate) fn of(p: usize) -> Self {
        let budget = None;
        Self { p, budget }
    }

    pub(crate) fn in_problem(problem: &Covering) -> Self {
        Self {
            p: problem.facilities,
            budget: problem.attributes.budget,
        }
    }

    /// The same, with no more picks than there are `columns` or than the budget pays for.
    pub(crate) fn fitted(self, columns: usize, costs: Option<&[Units]>) -> Self {
        let mut p = self.p.min(columns);
        if let Some((costs, mut left)) = costs.zip(self.budget) {
            let mut costs = costs.to_vec();
            costs.sort_unstable();
            let is_paid = |cost: &Units| {
                left -= cost;
                left >= 0
            };
            p = p.min(costs.into_iter().take_while(is_paid).count());
        }
        Self { p, ..self }
    }
}

impl<'a> MaxCover<'a> {
    pub(crate) fn uncapacitated(matrix: &'a CoverMatrix, p: usize) -> Self {
        Self {
            matrix,
            p,
            open: &[],
            capacity: None,
            budget: None,
        }
    }

    /// Any sets of a family, within limits that are [fitted](Limits::fitted) to it.
    pub(crate) fn within(
        matrix: &'a CoverMatrix,
        costs: Option<&'a [Units]>,
        limits: SiteLimits,
    ) -> Self {
        let budget = costs.zip(limits.budget);
        Self {
            budget: budget.map(|(costs, limit)| Budget { costs, limit }),
            ..Self::uncapacitated(matrix, limits.p)
        }
    }

    #[inline]
    pub(crate) fn capacity_of(&self, column: u32) -> Units {
        self.capacity
            .map_or(Units::MAX, |capacity| capacity.of(column))
    }

    /// 0 without a budget.
    #[inline]
    pub(crate) fn cost(&self, column: u32) -> Units {
        self.budget
            .map_or(0, |budget| budget.costs[column as usize])
    }

    /// The cost by which sets are compared. It is above 0, and has a part for the pick, which may be
    /// scarcer than money.
    #[inline]
    pub(crate) fn ranking_cost(&self, column: u32) -> f64 {
        let limit = self.budget.map_or(0, |budget| budget.limit);
        let pick = COST_OF_A_PLACE * limit as f64 / self.p.max(1) as f64;
        (self.cost(column) as f64 + pick).max(0.5)
    }

    /// What the budget has left after some sets. It is below 0 if they are too dear.
    pub(crate) fn left_after(&self, columns: &[u32]) -> Units {
        let spent: Units = columns.iter().map(|&column| self.cost(column)).sum();
        self.budget.map_or(0, |budget| budget.limit) - spent
    }

    /// Those of `columns`, in their order, that still fit when their turn comes.
    pub(crate) fn first_fit(&self, columns: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut left = self.left_after(&[]);
        let fits = |&column: &u32| {
            let fits = self.cost(column) <= left;
            left -= if fits { self.cost(column) } else { 0 };
            fits
        };
        columns.filter(fits).take(self.p).collect()
    }
}

/// Some sets, and what they serve.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) served: Units,
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
}
