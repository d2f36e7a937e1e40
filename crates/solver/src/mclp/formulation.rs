//! The integer program of Church and ReVelle (1974).

use crate::linear::{Formulation, Sense, check_size};
use crate::model::coverage::Coverage;
use crate::model::demands::Units;
use crate::{Covering, Customer, Error, LinearModel, Site, Solution, Territory};

/// The variables are `y` for each site, then `z` for each customer.
struct Model {
    problem: Covering,
    coverage: Coverage,
}

pub(crate) fn formulation(problem: &Covering) -> Result<Box<dyn Formulation>, Error> {
    let coverage = Coverage::new(problem.territory(), problem.radius);
    check_size(coverage.by_site.total())?;
    Ok(Box::new(Model { problem: problem.clone(), coverage }))
}

impl Formulation for Model {
    fn model(&self) -> LinearModel {
        let territory = self.problem.territory();
        let mut model = site_model(territory, |_| 0);
        let all = (0..territory.site_count()).map(|site| (site, 1)).collect();
        model.add_row("facilities".into(), all, Sense::Equal, self.problem.facilities as i64);
        for (customer, &demand) in territory.demands().units().iter().enumerate() {
            let mut terms = vec![(model.add_variable(format!("z{}", customer + 1), demand), 1)];
            terms.extend(self.coverage.sites_of(Customer::new(customer)).iter().map(|site| (site.index(), -1)));
            model.add_row(format!("cover{}", customer + 1), terms, Sense::AtMost, 0);
        }
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        let (sites, customers) = (self.coverage.by_site.len(), self.coverage.by_customer.len());
        let mut values = vec![0.0; sites + customers];
        for &site in solution.sites() {
            values[site.index()] = 1.0;
            self.coverage.customers_of(site).iter().for_each(|customer| values[sites + customer.index()] = 1.0);
        }
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        chosen_sites(&values[..self.coverage.by_site.len()])
    }
}

/// A model with a variable `y` for each site, in which the existing sites are open.
pub(crate) fn site_model(territory: &Territory, gain: impl Fn(usize) -> Units) -> LinearModel {
    let mut model = LinearModel::new(territory.demands());
    for site in 0..territory.site_count() {
        model.add_variable(format!("y{}", site + 1), gain(site));
    }
    for site in territory.existing().iter().map(|site| site.index()) {
        model.add_row(format!("keep{}", site + 1), vec![(site, 1)], Sense::Equal, 1);
    }
    model
}

/// The sites whose variable is 1.
pub(crate) fn chosen_sites(values: &[f64]) -> Solution {
    Solution::Sites((0..values.len()).filter(|&site| values[site] > 0.5).map(Site::new).collect())
}
