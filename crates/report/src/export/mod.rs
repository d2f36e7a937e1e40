//! The results of an experiment in the formats of other tools.

pub(crate) mod columns;
pub(crate) mod iohprofiler;

use std::path::Path;

use coverlab_runner::{Plan, Store};
use polars_core::prelude::DataFrame;

use crate::assembly::{folder, sheets};
use crate::study::Study;
use crate::study::stored::Stored;
use crate::{Error, Settings};

/// Writes a Parquet file with a row for each finished job, in the columns of `runs.csv`.
pub fn export_parquet(plan: &Plan, store: &Store, file: &Path) -> Result<(), Error> {
    folder::write(file, sheets::to_parquet(&mut stored_runs(plan, store)?)?)
}

fn stored_runs(plan: &Plan, store: &Store) -> Result<DataFrame, Error> {
    let (stored, settings) = (Stored::open(plan, store), Settings::from_plan(plan)?);
    sheets::runs(&Study::load_runs(&stored.plan, &settings, |job| {
        stored.read(job)
    })?)
}

/// Writes the traces of the finished jobs as IOHprofiler data: a folder for each algorithm, in
/// which each instance is a function.
pub fn export_iohprofiler(plan: &Plan, store: &Store, folder: &Path) -> Result<(), Error> {
    let stored = Stored::open(plan, store);
    iohprofiler::export(&stored.plan, folder, |job| stored.read(job))
}
