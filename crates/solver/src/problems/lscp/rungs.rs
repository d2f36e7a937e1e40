//! Set covering as a ladder: a rung is a number of sites or a budget, and all have the same map.

use std::rc::Rc;

use super::SetCovering;
use crate::engine::Definition;
use crate::engine::descending::Laddered;
use crate::error::Error;
use crate::model::{Covering, Demands, Obstacle, Units};
use crate::toolbox::family::Reach;
use crate::toolbox::ladder::{Map, Rungs, Sample, Scored, Start, View, meet_or_refuse};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Assignment, Limits};

pub(crate) struct Spending {
    /// With every site open.
    problem: Covering,
    map: Rc<Map>,
    /// The divisor of the costs, in which the map has them.
    unit: Units,
}

impl Spending {
    pub(super) fn of(problem: &SetCovering) -> Self {
        let (covering, need) = (problem.covering(), problem.goal.need);
        let unit = problem.costs().map_or(1, Demands::divisor);
        let in_multiples = |costs: &Demands| costs.units().iter().map(|cost| cost / unit).collect();
        let costs: Option<Vec<Units>> = problem.costs().map(in_multiples);
        let map = Map::new(
            &covering,
            Reach::new(&covering),
            need,
            costs.as_deref(),
            &mut || false,
        );
        Self {
            problem: covering,
            map: Rc::new(map),
            unit,
        }
    }

    /// A first solution, or an error that tells of the `obstacle`.
    pub(super) fn first(&self, problem: &SetCovering, obstacle: Obstacle) -> Result<Scored, Error> {
        let all = self.limits(problem.total() / self.unit);
        meet_or_refuse(&problem.goal, &self.map, all, obstacle).map(|found| self.scored(found))
    }

    fn scored(&self, mut found: Assignment) -> Scored {
        self.map.prune(&mut found);
        let rooms = &self.map.rooms;
        let cost = |&set: &u32| rooms.costs.as_ref().map_or(1, |all| all[set as usize]);
        let open = Covering {
            facilities: found.sets.len(),
            ..self.problem.clone()
        };
        Scored {
            value: found.sets.iter().map(cost).sum(),
            solution: rooms.solution(&open, &found),
        }
    }
}

impl Laddered for Spending {
    type Data = SetCovering;

    fn new(problem: &SetCovering) -> Result<(Self, Start), Error> {
        let rungs = Self::of(problem);
        let first = rungs.first(problem, Obstacle::unknown(" with every site open"))?;
        let start = Start {
            // A greedy solution is seldom a third above the relaxation.
            hint: first.value - first.value / 4,
            top: first.value,
            first,
            bound: problem.simple_bound(),
            sample: None,
        };
        Ok((rungs, start))
    }

    fn unit(&self) -> Units {
        self.unit
    }
}

impl Rungs for Spending {
    fn shares_map(&self) -> bool {
        true
    }

    fn map(&self, _: &View, _: &mut dyn FnMut() -> bool) -> Rc<Map> {
        self.map.clone()
    }

    fn limits(&self, rung: Units) -> Limits {
        match self.map.rooms.costs {
            None => Limits::of(rung as usize),
            Some(_) => Limits {
                picks: self.problem.facilities,
                budget: Some(rung),
            },
        }
    }

    fn score(&self, _: &Map, found: Assignment, _: Units, _: &mut Sample) -> Option<Scored> {
        Some(self.scored(found))
    }

    fn mend(&self, map: &Map, sets: &[u32], between: [Units; 2], rng: &mut Rng) -> Option<Scored> {
        let found = map.greedy(sets, self.limits(between[1]), rng)?;
        Some(self.scored(found))
    }
}
