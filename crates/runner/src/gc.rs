//! Finds what no experiment uses. The store remembers which experiments have run in it.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::store::{Shelf, list, unless_gone};
use crate::{Error, Key, Plan, Size, Store, slurm};

/// A younger temporary file may belong to a live runner.
const TEMPORARY_LIFE: Duration = Duration::from_secs(3600);

/// Where an experiment that has used a store comes from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    /// A file, by its absolute path.
    File(PathBuf, Size),
    /// An experiment of `reproduce`, by name.
    BuiltIn(String, Size),
}

impl Store {
    /// Notes that an experiment uses this store.
    pub fn remember(&self, origin: &Origin) -> Result<(), Error> {
        let json =
            serde_json::to_vec(origin).map_err(|_| Error::Input("the experiment's path is not Unicode".into()))?;
        let key = Key::of_bytes(&json);
        match self.get_bytes(Shelf::Experiments, &key) {
            Ok(Some(_)) => Ok(()),
            _ => self.put_bytes(Shelf::Experiments, &key, &json),
        }
    }

    /// The experiments that have used this store.
    pub fn origins(&self) -> Result<Vec<Origin>, Error> {
        let keys = self.keys(Shelf::Experiments)?;
        keys.iter().filter_map(|key| self.get(Shelf::Experiments, key).transpose()).collect()
    }
}

/// Files of a store that nothing needs.
#[derive(Debug, Default)]
pub struct Garbage {
    /// Each file or folder, with what it is.
    pub files: Vec<(&'static str, PathBuf)>,
    /// Their size together.
    pub bytes: u64,
}

impl Garbage {
    /// All that belongs to none of `plans` and to no running job. Finding it changes nothing.
    pub fn find(store: &Store, plans: &[Plan]) -> Result<Self, Error> {
        let mut jobs: HashSet<Key> = plans.iter().flat_map(Plan::jobs).map(|job| job.key).collect();
        let instances: HashSet<Key> =
            plans.iter().flat_map(|plan| &plan.cells).map(|cell| cell.spec.instance).collect();
        let running: Vec<Key> = store.keys(Shelf::Claims)?.into_iter().filter(|key| store.is_claimed(key)).collect();
        let queue = slurm::Queue::read(store);
        let is_idle = running.is_empty() && queue.as_ref().is_ok_and(|queue| queue.jobs.is_empty());
        jobs.extend(running);
        jobs.extend(queue.iter().flat_map(|queue| &queue.jobs));

        let mut garbage = Self::default();
        let shelves = [("result", Shelf::Results), ("checkpoint", Shelf::Checkpoints), ("failure", Shelf::Failures)];
        for (what, shelf) in shelves.into_iter().chain([("claim", Shelf::Claims)]) {
            let unused = store.keys(shelf)?.into_iter().filter(|key| !jobs.contains(key));
            unused.for_each(|key| garbage.add(what, store.path(shelf, &key)));
        }
        // A job in progress may need an instance that no plan names any longer.
        let unused = store.keys(Shelf::Instances)?.into_iter().filter(|key| is_idle && !instances.contains(key));
        unused.for_each(|key| garbage.add("instance", store.path(Shelf::Instances, &key)));
        // Names are checked too, in case the folder is not only a store.
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        for path in list(&store.root().join(Store::DAMAGED))? {
            if name(&path).split_once('-').is_some_and(|parts| parts.1.parse::<Key>().is_ok()) {
                garbage.add("damaged file", path);
            }
        }
        for path in list(&store.root().join(Store::SCRATCH))? {
            let age = path.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
            if name(&path).starts_with(".tmp") && age.is_some_and(|age| age > TEMPORARY_LIFE) {
                garbage.add("temporary file", path);
            }
        }
        queue.into_iter().flat_map(|queue| queue.ended).for_each(|folder| garbage.add("ended Slurm array", folder));
        Ok(garbage)
    }

    fn add(&mut self, what: &'static str, path: PathBuf) {
        let inside = if path.is_dir() { list(&path).unwrap_or_default() } else { vec![path.clone()] };
        self.bytes += inside.iter().filter_map(|file| file.metadata().ok()).map(|found| found.len()).sum::<u64>();
        self.files.push((what, path));
    }

    /// Deletes the files.
    pub fn delete(&self) -> Result<(), Error> {
        self.files.iter().try_for_each(|(_, path)| {
            let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
            unless_gone(removed).map_err(Error::store("remove", path))
        })
    }
}
