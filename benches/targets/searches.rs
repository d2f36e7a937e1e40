//! The searches for cooperative covering.

use anyhow::Result;
use coverlab_solver::Stop;

use crate::harness::{Harness, solve};
use crate::table::{Row, Table, Target, Unit, seconds};

/// All nine signals on one graph of each of four sizes.
const SAMPLE: [&str; 4] = [
    "cmclp_n40_d7_g1_p3_*",
    "cmclp_n80_d6_g1_p4_*",
    "cmclp_n120_d5_g1_p5_*",
    "cmclp_n200_d6_g1_p6_*",
];

/// One run of each algorithm on each instance, in turn.
pub fn anneal(harness: &Harness, table: &Table) -> Result<()> {
    let instances = harness.instances(&SAMPLE[..harness.size(4, 1)])?;
    let (mut gains, mut times, mut dearest) = (Vec::new(), [0.0; 2], 0.0_f64);
    for instance in &instances {
        let ours = solve(instance, "anneal", Stop::default(), 1)?;
        let theirs = solve(instance, "hybrid-abc", Stop::default(), 1)?;
        gains.push(100.0 * (ours.objective / theirs.objective - 1.0));
        times = [times[0] + ours.seconds, times[1] + theirs.seconds];
        dearest = dearest.max(ours.seconds / theirs.seconds);
    }
    let (count, share) = (gains.len(), |ratio: f64| Unit::Percent.show(100.0 * ratio));
    let [better, worse] =
        [1.0, -1.0].map(|sign| gains.iter().filter(|&&gain| sign * gain > 0.0).count());
    let time = Row::new(
        format!("Time of `anneal` in that of `hybrid-abc`, {count} instances"),
        100.0 * times[0] / times[1],
        Unit::Percent,
        Target::AtMost(10.0),
    );
    table.print(time.basis(format!(
        "{} against {}; {} at most on any one",
        seconds(times[0]),
        seconds(times[1]),
        share(dearest)
    )));
    let losses = Row::new(
        "Instances on which it does worse",
        100.0 * worse as f64 / count as f64,
        Unit::Percent,
        Target::AtMost(5.6),
    );
    table.print(losses.basis(format!("worse on {worse}, and better on {better}")));
    table.print(Row::new(
        "Its mean gain",
        gains.iter().sum::<f64>() / count as f64,
        Unit::Percent,
        Target::Above(0.0),
    ));
    Ok(())
}

/// The densest graph with the most facilities, at the longest reach of each threshold.
pub fn hybrid_colony(harness: &Harness, table: &Table) -> Result<()> {
    let (nodes, sites) = harness.size((200, 7), (40, 5));
    for signal in ["t0.6_u35", "t0.8_u35", "t1.0_u40"] {
        let name = format!("cmclp_n{nodes}_d7_g1_p{sites}_{signal}");
        let run = harness.coverlab(&["solve", &name, "--algorithm", "hybrid-abc", "--json"])?;
        let (time, evaluations) = (run.number("seconds")?, run.number("evaluations")?);
        let row = Row::new(
            format!("500 iterations, `{name}`"),
            time,
            Unit::Seconds,
            Target::AtMost(10.0),
        );
        table.print(row.basis(format!(
            "{} for each placement",
            seconds(time / evaluations)
        )));
    }
    Ok(())
}
