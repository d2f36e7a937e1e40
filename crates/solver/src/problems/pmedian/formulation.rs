//! The integer program that the problem's front page states, for `milp` and for LP and MPS files.

use super::Medians;
use crate::error::Error;
use crate::linear::{Formulation, LinearModel, Relation, check_size, chosen_sites, site_values};
use crate::model::{Customer, Geometry, Sense, Site, Solution, Units};

/// The variables are `y` for each site, and then `x` for each of `pairs`.
struct MedianFormulation {
    problem: Medians,
    /// Each customer that has demand with each site that it has a route to, and its travel there.
    pairs: Vec<(Site, Customer, Units)>,
}

pub(super) fn formulation(problem: &Medians) -> Result<Box<dyn Formulation>, Error> {
    let (territory, scale) = (&problem.territory, problem.scale);
    let (sites, customers) = (territory.site_count(), territory.customer_count());
    let mut pairs = Vec::new();
    let mut add = |site: Site, customer: Customer, distance: f64| {
        let demand = territory.demands().get(customer.index());
        if demand > 0.0 {
            let steps = scale.steps(scale.rate(demand), distance);
            pairs.push((site, customer, steps * scale.step));
        }
    };
    if let Geometry::Costs(costs) = territory.geometry() {
        check_size(costs.len())?;
        for &(site, customer, cost) in costs {
            add(site, customer, cost);
        }
    } else {
        check_size(sites.saturating_mul(customers))?;
        for site in (0..sites).map(Site::new) {
            for customer in (0..customers).map(Customer::new) {
                add(site, customer, territory.distance(site, customer));
            }
        }
    }
    let problem = problem.clone();
    Ok(Box::new(MedianFormulation { problem, pairs }))
}

impl Formulation for MedianFormulation {
    fn model(&self) -> LinearModel {
        let (territory, scale) = (&self.problem.territory, self.problem.scale);
        let mut model = LinearModel::counting(Sense::Min, scale.scale, scale.step);
        model.add_sites(territory, |_| 0);
        let all = (0..territory.site_count()).map(|site| (site, 1)).collect();
        let count = self.problem.facilities as Units;
        model.add_row("facilities".into(), all, Relation::Equal, count);
        model.keep_existing_sites(territory);
        let mut choices = vec![Vec::new(); territory.customer_count()];
        for &(site, customer, travel) in &self.pairs {
            let pair = format!("{}_{}", customer.index() + 1, site.index() + 1);
            let serves = model.add_variable(format!("x{pair}"), travel);
            let link = vec![(serves, 1), (site.index(), -1)];
            model.add_row(format!("link{pair}"), link, Relation::AtMost, 0);
            choices[customer.index()].push((serves, 1));
        }
        for (customer, terms) in choices.into_iter().enumerate() {
            model.add_row(format!("once{}", customer + 1), terms, Relation::Equal, 1);
        }
        model
    }

    fn encode(&self, solution: &Solution, _objective: Units) -> Vec<f64> {
        let territory = &self.problem.territory;
        let nearest = territory.nearest_sites(solution.sites());
        let mut values = site_values(solution, territory.site_count());
        for &(site, customer, _) in &self.pairs {
            let serves = nearest[customer.index()].is_some_and(|it| it.0 == site);
            values.push(f64::from(serves));
        }
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        Solution::Sites(chosen_sites(&values[..self.problem.territory.site_count()]))
    }
}
