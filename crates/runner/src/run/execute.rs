//! Carries out one attempt: claims the job, runs it, and stores what comes of it.

use std::sync::atomic::Ordering;

use super::attempt::Attempt;
use super::search;
use super::semaphore::Permit;
use crate::outside;
use crate::program::Program;
use crate::store::Section;
use crate::verdict::Verdict;
use crate::{Error, Failure};

pub(super) enum Ending {
    /// Another runner holds the job.
    Busy,
    Cached,
    Ran,
    Failed(Failure),
    /// The job is left for the next run.
    Pending,
}

/// The permit is given up early only for a result, so that a failure can stop the run before
/// another job starts.
pub(super) fn run(attempt: &Attempt, permit: &mut Option<Permit>) -> Result<Ending, Error> {
    let (store, key) = (attempt.store, &attempt.key);
    let Some(_claim) = store.claim(key)? else {
        return Ok(Ending::Busy);
    };
    if attempt
        .unless_damaged(Section::Results, store.seconds(key))?
        .is_some()
    {
        return Ok(Ending::Cached);
    }
    let verdict = match &attempt.task.spec.program {
        Some(program) => run_outside(attempt, program)?,
        None => search::run(attempt)?,
    };
    let ending = match verdict {
        Verdict::Stopped => return Ok(Ending::Pending),
        Verdict::StartsOver => {
            let starting_over = &attempt.options.control.starting_over;
            starting_over.fetch_add(1, Ordering::Relaxed);
            return Ok(Ending::Pending);
        }
        Verdict::Killed(failure) => {
            store.keep_failure(key, &failure, attempt.task, attempt.problem)?;
            return Ok(Ending::Failed(failure));
        }
        Verdict::HeldBack(cause) => {
            attempt.options.control.hold_back(cause);
            return Ok(Ending::Pending);
        }
        Verdict::Done(result) => {
            *permit = None;
            store.write_with_details(&result.0, &result.1)?;
            store.forget_failure(key)?;
            Ending::Ran
        }
        Verdict::Failed(failure) => {
            store.keep_failure(key, &failure, attempt.task, attempt.problem)?;
            Ending::Failed(failure)
        }
    };
    // After a failure too: the state may be what led to it.
    store.remove(Section::Checkpoints, key)?;
    Ok(ending)
}

fn run_outside(attempt: &Attempt, program: &Program) -> Result<Verdict, Error> {
    let _core = attempt
        .task
        .spec
        .stop
        .time_limit
        .map(|_| attempt.shared.cores.acquire());
    if attempt.is_stopping() {
        return Ok(Verdict::Stopped);
    }
    let checkpoint = || {
        let read = outside::Checkpoint::read(attempt.store, &attempt.key);
        attempt.unless_damaged(Section::Checkpoints, read)
    };
    outside::Job {
        key: attempt.key,
        program,
        task: attempt.task,
        problem: attempt.problem,
        store: attempt.store,
        provenance: &attempt.options.provenance,
        shared: &attempt.shared.outside,
        is_stopping: &|| attempt.is_stopping(),
        checkpoint: &checkpoint,
    }
    .run()
}
