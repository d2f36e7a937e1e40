//! The answer of `solve` as a file. CSV and GeoJSON hold the same rows: the open sites, then the customers.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, bail};
use coverlab_solver::{Cooperative, Covering, Customer, Geometry, Outcome, Places, Position, Problem, Site, Solution};
use serde_json::{Map, Value, json};

use super::json::{self, number};
use crate::console::note;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    GeoJson,
}

/// A row's fields in the order of its columns, and where it is.
struct Row {
    fields: Value,
    point: Option<[f64; 2]>,
}

impl Format {
    pub fn of(file: &Path) -> Result<Self> {
        match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            Some("geojson") => Ok(Self::GeoJson),
            _ => bail!("--output {} must end in .csv, .json or .geojson", file.display()),
        }
    }

    pub fn render(self, problem: &Problem, outcome: &Outcome) -> Result<Vec<u8>> {
        let on_globe = problem.territory().is_some_and(|territory| matches!(territory.geometry(), Geometry::Sphere(_)));
        let object = match self {
            Self::Csv => {
                return csv(&rows(problem, &outcome.solution), if on_globe { ["lon", "lat"] } else { ["x", "y"] });
            }
            Self::Json => json::of(problem, outcome),
            Self::GeoJson => {
                if problem.territory().is_some_and(|territory| *territory.geometry() == Geometry::Plane) {
                    note!(
                        "warning: the GeoJSON holds your x and y, not degrees; tell your map program their projection"
                    );
                }
                let feature = |Row { fields, point }| {
                    let geometry = point.map(|point| json!({"type": "Point", "coordinates": point}));
                    json!({"type": "Feature", "geometry": geometry, "properties": fields})
                };
                let features: Value = rows(problem, &outcome.solution).into_iter().map(feature).collect();
                json!({"type": "FeatureCollection", "features": features})
            }
        };
        Ok(format!("{object}\n").into())
    }
}

fn rows(problem: &Problem, solution: &Solution) -> Vec<Row> {
    match (problem.covering(), problem.cooperative(), problem.territory(), solution) {
        (Some(covering), ..) => covering_rows(covering, solution),
        (_, Some(cooperative), _, Solution::Positions(positions)) => position_rows(cooperative, positions),
        (_, _, Some(territory), _) => {
            let (places, chosen) =
                (territory.sites(), solution.sites().iter().map(|site| site.index()).collect::<HashSet<_>>());
            let row = |at: usize| {
                let role = if chosen.contains(&at) { "site" } else { "unchosen" };
                let fields = json!({"role": role, "id": places.ids()[at], "weight": number(problem.demands().get(at))});
                Row { fields, point: point(places, at) }
            };
            let others = (0..places.ids().len()).filter(|at| !chosen.contains(at));
            solution.sites().iter().map(|site| site.index()).chain(others).map(row).collect()
        }
        _ => Vec::new(),
    }
}

fn point(places: &Places, index: usize) -> Option<[f64; 2]> {
    places.points().map(|points| points[index])
}

fn covering_rows(covering: &Covering, solution: &Solution) -> Vec<Row> {
    let (territory, service) = (covering.territory(), covering.service(solution));
    let id = |site: Site| &territory.sites().ids()[site.index()];
    let site_row = |&(site, load): &(Site, f64)| {
        let status = if territory.existing().contains(&site) { "existing" } else { "new" };
        let fields = json!({"role": "site", "id": id(site), "status": status, "load": number(load)});
        Row { fields, point: point(territory.sites(), site.index()) }
    };
    let customer_row = |(at, site): (usize, &Option<Site>)| {
        let status = match (site, service.in_reach[at]) {
            (Some(_), _) => "served",
            (None, true) => "out-of-room",
            (None, false) => "out-of-reach",
        };
        let distance = site.map(|site| number((territory.distance(site, Customer::new(at)) * 1e6).round() / 1e6));
        let (own_id, demand) = (&territory.customers().ids()[at], number(territory.demands().get(at)));
        let fields = json!({"role": "customer", "id": own_id, "status": status, "demand": demand, "site": site.map(id), "distance": distance});
        Row { fields, point: point(territory.customers(), at) }
    };
    service.loads.iter().map(site_row).chain(service.assignment.iter().enumerate().map(customer_row)).collect()
}

fn position_rows(cooperative: &Cooperative, positions: &[Position]) -> Vec<Row> {
    let nodes = cooperative.network().nodes();
    let row = |&Position { from, to, t }: &Position| {
        let ends = point(nodes, from.index()).zip(point(nodes, to.index()));
        let fields = json!({"role": "site", "from": nodes.ids()[from.index()], "to": nodes.ids()[to.index()], "t": t});
        Row { fields, point: ends.map(|(a, b)| [0, 1].map(|axis| a[axis] + t * (b[axis] - a[axis]))) }
    };
    positions.iter().map(row).collect()
}

fn csv(rows: &[Row], axes: [&str; 2]) -> Result<Vec<u8>> {
    let mut names = Map::new();
    for name in rows.iter().filter_map(|row| row.fields.as_object()).flat_map(Map::keys) {
        names.entry(name).or_insert(Value::Null);
    }
    let axes = if rows.iter().any(|row| row.point.is_some()) { &axes[..] } else { &[] };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(names.keys().map(String::as_str).chain(axes.iter().copied()))?;
    for row in rows {
        let place = (0..axes.len()).map(|axis| row.point.map(|point| point[axis].to_string()).unwrap_or_default());
        writer.write_record(names.keys().map(|name| cell(&row.fields[name])).chain(place))?;
    }
    Ok(writer.into_inner()?)
}

/// A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text)
            if text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse().is_ok_and(f64::is_finite) =>
        {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
