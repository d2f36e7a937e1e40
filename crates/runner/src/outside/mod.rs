//! Users' own solvers: programs that read a job on standard input and print solutions, a JSON
//! object a line.
//!
//! `job` runs one job. Its `supervisor` follows the solver's `process`, times it by the `meter`,
//! and passes each `line` to the `listener`. A custom problem's solutions go through its `verifier`
//! first.

mod checkpoint;
mod job;
mod line;
mod listener;
mod meter;
pub(crate) mod params;
mod process;
pub(crate) mod request;
mod supervisor;
mod usage;
pub(crate) mod verifier;
mod watchdog;

use coverlab_solver::ProblemKind;

pub(crate) use self::checkpoint::Checkpoint;
pub(crate) use self::job::{Job, Shared};
pub(crate) use self::listener::objectives_agree;
pub(crate) use self::watchdog::pause_during;

/// What stands for the algorithm's name in a job.
pub(crate) const ALGORITHM: &str = "command";
/// The version of the protocol.
const PROTOCOL: u32 = 1;

/// The revision of an outside solver's jobs. It rises when a solver's input changes in a way that
/// can change its result. At revision 1, a `pcenter` came with the radius of a greedy solution.
pub(crate) fn revision(kind: ProblemKind) -> u32 {
    if kind == ProblemKind::Pcenter { 2 } else { 1 }
}
