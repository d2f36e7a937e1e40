//! Describes an experiment before any of its runs is read.
//!
//! `design` says which methods are compared with which, `factorial` finds the factors among them,
//! and `literature` holds the published results for the instances.

pub(crate) mod design;
pub(crate) mod factorial;
pub(crate) mod literature;
