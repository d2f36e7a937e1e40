//! The `coverlab` command. Results go to standard output; progress and warnings go to standard
//! error.
//!
//! This library is the inside of the command and of the Python package. The one to build on is
//! `coverlab-solver`.

mod algorithms;
mod built_in;
mod console;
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
#[command(after_help = "Exit status: 0 done, 1 some job failed, 2 bad input, 130 interrupted.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve one instance: a file of your own or a name from the catalog
    Solve(Box<solve::Args>),
    /// Write a small experiment to start from
    Init(init::Args),
    /// Run the jobs of an experiment that are not yet in the store
    Run(Box<run::Args>),
    /// Find good parameters by racing, and test the winner against the default
    Tune(Box<tune::Args>),
    /// Show how far an experiment is
    Status(status::Args),
    /// Write the tables and plots of an experiment
    Report(export::ReportArgs),
    /// Run the built-in experiments and write their reports
    Reproduce(reproduce::Args),
    /// Write results as Parquet or for IOHprofiler, or a model as LP or MPS
    #[command(subcommand)]
    Export(export::Format),
    /// Verify every stored result again
    Check(upkeep::CheckArgs),
    /// List what no experiment uses, and delete it if told to
    Gc(upkeep::GcArgs),
    /// Copy the results of other stores into this one, without overwriting any
    Merge(upkeep::MergeArgs),
    /// List, fetch or generate instances
    #[command(subcommand)]
    Instances(instances::Action),
    /// List every algorithm with its parameters and defaults
    Algorithms(algorithms::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Do one task of a Slurm array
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
        Command::Init(args) => init::init(&args),
        Command::Run(args) => run::run(&args),
        Command::Tune(args) => tune::tune(&args),
        Command::Status(args) => status::status(&args),
        Command::Report(args) => export::report(&args),
        Command::Reproduce(args) => reproduce::reproduce(&args),
        Command::Export(format) => export::export(&format),
        Command::Check(args) => upkeep::check(&args),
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
