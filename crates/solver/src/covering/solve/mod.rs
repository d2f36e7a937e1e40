//! The solvers, which put presolve, bounds and heuristics together.
//!
//! - [`uncapacitated`] solves `mclp`.
//! - [`capacitated`] solves `pmclap`.
//! - [`parametric`] solves `lscp` and `pcenter`, as a series of maximal covering subproblems.

pub(crate) mod capacitated;
mod maximal;
pub(crate) mod parametric;
pub(crate) mod uncapacitated;

pub(crate) use maximal::MaximalCovering;
