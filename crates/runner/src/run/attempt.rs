//! One attempt at one job: claim it, run it, and store what comes of it.

use std::sync::atomic::{AtomicBool, Ordering};

use coverlab_solver::Problem;

use super::semaphore::{Permit, Semaphore};
use super::{Event, Options, search};
use crate::job::Task;
use crate::outside;
use crate::program::{Program, Watch};
use crate::store::Section;
use crate::verdict::Verdict;
use crate::{Error, Failure, Key, Store};

pub(super) enum Ending {
    /// Another runner holds the job.
    Busy,
    Cached,
    Ran,
    Failed(Failure),
    /// The job is left for the next run.
    Pending,
}

/// What the jobs of one run share.
pub(super) struct Shared {
    /// Set when the store has failed a job, so that no more time is spent on results that cannot be
    /// kept.
    pub(super) halted: AtomicBool,
    /// An outside solver may time itself by the wall clock, so one with a time limit waits for a
    /// core of its own.
    pub(super) cores: Semaphore,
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
    /// The permit is given up early only for a result, so that a failure can stop the run before
    /// another job starts.
    pub(super) fn run(&self, permit: &mut Option<Permit>) -> Result<Ending, Error> {
        let (store, key) = (self.store, &self.key);
        let Some(_claim) = store.claim(key)? else {
            return Ok(Ending::Busy);
        };
        if self
            .unless_damaged(Section::Results, store.seconds(key))?
            .is_some()
        {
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
                *permit = None;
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
        store.remove(Section::Checkpoints, key)?;
        Ok(ending)
    }

    fn run_outside(&self, program: &Program) -> Verdict {
        let _core = self
            .task
            .spec
            .stop
            .time_limit
            .map(|_| self.shared.cores.acquire());
        if self.is_stopping() {
            return Verdict::Stopped;
        }
        let (provenance, is_stopping) = (&self.options.provenance, &|| self.is_stopping());
        outside::Job {
            program,
            task: self.task,
            problem: self.problem,
            provenance,
            is_stopping,
        }
        .run(&self.shared.watch)
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.options.control.is_stopping() || self.shared.halted.load(Ordering::Relaxed)
    }

    pub(super) fn unless_damaged<T>(
        &self,
        section: Section,
        read: Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        let Err(damage @ Error::Damaged { .. }) = read else {
            return read;
        };
        self.store.set_aside(section, &self.key)?;
        (self.options.observer)(Event::SetAside(&damage));
        Ok(None)
    }
}
