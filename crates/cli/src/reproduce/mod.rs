//! `coverlab reproduce`: every built-in experiment, from its grid to its report.

mod best_solutions;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use coverlab_report::Summary;
use coverlab_runner::{Experiment, Origin, Plan, Size, Store, Survey, Tally};

use crate::console::{counted, duration, note, say};
use crate::experiment::{SizeArg, StoreArg, plan, tuning};
use crate::progress::Progress;
use crate::signals::{self, AfterSaving};
use crate::tune::Crew;
use crate::work::{RunFlags, WorkArgs, exit_of, place};
use crate::{Exit, built_in};

const REPORTS: &str = "reports";
/// The experiments that answer the project's question. They run first, and their verdicts close the
/// run too.
const CENTRAL: [&str; 2] = ["refinement-vs-enhancement", "fair-comparison"];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    size: SizeArg,
    /// The folder in which to write the reports [default: reports; reports-quick with --quick;
    /// reports-stand-in if generated data replaces benchmark files that cannot be downloaded]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only the built-in experiment of this name, such as pereira, even if it would not run
    /// otherwise. May be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    store: StoreArg,
    #[command(flatten)]
    work: WorkArgs,
}

pub fn reproduce(args: &Args) -> Result<Exit> {
    let (started, size, store) = (
        std::time::Instant::now(),
        args.size.get(),
        args.store.open(),
    );
    let (experiments, mut library) = (experiments(args)?, built_in::library()?);
    library.allow_stand_ins(true);
    let (mut plans, mut tunings, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    for experiment in &experiments {
        if experiment.only_tunes(size) {
            let tuning = tunings.push_mut(tuning(experiment, size, &library)?);
            tests.push(tuning.test_of_defaults()?);
        } else {
            plans.push(plan(experiment, size, &library)?);
        }
    }
    let stand_ins = plans
        .iter()
        .chain(&tests)
        .flat_map(|plan| &plan.instances)
        .any(|instance| instance.stand_in);
    let out = output_folder(args.out.as_deref(), size, stand_ins);
    if stand_ins {
        note!(
            "The benchmark files cannot be downloaded, so generated stand-ins of the same size \
             take their place. To use the real files, run `coverlab instances fetch` with internet \
             access, or set COVERLAB_DATA to a folder that holds them."
        );
    }
    for plan in plans
        .iter()
        .chain(&tests)
        .filter(|plan| plan.instances.iter().all(|instance| !instance.stand_in))
    {
        // This only serves `gc`. If the store cannot be written, the first job says so.
        let _ = store.remember(&Origin::BuiltIn(plan.name.clone(), size));
    }
    let control = signals::listen(AfterSaving::CarryOn)?;
    let missing = missing_jobs(&plans, &store)?;
    note!(
        "{}: {} to run{}, in the store {}",
        counted(experiments.len(), "experiment"),
        counted(missing, "job"),
        if tunings.is_empty() {
            ""
        } else {
            " before the tuning"
        },
        place(&store)
    );
    let progress = Progress::new(missing);
    let observer = |event: coverlab_runner::Event| progress.observe(event);
    let options = args.work.options(control, &observer);
    let announce = |summary: &Summary, folder: &Path| {
        if args.only.is_empty() {
            say!(
                "{} ({}, after {})\n{}\n",
                summary.title,
                folder.join("report.md").display(),
                duration(started.elapsed().as_secs_f64()),
                verdict(summary)
            )
        } else {
            crate::export::print_summary(summary)
        }
    };
    let (mut tally, mut central) = (Tally::default(), Vec::new());
    for plan in &plans {
        progress.name(&plan.name);
        // Experiments share jobs, so each is surveyed again when its turn comes.
        let survey = Survey::take(plan, &store)?;
        let own = signals::while_working(|| coverlab_runner::run(plan, &survey, &store, &options))?;
        (tally.ran, tally.failed, tally.pending) =
            (tally.ran + own.ran, tally.failed + own.failed, own.pending);
        if tally.pending > 0 {
            return Ok(exit_of(&tally, control));
        }
        if control.is_stopping() {
            return Ok(Exit::Interrupted);
        }
        let folder = out.join(&plan.name);
        let summary = coverlab_report::write_report(plan, &store, &folder)?;
        coverlab_report::write_index(&out)?;
        progress.make_room(|| announce(&summary, &folder));
        if args.only.is_empty() && CENTRAL.contains(&plan.name.as_str()) {
            central.push(verdict(&summary).to_owned());
        }
    }
    drop(progress);
    for tuning in &tunings {
        let flags = RunFlags::default();
        let crew = Crew::local(&store, control, &args.work, &flags);
        let (course, own) = crew.complete(tuning)?;
        (tally.ran, tally.failed, tally.pending) =
            (tally.ran + own.ran, tally.failed + own.failed, own.pending);
        if tally.pending > 0 {
            return Ok(exit_of(&tally, control));
        }
        let folder = out.join(tuning.name());
        let written = coverlab_report::write_tuning_report(&course, &store, &folder)?;
        announce(&written.summary, &folder);
    }
    best_solutions::write(&plans, &store, &out.join("best-solutions"))?;
    coverlab_report::write_index(&out)?;

    if !central.is_empty() {
        say!(
            "Local refinement or regional enhancement?\n{}\n",
            central.join("\n")
        );
    }
    let (reports, time) = (
        counted(experiments.len(), "report"),
        duration(started.elapsed().as_secs_f64()),
    );
    say!(
        "{} ran and {} failed in {time}; the others were cached.",
        counted(tally.ran, "job"),
        tally.failed
    );
    say!(
        "{reports}{}: start at {}",
        if stand_ins { " on stand-ins" } else { "" },
        out.join("README.md").display()
    );
    Ok(exit_of(&tally, control))
}

fn verdict(summary: &Summary) -> &str {
    summary.finding.lines().next().unwrap_or_default()
}

fn experiments(args: &Args) -> Result<Vec<Experiment>> {
    let size = args.size.get();
    let mut experiments = Vec::new();
    for experiment in built_in::experiments()? {
        if !args.only.is_empty() || experiment.runs_at(size)? {
            experiments.push(experiment);
        }
    }
    let names: Vec<String> = experiments
        .iter()
        .map(|experiment| experiment.name())
        .collect();
    if let Some(unknown) = args.only.iter().find(|name| !names.contains(name)) {
        bail!(
            "there is no experiment `{unknown}`; there are {}",
            names.join(", ")
        );
    }
    experiments.retain(|experiment| args.only.is_empty() || args.only.contains(&experiment.name()));
    experiments.sort_by_key(|it| {
        CENTRAL
            .iter()
            .position(|name| *name == it.name())
            .unwrap_or(CENTRAL.len())
    });
    Ok(experiments)
}

/// Stand-ins never replace the reports of the real data, even when `--out` names them.
fn output_folder(asked: Option<&Path>, size: Size, stand_ins: bool) -> PathBuf {
    let is_reports = |path: &Path| {
        path.canonicalize().is_ok_and(|path| {
            Path::new(REPORTS)
                .canonicalize()
                .is_ok_and(|ours| ours == path)
        })
    };
    match asked {
        Some(path) if !(stand_ins && is_reports(path)) => path.into(),
        _ if stand_ins => "reports-stand-in".into(),
        _ if size == Size::Quick => "reports-quick".into(),
        _ => REPORTS.into(),
    }
}

fn missing_jobs(plans: &[Plan], store: &Store) -> Result<usize> {
    let mut missing = HashSet::new();
    for plan in plans {
        missing.extend(Survey::take(plan, store)?.missing.iter().map(|job| job.key));
    }
    Ok(missing.len())
}
