//! The sites of an answer, as lists and tables of text.

use std::collections::HashMap;

use coverlab_data::Input;
use coverlab_solver::{Cooperative, Covering, Position, Service, Site, Territory};

use super::numbers::{amount, percent, radius, shortest};
use crate::console::columns;

fn site_name(territory: &Territory, site: Site) -> String {
    let existing = if territory.existing().binary_search(&site).is_ok() {
        " (existing)"
    } else {
        ""
    };
    format!("{}{existing}", territory.sites().ids()[site.index()])
}

/// The ids of the first few `sites`.
pub fn some_sites(territory: &Territory, sites: &[Site]) -> String {
    const SHOWN: usize = 12;
    let names: Vec<_> = sites
        .iter()
        .take(SHOWN)
        .map(|site| territory.sites().ids()[site.index()].as_str())
        .collect();
    let more = if sites.len() > SHOWN {
        format!(" and {} more", sites.len() - SHOWN)
    } else {
        String::new()
    };
    names.join(", ") + &more
}

/// The table of some `shown` sites, which are open under the `service`.
pub fn loads(covering: &Covering, service: &Service, shown: &[Site], input: &Input) -> String {
    let loads: HashMap<Site, f64> = service.loads.iter().copied().collect();
    // A capacity may hold an allowance for rounded demands.
    let capacity = |site: Site| covering.capacity_of(site).map(|it| shortest(it, 2.1e-9));
    let open = || shown.iter().copied();
    let first = open().next().and_then(capacity);
    let are_alike = open().all(|site| capacity(site) == first);
    let mut customers = HashMap::<Site, usize>::new();
    for &site in service.assignment.iter().flatten() {
        *customers.entry(site).or_default() += 1;
    }
    let mut rows = vec![["Site", "Customers", "Load"].map(String::from).to_vec()];
    if are_alike {
        rows[0].extend(first.map(|capacity| format!("Of {capacity}")));
    } else {
        rows[0].extend(["Capacity", "Used"].map(String::from));
    }
    rows[0].extend(covering.cost_of(&[]).map(|_| "Cost".into()));
    rows[0].extend(covering.has_site_radii().then(|| "Radius".into()));
    for site in open() {
        let load = loads[&site];
        let name = site_name(covering.territory(), site);
        let mut row = vec![
            name,
            customers.get(&site).unwrap_or(&0).to_string(),
            amount(load),
        ];
        row.extend(
            capacity(site)
                .filter(|_| !are_alike)
                .map(|it| it.to_string()),
        );
        row.extend(capacity(site).map(|capacity| percent(load, capacity)));
        row.extend(covering.cost_of(&[site]).map(amount));
        row.extend(
            covering
                .has_site_radii()
                .then(|| radius(covering.radius_of(site), f64::round, input)),
        );
        rows.push(row);
    }
    columns("<>>>>>>", &rows)
}

pub fn positions(cooperative: &Cooperative, positions: &[Position]) -> String {
    let id = |node: Site| &cooperative.network().nodes().ids()[node.index()];
    let place = |&Position { from, to, t }: &Position| {
        if from == to {
            format!("\n  at {}", id(from))
        } else {
            format!(
                "\n  {} of the way from {} to {}",
                percent(t, 1.0),
                id(from),
                id(to)
            )
        }
    };
    format!(
        "Facilities{}",
        positions.iter().map(place).collect::<String>()
    )
}

pub fn weights(territory: &Territory, sites: &[Site]) -> String {
    let mut rows = vec![vec!["Site".into(), "Weight".into()]];
    for site in sites.iter().map(|site| site.index()) {
        rows.push(vec![
            territory.sites().ids()[site].clone(),
            territory.demands().get(site).to_string(),
        ]);
    }
    columns("<>", &rows)
}
