//! The nearest points of a site, which regional enhancement draws from (Algorithm 5).

use std::cmp::Ordering;

use crate::model::{Covering, Site};
use crate::util::Rng;

/// Regions are stored only if all of them together hold at most this many sites. Their total size
/// grows with the square of the number of sites.
const MAX_REMEMBERED: usize = 16_000_000;

pub(super) struct Regions {
    problem: Covering,
    size: usize,
    /// The region of each site in order of distance, ties by index. A region is empty until it is
    /// first needed.
    remembered: Vec<Vec<Site>>,
}

impl Regions {
    /// Each region has `size` sites, but at least one and at most all the other sites.
    pub(super) fn new(problem: &Covering, size: usize) -> Self {
        let sites = problem.territory.site_count();
        let size = size.max(1).min(sites - 1);
        let fits = sites.saturating_mul(size) <= MAX_REMEMBERED;
        Self {
            problem: problem.clone(),
            size,
            remembered: vec![Vec::new(); if fits { sites } else { 0 }],
        }
    }

    /// A random other site of the region around `site`; the site itself if it is the only one.
    pub(super) fn draw(&mut self, site: Site, rng: &mut Rng) -> Site {
        if self.size == 0 {
            return site;
        }
        let rank = rng.below(self.size);
        let known = self.remembered.get(site.index());
        if let Some(&found) = known.and_then(|region| region.get(rank)) {
            return found;
        }
        let territory = self.problem.territory();
        let mut others = Vec::with_capacity(territory.site_count());
        for other in (0..territory.site_count()).map(Site::new) {
            if other != site {
                others.push((territory.site_distance(site, other), other));
            }
        }
        let Some(region) = self.remembered.get_mut(site.index()) else {
            return others.select_nth_unstable_by(rank, by_distance).1.1;
        };
        others.select_nth_unstable_by(self.size - 1, by_distance);
        others[..self.size].sort_unstable_by(by_distance);
        region.extend(others[..self.size].iter().map(|other| other.1));
        region[rank]
    }
}

fn by_distance(a: &(f64, Site), b: &(f64, Site)) -> Ordering {
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::varied_territory;

    #[test]
    fn remembered_regions_equal_those_found_afresh() {
        for seed in 0..20 {
            let rng = &mut Rng::new(seed);
            let problem = Covering::new(varied_territory(rng, 60, 9).into(), 1, 1.0, None).unwrap();
            let mut remembering = Regions::new(&problem, 6);
            let mut forgetful = Regions {
                remembered: Vec::new(),
                ..Regions::new(&problem, 6)
            };
            for site in (0..90).map(|draw| Site::new(draw % 30)) {
                assert_eq!(
                    forgetful.draw(site, &mut rng.clone()),
                    remembering.draw(site, rng)
                );
            }
        }
    }
}
