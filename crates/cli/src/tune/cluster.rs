//! One step of a tuning on Slurm: submit its jobs, and wait for them.

use std::collections::{BTreeSet, HashSet};
use std::time::{Duration, Instant};

use anyhow::Result;
use coverlab_runner::tuning::{Queued, queued_jobs};
use coverlab_runner::{Control, Key, Plan, Store, Submission, Survey, Tally};

use crate::console::{counted, note};
use crate::progress::Progress;
use crate::slurm::{self, SlurmArgs};
use crate::work::{RunFlags, WorkArgs};

/// The pause between two looks at the store is a tenth of the wait so far, within these bounds.
const PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(60)];
/// Slurm's manual asks for few calls of `squeue`, so the pause between two is the whole wait so
/// far, within these bounds.
const QUEUE_PAUSES: [Duration; 2] = [Duration::from_secs(10), Duration::from_secs(120)];
/// How long NFS may take to show a result, and how long Slurm's controller may be out of reach.
const GRACE: Duration = Duration::from_secs(70);

/// A cluster holds the store and the flags with which each step is submitted.
pub struct Cluster<'a> {
    pub store: &'a Store,
    pub control: &'a Control,
    pub work: &'a WorkArgs,
    pub flags: &'a RunFlags,
    pub args: &'a SlurmArgs,
}

/// Jobs whose tasks were cancelled or lost stay pending.
pub fn run(cluster: &Cluster, plan: &Plan, progress: &Progress) -> Result<Tally> {
    let (options, mut extras) = slurm::options(cluster.args, cluster.work, cluster.flags)?;
    // The old results were set aside before the first step.
    extras.force = false;
    let mut tally = Tally::default();
    loop {
        let (submission, before, refusal) =
            Submission::make_with(plan, cluster.store, &options, &extras, false)?;
        let after = wait(cluster, plan, &before, refusal.is_none(), progress)?;
        tally.ran += after.done().saturating_sub(before.done());
        tally.pending = after.missing.len() - after.failed.len();
        if cluster.flags.fail_fast && after.failed.len() > before.skipped() {
            cluster.control.stop();
        }
        if tally.pending == 0 || cluster.control.is_stopping() {
            return Ok(tally);
        }
        let jobs = counted(tally.pending, "job");
        match refusal {
            None => note!(
                "error: the Slurm tasks of {jobs} were cancelled or lost, or have ended without a \
                 result; their logs are in {}",
                cluster.store.root().join("slurm").display()
            ),
            Some(reason) if submission.jobs + submission.already_queued == 0 => {
                note!("error: Slurm's submit limit leaves {jobs} out ({reason})")
            }
            // The queue has room again.
            Some(_) => {
                extras.skip_failed = true;
                continue;
            }
        }
        return Ok(tally);
    }
}

/// Waits until none of the plan's unfinished jobs is in the queue.
fn wait(
    cluster: &Cluster,
    plan: &Plan,
    before: &Survey,
    are_all_submitted: bool,
    progress: &Progress,
) -> Result<Survey> {
    let started = Instant::now();
    let (mut open, mut last_seen) = (before.missing.clone(), started);
    let (mut next_listing, mut reasons_given) = (started + QUEUE_PAUSES[0], BTreeSet::new());
    loop {
        // The queue is read first: a task that ends in between then shows in the survey.
        let queued = (Instant::now() >= next_listing).then(|| {
            next_listing =
                Instant::now() + started.elapsed().clamp(QUEUE_PAUSES[0], QUEUE_PAUSES[1]);
            queued_jobs(&open, cluster.store)
        });
        let survey = Survey::take(plan, cluster.store)?;
        let missing: HashSet<Key> = survey.missing.iter().map(|job| job.key).collect();
        progress.add(
            open.extract_if(.., |job| !missing.contains(&job.key))
                .count(),
        );
        let has_failures = survey.failed.len() > before.skipped();
        let have_all_ended = survey.missing.len() == survey.failed.len();
        // A job that is tried again has its old failure until its task starts.
        let are_failures_new = before.failed.len() == before.skipped();
        if open.is_empty() || cluster.control.is_stopping() || have_all_ended && are_failures_new {
            return Ok(survey);
        }
        let is_explained =
            have_all_ended || !are_all_submitted || (cluster.flags.fail_fast && has_failures);
        match queued {
            Some(Ok(queued)) if queued.jobs > 0 => {
                last_seen = Instant::now();
                progress.make_room(|| say_why_tasks_wait(&queued, &mut reasons_given));
            }
            Some(Ok(_)) if is_explained || last_seen.elapsed() > GRACE => return Ok(survey),
            Some(Err(error)) if last_seen.elapsed() > GRACE => return Err(error.into()),
            _ => {}
        }
        let until = Instant::now() + (started.elapsed() / 10).clamp(PAUSES[0], PAUSES[1]);
        while Instant::now() < until && !cluster.control.is_stopping() {
            std::thread::sleep(PAUSES[0] / 5);
        }
    }
}

/// Gives each reason once in a step. `given` has those that have been given.
fn say_why_tasks_wait(queued: &Queued, given: &mut BTreeSet<String>) {
    for (reason, arrays) in &queued.reasons {
        if !given.insert(reason.clone()) {
            continue;
        }
        let arrays = Vec::from_iter(arrays.iter().map(String::as_str)).join(",");
        let advice = if reason.to_lowercase().contains("held") {
            format!(" A held task starts only after `scontrol release {arrays}`.")
        } else {
            String::new()
        };
        note!("Tasks of the Slurm array {arrays} are waiting, for the reason: {reason}.{advice}");
    }
    if given.is_empty() {
        given.insert(String::new());
        note!(
            "The tuning is waiting for {} in Slurm's queue. Slurm gives no reason for a delay.",
            counted(queued.jobs, "job")
        );
    }
}
