//! Simulated annealing over the open columns of a maximal covering model.
//!
//! [`Restarts`] picks a core of promising columns from the root relaxation, and `rounds` anneals on
//! that core by swapping one column at a time. A move is scored by the covered weight
//! (`cover_scorer`) or, under capacities, by a maximum flow with split demand (`flow_scorer`).
//! Where a separation crowds the columns, `ejection` moves several at once.
//! `penalties` adds a budget, the site rules or a penalty for uncovered rows, to either score.

mod core;
mod core_selection;
mod cover_scorer;
mod ejection;
mod flow_network;
mod flow_scorer;
mod move_scorer;
mod penalties;
mod restarts;
mod rounds;
#[cfg(test)]
mod tests;

pub(crate) use restarts::Restarts;
pub(crate) use rounds::Annealing;
