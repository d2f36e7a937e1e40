//! `pcenter` as a parametric problem (Hakimi 1964). A threshold is a radius, and each radius has a
//! cover matrix of its own.
//!
//! Where every customer must be served and the pairs are many, a subproblem has only a sample of
//! the customers. The customers that a solution leaves uncovered then join the sample (Chen and
//! Chen 2009). In other large subproblems, the heuristic keeps to a shortlist of the sites.

mod distances;
mod first_solution;

use std::rc::Rc;
use std::sync::Arc;

use self::distances::{AssignedDistance, Distances, shortest_first};
use super::problem::{CustomerSample, Restriction};
use super::subproblem::Subproblem;
use super::{FirstSolution, Incumbent, ParametricProblem};
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::{Incidence, SiteColumns, SiteLimits};
use crate::covering::presolve::CapacitatedModel;
use crate::covering::solve::site_columns;
use crate::error::Error;
use crate::model::{
    Covering, CoveringModel, Customer, DistanceScale, Geometry, Site, Solution, Units,
};
use crate::util::{CancelCheck, Rng, sort_by_integer, sort_distinct};

/// Of the uncovered customers that are nearest to one site, the furthest joins the sample, and so
/// do this many more.
const MORE_UNCOVERED: usize = 3;
/// The next distance above a threshold is first sought within one part in this many of it. The
/// radius of given sites under a capacity is found to the same precision.
const PRECISION_PARTS: Units = 64;
/// A shortlist has about `SHORTLIST_PAIRS` pairs, if that is less than `LARGEST_SHARE` of all
/// pairs. The number of all pairs is estimated from `COUNTED_SITES` sites.
const SHORTLIST_PAIRS: f64 = 6e5;
const LARGEST_SHARE: f64 = 0.25;
const COUNTED_SITES: usize = 40;
/// A shortlist has at least this many sites for each site that may open.
const SITES_PER_FACILITY: usize = 6;
/// A shortlist also has the sites near those that the heuristic starts from: within `NEAR` times
/// the radius times the square root of the shortlist's share. If that takes more than
/// `MOST_COMPARISONS`, it has only the start's own sites.
const NEAR: f64 = 0.6;
const MOST_COMPARISONS: usize = 20_000_000;
/// Packing is given up after this many passes in a row that gain nothing.
const IDLE_PASSES: u32 = 6;
/// A look at the clock comes once in this many sites.
const SITES_PER_LOOK: usize = 64;

pub(crate) struct LeastRadius {
    pub(super) distances: Distances,
    columns: SiteColumns,
    pub(super) limits: SiteLimits,
    /// The most sites that the limits allow.
    pub(super) p: usize,
    /// The units of the problem's distance scale in one unit of the coarser scale of `distances`.
    unit: Units,
}

impl LeastRadius {
    pub(super) fn new(model: &CoveringModel, scale: DistanceScale) -> Result<Self, Error> {
        let (scale, unit) = scale.coarsest_for(model.territory());
        let limits = SiteLimits::in_problem(&model.covering);
        let sites = model.territory().site_count();
        let p = limits
            .fitted(sites, model.covering.attributes.budgeted_costs())
            .p;
        let model = model.clone();
        Ok(Self {
            columns: site_columns(&model.covering)?,
            distances: Distances { model, scale },
            limits,
            p,
            unit,
        })
    }

    /// The constraints on a sample of the customers, at any radius.
    pub(super) fn covering(&self, sample: &CustomerSample) -> Covering {
        let mut covering = self.distances.model.covering.clone();
        if let Some(sample) = sample {
            covering.territory = Arc::new(covering.territory.with_only(sample));
        }
        covering
    }

    /// About how many pairs a subproblem has with all its sites.
    pub(super) fn pairs_on(&self, restriction: &Restriction) -> f64 {
        let (covering, mut found) = (self.covering(&restriction.sample), Vec::new());
        let finder = (self.distances).finder(covering.territory(), restriction.threshold);
        let sites = covering.territory.site_count();
        let stride = sites.div_ceil(COUNTED_SITES);
        for site in (0..sites).step_by(stride) {
            finder.find_unordered(Site::new(site), &mut found);
        }
        (found.len() * stride) as f64
    }

    fn incidence(
        &self,
        covering: &Covering,
        restriction: &Restriction,
        is_cancelled: CancelCheck,
    ) -> Incidence {
        let finder = (self.distances).finder(covering.territory(), restriction.threshold);
        let mut is_over = false;
        Incidence::by(covering, &self.columns, &finder, &mut |site| {
            is_over |= site.index() % SITES_PER_LOOK == 0 && is_cancelled();
            let shortlist = restriction.shortlist.as_ref();
            !is_over && shortlist.is_none_or(|all| all.binary_search(&site).is_ok())
        })
    }

    /// A solution with `sites`, which are in ascending order, at about the least radius at which
    /// they serve the need. That radius is most likely just above `low`, and none is sought above
    /// `high`.
    pub(super) fn least_radius_of(
        &self,
        sites: Vec<Site>,
        [mut low, high]: [Units; 2],
        rng: &mut Rng,
    ) -> Option<Incumbent> {
        let (covering, need) = (self.covering(&None), self.distances.model.need);
        if covering.capacity.is_none() {
            let nearest = self.distances.to_nearest(&sites, low);
            let value = self.distances.radius_of(&nearest)?;
            let solution = Solution::Sites(sites);
            return Some(Incumbent { value, solution });
        }
        let mut pack = |threshold: Units| {
            let mut restriction = Restriction::of_all_sites(threshold, &None);
            restriction.shortlist = Some(sites.clone());
            let incidence = self.incidence(&covering, &restriction, &mut || false);
            let model = CapacitatedModel::new(&covering, incidence, None);
            let count = covering.territory.customer_count();
            let packed = packed(&model, &sites, need, rng)?;
            let assignment = packed.sites_by_customer(&model.incidence, count);
            self.without_far_customers(sites.clone(), assignment)
        };
        let mut best = loop {
            let threshold = self.distances.grown(low).min(high);
            match pack(threshold) {
                Some(found) => break found,
                None if threshold >= high.min(self.distances.scale.longest) => return None,
                None => low = threshold,
            }
        };
        while best.value - low > 1 + best.value / PRECISION_PARTS {
            let threshold = low.midpoint(best.value);
            match pack(threshold) {
                Some(found) => best = found,
                None => low = threshold,
            }
        }
        Some(best)
    }

    /// The assignment without the customers that are further away than the need makes necessary.
    /// None if it serves too little.
    fn without_far_customers(
        &self,
        sites: Vec<Site>,
        mut assignment: Vec<Option<Site>>,
    ) -> Option<Incumbent> {
        let distance_to =
            |it: Customer| Some(self.distances.distance_to(assignment[it.index()]?, it));
        let distances = shortest_first(self.distances.customers().filter_map(distance_to));
        let value = self.distances.radius_of(&distances)?;
        for too_far in distances.iter().filter(|it| it.length > value) {
            assignment[too_far.customer.index()] = None;
        }
        let solution = Solution::Allocation { sites, assignment };
        Some(Incumbent { value, solution })
    }
}

/// Assigns customers to `sites`, which are in ascending order, until they serve `need`. None if
/// that fails.
fn packed(
    model: &CapacitatedModel,
    sites: &[Site],
    need: Units,
    rng: &mut Rng,
) -> Option<Assignment> {
    let (matrix, divisor) = (&model.incidence.matrix, model.incidence.divisor);
    let columns = model.incidence.columns_of(sites);
    let need = (need + divisor - 1) / divisor;
    let in_reach = matrix.covered(columns.iter().copied());
    if in_reach < need {
        return None;
    }
    let mut packed = Assignment::empty(matrix, columns);
    packed.must_serve_all = need == in_reach;
    let model = model.single_source(SiteLimits::of(sites.len()));
    packed.improve(model, need, IDLE_PASSES, rng);
    (packed.served() >= need).then_some(packed)
}

/// Adds to a sample some of the customers whose assignment distances are `too_long`. Those are in
/// ascending order of length.
fn enlarge(sample: &mut Vec<Customer>, too_long: &[AssignedDistance]) {
    let mut distances = too_long.to_vec();
    sort_by_integer(&mut distances, |it| it.site.index() as i64);
    for of_site in distances.chunk_by(|a, b| a.site == b.site) {
        let stride = of_site.len().div_ceil(MORE_UNCOVERED + 1);
        sample.extend(of_site.iter().rev().step_by(stride).map(|it| it.customer));
    }
    sort_distinct(sample);
}

impl ParametricProblem for LeastRadius {
    fn first_solution(&self) -> Result<FirstSolution, Error> {
        self.greedy_at_growing_radii()
    }

    fn unit(&self) -> Units {
        self.unit
    }

    fn subproblem(&self, restriction: &Restriction, is_cancelled: CancelCheck) -> Rc<Subproblem> {
        let covering = self.covering(&restriction.sample);
        // Only a problem that must serve every customer is sampled, so all of a sample is needed.
        let need = (self.distances.model.need).min(covering.territory.demands().total_units());
        let incidence = self.incidence(&covering, restriction, is_cancelled);
        let costs = covering.attributes.budgeted_costs();
        let subproblem = Subproblem::new(&covering, incidence, need, costs, is_cancelled);
        Rc::new(subproblem)
    }

    /// The sites near `start`, and others at random.
    fn shortlist(
        &self,
        restriction: &Restriction,
        start: &[Site],
        rng: &mut Rng,
    ) -> Option<Vec<Site>> {
        let territory = self.distances.territory();
        let radius = self.distances.scale.cutoff(restriction.threshold);
        let sites = territory.site_count();
        let is_measured = !matches!(territory.geometry(), Geometry::Costs(_));
        if restriction.sample.is_some() || !is_measured {
            return None;
        }
        let share = SHORTLIST_PAIRS / self.pairs_on(restriction);
        let share = share.max((SITES_PER_FACILITY * self.p) as f64 / sites as f64);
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

    fn repair(
        &self,
        subproblem: &Subproblem,
        columns: &[u32],
        between: [Units; 2],
        rng: &mut Rng,
    ) -> Option<Incumbent> {
        let fewest = self.distances.model.covering.fewest_sites();
        let mut sites = subproblem.incidence().sites_of(columns, fewest);
        sites.sort_unstable();
        self.least_radius_of(sites, between, rng)
    }

    fn limits(&self, _: Units) -> SiteLimits {
        self.limits
    }

    fn score(
        &self,
        subproblem: &Subproblem,
        found: Assignment,
        threshold: Units,
        sample: &mut CustomerSample,
    ) -> Option<Incumbent> {
        let solution = found.solution(subproblem.incidence(), &self.covering(&None));
        if let Solution::Allocation { sites, assignment } = solution {
            return self.without_far_customers(sites, assignment);
        }
        let distances = self.distances.to_nearest(solution.sites(), threshold);
        if let Some(sample) = sample {
            let too_long = &distances[distances.partition_point(|it| it.length <= threshold)..];
            enlarge(Arc::make_mut(sample), too_long);
        }
        let value = self.distances.radius_of(&distances)?;
        Some(Incumbent { value, solution })
    }

    /// The next distance between a site and a customer of the sample. Below that distance the
    /// sample's matrix is unchanged, so it stays infeasible. The distance is most likely near, so
    /// the search for it widens step by step.
    fn next_above(&self, threshold: Units, best: Units, sample: &CustomerSample) -> Units {
        if threshold + 1 == best {
            return best;
        }
        let (covering, scale) = (self.covering(sample), self.distances.scale);
        let (territory, floor) = (covering.territory(), scale.cutoff(threshold));
        let mut ceiling = threshold + threshold / PRECISION_PARTS;
        loop {
            let finder = self.distances.finder(territory, ceiling.min(best));
            let distances = finder.pairs().map(|it| territory.distance(it.0, it.1));
            if let Some(next) = distances.filter(|&it| it > floor).reduce(f64::min) {
                return scale.units(next);
            } else if ceiling >= best {
                return best;
            }
            ceiling = self.distances.grown(ceiling);
        }
    }
}
