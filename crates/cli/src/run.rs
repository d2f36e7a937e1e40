//! `coverlab run`: the jobs of an experiment, on this machine or handed to Slurm.

use std::num::NonZero;

use anyhow::{Result, bail};
use coverlab_runner::{
    Control, Event, Filter, Options, Origin, Plan, Provenance, Store, Survey, Tally, parse_duration,
};

use crate::Exit;
use crate::console::{counted, duration, note, say};
use crate::experiment::ExperimentArgs;
use crate::progress::Progress;
use crate::signals::{self, AfterSaving};
use crate::slurm::{self, SlurmArgs};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Backend {
    Local,
    Slurm,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    pub work: WorkArgs,
    /// Only the jobs of instance=GLOB, algorithm=GLOB or seed=RANGE; may be repeated
    #[arg(long, value_name = "FILTER")]
    only: Vec<Filter>,
    /// Run the chosen jobs again, and set their old results aside
    #[arg(long, conflicts_with = "skip_failed")]
    pub force: bool,
    /// Do not try again the jobs that have failed
    #[arg(long)]
    pub skip_failed: bool,
    /// Stop at the first job that fails
    #[arg(long)]
    pub fail_fast: bool,
    /// Run nothing: count the jobs, or print the Slurm script
    #[arg(long)]
    pub dry_run: bool,
    /// Print the counts as JSON
    #[arg(long)]
    pub json: bool,
    /// Where the jobs run
    #[arg(long, value_enum, default_value = "local")]
    backend: Backend,
    #[command(flatten)]
    pub slurm: SlurmArgs,
}

#[derive(clap::Args)]
pub struct WorkArgs {
    /// Jobs at a time [default: every core, or 1 in each Slurm task]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub jobs: Option<u16>,
    /// How often a running job saves its state
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    pub checkpoint_every: f64,
}

impl WorkArgs {
    pub fn options<'a>(&self, control: &'a Control, observer: &'a (dyn Fn(Event) + Sync)) -> Options<'a> {
        let (threads, provenance) =
            (self.jobs.map_or_else(cores, usize::from), Provenance::here(env!("COVERLAB_COMMIT")));
        Options { threads, checkpoint_every: self.checkpoint_every, provenance, control, observer }
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

pub fn run(args: &Args) -> Result<Exit> {
    if args.backend == Backend::Local && args.slurm != SlurmArgs::default() {
        bail!("the Slurm flags need --backend slurm");
    }
    let control = signals::listen(AfterSaving::CarryOn)?;
    let (mut plan, store, accounts) = args.experiment.load_with_accounts()?;
    let say_what_was_read = || accounts.iter().for_each(|account| note!("{account}"));
    plan.select(&args.only)?;
    if !args.dry_run {
        // This only serves `gc`. If the store cannot be written, the first job says so.
        let _ = store.remember(&Origin::File(std::path::absolute(&args.experiment.file)?, args.experiment.size.get()));
    }
    if args.backend == Backend::Slurm {
        say_what_was_read();
        return slurm::submit(args, &plan, &store);
    }
    let mut survey = Survey::take(&plan, &store)?;
    if args.force {
        survey.redo_all(&plan);
        // No result is given up for a job that cannot start.
        plan.check_programs(&survey.missing, true)?;
    } else if args.skip_failed {
        survey.skip_failed();
    }
    if !args.json && !args.dry_run {
        note!("{}, in the store {}", outlook(&plan, &survey), place(&store));
    }
    say_what_was_read();
    if args.dry_run { count(args, &plan, &survey, &store) } else { work(args, &plan, &survey, &store, control) }
}

fn count(args: &Args, plan: &Plan, survey: &Survey, store: &Store) -> Result<Exit> {
    plan.check_programs(&survey.missing, true)?;
    plan.cautions(store).iter().for_each(|caution| note!("warning: {caution}"));
    if args.json {
        say!("{}", serde_json::to_string(&unstarted(survey))?);
    } else {
        let left = survey.seconds_left().filter(|_| !survey.missing.is_empty());
        let estimate = left.map(|left| format!(", about {} on one core", duration(left)));
        say!("{}{}", outlook(plan, survey), estimate.unwrap_or_default());
        note!("The store is {}.", place(store));
    }
    Ok(Exit::Done)
}

fn work(args: &Args, plan: &Plan, survey: &Survey, store: &Store, control: &Control) -> Result<Exit> {
    if args.force {
        let replaced = signals::while_working(|| store.replace(plan))?;
        note!("Set {} aside in {}.", counted(replaced, "result"), store.root().join("replaced").display());
    }
    let cautions = plan.cautions(store);
    cautions.iter().for_each(|caution| note!("warning: {caution}"));
    let tally = signals::while_working(|| {
        let progress = Progress::new(survey.missing.len());
        progress.name(&plan.name);
        let observer = observer(&progress, control, args.fail_fast);
        coverlab_runner::run(plan, survey, store, &args.work.options(control, &observer))
    })?;
    if tally.ran > 0 && !control.is_stopping() {
        let of_this_run = plan.cautions(store).into_iter().filter(|caution| !cautions.contains(caution));
        of_this_run.for_each(|caution| note!("warning: {caution}"));
    }
    let Tally { total, cached, ran, failed, pending } = tally;
    if args.json {
        say!("{}", serde_json::to_string(&tally)?);
    } else {
        say!(
            "{}: {}, {cached} cached, {ran} ran, {failed} failed, {pending} pending",
            plan.name,
            counted(total, "job")
        );
    }
    if let Some(command) = survey.missing.iter().filter(|_| failed > 0).find_map(|job| plan.replay_command(job, store))
    {
        note!("`coverlab status` gives the command that replays each failed job. That of the first is:\n  {command}");
    }
    if args.force && pending > 0 {
        note!("To carry on, leave out --force, which would set the new results aside too.");
    }
    Ok(exit_of(&tally, control))
}

/// Shows each event and, with `fail_fast`, stops the run at a failure.
pub fn observer(progress: &Progress, control: &Control, fail_fast: bool) -> impl Fn(Event) + Sync {
    move |event| {
        if fail_fast && matches!(event, Event::Failed { .. }) {
            control.stop();
        }
        progress.observe(event);
    }
}

/// Such as `grid: 12 jobs, 4 cached, 8 to run`.
fn outlook(plan: &Plan, survey: &Survey) -> String {
    let jobs = counted(survey.total, "job");
    format!("{}: {jobs}, {} cached{}, {} to run", plan.name, survey.done(), skipped(survey), survey.missing.len())
}

pub fn skipped(survey: &Survey) -> String {
    if survey.skipped() > 0 { format!(", {} failed and skipped", survey.skipped()) } else { String::new() }
}

pub fn place(store: &Store) -> String {
    std::path::absolute(store.root()).unwrap_or_else(|_| store.root().into()).display().to_string()
}

pub fn unstarted(survey: &Survey) -> Tally {
    let (failed, pending) = (survey.skipped(), survey.missing.len());
    Tally { total: survey.total, cached: survey.done(), ran: 0, failed, pending }
}

/// Says why any jobs are left.
pub fn exit_of(tally: &Tally, control: &Control) -> Exit {
    for reason in control.held_back() {
        note!("error: {reason}, so its solver's jobs stay pending; run the experiment again to use the new code");
    }
    if tally.pending > 0 && signals::was_interrupted() {
        note!("Interrupted. Running searches are saved, and the same command carries on.");
        return Exit::Interrupted;
    }
    if tally.pending > 0 && control.is_stopping() {
        note!("Stopped at the first failure. Running searches are saved.");
    }
    if tally.failed + tally.pending > 0 { Exit::Failed } else { Exit::Done }
}
