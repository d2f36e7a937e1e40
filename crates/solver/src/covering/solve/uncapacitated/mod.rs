//! The solver for maximal covering without a capacity.
//!
//! It starts from a greedy solution of the presolved model. The
//! [schedule](crate::covering::schedule) then shares the work between the root relaxation, the
//! tree, and two heuristics: simulated annealing in [`Restarts`], and after each restart a
//! [`crossover`] of the latest local optima.

mod crossover;

use serde::{Deserialize, Serialize};

use super::MaximalCovering;
use crate::covering::branch::{BranchAndBound, UncapacitatedTree};
use crate::covering::heuristics::{Annealing, Restarts, greedy};
use crate::covering::matrix::{MaxCover, Selection};
use crate::covering::relax::RootRelaxation;
use crate::covering::schedule::{BOUND_WORK, PROMISING_SHARE, Phase, Schedule, charge};
use crate::engine::Run;
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// With more rows than this, the tree gets through too few nodes to gain anything.
pub(crate) const MAX_TREE_ROWS: usize = 200_000;
/// The work of a tree that will not end, for each unit of the heuristics' work. Such a tree still
/// lowers the bound.
const UNPROMISING_SHARE: f64 = 0.1;
/// At first, the pool of the crossover has this many columns for each open column.
const POOL_BREADTH: usize = 3;

/// A run on a presolved model. Its amounts leave out the model's objective offset.
#[derive(Serialize, Deserialize)]
pub(crate) struct UncapacitatedSolver {
    pub(crate) best: Selection,
    pub(crate) bound: Units,
    root: RootRelaxation,
    tree: Option<UncapacitatedTree>,
    #[serde(rename = "episodes")]
    restarts: Restarts,
    /// The columns of the latest local optima, the latest last.
    pool: Vec<u32>,
    /// The most columns of the next pool.
    pool_size: usize,
    /// The tree over the pool, while it is under way, and the work of all such trees.
    #[serde(rename = "blend")]
    crossover: Option<UncapacitatedTree>,
    #[serde(rename = "blend_work")]
    crossover_work: u64,
}

impl UncapacitatedSolver {
    pub(crate) fn new(model: MaxCover, annealing: Annealing) -> Self {
        let (mut best, root) = (greedy(model), RootRelaxation::new(model));
        if model.true_score.is_some() {
            best.served = model.score(&best.columns).unwrap_or(Units::MIN);
        }
        let is_one_best = model.p == 1 && model.budget.is_none() && model.true_score.is_none();
        let takes_all = model.p == model.matrix.column_count() && !model.has_conflicts();
        let is_optimal = is_one_best || model.p == model.open.len() || takes_all;
        Self {
            bound: if is_optimal { best.served } else { root.bound },
            pool_size: POOL_BREADTH * best.columns.len(),
            best,
            root,
            tree: None,
            restarts: Restarts::new(annealing),
            pool: Vec::new(),
            crossover: None,
            crossover_work: 0,
        }
    }

    /// Goes on from a given solution, if that beats the greedy one.
    pub(crate) fn adopt(&mut self, start: Selection) {
        if start.served > self.best.served {
            (self.best, self.restarts.is_warm) = (start, true);
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.root.work + self.tree.as_ref().map_or(0, |tree| tree.work) + self.heuristic_work()
    }

    /// Takes one step on a `problem` in which no capacity binds, and reports to its run.
    pub(crate) fn step_in(&mut self, problem: &MaximalCovering, run: &mut Run) {
        let (model, before) = (problem.uncapacitated().model(), self.work());
        self.step(model, &mut run.rng().split(), &mut || run.is_out_of_time());
        if charge(self.work() - before, run) {
            problem.report_uncapacitated(&self.best, self.bound, run);
        }
    }

    fn heuristic_work(&self) -> u64 {
        self.restarts.work + self.crossover_work
    }

    /// Takes one step of whichever phase is due. The bound must be above the best solution.
    pub(crate) fn step(&mut self, model: MaxCover, rng: &mut Rng, is_cancelled: CancelCheck) {
        let schedule = Schedule {
            incumbent: self.best.served,
            bound: self.bound,
            root_bound: self.root.bound,
            heuristic_work: self.heuristic_work(),
            may_start_tree: self.restarts.finished > 0 && model.matrix.row_count() <= MAX_TREE_ROWS,
            tree_shares: [PROMISING_SHARE, UNPROMISING_SHARE],
        };
        match schedule.next_phase(&self.root, self.tree.as_ref()) {
            Phase::Root => {
                self.root.advance(model, is_cancelled);
                self.bound = self.bound.min(self.root.bound);
            }
            Phase::Tree => {
                let (root, all) = (&self.root.relaxation, model.matrix.columns());
                let new = || UncapacitatedTree::new(model, root, all.collect(), self.bound);
                let tree = self.tree.get_or_insert_with(new);
                if let Some(found) = tree.step(model, self.best.served, rng, is_cancelled) {
                    self.best = found;
                }
                self.bound = self.bound.min(tree.bound_with(self.best.served));
            }
            Phase::Heuristics if self.crossover.is_some() => {
                self.advance_crossover(model, rng, is_cancelled)
            }
            Phase::Heuristics => {
                if let Some(latest) = self.restarts.step(model, &self.root, &mut self.best, rng) {
                    self.begin_crossover(model, &latest);
                }
            }
        }
    }
}

/// The bound of a short run on an uncapacitated problem. The run ends early if its bound meets
/// `incumbent`.
pub(crate) fn uncapacitated_bound(
    problem: &MaximalCovering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let (model, rng) = (problem.uncapacitated().model(), &mut Rng::new(0));
    let offset = problem.uncapacitated().presolved.offset;
    let mut solver = UncapacitatedSolver::new(model, Annealing::default());
    while solver.bound > solver.best.served
        && problem.in_units(offset + solver.bound) > incumbent
        && (solver.work() < BOUND_WORK || !solver.root.has_warmed_up())
        && !is_cancelled()
    {
        solver.step(model, rng, &mut || is_cancelled());
    }
    problem.in_units(offset + solver.bound)
}
