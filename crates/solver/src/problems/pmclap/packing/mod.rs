//! Packing customers into sites by subset sums: the moves that `refill` anneals and that `alns`
//! allocates with.

mod layout;
mod moves;
mod picks;

pub(crate) use layout::Layout;
pub(crate) use moves::{Ejections, Fill, Move, Packer};
pub(crate) use picks::{pick_neighbour, pick_slot, pick_target};
