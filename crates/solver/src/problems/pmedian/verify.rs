//! Checks a solution of the p-median problem, and scores it.

use super::Medians;
use crate::model::{Site, Units};
use crate::verify::{check_distinct, check_existing_sites, nearest_distances};

/// The total travel to the nearest of `sites`, or the first rule that they break.
pub(super) fn verify(problem: &Medians, sites: &[Site]) -> Result<Units, String> {
    let (territory, scale, p) = (&*problem.territory, problem.scale, problem.facilities);
    if sites.len() != p {
        return Err(format!("it opens {} sites, not {p}", sites.len()));
    }
    check_distinct(territory, sites)?;
    check_existing_sites(territory, sites)?;
    let mut steps = 0;
    for (customer, distance) in nearest_distances(territory, sites).into_iter().enumerate() {
        let demand = territory.demands().get(customer);
        if distance.is_finite() {
            steps += scale.steps(scale.rate(demand), distance);
        } else if demand > 0.0 {
            let id = &territory.customers().ids()[customer];
            return Err(format!("customer `{id}` has no route to an open site"));
        }
    }
    Ok(steps * scale.step)
}
