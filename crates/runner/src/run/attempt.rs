//! One attempt at one job: claim it, run it, and store what comes of it.

use std::sync::atomic::{AtomicBool, Ordering};

use coverlab_solver::Problem;

use super::seats::{Seat, Seats};
use super::{Event, Options, Task, search};
use crate::outside::{self, Program, Watch};
use crate::store::Shelf;
use crate::{Details, Error, Failure, Key, Record, Store};

pub(super) enum Ending {
    /// Another runner holds the job.
    Busy,
    Cached,
    Ran,
    Failed(Failure),
    /// The job is left for the next run.
    Pending,
}

/// What running a job came to.
pub(crate) enum Verdict {
    Done(Box<(Record, Details)>),
    Failed(Failure),
    /// The runner is stopping.
    Stopped,
    /// The solver's code is not what the job's key says, for this reason.
    Outdated(String),
}

impl Verdict {
    pub(crate) fn failed(cause: impl ToString) -> Self {
        Self::Failed(Failure::new(cause))
    }
}

/// What the jobs of one run share.
pub(super) struct Shared {
    /// Set when the store has failed a job, so that no more time is spent on results that cannot be kept.
    pub(super) halted: AtomicBool,
    /// An outside solver may time itself by the wall clock, so one with a time limit waits for a core of its own.
    pub(super) cores: Seats,
    pub(super) watch: Watch,
}

pub(super) struct Attempt<'a> {
    pub(super) key: Key,
    pub(super) task: &'a Task,
    pub(super) problem: &'a Problem,
    pub(super) store: &'a Store,
    pub(super) options: &'a Options<'a>,
    pub(super) shared: &'a Shared,
}

impl Attempt<'_> {
    /// The seat is given up early only for a result, so that a failure can stop the run before another job starts.
    pub(super) fn run(&self, seat: &mut Option<Seat>) -> Result<Ending, Error> {
        let (store, key) = (self.store, &self.key);
        let Some(_claim) = store.claim(key)? else { return Ok(Ending::Busy) };
        if self.unless_damaged(Shelf::Results, store.seconds(key))?.is_some() {
            return Ok(Ending::Cached);
        }
        let verdict = match &self.task.spec.program {
            Some(program) => self.run_outside(program),
            None => search::run(self)?,
        };
        let ending = match verdict {
            Verdict::Stopped => return Ok(Ending::Pending),
            Verdict::Outdated(cause) => {
                self.options.control.hold_back(cause);
                return Ok(Ending::Pending);
            }
            Verdict::Done(result) => {
                *seat = None;
                store.write_with_details(&result.0, &result.1)?;
                store.forget_failure(key)?;
                Ending::Ran
            }
            Verdict::Failed(failure) => {
                store.keep_failure(key, &failure, self.task, self.problem)?;
                Ending::Failed(failure)
            }
        };
        // After a failure too: the state may be what led to it.
        store.remove(Shelf::Checkpoints, key)?;
        Ok(ending)
    }

    fn run_outside(&self, program: &Program) -> Verdict {
        let _core = self.task.spec.stop.time_limit.map(|_| self.shared.cores.take());
        if self.is_stopping() {
            return Verdict::Stopped;
        }
        let (provenance, is_stopping) = (&self.options.provenance, &|| self.is_stopping());
        outside::Job { program, task: self.task, problem: self.problem, provenance, is_stopping }
            .run(&self.shared.watch)
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.options.control.is_stopping() || self.shared.halted.load(Ordering::Relaxed)
    }

    pub(super) fn unless_damaged<T>(&self, shelf: Shelf, read: Result<Option<T>, Error>) -> Result<Option<T>, Error> {
        let Err(damage @ Error::Damaged { .. }) = read else { return read };
        self.store.set_aside(shelf, &self.key)?;
        (self.options.observer)(Event::SetAside(&damage));
        Ok(None)
    }
}
