//! The `coverlab` binary, used as its users use it. The topics share one test binary, since each link is slow.

mod caching;
mod catalog;
mod control;
mod disks;
mod exports;
mod failures;
mod faults;
mod grids;
mod limits;
mod manual;
mod mistakes;
mod old_store;
mod outside;
mod released_library;
mod resuming;
mod sandbox;
mod signals;
mod slurm;
mod solving;
mod staleness;
mod timing;
mod upgrades;
mod upkeep;
