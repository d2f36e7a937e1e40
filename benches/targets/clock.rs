//! The clock of a timed job: the work that it buys on a disturbed machine, and what reading it
//! costs.

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use coverlab_data::Settings;
use coverlab_runner::{WorkClock, thread_seconds};
use coverlab_solver::{Algorithm, Clock, Driver, Method, Stop};

use crate::harness::Harness;
use crate::median;
use crate::table::{Row, Table, Target, Unit};

const JOBS: usize = 8;

pub fn disturbed(harness: &Harness, table: &Table) -> Result<()> {
    harness.generate(818, 78.0)?;
    let (limit, keys) = (
        harness.size(2.0, 0.2),
        "facilities: 20, radius: 750, capacity: 3718",
    );
    let grid = format!("algorithms: [abc-regional]\nstop: {{time_limit: {limit}}}\nseeds: {JOBS}");
    let experiment = harness.write(
        "grid.yaml",
        format!("instances: [{{file: points.csv, {keys}}}]\n{grid}"),
    )?;
    // `script` runs the command that it is given. The result is the evaluations of each seed.
    let evaluations = |name: &str, script: &str| {
        let (store, out) = (harness.path(name), harness.path("report"));
        let run = [
            env!("CARGO_BIN_EXE_coverlab"),
            "run",
            &experiment,
            "--store",
            &store,
        ];
        harness.run(Command::new("sh").args(["-ec", script, "sh"]).args(run))?;
        harness.coverlab(&["report", &experiment, "--store", &store, "--out", &out])?;
        harness.column(&out, "evaluations")
    };
    let alone = evaluations("alone", r#""$@" --jobs 1"#)?;
    let least = |ours: &[f64]| {
        ours.iter()
            .zip(&alone)
            .map(|(ours, alone)| 100.0 * ours / alone)
            .fold(f64::INFINITY, f64::min)
    };
    let noise = Unit::Percent.show(least(&evaluations("again", r#""$@" --jobs 1"#)?));
    let pauses = format!(
        "while sleep {} && kill -STOP $!; do sleep {limit}; kill -CONT $!; done",
        limit / 2.0
    );
    let first_core = "$(sed -n 's/^Cpus_allowed_list:\\s*\\([0-9]*\\).*/\\1/p' /proc/self/status)";
    for (name, what, script) in [
        (
            "paused",
            "suspended twice for as long as its limit",
            format!(r#""$@" --jobs 1 & {pauses}; wait $!"#),
        ),
        (
            "crowded",
            "on one core with seven others",
            format!(r#"taskset -c {first_core} "$@" --jobs {JOBS}"#),
        ),
    ] {
        let disturbed = evaluations(name, &script)?;
        ensure!(
            disturbed.len() == JOBS && alone.len() == JOBS,
            "some jobs have no result"
        );
        let typical = median(
            disturbed
                .iter()
                .zip(&alone)
                .map(|(ours, alone)| Ok(100.0 * ours / alone)),
        )?;
        let basis = format!(
            "the least of {JOBS} jobs of {limit} s; their median is {}, and the least of an \
             undisturbed repeat {noise}",
            Unit::Percent.show(typical)
        );
        let what = format!("Evaluations of a job {what}");
        table.print(
            Row::new(
                what,
                least(&disturbed),
                Unit::Percent,
                Target::AtLeast(80.0),
            )
            .basis(basis),
        );
    }
    Ok(())
}

/// Many short runs take turns, since the speed of a machine drifts by more than is to be measured.
pub fn cost(harness: &Harness, table: &Table) -> Result<()> {
    let (file, rounds) = (harness.generate(818, 78.0)?, harness.size(300, 5));
    // The sites cannot all be filled, so no search meets the bound and stops. `swap` has the
    // quickest evaluations.
    let keys = [
        ("facilities", "12"),
        ("radius", "750"),
        ("capacity", "50000"),
    ];
    for (algorithm, keys, evaluations) in [
        ("abc-refinement", &keys[..], 10_000),
        ("refill", &keys, 5000),
        ("swap", &keys[..2], 1_000_000),
    ] {
        let mut settings = Settings::default();
        keys.iter()
            .try_for_each(|(key, value)| settings.set(key, value))
            .map_err(anyhow::Error::msg)?;
        let problem = harness.library()?.file(file.as_ref(), &settings)?.problem;
        let method = Method::new(Algorithm::find(problem.kind(), algorithm)?);
        let mut stop = Stop::after_evaluations(evaluations);
        stop.time_limit = Some(3600.0);
        let time = |clock: &dyn Clock| -> Result<f64> {
            let started = Instant::now();
            let spent = Driver::start(&problem, &method, stop, 1, clock)?
                .run()?
                .evaluations;
            ensure!(spent == evaluations, "{algorithm} ended early");
            Ok(started.elapsed().as_secs_f64())
        };
        let (started, work) = (Instant::now(), WorkClock::start());
        let clocks: [&dyn Clock; 3] = [
            &|| started.elapsed().as_secs_f64(),
            &|| work.seconds(),
            &thread_seconds,
        ];
        let mut times = vec![[0.0; 3]; rounds];
        for (round, times) in times.iter_mut().enumerate() {
            for side in (0..3).map(|turn| (round + turn) % 3) {
                times[side] = time(clocks[side])?;
            }
        }
        let excess = |side: usize| {
            median(
                times
                    .iter()
                    .map(|times| Ok(100.0 * (times[side] / times[0] - 1.0))),
            )
        };
        let basis = format!(
            "median of {rounds} rounds; asking the kernel each time costs {}",
            Unit::Percent.show(excess(2)?)
        );
        let what = format!("Time added to `{algorithm}`, against the wall clock");
        table.print(Row::new(what, excess(1)?, Unit::Percent, Target::Below(1.0)).basis(basis));
    }
    Ok(())
}
