//! The p-center problem as a ladder: a rung is a radius, with a map of its own.
//!
//! Where everyone must be served and the pairs are many, a map has only a sample of the customers.
//! Those that a solution fails join it (Chen and Chen 2009).

use std::rc::Rc;
use std::sync::Arc;

use super::ways::{Way, Ways, shortest_first};
use super::{Centers, start};
use crate::engine::descending::Laddered;
use crate::error::Error;
use crate::model::{Covering, Customer, RangeFinder, Site, Solution, Units};
use crate::toolbox::family::Reach;
use crate::toolbox::ladder::{Map, Rungs, Sample, Scored, Start};
use crate::toolbox::tandem::{Assignment, Limits};

/// Of the customers that a site fails, the furthest joins the sample, and so many more.
const STRAGGLERS: usize = 3;
/// The next distance above a rung is first sought within this part of it.
const NEARBY: Units = 64;

pub(crate) struct Radii {
    pub(super) ways: Ways,
    pub(super) limits: Limits,
    /// The units of the problem's ruler in one of the coarser that the ways are measured with.
    unit: Units,
}

impl Radii {
    pub(super) fn of(problem: &Centers) -> Self {
        let (ruler, unit) = problem.ruler.coarsest_for(problem.goal.territory());
        Self {
            ways: Ways {
                problem: problem.clone(),
                ruler,
            },
            limits: Limits::in_problem(&problem.covering(0.0)),
            unit,
        }
    }

    /// The problem on a sample, whatever the radius.
    pub(super) fn covering(&self, sample: &Sample) -> Covering {
        let mut covering = self.ways.problem.covering(0.0);
        if let Some(sample) = sample {
            covering.territory = Arc::new(covering.territory.with_only(sample));
        }
        covering
    }

    /// An allocation without the customers that are further off than the need makes necessary. None
    /// if it serves too little.
    pub(super) fn trimmed(
        &self,
        sites: Vec<Site>,
        mut assignment: Vec<Option<Site>>,
    ) -> Option<Scored> {
        let way = |customer: Customer| Some(self.ways.way(assignment[customer.index()]?, customer));
        let ways = shortest_first(self.ways.customers().filter_map(way));
        let value = self.ways.enough(&ways, self.ways.problem.goal.need)?;
        for way in ways.iter().filter(|way| way.length > value) {
            assignment[way.customer.index()] = None;
        }
        let solution = Solution::Allocation { sites, assignment };
        Some(Scored { value, solution })
    }
}

/// Adds to a sample some of the customers whose ways are too long, the shortest first.
fn enlarge(sample: &mut Vec<Customer>, too_long: &[Way]) {
    let mut ways = too_long.to_vec();
    ways.sort_by_key(|way| way.site);
    for of_site in ways.chunk_by(|a, b| a.site == b.site) {
        let stride = of_site.len().div_ceil(STRAGGLERS + 1);
        sample.extend(of_site.iter().rev().step_by(stride).map(|way| way.customer));
    }
    sample.sort_unstable();
    sample.dedup();
}

impl Laddered for Radii {
    type Data = Centers;

    fn new(problem: &Centers) -> Result<(Self, Start), Error> {
        let rungs = Self::of(problem);
        let start = start::start(&rungs)?;
        Ok((rungs, start))
    }

    fn unit(&self) -> Units {
        self.unit
    }
}

impl Rungs for Radii {
    fn map(&self, rung: Units, sample: &Sample) -> (Rc<Map>, bool) {
        let covering = self.covering(sample);
        let territory = covering.territory();
        let finder = RangeFinder::up_to(territory, self.ways.ruler.cutoff(rung));
        let need = (self.ways.problem.goal.need).min(territory.demands().total_units());
        let (reach, costs) = (
            Reach::by(&covering, &finder),
            covering.terms.binding_costs(),
        );
        (Rc::new(Map::new(&covering, reach, need, costs)), true)
    }

    fn limits(&self, _: Units) -> Limits {
        self.limits
    }

    fn score(
        &self,
        map: &Map,
        found: Assignment,
        rung: Units,
        sample: &mut Sample,
    ) -> Option<Scored> {
        let solution = map.rooms.solution(&self.covering(&None), &found);
        if let Solution::Allocation { sites, assignment } = solution {
            return self.trimmed(sites, assignment);
        }
        let ways = self.ways.to_nearest(solution.sites(), rung);
        if let Some(sample) = sample {
            let too_long = &ways[ways.partition_point(|way| way.length <= rung)..];
            enlarge(Arc::make_mut(sample), too_long);
        }
        let value = self.ways.enough(&ways, self.ways.problem.goal.need)?;
        Some(Scored { value, solution })
    }

    /// The next distance between a site and a customer. It is most likely near, so the search for it
    /// widens step by step.
    fn next_above(&self, rung: Units, best: Units, sample: &Sample) -> Units {
        if rung + 1 == best {
            return best;
        }
        let (covering, ruler) = (self.covering(sample), self.ways.ruler);
        let (territory, floor) = (covering.territory(), ruler.cutoff(rung));
        let mut ceiling = rung + rung / NEARBY;
        loop {
            let finder = RangeFinder::up_to(territory, ruler.cutoff(ceiling.min(best)));
            let distances = finder.pairs().map(|it| territory.distance(it.0, it.1));
            if let Some(next) = distances.filter(|&it| it > floor).reduce(f64::min) {
                return ruler.units(next);
            } else if ceiling >= best {
                return best;
            }
            ceiling = self.ways.grown(ceiling);
        }
    }
}
