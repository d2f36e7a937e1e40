//! The assignment distances of a solution: how far each customer is from its site.

use crate::model::{CoveringModel, Customer, DistanceScale, RangeFinder, Site, Territory, Units};
use crate::util::sort_by_integer;

/// A radius that grows becomes at least one part in this many of the longest distance.
const LEAST_GROWTH: Units = 4096;

/// The distance from a customer to a site, in whole units.
#[derive(Clone, Copy)]
pub(super) struct AssignmentDistance {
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

    pub(super) fn distance_to(&self, site: Site, customer: Customer) -> AssignmentDistance {
        AssignmentDistance {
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
    pub(super) fn enough(
        &self,
        distances: &[AssignmentDistance],
        mut need: Units,
    ) -> Option<Units> {
        let last = distances.iter().find(|distance_to| {
            need -= self.demand(distance_to.customer);
            need <= 0
        });
        last.map(|distance_to| distance_to.length)
    }

    /// Each customer's distance to the nearest of `sites`, the shortest first, and at least until
    /// the need is served. This is quick if most of the distances are within `radius`.
    pub(super) fn to_nearest(&self, sites: &[Site], radius: Units) -> Vec<AssignmentDistance> {
        let (territory, mut found) = (self.territory(), Vec::new());
        let finder = RangeFinder::up_to(territory, self.scale.cutoff(radius));
        let mut nearest: Vec<Option<AssignmentDistance>> = vec![None; territory.customer_count()];
        for &site in sites {
            finder.find_unordered(site, &mut found);
            for distance_to in found
                .drain(..)
                .map(|customer| self.distance_to(site, customer))
            {
                let known = &mut nearest[distance_to.customer.index()];
                if known.is_none_or(|known| distance_to.length < known.length) {
                    *known = Some(distance_to);
                }
            }
        }
        let mut distances = shortest_first(self.customers().filter_map(|it| nearest[it.index()]));
        if self.enough(&distances, self.model.need).is_none() {
            let beyond = self.customers().filter(|it| nearest[it.index()].is_none());
            let shortest = |customer: Customer| {
                let distances = sites
                    .iter()
                    .map(|&it| (territory.distance(it, customer), it));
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
    distances: impl Iterator<Item = AssignmentDistance>,
) -> Vec<AssignmentDistance> {
    let mut distances: Vec<AssignmentDistance> = distances.collect();
    sort_by_integer(&mut distances, |it| it.length);
    distances
}
