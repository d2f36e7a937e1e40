//! The covering model as the driver sees it: its checker, its bounds, its formulation and its JSON.

use std::any::Any;

use serde_json::Value;

use super::mip::{self, CoveringFormulation};
use super::solve::capacitated::capacitated_bound;
use super::solve::parametric::{first_objective, parametric_bound};
use super::solve::uncapacitated::uncapacitated_bound;
use super::solve::{MaximalCovering, site_columns};
use crate::engine::Definition;
use crate::error::Error;
use crate::linear::Formulation;
use crate::model::json::{self, Fields};
use crate::model::{
    Covering, CoveringModel, CoveringObjective, Features, RangeFinder, Scale, Site, Solution, Units,
};
use crate::verify::{cover_of, objective_of};

impl Covering {
    /// The gradual or expected cover of some distinct `sites`, in the units of the cover scale.
    /// None where a customer counts in full or not at all.
    pub(crate) fn partial_cover_units(&self, sites: &[Site]) -> Option<Units> {
        (!self.cover_scale().is_all_or_nothing()).then(|| cover_of(self, sites))
    }

    /// The gradual or expected cover of the sites of a verified solution.
    #[doc(hidden)]
    pub fn partial_cover(&self, sites: &[Site]) -> Option<f64> {
        Some(
            self.cover_scale()
                .scale
                .value(self.partial_cover_units(sites)?),
        )
    }
}

impl CoveringModel {
    /// The maximal covering problem that a verified solution is also a solution of.
    pub(crate) fn covering_of(&self, solution: &Solution) -> Covering {
        let radius = match self.objective {
            CoveringObjective::LeastRadius(_) => self.verify(solution).unwrap_or(0),
            CoveringObjective::MostDemand | CoveringObjective::LeastCost => 0,
        };
        self.covering_at(solution, radius)
    }
}

impl Definition for CoveringModel {
    /// A search for the most demand needs only the constraints.
    fn data(&self) -> &dyn Any {
        match self.objective {
            CoveringObjective::MostDemand => &self.covering,
            CoveringObjective::LeastCost | CoveringObjective::LeastRadius(_) => self,
        }
    }

    fn features(&self) -> Features {
        self.covering.features()
    }

    fn scale(&self) -> Scale {
        self.objective_scale()
    }

    fn total(&self) -> Units {
        self.objective_total()
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        objective_of(self, solution)
    }

    fn simple_bound(&self) -> Units {
        CoveringModel::simple_bound(self)
    }

    /// This bound may follow any algorithm's run, so it checks the features for itself.
    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        let problem = &self.covering;
        if !self.features().are_within(super::FEATURES) {
            return self.simple_bound();
        } else if self.objective != CoveringObjective::MostDemand {
            return parametric_bound(self, incumbent, is_cancelled);
        }
        match (site_columns(problem), problem.capacity) {
            (Err(_), _) => self.simple_bound(),
            (Ok(columns), None) => uncapacitated_bound(
                &MaximalCovering::new(problem, &columns),
                incumbent,
                is_cancelled,
            ),
            (Ok(columns), Some(_)) => capacitated_bound(problem, &columns, incumbent, is_cancelled),
        }
    }

    /// For a least radius, only the pairs within the radius of a greedy solution count, since no
    /// better solution uses another pair.
    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        if let Some(feature) = self.features().first_unsupported(mip::FEATURES) {
            let feature = feature.description();
            return Err(Error::Input(format!(
                "there is no exact model with {feature}"
            )));
        }
        let finder = if let CoveringObjective::LeastRadius(scale) = self.objective {
            RangeFinder::up_to(self.territory(), scale.cutoff(first_objective(self)?))
        } else {
            self.covering.finder()
        };
        Ok(Box::new(CoveringFormulation::new(self, &finder)?))
    }

    fn to_json(&self) -> Fields {
        json::covering(self)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::service(&self.covering_of(solution), solution)
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_service(&self.covering, answer)
    }
}
