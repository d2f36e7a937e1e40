//! Covering location problems and their algorithms.
