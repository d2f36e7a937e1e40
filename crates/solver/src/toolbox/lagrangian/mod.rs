//! Lagrangian bounds: one subgradient descent, and the branch and bound for covering that is built
//! on it.

mod descent;
mod node;
mod relaxation;
mod tree;

pub(crate) use descent::{Dual, minimise};
pub(crate) use relaxation::Relaxation;
pub(crate) use tree::Tree;
#[cfg(test)]
pub(crate) use tree::tree_bound;
