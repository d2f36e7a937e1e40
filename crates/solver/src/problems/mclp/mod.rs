//! The maximal covering location problem (Church and ReVelle 1974).

mod cover;
mod formulation;
mod greedy;
mod sets;
mod swap;
mod tandem;
#[cfg(test)]
mod tests;
mod verify;

use std::any::Any;

use serde_json::Value;

use crate::engine::Definition;
use crate::error::Error;
use crate::model::json::{self, Fields};
use crate::model::{Covering, Objective, Scale, Sense, Solution, Units};
use crate::toolbox::checks::wrong_form;
use crate::toolbox::linear::Formulation;

pub(crate) use self::greedy::Greedy;
pub(crate) use self::swap::Swap;
pub(crate) use self::tandem::Tandem;

pub(crate) const NAME: &str = "mclp";
pub(crate) const OBJECTIVE: Objective = Objective {
    sense: Sense::Max,
    unit: "demand",
    name: "Demand served",
};

pub(crate) struct Mclp(pub(crate) Covering);

impl Definition for Mclp {
    fn data(&self) -> &dyn Any {
        &self.0
    }

    fn scale(&self) -> Scale {
        self.0.territory.demands().scale()
    }

    fn total(&self) -> Units {
        self.0.territory.demands().total_units()
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let Solution::Sites(sites) = solution else {
            return Err(wrong_form(NAME));
        };
        verify::verify(&self.0, sites)
    }

    fn simple_bound(&self) -> Units {
        self.0.simple_bound()
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        tandem::upper_bound(&self.0, incumbent, is_cancelled)
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        formulation::formulation(&self.0)
    }

    fn to_json(&self) -> Fields {
        json::covering(&self.0)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::allocation(
            &self.0.territory,
            solution.sites(),
            &self.0.service(solution).assignment,
        )
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_sites(&self.0.territory, answer)
    }
}
