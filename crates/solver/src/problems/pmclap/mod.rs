//! The probabilistic maximal covering location-allocation problem (Marianov and Serra 1998):
//! maximal covering in which a limit on each site's queue comes down to a capacity. Its searches
//! also take a [`Covering`] with none.

pub(crate) mod allocation;
mod alns;
mod bound;
pub(crate) mod colony;
mod packing;
mod queue;
mod random;
mod refill;
mod set_packing;
mod tandem;

use std::any::Any;

use serde_json::Value;

use crate::engine::Definition;
use crate::error::Error;
use crate::model::json::{self, Fields};
use crate::model::{Covering, Objective, Scale, Sense, Solution, Units};
use crate::toolbox::linear::{Formulation, Serving};
use crate::toolbox::verify;

pub(crate) use self::alns::Alns;
pub(crate) use self::colony::Colony;
pub use self::queue::QueueLimit;
pub(crate) use self::random::random_sites;
pub(crate) use self::refill::Refill;
pub(crate) use self::tandem::Tandem;

pub(crate) const NAME: &str = "pmclap";
pub(crate) const OBJECTIVE: Objective = Objective {
    sense: Sense::Max,
    unit: "demand",
    name: "Demand served",
};

pub(crate) struct Pmclap(pub(crate) Covering);

impl Definition for Pmclap {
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
        verify::served(NAME, &self.0, solution)
    }

    fn simple_bound(&self) -> Units {
        self.0.simple_bound()
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        match self.0.terms.unusual() {
            None => bound::upper_bound(&self.0, incumbent, is_cancelled),
            Some(_) => tandem::upper_bound(&self.0, incumbent, is_cancelled),
        }
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        Ok(Box::new(Serving::new(&self.0)?))
    }

    fn to_json(&self) -> Fields {
        json::covering(&self.0)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::service(&self.0, solution)
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_service(&self.0, answer)
    }

    fn unusual_terms(&self) -> Option<&'static str> {
        self.0.terms.unusual()
    }
}
