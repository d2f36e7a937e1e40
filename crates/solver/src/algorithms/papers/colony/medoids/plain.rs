//! The medoid step as the paper states it: every customer against every site, and every member
//! against every other.

use crate::model::{Customer, Site, Territory, straight_line};

pub(crate) fn refine(territory: &Territory, sites: &[Site]) -> Vec<Site> {
    let mut refined = sites.to_vec();
    let (clusters, fixed) = (clusters(territory, sites), territory.existing().len());
    for (slot, cluster) in clusters.iter().enumerate().skip(fixed) {
        move_site(&mut refined, slot, medoid(territory, cluster));
    }
    refined
}

/// Moves the site in `slot` to its medoid, unless its cluster has none or another site is open
/// there.
#[inline]
pub(super) fn move_site(sites: &mut [Site], slot: usize, medoid: Option<Site>) {
    if let Some(medoid) = medoid
        && medoid != sites[slot]
        && !sites.contains(&medoid)
    {
        sites[slot] = medoid;
    }
}

/// The customers nearest to each site, in range or not. A tie goes to the first slot.
pub(super) fn clusters(territory: &Territory, sites: &[Site]) -> Vec<Vec<Customer>> {
    let mut nearest = vec![f64::INFINITY; territory.customer_count()];
    let mut slots = vec![u64::MAX; nearest.len()];
    for (slot, &site) in (0..).zip(sites) {
        let closer = |((best, owner), distance): ((&mut f64, &mut u64), f64)| {
            *owner = if distance < *best { slot } else { *owner };
            *best = if distance < *best { distance } else { *best };
        };
        let standing = nearest.iter_mut().zip(&mut slots);
        match territory.plane_points() {
            Some([from, to]) => {
                let [x, y] = from[site.index()];
                let squares = to
                    .iter()
                    .map(|to| (to[0] - x) * (to[0] - x) + (to[1] - y) * (to[1] - y));
                standing.zip(squares).for_each(closer);
            }
            None => standing
                .zip((0..).map(|at| territory.distance(site, Customer::new(at))))
                .for_each(closer),
        }
    }
    let mut clusters = vec![Vec::new(); sites.len()];
    for (customer, slot) in slots.into_iter().enumerate() {
        if slot != u64::MAX {
            clusters[slot as usize].push(Customer::new(customer));
        }
    }
    clusters
}

/// The candidate with the least demand-weighted distance to a cluster.
pub(super) fn medoid(territory: &Territory, cluster: &[Customer]) -> Option<Site> {
    cheapest(territory, candidates(territory, cluster), cluster)
}

/// The candidates for the medoid: the members of the cluster or, where the sites are not the
/// customers, every site.
pub(super) fn candidates(territory: &Territory, cluster: &[Customer]) -> Vec<Site> {
    if territory.sites_are_customers() || cluster.is_empty() {
        cluster.iter().map(|at| Site::new(at.index())).collect()
    } else {
        (0..territory.site_count()).map(Site::new).collect()
    }
}

/// The candidate with the least demand-weighted distance to `cluster`. The sums run over the
/// members in input order, and the first candidate in that order wins a tie.
pub(super) fn cheapest(
    territory: &Territory,
    mut candidates: Vec<Site>,
    cluster: &[Customer],
) -> Option<Site> {
    let mut members = cluster.to_vec();
    members.sort_unstable();
    candidates.sort_unstable();
    let flat = territory.plane_points();
    let points: Vec<[f64; 2]> = flat.map_or_else(Vec::new, |[sites, _]| {
        candidates.iter().map(|site| sites[site.index()]).collect()
    });
    let mut costs = vec![0.0; candidates.len()];
    for member in members {
        let weight = territory.demands().units()[member.index()] as f64;
        if let Some([_, customers]) = flat {
            for (cost, &point) in costs.iter_mut().zip(&points) {
                *cost += weight * straight_line(customers[member.index()], point);
            }
        } else if weight > 0.0 {
            for (cost, &site) in costs.iter_mut().zip(&candidates) {
                *cost += weight * territory.distance(site, member);
            }
        }
    }
    let options = costs.into_iter().zip(candidates);
    let reachable = options.filter(|option| option.0.is_finite());
    Some(reachable.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}
