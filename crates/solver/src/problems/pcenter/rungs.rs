//! The p-center problem as a ladder: a rung is a radius, with a map of its own.
//!
//! Where everyone must be served and the pairs are many, a map has only a sample of the customers.
//! Those that a solution fails join it (Chen and Chen 2009).

use std::rc::Rc;
use std::sync::Arc;

use super::Centers;
use crate::engine::descending::Laddered;
use crate::error::Error;
use crate::model::{
    Covering, Customer, Geometry, RangeFinder, Ruler, Site, Solution, Territory, Units,
    check_radius,
};
use crate::toolbox::family::Reach;
use crate::toolbox::ladder::{Map, Rungs, Sample, Scored, Start, meet_or_refuse};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Assignment, Limits};

/// The first radius is guessed from so many sites and customers.
const GUESSING_SITES: usize = 15;
const GUESSING_CUSTOMERS: usize = 10_000;
/// It grows by a third until a greedy solution is found, and is then at least this part of the map.
const LEAST_GROWTH: Units = 4096;
/// With more pairs than this at the first radius, a sample starts with so many pairs.
const MOST_PAIRS: f64 = 3e6;
const SAMPLED_PAIRS: f64 = 3e5;
/// Of the customers that a site fails, the furthest joins the sample, and so many more.
const STRAGGLERS: usize = 3;

pub(crate) struct Radii {
    problem: Centers,
    ruler: Ruler,
    limits: Limits,
}

/// A customer's way to a site.
#[derive(Clone, Copy)]
struct Way {
    length: Units,
    site: Site,
    customer: Customer,
}

impl Radii {
    fn territory(&self) -> &Territory {
        self.problem.goal.territory()
    }

    /// The problem on a sample, whatever the radius.
    fn covering(&self, sample: &Sample) -> Covering {
        let mut covering = self.problem.covering(0.0);
        if let Some(sample) = sample {
            covering.territory = Arc::new(self.territory().with_only(sample));
        }
        covering
    }

    fn way(&self, site: Site, customer: Customer) -> Way {
        let length = self.ruler.units(self.territory().distance(site, customer));
        Way {
            length,
            site,
            customer,
        }
    }

    /// The customers that have a demand.
    fn customers(&self) -> impl Iterator<Item = Customer> + Clone {
        let demands = self.territory().demands().units();
        let all = (0..demands.len()).map(Customer::new);
        all.filter(|customer| demands[customer.index()] > 0)
    }

    /// The radius within which a typical site has its share of the need.
    fn guess(&self, picks: usize) -> Units {
        let (territory, demands) = (self.territory(), self.territory().demands().units());
        let stride = territory.customer_count().div_ceil(GUESSING_CUSTOMERS);
        let need = self.problem.goal.need / (stride * picks) as Units;
        let radius = |site: usize| {
            let way = |customer| self.way(Site::new(site), customer);
            let mut ways: Vec<Way> = self.customers().step_by(stride).map(way).collect();
            ways.sort_by_key(|way| way.length);
            enough(&ways, demands, need).unwrap_or(0)
        };
        let sites = 0..territory.site_count();
        let stride = sites.len().div_ceil(GUESSING_SITES);
        let mut radii: Vec<Units> = sites.step_by(stride).map(radius).collect();
        radii.sort_unstable();
        radii[radii.len() / 4].min(self.ruler.longest)
    }

    fn first_sample(&self, picks: usize) -> Sample {
        let (goal, territory) = (&self.problem.goal, self.territory());
        let can_sample = goal.need == territory.demands().total_units()
            && goal.terms.capacities.is_none()
            && !matches!(territory.geometry(), Geometry::Costs(_));
        // Discs that cover a map overlap, and the largest decides their size.
        let pairs = 3.0 * (territory.site_count() * territory.customer_count() / picks) as f64;
        let stride = (pairs / SAMPLED_PAIRS) as usize;
        (can_sample && pairs > MOST_PAIRS)
            .then(|| Arc::new(self.customers().step_by(stride).collect()))
    }

    /// Each customer's way to the nearest of `sites`, the shortest first, and at least as far as the
    /// need is served. It looks as far as `rung` at first.
    fn nearest_ways(&self, sites: &[Site], mut rung: Units) -> Vec<Way> {
        let (territory, need) = (self.territory(), self.problem.goal.need);
        let mut found = Vec::new();
        loop {
            let finder = RangeFinder::up_to(territory, self.ruler.cutoff(rung));
            let mut nearest: Vec<Option<Way>> = vec![None; territory.customer_count()];
            for &site in sites {
                finder.find_unordered(site, &mut found);
                for way in found.drain(..).map(|customer| self.way(site, customer)) {
                    let known = &mut nearest[way.customer.index()];
                    if known.is_none_or(|known| way.length < known.length) {
                        *known = Some(way);
                    }
                }
            }
            let mut ways: Vec<Way> = self
                .customers()
                .filter_map(|it| nearest[it.index()])
                .collect();
            ways.sort_by_key(|way| way.length);
            let is_enough = enough(&ways, territory.demands().units(), need).is_some();
            if is_enough || rung >= self.ruler.longest {
                return ways;
            }
            rung = self.grown(2 * rung);
        }
    }

    fn grown(&self, rung: Units) -> Units {
        let longest = self.ruler.longest;
        (rung + rung / 3)
            .max(longest / LEAST_GROWTH + 1)
            .min(longest)
    }
}

/// The length at which `ways`, the shortest first, have served the `need`.
fn enough(ways: &[Way], demands: &[Units], mut need: Units) -> Option<Units> {
    let last = ways.iter().find(|way| {
        need -= demands[way.customer.index()];
        need <= 0
    });
    last.map(|way| way.length)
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
        let (goal, ruler) = (&problem.goal, problem.ruler());
        let rungs = Self {
            problem: problem.clone(),
            ruler,
            limits: Limits::in_problem(&problem.covering(0.0)),
        };
        let sites = goal.territory.site_count();
        let picks = rungs.limits.fitted(sites, goal.terms.binding_costs()).picks;
        let (mut rung, mut sample) = (rungs.guess(picks), rungs.first_sample(picks));
        loop {
            check_radius(rungs.covering(&sample).territory(), ruler.scale.value(rung)).map_err(
                |error| {
                    Error::Input(format!(
                        "no solution was found with a smaller radius, and {error}"
                    ))
                },
            )?;
            let map = rungs.map(rung, &sample).0;
            let found = if rung < ruler.longest {
                map.greedy(rungs.limits, &mut Rng::new(0))
            } else {
                let cause = "by the sites that may open, at any radius";
                Some(meet_or_refuse(goal, &map, rungs.limits, cause)?)
            };
            if let Some(first) = found.and_then(|it| rungs.score(&map, it, rung, &mut sample)) {
                let bound = 0;
                return Ok((
                    rungs,
                    Start {
                        first,
                        bound,
                        sample,
                    },
                ));
            }
            rung = rungs.grown(rung);
        }
    }
}

impl Rungs for Radii {
    fn map(&self, rung: Units, sample: &Sample) -> (Rc<Map>, bool) {
        let covering = self.covering(sample);
        let territory = covering.territory();
        let reach = Reach::by(
            &covering,
            &RangeFinder::up_to(territory, self.ruler.cutoff(rung)),
        );
        let need = self
            .problem
            .goal
            .need
            .min(territory.demands().total_units());
        let map = Map::new(&covering, reach, need, covering.terms.binding_costs());
        (Rc::new(map), true)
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
        let (demands, need) = (self.territory().demands().units(), self.problem.goal.need);
        let mut solution = map.rooms.solution(&self.problem.covering(0.0), &found);
        let Solution::Allocation { assignment, .. } = &mut solution else {
            let ways = self.nearest_ways(solution.sites(), rung);
            if let Some(sample) = sample {
                let too_long = &ways[ways.partition_point(|way| way.length <= rung)..];
                enlarge(Arc::make_mut(sample), too_long);
            }
            let value = enough(&ways, demands, need)?;
            return Some(Scored { value, solution });
        };
        let way = |customer: Customer| Some(self.way(assignment[customer.index()]?, customer));
        let mut ways: Vec<Way> = self.customers().filter_map(way).collect();
        ways.sort_by_key(|way| way.length);
        let value = enough(&ways, demands, need)?;
        for way in ways.iter().filter(|way| way.length > value) {
            assignment[way.customer.index()] = None;
        }
        Some(Scored { value, solution })
    }

    /// The next distance between a site and a customer. It is most likely near, so the search for it
    /// widens step by step.
    fn next_above(&self, rung: Units, best: Units, sample: &Sample) -> Units {
        let covering = self.covering(sample);
        let (territory, floor) = (covering.territory(), self.ruler.cutoff(rung));
        let mut ceiling = rung + rung / 64;
        while rung + 1 < best {
            let finder = RangeFinder::up_to(territory, self.ruler.cutoff(ceiling.min(best)));
            let distances = finder
                .pairs()
                .map(|pair| territory.distance(pair.0, pair.1));
            if let Some(next) = distances.filter(|&it| it > floor).reduce(f64::min) {
                return self.ruler.units(next);
            } else if ceiling >= best {
                break;
            }
            ceiling = self.grown(ceiling);
        }
        best
    }
}
