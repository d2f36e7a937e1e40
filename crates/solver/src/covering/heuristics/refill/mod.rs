//! Packing customers into sites by subset sums: the moves that `refill` anneals and that `alns`
//! allocates with.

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
