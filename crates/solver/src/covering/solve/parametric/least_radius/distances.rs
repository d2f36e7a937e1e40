//! The assignment distances of a solution: how far each customer is from its site.

use crate::model::{CoveringModel, Customer, DistanceScale, RangeFinder, Site, Territory, Units};
use crate::util::sort_by_integer;

/// A radius that grows becomes at least one part in this many of the longest distance.
const LEAST_GROWTH: Units = 4096;

/// The distance from a customer to a site, in whole units.
#[derive(Clone, Copy)]
pub(super) struct AssignedDistance {
    pub(super) length: Units,
    pub(super) site: Site,
    pub(super) customer: Customer,
}

/// Measures the distances of a model on a scale.
pub(crate) struct Distances {
    pub(super) model: CoveringModel,
    pub(super) scale: DistanceScale,
}

impl Distances {
    pub(super) fn territory(&self) -> &Territory {
        self.model.territory()
    }

    pub(super) fn distance_to(&self, site: Site, customer: Customer) -> AssignedDistance {
        AssignedDistance {
            length: self.scale.units(self.territory().distance(site, customer)),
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

    /// The length at which the customers of `distances`, taken from the shortest on, reach the
    /// `need`.
    pub(super) fn enough(&self, distances: &[AssignedDistance], mut need: Units) -> Option<Units> {
        let last = distances.iter().find(|it| {
            need -= self.demand(it.customer);
            need <= 0
        });
        last.map(|it| it.length)
    }

    /// The least radius within which the model's need is served, given `distances` from the
    /// shortest on.
    pub(super) fn radius_of(&self, distances: &[AssignedDistance]) -> Option<Units> {
        self.enough(distances, self.model.need)
    }

    /// Finds the pairs of a `territory` within a radius on this scale.
    pub(super) fn finder<'a>(&self, territory: &'a Territory, radius: Units) -> RangeFinder<'a> {
        RangeFinder::up_to(territory, self.scale.cutoff(radius))
    }

    /// Each customer's distance to the nearest of `sites`, the shortest first, and at least until
    /// the need is served. This is quick if most of the distances are within `radius`.
    pub(super) fn to_nearest(&self, sites: &[Site], radius: Units) -> Vec<AssignedDistance> {
        let (territory, mut found) = (self.territory(), Vec::new());
        let finder = self.finder(territory, radius);
        let mut nearest: Vec<Option<AssignedDistance>> = vec![None; territory.customer_count()];
        for &site in sites {
            finder.find_unordered(site, &mut found);
            for customer in found.drain(..) {
                let it = self.distance_to(site, customer);
                let known = &mut nearest[it.customer.index()];
                if known.is_none_or(|known| it.length < known.length) {
                    *known = Some(it);
                }
            }
        }
        let mut distances = shortest_first(self.customers().filter_map(|it| nearest[it.index()]));
        if self.radius_of(&distances).is_none() {
            let beyond = self.customers().filter(|it| nearest[it.index()].is_none());
            let shortest = |customer: Customer| {
                let distance = |&site: &Site| (territory.distance(site, customer), site);
                let distances = sites.iter().map(distance);
                let (distance, site) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
                distance
                    .is_finite()
                    .then(|| self.distance_to(site, customer))
            };
            distances.extend(shortest_first(beyond.filter_map(shortest)));
        }
        distances
    }

    /// A radius that is a third longer, up to the longest distance.
    pub(super) fn grown(&self, radius: Units) -> Units {
        let longest = self.scale.longest;
        (radius + radius / 3 + 1)
            .max(longest / LEAST_GROWTH + 1)
            .min(longest)
    }
}

pub(super) fn shortest_first(
    distances: impl Iterator<Item = AssignedDistance>,
) -> Vec<AssignedDistance> {
    let mut distances: Vec<AssignedDistance> = distances.collect();
    sort_by_integer(&mut distances, |it| it.length);
    distances
}
