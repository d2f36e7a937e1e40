//! The choice among equally good answers: its travel beside the least that is possible.

use anyhow::{Result, ensure};

use crate::harness::{Finished, Harness};
use crate::table::{Row, Table, Target, Unit, seconds};

/// Each question, with the least mean travel at its optimal cover, as HiGHS has proven it.
const UNCAPACITATED: [(&str, f64); 3] = [
    ("SJC324 --facilities 36 --radius 250", 103.7),
    ("SJC324 --facilities 10 --radius 600", 226.4),
    ("SJC818 --facilities 20 --radius 300", 199.29),
];
/// The first and the last instance of each of the papers' networks, and cities whose capacities
/// bind more or less.
const CAPACITATED: [&str; 13] = [
    "30_2_0_0_85",
    "30_8_1_41_85",
    "324_10_0_0_85",
    "324_20_1_50_90",
    "818_10_0_0_95",
    "818_50_1_50_90",
    "pmclap_SJC818_p10_r600_c2800",
    "pmclap_SJC818_p30_r300_c900",
    "pmclap_SJC818_p60_r200_c450",
    "pmclap_Manhattan2713_p50_r400_c25000",
    "pmclap_Bronx3839_p50_r600_c26000",
    "pmclap_Kings7730_p70_r800_c36000",
    "pmclap_Kings7730_p70_r800_c60000",
];

/// The answer with ties broken, and a remark on what that has changed.
fn with_and_without(harness: &Harness, question: &str) -> Result<(Finished, String)> {
    let run = |rule: &str| {
        let mut arguments = vec!["solve", "--json", "--tie-break", rule];
        arguments.extend(question.split(' '));
        harness.coverlab(&arguments)
    };
    let (own, ours) = (run("none")?, run("travel")?);
    ensure!(
        ours.number("objective")? >= own.number("objective")?,
        "{question} serves less"
    );
    let remark = format!(
        "the mean falls from {:.2} to {:.2}, and the time goes from {} to {}",
        own.number("mean_distance")?,
        ours.number("mean_distance")?,
        seconds(own.number("seconds")?),
        seconds(ours.number("seconds")?)
    );
    Ok((ours, remark))
}

pub fn against_the_least_travel(harness: &Harness, table: &Table) -> Result<()> {
    let peer = format!("HiGHS {}", harness.peer_version("highspy")?);
    harness.instances(&["pcenter_SJC*"])?;
    for (question, least) in UNCAPACITATED {
        let (run, remark) = with_and_without(harness, question)?;
        // The reference has two decimals.
        let mean = (run.number("mean_distance")? * 100.0).round() / 100.0;
        let what = format!("Above the least travel, `{question}`");
        table.print(
            Row::new(
                what,
                100.0 * (mean / least - 1.0),
                Unit::Percent,
                Target::AtMost(1.0),
            )
            .basis(remark),
        );
    }
    for instance in harness.instances(harness.size(&CAPACITATED[..], &CAPACITATED[..3]))? {
        let (run, remark) = with_and_without(harness, &instance.name)?;
        let problem = harness.write("problem.json", instance.problem.to_json().to_string())?;
        let answer = harness.write("answer.json", run.json()?.to_string())?;
        let theirs = harness.python(&["benches/peers/assign_highs.py", &problem, &answer, "20"])?;
        let ours = run.number("mean_distance")?;
        let above = |other: f64| (1e5 * (ours / other - 1.0)).round() / 1e3 + 0.0;
        let bound = format!(
            "{}% above its bound; {remark}",
            above(theirs.number("bound")?)
        );
        table.print(match theirs.number("mean") {
            Ok(mean) => {
                let what = format!("Above the travel of {peer}, `{}`", instance.name);
                Row::new(what, above(mean), Unit::Percent, Target::AtMost(2.0)).basis(bound)
            }
            Err(_) => {
                Row::remark(format!("{peer} finds no assignment, `{}`", instance.name)).basis(bound)
            }
        });
    }
    Ok(())
}
