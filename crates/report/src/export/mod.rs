//! The results of an experiment in the formats of other tools.

pub(crate) mod iohprofiler;

use std::path::Path;

use coverlab_runner::{Plan, Store};

use crate::study::{self, Study};
use crate::{Error, Settings, folder, frame};

/// Writes a Parquet file with a row for each finished job, in the columns of `runs.csv`.
pub fn export_parquet(plan: &Plan, store: &Store, file: &Path) -> Result<(), Error> {
    let mut study = Study::load(plan, &Settings::from_plan(plan)?, |job| study::read(store, job))?;
    folder::write(file, frame::to_parquet(&mut study.frame)?)
}

/// Writes the traces of the finished jobs as IOHprofiler data: a folder for each algorithm, in which each instance
/// is a function.
pub fn export_iohprofiler(plan: &Plan, store: &Store, folder: &Path) -> Result<(), Error> {
    iohprofiler::export(plan, folder, |job| study::read(store, job))
}
