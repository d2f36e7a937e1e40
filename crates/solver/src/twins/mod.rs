//! The fast paths and their plain twins, on equal work, for the benchmark. Not part of the public interface.

mod allocation;

pub use allocation::{AllocationTwins, Rule};
