//! Lagrangian bounds: one subgradient descent, and the branch and bound for covering that is built
//! on it.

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
