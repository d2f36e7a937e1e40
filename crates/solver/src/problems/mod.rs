//! The two problems that have models of their own, [`aclp`] and [`cmclp`], each with its checker,
//! bounds and algorithms. Neither uses the other. The four covering problems share the solver in
//! [`crate::covering`]. [`custom`] stands for the problems that users define.

pub(crate) mod aclp;
pub(crate) mod cmclp;
pub(crate) mod custom;
