//! Customers, candidate sites and the distances between them.

use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Customer, Demands, Site, decimal};
use crate::error::{Error, require};
use crate::util::sort_distinct;

/// A distance this far past the radius still counts as within it: coordinates in decimals are not
/// exact in binary.
pub(crate) const TOLERANCE: f64 = 1e-9;
const MAX_COORDINATE: f64 = 1e15;

/// Named places, with or without coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Places {
    ids: Vec<String>,
    points: Option<Vec<[f64; 2]>>,
}

impl Places {
    /// The most places that one list may hold.
    pub const MAX: usize = 2_000_000;

    /// Places with distinct ids. A point is `[x, y]`, or `[longitude, latitude]` in degrees on a
    /// sphere.
    pub fn new(ids: Vec<String>, points: Option<Vec<[f64; 2]>>) -> Result<Self, Error> {
        require!(!ids.is_empty(), "there are no points");
        require!(
            ids.len() <= Self::MAX,
            "{} points are more than the limit of {}",
            ids.len(),
            Self::MAX
        );
        // Row numbers ascend, which shows sooner than a set does that they differ.
        if !ids.is_sorted_by(|a, b| (a.len(), a) < (b.len(), b)) {
            let mut seen = FxHashSet::with_capacity_and_hasher(ids.len(), FxBuildHasher);
            for id in &ids {
                require!(seen.insert(id.as_str()), "the id `{id}` is repeated");
            }
        }
        if let Some(points) = &points {
            require!(
                points.len() == ids.len(),
                "there are {} ids for {} points",
                ids.len(),
                points.len()
            );
            for (id, point) in ids.iter().zip(points) {
                require!(
                    point.iter().all(|value| value.abs() <= MAX_COORDINATE),
                    "the coordinates of `{id}` must be numbers of at most {MAX_COORDINATE:e}"
                );
            }
        }
        // Adding zero turns -0 into 0, so that equal places have one canonical form.
        let canonical = |[x, y]: [f64; 2]| [x + 0.0, y + 0.0];
        let points = points.map(|points| points.into_iter().map(canonical).collect());
        Ok(Self { ids, points })
    }

    /// Points named by their number, from 1.
    pub fn numbered(points: Vec<[f64; 2]>) -> Result<Self, Error> {
        let ids = (1..=points.len()).map(|number| number.to_string());
        Self::new(ids.collect(), Some(points))
    }

    /// The ids, in input order.
    pub fn ids(&self) -> &[String] {
        &self.ids
    }

    /// The coordinates, in input order.
    pub fn points(&self) -> Option<&[[f64; 2]]> {
        self.points.as_deref()
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }
}

/// The cost of serving a customer from a site.
pub type Cost = (Site, Customer, f64);

/// How distance is measured.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Geometry {
    /// Straight lines.
    Plane,
    /// Great circles on a sphere of this radius.
    Sphere(f64),
    /// Travel times or distances as listed. A missing pair is out of reach.
    Costs(Vec<Cost>),
}

impl Geometry {
    /// The Earth's mean radius, in metres.
    #[doc(hidden)]
    pub const MEAN_RADIUS: f64 = 6_371_008.8;
    /// Great circles on the Earth's mean radius, in metres.
    pub const EARTH: Self = Self::Sphere(Self::MEAN_RADIUS);
}

/// The customers with their demands, and the sites that may serve them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Territory {
    customers: Places,
    demands: Demands,
    /// `None` when every customer is a site.
    candidates: Option<Places>,
    existing: Vec<Site>,
    geometry: Geometry,
    /// Whether distances on a plane are taken between the coordinates as written in decimals. Far
    /// from the origin, their binary values can be further off than the tolerance.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) decimal: bool,
}

impl Territory {
    /// A territory in which every customer is a candidate site.
    pub fn new(customers: Places, demands: Demands, geometry: Geometry) -> Result<Self, Error> {
        Self::with_candidates(customers, demands, None, geometry)
    }

    /// A territory with its own list of candidate sites, if one is given.
    pub fn with_candidates(
        customers: Places,
        demands: Demands,
        candidates: Option<Places>,
        mut geometry: Geometry,
    ) -> Result<Self, Error> {
        let count = demands.units().len();
        require!(
            count == customers.len(),
            "there are {count} demands for {} customers",
            customers.len()
        );
        let sites = candidates.as_ref().unwrap_or(&customers);
        match &mut geometry {
            Geometry::Costs(costs) => sort_costs(costs, sites, &customers)?,
            measured => [sites, &customers]
                .into_iter()
                .try_for_each(|places| check_points(places, measured))?,
        }
        Ok(Self {
            customers,
            demands,
            candidates,
            existing: Vec::new(),
            geometry,
            decimal: false,
        })
    }

    /// Marks sites that exist already. Every solution keeps them, and they count toward its
    /// facilities.
    pub fn keeping(mut self, mut existing: Vec<Site>) -> Result<Self, Error> {
        sort_distinct(&mut existing);
        let is_site = |site: &Site| site.index() < self.site_count();
        require!(
            existing.last().is_none_or(is_site),
            "an existing site is not a site"
        );
        self.existing = existing;
        Ok(self)
    }

    /// The points of demand.
    pub fn customers(&self) -> &Places {
        &self.customers
    }

    /// The candidate sites.
    pub fn sites(&self) -> &Places {
        self.candidates.as_ref().unwrap_or(&self.customers)
    }

    /// The demand of each customer.
    pub fn demands(&self) -> &Demands {
        &self.demands
    }

    /// The sites that must stay, in ascending order.
    pub fn existing(&self) -> &[Site] {
        &self.existing
    }

    pub(crate) fn is_existing(&self, site: Site) -> bool {
        self.existing.binary_search(&site).is_ok()
    }

    /// The existing sites that are not among the `open` ones, in ascending order.
    #[doc(hidden)]
    pub fn closed_sites(&self, open: impl IntoIterator<Item = Site>) -> Vec<Site> {
        let mut open = Vec::from_iter(open);
        open.sort_unstable();
        let existing = self.existing().iter().copied();
        existing
            .filter(|site| open.binary_search(site).is_err())
            .collect()
    }

    /// How distance is measured. Costs are sorted by site, then by customer.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The distance from a site to a customer; infinite for a pair that the costs leave out.
    #[inline]
    pub fn distance(&self, site: Site, customer: Customer) -> f64 {
        let (from, to) = (self.sites().points(), self.customers.points());
        match (&self.geometry, from, to) {
            (Geometry::Plane, Some(from), Some(to)) if self.decimal => {
                decimal::straight_line(from[site.index()], to[customer.index()])
            }
            (Geometry::Plane, Some(from), Some(to)) => {
                straight_line(from[site.index()], to[customer.index()])
            }
            (Geometry::Sphere(radius), Some(from), Some(to)) => {
                radius * angle(from[site.index()], to[customer.index()])
            }
            (Geometry::Costs(costs), ..) => costs
                .binary_search_by_key(&(site, customer), |cost| (cost.0, cost.1))
                .map_or(f64::INFINITY, |found| costs[found].2),
            _ => f64::INFINITY,
        }
    }

    /// The distance between two sites. Where costs lead only to customers, it is the shortest way
    /// through one.
    pub(crate) fn site_distance(&self, a: Site, b: Site) -> f64 {
        match (&self.geometry, self.sites().points()) {
            _ if a == b => 0.0,
            _ if self.candidates.is_none() => self.distance(a, Customer::new(b.index())),
            (Geometry::Plane, Some(points)) => straight_line(points[a.index()], points[b.index()]),
            (Geometry::Sphere(radius), Some(points)) => {
                radius * angle(points[a.index()], points[b.index()])
            }
            _ => self
                .costs_from(a)
                .iter()
                .map(|cost| cost.2 + self.distance(b, cost.1))
                .fold(f64::INFINITY, f64::min),
        }
    }

    /// The listed costs of one site; empty unless the geometry is a list of costs.
    pub(crate) fn costs_from(&self, site: Site) -> &[Cost] {
        let Geometry::Costs(costs) = &self.geometry else {
            return &[];
        };
        &costs[costs.partition_point(|cost| cost.0 < site)
            ..costs.partition_point(|cost| cost.0 <= site)]
    }

    /// This territory with only the `kept` customers, which are in ascending order.
    pub(crate) fn with_only(&self, kept: &[Customer]) -> Self {
        let (ids, points) = (&self.customers.ids, self.customers.points());
        let geometry = match &self.geometry {
            Geometry::Costs(costs) => {
                let renumbered = |&(site, customer, cost): &Cost| {
                    let place = kept.binary_search(&customer).ok()?;
                    Some((site, Customer::new(place), cost))
                };
                Geometry::Costs(costs.iter().filter_map(renumbered).collect())
            }
            measured => measured.clone(),
        };
        Self {
            customers: Places {
                ids: kept.iter().map(|at| ids[at.index()].clone()).collect(),
                points: points.map(|points| kept.iter().map(|at| points[at.index()]).collect()),
            },
            demands: self.demands.of_only(kept),
            candidates: Some(self.sites().clone()),
            existing: self.existing.clone(),
            geometry,
            decimal: self.decimal,
        }
    }

    /// An upper bound on the finite distances between a site and a customer.
    pub(crate) fn extent(&self) -> f64 {
        let (sites, customers) = (self.sites().points(), self.customers.points());
        let points = || sites.into_iter().chain(customers).flatten();
        let first = points().next().copied().unwrap_or_default();
        let furthest = |distance: fn([f64; 2], [f64; 2]) -> f64| {
            let distances = points().map(|&point| distance(first, point));
            2.0 * distances.fold(0.0, f64::max) * (1.0 + TOLERANCE)
        };
        match &self.geometry {
            Geometry::Plane => furthest(straight_line),
            Geometry::Sphere(radius) => radius * furthest(angle),
            Geometry::Costs(costs) => costs.iter().map(|cost| cost.2).fold(0.0, f64::max),
        }
    }

    /// The coordinates of the sites and of the customers, if they lie on a plane.
    #[inline]
    pub(crate) fn plane_points(&self) -> Option<[&[[f64; 2]]; 2]> {
        if self.geometry != Geometry::Plane {
            return None;
        }
        Some([self.sites().points()?, self.customers.points()?])
    }

    pub(crate) fn sites_are_customers(&self) -> bool {
        self.candidates.is_none()
    }

    pub(crate) fn site_count(&self) -> usize {
        self.sites().len()
    }

    pub(crate) fn customer_count(&self) -> usize {
        self.customers.len()
    }
}

fn check_points(places: &Places, geometry: &Geometry) -> Result<(), Error> {
    let Some(points) = places.points() else {
        return Err(Error::Input(
            "points need coordinates unless their costs are listed".into(),
        ));
    };
    if let Geometry::Sphere(radius) = geometry {
        require!(
            *radius > 0.0 && radius.is_finite(),
            "the radius of the sphere must be above 0, not {radius}"
        );
        for (id, [longitude, latitude]) in places.ids.iter().zip(points) {
            require!(
                latitude.abs() <= 90.0 && longitude.abs() <= 360.0,
                "`{id}` has latitude {latitude} and longitude {longitude}, which is not on the \
                 globe"
            );
        }
    }
    Ok(())
}

fn sort_costs(costs: &mut [Cost], sites: &Places, customers: &Places) -> Result<(), Error> {
    let pair = |cost: &Cost| (cost.0.index() as u64) << 32 | cost.1.index() as u64;
    let is_sound = |&(site, customer, cost): &Cost| {
        site.index() < sites.len()
            && customer.index() < customers.len()
            && (0.0..f64::INFINITY).contains(&cost)
    };
    // Most come in order, and then one pass over them is enough.
    let first_fault = |costs: &[Cost]| {
        let mut least = 0;
        costs.iter().copied().find(|cost| {
            let is_faulty = !is_sound(cost) || pair(cost) < least;
            least = pair(cost).wrapping_add(1);
            is_faulty
        })
    };
    if first_fault(costs).is_none() {
        return Ok(());
    }
    costs.sort_by_key(pair);
    let Some((site, customer, cost)) = first_fault(costs) else {
        return Ok(());
    };
    require!(
        site.index() < sites.len() && customer.index() < customers.len(),
        "a cost names an unknown point"
    );
    let (from, to) = (&sites.ids[site.index()], &customers.ids[customer.index()]);
    require!(
        cost >= 0.0 && cost.is_finite(),
        "the cost from `{from}` to `{to}` is {cost}; it must be 0 or more"
    );
    Err(Error::Input(format!(
        "the cost from `{from}` to `{to}` is given twice"
    )))
}

#[inline]
pub(crate) fn straight_line(a: [f64; 2], b: [f64; 2]) -> f64 {
    let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
    (dx * dx + dy * dy).sqrt()
}

/// The central angle by the haversine formula, on `libm` so that every machine agrees.
fn angle(a: [f64; 2], b: [f64; 2]) -> f64 {
    let half_sine = |degrees: f64| libm::sin(degrees.abs().to_radians() / 2.0);
    let (across, up) = (half_sine(a[0] - b[0]), half_sine(a[1] - b[1]));
    let shrink = libm::cos(a[1].to_radians()) * libm::cos(b[1].to_radians());
    2.0 * libm::asin((up * up + shrink * across * across).sqrt().min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_of_the_equator_crosses_the_date_line() {
        let places = Places::numbered(vec![[179.5, 0.0], [-179.5, 0.0]]).unwrap();
        let territory =
            Territory::new(places, Demands::new(&[1.0, 1.0]).unwrap(), Geometry::EARTH).unwrap();
        assert!((territory.distance(Site::new(0), Customer::new(1)) - 111_195.08).abs() < 0.01);
    }

    #[test]
    fn a_repeat_is_refused_in_any_order() {
        let places = |ids: &[&str]| Places::new(ids.iter().map(|&id| id.into()).collect(), None);
        assert!(places(&["9", "10", "10"]).is_err() && places(&["9", "10", "9"]).is_err());
        let with_costs = |pairs: &[(usize, usize)]| {
            let cost = |&(site, at)| (Site::new(site), Customer::new(at), 1.0);
            let costs = Geometry::Costs(pairs.iter().map(cost).collect());
            Territory::new(places(&["b", "a"])?, Demands::new(&[1.0, 1.0])?, costs)
        };
        assert_eq!(
            with_costs(&[(1, 0), (0, 1)]).unwrap(),
            with_costs(&[(0, 1), (1, 0)]).unwrap()
        );
        for twice in [&[(0, 0), (0, 0)][..], &[(1, 0), (0, 1), (1, 0)]] {
            assert!(with_costs(twice).unwrap_err().to_string().contains("twice"));
        }
    }

    #[test]
    fn a_missing_cost_is_out_of_reach() {
        let places = Places::new(vec!["a".into(), "b".into()], None).unwrap();
        let costs = Geometry::Costs(vec![(Site::new(0), Customer::new(1), 4.0)]);
        let territory = Territory::new(places, Demands::new(&[1.0, 1.0]).unwrap(), costs).unwrap();
        assert_eq!(territory.distance(Site::new(0), Customer::new(1)), 4.0);
        assert_eq!(
            territory.distance(Site::new(1), Customer::new(0)),
            f64::INFINITY
        );
    }
}
