//! Whole rows under a capacity: how to give them out, and a tree that proves how well that can go.

pub(super) mod assignment;
mod descent;
mod districts;
mod packs;
mod pricing;
pub(super) mod relocation;
pub(super) mod tree;
