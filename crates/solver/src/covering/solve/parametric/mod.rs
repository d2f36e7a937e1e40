//! The parametric search for the least number of sites, cost or radius at which the need can be
//! served.
//!
//! Each value of the objective is a *threshold*. At a threshold, the decision [`Subproblem`] is one
//! of maximal covering: can any solution within this limit serve the need? A solution at one
//! threshold is a solution at every higher one. So a feasible subproblem gives an upper bound, an
//! infeasible one gives a lower bound, and the optimum is proven when the two meet.
//!
//! Three tasks share the work, each on a threshold of its own:
//!
//! 1. A [`PrimalHeuristic`] tries a threshold some way below the best solution; see
//!    [`upper_bound`]. It runs a root relaxation for guidance, so it too may prove its threshold
//!    infeasible.
//! 2. The *lower proof* raises the bound. It first bisects with the relaxation alone, and then runs
//!    a tree a little above the bound; see [`lower_bound`].
//! 3. The *final proof* starts once the heuristic has failed just below the best solution. It runs
//!    a tree there, and if that subproblem is infeasible, the best solution is optimal. Where that
//!    subproblem is too large, it takes the highest threshold that is not.
//!
//! Both proofs are a [`SubproblemProof`], which counts, then tries the root relaxation, and then a
//! tree. [`least_cost`] and [`least_radius`] say what a threshold means for `lscp` and for
//! `pcenter`.
//!
//! | A | is | when |
//! |---|---|---|
//! | heuristic | *stalled* | it has had its time just below the best solution |
//! | proof | *stuck* | its relaxation alone will not prove infeasibility |
//! | proof | *spent* | it is stuck, and its tree is too large to start or has filled its memory |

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
use crate::covering::FEATURES;
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::SiteLimits;
use crate::covering::schedule::BOUND_WORK;
use crate::error::Error;
use crate::model::{CoveringModel, CoveringObjective, Infeasibility, Site, Units};
use crate::util::{CancelCheck, Rng};
pub(crate) use problem::{FirstSolution, Incumbent, ParametricProblem};

/// The refusal of a `pcenter` searches only if its sites and customers make at most this many
/// pairs.
const MAX_REFUSAL_PAIRS: usize = 1_000_000;
/// The least work that a step counts for.
const STEP_WORK: u64 = 2000;

/// A heuristic or a proof on one subproblem.
#[derive(Serialize, Deserialize)]
struct Attempt<T> {
    #[serde(rename = "view")]
    restriction: Restriction,
    task: T,
    /// The subproblem, which a resumed run builds again from the restriction.
    #[serde(skip)]
    subproblem: Option<Rc<Subproblem>>,
}

impl<T> Attempt<T> {
    /// Returns the attempt with the work of building its subproblem. None if that was cancelled.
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
        let attempt = Self {
            restriction,
            task,
            subproblem,
        };
        Some((attempt, work))
    }

    fn subproblem(&mut self, problem: &dyn ParametricProblem) -> Rc<Subproblem> {
        let make = || problem.subproblem(&self.restriction, &mut || false);
        self.subproblem.get_or_insert_with(make).clone()
    }
}

/// One of the two proofs: its current attempt, and the work of all its attempts so far.
#[derive(Default, Serialize, Deserialize)]
struct ProofTask {
    attempt: Option<Attempt<SubproblemProof>>,
    work: u64,
}

/// The places of the two proofs.
const LOWER_PROOF: usize = 0;
const FINAL_PROOF: usize = 1;

/// Every value here is a threshold. The optimum lies from `bound` to `best`.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct ParametricSearch {
    /// The value of the best solution. `hint` and `top` are those of the [`FirstSolution`].
    best: Units,
    hint: Units,
    top: Units,
    /// The proven lower bound: every lower threshold is infeasible.
    pub(crate) bound: Units,
    /// The sites that the next heuristic starts from, in ascending order.
    sites: Vec<Site>,
    sample: CustomerSample,
    /// How far below the best solution the next heuristic works.
    #[serde(rename = "stride")]
    step_size: Units,
    /// The heuristic under way, and the work of all heuristics so far.
    search: Option<Attempt<PrimalHeuristic>>,
    search_work: u64,
    /// The lowest threshold that the relaxation alone has failed to prove infeasible.
    #[serde(rename = "ceiling")]
    bracket_top: Units,
    proofs: [ProofTask; 2],
    /// Whether the heuristic's last subproblem was small, and had all the sites.
    is_small: bool,
    /// Whether the heuristic has failed at the threshold just below the best solution.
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
            bracket_top: first.value,
            ..Self::default()
        }
    }

    /// Whether the optimum is still unproven.
    pub(crate) fn is_unproven(&self) -> bool {
        self.bound < self.best
    }

    pub(crate) fn work(&self) -> u64 {
        self.search_work + self.proofs[LOWER_PROOF].work + self.proofs[FINAL_PROOF].work
    }

    /// Takes one step of whichever task is due, and returns a better solution if that finds one.
    /// The optimum must be unproven.
    pub(crate) fn step(
        &mut self,
        problem: &dyn ParametricProblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Incumbent> {
        let undecided = self.bound..self.best;
        let is_decided = |it: &Restriction| !undecided.contains(&it.threshold);
        self.search.take_if(|it| is_decided(&it.restriction));
        for proof in &mut self.proofs {
            proof.attempt.take_if(|it| is_decided(&it.restriction));
        }
        match [LOWER_PROOF, FINAL_PROOF]
            .into_iter()
            .find(|&it| self.is_due(it))
        {
            Some(proof) => self.run_proof(proof, problem, rng, is_cancelled),
            None => self.run_heuristic(problem, rng, is_cancelled),
        }
    }

    /// Takes in the decision on a subproblem. An infeasible one raises the bound, unless it has
    /// only a shortlist of the sites. A feasible one may give a better solution, which is returned.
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
            Decision::Infeasible if restriction.shortlist.is_some() => {}
            Decision::Infeasible if subproblem.is_small() => {
                let next = problem.next_above(threshold, self.best, sample);
                self.bound = self.bound.max(next);
            }
            // In a large subproblem, the next value that a solution can have is too near to be
            // worth finding.
            Decision::Infeasible => self.bound = self.bound.max(threshold + 1),
            Decision::Undecided => {}
        }
        None
    }
}

/// An `lscp` or a `pcenter` as a problem with thresholds.
pub(crate) fn parametric_problem(
    model: &CoveringModel,
) -> Result<Box<dyn ParametricProblem>, Error> {
    Ok(match model.objective {
        CoveringObjective::LeastCost => Box::new(LeastCost::new(model)),
        CoveringObjective::LeastRadius(scale) => Box::new(LeastRadius::new(model, scale)?),
        CoveringObjective::MostDemand => unreachable!("maximal covering has no thresholds"),
    })
}

/// The objective of the greedy solution that the search starts from.
pub(crate) fn first_objective(model: &CoveringModel) -> Result<Units, Error> {
    let problem = parametric_problem(model)?;
    Ok(problem.first_solution()?.first.value * problem.unit())
}

/// The bound of a short run, which ends early if its bound meets `incumbent`.
pub(crate) fn parametric_bound(
    model: &CoveringModel,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let Ok(problem) = parametric_problem(model) else {
        return 0;
    };
    let Ok(first) = problem.first_solution() else {
        return 0;
    };
    let (mut search, rng) = (ParametricSearch::new(&first), &mut Rng::new(0));
    while search.is_unproven()
        && search.bound * problem.unit() < incumbent
        && search.work() < BOUND_WORK
        && !is_cancelled()
    {
        search.step(&*problem, rng, &mut || is_cancelled());
    }
    search.bound * problem.unit()
}

/// The refusal of a model that is infeasible for the reason `why`. Where counting gives only a
/// loose bound on what can be served, a search of a few seconds tightens it.
pub(crate) fn refusal_after_search(model: &CoveringModel, why: Infeasibility) -> Error {
    let (territory, counted) = (model.territory(), model.refusal(why.clone(), None));
    let is_small = territory.site_count() * territory.customer_count() <= MAX_REFUSAL_PAIRS;
    let covering = &model.covering;
    let is_count_exact = covering.capacity.is_none()
        && covering.attributes.separation.is_none()
        && covering.cover_scale().is_all_or_nothing();
    let searched = match model.objective {
        _ if !model.covering.features().are_within(FEATURES) => return counted,
        CoveringObjective::LeastCost if !is_count_exact => LeastCost::new(model).at_any_cost(why),
        CoveringObjective::LeastRadius(scale) if is_small => {
            LeastRadius::new(model, scale).and_then(|it| it.at_any_radius(why))
        }
        _ => return counted,
    };
    searched.err().unwrap_or(counted)
}
