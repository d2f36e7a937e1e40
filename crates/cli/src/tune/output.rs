//! What a tuning prints: a line for each race, and its result as text or JSON.

use std::path::Path;

use anyhow::Result;
use coverlab_report::TuningSummary;
use coverlab_runner::Tally;
use coverlab_runner::tuning::Course;
use serde_json::{Value, json};

use crate::console::{counted, note, say};
use crate::export::say_where;
use crate::work::{RunFlags, advise_against_force};

const FAILURES_SHOWN: usize = 10;

/// `before` has the number of races that each algorithm had ended before this step.
pub fn races_ended(course: &Course, before: &[usize]) {
    for ((label, tuner), &before) in course.tuning.labels().zip(&course.tuners).zip(before) {
        let Some(race) = tuner.races.get(before) else {
            continue;
        };
        let best = race.survivors.first().map(|&best| tuner.describe(best));
        note!(
            "{label}, race {}: {}, {} of {} runs made; {}",
            before + 1,
            counted(race.entrants.len(), "configuration"),
            tuner.trials.len(),
            tuner.budget,
            best.map_or("none finished".into(), |best| format!("the best is {best}")),
        );
    }
}

/// The counts of `run --json`, with the runs of the races.
pub fn counts(course: &Course, tally: &Tally) -> Result<Value> {
    let mut counts = serde_json::to_value(tally)?;
    counts["runs"] = course.runs().into();
    counts["best"] = Value::Null;
    Ok(counts)
}

pub fn unfinished(course: &Course, tally: &Tally, flags: &RunFlags) -> Result<()> {
    if flags.json {
        say!("{}", counts(course, tally)?);
    } else {
        say!(
            "{}: unfinished, after {} of {} runs in the races; {} ran, {} failed",
            course.tuning.name(),
            course.runs(),
            course.tuning.budget(),
            tally.ran,
            tally.failed
        );
    }
    if flags.force {
        advise_against_force();
    }
    Ok(())
}

pub fn finished(
    course: &Course,
    tally: &Tally,
    report: &TuningSummary,
    out: &Path,
    as_json: bool,
) -> Result<()> {
    // Those of the file itself were given before the first run.
    for warning in &report.summary.warnings {
        if !course.tuning.warnings.contains(warning) {
            note!("warning: {warning}");
        }
    }
    if as_json {
        say!("{}", to_json(course, tally, report, out)?);
        return Ok(());
    }
    say!(
        "{}: {} in the races; with the test, {} cached, {} ran, {} failed\n",
        course.tuning.name(),
        counted(course.runs(), "run"),
        tally.cached,
        tally.ran,
        tally.failed
    );
    list_failures(course);
    say!("{}\n", report.summary.finding.trim_end());
    let entries = course.entries();
    if !entries.is_empty() {
        say!("To paste under `algorithms`:\n\n{entries}");
    }
    say_where(out);
    Ok(())
}

fn list_failures(course: &Course) {
    for (algorithm, label) in course.tuning.labels().enumerate() {
        let failed = course.failed_settings(algorithm);
        if failed.is_empty() {
            continue;
        }
        say!(
            "{} of {label} failed:",
            counted(failed.len(), "configuration")
        );
        for &(setting, cause) in failed.iter().take(FAILURES_SHOWN) {
            say!(
                "  {}: {cause:.200}",
                course.tuners[algorithm].describe(setting)
            );
        }
        if failed.len() > FAILURES_SHOWN {
            say!(
                "  … and {} more, in races.csv",
                failed.len() - FAILURES_SHOWN
            );
        }
        say!("");
    }
}

fn to_json(course: &Course, tally: &Tally, report: &TuningSummary, out: &Path) -> Result<Value> {
    let mut algorithms = Vec::new();
    for (algorithm, label) in course.tuning.labels().enumerate() {
        let (tuning, tuner) = (course.tuning, &course.tuners[algorithm]);
        let params = |setting: usize| tuning.params(algorithm, &tuner.settings[setting].values);
        let failed = course.failed_settings(algorithm).into_iter();
        let failed = failed.map(|(it, cause)| json!({"params": params(it), "cause": cause}));
        algorithms.push(json!({
            "label": label,
            "best": tuner.winner().map(params),
            "runs": tuner.trials.len(),
            "settings": tuner.settings.len(),
            "failures": failed.collect::<Vec<_>>(),
            "test": report.tests[algorithm],
        }));
    }
    let mut result = counts(course, tally)?;
    result["best"] = algorithms[0]["best"].clone();
    result["algorithms"] = algorithms.into();
    result["verdict"] = report.summary.finding.as_str().into();
    result["warnings"] = report.summary.warnings.clone().into();
    result["report"] = out.join("report.md").to_string_lossy().into();
    Ok(result)
}
