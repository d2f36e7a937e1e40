//! One task of an array, on its node.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::commands;
use crate::job::Task;
use crate::run::run_tasks;
use crate::store::Section;
use crate::{Error, Failure, Key, Options, Store, Tally};

/// NFS may remember for a minute that a file was not there.
const PATIENCE: Duration = Duration::from_secs(70);

/// Does the jobs of one task of an array.
pub fn work_on_task(file: &Path, store: &Store, options: &Options) -> Result<Tally, Error> {
    let tasks = read_task(file, store)?;
    let mut problems = BTreeMap::new();
    for key in tasks
        .iter()
        .map(|task| task.spec.instance)
        .collect::<BTreeSet<Key>>()
    {
        wait_for(&store.path(Section::Instances, &key));
        problems.insert(key, store.instance(&key)?);
    }
    if is_in_an_array() {
        fs::write(start_mark(file), "started\n")
            .map_err(Error::store("write", &start_mark(file)))?;
    }
    let task = |index: usize| (tasks[index].clone(), &problems[&tasks[index].spec.instance]);
    run_tasks(tasks.len(), &task, store, options)
}

fn is_in_an_array() -> bool {
    std::env::var_os("SLURM_ARRAY_TASK_ID").is_some()
}

/// A file that is written at each start of a task. Its time is by the same clock as those of the
/// checkpoints.
pub(super) fn start_mark(file: &Path) -> PathBuf {
    file.with_extension("started")
}

/// A file from the login node may show late on this one. Listing its folder makes NFS look again.
fn wait_for(path: &Path) {
    let (started, patience) = (
        Instant::now(),
        if is_in_an_array() {
            PATIENCE
        } else {
            PATIENCE / 10
        },
    );
    while !path.exists() && started.elapsed() < patience {
        std::thread::sleep(Duration::from_millis(200));
        let _ = fs::read_dir(path.with_file_name(".")).map(Iterator::count);
    }
}

fn read_task(file: &Path, store: &Store) -> Result<Vec<Task>, Error> {
    wait_for(file);
    store
        .get_at(file)?
        .ok_or_else(|| Error::Input(format!("there is no task file {}", file.display())))
}

/// Puts a task whose time is running out back in the queue, after [`work_on_task`] has given
/// `tally`.
pub fn requeue_task(file: &Path, store: &Store, tally: &Tally) -> Result<(), Error> {
    let tasks = read_task(file, store)?;
    let keys = || tasks.iter().map(|task| task.spec.key());
    let written = |path: &Path| path.metadata().and_then(|found| found.modified()).ok();
    let started = written(&start_mark(file));
    let is_new = |section: Section, key: &Key| {
        written(&store.path(section, key)).is_some_and(|time| Some(time) >= started)
    };
    if tally.ran > 0
        || keys().any(|key| is_new(Section::Checkpoints, &key) || store.is_claimed(&key))
    {
        return commands::requeue_this_task();
    }
    // An outside solver that sends no checkpoint, and needs longer than a task, would be requeued
    // for ever.
    let failure = Failure::new(
        "the job's Slurm task ran out of time with nothing finished or saved; raise --time",
    );
    let unfinished = keys()
        .zip(&tasks)
        .find(|(key, _)| !store.has(Section::Results, key) && !is_new(Section::Failures, key));
    if let Some((key, task)) = unfinished {
        store.keep_failure(&key, &failure, task, &store.instance(&task.spec.instance)?)?;
    }
    Err(Error::Slurm(format!("not requeued: {}", failure.cause)))
}
