//! `coverlab solve` on a million customers in towns, with and without a capacity.

use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::Result;
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::harness::{Finished, Harness};
use crate::table::{Row, Table, Target, Unit};

const CUSTOMERS_IN_A_TOWN: usize = 5000;
/// The map has a square of this side for each customer, in metres.
const SPACING: f64 = 150.0;
const RADIUS: &str = "200";
/// About what the median site covers without one.
const CAPACITY: f64 = 2150.0;
/// A site is full if its load is this share of the capacity.
const FULL: f64 = 0.99;

pub fn scale(harness: &Harness, table: &Table) -> Result<()> {
    let customers = harness.size(1_000_000, 50_000);
    let files = [towns(harness, customers / 10)?, towns(harness, customers)?];
    let mut runs = Vec::new();
    for capacity in [None, Some(CAPACITY)] {
        let small = solve(harness, &files[0], customers / 10, capacity)?;
        runs.push((
            capacity,
            small,
            solve(harness, &files[1], customers, capacity)?,
        ));
    }
    for (capacity, small, large) in runs {
        let kind = if capacity.is_some() {
            "with a capacity"
        } else {
            "with no capacity"
        };
        let what = |figure: &str| format!("{figure}, {customers} customers {kind}");
        let mut basis = format!(
            "{} at a tenth of the size",
            Unit::Percent.show(gap(&small)?)
        );
        if capacity.is_some() {
            basis += &format!(
                "; {} of the sites are full",
                Unit::Percent.show(share_full(&large)?)
            );
        }
        table.print(
            Row::new(
                what("Gap to the bound"),
                gap(&large)?,
                Unit::Percent,
                Target::AtMost(2.0),
            )
            .basis(basis),
        );
        let costs = [
            ("Time", Unit::Seconds, [small.seconds, large.seconds], 60.0),
            (
                "Peak memory",
                Unit::Bytes,
                [small.peak_bytes, large.peak_bytes],
                2e9,
            ),
        ];
        for (figure, unit, [before, after], most) in costs {
            table.print(Row::new(what(figure), after, unit, Target::AtMost(most)));
            let growth = Row::new(
                "Its growth from a tenth of the size",
                after / before,
                Unit::Times,
                Target::AtMost(12.0),
            );
            table.print(growth.basis(format!("from {}", unit.show(before))));
        }
    }
    Ok(())
}

/// Towns lie at random and may overlap. Each is a normal scatter with a deviation of 1 to 3 km.
pub fn towns(harness: &Harness, customers: usize) -> Result<String> {
    let mut rng = Pcg64::seed_from_u64(1);
    let mut unit = move || f64::from(rng.next_u32()) / 2_f64.powi(32);
    let side = SPACING * (customers as f64).sqrt();
    let town = |_| [side * unit(), side * unit(), 1000.0 + 2000.0 * unit()];
    let towns: Vec<[f64; 3]> = (0..customers / CUSTOMERS_IN_A_TOWN).map(town).collect();
    let path = harness.path(&format!("{customers}.csv"));
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(file, "id,x,y,demand")?;
    for id in 0..customers {
        let [x, y, deviation] = towns[id % towns.len()];
        let (distance, angle) = (
            deviation * (-2.0 * (1.0 - unit()).ln()).sqrt(),
            TAU * unit(),
        );
        let (x, y) = (x + distance * angle.cos(), y + distance * angle.sin());
        writeln!(file, "{id},{x:.0},{y:.0},{}", 1 + (100.0 * unit()) as u32)?;
    }
    file.flush()?;
    Ok(path)
}

/// The whole command with its own stop rule, and a site to open for every 100 customers.
fn solve(
    harness: &Harness,
    file: &str,
    customers: usize,
    capacity: Option<f64>,
) -> Result<Finished> {
    let (facilities, capacity) = (
        (customers / 100).to_string(),
        capacity.map(|it| it.to_string()),
    );
    let mut arguments = vec![
        "solve",
        file,
        "--json",
        "--facilities",
        &facilities,
        "--radius",
        RADIUS,
    ];
    arguments.extend(
        capacity
            .iter()
            .flat_map(|capacity| ["--capacity", capacity]),
    );
    arguments.extend(harness.size(&[][..], &["--time-limit", "1s"]));
    harness.coverlab(&arguments)
}

fn gap(run: &Finished) -> Result<f64> {
    Ok(100.0 * (1.0 - run.number("objective")? / run.number("upper_bound")?))
}

fn share_full(run: &Finished) -> Result<f64> {
    let answer = run.json()?;
    let loads = answer["loads"]
        .as_object()
        .into_iter()
        .flat_map(|loads| loads.values());
    let is_full: Vec<bool> = loads
        .map(|load| load.as_f64() >= Some(FULL * CAPACITY))
        .collect();
    Ok(100.0 * is_full.iter().filter(|&&is_full| is_full).count() as f64 / is_full.len() as f64)
}
