//! Methods that several problems use. They work on the model, and know nothing of a run.
//!
//! Some count their *work*: a measure of time, in about nanoseconds, that is the same on every
//! machine. A search shares out its effort by it, so a change to a count changes seeded runs.

pub(crate) mod annealing;
pub(crate) mod bits;
pub(crate) mod checks;
pub(crate) mod crossover;
pub(crate) mod family;
pub(crate) mod grouping;
pub(crate) mod knapsack;
pub(crate) mod ladder;
pub(crate) mod lagrangian;
pub(crate) mod linear;
pub(crate) mod locality;
pub(crate) mod prepared;
pub(crate) mod rng;
pub(crate) mod set_cover;
pub(crate) mod subset_sum;
pub(crate) mod tandem;
pub(crate) mod verify;
