//! `coverlab report` and `coverlab export`: stored results and models as files.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use coverlab_report::Summary;
use coverlab_runner::tuning::{Course, Tuning};
use coverlab_runner::{Experiment, Plan, Store, Survey};
use coverlab_solver::{LinearModel, Objective, Sense};

use crate::console::{note, say, write_file};
use crate::experiment::{ExperimentArgs, tuning};
use crate::source::Source;
use crate::{Exit, built_in};

#[derive(clap::Args)]
pub struct ReportArgs {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The folder in which to write the report, with its tables and plots
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn report(args: &ReportArgs) -> Result<Exit> {
    let experiment = args.experiment.open_for_results()?;
    let summary = if experiment.only_tunes(args.experiment.size.get()) {
        report_tuning(&experiment, args)?
    } else {
        let (plan, store) = args.experiment.expand(&experiment)?;
        coverlab_report::write_report(&plan, &store, &args.out)?
    };
    print_summary(&summary);
    say_where(&args.out);
    Ok(Exit::Done)
}

fn report_tuning(experiment: &Experiment, args: &ReportArgs) -> Result<Summary> {
    let (size, store) = (args.experiment.size.get(), args.experiment.store.open());
    let tuning = tuning(experiment, size, &built_in::library()?)?;
    let course = finished_course(&tuning, &store)?;
    Ok(coverlab_report::write_tuning_report(&course, &store, &args.out)?.summary)
}

/// The course of a tuning whose races are over, at this revision or an earlier one.
pub fn finished_course<'a>(tuning: &'a Tuning<'a>, store: &Store) -> Result<Course<'a>> {
    let mut course = Course::recall(tuning, store)?;
    course.fall_back(store)?;
    if !course.has_ended() {
        bail!(
            "the tuning has made {} of its {} runs, and has no winner to report yet; run `coverlab \
             tune` to continue it",
            course.runs(),
            tuning.budget()
        );
    }
    Ok(course)
}

pub fn say_where(report: &Path) {
    say!(
        "The report is {}, with report.html and report.tex beside it.",
        report.join("report.md").display()
    );
}

pub fn print_summary(summary: &Summary) {
    for warning in &summary.warnings {
        note!("warning: {warning}");
    }
    say!("{}\n{}\n", summary.title, summary.finding.trim_end());
}

#[derive(clap::Subcommand)]
pub enum Format {
    /// Write the results of an experiment as one Parquet table, with a row for each run
    Parquet(Results),
    /// Write each run's improvements of the objective in IOHprofiler format, as a folder that
    /// IOHanalyzer and iohinspector read
    Iohprofiler(Results),
    /// Write the integer program of an instance in CPLEX LP format, for any problem except cmclp
    Lp(Box<Model>),
    /// Write the integer program of an instance in free MPS format, for any problem except cmclp
    Mps(Box<Mps>),
}

#[derive(clap::Args)]
pub struct Results {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// Where to write the export: a file for Parquet, or a folder for IOHprofiler
    #[arg(long, value_name = "PATH", alias = "output")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct Model {
    /// The file in which to write the integer program [default: standard output]
    #[arg(long, value_name = "FILE", alias = "output")]
    out: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

#[derive(clap::Args)]
pub struct Mps {
    /// Write a maximisation problem as the minimisation of the negated objective, for CBC and GLPK,
    /// which do not read the OBJSENSE section
    #[arg(long, alias = "minimise")]
    minimize: bool,
    #[command(flatten)]
    model: Model,
}

pub fn export(format: &Format) -> Result<Exit> {
    match format {
        Format::Parquet(args) => {
            let (plan, store) = load_runs(&args.experiment)?;
            coverlab_report::export_parquet(&plan, &store, &args.out)?;
        }
        Format::Iohprofiler(args) => {
            let (plan, store) = load_runs(&args.experiment)?;
            coverlab_report::export_iohprofiler(&plan, &store, &args.out)?;
            note!(
                "A run that finds its best objective at evaluation 1 is exported as finding it at \
                 evaluation 2, because programs that read this format would otherwise drop the run."
            );
        }
        Format::Lp(model) => {
            model.write(|model| model.lp().to_string())?;
        }
        Format::Mps(args) if args.minimize => {
            let objective = args.model.write(|model| model.negated_mps().to_string())?;
            if objective.sense == Sense::Max {
                note!(
                    "The objective is negated: its optimum is minus the {}.",
                    objective.name.to_lowercase()
                );
            }
        }
        Format::Mps(args) => {
            args.model.write(|model| model.mps().to_string())?;
            note!(
                "CBC ignores this file's OBJSENSE and GLPK refuses it. For those solvers, use \
                 `export lp`, or add --minimize."
            );
        }
    }
    Ok(Exit::Done)
}

/// The runs of an experiment, with a warning of all that a table of them cannot say itself.
pub fn load_runs(experiment: &ExperimentArgs) -> Result<(Plan, Store)> {
    let (plan, store) = experiment.expand(&experiment.open_for_results()?)?;
    let (stored, earlier) = plan.at_stored_revisions(&store);
    for caution in earlier.iter().chain(&stored.cautions(&store)) {
        note!("warning: {caution}");
    }
    let survey = Survey::take(&stored, &store)?;
    let (done, failed) = (survey.done(), survey.failed.len());
    if done < survey.total {
        let pending = survey.missing.len() - failed;
        note!(
            "warning: only {done} of {} jobs have a result to export: {failed} failed, \
                 {pending} pending",
            survey.total
        );
    }
    Ok((plan, store))
}

impl Model {
    /// Gives the objective of the model that it wrote.
    fn write(&self, text: impl Fn(&LinearModel) -> String) -> Result<Objective> {
        self.source.refuse_to_overwrite(self.out.as_deref())?;
        let problem = self.source.load_one()?.problem;
        let text = text(&problem.linear_model()?);
        match &self.out {
            Some(file) => write_file(file, text)?,
            None => say!("{}", text.trim_end()),
        }
        Ok(problem.objective())
    }
}
