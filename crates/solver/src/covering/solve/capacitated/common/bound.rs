//! The bound of the solver for one common capacity: first the root relaxation with split demand,
//! and then the single-source tree. Each new bound is rounded down to a sum of whole customers,
//! where that is quick.

use serde::{Deserialize, Serialize};

use crate::covering::branch::{BranchAndBound, SingleSourceTree};
use crate::covering::heuristics::Assignment;
use crate::covering::relax::RootRelaxation;
use crate::covering::schedule::{BOUND_WORK, PROMISING_SHARE, Phase, Schedule, charge};
use crate::covering::solve::maximal::MaximalCovering;
use crate::engine::Run;
use crate::model::{Site, Units};
use crate::util::{CancelCheck, Rng};

/// The tree's work for each unit of the heuristics' work: where the bound is that of every site
/// full, and where the tree will not end but still lowers the bound.
const ALL_FULL_SHARE: f64 = 0.05;
const UNPROMISING_SHARE: f64 = 0.7;
/// How often a site with a primal value of 1 is listed in the support of the relaxation.
const REPEATS: f32 = 10.0;
/// The most cells of the table of sums by which a bound is rounded down.
const MAX_CELLS: usize = 1_000_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct CapacitatedBound {
    pub(super) root: RootRelaxation,
    tree: Option<SingleSourceTree>,
    can_branch: bool,
    bound: Units,
}

impl CapacitatedBound {
    pub(super) fn new(problem: &MaximalCovering) -> Self {
        let root = RootRelaxation::new(problem.split());
        Self {
            bound: root.bound,
            root,
            tree: None,
            can_branch: problem.capacitated.can_branch(),
        }
    }

    /// The bound of a short run with no heuristic, given a solution that serves `incumbent`.
    pub(crate) fn of_short_run(
        problem: &MaximalCovering,
        incumbent: Units,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Units {
        let rng = &mut Rng::new(0);
        let (mut it, mut best) = (Self::new(problem), incumbent / problem.incidence().divisor);
        while it.bound > best
            && (it.work() < BOUND_WORK || !it.root.has_warmed_up())
            && !is_cancelled()
        {
            if it.tree.is_none() && !(it.can_branch && it.root.is_settled(best)) {
                it.relax(problem, &mut || is_cancelled());
            } else if let Some(found) = it.branch(problem, best, rng, &mut || is_cancelled()) {
                best = found.served();
            }
        }
        problem.in_units(it.bound)
    }

    fn work(&self) -> u64 {
        self.root.work + self.tree.as_ref().map_or(0, |tree| tree.work)
    }

    /// Takes this step of a run if the schedule gives it to the root or the tree, and says whether
    /// it did. Without `prove`, the root only warms up, for the sake of the heuristics.
    pub(super) fn take_turn(
        &mut self,
        problem: &MaximalCovering,
        heuristic_work: u64,
        prove: bool,
        run: &mut Run,
    ) -> bool {
        let (incumbent, before) = (problem.incumbent(run), self.work());
        let (mut found, tree) = (None, self.tree.as_ref());
        // Where the relaxation fills every site, branching hardly lowers the bound.
        let capacity = problem.covering.effective_capacity() / problem.incidence().divisor;
        let is_all_full = self.bound >= capacity.saturating_mul(problem.limits.p as Units);
        let schedule = Schedule {
            incumbent,
            bound: self.bound,
            root_bound: tree.and_then(|it| it.root_bound).unwrap_or(self.bound),
            heuristic_work: if prove { heuristic_work } else { 0 },
            may_start_tree: prove && self.can_branch,
            tree_shares: if is_all_full {
                [ALL_FULL_SHARE; 2]
            } else {
                [PROMISING_SHARE, UNPROMISING_SHARE]
            },
        };
        match schedule.next_phase(&self.root, tree) {
            Phase::Root => self.relax(problem, &mut || run.is_out_of_time()),
            Phase::Tree => {
                let rng = &mut run.rng().split();
                found = self.branch(problem, incumbent, rng, &mut || run.is_out_of_time());
            }
            Phase::Heuristics => return false,
        }
        if charge(self.work() - before, run) {
            if let Some(found) = found {
                problem.offer(&found, run);
            }
            run.tighten(problem.in_units(self.bound));
        }
        true
    }

    fn relax(&mut self, problem: &MaximalCovering, is_cancelled: CancelCheck) {
        self.root.advance(problem.split(), is_cancelled);
        self.lower_to(problem, self.root.bound);
    }

    fn branch(
        &mut self,
        problem: &MaximalCovering,
        incumbent: Units,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Assignment> {
        let new = || {
            SingleSourceTree::after(&self.root, &problem.capacitated, problem.limits, self.bound)
        };
        let tree = self.tree.get_or_insert_with(new);
        let found = tree.step(problem.single_source(), incumbent, rng, is_cancelled);
        let best = found.as_ref().map_or(incumbent, Assignment::served);
        let bound = tree.bound_with(best);
        self.lower_to(problem, bound);
        found
    }

    fn lower_to(&mut self, problem: &MaximalCovering, bound: Units) {
        if bound < self.bound {
            self.bound = attainable(&problem.incidence().matrix.weights, bound);
        }
    }

    /// Lists the support of the relaxation: each site with a primal value, repeated in proportion
    /// to that value.
    pub(super) fn list_support(&self, problem: &MaximalCovering, support: &mut Vec<Site>) {
        let primal = match &self.tree {
            Some(tree) if tree.root_bound.is_some() => &tree.root_primal,
            _ => &self.root.relaxation.primal,
        };
        support.clear();
        for (&site, primal) in problem.incidence().sites.iter().zip(primal) {
            support.extend(std::iter::repeat_n(
                site,
                (REPEATS * primal + 0.95) as usize,
            ));
        }
    }
}

/// The largest sum of `weights` that is at most `bound`. It is found by a subset sum on the weight
/// left out, so where that weight is large, the result is `bound` itself.
fn attainable(weights: &[Units], bound: Units) -> Units {
    let total: Units = weights.iter().sum();
    let least_loss = (total - bound).max(0) as usize;
    if least_loss == 0 || least_loss.saturating_mul(weights.len()) > MAX_CELLS {
        return bound;
    }
    let (mut is_loss, mut loss) = (vec![false; least_loss], total);
    is_loss[0] = true;
    for &weight in weights {
        for before in (0..least_loss).rev() {
            if is_loss[before] {
                let after = before as Units + weight;
                match is_loss.get_mut(after as usize) {
                    Some(is_loss) => *is_loss = true,
                    None => loss = loss.min(after),
                }
            }
        }
    }
    total - loss
}
