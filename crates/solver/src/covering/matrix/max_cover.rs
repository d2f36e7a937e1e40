//! The maximal covering model on a cover matrix, which every relaxation, tree and heuristic of the
//! covering solver works on.

use serde::{Deserialize, Serialize};

use super::{CoverMatrix, SiteRules};
use crate::model::{Covering, Units};

/// Under a budget, using up one of the `p` columns counts as this share of `budget / p`.
const COUNT_COST_SHARE: f64 = 0.1;

/// Open `p` columns so that the most weight is served.
#[derive(Clone, Copy)]
pub(crate) struct MaxCover<'a> {
    pub(crate) matrix: &'a CoverMatrix,
    /// The number of columns to open, the `open` ones included. It is at most the number of
    /// columns. Some models [may open fewer](Self::may_open_fewer).
    pub(crate) p: usize,
    /// The columns of the existing sites, in ascending order. Every solution opens them, and they
    /// cost nothing.
    pub(crate) open: &'a [u32],
    /// The most weight that a column serves. Whether a row may be split between columns depends on
    /// the method that reads the model.
    pub(crate) capacity: Option<Capacities<'a>>,
    pub(crate) budget: Option<Budget<'a>>,
    /// Where the matrix only bounds the objective from above, the true objective.
    pub(crate) true_score: Option<TrueScore<'a>>,
}

/// The objective of some open columns, or None if they are no solution. One more open column must
/// never make it worse.
pub(crate) type TrueScore<'a> = &'a dyn Fn(&[u32]) -> Option<Units>;

#[derive(Clone, Copy)]
pub(crate) enum Capacities<'a> {
    Same(Units),
    Each(&'a [Units]),
}

#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    /// The opening cost of each column.
    pub(crate) costs: &'a [Units],
    pub(crate) limit: Units,
}

/// The most columns to open, and the most that they may cost.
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
        Self { p, budget: None }
    }

    pub(crate) fn in_problem(problem: &Covering) -> Self {
        let (p, budget) = (problem.facilities, problem.attributes.budget);
        Self { p, budget }
    }

    /// These limits, with `p` no larger than the number of `columns` or than the budget pays for.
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
            true_score: None,
        }
    }

    /// The model with no capacity. The limits must be [fitted](SiteLimits::fitted) to the matrix.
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
        self.capacity.map_or(Units::MAX, |it| it.of(column))
    }

    /// The opening cost of a column, or 0 if there is no budget.
    #[inline]
    pub(crate) fn cost(&self, column: u32) -> Units {
        self.budget.map_or(0, |it| it.costs[column as usize])
    }

    /// The cost by which heuristics compare columns. It is above 0, and includes a charge for using
    /// up one of the `p` columns, which may be scarcer than the budget.
    #[inline]
    pub(crate) fn ranking_cost(&self, column: u32) -> f64 {
        let limit = self.budget.map_or(0, |budget| budget.limit);
        let count_cost = COUNT_COST_SHARE * limit as f64 / self.p.max(1) as f64;
        (self.cost(column) as f64 + count_cost).max(0.5)
    }

    /// The budget that is left after opening `columns`. It is below 0 if they cost too much.
    pub(crate) fn left_after(&self, columns: &[u32]) -> Units {
        let spent: Units = columns.iter().map(|&column| self.cost(column)).sum();
        self.budget.map_or(0, |budget| budget.limit) - spent
    }

    #[inline]
    pub(crate) fn rules(&self) -> Option<&'a SiteRules> {
        self.matrix.rules.as_deref()
    }

    pub(crate) fn has_conflicts(&self) -> bool {
        self.rules().is_some_and(SiteRules::has_conflicts)
    }

    /// Whether a best solution may have fewer than `p` columns.
    #[inline]
    pub(crate) fn may_open_fewer(&self) -> bool {
        self.budget.is_some() || self.rules().is_some_and(|it| !it.is_exact)
    }

    /// Whether the site rules demand exactly `p` columns.
    pub(crate) fn is_exact(&self) -> bool {
        self.rules().is_some_and(|it| it.is_exact)
    }

    /// Whether some distinct columns keep the site rules. They must be within `p` and the budget.
    pub(crate) fn allows(&self, columns: &[u32]) -> bool {
        self.rules().is_none_or(|rules| {
            (columns.len() == self.p || !rules.is_exact)
                && rules.count_existing(columns.iter().copied()) >= rules.fewest_existing
                && !rules.any_conflict(columns)
        })
    }

    /// The objective of some columns without a capacity, or None if they are no solution. They must
    /// be within `p` and the budget.
    pub(crate) fn score(&self, columns: &[u32]) -> Option<Units> {
        match self.true_score {
            _ if !self.allows(columns) => None,
            Some(score) => score(columns),
            None => Some(self.matrix.covered(columns.iter().copied())),
        }
    }

    /// Applies the site rules at a node of a tree: drops the `free` columns that cannot join the
    /// `open` ones. False if the node has no solution. `column_of` names an entry's column.
    pub(crate) fn narrow<T>(
        &self,
        open: &[u32],
        free: &mut Vec<T>,
        column_of: fn(&T) -> u32,
    ) -> bool {
        let Some(rules) = self.rules() else {
            return true;
        };
        let mut is_blocked = vec![false; self.matrix.column_count()];
        for span in open.iter().flat_map(|&it| rules.conflict_spans(it)) {
            is_blocked[span.rows()].fill(true);
        }
        let missing =
            (rules.fewest_existing).saturating_sub(rules.count_existing(open.iter().copied()));
        if open.len() + missing > self.p || open.iter().any(|&it| is_blocked[it as usize]) {
            return false;
        }
        let room = self.p - open.len();
        free.retain(|entry| {
            let column = column_of(entry);
            !is_blocked[column as usize] && (room > missing || rules.is_existing(column))
        });
        rules.count_existing(free.iter().map(column_of)) >= missing
            && (free.len() >= room || !rules.is_exact)
    }
}

/// The open columns of a solution, and the weight that they serve.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) served: Units,
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
}
