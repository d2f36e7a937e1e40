//! The Lagrangian branch and bound that gives `refill` its upper bound.
//!
//! [`relaxation`] solves a [`knapsack`] for each site, [`node`] improves the multipliers by
//! subgradient steps, [`tree`] searches depth first, and [`turns`] shares the run's iterations with
//! the heuristic.

mod knapsack;
mod node;
mod relaxation;
mod tree;
mod turns;

#[cfg(test)]
pub(crate) use relaxation::KnapsackRelaxation;
#[cfg(test)]
pub(crate) use tree::DepthFirstTree;
pub(crate) use turns::RefillProof;
