//! An answer as rows: the open sites, the closed ones and then the customers, each with its place
//! and the other columns of its file.

use std::collections::HashSet;

use coverlab_data::{Input, Place};
use coverlab_solver::unstable::Data;
use coverlab_solver::{Cooperative, Customer, Position, Site, Territory};
use serde_json::{Value, json};

use super::answer::{Answer, Review};
use super::json::{self, number};

pub struct Row<'a> {
    /// An object, in the order of its columns.
    pub fields: Value,
    /// In the coordinates of the input.
    pub point: Option<[f64; 2]>,
    pub place: Option<Place<'a>>,
}

impl<'a> Row<'a> {
    fn at(place: Place<'a>, fields: Value) -> Self {
        Self {
            fields,
            point: place.point(),
            place: Some(place),
        }
    }
}

/// The rows of each answer in turn.
pub fn of<'a>(answers: &[Answer<'a>]) -> Vec<Row<'a>> {
    answers.iter().flat_map(of_one).collect()
}

fn of_one<'a>(answer: &Answer<'a>) -> Vec<Row<'a>> {
    let (problem, input, solution) = (answer.problem(), answer.input, &answer.outcome.solution);
    match problem.data() {
        Data::Covering(_) | Data::Requirement { .. } | Data::Median { .. } => match answer.review {
            Some(review) => covering_rows(review, answer.plan, input),
            None => Vec::new(),
        },
        Data::Cooperative(cooperative) => position_rows(cooperative, solution.positions(), input),
        Data::Selection { territory, .. } => selection_rows(territory, solution.sites(), input),
        Data::Custom => Vec::new(),
    }
}

fn covering_rows<'a>(review: &Review, plan: Option<&str>, input: &'a Input) -> Vec<Row<'a>> {
    let (territory, service) = (review.covering.territory(), &review.after.service);
    let row = |place: Place<'a>, mut fields: Value| {
        if let Some((plan, fields)) = plan.zip(fields.as_object_mut()) {
            fields.shift_insert(0, "plan".into(), plan.into());
        }
        Row::at(place, fields)
    };
    let id = |site: Site| &territory.sites().ids()[site.index()];
    let site_row = |&(site, load): &(Site, f64)| {
        let status = if territory.existing().contains(&site) {
            "existing"
        } else {
            "new"
        };
        let fields =
            json!({"role": "site", "id": id(site), "status": status, "load": number(load)});
        row(input.site(site.index()), fields)
    };
    let closed_row = |&site: &Site| {
        let fields = json!({"role": "closed", "id": id(site), "status": "closed"});
        row(input.site(site.index()), fields)
    };
    let customer_row = |(at, site): (usize, &Option<Site>)| {
        let status = match (site, service.in_reach[at]) {
            (Some(_), _) => "served",
            (None, true) => "out-of-room",
            (None, false) => "out-of-reach",
        };
        let distance = site.map(|site| json::distance(territory.distance(site, Customer::new(at))));
        let (own_id, demand) = (
            &territory.customers().ids()[at],
            number(territory.demands().get(at)),
        );
        let nearest = review.after.nearest[at];
        let fields = json!({
            "role": "customer",
            "id": own_id,
            "status": status,
            "demand": demand,
            "site": site.map(id),
            "distance": distance,
            "nearest_site": nearest.map(|(site, _)| id(site)),
            "nearest_distance": nearest.map(|(_, distance)| json::distance(distance)),
        });
        row(input.customer(at), fields)
    };
    service
        .loads
        .iter()
        .map(site_row)
        .chain(review.closed.iter().map(closed_row))
        .chain(service.assignment.iter().enumerate().map(customer_row))
        .collect()
}

fn selection_rows<'a>(territory: &Territory, sites: &[Site], input: &'a Input) -> Vec<Row<'a>> {
    let (ids, chosen) = (
        territory.sites().ids(),
        sites
            .iter()
            .map(|site| site.index())
            .collect::<HashSet<_>>(),
    );
    let row = |at: usize| {
        let role = if chosen.contains(&at) {
            "site"
        } else {
            "unchosen"
        };
        Row::at(
            input.site(at),
            json!({"role": role, "id": ids[at], "weight": number(territory.demands().get(at))}),
        )
    };
    let others = (0..ids.len()).filter(|at| !chosen.contains(at));
    sites
        .iter()
        .map(|site| site.index())
        .chain(others)
        .map(row)
        .collect()
}

/// The point at a share `t` of the way from `a` to `b`. In degrees, the way may cross the antimeridian.
fn between(a: [f64; 2], mut b: [f64; 2], t: f64, is_in_degrees: bool) -> [f64; 2] {
    let crosses = is_in_degrees && (b[0] - a[0]).abs() > 180.0;
    if crosses {
        b[0] -= 360_f64.copysign(b[0] - a[0]);
    }
    let [x, y] = [0, 1].map(|axis| a[axis] + t * (b[axis] - a[axis]));
    if crosses && x.abs() > 180.0 {
        [x - 360_f64.copysign(x), y]
    } else {
        [x, y]
    }
}

fn position_rows<'a>(
    cooperative: &Cooperative,
    positions: &[Position],
    input: &Input,
) -> Vec<Row<'a>> {
    let ids = cooperative.network().nodes().ids();
    let row = |&Position { from, to, t }: &Position| {
        let ends = input
            .customer(from.index())
            .point()
            .zip(input.customer(to.index()).point());
        let fields =
            json!({"role": "site", "from": ids[from.index()], "to": ids[to.index()], "t": t});
        Row {
            fields,
            point: ends.map(|(a, b)| between(a, b, t, input.is_in_degrees())),
            place: None,
        }
    };
    positions.iter().map(row).collect()
}
