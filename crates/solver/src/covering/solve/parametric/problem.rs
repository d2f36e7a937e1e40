//! What a ladder must know of its problem.

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::subproblem::Subproblem;
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::SiteLimits;
use crate::error::Error;
use crate::model::{Customer, Site, Solution, Units};
use crate::util::{CancelCheck, Rng};

/// Some of the customers, in ascending order. A bound on them holds for all.
pub(crate) type CustomerSample = Option<Arc<Vec<Customer>>>;

/// What a map is made of.
#[derive(Serialize, Deserialize)]
pub(crate) struct Restriction {
    #[serde(rename = "rung")]
    pub(crate) threshold: Units,
    pub(crate) sample: CustomerSample,
    /// Some of the sites, in ascending order. A bound on them proves nothing.
    pub(crate) shortlist: Option<Vec<Site>>,
}

impl Restriction {
    pub(crate) fn of_all_sites(threshold: Units, sample: &CustomerSample) -> Self {
        Self {
            threshold,
            sample: sample.clone(),
            shortlist: None,
        }
    }
}

/// A solution, with the lowest rung that it is one on.
pub(crate) struct Incumbent {
    pub(crate) value: Units,
    pub(crate) solution: Solution,
}

/// What a ladder starts from.
pub(crate) struct FirstSolution {
    pub(crate) first: Incumbent,
    pub(crate) bound: Units,
    /// A rung that is probably too low, and the highest whose map with all sites is small enough for a proof.
    pub(crate) hint: Units,
    pub(crate) top: Units,
    pub(crate) sample: CustomerSample,
}

/// A problem as rungs.
pub(crate) trait ParametricProblem {
    /// A greedy solution to start from, or the reason why no solution was found.
    fn first_solution(&self) -> Result<FirstSolution, Error>;

    /// The units of the objective from one threshold to the next.
    fn unit(&self) -> Units;

    /// Whether all rungs have the same map, so that to change rungs costs little.
    fn shares_subproblem(&self) -> bool {
        false
    }

    /// One that has been cancelled is of no use.
    fn subproblem(&self, restriction: &Restriction, is_cancelled: CancelCheck) -> Rc<Subproblem>;

    /// The sites that a search from the sites of `start` should keep to, if all are too many.
    fn shortlist(
        &self,
        _restriction: &Restriction,
        _start: &[Site],
        _rng: &mut Rng,
    ) -> Option<Vec<Site>> {
        None
    }

    fn limits(&self, threshold: Units) -> SiteLimits;

    /// The solution for all customers. If its value is above `threshold`, the sample gains some of those
    /// that it has failed. None if it has no value at all.
    fn score(
        &self,
        subproblem: &Subproblem,
        found: Assignment,
        threshold: Units,
        sample: &mut CustomerSample,
    ) -> Option<Incumbent>;

    /// A solution that is made of the `columns` with which a search has failed on the first of two rungs,
    /// if one is found up to the second.
    fn repair(
        &self,
        subproblem: &Subproblem,
        columns: &[u32],
        between: [Units; 2],
        rng: &mut Rng,
    ) -> Option<Incumbent>;

    /// The lowest value above a rung that a solution might have, up to `best`.
    fn next_above(&self, threshold: Units, _best: Units, _sample: &CustomerSample) -> Units {
        threshold + 1
    }
}
