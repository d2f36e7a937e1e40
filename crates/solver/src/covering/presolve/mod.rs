//! Presolve: reductions of the cover matrix that keep at least one optimal solution.
//!
//! A reduction that is invalid for a model gives a false proof, and `verify` cannot see that. So
//! each [`PresolveRule`] lists the features under which it is valid, and is skipped under any
//! other.
//!
//! - [`uncapacitated`] applies the rules to the model without capacities, and maps its solutions
//!   back.
//! - [`capacitated`] holds the model with capacities, and its relaxation with split demand.
//! - [`set_cover`] applies the rules for full cover again at each node of a tree, on bit masks.

mod capacitated;
mod dominance;
mod merging;
mod set_cover;
#[cfg(test)]
pub(crate) mod tests;
mod uncapacitated;

use crate::model::Feature::*;
use crate::model::Features;
pub(crate) use capacitated::CapacitatedModel;
pub(crate) use merging::ReducedMatrix;
pub(crate) use set_cover::Submatrix;
pub(crate) use uncapacitated::{Presolved, UncapacitatedModel};

#[derive(Debug, Clone, Copy)]
pub(crate) enum PresolveRule {
    /// Rows that the same columns cover become one row, which has their total weight.
    MergeRows,
    /// The existing sites leave the matrix with the rows that they cover, whose weight is the
    /// objective offset.
    FixExistingSites,
    /// A column is dropped if another column covers all of its rows and costs no more.
    DropDominatedColumns,
    /// Where every row must be covered, a row is dropped if every column of another row covers it.
    DropImpliedRows,
    /// Where every row must be covered, a column is opened if it alone covers some row.
    OpenForcedColumns,
    /// A branch that closes a column also closes the columns that this column dominates.
    BranchOnDominance,
}

impl PresolveRule {
    pub(crate) fn is_valid_under(self, features: &Features) -> bool {
        // A radius for each site and gradual cover only change the matrix, so every rule holds
        // under them. A second column on a row is worth something under repeated cover, and a
        // column's conflicts or its being an existing site may make it better than a wider one. So
        // those three features rule out dominance between columns.
        features.are_within(match self {
            Self::MergeRows => &[
                Budget,
                ExistingSites,
                Capacity,
                SiteCapacities,
                SiteCosts,
                SiteRadii,
                GradualCover,
                RepeatedCover,
                Separation,
                Relocation,
            ],
            // A site that is too close to a fixed one has no column, and under relocation no site
            // is fixed.
            Self::FixExistingSites => &[
                Budget,
                ExistingSites,
                SiteCosts,
                SiteRadii,
                GradualCover,
                RepeatedCover,
                Separation,
                Relocation,
            ],
            Self::DropImpliedRows => &[
                Budget,
                ExistingSites,
                SiteCosts,
                SiteRadii,
                GradualCover,
                Separation,
                Relocation,
            ],
            Self::DropDominatedColumns | Self::OpenForcedColumns => {
                &[Budget, ExistingSites, SiteCosts, SiteRadii, GradualCover]
            }
            Self::BranchOnDominance => &[
                Budget,
                ExistingSites,
                SingleSource,
                Capacity,
                SiteCapacities,
                SiteCosts,
                SiteRadii,
                GradualCover,
            ],
        })
    }
}
