//! The problems that have models of their own, [`aclp`], [`cmclp`] and [`pmedian`], each with its
//! checker, bounds and algorithms. None uses another. The four covering problems share the solver
//! in [`crate::covering`]. [`custom`] stands for the problems that users define.

pub(crate) mod aclp;
pub(crate) mod cmclp;
pub(crate) mod custom;
pub(crate) mod pmedian;
