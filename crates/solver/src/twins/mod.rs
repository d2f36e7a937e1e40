//! The fast paths and their plain twins, on equal work, for the benchmark. Not part of the public
//! interface.

mod allocation;
mod medoids;
mod merged;
mod scorer;

pub use crate::algorithms::papers::allocation::Rule;
pub use allocation::AllocationTwins;
pub use medoids::MedoidTwins;
pub use merged::MergedModel;
pub use scorer::ScorerTwins;
