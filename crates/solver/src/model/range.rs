//! Finds the customers in range of a site: by an R*-tree (Beckmann et al. 1990), or by a scan where
//! they are few.

use std::ops::ControlFlow;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::{
    Customer, Geometry, Lists, Places, Site, TOLERANCE, Territory, decimal, straight_line,
};

/// Up to this many pairs on a plane, looking at all of them is quicker than building a tree.
const SCAN_PAIRS: usize = 2_000_000;
/// A quick test leaves the pairs within this share of the radius to the exact distance.
const RIM: f64 = 1e-9;
/// The margin of [`RIM`] as a length on the unit sphere, for a radius near 0.
const RIM_CHORD: f64 = 1e-12;

/// Finds the customers within the radius of a site.
pub(crate) struct RangeFinder<'a> {
    territory: &'a Territory,
    /// The radius and its tolerance.
    cutoff: f64,
    /// The radius of each site, where each has its own. None is above the common radius.
    radii: Option<&'a [f64]>,
    /// On a plane that is measured in decimals, how far a plain distance may be off.
    error: f64,
    tree: Option<SpatialIndex>,
}

/// Points, each with its position in the list that they came from.
type Points<const N: usize> = RTree<GeomWithData<[f64; N], u32>>;

/// A plane has a tree of its own: one in space would be split along the flat axis too, into boxes
/// that overlap.
enum SpatialIndex {
    Plane(Points<2>),
    /// The points on the unit sphere, and the radius of the globe.
    Sphere(Points<3>, f64),
}

pub(super) fn build_tree<const N: usize>(points: impl Iterator<Item = [f64; N]>) -> Points<N> {
    let entry = |(at, point)| GeomWithData::new(point, at as u32);
    RTree::bulk_load(points.enumerate().map(entry).collect())
}

/// Visits the points that are within `half` of `centre` along every axis, with their positions.
pub(super) fn visit_box<const N: usize>(
    tree: &Points<N>,
    centre: [f64; N],
    half: f64,
    mut visit: impl FnMut([f64; N], usize),
) {
    let corners = AABB::from_corners(centre.map(|at| at - half), centre.map(|at| at + half));
    let _: ControlFlow<()> = tree.locate_in_envelope_int(corners, |entry| {
        visit(*entry.geom(), entry.data as usize);
        ControlFlow::Continue(())
    });
}

impl<'a> RangeFinder<'a> {
    pub(crate) fn new(territory: &'a Territory, radius: f64) -> Self {
        let (sites, customers) = (territory.site_count(), territory.customer_count());
        let indexed = match territory.geometry() {
            Geometry::Plane => territory.decimal || sites.saturating_mul(customers) > SCAN_PAIRS,
            Geometry::Sphere(_) => true,
            Geometry::Costs(_) => false,
        };
        Self::with_index(territory, radius, indexed)
    }

    /// A finder for distances of at most `cutoff`, with no tolerance.
    pub(crate) fn up_to(territory: &'a Territory, cutoff: f64) -> Self {
        Self {
            cutoff,
            ..Self::new(territory, cutoff)
        }
    }

    /// This finder with a radius for each site, if they have any.
    pub(crate) fn with_radii(self, radii: Option<&'a [f64]>) -> Self {
        Self { radii, ..self }
    }

    pub(crate) fn territory(&self) -> &'a Territory {
        self.territory
    }

    /// Whether the sites are the customers, and each has in range those that have it in range.
    pub(crate) fn is_symmetric(&self) -> bool {
        let is_plane = *self.territory.geometry() == Geometry::Plane;
        self.territory.sites_are_customers() && is_plane && self.radii.is_none()
    }

    fn with_index(territory: &'a Territory, radius: f64, indexed: bool) -> Self {
        let indexed_points = territory.customers().points().filter(|_| indexed);
        let indexed_points = indexed_points.map(|points| points.iter().copied());
        let tree = indexed_points.map(|points| match *territory.geometry() {
            Geometry::Sphere(globe) => {
                SpatialIndex::Sphere(build_tree(points.map(on_unit_sphere)), globe)
            }
            _ => SpatialIndex::Plane(build_tree(points)),
        });
        let places = [territory.sites(), territory.customers()];
        let points = places.into_iter().filter_map(Places::points).flatten();
        let error = if territory.decimal {
            decimal::largest_error(points, radius)
        } else {
            0.0
        };
        Self {
            territory,
            cutoff: radius + TOLERANCE,
            radii: None,
            error,
            tree,
        }
    }

    /// The customers of every site.
    pub(crate) fn all(&self) -> Lists<Customer> {
        Lists::build(self.territory.site_count(), |site, found| {
            self.find(Site::new(site), found)
        })
    }

    /// Every site with each customer in its range.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (Site, Customer)> {
        let of_site = |site: Site| {
            let mut found = Vec::new();
            self.find_unordered(site, &mut found);
            found.into_iter().map(move |customer| (site, customer))
        };
        let sites = (0..self.territory.site_count()).map(Site::new);
        sites.flat_map(of_site)
    }

    /// Appends the customers in range of `site`, in ascending order.
    pub(crate) fn find(&self, site: Site, found: &mut Vec<Customer>) {
        let start = found.len();
        self.find_unordered(site, found);
        if self.tree.is_some() {
            found[start..].sort_unstable();
        }
    }

    /// Appends the customers in range of `site`, in any order.
    pub(crate) fn find_unordered(&self, site: Site, found: &mut Vec<Customer>) {
        let territory = self.territory;
        let cutoff = self
            .radii
            .map_or(self.cutoff, |radii| radii[site.index()] + TOLERANCE);
        let (from, to) = (territory.sites().points(), territory.customers().points());
        match (&self.tree, territory.geometry(), from, to) {
            (Some(SpatialIndex::Plane(tree)), _, Some(from), _) if territory.decimal => {
                let half = cutoff + 2.0 * self.error;
                visit_box(tree, from[site.index()], half, |_, at| {
                    let customer = Customer::new(at);
                    if territory.distance(site, customer) <= cutoff {
                        found.push(customer);
                    }
                });
            }
            (Some(SpatialIndex::Plane(tree)), _, Some(from), _) => {
                let (centre, half) = (from[site.index()], cutoff * (1.0 + RIM));
                visit_box(tree, centre, half, |point, at| {
                    if straight_line(centre, point) <= cutoff {
                        found.push(Customer::new(at));
                    }
                });
            }
            (Some(SpatialIndex::Sphere(tree, globe)), _, Some(from), _) => {
                let centre = on_unit_sphere(from[site.index()]);
                let chord = 2.0 * libm::sin((cutoff / globe).min(std::f64::consts::PI) / 2.0);
                // The chord decides all but the pairs so near the rim that rounding could matter.
                let inside = (chord * (1.0 - RIM) - RIM_CHORD).max(0.0);
                let outside = chord * (1.0 + RIM) + RIM_CHORD;
                visit_box(tree, centre, outside, |point, at| {
                    let customer = Customer::new(at);
                    let axes = point.iter().zip(centre);
                    let squared: f64 = axes.map(|(a, b)| (a - b) * (a - b)).sum();
                    let on_the_rim = || {
                        squared <= outside * outside && territory.distance(site, customer) <= cutoff
                    };
                    if squared < inside * inside || on_the_rim() {
                        found.push(customer);
                    }
                });
            }
            (None, Geometry::Plane, Some(from), Some(to)) => {
                scan(from[site.index()], to, cutoff, found)
            }
            _ => {
                let costs = territory.costs_from(site).iter();
                found.extend(costs.filter(|it| it.2 <= cutoff).map(|it| it.1));
            }
        }
    }
}

/// Looks at every point, without a branch that depends on the data until the few near ones are
/// left.
fn scan(centre: [f64; 2], points: &[[f64; 2]], cutoff: f64, found: &mut Vec<Customer>) {
    let outside = cutoff * cutoff * (1.0 + RIM);
    for (block, points) in points.chunks(64).enumerate() {
        let mut near = 0_u64;
        for (at, point) in points.iter().enumerate() {
            let (dx, dy) = (point[0] - centre[0], point[1] - centre[1]);
            near |= u64::from(dx * dx + dy * dy <= outside) << at;
        }
        while near != 0 {
            let at = near.trailing_zeros() as usize;
            near &= near - 1;
            if straight_line(centre, points[at]) <= cutoff {
                found.push(Customer::new(block * 64 + at));
            }
        }
    }
}

/// The point of the unit sphere at a longitude and a latitude in degrees.
#[inline]
pub fn on_unit_sphere([longitude, latitude]: [f64; 2]) -> [f64; 3] {
    let (east, front) = libm::sincos(longitude.to_radians());
    let (up, level) = libm::sincos(latitude.to_radians());
    [level * front, level * east, up]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Demands;
    use crate::model::coverage::{Coverage, check_radius};
    use crate::util::Rng;

    fn grid_territory(rng: &mut Rng, count: usize, geometry: Geometry) -> Territory {
        let points = (0..count).map(|_| {
            [
                175.0 + 0.1 * rng.below(100) as f64,
                80.0 + 0.1 * rng.below(100) as f64,
            ]
        });
        let places = Places::numbered(points.collect()).unwrap();
        Territory::new(places, Demands::new(&vec![1.0; count]).unwrap(), geometry).unwrap()
    }

    #[test]
    fn tree_and_scan_equal_the_plain_double_loop() {
        for seed in 0..60 {
            let rng = &mut Rng::new(seed);
            let (geometry, unit) = if seed % 2 == 0 {
                (Geometry::Plane, 0.1)
            } else {
                (Geometry::EARTH, 11_119.508)
            };
            let territory = grid_territory(rng, 150, geometry);
            let radius = unit * [0.0, 5.0, 13.0, 50.0, 1e5][rng.below(5)];
            let plain = Lists::build(150, |site, found| {
                let in_range = |customer: &Customer| {
                    territory.distance(Site::new(site), *customer) <= radius + 1e-9
                };
                found.extend((0..150).map(Customer::new).filter(in_range));
            });
            assert_eq!(
                RangeFinder::with_index(&territory, radius, true).all(),
                plain,
                "seed {seed}"
            );
            let coverage = Coverage::new(&RangeFinder::new(&territory, radius));
            assert_eq!(coverage.by_site, plain, "seed {seed}");
            assert_eq!(
                coverage
                    .by_customer
                    .transpose(150, Site::index, Customer::new),
                plain,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn too_many_pairs_are_refused() {
        let territory = grid_territory(&mut Rng::new(1), 40_000, Geometry::Plane);
        assert!(check_radius(&territory, 0.2).is_ok());
        assert!(
            check_radius(&territory, 50.0)
                .unwrap_err()
                .to_string()
                .contains("limit of 100000000")
        );
    }
}
