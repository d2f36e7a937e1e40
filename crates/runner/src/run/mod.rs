//! Runs jobs on the cores of this machine, beside any other runner on the same store.

mod attempt;
mod execute;
mod keep;
mod replay;
mod search;
mod semaphore;

use std::collections::BTreeSet;
use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use coverlab_solver::Problem;
use serde::Serialize;

use self::attempt::{Attempt, Shared};
use self::execute::Ending;
pub(crate) use self::keep::keep_sources;
use self::semaphore::{Permit, Semaphore};
use crate::job::Task;
use crate::outside;
use crate::{Error, Failure, Plan, Provenance, Store, Survey};

/// How long to wait before asking again for a job that another runner holds.
const PATIENCE: Duration = Duration::from_millis(50);
/// The most results that may be on their way to the disk while every permit is taken.
const WRITERS: usize = 4;
/// Room for the searches that recurse.
const STACK_BYTES: usize = 32 << 20;

/// The way in for signals.
#[derive(Debug, Default)]
pub struct Control {
    stopping: AtomicBool,
    saves: AtomicU64,
    held_back: Mutex<BTreeSet<String>>,
    starting_over: AtomicUsize,
}

impl Control {
    /// Makes every search save its state and stop.
    pub fn stop(&self) {
        self.stopping.store(true, Ordering::Relaxed);
    }

    /// Makes every search save its state and carry on.
    pub fn save(&self) {
        self.saves.fetch_add(1, Ordering::Relaxed);
    }

    /// Whether [`stop`](Self::stop) has been called.
    pub fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Relaxed)
    }

    /// Keeps every outside solver paused for as long as `suspend` takes, which is to stop this
    /// process.
    pub fn pause_solvers_during(&self, suspend: impl FnOnce()) {
        outside::pause_during(suspend);
    }

    /// Why jobs were left pending though nothing stopped the run, each reason once.
    pub fn held_back(&self) -> Vec<String> {
        self.held_back
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .cloned()
            .collect()
    }

    /// How many stopped jobs will start over, because their outside solvers had sent no checkpoint.
    #[doc(hidden)]
    pub fn starting_over(&self) -> usize {
        self.starting_over.load(Ordering::Relaxed)
    }

    fn hold_back(&self, reason: String) {
        self.held_back
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(reason);
    }

    fn saves(&self) -> u64 {
        self.saves.load(Ordering::Relaxed)
    }
}

/// What a runner tells its caller, from any thread.
#[derive(Debug, Clone, Copy)]
pub enum Event<'a> {
    /// A job has its result, from this runner or another.
    Finished,
    /// A job has failed; the others go on.
    Failed {
        /// Its name.
        job: &'a str,
        /// The cause.
        failure: &'a Failure,
    },
    /// A damaged file has been set aside.
    SetAside(&'a Error),
}

/// How to run.
pub struct Options<'a> {
    /// The number of jobs at a time.
    pub threads: usize,
    /// The seconds between two checkpoints of a job.
    pub checkpoint_every: f64,
    /// What each result says of its making.
    pub provenance: Provenance,
    /// The requests to save or stop.
    pub control: &'a Control,
    /// Who is told of progress.
    pub observer: &'a (dyn Fn(Event) + Sync),
}

/// What became of the jobs. The last four add up to the first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Tally {
    /// The number of distinct jobs.
    pub total: usize,
    /// Those whose result was in the store, or came from another runner.
    pub cached: usize,
    /// Those that this runner finished.
    pub ran: usize,
    /// Those that failed.
    pub failed: usize,
    /// Those still to do.
    pub pending: usize,
}

/// Runs the jobs that `survey` found missing, and waits for those that other runners hold.
pub fn run(plan: &Plan, survey: &Survey, store: &Store, options: &Options) -> Result<Tally, Error> {
    keep_sources(plan, store, survey.missing.is_empty())?;
    let task = |index: usize| {
        let job = &survey.missing[index];
        (
            plan.task(job),
            &plan.instances[plan.cells[job.cell].instance].problem,
        )
    };
    let tally = run_tasks(survey.missing.len(), &task, store, options)?;
    Ok(Tally {
        total: survey.total,
        cached: tally.cached + survey.done(),
        failed: tally.failed + survey.skipped(),
        ..tally
    })
}

pub(crate) fn run_tasks<'p>(
    count: usize,
    task: &(dyn Fn(usize) -> (Task, &'p Problem) + Sync),
    store: &Store,
    options: &Options,
) -> Result<Tally, Error> {
    let (permits, threads) = (
        Semaphore::new(options.threads.max(1)),
        (options.threads + WRITERS).min(count.max(1)),
    );
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build();
    let pool =
        pool.map_err(|cause| Error::Input(format!("cannot start {threads} threads: {cause}")))?;
    let tally = Mutex::new(Tally {
        total: count,
        pending: count,
        ..Tally::default()
    });
    let next = AtomicUsize::new(0);
    let cores = Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get));
    let shared = Shared {
        halted: AtomicBool::new(false),
        cores,
        outside: outside::Shared::default(),
    };
    let halted = &shared.halted;
    // Returns whether another runner holds the job.
    let attempt = |index: usize, permit: Permit| -> Result<bool, Error> {
        let ((task, problem), mut permit) = (task(index), Some(permit));
        let attempt = Attempt {
            key: task.spec.key(),
            task: &task,
            problem,
            store,
            options,
            shared: &shared,
        };
        let ending = execute::run(&attempt, &mut permit);
        let ending = ending.inspect_err(|_| halted.store(true, Ordering::Relaxed))?;
        let mut tally = tally
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner());
        let (counter, event) = match &ending {
            Ending::Busy => return Ok(true),
            Ending::Pending => return Ok(false),
            Ending::Cached => (&mut tally.cached, Event::Finished),
            Ending::Ran => (&mut tally.ran, Event::Finished),
            Ending::Failed(failure) => (
                &mut tally.failed,
                Event::Failed {
                    job: &task.name,
                    failure,
                },
            ),
        };
        *counter += 1;
        tally.pending -= 1;
        (options.observer)(event);
        Ok(false)
    };
    let going = || !options.control.is_stopping() && !halted.load(Ordering::Relaxed);
    // Each thread takes the next job from one queue, which keeps the order of the seeds.
    let worked = pool.broadcast(|_| -> Result<(), Error> {
        let mut held = Vec::new();
        let queue =
            std::iter::repeat_with(|| (permits.acquire(), next.fetch_add(1, Ordering::Relaxed)));
        for (permit, index) in queue.take_while(|&(_, index)| index < count && going()) {
            if attempt(index, permit)? {
                held.push(index);
            }
        }
        while !held.is_empty() && going() {
            std::thread::sleep(PATIENCE);
            let again = std::mem::take(&mut held)
                .into_iter()
                .map(|index| (permits.acquire(), index));
            for (permit, index) in again.take_while(|_| going()) {
                if attempt(index, permit)? {
                    held.push(index);
                }
            }
        }
        Ok(())
    });
    worked.into_iter().collect::<Result<(), Error>>()?;
    Ok(tally
        .into_inner()
        .unwrap_or_else(|poisoned| poisoned.into_inner()))
}
