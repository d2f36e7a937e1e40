//! Local refinement (eq. 9 of its paper): each site moves to the demand-weighted medoid of the customers nearest to it.

use std::collections::HashMap;

use crate::{Covering, Customer, Geometry, Site};

/// The memo is emptied when it holds this many sites and customers.
const MAX_MEMO: usize = 2_000_000;

/// Most sources and clusters come back unchanged from one iteration to the next, so their results are remembered.
pub(super) struct Medoids {
    problem: Covering,
    of_source: HashMap<Vec<Site>, Vec<Site>>,
    of_cluster: HashMap<Vec<Customer>, Option<Site>>,
    held: usize,
}

impl Medoids {
    pub(super) fn new(problem: &Covering) -> Self {
        Self { problem: problem.clone(), of_source: HashMap::new(), of_cluster: HashMap::new(), held: 0 }
    }

    /// A site stays if it exists already, has no customers, or would land on another open site.
    pub(super) fn refine(&mut self, sites: &[Site]) -> Vec<Site> {
        if let Some(refined) = self.of_source.get(sites) {
            return refined.clone();
        }
        if self.held > MAX_MEMO {
            *self = Self::new(&self.problem);
        }
        let mut refined = sites.to_vec();
        for (slot, cluster) in
            self.clusters(sites).into_iter().enumerate().skip(self.problem.territory.existing().len())
        {
            let medoid = *self.of_cluster.entry(cluster).or_insert_with_key(|cluster| {
                self.held += cluster.len();
                medoid(&self.problem, cluster)
            });
            refined[slot] = medoid.filter(|medoid| !refined.contains(medoid)).unwrap_or(sites[slot]);
        }
        self.held += 2 * sites.len();
        self.of_source.insert(sites.to_vec(), refined.clone());
        refined
    }

    /// The customers nearest to each site, in range or not. A tie goes to the first slot.
    fn clusters(&self, sites: &[Site]) -> Vec<Vec<Customer>> {
        let territory = self.problem.territory();
        let mut nearest = vec![f64::INFINITY; territory.customer_count()];
        let mut slots = vec![u64::MAX; nearest.len()];
        for (slot, &site) in (0..).zip(sites) {
            let closer = |((best, owner), distance): ((&mut f64, &mut u64), f64)| {
                *owner = if distance < *best { slot } else { *owner };
                *best = if distance < *best { distance } else { *best };
            };
            let standing = nearest.iter_mut().zip(&mut slots);
            match (territory.geometry(), territory.sites().points(), territory.customers().points()) {
                (Geometry::Plane, Some(from), Some(to)) => {
                    let [x, y] = from[site.index()];
                    standing
                        .zip(to.iter().map(|to| (to[0] - x) * (to[0] - x) + (to[1] - y) * (to[1] - y)))
                        .for_each(closer);
                }
                _ => standing.zip((0..).map(|at| territory.distance(site, Customer::new(at)))).for_each(closer),
            }
        }
        let mut clusters = vec![Vec::new(); sites.len()];
        for (customer, slot) in slots.into_iter().enumerate().filter(|(_, slot)| *slot != u64::MAX) {
            clusters[slot as usize].push(Customer::new(customer));
        }
        clusters
    }
}

/// The site with the least demand-weighted distance to a cluster: one of its members, or, where the candidates are
/// not the customers, any candidate.
fn medoid(problem: &Covering, cluster: &[Customer]) -> Option<Site> {
    let territory = problem.territory();
    let candidates: Vec<Site> = match territory.sites_are_customers() || cluster.is_empty() {
        true => cluster.iter().map(|member| Site::new(member.index())).collect(),
        false => (0..territory.site_count()).map(Site::new).collect(),
    };
    let flat = territory.sites().points().zip(territory.customers().points());
    let flat = flat.filter(|_| *territory.geometry() == Geometry::Plane);
    let points: Vec<[f64; 2]> =
        flat.map_or_else(Vec::new, |flat| candidates.iter().map(|at| flat.0[at.index()]).collect());
    let mut costs = vec![0.0; candidates.len()];
    for &member in cluster {
        let weight = territory.demands().units()[member.index()] as f64;
        if let Some((_, customers)) = flat {
            let from = customers[member.index()];
            let add = |(cost, &to): (&mut f64, _)| *cost += weight * crate::model::territory::straight_line(from, to);
            costs.iter_mut().zip(&points).for_each(add);
        } else if weight > 0.0 {
            costs
                .iter_mut()
                .zip(&candidates)
                .for_each(|(cost, &site)| *cost += weight * territory.distance(site, member));
        }
    }
    let reachable = costs.into_iter().zip(candidates).filter(|option| option.0.is_finite());
    reachable.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::rng::Rng;
    use crate::pmclap::random_sites;
    use crate::testing::random_territory;
    use crate::{Demands, Places, Territory};

    #[test]
    fn a_site_moves_to_the_weighted_centre_of_its_cluster() {
        let places = Places::numbered([0.0, 1.0, 2.0, 10.0, 11.0, 12.0].map(|x| [x, 0.0]).to_vec()).unwrap();
        let demands = Demands::new(&[1.0, 1.0, 1.0, 1.0, 1.0, 5.0]).unwrap();
        let problem = Covering::new(Territory::new(places, demands, Geometry::Plane).unwrap().into(), 2, 1.0, None);
        assert_eq!(Medoids::new(&problem.unwrap()).refine(&[0, 3].map(Site::new)), [1, 5].map(Site::new));
    }

    #[test]
    fn the_plane_and_its_memo_equal_the_same_distances_as_a_list() {
        for seed in 0..20 {
            let rng = &mut Rng::new(seed);
            let flat = random_territory(rng, 40, 50);
            let pairs = (0..40).flat_map(|site| (0..40).map(move |at| (Site::new(site), Customer::new(at))));
            let costs = Geometry::Costs(pairs.map(|(site, at)| (site, at, flat.distance(site, at))).collect());
            let listed = Territory::new(flat.customers().clone(), flat.demands().clone(), costs).unwrap();
            let [flat, listed] = [flat, listed].map(|points| Covering::new(points.into(), 4, 9.0, None).unwrap());
            let mut fast = Medoids::new(&flat);
            for round in 0..30 {
                let sites = random_sites(&flat, &mut Rng::new(round % 20));
                assert_eq!(fast.refine(&sites), Medoids::new(&listed).refine(&sites));
            }
        }
    }
}
