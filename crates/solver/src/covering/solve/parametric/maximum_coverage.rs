//! Solves maximal covering at the highest threshold, where no greedy solution serves the need. The
//! result is a first solution, or a refusal that says how much can be served.

use super::subproblem::Subproblem;
use crate::covering::heuristics::{Annealing, Assignment};
use crate::covering::matrix::SiteLimits;
use crate::covering::presolve::UncapacitatedModel;
use crate::covering::solve::capacitated::GeneralCapacitySolver;
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::error::Error;
use crate::model::{CoveringModel, Infeasibility, Units};
use crate::util::Rng;

/// The work after which the search gives up: a few seconds.
const MAX_WORK: u64 = 2_000_000_000;
/// The work after which the search gives up once the need is proven out of reach, when it only
/// sharpens the refusal.
const MAX_WORK_IF_INFEASIBLE: u64 = 300_000_000;

/// A solution that serves the need within the limits, or an error that says how much can be served.
/// `why` is what is known before the search.
pub(crate) fn meet_or_refuse(
    problem: &CoveringModel,
    subproblem: &Subproblem,
    limits: SiteLimits,
    why: Infeasibility,
) -> Result<Assignment, Error> {
    let (capacitated, rng) = (&subproblem.capacitated, &mut Rng::new(0));
    if let Some(found) = subproblem.greedy(&[], limits, rng) {
        return Ok(found);
    }
    let (incidence, divisor) = (subproblem.incidence(), subproblem.incidence().divisor);
    let goes_on = |best: Units, bound: Units, work: u64| {
        let bound = bound.min(why.most / divisor);
        let max_work = if bound < subproblem.need {
            MAX_WORK_IF_INFEASIBLE
        } else {
            MAX_WORK
        };
        best < subproblem.need && best < bound && work < max_work
    };
    let (best, bound) = if subproblem.capacity_binds {
        let mut search = GeneralCapacitySolver::new(capacitated, limits, &incidence.existing, rng);
        while goes_on(search.best.served(), search.bound, search.work()) {
            search.step(capacitated, rng, &mut || false);
        }
        if search.best.served() >= subproblem.need {
            return Ok(search.best);
        }
        (search.best.served(), search.bound)
    } else {
        let relaxed = UncapacitatedModel::new(incidence, capacitated.costs.as_deref(), limits);
        let (model, offset) = (relaxed.model(), relaxed.presolved.offset);
        let mut search = UncapacitatedSolver::new(model, Annealing::default());
        while goes_on(
            offset + search.best.served,
            offset + search.bound,
            search.work(),
        ) {
            search.step(model, rng, &mut || false);
        }
        if offset + search.best.served >= subproblem.need {
            return Ok(subproblem.opening(relaxed.presolved.postsolve(&search.best.columns), rng));
        }
        (offset + search.best.served, offset + search.bound)
    };
    let [best, bound] = [best, bound].map(|weight| weight * divisor);
    let most = bound.min(why.most / divisor * divisor);
    Err(problem.refusal(Infeasibility { most, ..why }, Some(best)))
}
