//! One attempt at one job: claim it, resume or start it, checkpoint it, and store what comes of it.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use coverlab_solver::{Clock, Driver, Method, Problem, StopReason};

use super::seats::Seat;
use super::{Event, Options, Task};
use crate::store::Shelf;
use crate::{Error, Failure, Key, Record, Store, outside};

pub(super) enum Ending {
    /// Another runner holds the job.
    Busy,
    Cached,
    Ran,
    Failed(Failure),
    /// The runner is stopping; the job is left for the next.
    Stopped,
}

/// A result, a failure, or nothing because the runner is stopping.
pub(crate) type Verdict = Result<Option<Record>, Failure>;

pub(super) struct Attempt<'a> {
    pub(super) key: Key,
    pub(super) task: &'a Task,
    pub(super) problem: &'a Problem,
    pub(super) store: &'a Store,
    pub(super) options: &'a Options<'a>,
    /// Set when the store has failed another job, so that no more time is spent on results that cannot be kept.
    pub(super) halted: &'a AtomicBool,
}

impl Attempt<'_> {
    pub(super) fn run(&self, seat: Seat) -> Result<Ending, Error> {
        let (store, key) = (self.store, &self.key);
        let Some(_claim) = store.claim(key)? else { return Ok(Ending::Busy) };
        if self.unless_damaged(Shelf::Results, store.seconds(key))?.is_some() {
            return Ok(Ending::Cached);
        }
        let verdict = match &self.task.spec.program {
            Some(program) => {
                outside::run(program, self.task, self.problem, &self.options.provenance, &|| self.is_stopping())
            }
            None => without_panic(|| self.search())?,
        };
        drop(seat);
        let ending = match verdict {
            Ok(None) => return Ok(Ending::Stopped),
            Ok(Some(record)) => {
                store.write(&record).and_then(|()| store.remove(Shelf::Failures, key)).map(|()| Ending::Ran)
            }
            Err(failure) => store.put(Shelf::Failures, key, &failure).map(|()| Ending::Failed(failure)),
        }?;
        // After a failure too: the state may be what led to it.
        store.remove(Shelf::Checkpoints, key)?;
        Ok(ending)
    }

    fn is_stopping(&self) -> bool {
        self.options.control.is_stopping() || self.halted.load(Ordering::Relaxed)
    }

    fn unless_damaged<T>(&self, shelf: Shelf, read: Result<Option<T>, Error>) -> Result<Option<T>, Error> {
        let Err(damage @ Error::Damaged { .. }) = read else { return read };
        self.store.set_aside(shelf, &self.key)?;
        (self.options.observer)(Event::SetAside(&damage));
        Ok(None)
    }

    fn search(&self) -> Result<Verdict, Error> {
        let spec = &self.task.spec;
        let method = match spec.method(self.problem.kind()) {
            Ok(method) => method,
            Err(cause) => return Ok(Err(Failure::new(cause))),
        };
        let saves = Cell::new(self.options.control.saves());
        let clock = JobClock { attempt: self, started: Instant::now(), saves };
        let started = match self.resume(&method, &clock)? {
            Some(driver) => Ok(driver),
            None => Driver::start(self.problem, &method, spec.stop, spec.seed, &clock),
        };
        let mut driver = match started {
            Ok(driver) => driver,
            Err(cause) => return Ok(Err(Failure::new(cause))),
        };
        let mut due = self.options.checkpoint_every;
        while driver.step() {
            let stopping = self.is_stopping();
            if stopping || clock.pausing() || clock.seconds() >= due {
                clock.saves.set(self.options.control.saves());
                match driver.save() {
                    Ok(state) => self.store.put_bytes(
                        Shelf::Checkpoints,
                        &self.key,
                        &[self.key.to_string().as_bytes(), &state].concat(),
                    )?,
                    Err(cause) => return Ok(Err(Failure::new(cause))),
                }
                due = clock.seconds() + self.options.checkpoint_every;
            }
            if stopping {
                return Ok(Ok(None));
            }
        }
        Ok(driver.run().map_err(Failure::new).and_then(|outcome| {
            match (outcome.stop_reason, self.task.conditions.timeout) {
                (StopReason::Interrupted, Some(timeout)) => {
                    Err(Failure::new(format!("it passed its timeout of {timeout} s")))
                }
                _ => Ok(Some(Record::new(spec.clone(), outcome, self.options.provenance.clone()))),
            }
        }))
    }

    /// A checkpoint opens with its job's key, so that a misplaced file is never resumed.
    fn resume<'d>(&'d self, method: &Method, clock: &'d dyn Clock) -> Result<Option<Driver<'d>>, Error> {
        let restore = |saved: Vec<u8>| {
            let damaged =
                |cause: String| Error::Damaged { path: self.store.path(Shelf::Checkpoints, &self.key), cause };
            let state = saved.strip_prefix(self.key.to_string().as_bytes());
            let state = state.ok_or_else(|| damaged("it holds another job".into()))?;
            Driver::resume(self.problem, method, self.task.spec.stop, state, clock)
                .map_err(|cause| damaged(cause.to_string()))
        };
        let saved = self.store.get_bytes(Shelf::Checkpoints, &self.key);
        self.unless_damaged(Shelf::Checkpoints, saved.and_then(|saved| saved.map(restore).transpose()))
    }
}

fn without_panic(search: impl FnOnce() -> Result<Verdict, Error>) -> Result<Verdict, Error> {
    catch_unwind(AssertUnwindSafe(search)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Ok(Err(Failure::new(format!("it panicked: {}", message.unwrap_or("no message")))))
    })
}

struct JobClock<'a> {
    attempt: &'a Attempt<'a>,
    started: Instant,
    /// The requests to save that have been met.
    saves: Cell<u64>,
}

impl Clock for JobClock<'_> {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn cancelled(&self) -> bool {
        self.attempt.task.conditions.timeout.is_some_and(|timeout| self.seconds() > timeout)
    }

    fn pausing(&self) -> bool {
        self.attempt.is_stopping() || self.attempt.options.control.saves() != self.saves.get()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure_with_its_message() {
        let verdict = without_panic(|| panic!("slot {} is out of range", 7)).unwrap();
        assert_eq!(verdict, Err(Failure::new("it panicked: slot 7 is out of range")));
    }
}
