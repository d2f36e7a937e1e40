//! `coverlab._native`, the extension module behind the Python package in `python/`. Keywords arrive
//! as the command's arguments, so that both read, warn and refuse alike. `_native.pyi` has the types.

mod allocator;
mod solving;
mod supplies;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clap::Parser;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::experiment::ExperimentArgs;
use crate::{Cli, console, export, slurm};

/// The flags of one command, parsed without those of the others.
#[derive(Parser)]
struct Only<A: clap::Args> {
    #[command(flatten)]
    args: A,
}

/// The error has what the command would say, without its hints on usage.
fn parse<P: Parser>(arguments: Vec<OsString>) -> PyResult<P> {
    P::try_parse_from(["coverlab".into()].into_iter().chain(arguments)).map_err(|error| {
        let text = error.to_string();
        let is_hint = |part: &&str| part.starts_with("Usage:") || part.starts_with("For more");
        let parts = text.trim_start_matches("error: ").split("\n\n");
        let parts: Vec<_> = parts.take_while(|part| !is_hint(part)).collect();
        PyValueError::new_err(parts.join("\n").trim_end().to_owned())
    })
}

/// Runs the command, which takes over the signals of this process.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, launcher: PathBuf, quotes_notes: bool) -> u8 {
    let _ = slurm::LAUNCHER.set(launcher);
    console::QUOTES_NOTES.store(quotes_notes, Ordering::Relaxed);
    py.detach(|| crate::main(["coverlab".into()].into_iter().chain(arguments)))
}

/// Refuses arguments that the command would not take.
#[pyfunction]
fn check(arguments: Vec<OsString>) -> PyResult<()> {
    parse::<Cli>(arguments).map(drop)
}

/// The runs of an experiment or their traces as a JSON list of columns, and the command's notes.
#[pyfunction]
fn results(py: Python, arguments: Vec<OsString>, traces: bool) -> PyResult<(String, Vec<String>)> {
    let experiment = parse::<Only<ExperimentArgs>>(arguments)?.args;
    let tabulate = move || -> anyhow::Result<String> {
        let (plan, store) = export::load_runs(&experiment)?;
        let columns = if traces {
            coverlab_report::traces_as_columns(&plan, &store)?
        } else {
            coverlab_report::runs_as_columns(&plan, &store)?
        };
        Ok(serde_json::to_string(&columns)?)
    };
    let (found, _) = worker::run(py, move |_| {
        // The threads of rayon's global pool would be missing in a process that Python forks.
        let pool = rayon::ThreadPoolBuilder::new().build()?;
        pool.install(|| worker::keeping_notes(tabulate))
    })?;
    Ok(found)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::allocator::Allocator;
    #[pymodule_export]
    use super::solving::{Solver, read};
    #[pymodule_export]
    use super::supplies::{Supply, dense, names_ids, sparse, table, widen};
    #[pymodule_export]
    use super::{check, main, results};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
