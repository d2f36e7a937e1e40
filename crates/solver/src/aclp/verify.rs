//! The rules of the ACLP, checked one by one. Nothing here is shared with a search.

use super::AntiCovering;
use crate::model::demands::Units;
use crate::{Customer, Geometry, Site};

/// The weight chosen.
pub(crate) fn verify(problem: &AntiCovering, sites: &[Site]) -> Result<Units, String> {
    let territory = problem.territory();
    let ids = territory.sites().ids();
    let mut chosen = vec![false; ids.len()];
    for site in sites {
        let mark =
            chosen.get_mut(site.index()).ok_or_else(|| format!("there is no site number {}", site.index() + 1))?;
        if std::mem::replace(mark, true) {
            return Err(format!("site `{}` is chosen twice", ids[site.index()]));
        }
    }
    if let Some(site) = territory.existing().iter().find(|site| !chosen[site.index()]) {
        return Err(format!("the existing site `{}` is left out", ids[site.index()]));
    }
    let apart = |a: usize, b: usize| match territory.distance(Site::new(a), Customer::new(b)) {
        distance if a != b && distance <= problem.radius() + 1e-9 => Err(format!(
            "`{}` and `{}` are {distance} apart, within the radius of {}",
            ids[a],
            ids[b],
            problem.radius()
        )),
        _ => Ok(()),
    };
    match (territory.geometry(), territory.sites().points()) {
        (Geometry::Costs(costs), _) => {
            let pairs = costs.iter().map(|cost| (cost.0.index(), cost.1.index()));
            pairs.filter(|&(a, b)| chosen[a] && chosen[b]).try_for_each(|(a, b)| apart(a, b))?;
        }
        (geometry, points) => {
            // Sites that are too far apart from south to north alone need no closer look.
            let unit = if let Geometry::Sphere(radius) = geometry { radius.to_radians() } else { 1.0 };
            let north = |site: &Site| points.map_or(0.0, |points| points[site.index()][1]);
            let mut sites = sites.to_vec();
            sites.sort_by(|a, b| north(a).total_cmp(&north(b)));
            for (at, a) in sites.iter().enumerate() {
                let may_conflict = |b: &&Site| (north(b) - north(a)) * unit <= problem.radius() * 1.001 + 1e-6;
                sites[at + 1..].iter().take_while(may_conflict).try_for_each(|b| apart(a.index(), b.index()))?;
            }
        }
    }
    Ok(sites.iter().map(|site| territory.demands().units()[site.index()]).sum())
}
