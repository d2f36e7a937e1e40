//! Finds the pairs that cost less than their customers' caps, one site at a time.
//!
//! A *row* is a customer that counts, and the rows are in an order that keeps neighbours together.
//! A *cost* is the row's travel in the steps of a [`TravelScale`]: a whole number, held as a float.

use std::cell::Cell;
use std::sync::Arc;

use super::point_index::{PointIndex, Reaches};
use crate::model::{
    Covering, Customer, Geometry, Places, Site, TOLERANCE, Territory, TravelScale, hilbert_order,
};

/// A distance from the index differs from the territory's by less than this share of the sphere's
/// radius, or of the largest coordinate.
const ROUNDING: f64 = 1e-14;
/// Up to this half chord, about 1,270 km on the Earth, a short series gives the arc.
const SERIES_LIMIT: f64 = 0.1;
/// The sites from which the length of a column is estimated.
const SAMPLED_SITES: usize = 32;
const NO_ROW: u32 = u32::MAX;

/// The columns of some sites, in one allocation.
#[derive(Default)]
pub(crate) struct Columns {
    ends: Vec<usize>,
    rows: Vec<u32>,
    costs: Vec<f64>,
}

impl Columns {
    /// The rows of a column, and their costs.
    #[inline]
    pub(crate) fn get(&self, column: usize) -> (&[u32], &[f64]) {
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        let pairs = start..self.ends[column];
        (&self.rows[pairs.clone()], &self.costs[pairs])
    }

    #[inline]
    pub(crate) fn pairs(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let (rows, costs) = self.get(column);
        rows.iter().zip(costs).map(|it| (*it.0 as usize, *it.1))
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn pair_count(&self) -> usize {
        self.rows.len()
    }
}

pub(crate) struct PairFinder {
    territory: Arc<Territory>,
    scale: TravelScale,
    /// A pair further apart than this counts as having no route.
    cutoff: f64,
    /// Where each site has a radius of its own, the problem that gives those.
    site_radii: Option<Covering>,
    /// The customer of each row, and the row of each customer.
    pub(crate) customers: Vec<Customer>,
    rows: Vec<u32>,
    /// The cost of each row for a unit of distance.
    pub(crate) rates: Vec<f64>,
    /// The cost of each row at its nearest existing site, or infinity.
    pub(crate) ceilings: Vec<f64>,
    /// The rows and the sites in space, unless the costs are listed.
    space: Option<(PointIndex, Vec<[f64; 3]>)>,
    /// How far a distance from the index may be from the territory's.
    error: f64,
    /// The work of all methods that use this finder.
    work: Cell<u64>,
}

/// A cap on the cost of each row, prepared for finding columns.
pub(crate) struct Caps<'a> {
    costs: &'a [f64],
    reaches: Reaches,
}

impl PairFinder {
    /// A finder for the customers that have demand and that `counts` accepts, on the pairs within
    /// `radius`.
    pub(crate) fn new(
        territory: Arc<Territory>,
        scale: TravelScale,
        radius: f64,
        counts: &dyn Fn(usize) -> bool,
    ) -> Self {
        let (demands, count) = (territory.demands(), territory.customer_count());
        let mut order = local_order(territory.customers());
        order.retain(|&customer| demands.units()[customer] > 0 && counts(customer));
        let mut rows = vec![NO_ROW; count];
        for (row, &customer) in order.iter().enumerate() {
            rows[customer] = row as u32;
        }
        let space = territory.points_in_space().map(|[sites, customers]| {
            let points = order.iter().map(|&customer| customers[customer]);
            (PointIndex::new(points.collect()), sites)
        });
        let error = match (territory.geometry(), &space) {
            (Geometry::Sphere(globe), _) => ROUNDING * globe,
            (_, Some((index, sites))) => {
                let coordinates = index.points.iter().chain(sites).flatten();
                ROUNDING * coordinates.fold(0.0, |largest: f64, it| largest.max(it.abs()))
            }
            (_, None) => 0.0,
        };
        let mut finder = Self {
            scale,
            cutoff: radius + TOLERANCE,
            site_radii: None,
            customers: order.iter().copied().map(Customer::new).collect(),
            rows,
            rates: order
                .iter()
                .map(|&it| scale.rate(demands.get(it)))
                .collect(),
            ceilings: Vec::new(),
            space,
            error,
            work: Cell::new(0),
            territory,
        };
        finder.ceilings = finder.nearest(finder.territory.existing()).1;
        finder
    }

    /// Like [`new`](Self::new), on the pairs that are in range in a covering problem.
    pub(crate) fn in_range(
        covering: &Covering,
        scale: TravelScale,
        counts: &dyn Fn(usize) -> bool,
    ) -> Self {
        let mut finder = Self::new(covering.territory.clone(), scale, covering.radius, counts);
        if covering.has_site_radii() {
            finder.site_radii = Some(covering.clone());
            finder.ceilings = finder.nearest(covering.territory.existing()).1;
        }
        finder
    }

    #[inline]
    fn cutoff_of(&self, site: Site) -> f64 {
        let own = self.site_radii.as_ref();
        own.map_or(self.cutoff, |it| it.radius_of(site) + TOLERANCE)
    }

    pub(crate) fn territory(&self) -> &Territory {
        &self.territory
    }

    /// The sites that do not exist yet, in an order that keeps neighbours together.
    pub(crate) fn candidates(&self) -> Vec<Site> {
        let all = local_order(self.territory.sites())
            .into_iter()
            .map(Site::new);
        all.filter(|&it| !self.territory.is_existing(it)).collect()
    }

    /// The work so far, which only serves to measure a stretch of it.
    pub(crate) fn work(&self) -> u64 {
        self.work.get()
    }

    #[inline]
    pub(crate) fn count_work(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// For each row, the nearest of `sites`, and the cost there. A row with no route to any has an
    /// infinite cost.
    pub(crate) fn nearest(&self, sites: &[Site]) -> (Vec<Option<Site>>, Vec<f64>) {
        let count = self.customers.len();
        let (mut served_by, mut costs) = (vec![None; count], vec![f64::INFINITY; count]);
        if sites.is_empty() {
            return (served_by, costs);
        }
        let nearest = match &self.site_radii {
            Some(covering) => covering.best_in_range(sites),
            None => self.territory.nearest_sites(sites),
        };
        for (row, customer) in self.customers.iter().enumerate() {
            if let Some((site, distance)) = nearest[customer.index()]
                && distance <= self.cutoff
            {
                served_by[row] = Some(site);
                costs[row] = self.scale.steps(self.rates[row], distance) as f64;
            }
        }
        self.count_work(match self.territory.geometry() {
            Geometry::Costs(all) => 2 * all.len() / self.territory.site_count() * sites.len(),
            _ => 300 * nearest.len() + 500 * sites.len(),
        });
        (served_by, costs)
    }

    pub(crate) fn caps<'a>(&self, costs: &'a [f64]) -> Caps<'a> {
        let Some((index, _)) = &self.space else {
            let reaches = Vec::new();
            return Caps { costs, reaches };
        };
        let unit = match self.territory.geometry() {
            Geometry::Sphere(globe) => *globe,
            _ => 1.0,
        };
        let rounding = f64::from(self.scale.rounds_down);
        let squared_reach = |(&cap, &rate): (&f64, &f64)| {
            let distance = ((cap + 1.0) / rate + rounding).min(self.cutoff) + self.error;
            (distance / unit) * (distance / unit) * (1.0 + TOLERANCE)
        };
        self.count_work(4 * costs.len());
        let reaches = index.reaches(costs.iter().zip(&self.rates).map(squared_reach).collect());
        Caps { costs, reaches }
    }

    pub(crate) fn columns(&self, sites: &[Site], caps: &Caps) -> Columns {
        let (mut columns, mut found) = (Columns::default(), Vec::new());
        for &site in sites {
            self.find(site, caps, &mut found);
            columns.rows.extend(found.iter().map(|pair| pair.0));
            columns.costs.extend(found.iter().map(|pair| pair.1));
            columns.ends.push(columns.rows.len());
        }
        self.count_work(2 * columns.pair_count());
        columns
    }

    /// About how many of `sites` have columns that hold `pairs` pairs together.
    pub(crate) fn sites_within(&self, pairs: usize, sites: &[Site], caps: &Caps) -> usize {
        if sites.len() * self.customers.len() <= pairs {
            return sites.len();
        }
        let stride = sites.len().div_ceil(SAMPLED_SITES);
        let sample: Vec<Site> = sites.iter().copied().step_by(stride).collect();
        let length = self.columns(&sample, caps).pair_count() / sample.len();
        (pairs / (length + 1)).clamp(1, sites.len())
    }

    /// Replaces `found` by the rows and the costs of one column.
    pub(crate) fn find(&self, site: Site, caps: &Caps, found: &mut Vec<(u32, f64)>) {
        found.clear();
        let (mut kept, cutoff) = (0, self.cutoff_of(site));
        if let Some((index, sites)) = &self.space {
            let looked_at = index.find(sites[site.index()], &caps.reaches, found);
            let globe = match self.territory.geometry() {
                Geometry::Sphere(globe) => Some(*globe),
                _ => None,
            };
            self.count_work(2 * looked_at + found.len() * globe.map_or(4, |_| 8));
            for at in 0..found.len() {
                let (row, line) = (found[at].0, found[at].1.sqrt());
                let distance = globe.map_or(line, |globe| globe * arc(line));
                let cost = self.cost_near(site, row as usize, distance, cutoff);
                found[kept] = (row, cost);
                kept += usize::from(cost < caps.costs[row as usize]);
            }
        } else {
            let listed = self.territory.costs_from(site);
            self.count_work(100 + 2 * listed.len());
            found.resize(listed.len(), (0, 0.0));
            for &(_, customer, distance) in listed {
                let row = self.rows[customer.index()];
                if row != NO_ROW && distance <= cutoff {
                    let cost = self.scale.steps(self.rates[row as usize], distance) as f64;
                    found[kept] = (row, cost);
                    kept += usize::from(cost < caps.costs[row as usize]);
                }
            }
        }
        found.truncate(kept);
    }

    /// The cost of a pair whose distance is about `estimate`. The territory measures the pair only
    /// where the estimate's error could change the cost.
    #[inline]
    fn cost_near(&self, site: Site, row: usize, estimate: f64, cutoff: f64) -> f64 {
        let (rate, far) = (self.rates[row], estimate + self.error);
        let steps = self.scale.steps(rate, far);
        if far <= cutoff && steps == self.scale.steps(rate, estimate - self.error) {
            return steps as f64;
        }
        match self.territory.distance(site, self.customers[row]) {
            distance if distance <= cutoff => self.scale.steps(rate, distance) as f64,
            _ => f64::INFINITY,
        }
    }
}

fn local_order(places: &Places) -> Vec<usize> {
    places
        .points()
        .map_or_else(|| (0..places.len()).collect(), hilbert_order)
}

/// The angle under a chord of the unit sphere. A long chord gives NaN, which is no estimate.
#[inline]
fn arc(chord: f64) -> f64 {
    let (half, square) = (chord / 2.0, chord * chord / 4.0);
    if half > SERIES_LIMIT {
        return f64::NAN;
    }
    // The series of the arcsine, up to the thirteenth power.
    let mut sum = 231.0 / 13312.0;
    for factor in [
        63.0 / 2816.0,
        35.0 / 1152.0,
        5.0 / 112.0,
        3.0 / 40.0,
        1.0 / 6.0,
        1.0,
    ] {
        sum = sum * square + factor;
    }
    chord * sum
}
