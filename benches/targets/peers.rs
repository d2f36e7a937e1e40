//! The time to the optimum of `refill` and `swap`, beside that of other solvers.

use anyhow::{Context, Result, ensure};
use coverlab_data::Instance;
use coverlab_solver::{Algorithm, Stop};

use crate::harness::{Harness, solve};
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

/// The first and the last instance of each network in the catalog, with the speed-up to reach.
const INSTANCES: [(&str, Target); 6] = [
    ("30_2_0_0_85", Target::Above(1.0)),
    ("30_8_1_41_85", Target::Above(1.0)),
    ("324_10_0_0_85", Target::AtLeast(1000.0)),
    ("324_20_1_50_90", Target::AtLeast(1000.0)),
    ("818_10_0_0_95", Target::AtLeast(1000.0)),
    ("818_50_1_50_90", Target::AtLeast(1000.0)),
];
/// Each solver's name, package and script.
const SOLVERS: [(&str, &str, &str); 2] = [
    ("HiGHS", "highspy", "benches/peers/run_highs.py"),
    ("CP-SAT", "ortools", "benches/peers/run_cp_sat.py"),
];

pub fn exact(harness: &Harness, table: &Table) -> Result<()> {
    let mut solvers = Vec::new();
    for (name, package, script) in SOLVERS {
        match harness.peer_version(package) {
            Ok(version) => solvers.push((format!("{name} {version}"), script)),
            Err(missing) => table.print(Row::remark(format!("{name} not run: {missing}"))),
        }
    }
    let limit = harness.size(60.0, 2.0);
    for (name, target) in INSTANCES.into_iter().filter(|_| !solvers.is_empty()) {
        let (instance, model) = (harness.instance(name)?, harness.path("model.mps"));
        let (optimum, ours) = time_to_optimum(harness, &instance, limit)?;
        harness.coverlab(&["export", "mps", name, "--out", &model])?;
        for (solver, script) in &solvers {
            let run =
                harness.python(&[script, &model, &optimum.to_string(), &limit.to_string()])?;
            let (objective, time) = (run.number("objective")?, run.number("seconds")?);
            let theirs = if objective >= optimum {
                time.min(limit)
            } else {
                limit
            };
            let mut basis = format!("{} against {}", seconds(ours), seconds(theirs));
            if objective < optimum {
                basis += &format!(", counted so: it stopped at {objective} of {optimum}");
            }
            let what = format!("`refill` sooner than {solver}, `{name}`");
            table.print(Row::new(what, theirs / ours, Unit::Times, target).basis(basis));
        }
    }
    Ok(())
}

pub fn spopt(harness: &Harness, table: &Table) -> Result<()> {
    let version = harness.peer_version("spopt")?;
    let instance = harness.instance(harness.size("mclp_SJC818_p6_r800", "mclp_SJC324_p2_r800"))?;
    let (optimum, ours) = time_to_optimum(harness, &instance, 60.0)?;
    let problem = harness.write("problem.json", instance.problem.to_json().to_string())?;
    let run = harness.python(&["benches/peers/run_spopt.py", &problem])?;
    let (objective, theirs) = (run.number("objective")?, run.number("seconds")?);
    ensure!(
        objective == optimum,
        "spopt finds {objective}, and the optimum is {optimum}"
    );

    let what = format!("`swap` sooner than spopt {version}, `{}`", instance.name);
    let basis = format!(
        "{} against {}, of which {} solving",
        seconds(ours),
        seconds(theirs),
        seconds(run.number("solving")?)
    );
    table.print(Row::new(what, theirs / ours, Unit::Times, Target::AtLeast(100.0)).basis(basis));
    Ok(())
}

/// The known optimum, and the median over seeds of the seconds to it. A miss
/// counts as `limit`.
fn time_to_optimum(harness: &Harness, instance: &Instance, limit: f64) -> Result<(f64, f64)> {
    let optimum = instance
        .best_known
        .context("the instance has no known optimum")?;
    let (algorithm, mut stop) = (
        Algorithm::default_for(instance.problem.kind()),
        Stop::after_seconds(limit),
    );
    stop.target = Some(optimum);
    let time = |seed| {
        let outcome = solve(instance, algorithm.name(), stop, seed)?;
        Ok(if outcome.objective >= optimum {
            outcome.seconds
        } else {
            limit
        })
    };
    Ok((optimum, median((1..=harness.size(30, 5)).map(time))?))
}
