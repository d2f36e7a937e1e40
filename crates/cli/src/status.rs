//! `coverlab status`: what is done, running, failed and pending.

use anyhow::Result;
use coverlab_runner::tuning::Course;
use coverlab_runner::{Failure, Plan, Store, Survey};
use serde_json::json;

use crate::console::{columns, counted, duration, note, say};
use crate::experiment::{ExperimentArgs, tuning};
use crate::progress::describe_failure;
use crate::work::cores;
use crate::{Exit, built_in, versions};

const FAILURES_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// Print the job counts and the details of every failed job as JSON
    #[arg(long)]
    json: bool,
}

pub fn status(args: &Args) -> Result<Exit> {
    let experiment = args.experiment.open()?;
    let size = args.experiment.size.get();
    if !experiment.only_tunes(size) {
        let (plan, store) = args.experiment.expand(&experiment)?;
        return show(args, &plan, &store, 0);
    }
    let store = args.experiment.store.open();
    let tuning = tuning(&experiment, size, &built_in::library()?)?;
    let course = Course::recall(&tuning, &store)?;
    let (runs, budget) = (course.runs(), tuning.budget());
    if let Some(test) = course.test()? {
        note!(
            "The races are over, after {runs} runs. The counts below are for the test of the \
             winner against the default configuration."
        );
        return show(args, &test, &store, 0);
    }
    note!(
        "The races have made {runs} of their {budget} runs. The counts below are for the jobs of \
         the races so far."
    );
    let races = course.races()?;
    let mut unplanned = 0;
    if !course.has_ended() {
        let test = tuning.test_of_defaults()?.jobs().count();
        unplanned = budget.saturating_sub(races.jobs().count()) + test;
    }
    show(args, &races, &store, unplanned)
}

/// `unplanned` jobs like those of the plan will follow it.
fn show(args: &Args, plan: &Plan, store: &Store, unplanned: usize) -> Result<Exit> {
    let survey = Survey::take(plan, store)?;
    let (failed, unfinished) = (
        survey.failed.len(),
        survey.missing.len() - survey.failed.len(),
    );
    let workers = if survey.running > 0 {
        survey.running
    } else {
        cores()
    };
    let seconds_left = survey
        .seconds_left()
        .map(|left| left + left / survey.missing.len().max(1) as f64 * unplanned as f64)
        .map(|left| left / workers.min(survey.missing.len() + unplanned).max(1) as f64);
    if survey.damaged > 0 {
        note!(
            "warning: {} damaged; the next run sets them aside and repeats their jobs",
            counted(survey.damaged, "result")
        );
    }
    let (_, earlier) = plan.at_stored_revisions(store);
    for caution in earlier.iter().chain(&plan.cautions(store)) {
        note!("warning: {caution}");
    }
    let other_versions = versions::unused(plan, store)?;
    if args.json {
        let failure = |(job, failure): &(_, Failure)| {
            let replay = plan.replay_command(job, store);
            json!({
                "job": plan.describe(job),
                "cause": failure.cause,
                "stderr": failure.stderr,
                "replay": replay,
            })
        };
        let counts = json!({
            "total": survey.total,
            "cached": survey.done(),
            "ran": 0,
            "failed": failed,
            "pending": unfinished,
            "running": survey.running,
            "seconds_left": seconds_left,
            "failures": survey.failed.iter().map(failure).collect::<Vec<_>>(),
            "other_versions": other_versions,
        });
        say!("{counts}");
        return Ok(Exit::Done);
    }
    say!("{}: {}", plan.name, counted(survey.total, "job"));
    let counts = [
        ("done", survey.done()),
        ("running", survey.running),
        ("failed", failed),
        ("pending", unfinished - survey.running),
    ];
    say!(
        "{}",
        columns(
            "<>",
            &counts.map(|(state, count)| vec![format!("  {state}"), count.to_string()])
        )
    );
    for sentence in &other_versions {
        say!("{sentence}");
    }
    if survey.checkpointed > 0 {
        say!(
            "{} will resume from a checkpoint.",
            counted(survey.checkpointed, "job")
        );
    }
    match seconds_left {
        _ if survey.missing.is_empty() => {}
        Some(left) => say!(
            "Time left: about {} on {}.",
            duration(left),
            counted(workers, "core")
        ),
        None => say!("Time left: unknown until a job has finished."),
    }
    for (job, failure) in survey.failed.iter().take(FAILURES_SHOWN) {
        say!("failed: {}", describe_failure(&plan.describe(job), failure));
        if let Some(command) = plan.replay_command(job, store) {
            say!("    replay: {command}");
        }
    }
    if failed > FAILURES_SHOWN {
        say!(
            "… and {} more; --json lists them all.",
            failed - FAILURES_SHOWN
        );
    }
    Ok(Exit::Done)
}
