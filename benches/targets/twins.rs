//! The fast paths against their plain twins, in turns on the same work.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use coverlab_solver::twins::{AllocationTwins, MedoidTwins, MergedModel, Rule, ScorerTwins};
use coverlab_solver::{Demands, Geometry, Places, Problem, Territory};

use crate::harness::Harness;
use crate::table::{Row, Table, Target, Unit, seconds};

const ROUNDS: usize = 25;
const MASK_TARGETS: [(&str, f64); 4] = [
    ("324_20_0_0_85", 6.0),
    ("818_10_0_0_95", 10.0),
    ("818_20_0_0_85", 15.0),
    ("818_50_0_0_85", 25.0),
];

pub fn masks(harness: &Harness, table: &Table) -> Result<()> {
    let moves = harness.size(500, 50);
    for (name, target) in MASK_TARGETS {
        let instance = harness.instance(name)?;
        let twins = &mut AllocationTwins::new(
            instance.problem.covering().context("expected a PMCLAP")?,
            moves,
        )?;
        let fast = |twins: &mut AllocationTwins| Rule::ALL.map(|rule| twins.fast(rule));
        let times = race(twins, fast, |twins| Rule::ALL.map(|rule| twins.plain(rule)))?;
        table.print(row(
            format!("Speed-up over the plain loop, `{name}`"),
            times,
            moves * Rule::ALL.len(),
            target,
        ));
    }
    Ok(())
}

pub fn medoids(harness: &Harness, table: &Table) -> Result<()> {
    let sources = harness.size(300, 30);
    for (name, _) in MASK_TARGETS {
        let instance = harness.instance(name)?;
        let twins = &mut MedoidTwins::new(
            instance.problem.covering().context("expected a PMCLAP")?,
            sources,
        );
        let times = race(twins, MedoidTwins::fast, MedoidTwins::plain)?;
        table.print(row(
            format!("Speed-up over the plain step, `{name}`"),
            times,
            sources,
            1.0,
        ));
    }
    let (town, sources) = (town_in_degrees()?, sources / 10);
    let twins = &mut MedoidTwins::new(town.covering().context("expected a PMCLAP")?, sources);
    let times = race(twins, MedoidTwins::fast, MedoidTwins::plain)?;
    table.print(row(
        "Speed-up over the plain step, 900 points in degrees".to_owned(),
        times,
        sources,
        1.0,
    ));
    Ok(())
}

/// A square grid of points, with 20 sites to open.
fn town_in_degrees() -> Result<Problem> {
    let points = (0..900_u32)
        .map(|at| [at % 30, at / 30].map(|step| 45.0 + 0.003 * f64::from(step)))
        .collect();
    let demands: Vec<f64> = (0..900_u32).map(|at| f64::from(1 + at % 7)).collect();
    let territory = Territory::new(
        Places::numbered(points)?,
        Demands::new(&demands)?,
        Geometry::EARTH,
    )?;
    Ok(Problem::pmclap(territory, 20, 1000.0, 150.0)?)
}

pub fn scorer(harness: &Harness, table: &Table) -> Result<()> {
    let placements = harness.size(60, 12);
    for name in [
        "cmclp_n100_d6_g1_p5_t0.8_u25",
        "cmclp_n200_d6_g1_p6_t0.8_u25",
    ] {
        let instance = harness.instance(name)?;
        let twins = &mut ScorerTwins::new(
            instance.problem.cooperative().context("expected a CMCLP")?,
            placements,
        );
        let times = race(twins, ScorerTwins::fast, ScorerTwins::plain)?;
        table.print(row(
            format!("Speed-up over the plain scorer, `{name}`"),
            times,
            placements,
            5.0,
        ));
    }
    Ok(())
}

pub fn spans(harness: &Harness, table: &Table) -> Result<()> {
    for name in [
        "mclp_SJC818_p30_r300",
        "mclp_Kings7730_p70_r800",
        "mclp_BDS1000_100000A_p10_r5.5",
    ] {
        let instance = harness.instance(name)?;
        let twins = &mut MergedModel::new(instance.problem.covering().context("expected an MCLP")?);
        let times = race(twins, MergedModel::fast, MergedModel::plain)?;
        table.print(row(
            format!("Speed-up over sums row by row, `{name}`"),
            times,
            1,
            1.0,
        ));
    }
    Ok(())
}

/// The seconds of each twin's best round, which other work on the machine has disturbed least. They
/// must agree.
fn race<T, S: PartialEq>(
    twins: &mut T,
    fast: impl Fn(&mut T) -> S,
    plain: impl Fn(&mut T) -> S,
) -> Result<[f64; 2]> {
    let mut timed = |work: &dyn Fn(&mut T) -> S| {
        let started = Instant::now();
        (work(twins), started.elapsed().as_secs_f64())
    };
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let (fast, plain) = (timed(&fast), timed(&plain));
        ensure!(fast.0 == plain.0, "the twins disagree");
        best = [best[0].min(fast.1), best[1].min(plain.1)];
    }
    Ok(best)
}

fn row(what: String, times: [f64; 2], calls: usize, target: f64) -> Row {
    let [fast, plain] = times.map(|time| time / calls as f64);
    let basis = format!("{} against {}", seconds(fast), seconds(plain));
    Row::new(what, plain / fast, Unit::Times, Target::AtLeast(target)).basis(basis)
}
