//! `coverlab tune`: races configurations of an algorithm, and tests the winner against the default.

mod cluster;
mod crew;
mod output;

use std::path::PathBuf;

use anyhow::Result;
use coverlab_runner::tuning::{Course, Tuning};
use coverlab_runner::{Store, Survey};

pub use self::crew::Crew;
use crate::console::{counted, note, say};
use crate::experiment::{accounts, tuning};
use crate::signals::{self, AfterSaving};
use crate::work::{exit_of, place, unstarted};
use crate::{Exit, built_in, run, slurm};

#[derive(clap::Args)]
pub struct Args {
    /// The folder in which to write the tuning report [default: NAME-tuning, where NAME is the
    /// experiment's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    run: run::Args,
}

pub fn tune(Args { out, run: args }: &Args) -> Result<Exit> {
    let (slurm, flags) = (args.slurm()?, &args.flags);
    let control = signals::listen(AfterSaving::CarryOn)?;
    let (experiment, library) = (args.experiment.open()?, built_in::library()?);
    let tuning = tuning(&experiment, args.experiment.size.get(), &library)?;
    let store = args.experiment.store.open();
    if !flags.json && !flags.dry_run {
        note!("{}, in the store {}", outlook(&tuning)?, place(&store));
    }
    for account in accounts(&library) {
        note!("{account}");
    }
    for warning in &tuning.warnings {
        note!("warning: {warning}");
    }
    if flags.dry_run {
        return count(args, &tuning, &store);
    }
    args.remember(&store)?;

    let mut crew = Crew::local(&store, control, &args.work, flags);
    (crew.slurm, crew.only) = (slurm, &args.only);
    if flags.force {
        crew.set_results_aside(&tuning)?;
    }
    let (course, tally) = crew.complete(&tuning)?;
    if tally.pending > 0 {
        output::unfinished(&course, &tally, flags)?;
        let was_stopped = control.is_stopping() || !control.held_back().is_empty();
        let is_as_asked = !args.only.is_empty() && !was_stopped && tally.failed == 0;
        return Ok(if is_as_asked {
            Exit::Done
        } else {
            exit_of(&tally, control)
        });
    }

    let out = out.clone();
    let out = out.unwrap_or_else(|| format!("{}-tuning", tuning.name()).into());
    let report = coverlab_report::write_tuning_report(&course, &store, &out)?;
    output::finished(&course, &tally, &report, &out, flags.json)?;
    // To find configurations that fail is a part of a race. In the test, a failure is a fault.
    let mut is_sound = course.tuners.iter().all(|tuner| tuner.winner().is_some());
    if let Some(test) = course.test()? {
        is_sound &= Survey::take(&test, &store)?.failed.is_empty();
    }
    Ok(if is_sound { Exit::Done } else { Exit::Failed })
}

/// Such as `grid: races of up to 2000 runs, and a test of up to 480`.
fn outlook(tuning: &Tuning) -> Result<String> {
    let mut outlook = format!("{}: races of up to {} runs", tuning.name(), tuning.budget());
    let test = tuning.test_of_defaults()?.jobs().count();
    if test > 0 {
        outlook += &format!(", and a test of up to {test}");
    }
    Ok(outlook)
}

/// Says what the next step would be. Later ones depend on its results.
fn count(args: &run::Args, tuning: &Tuning, store: &Store) -> Result<Exit> {
    let course = if args.flags.force {
        Course::start(tuning)
    } else {
        Course::recall(tuning, store)?
    };
    let mut step = match course.test()? {
        Some(test) => test,
        None => course.next_step()?,
    };
    step.select(&args.only)?;
    if let Some(slurm) = args.slurm()? {
        return slurm::submit(slurm, &args.work, &args.flags, &step, store);
    }
    let mut survey = Survey::take(&step, store)?;
    if args.flags.force {
        survey.redo_all(&step);
    }
    step.check_programs(&survey.missing, true)?;
    if args.flags.json {
        say!("{}", output::counts(&course, &unstarted(&survey))?);
    } else {
        say!(
            "{}. The races have made {}, and the next step has {} to run.",
            outlook(tuning)?,
            counted(course.runs(), "run"),
            counted(survey.missing.len(), "job")
        );
    }
    Ok(Exit::Done)
}
