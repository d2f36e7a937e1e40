//! The independent checker of solutions. It works from the distances alone, and shares no code with
//! a search, so that a fault in one cannot hide a fault in the other.
//!
//! [`covering`] checks the covering model, with a function for each feature. `aclp`, `cmclp` and
//! `pmedian` have checkers of their own, beside their models.

mod covering;
mod sweep;

pub(crate) use covering::{
    check_distinct, check_existing_sites, cover_of, nearest_distances, objective_of,
};
pub(crate) use sweep::SweepIndex;

/// A distance this far past the radius counts as within it. The searches state it for themselves.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The complaint about a solution of another problem.
pub(crate) fn wrong_form(problem: &str) -> String {
    format!("it does not have the form of a {problem} solution")
}
