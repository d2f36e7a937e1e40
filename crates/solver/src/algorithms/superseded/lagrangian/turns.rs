//! Decides which iterations of `refill` go to its upper bound.
//!
//! A few fixed iterations try a [`CombinatorialBound`]. While the heuristic stalls, a share of the
//! other iterations goes to the Lagrangian [`DepthFirstTree`].

use serde::{Deserialize, Serialize};

use super::relaxation::KnapsackRelaxation;
use super::tree::DepthFirstTree;
use crate::covering::matrix::PairLists;
use crate::covering::solve::capacitated::{CombinatorialBound, try_bound_of_turn};
use crate::engine::Run;
use crate::model::Site;

/// The work of one turn in a search: about a millisecond, like one of its iterations.
const TURN_WORK: u64 = 1_000_000;
/// The tree waits until the search has had `HEAD_START` iterations, and its best solution has not
/// improved for more than `STALL` iterations.
const HEAD_START: u64 = 20;
const STALL: u64 = 2;
/// The tree gets one iteration in `EARLY_PERIOD` for its first `EARLY_TURNS` turns, and one in
/// `LATE_PERIOD` afterwards.
const EARLY_PERIOD: u64 = 3;
const EARLY_TURNS: u64 = 300;
const LATE_PERIOD: u64 = 8;

/// The iteration at which each combinatorial bound is tried. The more a bound costs, the later it
/// comes.
const ATTEMPTS: [(u64, CombinatorialBound); 3] = [
    (2, CombinatorialBound::QuickGrouping),
    (100, CombinatorialBound::ThoroughGrouping),
    (1000, CombinatorialBound::PatternCount),
];

/// The state of the optimality proof that `refill` works on between its moves.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct RefillProof {
    #[serde(flatten)]
    tree: DepthFirstTree,
    /// The number of turns that the tree has had.
    turns: u64,
}

impl RefillProof {
    /// The sites that good solutions are likely to use, with repeats.
    pub(crate) fn support(&self) -> &[Site] {
        &self.tree.support
    }

    /// Spends this iteration on the bound if a turn is due, and says whether it did.
    pub(crate) fn take_turn(&mut self, lists: &PairLists, run: &mut Run) -> bool {
        if ATTEMPTS.iter().any(|it| it.0 == run.iteration()) {
            return try_bound_of_turn(&ATTEMPTS, run.iteration(), lists, run);
        }
        if !self.is_due(run) {
            return false;
        }
        self.advance(lists, run);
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

    fn advance(&mut self, lists: &PairLists, run: &mut Run) {
        let (mut relaxation, until) = (KnapsackRelaxation::new(lists), self.tree.work + TURN_WORK);
        self.turns += 1;
        while self.tree.work < until && !self.tree.is_given_up && run.spend(1) {
            let incumbent = run.best().unwrap_or(0) / lists.divisor;
            let progress = self.tree.step(lists, &mut relaxation, incumbent);
            if let Some(found) = progress.solution {
                run.offer(found.served * lists.divisor, || {
                    lists.problem.solution(&found.sites, || found.assignment)
                });
            }
            run.tighten(progress.bound);
        }
    }
}
