//! What the parametric search must know of its problem.

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::subproblem::Subproblem;
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::SiteLimits;
use crate::error::Error;
use crate::model::{Customer, Site, Solution, Units};
use crate::util::{CancelCheck, Rng};

/// Some of the customers in ascending order, or None for all. Only a problem that must serve every
/// customer is sampled, so a subproblem that is infeasible on a sample is infeasible on all the
/// customers.
pub(crate) type CustomerSample = Option<Arc<Vec<Customer>>>;

/// What a subproblem is built from.
#[derive(Serialize, Deserialize)]
pub(crate) struct Restriction {
    #[serde(rename = "rung")]
    pub(crate) threshold: Units,
    pub(crate) sample: CustomerSample,
    /// Some of the sites in ascending order, or None for all. Infeasibility on a shortlist proves
    /// nothing, so only the heuristic uses one.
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

/// A solution, with its value: the lowest threshold at which it is feasible.
pub(crate) struct Incumbent {
    pub(crate) value: Units,
    pub(crate) solution: Solution,
}

/// What the parametric search starts from.
pub(crate) struct FirstSolution {
    pub(crate) first: Incumbent,
    pub(crate) bound: Units,
    /// A threshold that is probably infeasible, where bisection starts.
    pub(crate) hint: Units,
    /// The highest threshold whose subproblem, with all sites, is small enough for a proof.
    pub(crate) top: Units,
    pub(crate) sample: CustomerSample,
}

/// A problem whose objective is a threshold on a maximal covering subproblem.
pub(crate) trait ParametricProblem {
    /// A greedy solution to start from, or the reason why no solution was found.
    fn first_solution(&self) -> Result<FirstSolution, Error>;

    /// The units of the objective from one threshold to the next.
    fn unit(&self) -> Units;

    /// Whether all thresholds have the same matrix, so that a change of threshold costs little.
    fn shares_subproblem(&self) -> bool {
        false
    }

    /// Builds a subproblem. One whose building was cancelled must not be used.
    fn subproblem(&self, restriction: &Restriction, is_cancelled: CancelCheck) -> Rc<Subproblem>;

    /// The sites that a heuristic should keep to if it starts from `start`, where all sites are too
    /// many.
    fn shortlist(
        &self,
        _restriction: &Restriction,
        _start: &[Site],
        _rng: &mut Rng,
    ) -> Option<Vec<Site>> {
        None
    }

    /// The limits on the open sites at a threshold.
    fn limits(&self, threshold: Units) -> SiteLimits;

    /// Turns a solution of a subproblem into a solution for all customers. If its value is then
    /// above `threshold`, some of the customers that it leaves uncovered join the sample. None if
    /// no threshold makes it feasible.
    fn score(
        &self,
        subproblem: &Subproblem,
        found: Assignment,
        threshold: Units,
        sample: &mut CustomerSample,
    ) -> Option<Incumbent>;

    /// Makes a solution of the `columns` with which a heuristic has failed at the first of two
    /// thresholds. None if that takes more than the second.
    fn repair(
        &self,
        subproblem: &Subproblem,
        columns: &[u32],
        between: [Units; 2],
        rng: &mut Rng,
    ) -> Option<Incumbent>;

    /// The lowest value above an infeasible `threshold` that a solution can have, up to `best`.
    fn next_above(&self, threshold: Units, _best: Units, _sample: &CustomerSample) -> Units {
        threshold + 1
    }
}
