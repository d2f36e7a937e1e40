//! The time of `tandem` to its proof: beside that of HiGHS, and on the papers' instances.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use coverlab_data::Instance;
use coverlab_solver::twins::MergedModel;
use coverlab_solver::{LinearModel, Stop};

use crate::harness::{Harness, solve};
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

/// The catalog's cities and generated maps that HiGHS proves within about a minute.
const UNCAPACITATED: [&str; 9] = [
    "mclp_SJC818_p80_r150",
    "mclp_SJC818_p30_r300",
    "mclp_SJC818_p*_r800",
    "mclp_BDS10000A_*",
    "mclp_BDS100000A_*",
    "mclp_ZDS2500_p15_*",
    "mclp_ZDS2500_p20_*",
    "mclp_BDS1000_10000A_p10_*",
    "mclp_Manhattan2713_p50_*",
];
const CAPACITATED: &str = "pmclap_SJC324_*";
/// The two PMCLAP instances of the papers that nobody has solved.
const OPEN: [&str; 2] = ["324_20_0_1_85", "324_20_0_2_85"];
const SEEDS: u64 = 5;
/// The known optima that are no whole numbers have four decimals.
const PRECISION: f64 = 1e-4;

pub fn against_highs(harness: &Harness, table: &Table) -> Result<()> {
    let mut ratios = Vec::new();
    for instance in harness.instances(&UNCAPACITATED[..harness.size(9, 2)])? {
        let covering = instance.problem.covering().context("expected an MCLP")?;
        let (model, presolve) = timed(|| MergedModel::new(covering));
        let prove = |seed| {
            let (optimum, time) = timed(|| model.prove(seed));
            ensure!(
                Some(optimum) == instance.best_known,
                "tandem proves {optimum}"
            );
            Ok(time)
        };
        let ours = median((1..=SEEDS).map(prove))?;
        let (theirs, remark) = highs(harness, &instance, &model.linear_model())?;
        let basis = format!(
            "{} against {}{remark}; presolve {}",
            seconds(ours),
            seconds(theirs),
            seconds(presolve)
        );
        table.print(ratio_row(harness, &instance, theirs / ours)?.basis(basis));
        ratios.push(theirs / ours);
    }
    table.print(geometric_mean(&ratios, 10.0));
    for instance in harness.instances(&[CAPACITATED])? {
        sooner_than_highs(harness, table, &instance)?;
    }
    Ok(())
}

fn ratio_row(harness: &Harness, instance: &Instance, ratio: f64) -> Result<Row> {
    let version = harness.peer_version("highspy")?;
    let what = format!("`tandem` sooner than HiGHS {version}, `{}`", instance.name);
    Ok(Row::new(what, ratio, Unit::Times, Target::AtLeast(1.0)))
}

/// Prints and returns how many times sooner `tandem` proves the optimum, preparation included, than
/// HiGHS does on the exported model.
pub fn sooner_than_highs(harness: &Harness, table: &Table, instance: &Instance) -> Result<f64> {
    let ours = time_to_proof(instance, "tandem")?;
    let (theirs, remark) = highs(harness, instance, &instance.problem.linear_model()?)?;
    let basis = format!("{} against {}{remark}", seconds(ours), seconds(theirs));
    table.print(ratio_row(harness, instance, theirs / ours)?.basis(basis));
    Ok(theirs / ours)
}

/// The row that sums up the `ratios` of the rows before it.
pub fn geometric_mean(ratios: &[f64], target: f64) -> Row {
    let logarithm = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
    let what = format!("The geometric mean of those {}", ratios.len());
    Row::new(what, logarithm.exp(), Unit::Times, Target::AtLeast(target))
}

fn is_known_optimum(instance: &Instance, value: f64) -> bool {
    (instance.best_known).is_some_and(|known| (value - known).abs() < PRECISION)
}

pub fn of_the_papers(harness: &Harness, table: &Table) -> Result<()> {
    let instances = harness.instances(harness.size(&["30_*", "324_*", "818_*"][..], &["818_*"]))?;
    let (open, solved): (Vec<_>, Vec<_>) = instances
        .iter()
        .partition(|instance| OPEN.contains(&&*instance.name));
    let (mut ours, mut earlier) = (0.0, 0.0);
    for instance in &solved {
        ours += time_to_proof(instance, "tandem")?;
        earlier += time_to_proof(instance, "refill")?;
    }
    let row = Row::new(
        format!("`tandem` proves {} PMCLAP optima", solved.len()),
        ours,
        Unit::Seconds,
        Target::AtMost(2.0),
    );
    table.print(row.basis(format!("`refill` takes {}", seconds(earlier))));
    for instance in open {
        let outcome = solve(instance, "tandem", Stop::default(), 1)?;
        let basis = format!(
            "{} of at most {}, after {}",
            outcome.objective,
            outcome.upper_bound,
            seconds(outcome.seconds)
        );
        table.print(Row::remark(format!("`tandem` on `{}`", instance.name)).basis(basis));
    }
    let instances = harness.instances(&["aclp_SJC*"])?;
    let times = instances
        .iter()
        .map(|instance| time_to_proof(instance, "tandem"));
    table.print(Row::new(
        format!("`tandem` proves {} ACLP optima", instances.len()),
        times.sum::<Result<f64>>()?,
        Unit::Seconds,
        Target::AtMost(10.0),
    ));
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// The median over seeds, preparation included. Every run must prove the known optimum.
pub fn time_to_proof(instance: &Instance, algorithm: &str) -> Result<f64> {
    median((1..=SEEDS).map(|seed| {
        let outcome = solve(instance, algorithm, Stop::default(), seed)?;
        let is_proof = outcome.proven_optimal() && is_known_optimum(instance, outcome.objective);
        ensure!(
            is_proof,
            "{algorithm} ends at {} of {} on {}",
            outcome.objective,
            outcome.upper_bound,
            instance.name
        );
        Ok(outcome.seconds)
    }))
}

/// The seconds until its proof or its limit, and a remark if it is the limit.
fn highs(
    harness: &Harness,
    instance: &Instance,
    model: &LinearModel,
) -> Result<(f64, &'static str)> {
    harness.peer_version("highspy")?;
    let (file, limit) = (
        harness.write("model.mps", model.mps().to_string())?,
        harness.size("60", "2"),
    );
    let run = harness.python(&["benches/peers/prove_highs.py", &file, limit])?;
    if run.json()?["proven"] != true {
        return Ok((run.number("seconds")?, " with no proof"));
    }
    let optimum = run.number("objective")?;
    ensure!(
        is_known_optimum(instance, optimum),
        "HiGHS proves {optimum} on {}",
        instance.name
    );
    Ok((run.number("seconds")?, ""))
}
