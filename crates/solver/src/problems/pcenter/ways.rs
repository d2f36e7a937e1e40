//! How far the customers of a solution travel.

use super::Centers;
use crate::model::{Customer, RangeFinder, Ruler, Site, Territory, Units};

/// A radius that grows is at least this part of the map.
const LEAST_GROWTH: Units = 4096;

/// A customer's way to a site.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) length: Units,
    pub(super) site: Site,
    pub(super) customer: Customer,
}

pub(super) struct Ways {
    pub(super) problem: Centers,
    pub(super) ruler: Ruler,
}

impl Ways {
    pub(super) fn territory(&self) -> &Territory {
        self.problem.goal.territory()
    }

    pub(super) fn way(&self, site: Site, customer: Customer) -> Way {
        Way {
            length: self.ruler.units(self.territory().distance(site, customer)),
            site,
            customer,
        }
    }

    pub(super) fn demand(&self, customer: Customer) -> Units {
        self.territory().demands().units()[customer.index()]
    }

    /// The customers that have a demand.
    pub(super) fn customers(&self) -> impl Iterator<Item = Customer> {
        let all = (0..self.territory().customer_count()).map(Customer::new);
        all.filter(|&customer| self.demand(customer) > 0)
    }

    /// The length at which `ways`, the shortest first, have served the `need`.
    pub(super) fn enough(&self, ways: &[Way], mut need: Units) -> Option<Units> {
        let last = ways.iter().find(|way| {
            need -= self.demand(way.customer);
            need <= 0
        });
        last.map(|way| way.length)
    }

    /// Each customer's way to the nearest of `sites`, the shortest first, and at least as far as the
    /// need is served. Most of the ways should be within `radius`.
    pub(super) fn to_nearest(&self, sites: &[Site], radius: Units) -> Vec<Way> {
        let (territory, mut found) = (self.territory(), Vec::new());
        let finder = RangeFinder::up_to(territory, self.ruler.cutoff(radius));
        let mut nearest: Vec<Option<Way>> = vec![None; territory.customer_count()];
        for &site in sites {
            finder.find_unordered(site, &mut found);
            for way in found.drain(..).map(|customer| self.way(site, customer)) {
                let known = &mut nearest[way.customer.index()];
                if known.is_none_or(|known| way.length < known.length) {
                    *known = Some(way);
                }
            }
        }
        let mut ways = shortest_first(self.customers().filter_map(|it| nearest[it.index()]));
        if self.enough(&ways, self.problem.goal.need).is_none() {
            let beyond = self.customers().filter(|it| nearest[it.index()].is_none());
            let shortest = |customer: Customer| {
                let distances = sites
                    .iter()
                    .map(|&it| (territory.distance(it, customer), it));
                let (distance, site) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
                distance.is_finite().then(|| self.way(site, customer))
            };
            ways.extend(shortest_first(beyond.filter_map(shortest)));
        }
        ways
    }

    /// A radius that is a third longer, up to the longest.
    pub(super) fn grown(&self, radius: Units) -> Units {
        let longest = self.ruler.longest;
        (radius + radius / 3 + 1)
            .max(longest / LEAST_GROWTH + 1)
            .min(longest)
    }
}

pub(super) fn shortest_first(ways: impl Iterator<Item = Way>) -> Vec<Way> {
    let mut ways: Vec<Way> = ways.collect();
    ways.sort_by_key(|way| way.length);
    ways
}
