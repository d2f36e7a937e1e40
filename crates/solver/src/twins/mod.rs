//! The fast paths and their plain twins, on equal work, for the benchmark. Not part of the public
//! interface.

mod allocation;
mod medoids;
mod merged;
mod scorer;

pub use allocation::{AllocationTwins, Rule};
pub use medoids::MedoidTwins;
pub use merged::MergedModel;
pub use scorer::ScorerTwins;
