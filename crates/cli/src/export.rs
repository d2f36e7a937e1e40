//! `coverlab report` and `coverlab export`: stored results and models as files.

use std::path::PathBuf;

use anyhow::Result;
use coverlab_report::Summary;
use coverlab_runner::Survey;

use crate::Exit;
use crate::console::{note, say, write_file};
use crate::experiment::ExperimentArgs;
use crate::source::Source;

#[derive(clap::Args)]
pub struct ReportArgs {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn report(args: &ReportArgs) -> Result<Exit> {
    let (plan, store) = args.experiment.load()?;
    print_summary(&coverlab_report::write_report(&plan, &store, &args.out)?);
    say!("The report is {}, with report.html and report.tex beside it.", args.out.join("report.md").display());
    Ok(Exit::Done)
}

pub fn print_summary(summary: &Summary) {
    summary.warnings.iter().for_each(|warning| note!("warning: {warning}"));
    say!("{}\n{}\n", summary.title, summary.finding.trim_end());
}

#[derive(clap::Subcommand)]
pub enum Format {
    /// The runs of an experiment as one Parquet table
    Parquet(Results),
    /// The traces of an experiment as a folder for IOHanalyzer and iohinspector
    Iohprofiler(Results),
    /// The exact model of an instance in CPLEX LP format
    Lp(Box<Model>),
    /// The exact model of an instance in free MPS format
    Mps(Box<Model>),
}

#[derive(clap::Args)]
pub struct Results {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The file or folder to write
    #[arg(long, value_name = "PATH", alias = "output")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct Model {
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE", alias = "output")]
    out: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub fn export(format: &Format) -> Result<Exit> {
    match format {
        Format::Parquet(args) | Format::Iohprofiler(args) => {
            let (plan, store) = args.experiment.load()?;
            let survey = Survey::take(&plan, &store)?;
            if !survey.missing.is_empty() {
                note!("warning: only {} of {} jobs have a result to export", survey.done(), survey.total);
            }
            match format {
                Format::Parquet(_) => coverlab_report::export_parquet(&plan, &store, &args.out)?,
                _ => coverlab_report::export_iohprofiler(&plan, &store, &args.out)?,
            }
        }
        Format::Lp(args) | Format::Mps(args) => {
            args.source.refuse_to_overwrite(args.out.as_deref())?;
            let model = args.source.load_one()?.problem.linear_model()?;
            let text = if matches!(format, Format::Lp(_)) { model.lp().to_string() } else { model.mps().to_string() };
            match &args.out {
                Some(file) => write_file(file, text)?,
                None => say!("{}", text.trim_end()),
            }
        }
    }
    Ok(Exit::Done)
}
