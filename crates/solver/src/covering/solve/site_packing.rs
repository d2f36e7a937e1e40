//! Finds `p` sites that keep the separation, or refuses the problem with the most sites that fit.
//!
//! The most sites that fit are a maximum independent set of the conflicts. That is a maximal
//! covering problem under the same rules, in which each column covers a row of its own.

use crate::covering::heuristics::Annealing;
use crate::covering::matrix::{CoverMatrix, MaxCover, SiteColumns};
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::error::Error;
use crate::model::{Covering, Units};
use crate::util::Rng;

/// The work after which the search gives up: a few seconds.
const MAX_WORK: u64 = 3_000_000_000;
/// The work after which the search gives up once `p` sites are proven not to fit, when it only
/// sharpens the refusal.
const MAX_WORK_IF_INFEASIBLE: u64 = 1_000_000_000;

/// The columns of a problem that opens `p` sites, or under a budget at most `p`.
pub(crate) fn site_columns(problem: &Covering) -> Result<SiteColumns, Error> {
    let columns = SiteColumns::at_most(problem);
    if problem.attributes.budget.is_some() {
        return Ok(columns);
    }
    let Some(separation) = &problem.attributes.separation else {
        return Ok(columns.exactly(Vec::new()));
    };
    let matrix = CoverMatrix::identity(&columns, problem.features());
    let model = MaxCover {
        open: &columns.columns_of(problem.fixed_sites()),
        ..MaxCover::uncapacitated(&matrix, problem.facilities.min(matrix.column_count()))
    };
    let (mut search, rng) = (
        UncapacitatedSolver::new(model, Annealing::default()),
        &mut Rng::new(0),
    );
    let wanted = problem.facilities as Units;
    while search.best.served < wanted.min(search.bound) {
        let is_infeasible = search.bound < wanted;
        if search.work()
            >= if is_infeasible {
                MAX_WORK_IF_INFEASIBLE
            } else {
                MAX_WORK
            }
        {
            break;
        }
        search.step(model, rng, &mut || false);
    }
    let (found, most, distance) = (search.best.served, search.bound, separation.distance);
    if found == wanted {
        return Ok(columns.exactly(search.best.columns));
    }
    let existing = match problem.territory.existing() {
        [] => "",
        _ => ", the existing ones included",
    };
    Err(Error::Input(if most >= wanted {
        format!(
            "no way was found to place {wanted} sites with a separation of {distance}, though there \
             may be one; the most that a search has fitted is {found}{existing}"
        )
    } else if found < most {
        format!(
            "there is no solution: {wanted} sites cannot keep a separation of {distance}. At most \
             {most} sites fit{existing}, and a search has fitted {found}"
        )
    } else {
        format!(
            "there is no solution: {wanted} sites cannot keep a separation of {distance}. At most \
             {most} sites fit{existing}"
        )
    }))
}
