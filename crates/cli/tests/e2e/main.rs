//! The `coverlab` binary, used as its users use it. The topics share one test binary, since each
//! link is slow.

mod advice;
mod answers;
mod archives;
mod caching;
mod catalog;
mod control;
mod cover_kinds;
mod curves;
mod custom;
mod damaged_files;
mod disks;
mod exports;
mod failures;
mod faults;
mod generated;
mod gis;
mod given_back;
mod grids;
mod groups;
mod input_cases;
mod limits;
mod losses;
mod manual;
mod maps;
mod medians;
mod minimising;
mod mistakes;
mod old_store;
mod options;
mod outside;
mod outside_checkpoints;
mod papers;
mod plans;
// No line of it may change, not even in its layout.
#[rustfmt::skip]
mod released_library;
mod proofs;
mod questions;
mod report_cases;
mod resuming;
mod sandbox;
mod signals;
mod slurm;
mod solving;
mod staleness;
mod streets;
mod ties;
mod timing;
mod tuning;
mod tuning_on_slurm;
mod upgrades;
mod upkeep;
mod versions;
