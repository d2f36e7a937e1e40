//! Single searches on the largest instances.

use anyhow::Result;

use crate::harness::{Finished, Harness};
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

/// A generated PMCLAP with the queueing limit of `818_50_0_2_85`, and the same at a tenth of the
/// size.
pub fn scale(harness: &Harness, table: &Table) -> Result<()> {
    let customers = harness.size(100_000, 20_000);
    let (small, small_preparation) = solve_generated(harness, customers / 10)?;
    let (large, preparation) = solve_generated(harness, customers)?;
    let (objective, bound) = (large.number("objective")?, large.number("upper_bound")?);

    let what = |figure: &str| format!("{figure}, {customers} customers");
    let gap = Row::new(
        what("Gap to the bound"),
        100.0 * (bound - objective) / bound,
        Unit::Percent,
        Target::AtMost(0.1),
    );
    table.print(gap.basis(format!("{objective} of {bound}")));
    table.print(Row::new(
        what("Time of the command"),
        large.seconds,
        Unit::Seconds,
        Target::AtMost(20.0),
    ));
    table.print(Row::new(
        what("Peak memory"),
        large.peak_bytes,
        Unit::Bytes,
        Target::AtMost(1e9),
    ));
    let growths = [
        ("memory", Unit::Bytes, small.peak_bytes, large.peak_bytes),
        (
            "preparation time",
            Unit::Seconds,
            small_preparation,
            preparation,
        ),
    ];
    for (figure, unit, before, after) in growths {
        let what = format!("Growth of {figure} from {} customers", customers / 10);
        let basis = format!("{} to {}", unit.show(before), unit.show(after));
        table.print(Row::new(what, after / before, Unit::Times, Target::AtMost(15.0)).basis(basis));
    }
    Ok(())
}

/// A whole run, and the median seconds until the first solution.
fn solve_generated(harness: &Harness, customers: usize) -> Result<(Finished, f64)> {
    let (file, sites) = (
        harness.generate(customers, 140.0)?,
        (customers / 100).to_string(),
    );
    let problem = [
        "--facilities",
        &sites,
        "--radius",
        "750",
        "--service-rate",
        "96",
        "--arrival-factor",
        "0.01",
    ];
    let solve = |limit: [&str; 2]| {
        let queue = ["--alpha", "0.85", "--queue", "2"];
        harness.coverlab(&[&["solve", &file, "--json"][..], &problem, &queue, &limit].concat())
    };
    let preparation = median((0..5).map(|_| solve(["--max-evaluations", "1"])?.number("seconds")))?;
    // This leaves time to read the file, to bound the answer and to print it.
    Ok((
        solve(["--time-limit", harness.size("17s", "2s")])?,
        preparation,
    ))
}

/// The densest graph with the most facilities, at the longest reach of each threshold.
pub fn hybrid_colony(harness: &Harness, table: &Table) -> Result<()> {
    let (nodes, sites) = harness.size((200, 7), (40, 5));
    for signal in ["t0.6_u35", "t0.8_u35", "t1.0_u40"] {
        let name = format!("cmclp_n{nodes}_d7_g1_p{sites}_{signal}");
        let run = harness.coverlab(&["solve", &name, "--json"])?;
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
