//! The variables that measure a least radius, after Elloumi, Labbé and Pochet (2004). A variable
//! `r` for each distinct distance says that the radius reaches that distance.
//!
//! Their rows grow with the square of a customer's sites. Here a chain of variables `u` says the
//! same with one row for each distance: that the customer is served, and by no site that is nearer.
//! Under a capacity, each `x` implies the `r` of its distance, and there are no chains.

use std::sync::Arc;

use crate::linear::{LinearModel, Relation};
use crate::model::{
    CoveringModel, CoveringObjective, Customer, DistanceScale, Site, Territory, Units,
};
use crate::util::sort_distinct;

pub(super) struct RadiusLevels {
    territory: Arc<Territory>,
    scale: DistanceScale,
    /// The distances of the pairs, each once and in ascending order.
    levels: Vec<Units>,
    /// For each customer, its sites with their distances, the nearest first. Empty under a
    /// capacity.
    chains: Vec<Vec<(Units, u32)>>,
}

impl RadiusLevels {
    /// None unless the objective of `model` is the radius.
    pub(super) fn new(model: &CoveringModel, pairs: &[(Site, Customer)]) -> Option<Self> {
        let CoveringObjective::LeastRadius(scale) = model.objective else {
            return None;
        };
        let (territory, mut levels, mut chains) =
            (model.covering.territory.clone(), Vec::new(), Vec::new());
        if model.covering.capacity.is_none() {
            chains.resize(territory.customer_count(), Vec::new());
        }
        for &(site, customer) in pairs {
            let length = scale.units(territory.distance(site, customer));
            levels.push(length);
            if let Some(chain) = chains.get_mut(customer.index()) {
                chain.push((length, site.index() as u32));
            }
        }
        sort_distinct(&mut levels);
        for chain in &mut chains {
            chain.sort_unstable();
        }
        Some(Self {
            territory,
            scale,
            levels,
            chains,
        })
    }

    fn length(&self, site: Site, customer: Customer) -> Units {
        self.scale.units(self.territory.distance(site, customer))
    }

    fn level(&self, length: Units) -> usize {
        self.levels.partition_point(|&level| level < length)
    }

    /// Adds the variables `r`, which carry the objective, and then the variables `u`.
    pub(super) fn add_to(&self, model: &mut LinearModel, pairs: &[(Site, Customer)]) {
        let (sites, first_r, mut below) = (self.territory.site_count(), model.variables.len(), 0);
        let implies = |model: &mut LinearModel, name: String, cause: usize, level: usize| {
            let terms = vec![(cause, 1), (first_r + level, -1)];
            model.add_row(name, terms, Relation::AtMost, 0);
        };
        for (level, &length) in self.levels.iter().enumerate() {
            let r = model.add_variable(format!("r{}", level + 1), length - below);
            if level > 0 {
                implies(model, format!("order{}", level + 1), r, level - 1);
            }
            below = length;
        }
        if self.chains.is_empty() {
            for (at, &(site, customer)) in pairs.iter().enumerate() {
                let name = format!("reach{}_{}", customer.index() + 1, site.index() + 1);
                implies(
                    model,
                    name,
                    sites + at,
                    self.level(self.length(site, customer)),
                );
            }
        }
        for (customer, chain) in self.chains.iter().enumerate() {
            let mut terms = vec![(sites + customer, 1)];
            for (link, equally_far) in chain.chunk_by(|a, b| a.0 == b.0).enumerate() {
                let name = format!("{}_{}", customer + 1, link + 1);
                let u = model.add_variable(format!("u{name}"), 0);
                terms.push((u, -1));
                model.add_row(format!("chain{name}"), terms, Relation::AtMost, 0);
                implies(
                    model,
                    format!("reach{name}"),
                    u,
                    self.level(equally_far[0].0),
                );
                terms = equally_far.iter().map(|it| (it.1 as usize, -1)).collect();
                terms.push((u, 1));
            }
        }
    }

    /// Appends the values of `r` and `u` under an assignment.
    pub(super) fn encode(&self, assignment: &[Option<Site>], values: &mut Vec<f64>) {
        let length = |at: usize| Some(self.length(assignment[at]?, Customer::new(at)));
        let radius = (0..assignment.len()).filter_map(length).max();
        values.extend(self.levels.iter().map(|&it| f64::from(Some(it) <= radius)));
        for (customer, chain) in self.chains.iter().enumerate() {
            let links = chain.chunk_by(|a, b| a.0 == b.0);
            values.extend(links.map(|link| f64::from(Some(link[0].0) <= length(customer))));
        }
    }

    /// The least distance of a pair that is at least `bound`, or `bound` if there is none.
    pub(super) fn round_up(&self, bound: Units) -> Units {
        self.levels.get(self.level(bound)).copied().unwrap_or(bound)
    }
}
