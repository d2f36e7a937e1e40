//! A first solution by the seeding of k-means++ (Arthur and Vassilvitskii 2007): rows are drawn in
//! proportion to their costs, and each opens its nearest site. The draws come in growing batches,
//! so that the costs are measured only a few times.

use super::incumbent::ScoredSites;
use super::pairs::PairFinder;
use crate::util::{Rng, sort_by_float};

/// The factor by which a batch multiplies the number of open sites.
const GROWTH: usize = 3;

/// Opens `wanted` sites beside the existing ones. Where some pairs have no route, the result may
/// leave rows unserved.
pub(super) fn seeded(finder: &PairFinder, wanted: usize, rng: &mut Rng) -> ScoredSites {
    let candidates = finder.candidates();
    let homes = finder.nearest(&candidates).0;
    let mut is_open = vec![false; finder.territory().site_count()];
    let mut solution = ScoredSites::new(finder, Vec::new());
    while solution.sites.len() < wanted {
        // Sorting by an exponential draw over the weight samples without replacement. Rows with no
        // open site come first.
        let mut order = Vec::with_capacity(homes.len());
        for (row, home) in homes.iter().enumerate() {
            let (draw, cost) = (-libm::log(1.0 - rng.unit()), solution.costs[row]);
            let key = if cost.is_finite() {
                draw / cost.max(f64::MIN_POSITIVE.sqrt())
            } else {
                -finder.rates[row] / draw
            };
            order.extend(home.map(|site| (key, site)));
        }
        sort_by_float(&mut order, |it| it.0);
        let mut sites = solution.sites;
        let count = (GROWTH * sites.len()).clamp(1, wanted);
        for site in order
            .iter()
            .map(|it| it.1)
            .chain(candidates.iter().copied())
        {
            if sites.len() < count && !is_open[site.index()] {
                is_open[site.index()] = true;
                sites.push(site);
            }
        }
        solution = ScoredSites::new(finder, sites);
    }
    solution
}
