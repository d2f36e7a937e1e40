//! The maximal covering location problem (Church and ReVelle 1974).

mod bound;
mod cover;
mod formulation;
mod greedy;
mod merge;
mod sets;
pub(crate) mod subgradient;
mod swap;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use bound::upper_bound;
pub(crate) use formulation::{chosen_sites, formulation, site_model};
pub(crate) use verify::{North, verify};

use crate::engine::rng::Rng;
use crate::linear::MILP;
use crate::{Algorithm, Customer, Site, Territory, pmclap};

/// The revision of the first of [`ALGORITHMS`], which gives `milp` its warm start.
pub(crate) const DEFAULT_REVISION: u32 = <swap::Swap as crate::engine::search::Search>::REVISION;

pub(crate) static ALGORITHMS: &[&Algorithm] = &[
    &SWAP,
    &GREEDY,
    &MILP,
    &pmclap::REFILL,
    &pmclap::ABC,
    &pmclap::ABC_REFINEMENT,
    &pmclap::ABC_REGIONAL,
    &pmclap::ALNS,
];

static SWAP: Algorithm =
    Algorithm::of::<swap::Swap>("swap", "Annealed swaps from a greedy start; each restart is merged into the best");
static GREEDY: Algorithm =
    Algorithm::of::<greedy::Greedy>("greedy", "Opens the site that covers the most new demand, in turn");

/// Roughly how many customers a site has in range, from a fixed sample. It sets how much a search can afford.
pub(crate) fn typical_range(territory: &Territory, radius: f64) -> u64 {
    const SAMPLE: u64 = 4096;
    let (rng, customers) = (&mut Rng::new(0), territory.customer_count());
    let in_range = (0..SAMPLE).filter(|_| {
        territory.distance(Site::new(rng.below(territory.site_count())), Customer::new(rng.below(customers))) <= radius
    });
    // One more hit than was seen keeps a sparse sample from promising too much.
    (in_range.count() as u64 + 1) * customers as u64 / SAMPLE
}

/// The sites strip by strip across the map. Data that is laid out in this order keeps neighbours close in memory,
/// which makes a search on a large map several times faster.
pub(crate) fn neighbourly_order(territory: &Territory) -> Vec<Site> {
    let mut order: Vec<Site> = (0..territory.site_count()).map(Site::new).collect();
    if let Some(points) = territory.sites().points() {
        let along = |axis: usize| move |a: &Site, b: &Site| points[a.index()][axis].total_cmp(&points[b.index()][axis]);
        order.sort_by(along(1));
        order.chunks_mut(8 * points.len().isqrt()).for_each(|strip| strip.sort_by(along(0)));
    }
    order
}
