//! The MCLP's objective, from the distances alone. Nothing here is shared with a search.

use crate::model::{Covering, Customer, Site, Units};
use crate::toolbox::checks::{SweepIndex, TOLERANCE, check_open_sites};

/// The demand covered.
pub(crate) fn verify(problem: &Covering, sites: &[Site]) -> Result<Units, String> {
    check_open_sites(problem, sites)?;
    let (territory, cutoff) = (problem.territory(), problem.radius + TOLERANCE);
    let mut covered = vec![false; territory.customer_count()];
    if let Some(index) = SweepIndex::new(territory, sites, problem.radius) {
        for (at, covered) in covered.iter_mut().enumerate() {
            *covered = index
                .near(at)
                .any(|site| territory.distance(site, Customer::new(at)) <= cutoff);
        }
    } else {
        for &(_, customer, cost) in sites.iter().flat_map(|&site| territory.costs_from(site)) {
            covered[customer.index()] |= cost <= cutoff;
        }
    }
    Ok(territory
        .demands()
        .units()
        .iter()
        .zip(covered)
        .filter(|(_, covered)| *covered)
        .map(|(demand, _)| demand)
        .sum())
}
