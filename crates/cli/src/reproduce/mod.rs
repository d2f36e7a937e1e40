//! `coverlab reproduce`: every built-in experiment, from its grid to its report.

mod best_solutions;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use coverlab_report::Summary;
use coverlab_runner::{Control, Origin, Plan, Size, Store, Survey, Tally};

use crate::console::{counted, duration, note, say};
use crate::experiment::{SizeArg, StoreArg, plan};
use crate::progress::Progress;
use crate::run::{WorkArgs, exit_of};
use crate::signals::{self, AfterSaving};
use crate::{Exit, built_in};

const REPORTS: &str = "reports";
/// The experiments whose findings close the run, each with the number of paragraphs to quote from.
const HEADLINES: [(&str, usize); 2] = [("refinement-vs-enhancement", 1), ("fair-comparison", 4)];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    size: SizeArg,
    /// The folder for the reports [default: reports, reports-quick or reports-stand-in]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Only this experiment; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    store: StoreArg,
    #[command(flatten)]
    work: WorkArgs,
}

pub fn reproduce(args: &Args) -> Result<Exit> {
    let (started, size, store) = (std::time::Instant::now(), args.size.get(), args.store.open());
    let plans = plans(args)?;
    let stand_ins = plans.iter().flat_map(|plan| &plan.instances).any(|instance| instance.stand_in);
    let out = output_folder(args.out.as_deref(), size, stand_ins);
    if stand_ins {
        note!(
            "The benchmark files cannot be had, so generated stand-ins of the same size take their place. For the real \
             ones, run `coverlab instances fetch` with a network, or set COVERLAB_DATA to a folder that holds them."
        );
    }
    for plan in plans.iter().filter(|plan| plan.instances.iter().all(|instance| !instance.stand_in)) {
        // This only serves `gc`. If the store cannot be written, the first job says so.
        let _ = store.remember(&Origin::BuiltIn(plan.name.clone(), size));
    }
    let control = signals::listen(AfterSaving::CarryOn)?;
    let tally = run_all(&plans, &store, &args.work, control)?;
    if tally.pending > 0 {
        return Ok(exit_of(&tally));
    }
    let mut summaries: Vec<Summary> = Vec::new();
    for plan in &plans {
        if control.is_stopping() {
            return Ok(Exit::Interrupted);
        }
        summaries.push(coverlab_report::write_report(plan, &store, &out.join(&plan.name))?);
    }
    best_solutions::write(&plans, &store, &out.join("best-solutions"))?;
    coverlab_report::write_index(&out)?;

    match args.only.is_empty() {
        true => print_headlines(&plans, &summaries),
        false => summaries.iter().for_each(crate::export::print_summary),
    }
    let (reports, time) = (counted(plans.len(), "report"), duration(started.elapsed().as_secs_f64()));
    say!("{} ran and {} failed in {time}; the others were cached.", counted(tally.ran, "job"), tally.failed);
    say!("{reports}{}: start at {}", if stand_ins { " on stand-ins" } else { "" }, out.join("README.md").display());
    Ok(exit_of(&tally))
}

fn print_headlines(plans: &[Plan], summaries: &[Summary]) {
    for (name, paragraphs) in HEADLINES {
        for (_, summary) in plans.iter().zip(summaries).filter(|(plan, _)| plan.name == name) {
            say!("{}", summary.title);
            for paragraph in summary.finding.lines().take(paragraphs) {
                say!("  {}", paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end());
            }
            say!("");
        }
    }
}

fn plans(args: &Args) -> Result<Vec<Plan>> {
    let (size, mut library) = (args.size.get(), built_in::library()?);
    library.allow_stand_ins(true);
    let mut experiments = Vec::new();
    for experiment in built_in::experiments()? {
        if experiment.runs_at(size)? {
            experiments.push(experiment);
        }
    }
    let names: Vec<String> = experiments.iter().map(|experiment| experiment.name()).collect();
    if let Some(unknown) = args.only.iter().find(|name| !names.contains(name)) {
        bail!("there is no experiment `{unknown}` at this size; there are {}", names.join(", "));
    }
    experiments.retain(|experiment| args.only.is_empty() || args.only.contains(&experiment.name()));
    experiments.iter().map(|experiment| plan(experiment, size, &library)).collect()
}

/// Stand-ins never replace the reports of the real data, even when `--out` names them.
fn output_folder(asked: Option<&Path>, size: Size, stand_ins: bool) -> PathBuf {
    let is_reports = |path: &Path| {
        path.canonicalize().is_ok_and(|path| Path::new(REPORTS).canonicalize().is_ok_and(|ours| ours == path))
    };
    match asked {
        Some(path) if !(stand_ins && is_reports(path)) => path.into(),
        _ if stand_ins => "reports-stand-in".into(),
        _ if size == Size::Quick => "reports-quick".into(),
        _ => REPORTS.into(),
    }
}

fn run_all(plans: &[Plan], store: &Store, work: &WorkArgs, control: &Control) -> Result<Tally> {
    let mut missing = HashSet::new();
    for plan in plans {
        missing.extend(Survey::take(plan, store)?.missing.iter().map(|job| job.key));
    }
    let progress = Progress::new(missing.len());
    let observer = |event: coverlab_runner::Event| progress.observe(event);
    let mut sum = Tally::default();
    for plan in plans {
        progress.name(&plan.name);
        // Experiments share jobs, so each is surveyed again when its turn comes.
        let tally = coverlab_runner::run(plan, &Survey::take(plan, store)?, store, &work.options(control, &observer))?;
        sum.ran += tally.ran;
        sum.failed += tally.failed;
        sum.pending += tally.pending;
        if sum.pending > 0 {
            break;
        }
    }
    Ok(sum)
}
