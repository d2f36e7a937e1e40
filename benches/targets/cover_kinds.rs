//! The kinds of cover: the time to a proof beside that of HiGHS, and each kind on a city.

use anyhow::{Context, Result, ensure};
use coverlab_data::Instance;
use coverlab_solver::{Problem, Question, Site, Stop};

use crate::harness::{Harness, solve};
use crate::proofs::{geometric_mean, sooner_than_highs};
use crate::questions::{is_existing, own_radius, write_city};
use crate::table::{Row, Table, Target, Unit};

const SETTINGS: [&str; 5] = [
    "radius-column",
    "min-separation",
    "relocate",
    "busy",
    "full-radius",
];
/// An instance with each network, its number of sites, its radius, and for each setting the optimum
/// that HiGHS has proven.
const NETWORKS: [(&str, usize, f64, [f64; 5]); 2] = [
    (
        "mclp_SJC324_p20_r250",
        10,
        250.0,
        [10276.0, 7882.0, 6337.0, 5681.06, 5458.2678],
    ),
    (
        "mclp_SJC818_p30_r300",
        20,
        300.0,
        [25864.0, 20992.0, 14905.0, 15623.769, 15612.8302],
    ),
];
/// What is asked of the city beside 70 sites and a radius of 800 m, with the most gap in percent.
const ON_THE_CITY: [(&str, f64); 9] = [
    ("--radius-column reach", 2.0),
    ("--full-radius 400", 2.0),
    ("--busy 0.3", 2.0),
    ("--tie-break backup", 2.0),
    ("--existing-column built --relocate 10", 2.0),
    ("--min-separation 1000", 4.0),
    ("--min-separation 1200", 4.0),
    ("--min-separation 1400", 4.0),
    ("--min-separation 1600", 4.0),
];

/// The network of an instance with so many sites, such a radius and one setting.
fn posed(network: &Instance, sites: usize, radius: f64, setting: &str) -> Result<Instance> {
    let territory = network.problem.territory().context("expected places")?;
    let (count, mut existing) = (territory.sites().ids().len(), Vec::new());
    let mut question = Question::default();
    (question.facilities, question.radius) = (Some(sites), Some(radius));
    match setting {
        "radius-column" => {
            question.site_radii = Some((0..count).map(|at| own_radius(at, radius)).collect());
        }
        "min-separation" => question.min_separation = Some(2.0 * radius),
        "relocate" => {
            existing.extend((0..count).filter(|&at| is_existing(at, sites, count)));
            question.relocate = Some(3);
        }
        "busy" => question.busy = Some(0.3),
        _ => question.full_radius = Some(radius / 2.0),
    }
    let existing = existing.into_iter().map(Site::new).collect();
    let mut instance = network.clone();
    instance.problem = Problem::answering(territory.clone().keeping(existing)?, &question)?;
    instance.name = format!("SJC{count}, {sites} sites, {setting}");
    Ok(instance)
}

pub fn against_highs(harness: &Harness, table: &Table) -> Result<()> {
    let mut ratios = Vec::new();
    for (name, sites, radius, optima) in &NETWORKS[..harness.size(2, 1)] {
        let network = harness.instance(name)?;
        for (setting, &optimum) in SETTINGS.iter().zip(optima) {
            let mut instance = posed(&network, *sites, *radius, setting)?;
            instance.best_known = Some(optimum);
            ratios.push(sooner_than_highs(harness, table, &instance)?);
        }
    }
    table.print(geometric_mean(&ratios, 10.0));
    let crowded = posed(
        &harness.instance(NETWORKS[0].0)?,
        36,
        250.0,
        "min-separation",
    )?;
    let refusal = solve(&crowded, "tandem", Stop::default(), 1).err();
    let refusal = refusal.context("36 sites were placed")?.to_string();
    ensure!(refusal.ends_with("At most 21 sites fit"), "{refusal}");
    let remark = "`tandem` proves that no solution exists, and that at most 21 sites fit";
    table.print(Row::remark(format!("{remark}, `{}`", crowded.name)));
    Ok(())
}

pub fn on_a_city(harness: &Harness, table: &Table) -> Result<()> {
    let file = write_city(harness)?;
    for (setting, most_gap) in ON_THE_CITY {
        let mut arguments = vec!["solve", &file, "--json", "--facilities=70", "--radius=800"];
        arguments.extend(setting.split(' '));
        arguments.extend(harness.size(&[][..], &["--time-limit", "0.2s"]));
        let run = harness.coverlab(&arguments)?;
        let (objective, bound) = (run.number("objective")?, run.number("upper_bound")?);
        let gap = 100.0 * (1.0 - objective / bound);
        let what = format!("Optimality gap, `{setting}`");
        let row = Row::new(what, gap, Unit::Percent, Target::AtMost(most_gap));
        let mut basis = format!("{objective:.0}, with a bound of {bound:.0}");
        if let Ok(most) = run.number("covered_twice_at_most") {
            let twice = run.number("covered_twice")?;
            basis += &format!("; {twice:.0} covered twice, with a bound of {most:.0}");
        }
        table.print(row.basis(basis));
        let what = format!("Time, `{setting}`");
        table.print(Row::new(
            what,
            run.seconds,
            Unit::Seconds,
            Target::AtMost(10.0),
        ));
    }
    Ok(())
}
