//! The p-median: OR-Library beside spopt, TSPLIB beside FasterPAM, and a large generated map.

use anyhow::{Context, Result, ensure};
use coverlab_data::Instance;
use coverlab_solver::Stop;
use coverlab_solver::unstable::Data;
use serde_json::json;

use crate::harness::{Finished, Harness, solve};
use crate::proofs::{geometric_mean, time_to_proof};
use crate::questions::cost_matrix;
use crate::scale::towns;
use crate::table::{Row, Table, Target, Unit, seconds};

const PEERS: &str = "benches/peers/median_peers.py";
const SEEDS: u64 = 5;
/// The instances of OR-Library that spopt solves too.
const BESIDE_SPOPT: usize = 10;
/// Each network, with the most percent above the optimum and the widest optimality gap.
const TSPLIB: [(&str, f64, f64); 3] = [
    ("rl1304", 0.05, 0.2),
    ("pcb3038", 0.05, 0.2),
    ("usa13509", 0.2, 0.5),
];

pub fn on_a_large_map(harness: &Harness, table: &Table) -> Result<()> {
    let customers = harness.size(100_000, 10_000);
    let (file, facilities) = (towns(harness, customers)?, (customers / 100).to_string());
    let limit = harness.size("55s", "1s");
    let run = harness.coverlab(&[
        "solve",
        &file,
        "--json",
        "--problem",
        "pmedian",
        "--facilities",
        &facilities,
        "--time-limit",
        limit,
    ])?;
    let what =
        |figure: &str| format!("{figure}, {customers} customers and {facilities} facilities");
    table.print(Row::new(
        what("Optimality gap"),
        gap(&run)?,
        Unit::Percent,
        Target::AtMost(1.0),
    ));
    table.print(Row::new(
        what("Time"),
        run.seconds,
        Unit::Seconds,
        Target::AtMost(60.0),
    ));
    table.print(Row::new(
        what("Peak memory"),
        run.peak_bytes,
        Unit::Bytes,
        Target::AtMost(2e9),
    ));
    Ok(())
}

fn gap(run: &Finished) -> Result<f64> {
    Ok(100.0 * (1.0 - run.number("lower_bound")? / run.number("objective")?))
}

fn facilities(instance: &Instance) -> Result<usize> {
    match instance.problem.data() {
        Data::Median { facilities, .. } => Ok(facilities),
        _ => anyhow::bail!("{} is no pmedian", instance.name),
    }
}

pub fn on_tsplib(harness: &Harness, table: &Table) -> Result<()> {
    let peer = format!(
        "FasterPAM of kmedoids {}",
        harness.peer_version("kmedoids")?
    );
    let (limit, mut ahead, mut count) = (harness.size("10", "0.2"), 0, 0);
    for (network, most_above, widest_gap) in harness.size(&TSPLIB[..], &TSPLIB[..1]) {
        let (mut widest, mut peak) = (0.0_f64, 0.0_f64);
        for instance in harness.instances(&[&format!("pmedian_{network}_*")])? {
            let optimum = instance.best_known.context("the optimum is not known")?;
            let above = |objective: f64| 100.0 * (objective / optimum - 1.0);
            let ours =
                harness.coverlab(&["solve", &instance.name, "--json", "--time-limit", limit])?;
            ensure!(
                ours.number("lower_bound")? <= optimum,
                "a false bound on {}",
                instance.name
            );
            let points = instance
                .problem
                .territory()
                .and_then(|it| it.customers().points());
            let question = json!({"points": points, "facilities": facilities(&instance)?});
            let file = harness.write("question.json", question.to_string())?;
            let theirs = harness.python(&[PEERS, "fasterpam", &file, limit])?;
            let (objective, other) = (ours.number("objective")?, theirs.number("objective")?);
            let basis = format!(
                "an optimality gap of {:.4}% after {}; FasterPAM is {:.4}% above after {}",
                gap(&ours)?,
                seconds(ours.seconds),
                above(other),
                seconds(theirs.number("seconds")?)
            );
            let what = format!("Above the optimum, `{}`", instance.name);
            table.print(
                Row::new(
                    what,
                    above(objective),
                    Unit::Percent,
                    Target::AtMost(*most_above),
                )
                .basis(basis),
            );
            (widest, peak) = (widest.max(gap(&ours)?), peak.max(ours.peak_bytes));
            (ahead, count) = (ahead + usize::from(objective <= other), count + 1);
        }
        let what = |figure: &str| format!("{figure} on `{network}`");
        table.print(Row::new(
            what("Widest optimality gap"),
            widest,
            Unit::Percent,
            Target::AtMost(*widest_gap),
        ));
        table.print(Row::new(
            what("Peak memory"),
            peak,
            Unit::Bytes,
            Target::AtMost(5e8),
        ));
    }
    let what = format!("Instances on which `tandem` is not behind {peer}");
    let row = Row::new(
        what,
        100.0 * ahead as f64 / count as f64,
        Unit::Percent,
        Target::AtLeast(100.0),
    );
    table.print(row.basis(format!("{ahead} of {count}")));
    Ok(())
}

pub fn on_or_library(harness: &Harness, table: &Table) -> Result<()> {
    let peer = format!("spopt {}", harness.peer_version("spopt")?);
    let instances = harness.instances(harness.size(&["pmedian_pmed*"], &["pmedian_pmed1_*"]))?;
    let (mut slowest, mut proofs, mut commands) = ((0.0, ""), 0.0, 0.0);
    for instance in &instances {
        let mut longest = 0.0_f64;
        for seed in 1..=SEEDS {
            let outcome = solve(instance, "tandem", Stop::after_seconds(60.0), seed)?;
            let is_proof =
                outcome.proven_optimal() && Some(outcome.objective) == instance.best_known;
            ensure!(is_proof, "seed {seed} gives no proof on {}", instance.name);
            let found = outcome
                .trace
                .last()
                .map_or(outcome.seconds, |it| it.seconds);
            if found > slowest.0 {
                slowest = (found, &instance.name);
            }
            longest = longest.max(outcome.seconds);
        }
        proofs += longest;
        commands += harness
            .coverlab(&["solve", &instance.name, "--json"])?
            .seconds;
    }
    let count = instances.len();
    let row = Row::new(
        format!("Longest time to the optimum on {count} instances"),
        slowest.0,
        Unit::Seconds,
        Target::AtMost(1.0),
    );
    table.print(row.basis(format!("on `{}`", slowest.1)));
    let row = Row::new(
        "Time to prove them all, each with its slowest seed",
        proofs,
        Unit::Seconds,
        Target::AtMost(60.0),
    );
    table.print(row.basis(format!(
        "the {count} whole commands take {}",
        seconds(commands)
    )));

    let mut ratios = Vec::new();
    for instance in instances.iter().take(BESIDE_SPOPT) {
        let territory = instance.problem.territory().context("expected points")?;
        let question =
            json!({"costs": cost_matrix(territory), "facilities": facilities(instance)?});
        let file = harness.write("question.json", question.to_string())?;
        let (ours, run) = (
            time_to_proof(instance, "tandem")?,
            harness.python(&[PEERS, "spopt", &file])?,
        );
        ensure!(
            Some(run.number("objective")?) == instance.best_known,
            "spopt misses {}",
            instance.name
        );
        let theirs = run.number("seconds")?;
        let row = Row::measured(
            format!("A proof sooner than {peer}, `{}`", instance.name),
            theirs / ours,
            Unit::Times,
        );
        table.print(row.basis(format!("{} against {}", seconds(ours), seconds(theirs))));
        ratios.push(theirs / ours);
    }
    table.print(geometric_mean(&ratios, 50.0));
    Ok(())
}
