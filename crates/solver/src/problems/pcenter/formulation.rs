//! The integer program of Elloumi, Labbé and Pochet (2004), with a variable `r` for each distance
//! that the radius may have to reach. Only the distances up to that of a greedy solution count.
//!
//! Their rows grow with the square of a customer's sites. Here a chain of variables `u` says the
//! same in a row for each distance: that the customer is served, and by no site that is nearer.

use super::Centers;
use crate::error::Error;
use crate::model::{Customer, RangeFinder, Sense, Site, Solution, Units};
use crate::toolbox::linear::{Formulation, LinearModel, Relation, Serving};

/// The variables are those of `serving`, then `r` for each of `levels`, and then the `u`.
struct Model {
    problem: Centers,
    serving: Serving,
    /// The distances of the pairs, each once and in ascending order.
    levels: Vec<Units>,
}

pub(super) fn formulation(problem: &Centers) -> Result<Box<dyn Formulation>, Error> {
    let (ruler, most) = (problem.ruler, problem.first_radius()?);
    let finder = RangeFinder::up_to(problem.goal.territory(), ruler.cutoff(most));
    let mut model = Model {
        problem: problem.clone(),
        serving: Serving::by(&problem.covering(0.0), &finder)?,
        levels: Vec::new(),
    };
    model.levels = model
        .serving
        .pairs
        .iter()
        .map(|&it| model.length(it))
        .collect();
    model.levels.sort_unstable();
    model.levels.dedup();
    Ok(Box::new(model))
}

impl Model {
    fn length(&self, (site, customer): (Site, Customer)) -> Units {
        let territory = self.problem.goal.territory();
        self.problem.ruler.units(territory.distance(site, customer))
    }

    fn level(&self, length: Units) -> usize {
        self.levels.partition_point(|&level| level < length)
    }

    /// For each customer, its sites with their distances, the nearest first. Under a capacity there
    /// are no chains.
    fn chains(&self) -> Vec<Vec<(Units, Site)>> {
        let (sites, is_plain) = (
            self.serving.sites_by_customer(),
            self.serving.problem.capacity.is_none(),
        );
        let chain = |at: usize| {
            let with_length = |&site: &Site| (self.length((site, Customer::new(at))), site);
            let mut chain: Vec<_> = sites.get(at).iter().map(with_length).collect();
            chain.sort_unstable();
            chain
        };
        (0..sites.len()).filter(|_| is_plain).map(chain).collect()
    }
}

impl Formulation for Model {
    fn model(&self) -> LinearModel {
        let (goal, sites) = (&self.problem.goal, self.problem.goal.territory.site_count());
        let mut model = LinearModel::counting(Sense::Min, self.problem.ruler.scale, 1);
        model.add_sites(&goal.territory, |_| 0);
        self.serving.limit_sites(&mut model);
        self.serving.serve_at_least(&mut model, goal.need);
        let (first_level, mut below) = (model.variables.len(), 0);
        let implies = |model: &mut LinearModel, name: String, cause: usize, level: usize| {
            let terms = vec![(cause, 1), (first_level + level, -1)];
            model.add_row(name, terms, Relation::AtMost, 0);
        };
        for (level, &length) in self.levels.iter().enumerate() {
            let reaches = model.add_variable(format!("r{}", level + 1), length - below);
            if level > 0 {
                implies(
                    &mut model,
                    format!("order{}", level + 1),
                    reaches,
                    level - 1,
                );
            }
            below = length;
        }
        if self.serving.problem.capacity.is_some() {
            for (at, &pair) in self.serving.pairs.iter().enumerate() {
                let name = format!("reach{}_{}", pair.1.index() + 1, pair.0.index() + 1);
                implies(&mut model, name, sites + at, self.level(self.length(pair)));
            }
        }
        for (customer, chain) in self.chains().iter().enumerate() {
            let mut terms = vec![(sites + customer, 1)];
            for (link, ring) in chain.chunk_by(|a, b| a.0 == b.0).enumerate() {
                let name = format!("{}_{}", customer + 1, link + 1);
                let is_beyond = model.add_variable(format!("u{name}"), 0);
                terms.push((is_beyond, -1));
                model.add_row(format!("chain{name}"), terms, Relation::AtMost, 0);
                implies(
                    &mut model,
                    format!("reach{name}"),
                    is_beyond,
                    self.level(ring[0].0),
                );
                terms = ring.iter().map(|it| (it.1.index(), -1)).collect();
                terms.push((is_beyond, 1));
            }
        }
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        let assignment = self
            .problem
            .covering_of(solution)
            .service(solution)
            .assignment;
        let way = |at: usize| Some(self.length((assignment[at]?, Customer::new(at))));
        let radius = (0..assignment.len()).filter_map(way).max();
        let mut values = self.serving.values(solution, &assignment);
        values.extend(self.levels.iter().map(|&it| f64::from(Some(it) <= radius)));
        for (customer, chain) in self.chains().iter().enumerate() {
            let rings = chain.chunk_by(|a, b| a.0 == b.0);
            values.extend(rings.map(|ring| f64::from(Some(ring[0].0) <= way(customer))));
        }
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        self.serving.decode(values)
    }

    fn rounded(&self, bound: Units) -> Units {
        self.levels.get(self.level(bound)).copied().unwrap_or(bound)
    }
}
