//! A map whose sets have capacities: with a row for each customer, and with those rows merged that
//! the same sets hold, which is enough where they may be divided.

use std::cell::OnceCell;

use super::ReducedMatrix;
use crate::covering::matrix::{Capacities, Incidence, MaxCover, SiteLimits};
use crate::model::{Covering, Feature, Lists, Units};

/// With more pairs in range than this, a tree gets through too few nodes to gain anything.
const MAX_TREE_PAIRS: usize = 80_000;

/// Amounts of demand are in multiples of the divisor.
pub(crate) struct CapacitatedModel {
    pub(crate) incidence: Incidence,
    /// That of all sets, or else that of each.
    common: Units,
    capacities: Option<Vec<Units>>,
    /// That of each set, if they matter.
    pub(crate) costs: Option<Vec<Units>>,
    merged: OnceCell<ReducedMatrix>,
    columns_by_row: OnceCell<Lists<u32>>,
}

impl CapacitatedModel {
    /// `costs` has those of the sites, if they matter. Without a capacity, every set has room for
    /// all.
    pub(crate) fn new(problem: &Covering, incidence: Incidence, costs: Option<&[Units]>) -> Self {
        let common = problem.effective_capacity() / incidence.divisor;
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

    /// Whether no set has more weight than room.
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

    /// The problem with a row for each customer, within limits that are [fitted](Self::fitted).
    pub(crate) fn single_source(&self, limits: SiteLimits) -> MaxCover<'_> {
        MaxCover {
            open: &self.incidence.existing,
            capacity: Some(self.capacity()),
            ..MaxCover::within(&self.incidence.matrix, self.costs.as_deref(), limits)
        }
    }

    /// The problem in which customers may be divided, and so merged. It has the same sets.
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

    /// The sets of each customer's row.
    pub(crate) fn columns_by_row(&self) -> &Lists<u32> {
        self.columns_by_row
            .get_or_init(|| self.incidence.matrix.columns_by_row())
    }
}
