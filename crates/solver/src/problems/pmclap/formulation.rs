//! The integer program of Pereira et al. (2014), eqs. 1 to 7, with the capacity tied to the opening
//! of its site.

use super::OBJECTIVE;
use crate::error::Error;
use crate::model::{Covering, Customer, RangeFinder, Site, Solution};
use crate::toolbox::linear::{
    Formulation, LinearModel, Relation, check_size, chosen_sites, is_one, site_values,
};

/// The variables are `y` for each site, then `x` for each of `pairs`.
struct Model {
    problem: Covering,
    pairs: Vec<(Site, Customer)>,
}

pub(crate) fn formulation(problem: &Covering) -> Result<Box<dyn Formulation>, Error> {
    let in_range = RangeFinder::new(problem.territory(), problem.radius).all();
    check_size(in_range.total())?;
    let (demands, room) = (problem.territory.demands().units(), problem.room());
    let pairs = (0..in_range.len())
        .flat_map(|site| {
            in_range
                .get(site)
                .iter()
                .map(move |&customer| (Site::new(site), customer))
        })
        .filter(|pair| (1..=room).contains(&demands[pair.1.index()]));
    Ok(Box::new(Model {
        problem: problem.clone(),
        pairs: pairs.collect(),
    }))
}

impl Formulation for Model {
    fn model(&self) -> LinearModel {
        let territory = self.problem.territory();
        let (sites, room) = (territory.site_count(), self.problem.room());
        let mut model = LinearModel::new(OBJECTIVE.sense, territory.demands());
        model.add_sites(territory, |_| 0);
        model.open_exactly(territory, self.problem.facilities);
        model.keep_existing_sites(territory);
        let mut choices = vec![Vec::new(); territory.customer_count()];
        let mut loads: Vec<_> = (0..sites).map(|site| vec![(site, -room)]).collect();
        for (site, customer) in self
            .pairs
            .iter()
            .map(|pair| (pair.0.index(), pair.1.index()))
        {
            let (demand, pair) = (
                territory.demands().units()[customer],
                format!("{}_{}", customer + 1, site + 1),
            );
            let serves = model.add_variable(format!("x{pair}"), demand);
            model.add_row(
                format!("link{pair}"),
                vec![(serves, 1), (site, -1)],
                Relation::AtMost,
                0,
            );
            choices[customer].push((serves, 1));
            loads[site].push((serves, demand));
        }
        for (customer, terms) in choices.into_iter().enumerate() {
            model.add_row(format!("once{}", customer + 1), terms, Relation::AtMost, 1);
        }
        for (site, terms) in loads.into_iter().enumerate() {
            model.add_row(format!("capacity{}", site + 1), terms, Relation::AtMost, 0);
        }
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        let mut values = site_values(solution, self.problem.territory.site_count());
        let assignment = self.problem.service(solution).assignment;
        values.extend(
            self.pairs
                .iter()
                .map(|pair| f64::from(assignment[pair.1.index()] == Some(pair.0))),
        );
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        let (open, serves) = values.split_at(self.problem.territory.site_count());
        self.problem.solution(&chosen_sites(open), || {
            let mut assignment = vec![None; self.problem.territory.customer_count()];
            for (&(site, customer), &value) in self.pairs.iter().zip(serves) {
                if is_one(value) {
                    assignment[customer.index()] = Some(site);
                }
            }
            assignment
        })
    }
}
