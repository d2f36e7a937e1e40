//! The integer program of Church and ReVelle (1974).

use super::OBJECTIVE;
use crate::error::Error;
use crate::model::{Coverage, Covering, Customer, Solution};
use crate::toolbox::linear::{Formulation, LinearModel, Relation, check_size, chosen_sites};

/// The variables are `y` for each site, then `z` for each customer.
struct Model {
    problem: Covering,
    coverage: Coverage,
}

pub(crate) fn formulation(problem: &Covering) -> Result<Box<dyn Formulation>, Error> {
    let coverage = Coverage::new(problem.territory(), problem.radius);
    check_size(coverage.by_site.total())?;
    Ok(Box::new(Model {
        problem: problem.clone(),
        coverage,
    }))
}

impl Formulation for Model {
    fn model(&self) -> LinearModel {
        let territory = self.problem.territory();
        let mut model = LinearModel::new(OBJECTIVE.sense, territory.demands());
        model.add_sites(territory, |_| 0);
        model.keep_existing_sites(territory);
        model.open_exactly(territory, self.problem.facilities);
        for (customer, &demand) in territory.demands().units().iter().enumerate() {
            let mut terms = vec![(model.add_variable(format!("z{}", customer + 1), demand), 1)];
            terms.extend(
                self.coverage
                    .sites_of(Customer::new(customer))
                    .iter()
                    .map(|site| (site.index(), -1)),
            );
            model.add_row(format!("cover{}", customer + 1), terms, Relation::AtMost, 0);
        }
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        let (sites, customers) = (self.coverage.by_site.len(), self.coverage.by_customer.len());
        let mut values = vec![0.0; sites + customers];
        for &site in solution.sites() {
            values[site.index()] = 1.0;
            for customer in self.coverage.customers_of(site) {
                values[sites + customer.index()] = 1.0;
            }
        }
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        Solution::Sites(chosen_sites(&values[..self.coverage.by_site.len()]))
    }
}
