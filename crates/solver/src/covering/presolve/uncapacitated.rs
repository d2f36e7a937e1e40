//! Presolve and postsolve of the model without capacities. Where every rule is valid, presolve
//! leaves no dominated column, no two rows with the same columns, and no row that an existing site
//! covers.
//!
//! On a capacitated problem, the presolved model is its uncapacitated relaxation. An *original*
//! column is one of the [`Incidence`].

use std::cell::OnceCell;

use super::PresolveRule;
use super::set_cover::NODE_RULES;
use crate::covering::matrix::{BitMatrix, CoverMatrix, DROPPED, Incidence, MaxCover, SiteLimits};
use crate::model::{Feature, Lists, Units};
use crate::util::{CancelCheck, sort_distinct};

/// The features that the uncapacitated relaxation drops.
const CAPACITIES: &[Feature] = &[
    Feature::SingleSource,
    Feature::Capacity,
    Feature::SiteCapacities,
];
/// With more rows or columns than this, the set covering tree gets through too few nodes to gain
/// anything.
const MAX_SIZE: usize = 2500;
/// Where every row must be covered, presolve repeats while a round leaves less than this share of
/// the rows and columns.
const SHRUNK: f64 = 0.97;

pub(crate) struct Presolved {
    pub(crate) matrix: CoverMatrix,
    /// The original number of each column.
    columns: Vec<u32>,
    /// For each original column, a column here that does as well, or [`DROPPED`].
    dominators: Vec<u32>,
    /// The opening cost of each column, if costs count.
    costs: Option<Vec<Units>>,
    /// The original columns that presolve has opened. `offset` is the weight that they cover, and
    /// `spent` is their cost.
    open: Vec<u32>,
    pub(crate) offset: Units,
    spent: Units,
    /// The columns of the existing sites, where a feature keeps them in the matrix. Only rows are
    /// reduced then.
    pub(crate) unfixed_existing: Vec<u32>,
    columns_by_row: OnceCell<Lists<u32>>,
    bit_matrix: OnceCell<BitMatrix>,
    pub(crate) work: u64,
}

impl Presolved {
    /// `costs` has the cost of each original column, if costs count. After a cancellation, no more
    /// columns are dropped.
    pub(crate) fn new(
        incidence: &Incidence,
        costs: Option<&[Units]>,
        is_cancelled: CancelCheck,
    ) -> Self {
        let all: Vec<u32> = incidence.matrix.columns().collect();
        let features = incidence.matrix.features.without(CAPACITIES);
        let (mut open, mut unfixed_existing) = (incidence.existing.clone(), Vec::new());
        if !PresolveRule::FixExistingSites.is_valid_under(&features) {
            std::mem::swap(&mut open, &mut unfixed_existing);
        }
        let merged = incidence.matrix.restricted_under(features, &all, &open);
        let mut presolved = Self {
            matrix: merged.matrix,
            dominators: all.clone(),
            columns: all,
            costs: costs.map(<[_]>::to_vec),
            open,
            unfixed_existing,
            offset: merged.covered,
            spent: 0,
            columns_by_row: OnceCell::new(),
            bit_matrix: OnceCell::new(),
            work: 0,
        };
        presolved.drop_dominated_columns(is_cancelled);
        presolved
    }

    /// The model for covering every row. This also drops implied rows and opens forced columns.
    /// Each row of the result weighs 1, and its offset is 0.
    pub(crate) fn for_all_rows(mut self, is_cancelled: CancelCheck) -> Self {
        loop {
            let size = |matrix: &CoverMatrix| (matrix.row_count() + matrix.column_count()) as f64;
            let (before, columns_by_row) = (size(&self.matrix), self.matrix.columns_by_row());
            self.work += 25 * columns_by_row.total() as u64;
            if self.may_apply(PresolveRule::DropImpliedRows) {
                self.matrix = self
                    .matrix
                    .without_implied_rows(&columns_by_row, is_cancelled);
            }
            if self.may_apply(PresolveRule::OpenForcedColumns) {
                self.open_forced_columns(&columns_by_row);
            }
            self.drop_dominated_columns(is_cancelled);
            if size(&self.matrix) >= SHRUNK * before || is_cancelled() {
                self.matrix.weights.fill(1);
                return Self { offset: 0, ..self };
            }
        }
    }

    fn may_apply(&self, rule: PresolveRule) -> bool {
        self.unfixed_existing.is_empty() && rule.is_valid_under(&self.matrix.features)
    }

    fn open_forced_columns(&mut self, columns_by_row: &Lists<u32>) {
        let rows = (0..columns_by_row.len()).map(|row| columns_by_row.get(row));
        let mut forced: Vec<u32> = rows.filter(|it| it.len() == 1).map(|it| it[0]).collect();
        sort_distinct(&mut forced);
        for &column in &forced {
            self.open.push(self.columns[column as usize]);
            self.spent += self
                .costs
                .as_ref()
                .map_or(0, |costs| costs[column as usize]);
        }
        let all: Vec<u32> = self.matrix.columns().collect();
        self.matrix = self.matrix.restricted(&all, &forced).matrix;
    }

    /// Drops the columns that have been opened, and where the rule is valid, all that are
    /// dominated.
    fn drop_dominated_columns(&mut self, is_cancelled: CancelCheck) {
        let dominators = if self.may_apply(PresolveRule::DropDominatedColumns) {
            self.matrix.dominators(self.costs.as_deref(), is_cancelled)
        } else {
            let mut is_open = vec![false; self.dominators.len()];
            for &column in &self.open {
                is_open[column as usize] = true;
            }
            let own = |(column, at): (&u32, u32)| {
                if is_open[*column as usize] {
                    DROPPED
                } else {
                    at
                }
            };
            self.columns.iter().zip(0..).map(own).collect()
        };
        let is_kept = |column: &u32| dominators[*column as usize] == *column;
        let kept: Vec<u32> = self.matrix.columns().filter(is_kept).collect();
        self.work += (200 * dominators.len() + 60 * self.matrix.spans.total()) as u64;
        self.matrix = self.matrix.restricted(&kept, &[]).matrix;
        for dominator in self
            .dominators
            .iter_mut()
            .filter(|dominator| **dominator != DROPPED)
        {
            let place = kept.binary_search(&dominators[*dominator as usize]);
            *dominator = place.map_or(DROPPED, |place| place as u32);
        }
        self.columns = kept
            .iter()
            .map(|&column| self.columns[column as usize])
            .collect();
        if let Some(costs) = &mut self.costs {
            *costs = kept.iter().map(|&column| costs[column as usize]).collect();
        }
    }

    /// The limits that are left once the columns that presolve has opened are counted. None if
    /// those columns alone pass the limits.
    pub(crate) fn left_of(&self, limits: SiteLimits) -> Option<SiteLimits> {
        let left = SiteLimits {
            p: limits.p.checked_sub(self.open.len())?,
            budget: limits.budget.map(|budget| budget - self.spent),
        };
        let is_paid = left.budget.is_none_or(|budget| budget >= 0);
        let fewest = self
            .matrix
            .rules
            .as_ref()
            .map_or(0, |it| it.fewest_existing);
        (is_paid && left.p >= fewest)
            .then(|| left.fitted(self.columns.len(), self.costs.as_deref()))
    }

    /// The maximal covering model within the limits that are [left](Self::left_of).
    pub(crate) fn model(&self, left: SiteLimits) -> MaxCover<'_> {
        MaxCover {
            open: &self.unfixed_existing,
            ..MaxCover::within(&self.matrix, self.costs.as_deref(), left)
        }
    }

    /// The columns of each row.
    pub(crate) fn columns_by_row(&self) -> &Lists<u32> {
        self.columns_by_row
            .get_or_init(|| self.matrix.columns_by_row())
    }

    /// The input of the set covering tree: the matrix with its costs, or with a cost of 1 for each
    /// column, and the most that a cover may cost within the limits that are `left`. None if the
    /// matrix is too large, if both limits bind, or if a rule that the tree applies at its nodes is
    /// invalid.
    pub(crate) fn bit_matrix(&self, left: SiteLimits) -> Option<(&BitMatrix, Units)> {
        let (count, costs) = (self.columns.len(), self.costs.as_deref());
        let by_budget = SiteLimits { p: count, ..left }.fitted(count, costs);
        let has_one_limit = costs.is_none() || left.p == by_budget.p;
        let is_small = count.max(self.matrix.row_count()) <= MAX_SIZE;
        let is_valid = NODE_RULES.iter().all(|&rule| self.may_apply(rule));
        let costs = || costs.map_or(vec![1; count], <[_]>::to_vec);
        let new = || BitMatrix::new(self.columns_by_row(), costs());
        let limit = left.budget.unwrap_or(left.p as Units);
        (has_one_limit && is_small && is_valid).then(|| (self.bit_matrix.get_or_init(new), limit))
    }

    /// The original columns of a solution: those that presolve has opened, and those that `chosen`
    /// stand for.
    pub(crate) fn postsolve(&self, chosen: &[u32]) -> Vec<u32> {
        let chosen = chosen.iter().map(|&column| self.columns[column as usize]);
        self.open.iter().copied().chain(chosen).collect()
    }

    /// Columns of the presolved model that do as well as these original `columns`.
    pub(crate) fn dominators_of(&self, columns: &[u32]) -> Vec<u32> {
        let mut dominators: Vec<u32> = columns
            .iter()
            .map(|&column| self.dominators[column as usize])
            .collect();
        dominators.retain(|&dominator| dominator != DROPPED);
        sort_distinct(&mut dominators);
        dominators
    }
}

/// A presolved model together with its limits.
pub(crate) struct UncapacitatedModel {
    pub(crate) presolved: Presolved,
    left: SiteLimits,
}

impl UncapacitatedModel {
    /// The existing sites must be within the `limits`.
    pub(crate) fn new(incidence: &Incidence, costs: Option<&[Units]>, limits: SiteLimits) -> Self {
        let presolved = Presolved::new(incidence, costs, &mut || false);
        Self {
            left: presolved.left_of(limits).unwrap_or(SiteLimits::of(0)),
            presolved,
        }
    }

    pub(crate) fn model(&self) -> MaxCover<'_> {
        self.presolved.model(self.left)
    }
}
