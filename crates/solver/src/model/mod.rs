//! Problems and solutions: the data that every algorithm works on.

mod answer;
pub(crate) mod coverage;
pub(crate) mod covering;
mod decimal;
pub(crate) mod demands;
pub(crate) mod index;
pub(crate) mod problem;
pub(crate) mod queue;
pub(crate) mod solution;
pub(crate) mod territory;
mod unneeded;
