//! Finds what no experiment uses.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::retention::Retention;
use crate::store::{Section, list, unless_gone};
use crate::{Error, Key, Plan, Store, slurm};

/// A younger temporary file may belong to a live runner.
const TEMPORARY_LIFE: Duration = Duration::from_secs(3600);

/// Files of a store that nothing needs.
#[derive(Debug, Default)]
pub struct Garbage {
    /// Each file or folder, with what it is.
    pub files: Vec<(&'static str, PathBuf)>,
    /// Their size together.
    pub bytes: u64,
}

impl Garbage {
    /// All that belongs to none of `plans`, to no earlier version of their code and to no running
    /// job. Finding it changes nothing.
    pub fn find(store: &Store, plans: &[Plan]) -> Result<Self, Error> {
        Self::find_beside(store, plans, &Retention::default())
    }

    /// The same, with a choice of what else stays.
    #[doc(hidden)]
    pub fn find_beside(
        store: &Store,
        plans: &[Plan],
        retention: &Retention,
    ) -> Result<Self, Error> {
        let mut jobs = HashSet::new();
        for plan in plans {
            add_keys_in_use(plan, store, &mut jobs);
        }
        let kept = retention.kept(store, plans, &jobs)?;
        jobs.extend(&kept.jobs);
        let running: Vec<Key> = store
            .keys(Section::Claims)?
            .into_iter()
            .filter(|key| store.is_claimed(key))
            .collect();
        let queue = slurm::Queue::read(store);
        let is_idle = running.is_empty() && queue.as_ref().is_ok_and(|queue| queue.jobs.is_empty());
        jobs.extend(running);
        jobs.extend(queue.iter().flat_map(|queue| &queue.jobs));

        let mut garbage = Self::default();
        let sections = [
            ("result", Section::Results),
            ("checkpoint", Section::Checkpoints),
            ("failure", Section::Failures),
        ];
        for (what, section) in sections
            .into_iter()
            .chain([("input", Section::Inputs), ("claim", Section::Claims)])
        {
            let unused = store
                .keys(section)?
                .into_iter()
                .filter(|key| !jobs.contains(key));
            for key in unused {
                garbage.add(what, store.path(section, &key));
            }
        }
        // A job in progress may need an instance or code that no plan names any longer.
        for (what, section, in_use) in [
            ("instance", Section::Instances, &kept.instances),
            ("version", Section::Versions, &kept.versions),
            ("kept file", Section::Files, &kept.files),
        ] {
            let keys = store.keys(section)?.into_iter();
            for key in keys.filter(|key| is_idle && !in_use.contains(key)) {
                garbage.add(what, store.path(section, &key));
            }
        }
        // Names are checked too, in case the folder is not only a store.
        let name = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        for (what, folder) in [
            ("damaged file", Store::DAMAGED),
            ("replaced result", Store::REPLACED),
        ] {
            for path in list(&store.root().join(folder))? {
                if name(&path.with_extension(""))
                    .split_once('-')
                    .is_some_and(|parts| parts.1.parse::<Key>().is_ok())
                {
                    garbage.add(what, path);
                }
            }
        }
        for path in list(&store.root().join(Store::SCRATCH))? {
            let age = path
                .metadata()
                .and_then(|found| found.modified())
                .ok()
                .and_then(|time| time.elapsed().ok());
            if name(&path).starts_with(".tmp") && age.is_some_and(|age| age > TEMPORARY_LIFE) {
                garbage.add("temporary file", path);
            }
        }
        for folder in queue.into_iter().flat_map(|queue| queue.ended) {
            garbage.add("ended Slurm array", folder);
        }
        Ok(garbage)
    }

    fn add(&mut self, what: &'static str, path: PathBuf) {
        let inside = if path.is_dir() {
            list(&path).unwrap_or_default()
        } else {
            vec![path.clone()]
        };
        self.bytes += inside
            .iter()
            .filter_map(|file| file.metadata().ok())
            .map(|found| found.len())
            .sum::<u64>();
        self.files.push((what, path));
    }

    /// Deletes the files.
    pub fn delete(&self) -> Result<(), Error> {
        self.files.iter().try_for_each(|(_, path)| {
            let removed = if path.is_dir() {
                fs::remove_dir_all(path)
            } else {
                fs::remove_file(path)
            };
            unless_gone(removed).map_err(Error::store("remove", path))
        })
    }
}

/// The results of an earlier revision stay until their cell is whole at the current one.
fn add_keys_in_use(plan: &Plan, store: &Store, keys: &mut HashSet<Key>) {
    for job in plan.jobs() {
        keys.extend(plan.keys_of(&job));
    }
    for cell in &plan.cells {
        if cell.earlier_specs().next().is_some()
            && !cell.stored(&cell.spec, store).all(|is_stored| is_stored)
        {
            for spec in cell.earlier_specs() {
                keys.extend(cell.seeds.iter().map(|&seed| spec.key_with_seed(seed)));
            }
        }
    }
}
