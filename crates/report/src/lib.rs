//! Stored results to tables and plots.
