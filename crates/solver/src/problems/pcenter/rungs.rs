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
use crate::model::{Covering, Customer, Geometry, RangeFinder, Site, Solution, Units};
use crate::toolbox::family::Reach;
use crate::toolbox::ladder::{Map, Rungs, Sample, Scored, Start, View};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Assignment, Limits, Rooms};

/// Of the customers that a site fails, the furthest joins the sample, and so many more.
const STRAGGLERS: usize = 3;
/// The next distance above a rung is first sought within this part of it, and the radius of given
/// sites is found to within as much.
const NEARBY: Units = 64;
/// A shortlist has about so many pairs, if that is less than this share of all. They are estimated
/// from so many sites.
const SHORTLIST_PAIRS: f64 = 6e5;
const LARGEST_SHARE: f64 = 0.25;
const COUNTED_SITES: usize = 40;
/// It has at least so many sites for each that may open.
const SITES_PER_PICK: usize = 6;
/// It also has the sites within this share of the radius of its start, times the root of its own
/// share. With more pairs of those to measure than this, it has just those of its start.
const NEAR: f64 = 0.6;
const MOST_COMPARISONS: usize = 20_000_000;
const SITES_PER_LOOK: usize = 64;

pub(crate) struct Radii {
    pub(super) ways: Ways,
    pub(super) limits: Limits,
    /// The most sites that they allow.
    pub(super) picks: usize,
    /// The units of the problem's ruler in one of the coarser that the ways are measured with.
    unit: Units,
}

impl Radii {
    pub(super) fn of(problem: &Centers) -> Self {
        let (ruler, unit) = problem.ruler.coarsest_for(problem.goal.territory());
        let (limits, terms) = (
            Limits::in_problem(&problem.covering(0.0)),
            &problem.goal.terms,
        );
        let sites = problem.goal.territory.site_count();
        Self {
            picks: limits.fitted(sites, terms.binding_costs()).picks,
            ways: Ways {
                problem: problem.clone(),
                ruler,
            },
            limits,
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

    /// About how many pairs a map has with all its sites.
    pub(super) fn pairs_on(&self, view: &View) -> f64 {
        let (covering, mut found) = (self.covering(&view.sample), Vec::new());
        let finder = RangeFinder::up_to(covering.territory(), self.ways.ruler.cutoff(view.rung));
        let sites = covering.territory.site_count();
        let stride = sites.div_ceil(COUNTED_SITES);
        for site in (0..sites).step_by(stride) {
            finder.find_unordered(Site::new(site), &mut found);
        }
        (found.len() * stride) as f64
    }

    fn reach(
        &self,
        covering: &Covering,
        view: &View,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Reach {
        let finder = RangeFinder::up_to(covering.territory(), self.ways.ruler.cutoff(view.rung));
        let mut is_over = false;
        Reach::by(covering, &finder, &mut |site| {
            is_over |= site.index() % SITES_PER_LOOK == 0 && is_cancelled();
            let shortlist = view.shortlist.as_ref();
            !is_over && shortlist.is_none_or(|all| all.binary_search(&site).is_ok())
        })
    }

    /// About the least radius at which some sites, in ascending order, serve the need. It is most
    /// likely just above `low`, and none is sought above `high`.
    pub(super) fn with_sites(
        &self,
        sites: Vec<Site>,
        [mut low, high]: [Units; 2],
        rng: &mut Rng,
    ) -> Option<Scored> {
        let (covering, need) = (self.covering(&None), self.ways.problem.goal.need);
        if covering.capacity.is_none() {
            let value = self.ways.enough(&self.ways.to_nearest(&sites, low), need)?;
            let solution = Solution::Sites(sites);
            return Some(Scored { value, solution });
        }
        let mut pack = |rung: Units| {
            let mut view = View::of_all_sites(rung, &None);
            view.shortlist = Some(sites.clone());
            let rooms = Rooms::new(&covering, self.reach(&covering, &view, &mut || false), None);
            let packed = rooms.packed(&sites, need, rng)?;
            let count = covering.territory.customer_count();
            self.trimmed(sites.clone(), rooms.sites_by_customer(&packed, count))
        };
        let mut best = loop {
            let rung = self.ways.grown(low).min(high);
            match pack(rung) {
                Some(found) => break found,
                None if rung >= high.min(self.ways.ruler.longest) => return None,
                None => low = rung,
            }
        };
        while best.value - low > 1 + best.value / NEARBY {
            let rung = low.midpoint(best.value);
            match pack(rung) {
                Some(found) => best = found,
                None => low = rung,
            }
        }
        Some(best)
    }

    /// An allocation without the customers that are further off than the need makes necessary. None
    /// if it serves too little.
    fn trimmed(&self, sites: Vec<Site>, mut assignment: Vec<Option<Site>>) -> Option<Scored> {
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
    fn map(&self, view: &View, is_cancelled: &mut dyn FnMut() -> bool) -> Rc<Map> {
        let covering = self.covering(&view.sample);
        let need = (self.ways.problem.goal.need).min(covering.territory.demands().total_units());
        let (reach, costs) = (
            self.reach(&covering, view, is_cancelled),
            covering.terms.binding_costs(),
        );
        Rc::new(Map::new(&covering, reach, need, costs, is_cancelled))
    }

    /// Those near the start, and others at random.
    fn shortlist(&self, view: &View, start: &[Site], rng: &mut Rng) -> Option<Vec<Site>> {
        let (territory, radius) = (self.ways.territory(), self.ways.ruler.cutoff(view.rung));
        let sites = territory.site_count();
        let is_measured = !matches!(territory.geometry(), Geometry::Costs(_));
        if view.sample.is_some() || !is_measured {
            return None;
        }
        let share = SHORTLIST_PAIRS / self.pairs_on(view);
        let share = share.max((SITES_PER_PICK * self.picks) as f64 / sites as f64);
        let near = NEAR * radius * share.sqrt();
        let is_near = |site: Site| {
            if start.len() * sites > MOST_COMPARISONS {
                return start.binary_search(&site).is_ok();
            }
            start
                .iter()
                .any(|&it| territory.site_distance(it, site) <= near)
        };
        let all = (0..sites).map(Site::new);
        (share < LARGEST_SHARE)
            .then(|| all.filter(|&it| rng.chance(share) || is_near(it)).collect())
    }

    fn mend(&self, map: &Map, sets: &[u32], between: [Units; 2], rng: &mut Rng) -> Option<Scored> {
        let mut sites = map
            .rooms
            .reach
            .sites_of(sets, self.covering(&None).fewest_sites());
        sites.sort_unstable();
        self.with_sites(sites, between, rng)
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
