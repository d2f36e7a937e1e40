//! Random choices of sites, which the colony and `alns` start from.

use crate::model::{Covering, Site};
use crate::util::Rng;

/// The existing sites, then distinct random ones up to `p`.
pub(crate) fn random_sites(problem: &Covering, rng: &mut Rng) -> Vec<Site> {
    let mut sites = problem.territory.existing().to_vec();
    let mut open = vec![false; problem.territory.site_count()];
    for site in &sites {
        open[site.index()] = true;
    }
    while sites.len() < problem.facilities {
        sites.push(open_random_site(&mut open, rng));
    }
    sites
}

/// Draws a closed site and marks it as open. At least one site must be closed.
pub(super) fn open_random_site(open: &mut [bool], rng: &mut Rng) -> Site {
    loop {
        let site = rng.below(open.len());
        if !std::mem::replace(&mut open[site], true) {
            return Site::new(site);
        }
    }
}
