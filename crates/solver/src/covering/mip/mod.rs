//! The covering model as one integer program, for `milp` and for LP and MPS files.
//!
//! The front page of [`crate::covering`] states the program. Without a capacity it is that of
//! Church and ReVelle (1974), with a variable `z` for each customer. With a capacity it is that of
//! Pereira et al. (2014), eqs. 1 to 7, with a variable `x` for each pair, and with the capacity
//! tied to the opening of its site. [`radius`] adds the variables that measure a least radius,
//! [`partial_cover`] those of gradual and expected cover, and [`separation`] the rows of a
//! separation.

mod partial_cover;
mod radius;
mod separation;

use self::partial_cover::PartialCover;
use self::radius::RadiusLevels;
use self::separation::SeparationRows;
use crate::error::Error;
use crate::linear::{
    Formulation, LinearModel, Relation, check_size, chosen_sites, is_one, site_values,
};
use crate::model::Feature::*;
use crate::model::{
    CoveringModel, CoveringObjective, Customer, Demands, Feature, Lists, RangeFinder, Sense, Site,
    Solution, Units,
};

/// The features for which the formulation has rows.
pub(crate) const FEATURES: &[Feature] = &[
    Budget,
    ExistingSites,
    SingleSource,
    Capacity,
    SiteCapacities,
    SiteCosts,
    SiteRadii,
    GradualCover,
    RepeatedCover,
    Separation,
    Relocation,
];

/// The variables are `y` for each site, then `z` for each customer, `x` for each of `pairs` or
/// those of partial cover, and then those of the radius.
pub(crate) struct CoveringFormulation {
    model: CoveringModel,
    /// Each site with each customer that it can serve.
    pairs: Vec<(Site, Customer)>,
    levels: Option<RadiusLevels>,
    partial_cover: Option<PartialCover>,
    separation: SeparationRows,
}

impl CoveringFormulation {
    /// The formulation on the pairs that `finder` finds.
    pub(crate) fn new(model: &CoveringModel, finder: &RangeFinder) -> Result<Self, Error> {
        let (demands, mut pairs) = (model.territory().demands().units(), Vec::new());
        let (mut found, mut in_range) = (Vec::new(), 0);
        for site in (0..model.territory().site_count()).map(Site::new) {
            finder.find(site, &mut found);
            in_range += found.len();
            check_size(in_range)?;
            if let Some(capacity) = model.covering.capacity_units(site) {
                found.retain(|customer| (1..=capacity).contains(&demands[customer.index()]));
            }
            pairs.extend(found.drain(..).map(|customer| (site, customer)));
        }
        let (model, levels) = (model.clone(), RadiusLevels::new(model, &pairs));
        Ok(Self {
            partial_cover: PartialCover::new(&model.covering, &pairs)?,
            separation: SeparationRows::new(&model.covering)?,
            model,
            pairs,
            levels,
        })
    }

    /// Adds the rows that limit the number of sites and their cost.
    fn limit_sites(&self, model: &mut LinearModel) {
        let (problem, budget) = (&self.model.covering, self.model.covering.attributes.budget);
        let all = (0..problem.territory.site_count()).map(|site| (site, 1));
        let relation = budget.map_or(Relation::Equal, |_| Relation::AtMost);
        let count = problem.facilities as Units;
        model.add_row("facilities".into(), all.collect(), relation, count);
        if let Some((costs, budget)) = self.model.site_costs().zip(budget) {
            let (spent, scale) = (costs.units().iter().copied().enumerate(), costs.scale());
            model.add_scaled_row(
                "budget".into(),
                spent.collect(),
                Relation::AtMost,
                budget,
                scale,
            );
        }
    }

    /// Adds the rows that keep the existing sites open, or enough of them.
    fn keep_existing_sites(&self, model: &mut LinearModel) {
        let (territory, attributes) = (self.model.territory(), &self.model.covering.attributes);
        if attributes.relocations.is_none() {
            return model.keep_existing_sites(territory);
        }
        let existing = territory.existing().iter().map(|site| (site.index(), -1));
        let fewest = attributes.fewest_existing(territory) as Units;
        model.add_row("keep".into(), existing.collect(), Relation::AtMost, -fewest);
    }

    /// Adds the row that at least the need is served. `served` has the terms of the demand served.
    fn require_need(&self, model: &mut LinearModel, mut served: Vec<(usize, Units)>) {
        let (demands, mut need) = (self.model.territory().demands(), self.model.need);
        let mut scale = self.model.covering.cover_scale().scale;
        // Where all must be served, a count of customers says the same, and no tolerance lets a
        // light one go.
        let needs_all = need == demands.total_units() && self.partial_cover.is_none();
        let weight = |demand: Units| if needs_all { demand.min(1) } else { demand };
        if needs_all {
            (need, scale.decimals) = (demands.units().iter().copied().map(weight).sum(), 0);
        }
        for term in &mut served {
            term.1 = -weight(term.1);
        }
        model.add_scaled_row("need".into(), served, Relation::AtMost, -need, scale);
    }

    /// Adds `z` for each customer, which may be 1 only if a site in range is open. A unit of demand
    /// served adds `gain` to the objective. Returns the terms of the demand served.
    fn cover(&self, model: &mut LinearModel, gain: Units) -> Vec<(usize, Units)> {
        let entries = self.pairs.iter().map(|pair| (pair.1.index(), pair.0));
        let sites = Lists::grouped(self.model.territory().customer_count(), entries);
        let mut served = Vec::new();
        for (customer, &demand) in self
            .model
            .covering
            .territory
            .demands()
            .units()
            .iter()
            .enumerate()
        {
            let is_covered = model.add_variable(format!("z{}", customer + 1), gain * demand);
            let mut terms = vec![(is_covered, 1)];
            terms.extend(sites.get(customer).iter().map(|site| (site.index(), -1)));
            model.add_row(format!("cover{}", customer + 1), terms, Relation::AtMost, 0);
            served.push((is_covered, demand));
        }
        served
    }

    /// Adds `x` for each pair, with the rows of single-source demand and of the capacities. `gain`
    /// and the result are as for [`cover`](Self::cover).
    fn allocate(&self, model: &mut LinearModel, gain: Units) -> Vec<(usize, Units)> {
        let problem = &self.model.covering;
        let demands = self.model.covering.territory.demands();
        let (most, divisor) = (problem.effective_capacity(), demands.divisor());
        let capacity = |site| {
            problem
                .capacity_units(Site::new(site))
                .unwrap_or(most)
                .min(most)
        };
        let sites = 0..problem.territory.site_count();
        let own_term = |site| vec![(site, -(capacity(site) / divisor * divisor))];
        let mut loads: Vec<_> = sites.map(own_term).collect();
        let (mut choices, mut served) = (vec![Vec::new(); demands.units().len()], Vec::new());
        for (site, customer) in self.pairs.iter().map(|it| (it.0.index(), it.1.index())) {
            let demand = demands.units()[customer];
            let pair = format!("{}_{}", customer + 1, site + 1);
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
}

impl Formulation for CoveringFormulation {
    fn model(&self) -> LinearModel {
        let (territory, scale) = (self.model.territory(), self.model.objective_scale());
        let (objective, costs) = (self.model.objective, self.model.site_costs());
        let (sense, divisor) = match objective {
            CoveringObjective::MostDemand => (
                Sense::Max,
                self.model
                    .covering
                    .cover_scale()
                    .divisor(territory.demands()),
            ),
            CoveringObjective::LeastCost => (Sense::Min, costs.map_or(1, Demands::divisor)),
            CoveringObjective::LeastRadius(_) => (Sense::Min, 1),
        };
        let mut model = LinearModel::counting(sense, scale, divisor);
        if objective == CoveringObjective::LeastCost {
            model.add_sites(territory, |site| costs.map_or(1, |it| it.units()[site]));
        } else {
            model.add_sites(territory, |_| 0);
            self.limit_sites(&mut model);
        }
        self.keep_existing_sites(&mut model);
        self.separation.add_to(&mut model);
        let gain = Units::from(objective == CoveringObjective::MostDemand);
        let served = match (&self.partial_cover, self.model.covering.capacity) {
            (Some(partial_cover), _) => partial_cover.add_to(&mut model, gain),
            (None, None) => self.cover(&mut model, gain),
            (None, Some(_)) => self.allocate(&mut model, gain),
        };
        if self.model.need > 0 {
            self.require_need(&mut model, served);
        }
        if let Some(levels) = &self.levels {
            levels.add_to(&mut model, &self.pairs);
        }
        model
    }

    fn encode(&self, solution: &Solution, objective: Units) -> Vec<f64> {
        let covering = self.model.covering_at(solution, objective);
        let assignment = covering.service(solution).assignment;
        let mut values = site_values(solution, covering.territory.site_count());
        let serves = |pair: &(Site, Customer)| assignment[pair.1.index()] == Some(pair.0);
        match (&self.partial_cover, covering.capacity) {
            (Some(partial_cover), _) => partial_cover.encode(&mut values),
            (None, None) => values.extend(assignment.iter().map(|site| f64::from(site.is_some()))),
            (None, Some(_)) => values.extend(self.pairs.iter().map(|pair| f64::from(serves(pair)))),
        }
        if let Some(levels) = &self.levels {
            levels.encode(&assignment, &mut values);
        }
        values
    }

    fn decode(&self, values: &[f64]) -> Solution {
        let (open, serves) = values.split_at(self.model.territory().site_count());
        self.model.covering.solution(&chosen_sites(open), || {
            let mut assignment = vec![None; self.model.territory().customer_count()];
            for (&(site, customer), &value) in self.pairs.iter().zip(serves) {
                if is_one(value) {
                    assignment[customer.index()] = Some(site);
                }
            }
            assignment
        })
    }

    fn rounded(&self, bound: Units) -> Units {
        self.levels.as_ref().map_or(bound, |it| it.round_up(bound))
    }
}
