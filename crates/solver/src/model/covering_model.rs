//! The one model to which `mclp`, `pmclap`, `lscp` and `pcenter` lower.
//!
//! The four problems share their constraints, which a [`Covering`] holds with its optional
//! [features](super::Feature). They differ in which of demand, sites and radius is the objective.
//! The front page of [`crate::covering`] states the integer program.

use super::{Covering, Demands, DistanceScale, Scale, Solution, Territory, Units};

/// What a covering model optimises.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum CoveringObjective {
    /// Serve the most demand: `mclp`, and with capacities `pmclap`.
    MostDemand,
    /// Open the fewest sites, or where sites have costs the cheapest: `lscp`.
    LeastCost,
    /// Serve within the least radius, which is counted on this scale: `pcenter`.
    LeastRadius(DistanceScale),
}

#[derive(Debug, Clone)]
pub(crate) struct CoveringModel {
    pub(crate) objective: CoveringObjective,
    /// The constraints. The limit that the objective minimises is at its loosest: every site may
    /// open, or the radius is `f64::MAX`.
    pub(crate) covering: Covering,
    /// The demand that a solution must serve, in the units of the cover scale. It is 0 where the
    /// demand is the objective.
    pub(crate) need: Units,
}

impl CoveringModel {
    pub(crate) fn most_demand(covering: &Covering) -> Self {
        Self {
            objective: CoveringObjective::MostDemand,
            covering: covering.clone(),
            need: 0,
        }
    }

    pub(crate) fn territory(&self) -> &Territory {
        &self.covering.territory
    }

    /// The name of the public problem that lowers to this model.
    pub(crate) fn name(&self) -> &'static str {
        match self.objective {
            CoveringObjective::MostDemand if self.covering.capacity.is_none() => "mclp",
            CoveringObjective::MostDemand => "pmclap",
            CoveringObjective::LeastCost => "lscp",
            CoveringObjective::LeastRadius(_) => "pcenter",
        }
    }

    /// The opening costs of the sites, if they have any.
    pub(crate) fn site_costs(&self) -> Option<&Demands> {
        self.covering.attributes.costs.as_ref()
    }

    /// The scale on which the objective is counted.
    pub(crate) fn objective_scale(&self) -> Scale {
        match (self.objective, self.site_costs()) {
            (CoveringObjective::MostDemand, _) => self.covering.cover_scale().scale,
            (CoveringObjective::LeastCost, Some(costs)) => costs.scale(),
            (CoveringObjective::LeastCost, None) => Scale { decimals: 0 },
            (CoveringObjective::LeastRadius(it), _) => it.scale,
        }
    }

    /// The most that the objective can be.
    pub(crate) fn objective_total(&self) -> Units {
        let territory = self.territory();
        match (self.objective, self.site_costs()) {
            (CoveringObjective::MostDemand, _) => {
                self.covering.cover_scale().total(territory.demands())
            }
            (CoveringObjective::LeastCost, Some(costs)) => costs.total_units(),
            (CoveringObjective::LeastCost, None) => territory.site_count() as Units,
            (CoveringObjective::LeastRadius(it), _) => it.longest,
        }
    }

    /// A bound on the objective that takes no search.
    pub(crate) fn simple_bound(&self) -> Units {
        let existing = self.covering.attributes.fewest_existing(self.territory()) as Units;
        match self.objective {
            CoveringObjective::MostDemand => self.covering.simple_bound(),
            CoveringObjective::LeastCost if self.site_costs().is_none() => existing.max(1),
            CoveringObjective::LeastCost | CoveringObjective::LeastRadius(_) => 0,
        }
    }

    /// The maximal covering problem that a solution with this `objective` is also a solution of.
    pub(crate) fn covering_at(&self, solution: &Solution, objective: Units) -> Covering {
        let mut covering = self.covering.clone();
        match self.objective {
            CoveringObjective::MostDemand => {}
            CoveringObjective::LeastCost => covering.facilities = solution.sites().len(),
            CoveringObjective::LeastRadius(it) => covering.radius = it.scale.value(objective),
        }
        covering
    }
}
