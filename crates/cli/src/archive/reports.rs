//! Writes the reports of an archive from the archive alone, for its maker and its checker alike.

use std::path::Path;

use anyhow::Result;
use coverlab_report::{Summary, write_report, write_tuning_report};
use coverlab_runner::Plan;
use coverlab_runner::archive::Archive;

use crate::built_in;
use crate::experiment::{InUse, tuning};
use crate::export::finished_course;

/// The folders of an archive that hold reports: the main one, and that of a tuning beside a grid.
pub const FOLDERS: [&str; 2] = ["report", "tuning-report"];

/// Writes the [`FOLDERS`] into `out`. Gives the plans of the archive's experiment, and the summary
/// of each report.
pub fn write(archive: &Archive, out: &Path) -> Result<(Vec<Plan>, Vec<Summary>)> {
    let (experiment, size, store) = (archive.experiment()?, archive.size(), archive.store());
    let library = built_in::library()?;
    let plans = InUse::find(&experiment, size, &library, &store)?.plans;
    let mut summaries = Vec::new();
    if !experiment.only_tunes(size) {
        summaries.push(write_report(&plans[0], &store, &out.join(FOLDERS[0]))?);
    }
    if experiment.has_tuning(size) {
        let tuning = tuning(&experiment, size, &library)?;
        let folder = out.join(FOLDERS[summaries.len()]);
        match finished_course(&tuning, &store) {
            Ok(course) => summaries.push(write_tuning_report(&course, &store, &folder)?.summary),
            Err(unfinished) if summaries.is_empty() => return Err(unfinished),
            // The grid has its report without the tuning.
            Err(_) => {}
        }
    }
    Ok((plans, summaries))
}
