//! The fewest sites and the least radius: the time to a proof beside spopt's, and each question on a
//! city.

use anyhow::{Result, bail, ensure};
use coverlab_solver::unstable::Data;
use coverlab_solver::{Customer, Problem, Site, Territory};
use serde_json::{Value, json};

use crate::harness::Harness;
use crate::proofs::{geometric_mean, time_to_proof};
use crate::table::{Row, Table, Target, Unit, seconds};

/// What is asked of the city. Its table has a capacity and a cost for each place.
const QUESTIONS: [&str; 10] = [
    "--radius 800 --cover 100%",
    "--radius 800 --cover 95%",
    "--facilities 70 --cover 100%",
    "--facilities 70 --cover 95%",
    "--radius 800 --budget 50000 --site-cost-column cost",
    "--radius 800 --cover 95% --site-cost-column cost",
    "--radius 800 --facilities 70 --capacity-column room",
    "--radius 800 --cover 100% --capacity-column room",
    "--facilities 70 --cover 100% --capacity-column room",
    "--budget 50000 --cover 95% --site-cost-column cost --capacity-column room",
];

pub fn against_spopt(harness: &Harness, table: &Table) -> Result<()> {
    let peer = format!("spopt {}", harness.peer_version("spopt")?);
    let globs = harness.size(
        &["lscp_*", "pcenter_*"][..],
        &["lscp_SJC324_*", "pcenter_pmed1_*"],
    );
    let mut ratios = Vec::new();
    for instance in harness.instances(globs)? {
        let ours = time_to_proof(&instance, "tandem")?;
        let file = harness.write("question.json", question(&instance.problem)?.to_string())?;
        let run = harness.python(&["benches/peers/ask_spopt.py", &file, "60"])?;
        let (theirs, objective) = (run.number("seconds")?, run.json()?["objective"].as_f64());
        if let Some((objective, known)) = objective.zip(instance.best_known) {
            ensure!(
                (objective - known).abs() < 1e-6,
                "spopt proves {objective} on {}",
                instance.name
            );
        }
        let remark = objective.map_or(" with no proof", |_| "");
        let what = format!("`tandem` sooner than {peer}, `{}`", instance.name);
        let row = Row::new(what, theirs / ours, Unit::Times, Target::AtLeast(1.0));
        table.print(row.basis(format!(
            "{} against {}{remark}",
            seconds(ours),
            seconds(theirs)
        )));
        ratios.push(theirs / ours);
    }
    table.print(geometric_mean(&ratios, 10.0));
    Ok(())
}

/// As `ask_spopt.py` reads it.
fn question(problem: &Problem) -> Result<Value> {
    let Data::Requirement {
        requirement,
        facilities,
        radius,
    } = problem.data()
    else {
        bail!("expected an lscp or a pcenter");
    };
    let territory = requirement.territory();
    let customers = 0..territory.customers().ids().len();
    Ok(json!({
        "costs": cost_matrix(territory),
        "demands": customers.map(|at| territory.demands().get(at)).collect::<Vec<_>>(),
        "need": requirement.need(),
        "facilities": facilities,
        "radius": radius,
    }))
}

/// The distances, with a row for each customer.
pub fn cost_matrix(territory: &Territory) -> Vec<Vec<f64>> {
    let row = |at: usize| {
        let distance = |site| territory.distance(Site::new(site), Customer::new(at));
        (0..territory.sites().ids().len()).map(distance).collect()
    };
    (0..territory.customers().ids().len()).map(row).collect()
}

/// The radius of the site at this place, from half to one and a half times the usual `radius`.
pub fn own_radius(at: usize, radius: f64) -> f64 {
    (radius * (50 + 29 * (at + 1) % 101) as f64 / 100.0).floor()
}

/// Whether the site at this place is one of so many `existing` ones, spread evenly over the
/// `sites`.
pub fn is_existing(at: usize, existing: usize, sites: usize) -> bool {
    let step = sites / existing;
    at.is_multiple_of(step) && at / step < existing
}

/// Writes the table of Kings County, with a made-up capacity, cost and radius for each place, and
/// 70 places marked as built.
pub fn write_city(harness: &Harness) -> Result<String> {
    let instance = harness.instance("mclp_Kings7730_p70_r800")?;
    let Some((territory, points)) = (instance.problem.territory())
        .and_then(|territory| Some((territory, territory.customers().points()?)))
    else {
        bail!("expected points");
    };
    let mut text = String::from("id,lon,lat,demand,room,cost,reach,built\n");
    for (at, [lon, lat]) in points.iter().enumerate() {
        // Two sequences that fill their ranges evenly, and have nothing to do with the place.
        let (room, cost) = (20_000 + at * 7919 % 40_001, 500 + at * 617 % 1001);
        let (reach, built) = (own_radius(at, 800.0), is_existing(at, 70, points.len()));
        text += &format!(
            "{at},{lon},{lat},{},{room},{cost},{reach},{built}\n",
            territory.demands().get(at)
        );
    }
    harness.write("city.csv", text)
}

pub fn on_a_city(harness: &Harness, table: &Table) -> Result<()> {
    let file = write_city(harness)?;
    for question in QUESTIONS {
        let mut arguments = vec!["solve", &file, "--json"];
        arguments.extend(question.split(' '));
        arguments.extend(harness.size(&[][..], &["--time-limit", "0.2s"]));
        let run = harness.coverlab(&arguments)?;
        let objective = run.number("objective")?;
        let bound = run.number("upper_bound").or(run.number("lower_bound"))?;
        let gap = 100.0 * (objective - bound).abs() / objective.max(bound);
        let row = Row::new(
            format!("`{question}`"),
            run.seconds,
            Unit::Seconds,
            Target::AtMost(10.0),
        );
        table.print(row.basis(format!(
            "{objective:.0}, with a bound of {bound:.0}: a gap of {gap:.1}%"
        )));
    }
    Ok(())
}
