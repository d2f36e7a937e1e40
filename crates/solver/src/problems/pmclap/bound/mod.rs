//! Upper bounds and proofs, from three methods: the exhaustive [`grouping`] search, the Lagrangian
//! [`Tree`], and a count of the columns of a [`set_packing`]. `refill` runs them in turns with its
//! search. After any search they run in one go, with the bounds of [`tandem`] for the tree.

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::{set_packing, tandem};
use crate::engine::Run;
use crate::model::{Covering, Site, Units};
use crate::toolbox::grouping;
use crate::toolbox::lagrangian::{Relaxation, Tree};
use crate::toolbox::prepared::Prepared;

/// The work of one turn in a search: about a millisecond, like one of its iterations.
const TURN_WORK: u64 = 1_000_000;
/// The tree waits until the search has had this many iterations, and its best has stood for more
/// than this many.
const HEAD_START: u64 = 20;
const STALL: u64 = 2;
/// The tree gets one iteration in this many for its first turns, and fewer once it drags on.
const EARLY_PERIOD: u64 = 3;
const EARLY_TURNS: u64 = 300;
const LATE_PERIOD: u64 = 8;

const QUICK_GROUPING: Attempt = Attempt::Grouping(grouping::QUICK);
const THOROUGH_GROUPING: Attempt = Attempt::Grouping(grouping::THOROUGH);
/// The iterations of a search that go to an attempt. The dearer it is, the longer the search has
/// first.
const ATTEMPTS: [(u64, Attempt); 3] = [
    (2, QUICK_GROUPING),
    (100, THOROUGH_GROUPING),
    (1000, Attempt::SetPacking),
];

/// A bound that is sought in one go.
#[derive(Clone, Copy)]
enum Attempt {
    /// With this many nodes.
    Grouping(u64),
    SetPacking,
}

/// `None` if the method does not apply, or gives up.
fn attempt(
    prepared: &Prepared,
    attempt: Attempt,
    incumbent: Units,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Units> {
    match attempt {
        Attempt::Grouping(nodes) => grouping::optimum(prepared, incumbent, nodes, is_cancelled),
        Attempt::SetPacking => set_packing::upper_bound(prepared, incumbent, is_cancelled),
    }
}

/// The best bound that a bounded effort proves, given a solution that serves `incumbent`.
pub(super) fn upper_bound(
    problem: &Covering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let prepared = Prepared::new(problem);
    let attempt = |kind| attempt(&prepared, kind, incumbent, &mut || is_cancelled());
    if let Some(optimum) = attempt(THOROUGH_GROUPING) {
        return optimum;
    }
    let bound = tandem::upper_bound(problem, incumbent, is_cancelled);
    if bound <= incumbent || is_cancelled() {
        return bound;
    }
    match attempt(Attempt::SetPacking) {
        Some(counted) => bound.min(counted),
        None => bound,
    }
}

/// The proof that a search seeks beside its own work.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Proof {
    #[serde(flatten)]
    tree: Tree,
    /// Those that the tree has had.
    turns: u64,
}

impl Proof {
    /// The sites that good solutions are likely to use, with repeats.
    pub(super) fn favourites(&self) -> &[Site] {
        &self.tree.favourites
    }

    /// Takes this iteration of a search if it is due, and says whether it did.
    pub(super) fn take_turn(&mut self, prepared: &Prepared, run: &mut Run) -> bool {
        if let Some(&(_, due)) = ATTEMPTS
            .iter()
            .find(|&&(iteration, _)| iteration == run.iteration())
        {
            let incumbent = run.best().unwrap_or(0);
            let Some(bound) = attempt(prepared, due, incumbent, &mut || run.is_out_of_time())
            else {
                return false;
            };
            run.tighten(bound);
            return true;
        }
        if !self.is_due(run) {
            return false;
        }
        self.advance(prepared, run);
        true
    }

    fn is_due(&self, run: &Run) -> bool {
        if self.tree.is_given_up || run.iteration() <= HEAD_START || run.stalled_for() <= STALL {
            return false;
        }
        // One step on a large instance may take the work of many turns.
        let used = self.turns.max(self.tree.work / TURN_WORK);
        let period = if used < EARLY_TURNS {
            EARLY_PERIOD
        } else {
            LATE_PERIOD
        };
        used * period < run.iteration() - HEAD_START
    }

    fn advance(&mut self, prepared: &Prepared, run: &mut Run) {
        let (mut relaxation, until) = (Relaxation::new(prepared), self.tree.work + TURN_WORK);
        self.turns += 1;
        while self.tree.work < until && !self.tree.is_given_up && run.spend(1) {
            let incumbent = run.best().unwrap_or(0) / prepared.divisor;
            let finding = self.tree.step(prepared, &mut relaxation, incumbent);
            if let Some(found) = finding.solution {
                run.offer(found.served * prepared.divisor, || {
                    prepared.problem.solution(&found.sites, || found.assignment)
                });
            }
            run.tighten(finding.bound);
        }
    }
}
