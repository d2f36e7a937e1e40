//! `coverlab run`: the jobs of an experiment, on this machine or handed to Slurm.

use anyhow::{Result, bail};
use coverlab_runner::{Control, Filter, Origin, Plan, Store, Survey, Tally};

use crate::Exit;
use crate::console::{counted, duration, note, say};
use crate::experiment::ExperimentArgs;
use crate::progress::Progress;
use crate::signals::{self, AfterSaving};
use crate::slurm::{self, SlurmArgs};
use crate::work::{
    RunFlags, WorkArgs, advise_against_force, exit_of, note_set_aside, observer, place, skipped,
    unstarted,
};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Backend {
    Local,
    Slurm,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub experiment: ExperimentArgs,
    #[command(flatten)]
    pub work: WorkArgs,
    /// Run only the jobs that match a filter: instance=PATTERN, algorithm=PATTERN or seed=RANGE,
    /// such as 'algorithm=abc*' or seed=1..5. May be repeated
    #[arg(long, value_name = "FILTER")]
    pub only: Vec<Filter>,
    #[command(flatten)]
    pub flags: RunFlags,
    /// Where to run the jobs: on this machine, or on a Slurm cluster
    #[arg(long, value_enum, default_value = "local")]
    backend: Backend,
    #[command(flatten)]
    slurm: SlurmArgs,
}

impl Args {
    /// The Slurm flags, if the jobs go there.
    pub fn slurm(&self) -> Result<Option<&SlurmArgs>> {
        if self.backend == Backend::Local && self.slurm != SlurmArgs::default() {
            bail!("the Slurm flags need --backend slurm");
        }
        Ok((self.backend == Backend::Slurm).then_some(&self.slurm))
    }

    /// Notes that the experiment uses the store. This only serves `gc`: if the store cannot be
    /// written, the first job says so.
    pub fn remember(&self, store: &Store) -> Result<()> {
        if !self.flags.dry_run {
            let file = std::path::absolute(&self.experiment.file)?;
            let _ = store.remember(&Origin::File(file, self.experiment.size.get()));
        }
        Ok(())
    }
}

pub fn run(args: &Args) -> Result<Exit> {
    let slurm = args.slurm()?;
    let control = signals::listen(AfterSaving::CarryOn)?;
    let (mut plan, store, accounts) = args.experiment.load_with_accounts()?;
    let say_what_was_read = || accounts.iter().for_each(|account| note!("{account}"));
    plan.select(&args.only)?;
    args.remember(&store)?;
    if let Some(slurm) = slurm {
        say_what_was_read();
        return slurm::submit(slurm, &args.work, &args.flags, &plan, &store);
    }
    let mut survey = Survey::take(&plan, &store)?;
    if args.flags.force {
        survey.redo_all(&plan);
        // No result is given up for a job that cannot start.
        plan.check_programs(&survey.missing, true)?;
    } else if args.flags.skip_failed {
        survey.skip_failed();
    }
    if !args.flags.json && !args.flags.dry_run {
        note!(
            "{}, in the store {}",
            outlook(&plan, &survey),
            place(&store)
        );
    }
    say_what_was_read();
    if args.flags.dry_run {
        count(args, &plan, &survey, &store)
    } else {
        work(args, &plan, &survey, &store, control)
    }
}

fn count(args: &Args, plan: &Plan, survey: &Survey, store: &Store) -> Result<Exit> {
    plan.check_programs(&survey.missing, true)?;
    for caution in &plan.cautions(store) {
        note!("warning: {caution}");
    }
    if args.flags.json {
        say!("{}", serde_json::to_string(&unstarted(survey))?);
    } else {
        let estimate = match survey.seconds_left() {
            Some(left) if !survey.missing.is_empty() => {
                format!(", about {} on one core", duration(left))
            }
            _ => String::new(),
        };
        say!("{}{estimate}", outlook(plan, survey));
        note!("The store is {}.", place(store));
    }
    Ok(Exit::Done)
}

fn work(
    args: &Args,
    plan: &Plan,
    survey: &Survey,
    store: &Store,
    control: &Control,
) -> Result<Exit> {
    if args.flags.force {
        let replaced = signals::while_working(|| store.replace(plan))?;
        note_set_aside(replaced, store);
    }
    let cautions = plan.cautions(store);
    for caution in &cautions {
        note!("warning: {caution}");
    }
    let tally = signals::while_working(|| {
        let progress = Progress::new(survey.missing.len());
        progress.name(&plan.name);
        let observer = observer(&progress, control, args.flags.fail_fast);
        coverlab_runner::run(plan, survey, store, &args.work.options(control, &observer))
    })?;
    if tally.ran > 0 && !control.is_stopping() {
        let of_this_run = plan
            .cautions(store)
            .into_iter()
            .filter(|caution| !cautions.contains(caution));
        for caution in of_this_run {
            note!("warning: {caution}");
        }
    }
    let Tally {
        total,
        cached,
        ran,
        failed,
        pending,
    } = tally;
    if args.flags.json {
        say!("{}", serde_json::to_string(&tally)?);
    } else {
        say!(
            "{}: {}, {cached} cached, {ran} ran, {failed} failed, {pending} pending",
            plan.name,
            counted(total, "job")
        );
    }
    if failed > 0
        && let Some(command) = survey
            .missing
            .iter()
            .find_map(|job| plan.replay_command(job, store))
    {
        note!(
            "`coverlab status` gives the command that replays each failed job. The command for the \
             first failed job is:\n  {command}"
        );
    }
    if args.flags.force && pending > 0 {
        advise_against_force();
    }
    Ok(exit_of(&tally, control))
}

/// Such as `grid: 12 jobs, 4 cached, 8 to run`.
fn outlook(plan: &Plan, survey: &Survey) -> String {
    let jobs = counted(survey.total, "job");
    format!(
        "{}: {jobs}, {} cached{}, {} to run",
        plan.name,
        survey.done(),
        skipped(survey),
        survey.missing.len()
    )
}
