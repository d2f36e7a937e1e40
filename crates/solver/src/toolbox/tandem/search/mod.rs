//! Annealing over choices of sets, scored by what they cover or by a flow.

mod core;
mod cover;
pub(super) mod episodes;
mod flow;
pub(super) mod guide;
mod limits;
mod network;
pub(super) mod rounds;
#[cfg(test)]
mod tests;
pub(super) mod weighting;
