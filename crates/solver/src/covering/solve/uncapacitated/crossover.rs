//! Optimal recombination of the annealing's local optima. Their columns form a pool, and branch and
//! bound finds the best solution within the pool, which takes the best part of each. That tree is a
//! heuristic: its bound holds only for the pool.

use super::UncapacitatedSolver;
use crate::covering::branch::{BranchAndBound, UncapacitatedTree};
use crate::covering::matrix::MaxCover;
use crate::util::{CancelCheck, Rng};

/// The work of all crossovers, for each unit of the annealing's work.
const CROSSOVER_SHARE: f64 = 0.3;
/// With more open columns than this, no crossover would end.
const MAX_CROSSOVER_P: usize = 300;

impl UncapacitatedSolver {
    /// About how many columns a good solution opens.
    fn typical_p(&self, model: MaxCover) -> usize {
        if model.may_open_fewer() {
            self.best.columns.len()
        } else {
            model.p
        }
    }

    /// Fills the pool from the best solution, the `latest` local optimum and the earlier ones, in
    /// that order.
    pub(super) fn begin_crossover(&mut self, model: MaxCover, latest: &[u32]) {
        if self.typical_p(model) > MAX_CROSSOVER_P {
            return;
        }
        let mut is_taken = vec![false; model.matrix.column_count()];
        let local_optima = self.pool.iter().chain(latest).rev();
        let all = self.best.columns.iter().chain(local_optima).copied();
        let distinct = all.filter(|&it| !std::mem::replace(&mut is_taken[it as usize], true));
        let mut columns: Vec<u32> = distinct.take(self.pool_size).collect();
        self.pool = columns.iter().rev().copied().collect();
        columns.sort_unstable();
        let root = &self.root.relaxation;
        self.crossover = Some(UncapacitatedTree::new(model, root, columns, self.bound));
    }

    /// One step of the crossover's tree. The next pool is larger if the tree ends within its share
    /// of the work, and smaller if it does not.
    pub(super) fn advance_crossover(
        &mut self,
        model: MaxCover,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) {
        let p = self.typical_p(model);
        let Some(tree) = &mut self.crossover else {
            return;
        };
        if let Some(found) = tree.step(model, self.best.served, rng, is_cancelled) {
            self.best = found;
        }
        self.crossover_work += std::mem::take(&mut tree.work);
        let is_overdue = self.crossover_work as f64 > CROSSOVER_SHARE * self.restarts.work as f64;
        if tree.bound().is_none() {
            (self.crossover, self.pool_size) = (None, self.pool_size.max(self.pool.len() + p / 4));
        } else if is_overdue || tree.is_full() {
            (self.crossover, self.pool_size) = (None, (self.pool.len() * 7 / 8).max(2 * p));
        }
    }
}
