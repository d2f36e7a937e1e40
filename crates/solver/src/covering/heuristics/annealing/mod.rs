//! Annealing over choices of sets, scored by what they cover or by a flow.

mod core;
mod core_selection;
mod cover_scorer;
mod flow_network;
mod flow_scorer;
mod penalties;
mod restarts;
mod rounds;
#[cfg(test)]
mod tests;

pub(crate) use restarts::Restarts;
pub(crate) use rounds::Annealing;
