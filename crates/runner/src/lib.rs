//! Experiment files to stored results.
