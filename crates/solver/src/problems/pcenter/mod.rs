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

/// Open `facilities` sites so that they meet a goal within the least radius. Under a budget, fewer
/// may open.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Centers {
    pub(crate) facilities: usize,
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
        if let Geometry::Costs(costs) = territory.geometry() {
            goal.check_reach(costs.iter().map(|it| (it.0, it.1)), "at any distance")?;
        } else if let Some(capacities) = &goal.terms.capacities {
            let largest = (0..capacities.len()).max_by_key(|&site| capacities[site]);
            let with_largest = |at| (Site::new(largest.unwrap_or(0)), Customer::new(at));
            let pairs = (0..territory.customer_count()).map(with_largest);
            goal.check_reach(pairs, "at any distance")?;
        }
        goal.check_room(facilities)?;
        Ok(Self { facilities, goal })
    }

    /// The maximal covering problem that a verified solution is also one of.
    pub(crate) fn covering_of(&self, solution: &Solution) -> Covering {
        let units = self.verify(solution).unwrap_or(0);
        self.covering(self.scale().value(units))
    }

    fn covering(&self, radius: f64) -> Covering {
        self.goal.covering(self.facilities, radius)
    }

    fn ruler(&self) -> Ruler {
        Ruler::of(&self.goal.territory)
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
        self.ruler().scale
    }

    fn total(&self) -> Units {
        self.ruler().longest
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let radius = verify::radius(NAME, &self.goal, self.facilities, solution)?;
        Ok(self.ruler().units(radius))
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
        let units = Radii::new(self).map_or(self.total(), |(_, start)| start.first.value);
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
