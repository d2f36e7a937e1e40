//! What the commands that run jobs share: their flags, their counts and their exit status.

use std::num::NonZero;

use coverlab_runner::{Control, Event, Options, Provenance, Store, Survey, Tally, parse_duration};

use crate::console::{counted, note};
use crate::progress::Progress;
use crate::{Exit, signals};

#[derive(clap::Args, Default)]
pub struct RunFlags {
    /// Run the selected jobs even if they have results. The old results are moved to the store's
    /// `replaced` folder
    #[arg(long, conflicts_with = "skip_failed")]
    pub force: bool,
    /// Skip the jobs that failed earlier [default: try them again]
    #[arg(long)]
    pub skip_failed: bool,
    /// Stop running jobs as soon as one job fails
    #[arg(long)]
    pub fail_fast: bool,
    /// Count the jobs that would run, without running any. With --backend slurm, also print the
    /// batch scripts
    #[arg(long)]
    pub dry_run: bool,
    /// Print the job counts as JSON. `coverlab tune` adds the best configuration
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct WorkArgs {
    /// The number of jobs to run in parallel, on this machine or within each Slurm task [default:
    /// the number of cores, or 1 in a Slurm task]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub jobs: Option<u16>,
    /// How often a running job saves a checkpoint from which it can resume, such as 30s or 5min
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    pub checkpoint_every: f64,
}

impl WorkArgs {
    pub fn options<'a>(
        &self,
        control: &'a Control,
        observer: &'a (dyn Fn(Event) + Sync),
    ) -> Options<'a> {
        let (threads, provenance) = (
            self.jobs.map_or_else(cores, usize::from),
            Provenance::here(env!("COVERLAB_COMMIT")),
        );
        Options {
            threads,
            checkpoint_every: self.checkpoint_every,
            provenance,
            control,
            observer,
        }
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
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

/// What `--force` has done.
pub fn note_set_aside(results: usize, store: &Store) {
    note!(
        "Set {} aside in {}.",
        counted(results, "result"),
        store.root().join("replaced").display()
    );
}

/// For a run under `--force` that has not finished.
pub fn advise_against_force() {
    note!("To carry on, leave out --force, which would set the new results aside too.");
}

pub fn skipped(survey: &Survey) -> String {
    if survey.skipped() > 0 {
        format!(", {} failed and skipped", survey.skipped())
    } else {
        String::new()
    }
}

pub fn place(store: &Store) -> String {
    std::path::absolute(store.root())
        .unwrap_or_else(|_| store.root().into())
        .display()
        .to_string()
}

pub fn unstarted(survey: &Survey) -> Tally {
    let (failed, pending) = (survey.skipped(), survey.missing.len());
    Tally {
        total: survey.total,
        cached: survey.done(),
        ran: 0,
        failed,
        pending,
    }
}

/// Says why any jobs are left.
pub fn exit_of(tally: &Tally, control: &Control) -> Exit {
    for reason in control.held_back() {
        note!("error: {reason}");
    }
    let unsaved = control.starting_over();
    let fate = match unsaved {
        0 => "Running searches are saved".to_owned(),
        _ => format!(
            "{} will start over, because {} sent no checkpoint. Any other running job is saved",
            counted(unsaved, "job"),
            if unsaved == 1 {
                "its outside solver has"
            } else {
                "their outside solvers have"
            }
        ),
    };
    if tally.pending > 0 && signals::was_interrupted() {
        note!("Interrupted. {fate}, and the same command carries on.");
        return Exit::Interrupted;
    }
    if tally.pending > 0 && control.is_stopping() {
        note!("Stopped at the first failure. {fate}.");
    }
    if tally.failed + tally.pending > 0 {
        Exit::Failed
    } else {
        Exit::Done
    }
}
