//! An index of the open sites, by which a checker skips those that are too far from a customer.

use crate::model::{Geometry, Site, Territory};
use crate::util::sort_by_float;

/// The sweep looks as far as the radius times `SPAN_FACTOR`, plus `SPAN_MARGIN`. The excess is far
/// more than any rounding error.
const SPAN_FACTOR: f64 = 1.001;
const SPAN_MARGIN: f64 = 1e-6;

/// The sites from south to north. A site that is too far from a customer in that direction alone
/// needs no closer look.
pub(crate) struct SweepIndex<'a> {
    sites: Vec<(f64, Site)>,
    customers: &'a [[f64; 2]],
    /// A little more than the radius, in the unit of the coordinates.
    span: f64,
    /// The length of that unit.
    unit: f64,
}

impl<'a> SweepIndex<'a> {
    /// Returns `None` where distances are listed, and do not follow from coordinates.
    pub(crate) fn new(territory: &'a Territory, sites: &[Site], radius: f64) -> Option<Self> {
        let unit = match territory.geometry() {
            Geometry::Plane => 1.0,
            Geometry::Sphere(radius) => radius.to_radians(),
            Geometry::Costs(_) => return None,
        };
        let points = territory.sites().points()?;
        let with_north = |&site: &Site| (points[site.index()][1], site);
        let mut sites: Vec<_> = sites.iter().map(with_north).collect();
        sort_by_float(&mut sites, |site| site.0);
        let rounding =
            4.0 * f64::EPSILON * sites.iter().map(|site| site.0.abs()).fold(0.0, f64::max);
        let span = (radius * SPAN_FACTOR + SPAN_MARGIN) / unit + rounding;
        Some(Self {
            sites,
            customers: territory.customers().points()?,
            span,
            unit,
        })
    }

    /// The least `distance` of any site to a customer. The index must be for a radius of 0.
    pub(crate) fn least(&self, customer: usize, distance: impl Fn(Site) -> f64) -> f64 {
        let north = self.customers[customer][1];
        let (below, above) = (self.sites).split_at(self.sites.partition_point(|it| it.0 < north));
        let mut least = f64::INFINITY;
        let mut is_near = |&(own, site): &(f64, Site)| {
            let is_near = (own - north).abs() <= least * SPAN_FACTOR / self.unit + self.span;
            if is_near {
                least = least.min(distance(site));
            }
            is_near
        };
        above.iter().all(&mut is_near);
        below.iter().rev().all(&mut is_near);
        least
    }

    /// The sites that may be within the radius of a customer.
    pub(crate) fn near(&self, customer: usize) -> impl Iterator<Item = Site> {
        let north = self.customers[customer][1];
        let first = self.sites.partition_point(|it| north - it.0 > self.span);
        let is_near = move |site: &&(f64, Site)| site.0 - north <= self.span;
        let near = self.sites[first..].iter().take_while(is_near);
        near.map(|site| site.1)
    }
}
