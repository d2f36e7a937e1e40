//! The integer program of Pereira et al. (2014), eqs. 1 to 7, with the capacity tied to the opening of its site.

use crate::linear::{Formulation, Sense, check_size};
use crate::model::coverage::RangeFinder;
use crate::{Covering, Customer, Error, LinearModel, Site, Solution};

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
        .flat_map(|site| in_range.get(site).iter().map(move |&customer| (Site::new(site), customer)))
        .filter(|pair| (1..=room).contains(&demands[pair.1.index()]));
    Ok(Box::new(Model { problem: problem.clone(), pairs: pairs.collect() }))
}

impl Formulation for Model {
    fn model(&self) -> LinearModel {
        let territory = self.problem.territory();
        let (sites, room) = (territory.site_count(), self.problem.room());
        let mut model = LinearModel::new(territory.demands());
        let open = (1..=sites).map(|site| (model.add_variable(format!("y{site}"), 0), 1)).collect();
        model.add_row("facilities".into(), open, Sense::Equal, self.problem.facilities as i64);
        for site in territory.existing() {
            model.add_row(format!("keep{}", site.index() + 1), vec![(site.index(), 1)], Sense::Equal, 1);
        }
        let mut choices = vec![Vec::new(); territory.customer_count()];
        let mut loads: Vec<_> = (0..sites).map(|site| vec![(site, -room)]).collect();
        for (site, customer) in self.pairs.iter().map(|pair| (pair.0.index(), pair.1.index())) {
            let (demand, pair) = (territory.demands().units()[customer], format!("{}_{}", customer + 1, site + 1));
            let serves = model.add_variable(format!("x{pair}"), demand);
            model.add_row(format!("link{pair}"), vec![(serves, 1), (site, -1)], Sense::AtMost, 0);
            choices[customer].push((serves, 1));
            loads[site].push((serves, demand));
        }
        for (customer, terms) in choices.into_iter().enumerate() {
            model.add_row(format!("once{}", customer + 1), terms, Sense::AtMost, 1);
        }
        for (site, terms) in loads.into_iter().enumerate() {
            model.add_row(format!("capacity{}", site + 1), terms, Sense::AtMost, 0);
        }
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        let mut values = vec![0.0; self.problem.territory.site_count()];
        solution.sites().iter().for_each(|site| values[site.index()] = 1.0);
        let assignment = self.problem.service(solution).assignment;
        values.extend(self.pairs.iter().map(|pair| f64::from(assignment[pair.1.index()] == Some(pair.0))));
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        let (open, serves) = values.split_at(self.problem.territory.site_count());
        let sites: Vec<Site> = (0..open.len()).filter(|&site| open[site] > 0.5).map(Site::new).collect();
        self.problem.solution(&sites, || {
            let mut assignment = vec![None; self.problem.territory.customer_count()];
            for (pair, _) in self.pairs.iter().zip(serves).filter(|(_, value)| **value > 0.5) {
                assignment[pair.1.index()] = Some(pair.0);
            }
            assignment
        })
    }
}
