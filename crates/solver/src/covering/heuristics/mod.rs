//! TODO

mod annealing;
mod assignment;
mod greedy;
mod refill;
mod relocation;
mod row_weighting;

pub(crate) use annealing::{Annealing, Restarts};
pub(crate) use assignment::Assignment;
pub(crate) use greedy::{greedy, greedy_from, trimmed};
pub(crate) use refill::{
    CoolingCycles, Ejections, Fill, Layout, Move, Refill, RefillParams, Refiller, pick_slot,
    pick_target,
};
pub(crate) use relocation::Relocation;
pub(crate) use row_weighting::RowWeighting;
