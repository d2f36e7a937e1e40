//! The papers' double loop over customers and open sites: the plain twin of the mask evaluator.

use super::{Rule, customer_order};
use crate::model::{Covering, Customer, Site, TOLERANCE, Units};
use crate::util::Rng;

/// The plain evaluator looks distances up in a full matrix, as the papers do, so that a comparison
/// of speed is fair to it.
pub(crate) struct PlainEvaluator {
    problem: Covering,
    order: Vec<Customer>,
    distances: Vec<Vec<f64>>,
}

impl PlainEvaluator {
    pub(crate) fn new(problem: &Covering) -> Self {
        let (territory, order) = (problem.territory(), customer_order(problem));
        let row = |site| {
            let distance = |&customer: &Customer| territory.distance(Site::new(site), customer);
            order.iter().map(distance).collect()
        };
        Self {
            problem: problem.clone(),
            distances: (0..territory.site_count()).map(row).collect(),
            order,
        }
    }

    /// Returns the demand served, and writes each customer's site to `assignment`.
    pub(crate) fn allocate(
        &self,
        sites: &[Site],
        rule: Rule,
        rng: &mut Rng,
        assignment: &mut [Option<Site>],
    ) -> Units {
        let demands = self.problem.territory.demands().units();
        let capacity = self.problem.capacity.unwrap_or(Units::MAX);
        let skips_own_point = rule == Rule::MaxWeighted && self.problem.capacity.is_some();
        let mut loads = vec![0; sites.len()];
        let mut able: Vec<(usize, f64)> = Vec::with_capacity(sites.len());
        for (turn, customer) in self.order.iter().enumerate() {
            let demand = demands[customer.index()];
            able.clear();
            for (slot, site) in sites.iter().enumerate() {
                let distance = self.distances[site.index()][turn];
                if distance <= self.problem.radius_of(*site) + TOLERANCE
                    && loads[slot] + demand <= capacity
                    && !(skips_own_point && distance == 0.0)
                {
                    able.push((slot, distance));
                }
            }
            let choice = match rule {
                _ if able.len() < 2 => able.first(),
                Rule::Nearest | Rule::MaxWeighted => able.iter().min_by(|a, b| a.1.total_cmp(&b.1)),
                Rule::LeastCongested => able.iter().min_by_key(|option| loads[option.0]),
                Rule::Random => able.get(rng.below(able.len())),
            };
            assignment[customer.index()] = choice.map(|&(slot, _)| {
                loads[slot] += demand;
                sites[slot]
            });
        }
        loads.iter().sum()
    }
}
