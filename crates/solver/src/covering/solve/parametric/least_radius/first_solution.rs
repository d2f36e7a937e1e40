//! The first solution of a `pcenter`: greedy covering at growing radii, until the need is served.

use std::sync::Arc;

use super::LeastRadius;
use super::distances::{Distances, shortest_first};
use crate::covering::heuristics::greedy;
use crate::covering::solve::parametric::maximum_coverage::meet_or_refuse;
use crate::covering::solve::parametric::problem::{
    CustomerSample, FirstSolution, Incumbent, ParametricProblem, Restriction,
};
use crate::error::Error;
use crate::model::{Geometry, Infeasibility, Site, Units, check_radius};
use crate::util::Rng;

/// The first radius is guessed from this many sites and this many customers.
const GUESSING_SITES: usize = 15;
const GUESSING_CUSTOMERS: usize = 10_000;
/// The customers are sampled if the first radius would give more than `MOST_PAIRS` pairs, and there
/// are `CUSTOMERS_PER_FACILITY` customers for each site to open. With fewer customers than that, a
/// sample grows to hold many of them, so it is used only above `MOST_PAIRS_ANYWAY`. A first sample
/// has about `SAMPLED_PAIRS` pairs.
const MOST_PAIRS: f64 = 1e6;
const MOST_PAIRS_ANYWAY: f64 = 1e7;
const CUSTOMERS_PER_FACILITY: usize = 200;
const SAMPLED_PAIRS: f64 = 1e5;
/// Under a capacity, the radius stops growing at a subproblem with this many pairs, if its greedy
/// sites can serve the need at some radius.
const LARGE_PAIRS: usize = 1_000_000;
/// No proof is tried on a subproblem with more pairs than about this.
const MAX_PAIRS: f64 = 6e7;

impl LeastRadius {
    pub(super) fn greedy_at_growing_radii(&self) -> Result<FirstSolution, Error> {
        let distances = &self.distances;
        let (guess, mut sample) = (guess(distances, self.p), first_sample(distances, self.p));
        let mut threshold = guess;
        let first = loop {
            // With a sample, any one site gives a solution.
            if threshold == distances.scale.longest && sample.is_none() {
                let radius = distances.scale.scale.value(threshold);
                if let Err(error) = check_radius(distances.territory(), radius) {
                    let cause = format!("no solution was found with a smaller radius, and {error}");
                    return Err(Error::Input(cause));
                }
                let why = Infeasibility::unknown(" by the sites that may open, at any radius");
                break self.at_any_radius(why)?;
            }
            match self.greedy_on(threshold, &mut sample) {
                Some(first) => break first,
                None => threshold = distances.grown(threshold),
            }
        };
        let mut top = first.value;
        while top > 0 && self.pairs_on(&Restriction::of_all_sites(top, &sample)) > MAX_PAIRS {
            top -= top / 4 + 1;
        }
        Ok(FirstSolution {
            first,
            bound: 0,
            hint: guess.max(threshold - threshold / 3).min(top),
            top,
            sample,
        })
    }

    /// The greedy solution at a threshold, if it serves the need. Under a capacity it seldom does,
    /// so in a large subproblem its sites are taken at whatever radius they need.
    fn greedy_on(&self, threshold: Units, sample: &mut CustomerSample) -> Option<Incumbent> {
        let mut restriction = Restriction::of_all_sites(threshold, sample);
        let rng = &mut Rng::new(0);
        restriction.shortlist =
            self.shortlist(&restriction, self.distances.territory().existing(), rng);
        let subproblem = self.subproblem(&restriction, &mut || false);
        if let Some(found) = subproblem.greedy(&[], self.limits, rng) {
            return self.score(&subproblem, found, threshold, sample);
        }
        let pairs = subproblem.incidence().matrix.pair_count();
        let is_large = restriction.shortlist.is_some() || pairs >= LARGE_PAIRS;
        if !is_large || !subproblem.capacity_binds {
            return None;
        }
        let chosen = greedy(subproblem.single_source(self.limits)).columns;
        self.repair(&subproblem, &chosen, [threshold, Units::MAX], rng)
    }

    /// A solution with no limit on its radius, or a refusal that gives the reason `infeasibility`.
    pub(crate) fn at_any_radius(&self, infeasibility: Infeasibility) -> Result<Incumbent, Error> {
        let (model, longest) = (&self.distances.model, self.distances.scale.longest);
        let subproblem = self.subproblem(&Restriction::of_all_sites(longest, &None), &mut || false);
        let found = meet_or_refuse(model, &subproblem, self.limits, infeasibility)?;
        let incumbent = self.score(&subproblem, found, longest, &mut None);
        incumbent.ok_or_else(|| Error::Search("a first solution serves too little".into()))
    }
}

/// The radius within which a well-placed site has its share of the need.
fn guess(distances: &Distances, p: usize) -> Units {
    let territory = distances.territory();
    let stride = territory.customer_count().div_ceil(GUESSING_CUSTOMERS);
    let need = distances.model.need / (stride * p) as Units;
    let radius = |site: usize| {
        let distance_to = |customer| distances.distance_to(Site::new(site), customer);
        let to_all = shortest_first(distances.customers().step_by(stride).map(distance_to));
        distances.enough(&to_all, need).unwrap_or(0)
    };
    let sites = 0..territory.site_count();
    let stride = sites.len().div_ceil(GUESSING_SITES);
    let mut radii: Vec<Units> = sites.step_by(stride).map(radius).collect();
    radii.sort_unstable();
    radii[radii.len() / 4].min(distances.scale.longest)
}

fn first_sample(distances: &Distances, p: usize) -> CustomerSample {
    let (model, territory) = (&distances.model, distances.territory());
    let can_sample = model.need == territory.demands().total_units()
        && model.covering.capacity.is_none()
        && !matches!(territory.geometry(), Geometry::Costs(_));
    // Discs that cover a map overlap, and the largest decides their size.
    let pairs = 3.0 * (territory.site_count() * territory.customer_count() / p) as f64;
    let has_few_sites = territory.customer_count() >= CUSTOMERS_PER_FACILITY * p;
    let most_pairs = if has_few_sites {
        MOST_PAIRS
    } else {
        MOST_PAIRS_ANYWAY
    };
    let stride = (pairs / SAMPLED_PAIRS)
        .min((territory.customer_count() / p) as f64 / 4.0)
        .max(1.0) as usize;
    let sample = || Arc::new(distances.customers().step_by(stride).collect());
    (can_sample && pairs > most_pairs).then(sample)
}
