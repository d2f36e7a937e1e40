//! The capacitated model in its two forms. With single-source demand, it has a row for each
//! customer. In its relaxation with split demand, the customers that the same sites cover are
//! merged into one row. Both forms have a column for each site.

use std::cell::OnceCell;

use super::ReducedMatrix;
use crate::covering::matrix::{Capacities, Incidence, MaxCover, SiteLimits};
use crate::model::{Covering, Feature, Lists, Units};

/// With more pairs in range than this, the single-source tree gets through too few nodes to gain
/// anything.
const MAX_TREE_PAIRS: usize = 80_000;

/// Weights and capacities are in multiples of the demands' divisor.
pub(crate) struct CapacitatedModel {
    pub(crate) incidence: Incidence,
    /// The capacity of every column, unless `capacities` has one for each.
    common: Units,
    capacities: Option<Vec<Units>>,
    /// The opening cost of each column, if a budget or the objective counts costs.
    pub(crate) costs: Option<Vec<Units>>,
    merged: OnceCell<ReducedMatrix>,
    columns_by_row: OnceCell<Lists<u32>>,
}

impl CapacitatedModel {
    /// `costs` has the opening cost of each site, if costs count. In a problem without a capacity,
    /// every column can hold all the demand.
    pub(crate) fn new(problem: &Covering, incidence: Incidence, costs: Option<&[Units]>) -> Self {
        let common = match problem.capacity {
            None if !problem.cover_scale().is_all_or_nothing() => incidence.matrix.total_weight(),
            _ => problem.effective_capacity() / incidence.divisor,
        };
        let of_columns = |capacities: &Vec<Units>| {
            let in_multiples = |capacity: Units| (capacity / incidence.divisor).min(common);
            let capacities = incidence.by_column(capacities).into_iter();
            capacities.map(in_multiples).collect()
        };
        Self {
            common,
            capacities: problem.attributes.capacities.as_ref().map(of_columns),
            costs: costs.map(|costs| incidence.by_column(costs)),
            incidence,
            merged: OnceCell::new(),
            columns_by_row: OnceCell::new(),
        }
    }

    fn capacity(&self) -> Capacities<'_> {
        match &self.capacities {
            Some(capacities) => Capacities::Each(capacities),
            None => Capacities::Same(self.common),
        }
    }

    /// Whether every column has the capacity for all the weight that it covers.
    pub(crate) fn capacity_never_binds(&self) -> bool {
        let mut weights = self.incidence.matrix.column_weights().into_iter().zip(0..);
        weights.all(|(weight, column)| weight <= self.capacity().of(column))
    }

    pub(crate) fn can_branch(&self) -> bool {
        self.incidence.matrix.pair_count() <= MAX_TREE_PAIRS
    }

    pub(crate) fn fitted(&self, limits: SiteLimits) -> SiteLimits {
        limits.fitted(self.incidence.sites.len(), self.costs.as_deref())
    }

    /// The model with a row for each customer. The limits must be [fitted](Self::fitted).
    pub(crate) fn single_source(&self, limits: SiteLimits) -> MaxCover<'_> {
        MaxCover {
            open: &self.incidence.existing,
            capacity: Some(self.capacity()),
            ..MaxCover::within(&self.incidence.matrix, self.costs.as_deref(), limits)
        }
    }

    /// The relaxation in which a row may be split between columns.
    pub(crate) fn split(&self, limits: SiteLimits) -> MaxCover<'_> {
        MaxCover {
            matrix: &self.merged().matrix,
            ..self.single_source(limits)
        }
    }

    /// The matrix of the relaxation with split demand, with the merged row of each customer.
    pub(crate) fn merged(&self) -> &ReducedMatrix {
        let matrix = &self.incidence.matrix;
        self.merged.get_or_init(|| {
            let features = matrix.features.without(&[Feature::SingleSource]);
            matrix.restricted_under(features, &Vec::from_iter(matrix.columns()), &[])
        })
    }

    /// The columns of each customer's row.
    pub(crate) fn columns_by_row(&self) -> &Lists<u32> {
        self.columns_by_row
            .get_or_init(|| self.incidence.matrix.columns_by_row())
    }
}
