//! The Slurm back end: missing jobs are packed into tasks, and tasks into job arrays, over a shared store.
//!
//! Each array has a folder under `slurm/` in the store, with its script and a file for each task. The folder's name
//! is the array's job name, so `squeue` says which tasks are still to come. Only the store says what is done.

mod commands;
mod script;

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::run::{Task, keep_instances, run_tasks};
use crate::store::{Shelf, list};
use crate::{Error, Failure, Job, Key, Options, Plan, Store, Survey, Tally};

const FOLDER: &str = "slurm";
const PREFIX: &str = "coverlab-";
/// The seconds assumed for a job when nothing hints at them.
const GUESS: f64 = 10.0;
/// Short jobs are packed until a task should take this many seconds, or half its time limit.
const TASK_SECONDS: f64 = 600.0;
const MAX_JOBS_PER_TASK: usize = 10_000;

/// What to ask of Slurm.
#[derive(Debug, Clone)]
pub struct SlurmOptions {
    /// The partition.
    pub partition: Option<String>,
    /// The account to charge.
    pub account: Option<String>,
    /// The time limit of a task, in seconds. One that runs out is requeued.
    pub time: f64,
    /// The memory of a task, such as `2G`.
    pub memory: Option<String>,
    /// The most tasks at a time.
    pub throttle: Option<usize>,
    /// The jobs in a task; by default, as many as make it worth scheduling.
    pub jobs_per_task: Option<usize>,
    /// The cores of a task.
    pub threads: usize,
    /// The seconds between two checkpoints of a job.
    pub checkpoint_every: f64,
    /// This program, at a path that the nodes see too.
    pub worker: PathBuf,
}

impl SlurmOptions {
    fn minutes(&self) -> u64 {
        (self.time / 60.0).ceil() as u64
    }
}

/// What `run --backend slurm` did, or would do.
#[derive(Debug, Default)]
pub struct Submission {
    /// The missing jobs that were in the queue already.
    pub already_queued: usize,
    /// The jobs submitted.
    pub jobs: usize,
    /// The tasks that they were packed into.
    pub tasks: usize,
    /// The script of each array.
    pub scripts: Vec<String>,
    /// Slurm's id of each array; none in a dry run.
    pub ids: Vec<String>,
}

impl Submission {
    /// Submits the jobs that are neither done nor queued, and returns with the survey that it went by. A dry run
    /// writes nothing and needs no Slurm.
    pub fn make(plan: &Plan, store: &Store, options: &SlurmOptions, dry_run: bool) -> Result<(Self, Survey), Error> {
        let root = std::path::absolute(store.root()).map_err(Error::store("find", store.root()))?;
        script::script(options, &root, 1)?;
        let array_size = commands::array_size();
        let (array_size, _lock) = match dry_run {
            true => (array_size.unwrap_or(commands::USUAL_ARRAY_SIZE), None),
            false => (array_size?, Some(lock(&root.join(FOLDER))?)),
        };
        // The queue is read first: a task that ends in between then shows in the survey.
        let queued =
            Queue::read(store).map(|queue| queue.jobs).or_else(|error| dry_run.then(HashSet::new).ok_or(error))?;
        let survey = Survey::take(plan, store)?;
        let wanted: Vec<Job> = survey.missing.iter().copied().filter(|job| !queued.contains(&job.key)).collect();
        let tasks = pack(&wanted, options, |job| survey.estimate(job));
        let already_queued = survey.missing.len() - wanted.len();
        let mut submission = Self { already_queued, jobs: wanted.len(), tasks: tasks.len(), ..Self::default() };
        if !dry_run {
            keep_instances(plan, store, wanted.is_empty())?;
        }
        for array in tasks.chunks(array_size) {
            let script = script::script(options, &root, array.len())?;
            if !dry_run {
                // A throttle holds within one array, so throttled arrays run one after the other.
                let after = submission.ids.last().filter(|_| options.throttle.is_some());
                submission.ids.push(submit_array(plan, store, array, &script, after.map(String::as_str))?);
            }
            submission.scripts.push(script);
        }
        Ok((submission, survey))
    }
}

/// Keeps two submissions from queueing the same jobs, where the file system has locks.
fn lock(folder: &Path) -> Result<File, Error> {
    let file = fs::create_dir_all(folder).and_then(|()| File::create(folder.join("lock")));
    let file = file.map_err(Error::store("write", folder))?;
    let _ = file.lock();
    Ok(file)
}

/// Cuts the jobs, in their order, into tasks.
fn pack<'a>(jobs: &'a [Job], options: &SlurmOptions, estimate: impl Fn(&Job) -> Option<f64>) -> Vec<&'a [Job]> {
    if let Some(size) = options.jobs_per_task {
        return jobs.chunks(size.max(1)).collect();
    }
    let budget = TASK_SECONDS.min(options.time / 2.0) * options.threads as f64;
    let (mut tasks, mut start, mut seconds) = (Vec::new(), 0, 0.0);
    for (at, job) in jobs.iter().enumerate() {
        let own = estimate(job).unwrap_or(GUESS);
        if at - start >= options.threads && (seconds + own > budget || at - start >= MAX_JOBS_PER_TASK) {
            tasks.push(&jobs[start..at]);
            (start, seconds) = (at, 0.0);
        }
        seconds += own;
    }
    tasks.extend((start < jobs.len()).then(|| &jobs[start..]));
    tasks
}

fn submit_array(
    plan: &Plan,
    store: &Store,
    tasks: &[&[Job]],
    script: &str,
    after: Option<&str>,
) -> Result<String, Error> {
    let parent = store.root().join(FOLDER);
    // The folder removes itself unless Slurm takes the array.
    let made = tempfile::Builder::new().prefix(PREFIX).rand_bytes(12).tempdir_in(&parent);
    let folder = made.map_err(Error::store("write", &parent))?;
    for (index, jobs) in tasks.iter().enumerate() {
        store.put_at(&task_file(folder.path(), index), &jobs.iter().map(|job| plan.task(job)).collect::<Vec<_>>())?;
    }
    let path = folder.path().join(script::FILE);
    fs::write(&path, script).map_err(Error::store("write", &path))?;
    let id = commands::submit(folder.path(), script::FILE, after)?;
    let _ = folder.keep();
    Ok(id)
}

fn task_file(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("task-{index}"))
}

/// What Slurm holds for a store.
#[derive(Debug, Default)]
pub(crate) struct Queue {
    /// The jobs of every task that is waiting or running.
    pub(crate) jobs: HashSet<Key>,
    /// The folders of arrays that have no such task.
    pub(crate) ended: Vec<PathBuf>,
}

impl Queue {
    /// Asks Slurm only if the store has ever been used with it.
    pub(crate) fn read(store: &Store) -> Result<Self, Error> {
        let named = |folder: PathBuf| {
            Some((folder.file_name()?.to_str().filter(|name| name.starts_with(PREFIX))?.into(), folder))
        };
        let folders: BTreeMap<String, PathBuf> =
            list(&store.root().join(FOLDER))?.into_iter().filter_map(named).collect();
        let live = if folders.is_empty() { HashSet::new() } else { commands::live_tasks()? };
        let (mut jobs, mut ended) = (HashSet::new(), folders.clone());
        for (name, index) in &live {
            let Some(folder) = folders.get(name) else { continue };
            ended.remove(name);
            // A task whose file is damaged will do nothing, so its jobs are not queued.
            let tasks: Vec<Task> = store.get_at(&task_file(folder, *index)).ok().flatten().unwrap_or_default();
            jobs.extend(tasks.iter().map(|task| task.spec.key()));
        }
        // A folder with no script yet is being written by a submission.
        Ok(Self { jobs, ended: ended.into_values().filter(|folder| folder.join(script::FILE).exists()).collect() })
    }
}

/// Does the jobs of one task of an array.
pub fn work_on_task(file: &Path, store: &Store, options: &Options) -> Result<Tally, Error> {
    let tasks = read_task(file, store)?;
    let keys: HashSet<Key> = tasks.iter().map(|task| task.spec.instance).collect();
    let problems: BTreeMap<Key, _> =
        keys.into_iter().map(|key| Ok((key, store.instance(&key)?))).collect::<Result<_, Error>>()?;
    let task = |index: usize| (tasks[index].clone(), &problems[&tasks[index].spec.instance]);
    run_tasks(tasks.len(), &task, store, options)
}

fn read_task(file: &Path, store: &Store) -> Result<Vec<Task>, Error> {
    store.get_at(file)?.ok_or_else(|| Error::Input(format!("there is no task file {}", file.display())))
}

/// Puts a task whose time is running out back in the queue, after [`work_on_task`] has given `tally`.
pub fn requeue_task(file: &Path, store: &Store, tally: &Tally) -> Result<(), Error> {
    let tasks = read_task(file, store)?;
    let keys = || tasks.iter().map(|task| task.spec.key());
    let has_progress = |key: Key| store.path(Shelf::Checkpoints, &key).exists() || store.is_claimed(&key);
    if tally.ran > 0 || keys().any(has_progress) {
        return commands::requeue_this_task();
    }
    // An outside solver has no checkpoint, so one that needs longer than a task would be requeued for ever.
    let failure = Failure::new("its Slurm task ran out of time with nothing finished or saved; raise --time");
    let untouched = |key: &Key| [Shelf::Results, Shelf::Failures].iter().all(|&shelf| !store.path(shelf, key).exists());
    keys().find(untouched).map_or(Ok(()), |key| store.put(Shelf::Failures, &key, &failure))?;
    Err(Error::Slurm(format!("not requeued: {}", failure.cause)))
}
