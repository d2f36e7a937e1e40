//! Finds each customer's nearest site among some sites, at any distance.

use super::range::{build_tree, on_unit_sphere};
use super::{Customer, Geometry, Site, Territory};

/// The tree's straight lines and the territory's own distances differ by less than this share of
/// the largest coordinate, so the sites within it of the nearest are measured again.
const ROUNDING: f64 = 1e-12;

impl Territory {
    /// For each customer, the nearest of `sites` and its distance. The lowest index wins a tie. A
    /// customer gets `None` if the listed costs join it to none of them.
    #[doc(hidden)]
    pub fn nearest_sites(&self, sites: &[Site]) -> Vec<Option<(Site, f64)>> {
        let mut nearest = vec![None; self.customer_count()];
        let mut offer = |site: Site, customer: usize, distance: f64| {
            if nearest[customer].is_none_or(|(other, least)| (distance, site) < (least, other)) {
                nearest[customer] = Some((site, distance));
            }
        };
        let Some([from, to]) = self.points_in_space() else {
            for &(site, customer, cost) in sites.iter().flat_map(|&site| self.costs_from(site)) {
                offer(site, customer.index(), cost);
            }
            return nearest;
        };
        let tree = build_tree(sites.iter().map(|site| from[site.index()]));
        let coordinates = from.iter().chain(&to).flatten();
        let slack = ROUNDING * coordinates.fold(0.0, |largest: f64, it| largest.max(it.abs()));
        for (customer, &point) in to.iter().enumerate() {
            let mut limit = f64::INFINITY;
            for (entry, squared) in tree.nearest_neighbor_iter_with_distance_2(point) {
                if squared.sqrt() > limit {
                    break;
                }
                limit = limit.min(squared.sqrt() + slack);
                let site = sites[entry.data as usize];
                offer(site, customer, self.distance(site, Customer::new(customer)));
            }
        }
        nearest
    }

    /// The sites and the customers as points in space, whose straight lines are in the order of
    /// their distances. `None` where the costs are listed.
    pub(crate) fn points_in_space(&self) -> Option<[Vec<[f64; 3]>; 2]> {
        let embed: fn([f64; 2]) -> [f64; 3] = match self.geometry() {
            Geometry::Plane => |[x, y]| [x, y, 0.0],
            Geometry::Sphere(_) => on_unit_sphere,
            Geometry::Costs(_) => return None,
        };
        let places = [self.sites().points()?, self.customers().points()?];
        Some(places.map(|points| points.iter().copied().map(embed).collect()))
    }
}
