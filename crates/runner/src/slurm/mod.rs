//! The Slurm back end: missing jobs are packed into tasks, and tasks into job arrays, over a shared
//! store.
//!
//! Each array has a folder under `slurm/` in the store, with its script and a file for each task.
//! The folder's name is the array's job name, so `squeue` says which tasks are still to come. Only
//! the store says what is done.

mod commands;
mod queue;
mod script;
mod task;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use self::commands::Answer;
pub use self::commands::cancel_array;
pub(crate) use self::queue::Queue;
pub use self::queue::{Queued, queued_jobs};
use self::script::Batch;
pub use self::task::{requeue_task, work_on_task};
use crate::run::keep_sources;
use crate::{Error, Job, Plan, Store, Survey};

const FOLDER: &str = "slurm";
const PREFIX: &str = "coverlab-";
/// In an array's folder, the name of its cluster, if `sbatch` gave one.
const CLUSTER_FILE: &str = "cluster";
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
    /// The time limit of a task, in seconds, or infinity for none. One that runs out is requeued.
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

/// What else a submission may be told.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SlurmExtras {
    /// Further options for `sbatch`.
    pub sbatch: Vec<String>,
    /// Lines of the batch script that come before the jobs.
    pub setup: Vec<String>,
    /// The most tasks in an array, if that is less than the cluster allows.
    pub max_array: Option<usize>,
    /// Whether to set finished results aside and submit their jobs too.
    pub force: bool,
    /// Whether to leave out the jobs that have failed.
    pub skip_failed: bool,
    /// Whether a job that fails cancels its array.
    pub fail_fast: bool,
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
    /// Submits the jobs that are neither done nor queued, and returns with the survey that it went
    /// by. A dry run writes nothing and needs no Slurm.
    pub fn make(
        plan: &Plan,
        store: &Store,
        options: &SlurmOptions,
        dry_run: bool,
    ) -> Result<(Self, Survey), Error> {
        let (submission, survey, _) =
            Self::make_with(plan, store, options, &SlurmExtras::default(), dry_run)?;
        Ok((submission, survey))
    }

    /// The same with extras. If a limit of the cluster left jobs for the next call, it also gives
    /// Slurm's reason.
    pub fn make_with(
        plan: &Plan,
        store: &Store,
        options: &SlurmOptions,
        extras: &SlurmExtras,
        dry_run: bool,
    ) -> Result<(Self, Survey, Option<String>), Error> {
        let store = &Store::new(
            std::path::absolute(store.root()).map_err(Error::store("find", store.root()))?,
        );
        let batch = Batch::new(options, extras, store.root())?;
        let array_size = commands::array_size();
        let (array_size, _lock) = if dry_run {
            (
                array_size.unwrap_or(extras.max_array.unwrap_or(commands::USUAL_ARRAY_SIZE)),
                None,
            )
        } else {
            (array_size?, Some(lock(&store.root().join(FOLDER))?))
        };
        // The queue is read first: a task that ends in between then shows in the survey.
        let queue =
            Queue::read(store).or_else(|error| dry_run.then(Queue::default).ok_or(error))?;
        let survey = survey(plan, store, extras, dry_run)?;
        let wanted: Vec<Job> = survey
            .missing
            .iter()
            .copied()
            .filter(|job| !queue.jobs.contains(&job.key))
            .collect();
        let tasks = pack(&wanted, options, |job| survey.estimate(job));
        let mut submission = Self {
            already_queued: survey.missing.len() - wanted.len(),
            ..Self::default()
        };
        if !dry_run {
            keep_sources(plan, store, wanted.is_empty())?;
        }

        // A throttle holds within one array, so throttled arrays run after each other, and after
        // those queued before.
        let mut after: Vec<String> = queue.arrays.into_iter().collect();
        let (mut size, mut refusal) = (
            array_size
                .min(extras.max_array.unwrap_or(usize::MAX))
                .max(1),
            None,
        );
        while submission.tasks < tasks.len() && size > 0 {
            let array = &tasks[submission.tasks..tasks.len().min(submission.tasks + size)];
            if !dry_run {
                match submit_array(
                    plan,
                    store,
                    array,
                    &batch,
                    if options.throttle.is_some() {
                        &after
                    } else {
                        &[]
                    },
                )? {
                    Answer::Taken(id, _) => {
                        after = Vec::from_iter(id.clone());
                        submission.ids.extend(id);
                    }
                    Answer::TimedOut(complaint) => {
                        return Err(Error::Slurm(format!("`sbatch` failed: {complaint}")));
                    }
                    // Slurm does not say how many would fit.
                    Answer::TooMany(reason) => {
                        (size, refusal) = (array.len() / 2, Some(reason));
                        continue;
                    }
                }
            }
            submission.tasks += array.len();
            submission.jobs += array.iter().map(|jobs| jobs.len()).sum::<usize>();
            submission.scripts.push(batch.script(array.len()));
        }
        let refusal = refusal.filter(|_| submission.tasks < tasks.len());
        Ok((submission, survey, refusal))
    }
}

fn survey(
    plan: &Plan,
    store: &Store,
    extras: &SlurmExtras,
    dry_run: bool,
) -> Result<Survey, Error> {
    let mut survey = Survey::take(plan, store)?;
    if extras.force {
        survey.redo_all(plan);
        if !dry_run {
            store.replace(plan)?;
        }
    } else if extras.skip_failed {
        survey.skip_failed();
    }
    Ok(survey)
}

/// Keeps two submissions from queueing the same jobs, where the file system has locks.
fn lock(folder: &Path) -> Result<File, Error> {
    let file = fs::create_dir_all(folder).and_then(|()| File::create(folder.join("lock")));
    let file = file.map_err(Error::store("write", folder))?;
    let _ = file.lock();
    Ok(file)
}

/// Cuts the jobs, in their order, into tasks.
fn pack<'a>(
    jobs: &'a [Job],
    options: &SlurmOptions,
    estimate: impl Fn(&Job) -> Option<f64>,
) -> Vec<&'a [Job]> {
    if let Some(size) = options.jobs_per_task {
        return jobs.chunks(size.max(1)).collect();
    }
    let budget = TASK_SECONDS.min(options.time / 2.0) * options.threads as f64;
    let (mut tasks, mut start, mut seconds) = (Vec::new(), 0, 0.0);
    for (at, job) in jobs.iter().enumerate() {
        let own = estimate(job).unwrap_or(GUESS);
        if at - start >= options.threads
            && (seconds + own > budget || at - start >= MAX_JOBS_PER_TASK)
        {
            tasks.push(&jobs[start..at]);
            (start, seconds) = (at, 0.0);
        }
        seconds += own;
    }
    if start < jobs.len() {
        tasks.push(&jobs[start..]);
    }
    tasks
}

fn submit_array(
    plan: &Plan,
    store: &Store,
    tasks: &[&[Job]],
    batch: &Batch,
    after: &[String],
) -> Result<Answer, Error> {
    let parent = store.root().join(FOLDER);
    // The folder removes itself unless Slurm takes the array.
    let made = tempfile::Builder::new()
        .prefix(PREFIX)
        .rand_bytes(12)
        .tempdir_in(&parent);
    let folder = made.map_err(Error::store("write", &parent))?;
    for (index, jobs) in tasks.iter().enumerate() {
        store.put_at(
            &task_file(folder.path(), index),
            &jobs.iter().map(|job| plan.task(job)).collect::<Vec<_>>(),
        )?;
    }
    let path = folder.path().join(script::FILE);
    fs::write(&path, batch.script(tasks.len())).map_err(Error::store("write", &path))?;
    let answer = submit_patiently(
        folder.path(),
        &batch.arguments(tasks.len(), folder.path(), after),
    )?;
    if let Answer::Taken(_, cluster) = &answer {
        let path = folder.keep().join(CLUSTER_FILE);
        cluster
            .iter()
            .try_for_each(|name| fs::write(&path, name))
            .map_err(Error::store("write", &path))?;
    }
    Ok(answer)
}

/// Submits the array in `folder`. After a timeout, it is submitted again only if it is neither in
/// the queue nor under way.
fn submit_patiently(folder: &Path, arguments: &[String]) -> Result<Answer, Error> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let mut answer = commands::submit(folder, arguments, script::FILE)?;
    for pause in commands::RETRY_PAUSES {
        if !matches!(answer, Answer::TimedOut(_)) {
            break;
        }
        std::thread::sleep(pause);
        let live = commands::live_tasks(None, &[&name])?;
        let live = live.into_iter().find(|task| task.name == name);
        if live.is_some() || task::start_mark(&task_file(folder, 0)).exists() {
            return Ok(Answer::Taken(live.map(|task| task.array), None));
        }
        answer = commands::submit(folder, arguments, script::FILE)?;
    }
    Ok(answer)
}

fn task_file(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("task-{index}"))
}
