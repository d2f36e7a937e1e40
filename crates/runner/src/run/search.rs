//! A built-in search as a job: its clock, its checkpoints, and its end.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use coverlab_solver::{Clock, Driver, Method, StopReason};

use super::attempt::Attempt;
use crate::clock::WorkClock;
use crate::store::Section;
use crate::verdict::Verdict;
use crate::{Error, Failure, Record};

/// A checkpoint ends with this mark and the wall time so far, in eight bytes. Checkpoints that the
/// builds of commit f507196 wrote have neither.
const WALL_MARK: &[u8] = b"\0wall";

pub(super) fn run(attempt: &Attempt) -> Result<Verdict, Error> {
    without_panic(|| search(attempt))
}

fn search(attempt: &Attempt) -> Result<Verdict, Error> {
    let (spec, options) = (&attempt.task.spec, attempt.options);
    let method = match spec.method(attempt.problem.kind()) {
        Ok(method) => method,
        Err(cause) => return Ok(Verdict::failed(cause)),
    };
    let clock = JobClock {
        attempt,
        work: WorkClock::start(),
        saves: Cell::new(options.control.saves()),
    };
    let (mut driver, earlier_wall) = match resume(attempt, &method, &clock)? {
        Some(resumed) => resumed,
        None => match Driver::start(attempt.problem, &method, spec.stop, spec.seed, &clock) {
            Ok(driver) => (driver, Some(0.0)),
            Err(cause) => return Ok(Verdict::failed(cause)),
        },
    };
    let mut due = options.checkpoint_every;
    while driver.step() {
        let stopping = attempt.is_stopping();
        if stopping || clock.pausing() || clock.work.wall_seconds() >= due {
            clock.saves.set(options.control.saves());
            let wall = earlier_wall.map(|earlier| earlier + clock.work.wall_seconds());
            if let Err(failure) = clock.work.aside(|| save(attempt, &mut driver, wall))? {
                return Ok(Verdict::Failed(failure));
            }
            due = clock.work.wall_seconds() + options.checkpoint_every;
        }
        if stopping {
            return Ok(Verdict::Stopped);
        }
    }
    let (wall, worked) = (clock.work.wall_seconds(), clock.work.seconds());
    let outcome = match driver.run() {
        Ok(outcome) => outcome,
        Err(cause) => return Ok(Verdict::failed(cause)),
    };
    if let (StopReason::Interrupted, Some(timeout)) =
        (outcome.stop_reason, attempt.task.conditions.timeout)
    {
        return Ok(Verdict::failed(format!(
            "the job passed its timeout of {timeout} s"
        )));
    }
    let sense = attempt.problem.objective().sense;
    let (mut record, mut details) =
        Record::of_search(spec.clone(), outcome, sense, options.provenance.clone());
    // The builds of commit f507196 counted wall time alone, so the processor time of a job that
    // they began is unknown.
    if earlier_wall.is_some() {
        details.cpu_seconds = Some(record.seconds);
    }
    record.seconds = earlier_wall.unwrap_or((record.seconds - worked).max(0.0)) + wall;
    Ok(Verdict::Done(Box::new((record, details))))
}

/// A checkpoint opens with its job's key, so that a misplaced file is never resumed.
fn save(
    attempt: &Attempt,
    driver: &mut Driver,
    wall: Option<f64>,
) -> Result<Result<(), Failure>, Error> {
    let mut checkpoint = attempt.key.to_string().into_bytes();
    match driver.save() {
        Ok(state) => checkpoint.extend(state),
        Err(cause) => return Ok(Err(Failure::new(cause))),
    }
    if let Some(wall) = wall {
        checkpoint.extend([WALL_MARK, &wall.to_le_bytes()].concat());
    }
    attempt
        .store
        .put_bytes(Section::Checkpoints, &attempt.key, &checkpoint)
        .map(Ok)
}

/// The search that a checkpoint holds, with its wall time so far.
fn resume<'a>(
    attempt: &'a Attempt,
    method: &Method,
    clock: &'a dyn Clock,
) -> Result<Option<(Driver<'a>, Option<f64>)>, Error> {
    let (store, key) = (attempt.store, &attempt.key);
    let restore = |saved: Vec<u8>| {
        let damaged = |cause: String| Error::Damaged {
            path: store.path(Section::Checkpoints, key),
            cause,
        };
        let state = saved.strip_prefix(key.to_string().as_bytes());
        let (state, wall) =
            split_wall_time(state.ok_or_else(|| damaged("it belongs to another job".into()))?);
        let driver = Driver::resume(
            attempt.problem,
            method,
            attempt.task.spec.stop,
            state,
            clock,
        );
        Ok((driver.map_err(|cause| damaged(cause.to_string()))?, wall))
    };
    let saved = store.get_bytes(Section::Checkpoints, key);
    attempt.unless_damaged(
        Section::Checkpoints,
        saved.and_then(|saved| saved.map(restore).transpose()),
    )
}

fn split_wall_time(saved: &[u8]) -> (&[u8], Option<f64>) {
    if let Some((rest, wall)) = saved.split_last_chunk()
        && let Some(state) = rest.strip_suffix(WALL_MARK)
    {
        return (state, Some(f64::from_le_bytes(*wall)));
    }
    (saved, None)
}

fn without_panic(search: impl FnOnce() -> Result<Verdict, Error>) -> Result<Verdict, Error> {
    catch_unwind(AssertUnwindSafe(search)).unwrap_or_else(|panic| {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Ok(Verdict::failed(format!(
            "the algorithm panicked: {}",
            message.unwrap_or("no message")
        )))
    })
}

struct JobClock<'a> {
    attempt: &'a Attempt<'a>,
    work: WorkClock,
    /// The requests to save that have been met.
    saves: Cell<u64>,
}

impl Clock for JobClock<'_> {
    fn seconds(&self) -> f64 {
        self.work.seconds()
    }

    fn cancelled(&self) -> bool {
        self.attempt
            .task
            .conditions
            .timeout
            .is_some_and(|timeout| self.seconds() > timeout)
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
        assert!(matches!(verdict, Verdict::Failed(it)
                if it.cause == "the algorithm panicked: slot 7 is out of range"));
    }
}
