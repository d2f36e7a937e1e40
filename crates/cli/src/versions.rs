//! `coverlab versions`: the versions of an experiment's code that the store knows.

use anyhow::Result;
use chrono::DateTime;
use coverlab_runner::tuning::Course;
use coverlab_runner::{Experiment, History, Plan, Store, VersionSummary};
use serde_json::json;

use crate::console::{columns, counted, say};
use crate::experiment::{ExperimentArgs, tuning};
use crate::{Exit, built_in};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// Print the versions as JSON
    #[arg(long)]
    json: bool,
}

pub fn list(args: &Args) -> Result<Exit> {
    let experiment = args.experiment.open_for_results()?;
    let (plan, store) = plan_of(&experiment, &args.experiment)?;
    let histories = plan.histories(&store)?;
    if args.json {
        say!("{}", json!(histories));
        return Ok(Exit::Done);
    }
    if histories.is_empty() {
        say!(
            "{} has no outside solver, and so no code of its own.",
            plan.name
        );
    }
    for history in &histories {
        say!("{}: {}", subject(history), history.command.join(" "));
        let heading = ["  version", "first run (UTC)", "results", ""].map(String::from);
        let rows = history.versions.iter().map(row);
        let rows: Vec<_> = [heading.to_vec()].into_iter().chain(rows).collect();
        say!("{}\n", columns("<<><", &rows));
    }
    if histories
        .iter()
        .any(|it| it.unused_versions().next().is_some())
    {
        say!(
            "To use an earlier version, add the key `version` with its digits beside the `command` \
             or `verify` that it is listed under."
        );
    }
    Ok(Exit::Done)
}

/// The experiment's grid, or else the races of its tuning.
fn plan_of(experiment: &Experiment, args: &ExperimentArgs) -> Result<(Plan, Store)> {
    if !experiment.only_tunes(args.size.get()) {
        return args.expand(experiment);
    }
    let tuning = tuning(experiment, args.size.get(), &built_in::library()?)?;
    Ok((Course::start(&tuning).races()?, args.store.open()))
}

fn subject(history: &History) -> String {
    if history.is_verify {
        format!("`verify` of the problem {}", history.name)
    } else {
        history.name.clone()
    }
}

fn row(version: &VersionSummary) -> Vec<String> {
    let time = version
        .first_run
        .and_then(|it| DateTime::from_timestamp_secs(it as i64));
    let remarks = [
        (version.is_current, "current"),
        (version.is_used && !version.is_current, "used by an entry"),
        (time.is_some() && !version.has_files, "files not kept"),
    ];
    let remarks = remarks.iter().filter(|it| it.0).map(|it| it.1);
    vec![
        format!("  {}", version.version),
        time.map_or("not run".into(), |time| time.naive_utc().to_string()),
        version.results.to_string(),
        remarks.collect::<Vec<_>>().join(", "),
    ]
}

/// A sentence on each command that has results of versions which the plan does not use.
pub fn unused(plan: &Plan, store: &Store) -> Result<Vec<String>> {
    if !plan.may_have_other_versions(store) {
        return Ok(Vec::new());
    }
    let mut sentences = Vec::new();
    for history in plan.histories(store)? {
        let results: Vec<usize> = history.unused_versions().map(|it| it.results).collect();
        if !results.is_empty() {
            sentences.push(format!(
                "The store has {} from {} of {}; `coverlab versions` lists the versions.",
                counted(results.iter().sum(), "result"),
                counted(results.len(), "other version"),
                subject(&history),
            ));
        }
    }
    Ok(sentences)
}
