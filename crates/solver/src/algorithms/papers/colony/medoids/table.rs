//! The medoid step from a table of distances, for a sphere or listed costs, where each distance is
//! expensive to compute.

use crate::model::{Customer, Site, Territory};

/// The most distances in a table: 32 MB.
const MAX_DISTANCES: usize = 1 << 22;

pub(super) struct Table {
    customers: usize,
    /// The distance matrix, with a row for each site.
    distances: Vec<f64>,
}

impl Table {
    pub(super) fn can_hold(territory: &Territory) -> bool {
        let sites = territory.site_count();
        sites.saturating_mul(territory.customer_count()) <= MAX_DISTANCES
    }

    pub(super) fn new(territory: &Territory) -> Self {
        let customers = territory.customer_count();
        let row =
            |site: Site| (0..customers).map(move |at| territory.distance(site, Customer::new(at)));
        let sites = (0..territory.site_count()).map(Site::new);
        Self {
            customers,
            distances: sites.flat_map(row).collect(),
        }
    }

    fn row(&self, site: Site) -> &[f64] {
        &self.distances[site.index() * self.customers..][..self.customers]
    }

    /// Assigns each customer to its nearest site. Each cluster lists its customers in input order.
    pub(super) fn cluster(&self, sites: &[Site], clusters: &mut Vec<Vec<Customer>>) {
        let rows: Vec<&[f64]> = sites.iter().map(|&site| self.row(site)).collect();
        clusters.resize_with(sites.len(), Vec::new);
        clusters.iter_mut().for_each(Vec::clear);
        for customer in 0..self.customers {
            let (mut nearest, mut owner) = (f64::INFINITY, 0);
            for (slot, row) in rows.iter().enumerate() {
                owner = if row[customer] < nearest { slot } else { owner };
                nearest = super::least(row[customer], nearest);
            }
            if nearest.is_finite() {
                clusters[owner].push(Customer::new(customer));
            }
        }
    }

    /// The medoid of `cluster`, which must be in input order so that the sums round as the plain
    /// ones do.
    pub(super) fn medoid(&self, territory: &Territory, cluster: &[Customer]) -> Option<Site> {
        let units = territory.demands().units();
        let members = cluster.iter().map(|member| member.index());
        let weights = members.map(|member| (member, units[member] as f64));
        let weights: Vec<(usize, f64)> = weights.filter(|&(_, weight)| weight > 0.0).collect();
        let (mut least, mut medoid) = (f64::INFINITY, None);
        for site in super::plain::candidates(territory, cluster) {
            let row = self.row(site);
            let cost = weights
                .iter()
                .fold(0.0, |cost, &(member, weight)| cost + weight * row[member]);
            if cost < least {
                (least, medoid) = (cost, Some(site));
            }
        }
        medoid
    }
}
