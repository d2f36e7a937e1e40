//! Measures coverlab against its speed targets, and prints a Markdown table. docs/benchmarks.md
//! gives each method.

mod clock;
mod cover_kinds;
mod formats;
mod harness;
mod medians;
mod outside;
mod peers;
mod proofs;
mod python;
mod questions;
mod record;
mod runner;
mod scale;
mod searches;
mod store;
mod streets;
mod table;
mod ties;
mod tuning;
mod twins;

use std::cell::RefCell;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use clap::builder::PossibleValuesParser;
use coverlab_runner::Provenance;

use crate::harness::{Harness, Missing};
use crate::table::{Row, Table};

type Benchmark = fn(&Harness, &Table) -> Result<()>;

/// A child's peak memory is never below that of its parent so far, so those that weigh memory come
/// first.
const BENCHMARKS: [(&str, Benchmark); 32] = [
    ("formats", formats::formats),
    ("store", store::store),
    ("scale", scale::scale),
    ("street-scale", streets::on_a_large_network),
    ("median-scale", medians::on_a_large_map),
    ("tsplib", medians::on_tsplib),
    ("masks", twins::masks),
    ("medoids", twins::medoids),
    ("scorer", twins::scorer),
    ("spans", twins::spans),
    ("hybrid-abc", searches::hybrid_colony),
    ("anneal", searches::anneal),
    ("checkpoints", runner::checkpoints),
    ("disturbed", clock::disturbed),
    ("clock", clock::cost),
    ("cores", runner::cores),
    ("snakemake", runner::snakemake),
    ("custom", outside::custom_jobs),
    ("allocate", outside::allocate),
    ("spopt", peers::spopt),
    ("python", python::from_arrays),
    ("exact", peers::exact),
    ("proofs", proofs::against_highs),
    ("papers", proofs::of_the_papers),
    ("questions", questions::against_spopt),
    ("city", questions::on_a_city),
    ("cover", cover_kinds::against_highs),
    ("city-cover", cover_kinds::on_a_city),
    ("or-library", medians::on_or_library),
    ("ties", ties::against_the_least_travel),
    ("streets", streets::against_scipy),
    ("tune", tuning::against_tuners),
];

/// Measure coverlab against its speed targets. COVERLAB_PYTHON names the interpreter that has the
/// peers.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Args {
    /// The benchmarks to run [default: all]
    #[arg(value_name = "NAME", value_parser = PossibleValuesParser::new(BENCHMARKS.map(|it| it.0)))]
    names: Vec<String>,
    /// Small sizes, to see that everything runs; no target is judged
    #[arg(long)]
    quick: bool,
    /// Write the rows of each benchmark that ran to docs/benchmark-results.md
    #[arg(long, conflicts_with = "quick")]
    record: bool,
    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
    /// Only read this file, as a child of `formats`.
    #[arg(long, hide = true)]
    read: Option<PathBuf>,
    /// Only make this run, for a peer of `tune`.
    #[arg(long, hide = true, num_args = 4..)]
    target: Vec<String>,
}

fn main() -> ExitCode {
    let args = Args::parse();
    let as_a_child = match &args.read {
        Some(file) => Some(formats::read(file)),
        None if !args.target.is_empty() => Some(tuning::target(&args.target)),
        None => None,
    };
    if let Some(ended) = as_a_child {
        return ended
            .inspect_err(|error| eprintln!("{error:#}"))
            .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    }
    let Provenance {
        version,
        commit,
        processor,
        ..
    } = Provenance::here(env!("COVERLAB_COMMIT"));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let provenance = format!("coverlab {version} ({commit}) on {cores} cores of {processor}.");
    println!("{provenance}\n");
    Table::print_heading();
    // The scratch folders stay until the end, since removing a large store slows the disk for what
    // follows.
    let (mut exit, mut harnesses) = (ExitCode::SUCCESS, Vec::new());
    for (name, benchmark) in BENCHMARKS {
        if !args.names.is_empty() && !args.names.iter().any(|wanted| wanted == name) {
            continue;
        }
        let table = Table {
            name,
            judges: !args.quick,
            rows: RefCell::default(),
        };
        let mut ended = Harness::new(args.quick)
            .and_then(|harness| benchmark(harnesses.push_mut(harness), &table));
        if args.record && ended.is_ok() {
            ended = record::replace_section(name, &provenance, &table.rows.borrow());
        }
        if let Err(error) = ended {
            if error.is::<Missing>() {
                table.print(Row::remark(format!("Not run: {error}")));
            } else {
                table.print(Row::remark("Failed"));
                eprintln!("error: {name}: {error:#}");
                exit = ExitCode::FAILURE;
            }
        }
    }
    exit
}

fn median(values: impl IntoIterator<Item = Result<f64>>) -> Result<f64> {
    let mut values = values.into_iter().collect::<Result<Vec<f64>>>()?;
    values.sort_by(f64::total_cmp);
    Ok((values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0)
}
