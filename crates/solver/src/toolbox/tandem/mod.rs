//! A bound and a search for maximal covering that work in tandem.
//!
//! The relaxation bounds the optimum, and names the *core* of sites that good solutions use.
//! Annealing on that core finds solutions, with which a tree prunes. All works on a [`Choice`].

mod blocks;
mod bound;
mod choice;
mod presolve;
mod refuter;
mod rooms;
mod search;
#[cfg(test)]
mod tests;
mod uncapacitated;
mod uneven;
mod whole;

use serde::{Deserialize, Serialize};

pub(crate) use self::bound::certificate::most_apart;
pub(crate) use self::bound::root::Root;
pub(crate) use self::choice::{Budget, Capacity, Choice, Limits};
pub(crate) use self::presolve::{Plain, Presolved};
pub(crate) use self::refuter::{Finding, Refuter};
pub(crate) use self::rooms::Rooms;
pub(crate) use self::search::episodes::Episodes;
pub(crate) use self::search::guide::{greedy, greedy_from, trimmed};
pub(crate) use self::search::rounds::Annealing;
pub(crate) use self::search::weighting::Weighting;
pub(crate) use self::uncapacitated::Uncapacitated;
pub(crate) use self::uneven::{FLOW_HOT, Uneven};
pub(crate) use self::whole::assignment::Assignment;
pub(crate) use self::whole::tree::WholeTree;
use crate::model::{Covering, Units};

/// The work that counts as one evaluation of a run.
pub(crate) const WORK_PER_EVALUATION: u64 = 1000;
/// The work of the bound that follows another algorithm's run.
pub(crate) const BOUND_WORK: u64 = 600_000_000;
/// The work of a tree that may yet end, for each unit of the search's.
pub(crate) const HOPEFUL_SHARE: f64 = 3.0;
/// A tree has this much work before anything is expected of it.
const TRIAL_WORK: f64 = 2e7;
const CLOSED_PER_DOUBLING: f64 = 0.09;
const NEARLY_CLOSED: f64 = 0.9;

/// Work under a capacity takes longer than it counts for.
const OWN_EVALUATIONS: f64 = 4.8e6;
const OWN_EVALUATIONS_UNDER_CAPACITY: f64 = 3.5e6;
const OWN_SECONDS: f64 = 9.0;
/// From this many customers on, a run's own limits grow in proportion, up to this many times.
const LARGE_MAP: f64 = 200_000.0;
const MAX_SCALE: f64 = 5.0;

/// Some sets, and what they serve.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) served: Units,
    pub(crate) sets: Vec<u32>,
}

/// Whether a tree that has done `work` may yet end: each doubling of that must have closed some
/// more of the gap that its root left.
pub(crate) fn is_hopeful(work: u64, root_bound: Units, bound: Units, best: Units) -> bool {
    let closed = (root_bound - bound) as f64 / (root_bound - best).max(1) as f64;
    closed >= (CLOSED_PER_DOUBLING * libm::log2(work as f64 / TRIAL_WORK)).min(NEARLY_CLOSED)
}

/// The evaluations and the seconds of a run that is given no limit. The evaluations give a seed the
/// same run everywhere, and the seconds are for slow machines. Both grow on a very large map.
pub(crate) fn own_limits(problem: &Covering) -> (u64, f64) {
    let scale = (problem.territory.customer_count() as f64 / LARGE_MAP).clamp(1.0, MAX_SCALE);
    let evaluations = match problem.capacity {
        None => OWN_EVALUATIONS,
        Some(_) => OWN_EVALUATIONS_UNDER_CAPACITY,
    };
    ((evaluations * scale) as u64, OWN_SECONDS * scale)
}
