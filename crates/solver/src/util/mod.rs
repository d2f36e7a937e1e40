//! Small general methods, which know nothing of locations or of a run.
//!
//! Some methods, here and in the solvers, count their *work*: an estimate of their time in
//! nanoseconds that is the same on every machine. A search shares out its effort by work, so a
//! change to a count changes seeded runs.

mod annealing;
pub(crate) mod bits;
mod rng;
mod sort;
mod subgradient;
mod subset_sum;

pub(crate) use annealing::{Temperature, cooling};
pub use rng::Rng;
pub(crate) use sort::{sort_by_float, sort_by_integer, sort_distinct};
pub(crate) use subgradient::{Dual, Multiplier, PolyakDescent, StepRule, minimise};
pub(crate) use subset_sum::{SubsetSum, sorted_sums};

/// Says whether long work should stop. Once it says so, it must go on saying so.
pub(crate) type CancelCheck<'a> = &'a mut dyn FnMut() -> bool;
