//! The rules of covering as rows: those of Church and ReVelle (1974) without a capacity, and with
//! one those of Pereira et al. (2014), eqs. 1 to 7, with the capacity tied to the opening of its
//! site. By itself it is the model of maximal covering.

use super::{Formulation, LinearModel, Relation, check_size, chosen_sites, is_one, site_values};
use crate::error::Error;
use crate::model::{Covering, Customer, Lists, RangeFinder, Sense, Site, Solution, Units};

/// The variables are `y` for each site, and then `z` for each customer, or under a capacity `x` for
/// each of `pairs`.
pub(crate) struct Serving {
    pub(crate) problem: Covering,
    pub(crate) pairs: Vec<(Site, Customer)>,
}

impl Serving {
    pub(crate) fn new(problem: &Covering) -> Result<Self, Error> {
        Self::by(
            problem,
            &RangeFinder::new(problem.territory(), problem.radius),
        )
    }

    /// With the pairs that `finder` finds, whatever the problem's radius.
    pub(crate) fn by(problem: &Covering, finder: &RangeFinder) -> Result<Self, Error> {
        let (demands, mut pairs) = (problem.territory.demands().units(), Vec::new());
        let (mut found, mut in_range) = (Vec::new(), 0);
        for site in (0..problem.territory.site_count()).map(Site::new) {
            finder.find(site, &mut found);
            in_range += found.len();
            check_size(in_range)?;
            if let Some(capacity) = problem.units_of(site) {
                found.retain(|customer| (1..=capacity).contains(&demands[customer.index()]));
            }
            pairs.extend(found.drain(..).map(|customer| (site, customer)));
        }
        Ok(Self {
            problem: problem.clone(),
            pairs,
        })
    }

    /// The sites in range of each customer.
    pub(crate) fn sites_by_customer(&self) -> Lists<Site> {
        let entries = self.pairs.iter().map(|pair| (pair.1.index(), pair.0));
        Lists::grouped(self.problem.territory.customer_count(), entries)
    }

    /// Adds the rows that limit the number of sites and their cost.
    pub(crate) fn limit_sites(&self, model: &mut LinearModel) {
        let (problem, terms) = (&self.problem, &self.problem.terms);
        let all = (0..problem.territory.site_count()).map(|site| (site, 1));
        let relation = terms.budget.map_or(Relation::Equal, |_| Relation::AtMost);
        let count = problem.facilities as Units;
        model.add_row("facilities".into(), all.collect(), relation, count);
        if let Some((costs, budget)) = terms.costs.as_ref().zip(terms.budget) {
            let spent = costs.units().iter().copied().enumerate().collect();
            model.add_scaled_row(
                "budget".into(),
                spent,
                Relation::AtMost,
                budget,
                costs.scale(),
            );
        }
    }

    /// Adds all but the sites, which must be there, and their limits. A unit of demand that is
    /// served adds `gain` to the objective. Returns the terms of the demand served.
    pub(crate) fn serve(&self, model: &mut LinearModel, gain: Units) -> Vec<(usize, Units)> {
        model.keep_existing_sites(self.problem.territory());
        match self.problem.capacity {
            None => self.cover(model, gain),
            Some(_) => self.allocate(model, gain),
        }
    }

    /// The same with no gain, and with the row that at least `need` is served.
    pub(crate) fn serve_at_least(&self, model: &mut LinearModel, need: Units) {
        let (demands, mut served) = (self.problem.territory.demands(), self.serve(model, 0));
        // Where all must be served, a count says the same, and no tolerance lets a light one go.
        let needs_all = need == demands.total_units();
        let weight = |demand: Units| if needs_all { demand.min(1) } else { demand };
        for term in &mut served {
            term.1 = -weight(term.1);
        }
        let count: Units = demands.units().iter().copied().map(weight).sum();
        if needs_all {
            model.add_row("need".into(), served, Relation::AtMost, -count);
        } else {
            model.add_scaled_row(
                "need".into(),
                served,
                Relation::AtMost,
                -need,
                demands.scale(),
            );
        }
    }

    fn cover(&self, model: &mut LinearModel, gain: Units) -> Vec<(usize, Units)> {
        let (sites, mut served) = (self.sites_by_customer(), Vec::new());
        for (customer, &demand) in self.problem.territory.demands().units().iter().enumerate() {
            let is_covered = model.add_variable(format!("z{}", customer + 1), gain * demand);
            let mut terms = vec![(is_covered, 1)];
            terms.extend(sites.get(customer).iter().map(|site| (site.index(), -1)));
            model.add_row(format!("cover{}", customer + 1), terms, Relation::AtMost, 0);
            served.push((is_covered, demand));
        }
        served
    }

    fn allocate(&self, model: &mut LinearModel, gain: Units) -> Vec<(usize, Units)> {
        let (problem, demands) = (&self.problem, self.problem.territory.demands());
        let (most, divisor) = (problem.room(), demands.divisor());
        let room = |site| problem.units_of(Site::new(site)).unwrap_or(most).min(most);
        let sites = 0..problem.territory.site_count();
        let own_term = |site| vec![(site, -(room(site) / divisor * divisor))];
        let mut loads: Vec<_> = sites.map(own_term).collect();
        let (mut choices, mut served) = (vec![Vec::new(); demands.units().len()], Vec::new());
        for (site, customer) in self.pairs.iter().map(|it| (it.0.index(), it.1.index())) {
            let (demand, pair) = (
                demands.units()[customer],
                format!("{}_{}", customer + 1, site + 1),
            );
            let serves = model.add_variable(format!("x{pair}"), gain * demand);
            let link = vec![(serves, 1), (site, -1)];
            model.add_row(format!("link{pair}"), link, Relation::AtMost, 0);
            choices[customer].push((serves, 1));
            loads[site].push((serves, demand));
            served.push((serves, demand));
        }
        for (customer, terms) in choices.into_iter().enumerate() {
            model.add_row(format!("once{}", customer + 1), terms, Relation::AtMost, 1);
        }
        for (site, terms) in loads.into_iter().enumerate() {
            model.add_scaled_row(
                format!("capacity{}", site + 1),
                terms,
                Relation::AtMost,
                0,
                demands.scale(),
            );
        }
        served
    }

    /// The values of its variables, where each customer has the site of `assignment`.
    pub(crate) fn values(&self, solution: &Solution, assignment: &[Option<Site>]) -> Vec<f64> {
        let mut values = site_values(solution, self.problem.territory.site_count());
        let serves = |pair: &(Site, Customer)| assignment[pair.1.index()] == Some(pair.0);
        match self.problem.capacity {
            None => values.extend(assignment.iter().map(|site| f64::from(site.is_some()))),
            Some(_) => values.extend(self.pairs.iter().map(|pair| f64::from(serves(pair)))),
        }
        values
    }
}

impl Formulation for Serving {
    fn model(&self) -> LinearModel {
        let territory = self.problem.territory();
        let mut model = LinearModel::new(Sense::Max, territory.demands());
        model.add_sites(territory, |_| 0);
        self.limit_sites(&mut model);
        self.serve(&mut model, 1);
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        self.values(solution, &self.problem.service(solution).assignment)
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
