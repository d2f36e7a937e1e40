//! Bounds where rows may be divided, which is exact without a capacity, and the tree on them.

pub(super) mod certificate;
mod epoch;
pub(super) mod frontier;
pub(super) mod rate;
pub(super) mod relaxation;
pub(super) mod root;
mod saturation;
pub(super) mod tree;
