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
/// The limit on work once `p` sites are proven not to fit. The search then only tightens the number
/// of sites that the refusal states.
const MAX_WORK_IF_INFEASIBLE: u64 = 1_000_000_000;

/// The columns of a problem that opens `p` sites, or under a budget at most `p`.
pub(crate) fn site_columns(problem: &Covering) -> Result<SiteColumns, Error> {
    let columns = SiteColumns::at_most(problem);
    if problem.attributes.budget.is_some() {
        return Ok(columns);
    }
    if problem.attributes.separation.is_none() {
        return Ok(columns.exactly(Vec::new()));
    }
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
        let max_work = if search.bound < wanted {
            MAX_WORK_IF_INFEASIBLE
        } else {
            MAX_WORK
        };
        if search.work() >= max_work {
            break;
        }
        search.step(model, rng, &mut || false);
    }
    let (found, most) = (search.best.served, search.bound);
    if found == wanted {
        return Ok(columns.exactly(search.best.columns));
    }
    let existing = match problem.territory.existing() {
        [] => "",
        _ => ", the existing ones included",
    };
    if most >= wanted {
        return Err(Error::Input(format!(
            "no way was found to place {wanted} sites that keep the separation, though there may be \
             one. A search has fitted {found}{existing}"
        )));
    }
    let mut cause = format!(
        "there is no solution, since {wanted} sites cannot keep the separation. At most {most} sites \
         fit{existing}"
    );
    if found < most {
        cause += &format!(", and a search has fitted {found}");
    }
    Err(Error::Input(cause))
}
