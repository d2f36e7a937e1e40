//! The location set covering problem (Toregas et al. 1971): the fewest sites, or the cheapest, that
//! serve a share of the demand within a radius.

mod formulation;
mod rungs;

use std::any::Any;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use self::rungs::Spending;
use crate::engine::{Definition, descending};
use crate::error::Error;
use crate::model::json::{self, Fields};
use crate::model::{
    Covering, Demands, Goal, Objective, RangeFinder, Scale, Sense, Solution, Units, check_radius,
    exact_at,
};
use crate::toolbox::linear::Formulation;
use crate::toolbox::verify;

pub(crate) const NAME: &str = "lscp";
pub(crate) const OBJECTIVE: Objective = Objective {
    sense: Sense::Min,
    unit: "number or cost of the sites",
    name: "Sites needed",
};

/// Open the fewest sites that meet a goal within the radius, existing ones included; or where sites
/// have costs, the cheapest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SetCovering {
    pub(crate) radius: f64,
    pub(crate) goal: Goal,
}

impl SetCovering {
    pub(crate) fn new(mut goal: Goal, radius: f64) -> Result<Self, Error> {
        check_radius(&goal.territory, radius)?;
        goal.territory = exact_at(goal.territory, radius);
        let (territory, finder) = (goal.territory(), RangeFinder::new(&goal.territory, radius));
        let obstacle = goal.obstacle(territory.site_count(), finder.pairs(), "within the radius");
        let problem = Self {
            radius: radius + 0.0,
            goal,
        };
        match obstacle {
            Some(obstacle) if problem.goal.terms.capacities.is_none() => {
                Err(problem.goal.refusal(obstacle, None))
            }
            // Under a capacity, it takes a search to say how much can be served.
            Some(obstacle) => Spending::of(&problem)
                .first(&problem, obstacle)
                .map(|_| problem),
            None => Ok(problem),
        }
    }

    pub(crate) fn objective(&self) -> Objective {
        let (unit, name) = match self.costs() {
            None => ("number of sites", OBJECTIVE.name),
            Some(_) => ("cost of the sites", "Cost"),
        };
        Objective {
            unit,
            name,
            ..OBJECTIVE
        }
    }

    /// The maximal covering problem that a solution is also one of.
    pub(crate) fn covering_of(&self, solution: &Solution) -> Covering {
        self.goal.covering(solution.sites().len(), self.radius)
    }

    /// The same with every site open.
    fn covering(&self) -> Covering {
        (self.goal).covering(self.goal.territory.site_count(), self.radius)
    }

    fn costs(&self) -> Option<&Demands> {
        self.goal.terms.costs.as_ref()
    }
}

impl AsRef<Goal> for SetCovering {
    fn as_ref(&self) -> &Goal {
        &self.goal
    }
}

impl Definition for SetCovering {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        self.costs().map_or(Scale { decimals: 0 }, Demands::scale)
    }

    fn total(&self) -> Units {
        let sites = self.goal.territory.site_count() as Units;
        self.costs().map_or(sites, Demands::total_units)
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let served = verify::served(NAME, &self.covering_of(solution), solution)?;
        verify::check_need(&self.goal, served)?;
        let costs = self.costs().map(Demands::units);
        let sites = solution.sites().iter();
        Ok(sites
            .map(|site| costs.map_or(1, |all| all[site.index()]))
            .sum())
    }

    fn simple_bound(&self) -> Units {
        let existing = self.goal.territory.existing().len() as Units;
        self.costs().map_or(existing.max(1), |_| 0)
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        descending::lower_bound::<Spending>(self, incumbent, is_cancelled)
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        formulation::formulation(self)
    }

    fn to_json(&self) -> Fields {
        let need = json::number(self.goal.need());
        let mut fields = json::fields([("radius", self.radius.into()), ("need", need)]);
        fields.extend(json::places_on_terms(&self.covering(), Some(self.radius)));
        fields
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::service(&self.covering(), solution)
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_service(&self.covering(), answer)
    }
}
