//! What the runner costs beside the searches: checkpoints, threads and outside commands.

use std::process::Command;

use anyhow::{Result, ensure};
use coverlab_data::Settings;
use coverlab_solver::{Algorithm, Driver, Method, ProblemKind, Stop};

use crate::harness::{Harness, Missing};
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

const DEFAULT_INTERVAL: f64 = 60.0;
const ROUNDS: usize = 3;

/// One checkpoint a minute is lost in the noise of any clock, so the job saves after every step.
pub fn checkpoints(harness: &Harness, table: &Table) -> Result<()> {
    let customers = harness.size(10_000, 2000);
    let file = harness.generate(customers, 140.0)?;
    // The capacity is too tight for a search to meet the bound and stop.
    let problem = [
        ("facilities", customers / 100),
        ("radius", 750),
        ("capacity", 65_000),
    ];
    let mut settings = Settings::default();
    for (key, value) in problem {
        settings
            .set(key, &value.to_string())
            .map_err(anyhow::Error::msg)?;
    }
    let instance = harness.library()?.file(file.as_ref(), &settings)?;
    let keys = problem
        .map(|(key, value)| format!("{key}: {value}"))
        .join(", ");

    for (algorithm, evaluations) in [("abc", harness.size(12_000, 3000)), ("refill", 20_000)] {
        let method = Method::new(Algorithm::find(ProblemKind::Pmclap, algorithm)?);
        let mut driver = Driver::start(
            &instance.problem,
            &method,
            Stop::after_evaluations(evaluations),
            1,
            &|| 0.0,
        )?;
        let (bytes, saves) = (
            driver.save()?.len(),
            std::iter::from_fn(|| driver.step().then_some(())).count(),
        );
        ensure!(saves > 0, "{algorithm} ended in its first step");

        let job = format!("algorithms: [{algorithm}]\nstop: {{max_evaluations: {evaluations}}}\n");
        let experiment = harness.write(
            "job.yaml",
            format!("instances: [{{file: points.csv, {keys}}}]\n{job}"),
        )?;
        let fastest = |every: &str| {
            (0..ROUNDS).try_fold(f64::INFINITY, |least, round| {
                let store = format!("{algorithm}-{every}-{round}");
                harness
                    .run_jobs(&experiment, &store, &["--checkpoint-every", every], 1)
                    .map(|run| run.seconds.min(least))
            })
        };
        let cost = (fastest("1e-9")? - fastest("1d")?) / saves as f64;
        let what = format!(
            "Share of the time at the default interval, `{algorithm}` on {customers} customers"
        );
        let basis = format!(
            "{} for {}, over {saves} checkpoints",
            seconds(cost),
            Unit::Bytes.show(bytes as f64)
        );
        table.print(
            Row::new(
                what,
                100.0 * cost / DEFAULT_INTERVAL,
                Unit::Percent,
                Target::Below(1.0),
            )
            .basis(basis),
        );
    }
    Ok(())
}

pub fn cores(harness: &Harness, table: &Table) -> Result<()> {
    if std::thread::available_parallelism()?.get() < 2 {
        return Err(Missing("this machine has one core".into()).into());
    }
    harness.generate(818, 78.0)?;
    let jobs = harness.size(60, 6);
    let grid = "\
instances: [{file: points.csv, facilities: 20, radius: 750, capacity: 3718}]
algorithms: [abc-regional]
stop: {max_evaluations: 30000}";
    let experiment = harness.write("grid.yaml", format!("{grid}\nseeds: {jobs}\n"))?;
    let mut rounds = Vec::new();
    for round in 0..ROUNDS {
        let run = |threads| {
            harness.run_jobs(
                &experiment,
                &format!("{round}-{threads}"),
                &["--jobs", threads],
                jobs,
            )
        };
        rounds.push([run("1")?.seconds, run("2")?.seconds]);
    }
    let of = |side: usize| median(rounds.iter().map(|round| Ok(round[side])));
    let (one, two) = (of(0)?, of(1)?);
    let basis = format!("{jobs} jobs in {} against {}", seconds(two), seconds(one));
    table.print(
        Row::new(
            "Two cores against one",
            one / two,
            Unit::Times,
            Target::AtLeast(1.8),
        )
        .basis(basis),
    );
    Ok(())
}

/// Snakemake starts each command through bash, so ours does too.
pub fn snakemake(harness: &Harness, table: &Table) -> Result<()> {
    let (version, jobs) = (harness.peer_version("snakemake")?, harness.size(1000, 50));
    harness.generate(10, 3.0)?;
    let grid = r#"
instances: [{file: points.csv, facilities: 1, radius: 750}]
algorithms: [{command: [bash, -c, 'echo "{\"facilities\": [\"1\"]}"']}]"#;
    let experiment = harness.write("grid.yaml", format!("{grid}\nseeds: {jobs}\n"))?;
    let run = |round| {
        Ok(harness
            .run_jobs(
                &experiment,
                &format!("store{round}"),
                &["--jobs", "2"],
                jobs,
            )?
            .seconds)
    };
    let ours = median((0..ROUNDS).map(run))?;
    let bare = format!("seq {jobs} | xargs -P 2 -n 1 bash -c 'echo 1'");
    let floor = median(
        (0..ROUNDS).map(|_| Ok(harness.run(Command::new("sh").args(["-c", &bare]))?.seconds)),
    )?;

    let (folder, count) = (harness.path("snakemake"), format!("jobs={jobs}"));
    let flags = [
        "--cores",
        "2",
        "--scheduler",
        "greedy",
        "--directory",
        &folder,
        "--config",
        &count,
    ];
    let command = ["-m", "snakemake", "--snakefile", "benches/peers/Snakefile"];
    let theirs = harness.python(&[&command[..], &flags].concat())?.seconds;
    ensure!(
        std::fs::read_dir(format!("{folder}/results"))?.count() == jobs,
        "Snakemake missed some jobs"
    );

    let what = format!("Speed-up over Snakemake {version}, {jobs} trivial commands");
    let basis = format!(
        "{} against {}; bare `xargs` takes {}",
        seconds(ours),
        seconds(theirs),
        seconds(floor)
    );
    table.print(Row::new(what, theirs / ours, Unit::Times, Target::AtLeast(10.0)).basis(basis));
    Ok(())
}
