//! What must hold across the problems and their algorithms.

mod capacitated_bounds;
mod every_algorithm;
mod features;
mod fingerprints;
mod milp;
mod minimising;
mod questions;
