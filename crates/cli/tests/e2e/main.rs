//! The `coverlab` binary, used as its users use it. The topics share one test binary, since each link is slow.

mod caching;
mod catalog;
mod exports;
mod faults;
mod manual;
mod mistakes;
mod old_store;
mod outside;
mod released_library;
mod resuming;
mod sandbox;
mod slurm;
mod solving;
mod upkeep;
