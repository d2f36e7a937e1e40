//! Finds each customer's nearest site among some sites, at any distance.

use super::range::{build_tree, on_unit_sphere, visit_box};
use super::{Customer, Geometry, Site, Territory, hilbert_order};

/// The tree's straight lines and the territory's own distances differ by less than this share of
/// the largest coordinate, so the sites within it of the nearest are measured again.
const ROUNDING: f64 = 1e-12;
/// This many neighbouring customers share one search of the tree.
const RUN: usize = 12;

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
        let Some((&first, points)) = sites.first().zip(self.customers().points()) else {
            return nearest;
        };
        let tree = build_tree(sites.iter().map(|site| from[site.index()]));
        let coordinates = from.iter().chain(&to).flatten();
        let slack = ROUNDING * coordinates.fold(0.0, |largest: f64, it| largest.max(it.abs()));
        let (mut guess, mut near) = (from[first.index()], Vec::new());
        for run in hilbert_order(points).chunks(RUN) {
            // No customer of the run is further from its nearest site than from the last one found.
            let (centre, mut half) = (to[run[0]], 0.0_f64);
            for &customer in run {
                half = half.max(line(centre, to[customer]) + line(to[customer], guess));
            }
            near.clear();
            visit_box(&tree, centre, half + 2.0 * slack, |point, at| {
                near.push((point, sites[at]))
            });
            for &customer in run {
                let mut least = f64::INFINITY;
                for &(point, _) in &near {
                    let squared = squared_line(point, to[customer]);
                    if squared < least {
                        (least, guess) = (squared, point);
                    }
                }
                let limit = (least.sqrt() + slack) * (least.sqrt() + slack);
                for &(_, site) in near
                    .iter()
                    .filter(|it| squared_line(it.0, to[customer]) <= limit)
                {
                    offer(site, customer, self.distance(site, Customer::new(customer)));
                }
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

/// The square of the straight line between two points in space.
#[inline]
pub fn squared_line(a: [f64; 3], b: [f64; 3]) -> f64 {
    let [x, y, z] = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    x * x + y * y + z * z
}

fn line(a: [f64; 3], b: [f64; 3]) -> f64 {
    squared_line(a, b).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::any_territory;
    use crate::util::Rng;

    #[test]
    fn the_nearest_sites_are_those_of_the_plain_double_loop() {
        for seed in 0..200 {
            let rng = &mut Rng::new(seed);
            let territory = any_territory(rng, 90);
            let mut sites: Vec<Site> = (0..territory.site_count()).map(Site::new).collect();
            rng.shuffle(&mut sites);
            sites.truncate(rng.below(sites.len() + 1));
            let plain = |customer: usize| {
                let way = |&site: &Site| (territory.distance(site, Customer::new(customer)), site);
                let ways = sites.iter().map(way).filter(|it| it.0.is_finite());
                ways.reduce(|a, b| if b < a { b } else { a })
                    .map(|it| (it.1, it.0))
            };
            let plain: Vec<_> = (0..90).map(plain).collect();
            assert_eq!(territory.nearest_sites(&sites), plain, "seed {seed}");
        }
    }
}
