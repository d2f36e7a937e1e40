//! The probabilistic maximal covering location-allocation problem (Marianov and Serra 1998). Its searches also
//! solve the MCLP, as the case with no capacity.

pub(crate) mod allocation;
mod alns;
mod bound;
pub(crate) mod colony;
mod formulation;
mod packing;
mod packs;
mod refill;
mod verify;

pub(crate) use bound::{TREE_SITES, upper_bound};
pub(crate) use formulation::formulation;
pub(crate) use verify::{verify, verify_sites};

use crate::engine::rng::Rng;
use crate::linear::MILP;
use crate::{Algorithm, Covering, Error, Problem, Site};

/// The revision of the first of [`ALGORITHMS`], which gives `milp` its warm start.
pub(crate) const DEFAULT_REVISION: u32 = <refill::Refill as crate::engine::search::Search>::REVISION;

pub(crate) static ALGORITHMS: &[&Algorithm] = &[&REFILL, &ABC, &ABC_REFINEMENT, &ABC_REGIONAL, &ALNS, &MILP];

pub(crate) static REFILL: Algorithm =
    Algorithm::of::<refill::Refill>("refill", "Annealing over relocations with exact refilling, with proofs");
pub(crate) static ABC: Algorithm =
    Algorithm::of::<colony::Colony>("abc", "The artificial bee colony of Das (2023), with no improvement phase");
pub(crate) static ABC_REFINEMENT: Algorithm =
    Algorithm::of::<colony::Colony>("abc-refinement", "The bee colony with local refinement (Das 2023)").with(&[
        ("colony", "30"),
        ("scout_limit", "50"),
        ("improvement", "refinement"),
        ("memory", "slotwise"),
        ("allocation", "max-weighted"),
    ]);
pub(crate) static ABC_REGIONAL: Algorithm =
    Algorithm::of::<colony::Colony>("abc-regional", "The bee colony with regional facility enhancement (Das 2023)")
        .with(&[("improvement", "regional")]);
pub(crate) static ALNS: Algorithm =
    Algorithm::of::<alns::Alns>("alns", "The hybrid adaptive large neighbourhood search of Pereira et al. (2014)");

fn covering(problem: &Problem) -> Result<&Covering, Error> {
    problem.covering().ok_or_else(|| Error::Input(format!("this algorithm does not solve {}", problem.kind())))
}

/// The existing sites, then distinct random ones up to `p`.
pub(crate) fn random_sites(problem: &Covering, rng: &mut Rng) -> Vec<Site> {
    let mut sites = problem.territory.existing().to_vec();
    let mut open = vec![false; problem.territory.site_count()];
    sites.iter().for_each(|site| open[site.index()] = true);
    while sites.len() < problem.facilities {
        sites.push(open_random_site(&mut open, rng));
    }
    sites
}

/// Marks a random closed site as open. There must be one.
fn open_random_site(open: &mut [bool], rng: &mut Rng) -> Site {
    loop {
        let site = rng.below(open.len());
        if !std::mem::replace(&mut open[site], true) {
            return Site::new(site);
        }
    }
}
