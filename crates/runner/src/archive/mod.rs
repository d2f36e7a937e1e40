//! Archives for referees: a zip file with an experiment, its code, its results and its report.
//!
//! An archive is first made as a folder. `staging` copies into it what the experiment uses, with
//! the absolute paths taken out by `relocation`. The report is then written from that folder alone,
//! exactly as a check of the archive writes it again. `packing` zips and unzips the folder.

mod leaks;
mod packing;
mod relocation;
mod staging;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use self::packing::{files_in, pack, unpack};
pub use self::staging::Source;
use crate::experiment::context::Lookups;
use crate::program::check_file;
use crate::program::paths::{levels_above, normalised};
use crate::{Error, Experiment, Key, Plan, Size, Store};

/// The format of archives. A later one must still read every earlier one.
const FORMAT: u32 = 1;
const MANIFEST: &str = "archive.json";
const LOOKUPS: &str = "lookups.json";
const EXPERIMENT: &str = "experiment";
const STORE: &str = "store";

/// What an archive says of itself.
#[derive(Debug, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// The version of coverlab that made it.
    coverlab: String,
    /// The path of the experiment file.
    experiment: String,
    size: Size,
    /// The digest of every other file, once it is packed.
    files: BTreeMap<String, Key>,
}

/// An archive as a folder.
pub struct Archive {
    folder: PathBuf,
    manifest: Manifest,
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let content = fs::read(path).map_err(Error::store("read", path))?;
    serde_json::from_slice(&content).map_err(|cause| Error::Damaged {
        path: path.into(),
        cause: cause.to_string(),
    })
}

impl Archive {
    /// The size of the experiment whose results it holds.
    pub fn size(&self) -> Size {
        self.manifest.size
    }

    /// The version of coverlab that made it.
    pub fn made_by(&self) -> &str {
        &self.manifest.coverlab
    }

    /// Its folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The path of the experiment file within the folder.
    pub fn experiment_file(&self) -> &str {
        &self.manifest.experiment
    }

    /// Its store.
    pub fn store(&self) -> Store {
        Store::new(self.folder.join(STORE))
    }

    /// Its experiment, which takes every instance and program from the archive's records, and so
    /// needs no benchmark file.
    pub fn experiment(&self) -> Result<Experiment, Error> {
        let lookups: Lookups = read_json(&self.folder.join(LOOKUPS))?;
        let experiment = Experiment::open(&self.folder.join(&self.manifest.experiment))?;
        Ok(experiment.archived(&self.store(), lookups))
    }

    /// The packed files of code that are not what the job keys of a plan cover.
    pub fn altered_code(&self, plan: &Plan) -> Vec<String> {
        let depth = Path::new(&self.manifest.experiment).components().count();
        let mut altered = Vec::new();
        for (cell, code) in plan.distinct_code() {
            let folder = cell.conditions.folder();
            for (entry, digest) in code.program.digests() {
                let is_inside =
                    Path::new(entry).is_relative() && levels_above(entry.as_ref()) + 2 <= depth;
                let is_file = || normalised(&folder.join(entry)).is_file();
                // An interpreter is not packed, and the digest of a folder that had an absolute
                // path covers that path.
                let is_exempt =
                    || code.program.arguments().first() == Some(entry) || entry.starts_with("./");
                if !code.is_earlier_version
                    && is_inside
                    && (is_file() || !is_exempt())
                    && check_file(entry, digest, folder, &mut Vec::new()).is_err()
                    && !altered.contains(entry)
                {
                    altered.push(entry.clone());
                }
            }
        }
        altered
    }
}
