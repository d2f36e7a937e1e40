//! Experiment files to jobs to stored results, on this machine or on a Slurm cluster.
//!
//! An `experiment` file expands to a [`Plan`], whose jobs are keyed by their content. The [`Store`] alone says which
//! are done; `run` and `slurm` do the others.

mod check;
mod error;
mod experiment;
mod gc;
mod job;
mod outside;
mod plan;
mod run;
mod slurm;
mod store;
mod survey;
mod units;
pub mod yaml;

pub use check::{Audit, check};
pub use error::Error;
pub use experiment::{Experiment, Size, whole_numbers};
pub use gc::{Garbage, Origin};
pub use job::{JobSpec, Key};
pub use plan::{Ablation, Cell, Change, Job, Plan, Series};
pub use run::{Control, Event, Options, Tally, run};
pub use slurm::{SlurmOptions, Submission, requeue_task, work_on_task};
pub use store::Store;
pub use store::record::{Failure, Provenance, Record};
pub use survey::Survey;
pub use units::{parse_count, parse_duration};
