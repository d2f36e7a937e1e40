//! How the sites lie on the map: how many customers each has in range, and which are near each
//! other.

use super::{Customer, Site, Territory};
use crate::util::{Rng, sort_by_float};

/// The pairs of a site and a customer that are drawn for an estimate.
const SAMPLE: u64 = 4096;
/// A strip holds this many rows of sites, if they are spread evenly over a square.
const ROWS_IN_A_STRIP: usize = 8;

/// Roughly how many customers a site has in range, from a fixed sample. It sets how much a search
/// can afford.
pub(crate) fn typical_range(territory: &Territory, radius: f64) -> u64 {
    let (rng, customers) = (&mut Rng::new(0), territory.customer_count());
    let in_range = (0..SAMPLE).filter(|_| {
        let site = Site::new(rng.below(territory.site_count()));
        territory.distance(site, Customer::new(rng.below(customers))) <= radius
    });
    // One more hit than was seen keeps a sparse sample from promising too much.
    (in_range.count() as u64 + 1) * customers as u64 / SAMPLE
}

/// The sites strip by strip across the map. Data that is laid out in this order keeps neighbours
/// close in memory, which makes a search on a large map several times faster.
pub(crate) fn spatial_order(territory: &Territory) -> Vec<Site> {
    let mut order: Vec<Site> = (0..territory.site_count()).map(Site::new).collect();
    if let Some(points) = territory.sites().points() {
        let along = |axis: usize| move |site: &Site| points[site.index()][axis];
        sort_by_float(&mut order, along(1));
        for strip in order.chunks_mut(ROWS_IN_A_STRIP * points.len().isqrt()) {
            sort_by_float(strip, along(0));
        }
    }
    order
}
