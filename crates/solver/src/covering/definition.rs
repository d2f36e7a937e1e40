//! The covering model as the driver sees it: its checker, its bounds, its formulation and its JSON.

use std::any::Any;

use serde_json::Value;

use super::mip::{self, CoveringFormulation};
use super::solve::capacitated::capacitated_bound;
use super::solve::parametric::{first_objective, parametric_bound};
use super::solve::uncapacitated::uncapacitated_bound;
use crate::engine::Definition;
use crate::error::Error;
use crate::linear::Formulation;
use crate::model::json::{self, Fields};
use crate::model::{
    Covering, CoveringModel, CoveringObjective, Features, RangeFinder, Scale, Solution, Units,
};
use crate::verify::objective_of;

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
        self.objective_range().0
    }

    fn total(&self) -> Units {
        self.objective_range().1
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        objective_of(self, solution)
    }

    fn simple_bound(&self) -> Units {
        CoveringModel::simple_bound(self)
    }

    /// This bound may follow any algorithm's run, so it checks the features for itself.
    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        match (self.objective, self.covering.capacity) {
            _ if !self.features().are_within(super::FEATURES) => self.simple_bound(),
            (CoveringObjective::MostDemand, None) => {
                uncapacitated_bound(&self.covering, incumbent, is_cancelled)
            }
            (CoveringObjective::MostDemand, Some(_)) => {
                capacitated_bound(&self.covering, incumbent, is_cancelled)
            }
            (CoveringObjective::LeastCost | CoveringObjective::LeastRadius(_), _) => {
                parametric_bound(self, incumbent, is_cancelled)
            }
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
            RangeFinder::new(self.territory(), self.covering.radius)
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
