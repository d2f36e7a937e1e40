//! The first solution: greedy covering at growing radii.

use std::cmp::Reverse;
use std::sync::Arc;

use super::rungs::Radii;
use super::ways::{Ways, shortest_first};
use crate::error::Error;
use crate::model::{Customer, Geometry, Obstacle, Site, Units, check_radius};
use crate::toolbox::ladder::{Map, Rungs, Sample, Scored, Start, meet_or_refuse};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::greedy;

/// The first radius is guessed from so many sites and customers.
const GUESSING_SITES: usize = 15;
const GUESSING_CUSTOMERS: usize = 10_000;
/// With more pairs than this at the first radius, and so many customers for each pick, a sample
/// starts with so many pairs. With fewer for each pick, it would come to hold most of them.
const MOST_PAIRS: f64 = 1e6;
const CUSTOMERS_PER_PICK: usize = 200;
const SAMPLED_PAIRS: f64 = 1e5;
/// Under a capacity, the radius stops growing at a map of so many pairs if its greedy sites can
/// serve the need at all.
const LARGE_MAP: usize = 1_000_000;

pub(super) fn start(rungs: &Radii) -> Result<Start, Error> {
    let Ways { problem, ruler } = &rungs.ways;
    let (goal, limits) = (&problem.goal, rungs.limits);
    let picks = limits
        .fitted(goal.territory.site_count(), goal.terms.binding_costs())
        .picks;
    let (hint, mut sample) = (guess(&rungs.ways, picks), first_sample(&rungs.ways, picks));
    let check = |rung: Units, sample: &Sample| {
        check_radius(rungs.covering(sample).territory(), ruler.scale.value(rung))
    };
    // With a sample, any one site gives a solution, and the longest radius has no need of all pairs.
    let mut rung = hint;
    let first = loop {
        check(rung, &sample).map_err(|error| {
            Error::Input(format!(
                "no solution was found with a smaller radius, and {error}"
            ))
        })?;
        let first = if rung < ruler.longest || sample.is_some() {
            let map = rungs.map(rung, &sample).0;
            match map.greedy(limits, &mut Rng::new(0)) {
                Some(found) => rungs.score(&map, found, rung, &mut sample),
                None => at_any_distance(rungs, &map),
            }
        } else {
            break utmost(
                rungs,
                Obstacle::unknown(" by the sites that may open, at any radius"),
            )?;
        };
        match first {
            Some(first) => break first,
            None => rung = rungs.ways.grown(rung),
        }
    };
    let mut top = rung;
    while top < first.value && check(rungs.ways.grown(top), &sample).is_ok() {
        top = rungs.ways.grown(top);
    }
    Ok(Start {
        first,
        bound: 0,
        hint: hint.max(rung - rung / 3),
        top,
        sample,
    })
}

/// A solution at any radius, or an error that tells of the `obstacle`.
pub(super) fn utmost(rungs: &Radii, obstacle: Obstacle) -> Result<Scored, Error> {
    let (goal, longest) = (&rungs.ways.problem.goal, rungs.ways.ruler.longest);
    let map = rungs.map(longest, &None).0;
    let found = meet_or_refuse(goal, &map, rungs.limits, obstacle)?;
    let scored = rungs.score(&map, found, longest, &mut None);
    scored.ok_or_else(|| Error::Search("a first solution serves too little".into()))
}

/// The radius within which a well-placed site has its share of the need.
fn guess(ways: &Ways, picks: usize) -> Units {
    let territory = ways.territory();
    let stride = territory.customer_count().div_ceil(GUESSING_CUSTOMERS);
    let need = ways.problem.goal.need / (stride * picks) as Units;
    let radius = |site: usize| {
        let way = |customer| ways.way(Site::new(site), customer);
        let to_all = shortest_first(ways.customers().step_by(stride).map(way));
        ways.enough(&to_all, need).unwrap_or(0)
    };
    let sites = 0..territory.site_count();
    let stride = sites.len().div_ceil(GUESSING_SITES);
    let mut radii: Vec<Units> = sites.step_by(stride).map(radius).collect();
    radii.sort_unstable();
    radii[radii.len() / 4].min(ways.ruler.longest)
}

fn first_sample(ways: &Ways, picks: usize) -> Sample {
    let (goal, territory) = (&ways.problem.goal, ways.territory());
    let can_sample = goal.need == territory.demands().total_units()
        && goal.terms.capacities.is_none()
        && territory.customer_count() >= CUSTOMERS_PER_PICK * picks
        && !matches!(territory.geometry(), Geometry::Costs(_));
    // Discs that cover a map overlap, and the largest decides their size.
    let pairs = 3.0 * (territory.site_count() * territory.customer_count() / picks) as f64;
    let stride = (pairs / SAMPLED_PAIRS) as usize;
    let sample = || Arc::new(ways.customers().step_by(stride).collect());
    (can_sample && pairs > MOST_PAIRS).then(sample)
}

/// Under a capacity, and for a large map: its greedy sites, with each customer at the nearest that
/// has room, the largest customer first.
fn at_any_distance(rungs: &Radii, map: &Map) -> Option<Scored> {
    let (ways, rooms) = (&rungs.ways, &map.rooms);
    let capacities = ways.problem.goal.terms.capacities.as_ref()?;
    if rooms.reach.family.pair_count() < LARGE_MAP {
        return None;
    }
    let chosen = greedy(rooms.whole(rooms.fitted(rungs.limits))).sets;
    let sites = rooms
        .reach
        .sites_of(&chosen, ways.problem.covering(0.0).fewest_sites());
    let (mut left, mut assignment) = (
        capacities.clone(),
        vec![None; ways.territory().customer_count()],
    );
    let mut customers: Vec<Customer> = ways.customers().collect();
    customers.sort_by_key(|&customer| Reverse(ways.demand(customer)));
    for customer in customers {
        let with_room = sites
            .iter()
            .filter(|site| left[site.index()] >= ways.demand(customer));
        let nearest = with_room
            .map(|&site| ways.way(site, customer))
            .min_by_key(|way| way.length);
        if let Some(way) = nearest.filter(|way| way.length <= ways.ruler.longest) {
            left[way.site.index()] -= ways.demand(customer);
            assignment[customer.index()] = Some(way.site);
        }
    }
    let mut sites = sites;
    sites.sort_unstable();
    rungs.trimmed(sites, assignment)
}
