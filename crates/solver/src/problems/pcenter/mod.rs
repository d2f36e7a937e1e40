//! The vertex p-center problem (Hakimi 1964): the least radius at which some sites serve a share of
//! the demand.

mod formulation;
mod rungs;
mod start;
mod verify;
mod ways;

use std::any::Any;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use self::rungs::Radii;
use crate::engine::Definition;
use crate::engine::descending::{self, Laddered};
use crate::error::{Error, require};
use crate::model::json::{self, Fields};
use crate::model::{
    Covering, Customer, Geometry, Goal, Objective, RangeFinder, Ruler, Scale, Sense, Site,
    Solution, Units, check_facilities, check_radius,
};
use crate::toolbox::linear::Formulation;

pub(crate) const NAME: &str = "pcenter";
pub(crate) const OBJECTIVE: Objective = Objective {
    sense: Sense::Min,
    unit: "radius",
    name: "Radius",
};

/// The longest distance that is whole in units.
const MAX_EXTENT: f64 = 4e15;
/// With no more pairs than this, a refusal searches for how much can be served.
const SMALL_MAP: usize = 1_000_000;

/// Open `facilities` sites so that they meet a goal within the least radius. Under a budget, fewer
/// may open.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Centers {
    pub(crate) facilities: usize,
    /// It follows from the territory, but only by a pass over all of that.
    ruler: Ruler,
    pub(crate) goal: Goal,
}

impl Centers {
    pub(crate) fn new(goal: Goal, facilities: usize) -> Result<Self, Error> {
        let territory = goal.territory();
        check_facilities(territory, facilities)?;
        require!(
            territory.extent() <= MAX_EXTENT,
            "a distance of {:e} is past the limit of {MAX_EXTENT:e}",
            territory.extent()
        );
        let obstacle = if let Geometry::Costs(costs) = territory.geometry() {
            goal.obstacle(
                facilities,
                costs.iter().map(|it| (it.0, it.1)),
                "at any distance",
            )
        } else {
            let capacities = goal.terms.capacities.iter().flatten().zip(0..);
            let largest = Site::new(capacities.max().map_or(0, |largest| largest.1));
            let pairs = (0..territory.customer_count()).map(|at| (largest, Customer::new(at)));
            goal.obstacle(facilities, pairs, "at any distance")
        };
        let is_small = territory.site_count() * territory.customer_count() <= SMALL_MAP;
        let problem = Self {
            facilities,
            ruler: Ruler::of(territory),
            goal,
        };
        match obstacle {
            Some(obstacle) if is_small => {
                start::utmost(&Radii::of(&problem), obstacle).map(|_| problem)
            }
            Some(obstacle) => Err(problem.goal.refusal(obstacle, None)),
            None => Ok(problem),
        }
    }

    /// The radius of a greedy solution.
    fn first_radius(&self) -> Result<Units, Error> {
        Radii::new(self).map(|(rungs, start)| start.first.value * rungs.unit())
    }

    /// The maximal covering problem that a verified solution is also one of.
    pub(crate) fn covering_of(&self, solution: &Solution) -> Covering {
        let units = self.verify(solution).unwrap_or(0);
        self.covering(self.scale().value(units))
    }

    fn covering(&self, radius: f64) -> Covering {
        self.goal.covering(self.facilities, radius)
    }
}

impl AsRef<Goal> for Centers {
    fn as_ref(&self) -> &Goal {
        &self.goal
    }
}

impl Definition for Centers {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        self.ruler.scale
    }

    fn total(&self) -> Units {
        self.ruler.longest
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let radius = verify::radius(NAME, &self.goal, self.facilities, solution)?;
        Ok(self.ruler.units(radius))
    }

    fn simple_bound(&self) -> Units {
        0
    }

    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        descending::lower_bound::<Radii>(self, incumbent, is_cancelled)
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        formulation::formulation(self)
    }

    /// The pairs are those within the radius of a greedy solution, since no better one has another.
    fn to_json(&self) -> Fields {
        let territory = self.goal.territory();
        let units = self.first_radius().unwrap_or(self.total());
        let radius = self.scale().value(units);
        let radius = check_radius(territory, radius).ok().map(|()| radius);
        let mut fields = json::fields([
            ("facilities", self.facilities.into()),
            ("need", json::number(self.goal.need())),
            ("radius", radius.into()),
        ]);
        fields.extend(json::places_on_terms(&self.covering(0.0), radius));
        if let Some(radius) = radius {
            let in_range = RangeFinder::new(territory, radius).all();
            for site in 0..in_range.len() {
                let distance = |&at: &Customer| territory.distance(Site::new(site), at);
                fields["sites"][site]["distances"] =
                    in_range.get(site).iter().map(distance).collect();
            }
        }
        fields
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::service(&self.covering_of(solution), solution)
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_service(&self.covering(0.0), answer)
    }
}
