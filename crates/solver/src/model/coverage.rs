//! Who is within the radius of whom, as sparse lists built with a spatial index.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::Arc;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::{Customer, Geometry, Lists, Places, Site, TOLERANCE, Territory, decimal, straight_line};
use crate::error::{Error, require};

/// The most pairs of a site and a customer within the radius. Each takes about 12 bytes in a search.
const MAX_PAIRS: usize = 100_000_000;
/// Up to this many pairs on a plane, looking at all of them is quicker than building a tree.
const SCAN_PAIRS: usize = 2_000_000;
/// The sites from which the number of pairs is estimated.
const SAMPLED_SITES: usize = 200;
/// An estimate in this range is too near [`MAX_PAIRS`] to go by.
const DOUBTFUL_PAIRS: RangeInclusive<usize> = MAX_PAIRS / 4..=8 * MAX_PAIRS;
/// A quick test leaves the pairs within this share of the radius to the exact distance.
const RIM: f64 = 1e-9;
/// The same as a length on the unit sphere, for a radius near 0.
const RIM_CHORD: f64 = 1e-12;

/// The pairs within the radius, from both sides. Every list is in ascending order.
#[derive(Debug, Clone)]
pub(crate) struct Coverage {
    pub(crate) by_site: Lists<Customer>,
    pub(crate) by_customer: Lists<Site>,
}

impl Coverage {
    pub(crate) fn new(territory: &Territory, radius: f64) -> Self {
        let by_site = RangeFinder::new(territory, radius).all();
        // Where the pairs are the same from both sides, a copy spares the scattered writes of a transposition.
        let by_customer = if territory.sites_are_customers() && *territory.geometry() == Geometry::Plane {
            by_site.map(|customer| Site::new(customer.index()))
        } else {
            by_site.transpose(territory.customer_count(), Customer::index, Site::new)
        };
        Self { by_site, by_customer }
    }

    #[inline]
    pub(crate) fn customers_of(&self, site: Site) -> &[Customer] {
        self.by_site.get(site.index())
    }

    #[inline]
    pub(crate) fn sites_of(&self, customer: Customer) -> &[Site] {
        self.by_customer.get(customer.index())
    }
}

/// Refuses a radius that is not a length, or that puts more pairs in range than the limit.
pub(crate) fn check_radius(territory: &Territory, radius: f64) -> Result<(), Error> {
    require!(radius >= 0.0 && radius.is_finite(), "the radius must be 0 or more, not {radius}");
    let sites = territory.site_count();
    if sites.saturating_mul(territory.customer_count()) <= MAX_PAIRS {
        return Ok(());
    }
    let finder = RangeFinder::new(territory, radius);
    let mut found = Vec::new();
    let mut count = |site: usize| {
        found.clear();
        finder.find_unordered(Site::new(site), &mut found);
        found.len()
    };
    // A sample settles the clear cases at once; only those near the limit are counted in full.
    let stride = (sites / SAMPLED_SITES).max(1);
    let mut pairs = 0;
    for site in (0..sites).step_by(stride) {
        pairs += count(site) * stride;
        if pairs > *DOUBTFUL_PAIRS.end() {
            break;
        }
    }
    if DOUBTFUL_PAIRS.contains(&pairs) {
        pairs = 0;
        for site in 0..sites {
            pairs += count(site);
            if pairs > MAX_PAIRS {
                break;
            }
        }
    }
    require!(
        pairs <= MAX_PAIRS,
        "a radius of {radius} puts more pairs of a site and a customer in range than the limit of {MAX_PAIRS}; use a \
         smaller radius, fewer candidate sites or merged customers"
    );
    Ok(())
}

/// The territory, measured in decimals if that puts some pair on the other side of the radius. The choice is part of
/// a job's key, so it is made only then.
pub(crate) fn exact_at(territory: Arc<Territory>, radius: f64) -> Arc<Territory> {
    let (Geometry::Plane, Some(from), Some(to)) =
        (territory.geometry(), territory.sites().points(), territory.customers().points())
    else {
        return territory;
    };
    let (error, cutoff) = (decimal::largest_error(from.iter().chain(to), radius), radius + TOLERANCE);
    let changes_side = |site: Site, customer: Customer, distance: f64| {
        distance >= cutoff - error
            && (distance <= cutoff) != (decimal::straight_line(from[site.index()], to[customer.index()]) <= cutoff)
    };
    if error <= TOLERANCE || !territory.any_pair_within(radius + error, changes_side) {
        return territory;
    }
    let mut exact = Arc::unwrap_or_clone(territory);
    exact.decimal = true;
    Arc::new(exact)
}

impl Territory {
    /// Whether `test` holds for some site, customer and distance, among the pairs within `radius`.
    pub fn any_pair_within(&self, radius: f64, test: impl Fn(Site, Customer, f64) -> bool) -> bool {
        let passes = |site: Site, customer: Customer| {
            let distance = self.distance(site, customer);
            distance <= radius + TOLERANCE && test(site, customer, distance)
        };
        // The first site usually settles it, sooner than a tree is built.
        if (0..self.customer_count()).any(|customer| passes(Site::new(0), Customer::new(customer))) {
            return true;
        }
        let (finder, mut found) = (RangeFinder::new(self, radius), Vec::new());
        (1..self.site_count()).map(Site::new).any(|site| {
            found.clear();
            finder.find_unordered(site, &mut found);
            found.iter().any(|&customer| passes(site, customer))
        })
    }
}

/// Finds the customers within the radius of a site.
pub(crate) struct RangeFinder<'a> {
    territory: &'a Territory,
    /// The radius and its tolerance.
    cutoff: f64,
    /// On a plane that is measured in decimals, how far a plain distance may be off.
    error: f64,
    tree: Option<Tree>,
}

type Points<const N: usize> = RTree<GeomWithData<[f64; N], Customer>>;

/// A plane has a tree of its own: one in space would be split along the flat axis too, into boxes that overlap.
enum Tree {
    Plane(Points<2>),
    /// The points on the unit sphere, and the radius of the globe.
    Sphere(Points<3>, f64),
}

fn build_tree<const N: usize>(points: impl Iterator<Item = [f64; N]>) -> Points<N> {
    RTree::bulk_load(points.enumerate().map(|(at, point)| GeomWithData::new(point, Customer::new(at))).collect())
}

/// Visits the points that are within `half` of `centre` along every axis.
fn visit_box<const N: usize>(tree: &Points<N>, centre: [f64; N], half: f64, mut visit: impl FnMut([f64; N], Customer)) {
    let corners = AABB::from_corners(centre.map(|at| at - half), centre.map(|at| at + half));
    let _: ControlFlow<()> = tree.locate_in_envelope_int(corners, |entry| {
        visit(*entry.geom(), entry.data);
        ControlFlow::Continue(())
    });
}

impl<'a> RangeFinder<'a> {
    pub(crate) fn new(territory: &'a Territory, radius: f64) -> Self {
        let indexed = match territory.geometry() {
            Geometry::Plane if territory.decimal => true,
            Geometry::Plane => territory.site_count().saturating_mul(territory.customer_count()) > SCAN_PAIRS,
            Geometry::Sphere(_) => true,
            Geometry::Costs(_) => false,
        };
        Self::with_index(territory, radius, indexed)
    }

    fn with_index(territory: &'a Territory, radius: f64, indexed: bool) -> Self {
        let indexed_points = if indexed { territory.customers().points() } else { None };
        let tree = indexed_points.map(|points| match *territory.geometry() {
            Geometry::Sphere(globe) => Tree::Sphere(build_tree(points.iter().copied().map(on_unit_sphere)), globe),
            _ => Tree::Plane(build_tree(points.iter().copied())),
        });
        let points = [territory.sites(), territory.customers()].into_iter().filter_map(Places::points).flatten();
        let error = if territory.decimal { decimal::largest_error(points, radius) } else { 0.0 };
        Self { territory, cutoff: radius + TOLERANCE, error, tree }
    }

    /// The customers of every site.
    pub(crate) fn all(&self) -> Lists<Customer> {
        Lists::build(self.territory.site_count(), |site, found| self.find(Site::new(site), found))
    }

    /// Appends the customers in range of `site`, in ascending order.
    pub(crate) fn find(&self, site: Site, found: &mut Vec<Customer>) {
        let start = found.len();
        self.find_unordered(site, found);
        if self.tree.is_some() {
            found[start..].sort_unstable();
        }
    }

    fn find_unordered(&self, site: Site, found: &mut Vec<Customer>) {
        let territory = self.territory;
        let (geometry, from, to) = (territory.geometry(), territory.sites().points(), territory.customers().points());
        match (&self.tree, geometry, from, to) {
            (Some(Tree::Plane(tree)), _, Some(from), _) if territory.decimal => {
                visit_box(tree, from[site.index()], self.cutoff + 2.0 * self.error, |_, customer| {
                    if territory.distance(site, customer) <= self.cutoff {
                        found.push(customer);
                    }
                });
            }
            (Some(Tree::Plane(tree)), _, Some(from), _) => {
                let centre = from[site.index()];
                visit_box(tree, centre, self.cutoff * (1.0 + RIM), |point, customer| {
                    if straight_line(centre, point) <= self.cutoff {
                        found.push(customer);
                    }
                });
            }
            (Some(Tree::Sphere(tree, globe)), _, Some(from), _) => {
                let centre = on_unit_sphere(from[site.index()]);
                let chord = 2.0 * libm::sin((self.cutoff / globe).min(std::f64::consts::PI) / 2.0);
                // The chord decides all but the pairs so near the rim that rounding could matter.
                let (inside, outside) = ((chord * (1.0 - RIM) - RIM_CHORD).max(0.0), chord * (1.0 + RIM) + RIM_CHORD);
                visit_box(tree, centre, outside, |point, customer| {
                    let squared: f64 = point.iter().zip(centre).map(|(a, b)| (a - b) * (a - b)).sum();
                    let on_the_rim =
                        || squared <= outside * outside && territory.distance(site, customer) <= self.cutoff;
                    if squared < inside * inside || on_the_rim() {
                        found.push(customer);
                    }
                });
            }
            (None, Geometry::Plane, Some(from), Some(to)) => scan(from[site.index()], to, self.cutoff, found),
            _ => {
                found.extend(territory.costs_from(site).iter().filter(|cost| cost.2 <= self.cutoff).map(|cost| cost.1))
            }
        }
    }
}

/// Looks at every point, without a branch that depends on the data until the few near ones are left.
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

fn on_unit_sphere([longitude, latitude]: [f64; 2]) -> [f64; 3] {
    let ((east, front), (up, level)) = (libm::sincos(longitude.to_radians()), libm::sincos(latitude.to_radians()));
    [level * front, level * east, up]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Demands;
    use crate::toolbox::rng::Rng;

    fn grid_territory(rng: &mut Rng, count: usize, geometry: Geometry) -> Territory {
        let points = (0..count).map(|_| [175.0 + 0.1 * rng.below(100) as f64, 80.0 + 0.1 * rng.below(100) as f64]);
        let places = Places::numbered(points.collect()).unwrap();
        Territory::new(places, Demands::new(&vec![1.0; count]).unwrap(), geometry).unwrap()
    }

    #[test]
    fn tree_and_scan_equal_the_plain_double_loop() {
        for seed in 0..60 {
            let rng = &mut Rng::new(seed);
            let (geometry, unit) = if seed % 2 == 0 { (Geometry::Plane, 0.1) } else { (Geometry::EARTH, 11_119.508) };
            let territory = grid_territory(rng, 150, geometry);
            let radius = unit * [0.0, 5.0, 13.0, 50.0, 1e5][rng.below(5)];
            let plain = Lists::build(150, |site, found| {
                let in_range = |customer: &Customer| territory.distance(Site::new(site), *customer) <= radius + 1e-9;
                found.extend((0..150).map(Customer::new).filter(in_range));
            });
            assert_eq!(RangeFinder::with_index(&territory, radius, true).all(), plain, "seed {seed}");
            let coverage = Coverage::new(&territory, radius);
            assert_eq!(coverage.by_site, plain, "seed {seed}");
            assert_eq!(coverage.by_customer.transpose(150, Site::index, Customer::new), plain, "seed {seed}");
        }
    }

    #[test]
    fn too_many_pairs_are_refused() {
        let territory = grid_territory(&mut Rng::new(1), 40_000, Geometry::Plane);
        assert!(check_radius(&territory, 0.2).is_ok());
        assert!(check_radius(&territory, 50.0).unwrap_err().to_string().contains("limit of 100000000"));
    }
}
