//! The one rule that shares work between the bounds and the heuristics of a maximal covering
//! solver.
//!
//! A solver asks [`Schedule::next_phase`] before each step. The root relaxation and the tree each
//! get a share of the work that the heuristics have done so far. The root's share falls as it
//! converges. The tree starts once the root has *settled*, which means that its bound hardly falls
//! any more. The tree keeps a large share only while it closes the gap fast enough to end, and
//! stops when it is *full*, which means that it has no memory left.
//!
//! A unit of *work* is about a nanosecond. Work is counted and not timed, so a seed gives the same
//! run on every machine.

use super::branch::BranchAndBound;
use super::relax::RootRelaxation;
use crate::engine::{Run, Stop};
use crate::model::{Covering, Units};

/// The work that counts as one evaluation of a run.
pub(crate) const WORK_PER_EVALUATION: u64 = 1000;
/// The work of the bound that follows another algorithm's run.
pub(crate) const BOUND_WORK: u64 = 600_000_000;
/// The root's work for each unit of the heuristics' work. The early share holds up to `EARLY_WORK`,
/// while the root may yet give a quick proof. A settled root goes on slowly, because the heuristics
/// follow its solution.
const EARLY_WORK: u64 = 40_000_000;
const EARLY_SHARE: f64 = 2.0;
const LATE_SHARE: f64 = 0.35;
const SETTLED_SHARE: f64 = 0.03;
/// The work of a tree that may yet end, for each unit of the heuristics' work.
pub(crate) const PROMISING_SHARE: f64 = 3.0;
/// A tree may yet end if each doubling of its work past `TRIAL_WORK` has closed
/// `CLOSED_PER_DOUBLING` of the gap at its root, or if it has closed `NEARLY_CLOSED` of that gap.
const TRIAL_WORK: f64 = 2e7;
const CLOSED_PER_DOUBLING: f64 = 0.09;
const NEARLY_CLOSED: f64 = 0.9;
/// The evaluations and seconds of a run that is given no limit. Work under a capacity takes longer
/// than it counts for.
const OWN_EVALUATIONS: f64 = 4.8e6;
const OWN_EVALUATIONS_UNDER_CAPACITY: f64 = 3.5e6;
const OWN_SECONDS: f64 = 9.0;
/// From `LARGE_MAP` customers on, those limits grow in proportion, up to `MAX_SCALE` times.
const LARGE_MAP: f64 = 200_000.0;
const MAX_SCALE: f64 = 5.0;

/// The part of a solver that takes the next step.
pub(crate) enum Phase {
    Root,
    Tree,
    Heuristics,
}

/// What the rule must know of a solver.
pub(crate) struct Schedule {
    pub(crate) incumbent: Units,
    pub(crate) bound: Units,
    /// The bound that the tree started from, against which its progress is measured.
    pub(crate) root_bound: Units,
    pub(crate) heuristic_work: u64,
    pub(crate) may_start_tree: bool,
    /// The tree's work for each unit of the heuristics' work: while the tree may yet end, and after
    /// that.
    pub(crate) tree_shares: [f64; 2],
}

impl Schedule {
    pub(crate) fn next_phase(
        &self,
        root: &RootRelaxation,
        tree: Option<&impl BranchAndBound>,
    ) -> Phase {
        let is_due = |work: u64, share: f64| (work as f64) < share * self.heuristic_work as f64;
        let is_settled = root.is_settled(self.incumbent);
        let root_share = match root.work {
            _ if is_settled => SETTLED_SHARE,
            ..EARLY_WORK => EARLY_SHARE,
            _ => LATE_SHARE,
        };
        match tree {
            _ if !root.has_warmed_up() || is_due(root.work, root_share) => Phase::Root,
            None if is_settled && self.may_start_tree => Phase::Tree,
            Some(it) if !it.is_full() && is_due(it.work(), self.tree_share(it.work())) => {
                Phase::Tree
            }
            _ => Phase::Heuristics,
        }
    }

    fn tree_share(&self, work: u64) -> f64 {
        let gap = (self.root_bound - self.incumbent).max(1);
        let closed = (self.root_bound - self.bound) as f64 / gap as f64;
        let expected = CLOSED_PER_DOUBLING * libm::log2(work as f64 / TRIAL_WORK);
        self.tree_shares[usize::from(closed < expected.min(NEARLY_CLOSED))]
    }
}

/// Counts work that has been done as evaluations of a run. False if the run is over.
pub(crate) fn charge(work: u64, run: &mut Run) -> bool {
    run.spend(1 + work / WORK_PER_EVALUATION)
}

/// The stop rule of a run that is given no limit. The evaluations give a seed the same run
/// everywhere, and the seconds are for slow machines.
pub(crate) fn own_stop(problem: &Covering) -> Stop {
    let scale = (problem.territory.customer_count() as f64 / LARGE_MAP).clamp(1.0, MAX_SCALE);
    let evaluations = match problem.capacity {
        None => OWN_EVALUATIONS,
        Some(_) => OWN_EVALUATIONS_UNDER_CAPACITY,
    };
    Stop::within(((evaluations * scale) as u64, OWN_SECONDS * scale))
}
