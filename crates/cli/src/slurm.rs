//! `coverlab run --backend slurm`, and the worker that a Slurm task starts.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Result, anyhow};
use coverlab_runner::{
    Plan, SlurmExtras, SlurmOptions, Store, Submission, cancel_array, parse_duration, requeue_task,
    work_on_task,
};

use crate::Exit;
use crate::console::{counted, note, say};
use crate::experiment::StoreArg;
use crate::progress::Progress;
use crate::signals::{self, AfterSaving};
use crate::work::{RunFlags, WorkArgs, exit_of, observer, place, skipped, unstarted};

const DEFAULT_TASK_SECONDS: f64 = 3600.0;

/// The script that starts the command, where this process is a Python interpreter.
pub static LAUNCHER: OnceLock<PathBuf> = OnceLock::new();

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Slurm")]
pub struct SlurmArgs {
    /// The Slurm partition to which the tasks are submitted [default: the cluster's default]
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The Slurm account to charge for the tasks [default: the cluster's default]
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// The time limit of each Slurm task, such as 4h, 04:00:00 or UNLIMITED. A number without a
    /// unit means minutes [default: SBATCH_TIMELIMIT if that variable is set, otherwise 1h]
    #[arg(long, value_parser = parse_task_time)]
    time: Option<f64>,
    /// The memory to request for each Slurm task, such as 2G [default: the cluster's default]
    #[arg(long, value_name = "SIZE", visible_alias = "mem")]
    memory: Option<String>,
    /// The most Slurm tasks that may run at the same time [default: no limit]
    #[arg(long, value_name = "N")]
    throttle: Option<NonZero<usize>>,
    /// The number of coverlab jobs in each Slurm task [default: as many as take about ten minutes,
    /// or half of --time if that is less]
    #[arg(long, value_name = "N")]
    jobs_per_task: Option<NonZero<usize>>,
    /// The most tasks in one Slurm job array. Further tasks go into further arrays [default: the
    /// cluster's limit]
    #[arg(long, value_name = "N")]
    max_array: Option<NonZero<usize>>,
    /// An extra argument to pass to sbatch, such as --qos=long. May be repeated
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// A shell command that each Slurm task runs before its jobs, such as "module load python". May
    /// be repeated
    #[arg(long, value_name = "LINE")]
    setup: Vec<String>,
}

/// A duration, or any of the forms that `sbatch --time` takes.
fn parse_task_time(text: &str) -> Result<f64, String> {
    let is_slurm_form = text
        .chars()
        .all(|c| c.is_ascii_digit() || matches!(c, ':' | '-'));
    let is_zero =
        is_slurm_form && text.contains('0') && text.trim_matches(['0', ':', '-']).is_empty();
    if is_zero
        || ["unlimited", "infinite"]
            .iter()
            .any(|word| text.eq_ignore_ascii_case(word))
    {
        return Ok(f64::INFINITY);
    }
    let complete = match (text.contains('-'), text.matches(':').count()) {
        (false, 0) => format!("0:{text}:0"),
        (false, 1) => format!("0:{text}"),
        (true, 0) => format!("{text}:0:0"),
        (true, 1) => format!("{text}:0"),
        _ => text.into(),
    };
    parse_duration(if is_slurm_form { &complete } else { text })
}

pub fn options(
    slurm: &SlurmArgs,
    work: &WorkArgs,
    flags: &RunFlags,
) -> Result<(SlurmOptions, SlurmExtras)> {
    // The warning and the packing go by the limit, so the variable is read here and not left to
    // `sbatch`.
    let time = match (slurm.time, std::env::var("SBATCH_TIMELIMIT")) {
        (Some(time), _) => time,
        (None, Ok(text)) if !text.is_empty() => {
            parse_task_time(&text).map_err(|it| anyhow!("SBATCH_TIMELIMIT: {it}"))?
        }
        _ => DEFAULT_TASK_SECONDS,
    };
    let options = SlurmOptions {
        partition: slurm.partition.clone(),
        account: slurm.account.clone(),
        time,
        memory: slurm.memory.clone(),
        throttle: slurm.throttle.map(NonZero::get),
        jobs_per_task: slurm.jobs_per_task.map(NonZero::get),
        threads: work.jobs.map_or(1, usize::from),
        checkpoint_every: work.checkpoint_every,
        worker: LAUNCHER
            .get()
            .cloned()
            .map_or_else(std::env::current_exe, Ok)?,
    };
    let mut extras = SlurmExtras::default();
    (extras.sbatch, extras.setup) = (slurm.sbatch.clone(), slurm.setup.clone());
    extras.max_array = slurm.max_array.map(NonZero::get);
    (extras.force, extras.skip_failed, extras.fail_fast) =
        (flags.force, flags.skip_failed, flags.fail_fast);
    Ok((options, extras))
}

pub fn submit(
    slurm: &SlurmArgs,
    work: &WorkArgs,
    flags: &RunFlags,
    plan: &Plan,
    store: &Store,
) -> Result<Exit> {
    let (options, extras) = options(slurm, work, flags)?;
    let (submission, survey, refusal) =
        Submission::make_with(plan, store, &options, &extras, flags.dry_run)?;
    match plan.check_programs(&survey.missing, extras.setup.is_empty()) {
        Err(cause) if !flags.dry_run => note!("warning: {cause}"),
        checked => checked?,
    }
    for caution in &plan.cautions(store) {
        note!("warning: {caution}");
    }
    let Submission {
        already_queued,
        jobs,
        tasks,
        scripts,
        ids,
    } = submission;
    let left = survey.missing.len() - already_queued - jobs;
    let summary = format!(
        "{}: {}, {} cached{}, {already_queued} queued already, {jobs} {} as {} in {}",
        plan.name,
        counted(survey.total, "job"),
        survey.done(),
        skipped(&survey),
        if flags.dry_run {
            "to submit"
        } else {
            "submitted"
        },
        counted(tasks, "task"),
        counted(scripts.len(), "array"),
    );
    if flags.json {
        let mut counts = serde_json::to_value(unstarted(&survey))?;
        counts["queued"] = already_queued.into();
        counts["submitted"] = (if flags.dry_run { 0 } else { jobs }).into();
        counts["refused"] = left.into();
        counts["arrays"] = ids.into();
        say!("{counts}");
    } else if flags.dry_run {
        for script in &scripts {
            say!("{script}");
        }
        note!("{summary}");
    } else {
        say!(
            "{summary}{}",
            if ids.is_empty() {
                String::new()
            } else {
                format!(": {}", ids.join(", "))
            }
        );
        note!("The store is {}.", place(store));
    }
    if let Some(reason) = refusal {
        note!(
            "warning: Slurm's submit limit left {} out ({reason}). Run the same command again{} \
             when some tasks have ended, or raise --jobs-per-task.",
            counted(left, "job"),
            if flags.force {
                ", without --force,"
            } else {
                ""
            },
        );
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
    /// Cancel the Slurm array as soon as a job fails
    #[arg(long)]
    fail_fast: bool,
}

pub fn work(args: &WorkerArgs) -> Result<Exit> {
    let control = signals::listen(AfterSaving::Stop)?;
    let progress = Progress::new(0);
    let observer = observer(&progress, control, args.fail_fast);
    let store = args.store.open();
    signals::while_working(|| {
        let tally = work_on_task(&args.task, &store, &args.work.options(control, &observer))?;
        say!("{}", serde_json::to_string(&tally)?);
        if args.fail_fast && tally.failed > 0 {
            cancel_array()?;
        } else if tally.pending > 0 && signals::was_warned() {
            note!("Slurm has warned that this task is near its time limit.");
            requeue_task(&args.task, &store, &tally)?;
            return Ok(Exit::Interrupted);
        }
        Ok(exit_of(&tally, control))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_task_time_is_read_as_sbatch_reads_it() {
        let times = ["90", "90:30", "1:30:00", "2-0", "0-1:30", "1.5h"]
            .map(|text| super::parse_task_time(text).unwrap());
        assert_eq!(times, [5400.0, 5430.0, 5400.0, 172_800.0, 5400.0, 5400.0]);
        assert_eq!(
            ["0", "0:00", "UNLIMITED"].map(super::parse_task_time),
            [const { Ok(f64::INFINITY) }; 3]
        );
    }
}
