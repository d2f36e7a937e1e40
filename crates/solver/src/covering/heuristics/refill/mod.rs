//! Local search for single-source demand under one common capacity.
//!
//! A move relocates a site or keeps it, and chooses its customers afresh by a subset sum. The
//! `refill` algorithm anneals these moves, and `alns` uses them to assign customers.

mod annealing;
mod cooling;
mod layout;
mod moves;
mod params;
mod picks;

pub(crate) use annealing::Refill;
pub(crate) use cooling::CoolingCycles;
pub(crate) use layout::Layout;
pub(crate) use moves::{Ejections, Fill, Move, Refiller};
pub(crate) use params::RefillParams;
pub(crate) use picks::{pick_slot, pick_target};
