//! `coverlab run`, here or through Slurm, and the worker that a Slurm task starts.

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{Result, bail};
use coverlab_runner::{
    Control, Event, Options, Origin, Plan, Provenance, SlurmOptions, Store, Submission, Survey, Tally, parse_duration,
    requeue_task, work_on_task,
};

use crate::Exit;
use crate::console::{counted, duration, note, say};
use crate::experiment::{ExperimentArgs, StoreArg};
use crate::progress::Progress;
use crate::signals::{self, AfterSaving};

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
    work: WorkArgs,
    /// Run nothing: count the jobs, or print the Slurm script
    #[arg(long)]
    dry_run: bool,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
    /// Where the jobs run
    #[arg(long, value_enum, default_value = "local")]
    backend: Backend,
    #[command(flatten)]
    slurm: SlurmArgs,
}

#[derive(clap::Args)]
pub struct WorkArgs {
    /// Jobs at a time [default: every core, or 1 in each Slurm task]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// How often a running job saves its state
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    checkpoint_every: f64,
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

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Slurm")]
struct SlurmArgs {
    /// The partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// The time limit of a task, such as 4h or 04:00:00; a bare number is minutes [default: 1h]
    #[arg(long, value_parser = parse_task_time)]
    time: Option<f64>,
    /// The memory of a task, such as 2G
    #[arg(long, value_name = "SIZE", visible_alias = "mem")]
    memory: Option<String>,
    /// The most tasks at a time
    #[arg(long, value_name = "N")]
    throttle: Option<NonZero<usize>>,
    /// The jobs in a task [default: about ten minutes of them]
    #[arg(long, value_name = "N")]
    jobs_per_task: Option<NonZero<usize>>,
}

/// A duration, or any of the forms that `sbatch --time` takes.
fn parse_task_time(text: &str) -> Result<f64, String> {
    let is_slurm_form = text.chars().all(|c| c.is_ascii_digit() || matches!(c, ':' | '-'));
    let complete = match (text.contains('-'), text.matches(':').count()) {
        (false, 0) => format!("0:{text}:0"),
        (false, 1) => format!("0:{text}"),
        (true, 0) => format!("{text}:0:0"),
        (true, 1) => format!("{text}:0"),
        _ => text.into(),
    };
    parse_duration(if is_slurm_form { &complete } else { text })
}

pub fn run(args: &Args) -> Result<Exit> {
    if args.backend == Backend::Local && args.slurm != SlurmArgs::default() {
        bail!("the Slurm flags need --backend slurm");
    }
    let (plan, store) = args.experiment.load()?;
    if !args.dry_run {
        // This only serves `gc`. If the store cannot be written, the first job says so.
        let _ = store.remember(&Origin::File(std::path::absolute(&args.experiment.file)?, args.experiment.size.get()));
    }
    if args.backend == Backend::Slurm {
        return submit(args, &plan, &store);
    }
    let control = signals::listen(AfterSaving::CarryOn)?;
    let survey = Survey::take(&plan, &store)?;
    let tally = if args.dry_run {
        unstarted(&survey)
    } else {
        let progress = Progress::new(survey.missing.len());
        progress.name(&plan.name);
        coverlab_runner::run(&plan, &survey, &store, &args.work.options(control, &|event| progress.observe(event)))?
    };
    let Tally { total, cached, ran, failed, pending } = tally;
    if args.json {
        say!("{}", serde_json::to_string(&tally)?);
    } else if args.dry_run {
        let estimate =
            survey.seconds_left().filter(|_| pending > 0).map(|left| format!(", about {} on one core", duration(left)));
        say!(
            "{}: {}, {cached} cached, {pending} to run{}",
            plan.name,
            counted(total, "job"),
            estimate.unwrap_or_default()
        );
    } else {
        say!(
            "{}: {}, {cached} cached, {ran} ran, {failed} failed, {pending} pending",
            plan.name,
            counted(total, "job")
        );
    }
    Ok(if args.dry_run { Exit::Done } else { exit_of(&tally) })
}

fn unstarted(survey: &Survey) -> Tally {
    Tally { total: survey.total, cached: survey.done(), pending: survey.missing.len(), ..Tally::default() }
}

pub fn exit_of(tally: &Tally) -> Exit {
    match tally {
        Tally { pending: 1.., .. } => {
            note!("Interrupted. Running searches are saved, and the same command carries on.");
            Exit::Interrupted
        }
        Tally { failed: 1.., .. } => Exit::Failed,
        _ => Exit::Done,
    }
}

fn submit(args: &Args, plan: &Plan, store: &Store) -> Result<Exit> {
    let slurm = &args.slurm;
    let options = SlurmOptions {
        partition: slurm.partition.clone(),
        account: slurm.account.clone(),
        time: slurm.time.unwrap_or(3600.0),
        memory: slurm.memory.clone(),
        throttle: slurm.throttle.map(NonZero::get),
        jobs_per_task: slurm.jobs_per_task.map(NonZero::get),
        threads: args.work.jobs.map_or(1, usize::from),
        checkpoint_every: args.work.checkpoint_every,
        worker: std::env::current_exe()?,
    };
    let (submission, survey) = Submission::make(plan, store, &options, args.dry_run)?;
    let Submission { already_queued, jobs, tasks, scripts, ids } = submission;
    let summary = format!(
        "{}: {}, {} cached, {already_queued} queued already, {jobs} {} as {} in {}",
        plan.name,
        counted(survey.total, "job"),
        survey.done(),
        if args.dry_run { "to submit" } else { "submitted" },
        counted(tasks, "task"),
        counted(scripts.len(), "array"),
    );
    if args.json {
        let mut counts = serde_json::to_value(unstarted(&survey))?;
        counts["queued"] = already_queued.into();
        counts["submitted"] = (if args.dry_run { 0 } else { jobs }).into();
        counts["arrays"] = ids.into();
        say!("{counts}");
    } else if args.dry_run {
        scripts.iter().for_each(|script| say!("{script}"));
        note!("{summary}");
    } else {
        say!("{summary}{}", if ids.is_empty() { String::new() } else { format!(": {}", ids.join(", ")) });
    }
    Ok(Exit::Done)
}

#[derive(clap::Args)]
pub struct WorkerArgs {
    task: PathBuf,
    #[command(flatten)]
    store: StoreArg,
    #[command(flatten)]
    work: WorkArgs,
}

pub fn work(args: &WorkerArgs) -> Result<Exit> {
    let control = signals::listen(AfterSaving::Stop)?;
    let progress = Progress::new(0);
    let observer = |event: Event| match event {
        Event::Finished => {}
        _ => progress.observe(event),
    };
    let store = args.store.open();
    let tally = work_on_task(&args.task, &store, &args.work.options(control, &observer))?;
    say!("{}", serde_json::to_string(&tally)?);
    if tally.pending > 0 && signals::was_warned() {
        note!("Warned of the time limit.");
        requeue_task(&args.task, &store, &tally)?;
        return Ok(Exit::Interrupted);
    }
    Ok(exit_of(&tally))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_task_time_is_read_as_sbatch_reads_it() {
        let times =
            ["90", "90:30", "1:30:00", "2-0", "0-1:30", "1.5h"].map(|text| super::parse_task_time(text).unwrap());
        assert_eq!(times, [5400.0, 5430.0, 5400.0, 172_800.0, 5400.0, 5400.0]);
    }
}
