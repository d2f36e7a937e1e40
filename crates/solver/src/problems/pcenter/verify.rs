//! The radius of a solution, from the distances alone. Nothing here is shared with a search.

use crate::model::{Customer, Goal, Site, Solution, Territory};
use crate::toolbox::checks::{SweepIndex, check_open_sites, wrong_form};
use crate::toolbox::verify::{allocated, check_need};

/// Under a capacity, the longest way of a customer who is served. Without one, the least distance
/// within which the nearest sites serve the need.
pub(super) fn radius(
    name: &str,
    goal: &Goal,
    facilities: usize,
    solution: &Solution,
) -> Result<f64, String> {
    let (territory, unlimited) = (goal.territory(), goal.covering(facilities, f64::MAX));
    let mut ways: Vec<(f64, usize)> = match (solution, unlimited.capacity) {
        (Solution::Sites(sites), None) => {
            check_open_sites(&unlimited, sites)?;
            nearest(territory, sites).into_iter().zip(0..).collect()
        }
        (Solution::Allocation { sites, assignment }, Some(_)) => {
            check_need(goal, allocated(&unlimited, sites, assignment)?)?;
            let way = |(at, site): (usize, &Option<Site>)| {
                Some(territory.distance((*site)?, Customer::new(at)))
            };
            let ways = assignment.iter().enumerate().filter_map(way);
            return Ok(ways.fold(0.0, f64::max));
        }
        _ => return Err(wrong_form(name)),
    };
    ways.retain(|way| way.0.is_finite());
    ways.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut served, mut radius) = (0, 0.0);
    for (distance, customer) in ways {
        if served < goal.need {
            (served, radius) = (served + territory.demands().units()[customer], distance);
        }
    }
    check_need(goal, served).map(|()| radius)
}

/// Each customer's distance to the nearest of `sites`.
fn nearest(territory: &Territory, sites: &[Site]) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; territory.customer_count()];
    if let Some(index) = SweepIndex::new(territory, sites, 0.0) {
        for (at, least) in distances.iter_mut().enumerate() {
            *least = index.least(at, |site| territory.distance(site, Customer::new(at)));
        }
    } else {
        for &(_, customer, cost) in sites.iter().flat_map(|&site| territory.costs_from(site)) {
            distances[customer.index()] = distances[customer.index()].min(cost);
        }
    }
    distances
}
