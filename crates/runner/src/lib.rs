//! Experiment files to jobs to stored results, on this machine or on a Slurm cluster.
//!
//! An `experiment` file expands to a [`Plan`], whose jobs are keyed by their content. The [`Store`] alone says which
//! are done; `run` and `slurm` do the others.

mod cautions;
mod check;
mod earlier;
mod error;
mod experiment;
mod gc;
mod job;
mod merge;
mod origins;
mod outside;
mod parameters;
mod pattern;
mod plan;
mod replace;
mod run;
mod select;
mod slurm;
mod store;
mod survey;
mod units;
pub mod yaml;

pub use check::{Audit, check};
pub use error::Error;
pub use experiment::{Experiment, Size, whole_numbers};
pub use gc::Garbage;
pub use job::{JobSpec, Key};
pub use merge::{Merged, merge};
pub use origins::Origin;
pub use plan::{Ablation, Cell, Change, Job, Plan, Series};
#[doc(hidden)]
pub use run::clock::{WorkClock, thread_seconds};
pub use run::{Control, Event, Options, Tally, run};
pub use select::Filter;
pub use slurm::{SlurmExtras, SlurmOptions, Submission, cancel_array, requeue_task, work_on_task};
pub use store::Store;
pub use store::record::{Details, Failure, Provenance, Record};
pub use survey::Survey;
pub use units::{parse_count, parse_duration};
