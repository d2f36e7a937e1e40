//! A large experiment: the cost of running its jobs, of asking for its status and of writing its
//! report.

use anyhow::{Result, ensure};

use crate::harness::{Finished, Harness};
use crate::table::{Row, Table, Target, Unit, seconds};

/// 100 instances and 10 variants.
const CELLS: usize = 1000;

pub fn store(harness: &Harness, table: &Table) -> Result<()> {
    harness.generate(100, 14.0)?;
    let (first_seeds, seeds) = harness.size((5, 100), (1, 3));
    let (first_jobs, jobs) = (first_seeds * CELLS, seeds * CELLS);
    let (store, out) = (harness.path("store"), harness.path("report"));
    let report = |experiment: &str| {
        harness.coverlab(&["report", experiment, "--store", &store, "--out", &out])
    };

    let experiment = write_experiment(harness, first_seeds)?;
    let run = harness.run_jobs(&experiment, "store", &["--jobs", "1"], first_jobs)?;
    report(&experiment)?;
    let searching = harness.column(&out, "seconds")?.iter().sum::<f64>();
    let overhead = (run.seconds - searching) / first_jobs as f64;
    let basis = format!(
        "{first_jobs} jobs in {}, of which {} searching",
        seconds(run.seconds),
        seconds(searching)
    );
    table.print(
        Row::new(
            "Overhead of a job",
            overhead,
            Unit::Seconds,
            Target::AtMost(1e-3),
        )
        .basis(basis),
    );

    let experiment = write_experiment(harness, seeds)?;
    harness.run_jobs(&experiment, "store", &[], jobs - first_jobs)?;
    let print = |command: &str, run: Finished, time: f64, memory: f64| {
        let what = |figure: &str| format!("{figure} of `{command}`, {jobs} jobs");
        table.print(Row::new(
            what("Time"),
            run.seconds,
            Unit::Seconds,
            Target::AtMost(time),
        ));
        table.print(Row::new(
            what("Peak memory"),
            run.peak_bytes,
            Unit::Bytes,
            Target::AtMost(memory),
        ));
    };
    let status = harness.coverlab(&["status", &experiment, "--store", &store, "--json"])?;
    ensure!(
        status.number("cached")? == jobs as f64,
        "the status misses some jobs"
    );
    print("status", status, 3.0, 300e6);
    let written = report(&experiment)?;
    ensure!(
        harness.column(&out, "seconds")?.len() == jobs,
        "the report misses some jobs"
    );
    print("report", written, 30.0, 1e9);
    Ok(())
}

fn write_experiment(harness: &Harness, seeds: usize) -> Result<String> {
    let grid = "\
instances:
  - {file: points.csv, facilities: 3..12, radius: 750, capacity: 3000..3009}
algorithms: [abc, abc-regional]
allocations: [nearest, least-congested, max-weighted, random, mixed]
stop: {max_evaluations: 200}";
    harness.write("grid.yaml", format!("{grid}\nseeds: {seeds}\n"))
}
