//! Experiment files to jobs to stored results, on this machine or on a Slurm cluster.
//!
//! An `experiment` file expands to a [`Plan`], whose jobs are keyed by their content. The [`Store`]
//! alone says which are done; `run` and `slurm` do the others.
//!
//! This crate is a part of the `coverlab` command, and is not made for other programs. The library
//! to build on is `coverlab-solver`.

#[doc(hidden)]
pub mod archive;
mod best_stored;
mod cautions;
mod check;
mod check_custom;
mod clock;
mod course;
mod earlier;
mod error;
mod experiment;
mod gc;
mod history;
mod job;
mod key;
mod merge;
mod origins;
mod outside;
mod parameters;
mod pattern;
mod plan;
mod program;
mod racing;
mod replace;
mod retention;
mod run;
mod select;
mod slurm;
mod store;
mod survey;
mod units;
mod verdict;
mod whole_files;
pub mod yaml;

pub use check::{Audit, check};
#[doc(hidden)]
pub use check::{CustomResults, check_with};
#[doc(hidden)]
pub use clock::{WorkClock, thread_seconds};
pub use error::Error;
#[doc(hidden)]
pub use experiment::range_values;
pub use experiment::{Experiment, Size, whole_numbers};
pub use gc::Garbage;
#[doc(hidden)]
pub use history::{History, VersionSummary};
pub use job::JobSpec;
pub use key::Key;
pub use merge::{Merged, merge};
pub use origins::Origin;
pub use plan::{Ablation, Cell, Change, Job, Plan, Series};
#[doc(hidden)]
pub use retention::Retention;
pub use run::{Control, Event, Options, Tally, run};
pub use select::Filter;
pub use slurm::{SlurmExtras, SlurmOptions, Submission, cancel_array, requeue_task, work_on_task};
pub use store::Store;
pub use store::record::{Details, Failure, Provenance, Record};
pub use survey::Survey;
pub use units::{parse_count, parse_duration};
#[doc(hidden)]
pub use whole_files::{StagedFiles, write_whole};

/// Tuning, for coverlab's other crates alone. Any release may change it.
#[doc(hidden)]
pub mod tuning {
    pub use crate::course::Course;
    pub use crate::experiment::Tuning;
    pub use crate::racing::{
        Block, Condition, DEFAULT, Domain, Parameter, Range, Setting, Standings, Trial, Tuner,
        Values,
    };
    pub use crate::slurm::{Queued, queued_jobs};
}
