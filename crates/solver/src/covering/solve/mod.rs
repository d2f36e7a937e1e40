//! The solvers, which put presolve, bounds and heuristics together.
//!
//! - [`uncapacitated`] solves `mclp`.
//! - [`capacitated`] solves `pmclap`.
//! - [`parametric`] solves `lscp` and `pcenter`, as a series of maximal covering subproblems.
//! - [`site_packing`] first makes sure that `p` sites can keep a separation.

pub(crate) mod capacitated;
mod maximal;
pub(crate) mod parametric;
mod site_packing;
pub(crate) mod uncapacitated;

pub(crate) use maximal::MaximalCovering;
pub(crate) use site_packing::site_columns;
