//! The first solution: greedy covering at growing radii.

use std::sync::Arc;

use super::rungs::Radii;
use super::ways::{Ways, shortest_first};
use crate::error::Error;
use crate::model::{Geometry, Obstacle, Site, Units, check_radius};
use crate::toolbox::ladder::{Rungs, Sample, Scored, Start, View, meet_or_refuse};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::greedy;

/// The first radius is guessed from so many sites and customers.
const GUESSING_SITES: usize = 15;
const GUESSING_CUSTOMERS: usize = 10_000;
/// With more pairs than this at the first radius, and so many customers for each pick, a sample
/// starts with so many pairs. With fewer for each pick, it comes to hold many of them, and so is a
/// last resort.
const MOST_PAIRS: f64 = 1e6;
const MOST_PAIRS_ANYWAY: f64 = 1e7;
const CUSTOMERS_PER_PICK: usize = 200;
const SAMPLED_PAIRS: f64 = 1e5;
/// Under a capacity, the radius stops growing at a map of so many pairs, if its greedy sites can serve
/// the need at all.
const LARGE_MAP: usize = 1_000_000;
/// No proof is tried on a map with more pairs than about this.
const MAX_PAIRS: f64 = 6e7;

pub(super) fn start(rungs: &Radii) -> Result<Start, Error> {
    let ways = &rungs.ways;
    let (guess, mut sample) = (guess(ways, rungs.picks), first_sample(ways, rungs.picks));
    let mut rung = guess;
    let first = loop {
        // With a sample, any one site gives a solution.
        if rung == ways.ruler.longest && sample.is_none() {
            check_radius(ways.territory(), ways.ruler.scale.value(rung)).map_err(|error| {
                Error::Input(format!(
                    "no solution was found with a smaller radius, and {error}"
                ))
            })?;
            break utmost(
                rungs,
                Obstacle::unknown(" by the sites that may open, at any radius"),
            )?;
        }
        match greedy_on(rungs, rung, &mut sample) {
            Some(first) => break first,
            None => rung = ways.grown(rung),
        }
    };
    let mut top = first.value;
    while top > 0 && rungs.pairs_on(&View::of_all_sites(top, &sample)) > MAX_PAIRS {
        top -= top / 4 + 1;
    }
    Ok(Start {
        first,
        bound: 0,
        hint: guess.max(rung - rung / 3).min(top),
        top,
        sample,
    })
}

/// The greedy solution on a rung, if it serves the need. Under a capacity it seldom does, so on a
/// large map its sites are taken at whatever radius they need.
fn greedy_on(rungs: &Radii, rung: Units, sample: &mut Sample) -> Option<Scored> {
    let (mut view, rng) = (View::of_all_sites(rung, sample), &mut Rng::new(0));
    view.shortlist = rungs.shortlist(&view, rungs.ways.territory().existing(), rng);
    let map = rungs.map(&view, &mut || false);
    if let Some(found) = map.greedy(&[], rungs.limits, rng) {
        return rungs.score(&map, found, rung, sample);
    }
    let rooms = &map.rooms;
    let is_large = view.shortlist.is_some() || rooms.reach.family.pair_count() >= LARGE_MAP;
    if !is_large || !map.is_tight {
        return None;
    }
    let chosen = greedy(rooms.whole(rooms.fitted(rungs.limits))).sets;
    rungs.mend(&map, &chosen, [rung, Units::MAX], rng)
}

/// A solution at any radius, or an error that tells of the `obstacle`.
pub(super) fn utmost(rungs: &Radii, obstacle: Obstacle) -> Result<Scored, Error> {
    let (goal, longest) = (&rungs.ways.problem.goal, rungs.ways.ruler.longest);
    let map = rungs.map(&View::of_all_sites(longest, &None), &mut || false);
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
        && !matches!(territory.geometry(), Geometry::Costs(_));
    // Discs that cover a map overlap, and the largest decides their size.
    let pairs = 3.0 * (territory.site_count() * territory.customer_count() / picks) as f64;
    let has_few_picks = territory.customer_count() >= CUSTOMERS_PER_PICK * picks;
    let most_pairs = if has_few_picks {
        MOST_PAIRS
    } else {
        MOST_PAIRS_ANYWAY
    };
    let stride = (pairs / SAMPLED_PAIRS)
        .min((territory.customer_count() / picks) as f64 / 4.0)
        .max(1.0) as usize;
    let sample = || Arc::new(ways.customers().step_by(stride).collect());
    (can_sample && pairs > most_pairs).then(sample)
}
