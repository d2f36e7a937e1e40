//! The probabilistic maximal covering location-allocation problem (Marianov and Serra 1998):
//! maximal covering in which a limit on each site's queue comes down to a capacity. Its searches
//! also take a [`Covering`] with none.

pub(crate) mod allocation;
mod alns;
mod bound;
pub(crate) mod colony;
mod formulation;
mod packing;
mod queue;
mod random;
mod refill;
mod set_packing;
mod tandem;
mod verify;

use std::any::Any;

use serde_json::Value;

use crate::engine::Definition;
use crate::error::Error;
use crate::model::json::{self, Fields, Ids};
use crate::model::{Covering, Objective, Scale, Sense, Solution, Units};
use crate::toolbox::checks::wrong_form;
use crate::toolbox::linear::Formulation;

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
        let Solution::Allocation { sites, assignment } = solution else {
            return Err(wrong_form(NAME));
        };
        verify::verify(&self.0, sites, assignment)
    }

    fn simple_bound(&self) -> Units {
        self.0.simple_bound()
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        bound::upper_bound(&self.0, incumbent, is_cancelled)
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        formulation::formulation(&self.0)
    }

    fn to_json(&self) -> Fields {
        json::covering(&self.0)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        if let Solution::Allocation { sites, assignment } = solution {
            return json::allocation(&self.0.territory, sites, assignment);
        }
        json::allocation(
            &self.0.territory,
            solution.sites(),
            &self.0.service(solution).assignment,
        )
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        let territory = self.0.territory();
        let site_ids = Ids::of(territory.sites());
        let sites = site_ids.open_sites(answer)?;
        let Some(Value::Object(served)) = answer.get("assignment") else {
            return Err(Error::Infeasible(
                "`assignment` must map customers to sites".into(),
            ));
        };
        let customer_ids = Ids::of(territory.customers());
        let mut assignment = vec![None; territory.customer_count()];
        for (customer, site) in served {
            assignment[customer_ids.index(customer)?] = Some(site_ids.site(site)?);
        }
        Ok(Solution::Allocation { sites, assignment })
    }
}
