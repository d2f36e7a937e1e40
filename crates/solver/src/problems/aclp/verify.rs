//! The rules of the ACLP, checked one by one. Nothing here is shared with a search.

use super::AntiCovering;
use crate::model::{Customer, Site, Units};
use crate::verify::{SweepIndex, TOLERANCE};

/// Checks that `sites` is feasible, and returns its total weight.
pub(crate) fn verify(problem: &AntiCovering, sites: &[Site]) -> Result<Units, String> {
    let territory = problem.territory();
    let ids = territory.sites().ids();
    let mut chosen = vec![false; ids.len()];
    for site in sites {
        let mark = chosen
            .get_mut(site.index())
            .ok_or_else(|| format!("there is no site number {}", site.index() + 1))?;
        if std::mem::replace(mark, true) {
            return Err(format!("site `{}` is chosen twice", ids[site.index()]));
        }
    }
    for site in territory.existing() {
        if !chosen[site.index()] {
            let id = &ids[site.index()];
            return Err(format!("the existing site `{id}` is left out"));
        }
    }
    let apart = |a: usize, b: usize| match territory.distance(Site::new(a), Customer::new(b)) {
        distance if a != b && distance <= problem.radius() + TOLERANCE => Err(format!(
            "`{}` and `{}` are {distance} apart, within the radius of {}",
            ids[a],
            ids[b],
            problem.radius()
        )),
        _ => Ok(()),
    };
    let index = SweepIndex::new(territory, sites, problem.radius());
    for &site in sites {
        let at = site.index();
        match &index {
            Some(index) => index
                .near(at)
                .try_for_each(|other| apart(other.index(), at))?,
            None => {
                let listed = territory.costs_from(site).iter().map(|cost| cost.1.index());
                listed
                    .filter(|&other| chosen[other])
                    .try_for_each(|other| apart(at, other))?;
            }
        }
    }
    let weights = territory.demands().units();
    Ok(sites.iter().map(|site| weights[site.index()]).sum())
}
