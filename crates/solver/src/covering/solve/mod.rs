//! TODO

pub(crate) mod capacitated;
mod maximal;
pub(crate) mod parametric;
pub(crate) mod uncapacitated;

pub(crate) use maximal::MaximalCovering;
