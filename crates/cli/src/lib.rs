//! The `coverlab` command. Results go to standard output; progress and warnings go to standard
//! error.
//!
//! This library is the inside of the command and of the Python package. The one to build on is
//! `coverlab-solver`.

mod algorithms;
mod archive;
mod built_in;
mod check;
mod console;
mod evaluate;
mod experiment;
mod export;
mod flags;
mod init;
mod instances;
mod parquet;
mod progress;
#[cfg(feature = "python")]
mod python;
mod reproduce;
mod run;
mod signals;
mod slurm;
mod solve;
mod source;
mod status;
mod tune;
mod upkeep;
mod versions;
mod work;

use std::ffi::OsString;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::console::{note, say};
#[doc(hidden)]
pub use crate::parquet::decode_parquet;

/// A workbench for covering location problems: where to put facilities so that the most people are
/// served.
#[derive(Parser)]
#[command(
    name = "coverlab",
    version = concat!(env!("CARGO_PKG_VERSION"), " (", env!("COVERLAB_COMMIT"), ")"),
)]
#[command(
    after_help = "Exit status: 0 success; 1 a job, a download, a check, the store or Slurm failed; \
                  2 bad input; 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve one instance, read from your own file or taken from the catalog of benchmark instances
    Solve(Box<solve::Args>),
    /// Score plans side by side: the demand that each serves, how far people travel, and who gains
    Evaluate(Box<evaluate::Args>),
    /// Write a small example experiment and the files of a made-up town, to run and adapt
    Init(init::Args),
    /// Run the jobs of an experiment that have no stored result yet
    Run(Box<run::Args>),
    /// Tune an algorithm's parameters by iterated racing, and test the best configuration against
    /// the default configuration
    Tune(Box<tune::Args>),
    /// Show how many jobs of an experiment are done, running, failed and pending
    Status(status::Args),
    /// List the stored versions of each outside solver's code, with their dates and numbers of
    /// results
    Versions(versions::Args),
    /// Write a report with the tables and plots of an experiment's results
    Report(export::ReportArgs),
    /// Run the built-in experiments, which reproduce published studies, and write their reports
    Reproduce(reproduce::Args),
    /// Export an experiment's results as Parquet or for IOHprofiler, or an instance's integer
    /// program as LP or MPS
    #[command(subcommand)]
    Export(export::Format),
    /// Pack an experiment with its code, results and report into one zip file, which anyone can
    /// verify with `coverlab check`
    Archive(archive::Args),
    /// Verify every stored solution against its instance, and set aside the results that are
    /// damaged or wrong. For an archive, also rebuild its report
    Check(check::Args),
    /// List the files in the store that no experiment uses, and delete them if --delete is given
    Gc(upkeep::GcArgs),
    /// Copy results from other stores into the store that --store names, without overwriting any
    /// result
    Merge(upkeep::MergeArgs),
    /// List or download the catalog's benchmark instances, or generate a random instance
    #[command(subcommand)]
    Instances(instances::Action),
    /// List the algorithms for each problem, with their parameters and default values
    Algorithms(algorithms::Args),
    /// Print a script that gives a shell tab completion for coverlab
    Completions {
        /// The shell for which to print the script
        shell: clap_complete::Shell,
    },
    /// Run the jobs of one task of a Slurm array
    #[command(hide = true)]
    Worker(slurm::WorkerArgs),
}

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// Runs the command, as the only work of this process, and gives its exit status.
#[doc(hidden)]
pub fn main(arguments: impl Iterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(flags::with_switches_joined(arguments));
    let exit = dispatch(cli.command).unwrap_or_else(|error| {
        note!("error: {error:#}");
        if error.chain().any(is_failure) {
            Exit::Failed
        } else {
            Exit::BadInput
        }
    });
    exit as u8
}

fn dispatch(command: Command) -> Result<Exit> {
    match command {
        Command::Solve(args) => solve::solve(&args),
        Command::Evaluate(args) => solve::solve(&args.into_solve(&[])?),
        Command::Init(args) => init::init(&args),
        Command::Run(args) => run::run(&args),
        Command::Tune(args) => tune::tune(&args),
        Command::Status(args) => status::status(&args),
        Command::Report(args) => export::report(&args),
        Command::Reproduce(args) => reproduce::reproduce(&args),
        Command::Export(format) => export::export(&format),
        Command::Versions(args) => versions::list(&args),
        Command::Archive(args) => archive::archive(&args),
        Command::Check(args) => check::check(&args),
        Command::Gc(args) => upkeep::gc(&args),
        Command::Merge(args) => upkeep::merge(&args),
        Command::Instances(action) => instances::act(&action),
        Command::Algorithms(args) => algorithms::list(&args),
        Command::Worker(args) => slurm::work(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "coverlab", &mut script);
            say!("{}", String::from_utf8_lossy(&script).trim_end());
            Ok(Exit::Done)
        }
    }
}

/// Whether an error is a fault of the work, and not of what the user asked for.
fn is_failure(error: &(dyn std::error::Error + 'static)) -> bool {
    use coverlab_runner::Error::{Damaged, Slurm, Store};
    matches!(
        error.downcast_ref(),
        Some(Store { .. } | Damaged { .. } | Slurm(_))
    ) || matches!(
        error.downcast_ref(),
        Some(coverlab_solver::Error::Search(_))
    )
}
