//! A solution with the site and the cost of each row, and the recombination of two solutions.

use serde::{Deserialize, Serialize};

use super::pairs::PairFinder;
use crate::model::Site;
use crate::util::sort_by_float;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ScoredSites {
    /// The open sites without the existing ones, in ascending order.
    pub(super) sites: Vec<Site>,
    served_by: Vec<Option<Site>>,
    pub(super) costs: Vec<f64>,
    /// The sum of the costs. It is infinite if some row has no route to an open site.
    pub(super) value: f64,
}

/// Some sites by which two solutions differ, and whose rows go to no other such site.
#[derive(Default)]
struct Difference {
    sites: Vec<Site>,
    /// The sites that the other solution opens here, less those that it closes.
    surplus: i64,
    gain: f64,
}

impl ScoredSites {
    pub(super) fn new(finder: &PairFinder, mut sites: Vec<Site>) -> Self {
        sites.sort_unstable();
        let (served_by, costs) = finder.nearest(&[&sites, finder.territory().existing()].concat());
        Self {
            sites,
            served_by,
            value: costs.iter().sum(),
            costs,
        }
    }

    pub(super) fn is_open(&self, site: Site) -> bool {
        self.sites.binary_search(&site).is_ok()
    }

    /// The cost that a site serves on average, which sets the size of a typical move.
    pub(super) fn cost_per_site(&self, finder: &PairFinder) -> f64 {
        self.value / (self.sites.len() + finder.territory().existing().len()) as f64
    }

    /// The share of each row in [`cost_per_site`](Self::cost_per_site), by its demand among the
    /// rows of its site. A row's multiplier is of this order.
    pub(super) fn shares(&self, finder: &PairFinder) -> Vec<f64> {
        let mut loads = vec![0.0; finder.territory().site_count()];
        let site_of = |row: usize| self.served_by[row].map_or(0, Site::index);
        for (row, rate) in finder.rates.iter().enumerate() {
            loads[site_of(row)] += rate;
        }
        let cost = self.cost_per_site(finder);
        let share = |(row, rate): (usize, &f64)| cost * rate / loads[site_of(row)];
        finder.count_work(4 * finder.rates.len());
        finder.rates.iter().enumerate().map(share).collect()
    }

    /// Becomes the best of this feasible solution, `other`, and their partition crossover (Whitley,
    /// Hains and Howe 2009), which takes each independent difference from the better of the two.
    pub(super) fn absorb(&mut self, finder: &PairFinder, other: Self) {
        let mut differences = self.differences(finder, &other);
        sort_by_float(&mut differences, |it| -it.gain);
        let with_surplus =
            |surplus: i64| differences.iter().filter(move |it| it.surplus == surplus);
        let mut taken: Vec<&Difference> = with_surplus(0).filter(|it| it.gain > 0.0).collect();
        for (opening, closing) in with_surplus(1).zip(with_surplus(-1)) {
            if opening.gain + closing.gain > 0.0 {
                taken.extend([opening, closing]);
            }
        }
        let gain: f64 = taken.iter().map(|it| it.gain).sum();
        if other.value <= self.value - gain {
            *self = other;
        } else if gain > 0.0 {
            let mut changed: Vec<Site> = taken.iter().flat_map(|it| &it.sites).copied().collect();
            changed.sort_unstable();
            let mut sites = self.sites.clone();
            sites.retain(|site| changed.binary_search(site).is_err());
            sites.extend(changed.iter().filter(|&&site| !self.is_open(site)));
            *self = Self::new(finder, sites);
        }
    }

    fn differences(&self, finder: &PairFinder, other: &Self) -> Vec<Difference> {
        let mut changed = [&self.sites[..], &other.sites].concat();
        changed.retain(|&site| self.is_open(site) != other.is_open(site));
        let mut positions = vec![None; finder.territory().site_count()];
        for (position, site) in changed.iter().enumerate() {
            positions[site.index()] = Some(position);
        }
        let mut parents: Vec<usize> = (0..changed.len()).collect();
        let mut gains = vec![0.0; changed.len()];
        for row in 0..self.costs.len() {
            let position = |it: &Self| it.served_by[row].and_then(|site| positions[site.index()]);
            let (before, after) = (position(self), position(other));
            if let Some(position) = before.or(after) {
                gains[position] += self.costs[row] - other.costs[row];
            }
            if let (Some(before), Some(after)) = (before, after) {
                let joined = root(&mut parents, before);
                parents[joined] = root(&mut parents, after);
            }
        }
        let mut differences: Vec<Difference> =
            changed.iter().map(|_| Difference::default()).collect();
        for (position, &site) in changed.iter().enumerate() {
            let difference = &mut differences[root(&mut parents, position)];
            difference.sites.push(site);
            difference.surplus += if self.is_open(site) { -1 } else { 1 };
            difference.gain += gains[position];
        }
        differences.retain(|it| !it.sites.is_empty());
        differences
    }
}

/// The root of an item in a forest of disjoint sets, with path halving.
fn root(parents: &mut [usize], mut item: usize) -> usize {
    while parents[item] != item {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    item
}
