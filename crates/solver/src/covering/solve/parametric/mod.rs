//! The least of something at which a share of the demand can be served: sites, money or radius.
//!
//! Each value is a *rung*, on which the question is one of maximal covering: does any choice serve
//! the need? What does on one rung does on all above it. Three tasks share the time. A [`PrimalHeuristic`]
//! works a stride below the best solution. A [`SubproblemProof`] raises the bound, first by bisection with
//! the relaxation alone and then with trees. Another tries the rung just below the best, which
//! would settle all at once.

mod infeasibility_proof;
mod least_cost;
mod least_radius;
mod lower_bound;
mod maximum_coverage;
mod primal_heuristic;
mod problem;
mod subproblem;
mod subproblem_proof;
mod upper_bound;

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use self::infeasibility_proof::Decision;
use self::least_cost::LeastCost;
use self::least_radius::LeastRadius;
use self::primal_heuristic::PrimalHeuristic;
use self::problem::{CustomerSample, Restriction};
use self::subproblem::Subproblem;
use self::subproblem_proof::SubproblemProof;
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::SiteLimits;
use crate::covering::schedule::BOUND_WORK;
use crate::error::Error;
use crate::model::{CoveringModel, CoveringObjective, Infeasibility, Site, Units};
use crate::util::{CancelCheck, Rng};
pub(crate) use problem::{FirstSolution, Incumbent, ParametricProblem};

/// The refusal of a `pcenter` searches only if its sites and customers make at most this many pairs.
const MAX_REFUSAL_PAIRS: usize = 1_000_000;
/// The work that every step counts for at least.
const STEP_WORK: u64 = 2000;

/// A search or a proof on one rung.
#[derive(Serialize, Deserialize)]
struct Attempt<T> {
    #[serde(rename = "view")]
    restriction: Restriction,
    task: T,
    /// A resumed run makes it again.
    #[serde(skip)]
    subproblem: Option<Rc<Subproblem>>,
}

impl<T> Attempt<T> {
    /// Also returns the work of its map. None if it is cancelled.
    fn new(
        problem: &dyn ParametricProblem,
        restriction: Restriction,
        is_cancelled: CancelCheck,
        task: impl FnOnce(&Subproblem, SiteLimits) -> T,
    ) -> Option<(Self, u64)> {
        let subproblem = problem.subproblem(&restriction, is_cancelled);
        if is_cancelled() {
            return None;
        }
        let work = if problem.shares_subproblem() {
            0
        } else {
            subproblem.work
        };
        let task = task(&subproblem, problem.limits(restriction.threshold));
        let subproblem = Some(subproblem);
        Some((
            Self {
                restriction,
                task,
                subproblem,
            },
            work,
        ))
    }

    fn subproblem(&mut self, problem: &dyn ParametricProblem) -> Rc<Subproblem> {
        let make = || problem.subproblem(&self.restriction, &mut || false);
        self.subproblem.get_or_insert_with(make).clone()
    }
}

/// A proof under way, with the work of all that have stood in its place.
#[derive(Default, Serialize, Deserialize)]
struct ProofTask {
    attempt: Option<Attempt<SubproblemProof>>,
    work: u64,
}

/// The two proofs.
const RISING: usize = 0;
const FINAL: usize = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct ParametricSearch {
    best: Units,
    hint: Units,
    top: Units,
    /// No solution is below this.
    pub(crate) bound: Units,
    /// The sites that the next search starts from, in ascending order.
    sites: Vec<Site>,
    sample: CustomerSample,
    #[serde(rename = "stride")]
    step_size: Units,
    search: Option<Attempt<PrimalHeuristic>>,
    search_work: u64,
    /// The lowest rung that the relaxation has failed to refute.
    ceiling: Units,
    proofs: [ProofTask; 2],
    is_small: bool,
    /// Whether the search has had its time on the rung just below the best.
    has_stalled: bool,
}

impl ParametricSearch {
    pub(crate) fn new(start: &FirstSolution) -> Self {
        let first = &start.first;
        Self {
            best: first.value,
            hint: start.hint,
            top: start.top,
            bound: start.bound,
            sites: first.solution.sites().to_vec(),
            sample: start.sample.clone(),
            step_size: 0,
            search: None,
            search_work: 0,
            ceiling: first.value,
            proofs: Default::default(),
            is_small: false,
            has_stalled: false,
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.bound < self.best
    }

    pub(crate) fn work(&self) -> u64 {
        self.search_work + self.proofs[RISING].work + self.proofs[FINAL].work
    }

    /// Gives a turn to whichever task is due, and returns a better solution if that finds one. The
    /// ladder must be open.
    pub(crate) fn step(
        &mut self,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Incumbent> {
        let open = self.bound..self.best;
        self.search
            .take_if(|it| !open.contains(&it.restriction.threshold));
        for proof in &mut self.proofs {
            proof
                .attempt
                .take_if(|it| !open.contains(&it.restriction.threshold));
        }
        match [RISING, FINAL].into_iter().find(|&it| self.is_due(it)) {
            Some(proof) => self.run_proof(proof, problem, rng, is_cancelled),
            None => self.run_heuristic(problem, rng, is_cancelled),
        }
    }

    /// Takes in what an attempt has ended with.
    fn update(
        &mut self,
        decision: Decision<Assignment>,
        restriction: &Restriction,
        subproblem: &Subproblem,
        problem: &dyn ParametricProblem,
    ) -> Option<Incumbent> {
        let (threshold, sample) = (restriction.threshold, &restriction.sample);
        match decision {
            Decision::Feasible(found) => return self.accept(found, threshold, subproblem, problem),
            Decision::Infeasible if subproblem.is_small() => {
                self.bound = problem.next_above(threshold, self.best, sample)
            }
            // In a large subproblem, the next value that a solution can have is too near to be worth finding.
            Decision::Infeasible => self.bound = threshold + 1,
            Decision::Open => {}
        }
        None
    }
}

/// An `lscp` or a `pcenter` as a problem with thresholds.
pub(crate) fn parametric_problem(model: &CoveringModel) -> Box<dyn ParametricProblem> {
    match model.objective {
        CoveringObjective::LeastCost => Box::new(LeastCost::new(model)),
        CoveringObjective::LeastRadius(scale) => Box::new(LeastRadius::new(model, scale)),
        CoveringObjective::MostDemand => unreachable!("maximal covering has no thresholds"),
    }
}

/// The objective of the greedy solution that the search starts from.
pub(crate) fn first_objective(model: &CoveringModel) -> Result<Units, Error> {
    let problem = parametric_problem(model);
    Ok(problem.first_solution()?.first.value * problem.unit())
}

/// The bound of a short run, which ends early if its bound meets `incumbent`.
pub(crate) fn parametric_bound(
    model: &CoveringModel,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let (problem, rng) = (parametric_problem(model), &mut Rng::new(0));
    let Ok(first) = problem.first_solution() else {
        return 0;
    };
    let mut search = ParametricSearch::new(&first);
    while search.is_open()
        && search.bound * problem.unit() < incumbent
        && search.work() < BOUND_WORK
        && !is_cancelled()
    {
        search.step(&*problem, rng, &mut || is_cancelled());
    }
    search.bound * problem.unit()
}

/// The refusal of a model that is infeasible for the reason `why`. Where counting gives only a loose bound on what
/// can be served, a search of a few seconds tightens it.
pub(crate) fn refusal_after_search(model: &CoveringModel, why: Infeasibility) -> Error {
    let (territory, counted) = (model.territory(), model.refusal(why.clone(), None));
    let is_small = territory.site_count() * territory.customer_count() <= MAX_REFUSAL_PAIRS;
    let searched = match model.objective {
        CoveringObjective::LeastCost if model.covering.capacity.is_some() => {
            LeastCost::new(model).at_any_cost(why)
        }
        CoveringObjective::LeastRadius(scale) if is_small => {
            LeastRadius::new(model, scale).at_any_radius(why)
        }
        _ => return counted,
    };
    searched.err().unwrap_or(counted)
}
