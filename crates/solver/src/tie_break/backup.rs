//! Backup cover (Hogan and ReVelle 1986): among the solutions that are as good as the search's, the
//! one with the most demand that has two sites in range.
//!
//! The covering solver maximises the demand covered twice, plus a *bonus* for the first cover, on
//! rows that repeat. Any solution that is good enough earns at least a known *floor* from its first
//! cover, so the solver's bound less that floor bounds the backup cover. The solver keeps only the
//! solutions that are good enough, and scores them by their backup cover plus the floor. Too small
//! a bonus makes it waste its work on others, and too large a bonus makes its relaxation slow. So
//! the search runs in stages, each with a larger bonus and more work.

use super::ranking::Ranking;
use crate::covering::heuristics::Annealing;
use crate::covering::matrix::{
    CoverMatrix, Incidence, MaxCover, Selection, SiteColumns, SiteLimits,
};
use crate::covering::presolve::UncapacitatedModel;
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::model::{Covering, Units};
use crate::util::Rng;

/// The bonus of each stage, as a multiple of all the demand. The last stage goes on to the end.
const BONUSES: [Units; 3] = [4, 16, 64];
/// The work of the first stage, and the factor from each stage to the next.
const FIRST_WORK: u64 = 200_000_000;
const WORK_GROWTH: u64 = 3;

struct BackupProblem {
    /// The limits on the sites, and the radius, of the solutions that are good enough.
    covering: Covering,
    /// The matrix of the demand in range, and under gradual or expected cover that of the
    /// objective.
    in_range: Incidence,
    partial: Option<CoverMatrix>,
    /// The cover that is good enough, in the weights of the objective's matrix.
    need: Units,
}

/// Offers the solutions with more backup cover that are found within `work`, and returns the most
/// backup cover that a solution can have. A solution is good enough if it is one of `covering` and
/// has a cover of `need`.
pub(super) fn maximise(
    ranking: &mut Ranking,
    covering: Covering,
    need: Units,
    work: u64,
    rng: &mut Rng,
) -> Units {
    let mut columns = SiteColumns::at_most(&covering);
    let mut best = columns.columns_of(ranking.solution().sites());
    if covering.attributes.budget.is_none() {
        columns = columns.exactly(best.clone());
    }
    let problem = BackupProblem::new(covering, &columns, need);
    let (mut bound, mut work_left) = (
        problem.covered_twice(&Vec::from_iter(problem.in_range.matrix.columns())),
        work,
    );
    for (stage, bonus) in BONUSES.into_iter().enumerate() {
        if bound <= problem.covered_twice(&best) || work_left == 0 || ranking.clock.cancelled() {
            break;
        }
        let is_last = stage + 1 == BONUSES.len();
        let work = if is_last {
            work_left
        } else {
            work_left.min(FIRST_WORK * WORK_GROWTH.pow(stage as u32))
        };
        work_left -= work;
        let is_cancelled = || ranking.clock.cancelled();
        bound = bound.min(problem.search(bonus, &mut best, work, rng, &is_cancelled));
    }
    let (covering, incidence) = (&problem.covering, &problem.in_range);
    ranking.offer(covering.solution(
        &incidence.sites_of(&best, covering.fewest_sites()),
        Vec::new,
    ));
    bound * incidence.divisor
}

impl BackupProblem {
    fn new(covering: Covering, columns: &SiteColumns, need: Units) -> Self {
        let plain = covering.with_attributes(|it| (it.full_radius, it.busy) = (None, None));
        let (in_range, cover) = (Incidence::on(&plain, columns), covering.cover_scale());
        let divisor = cover.divisor(covering.territory.demands());
        Self {
            partial: (!cover.is_all_or_nothing()).then(|| Incidence::on(&covering, columns).matrix),
            need: (need + divisor - 1) / divisor,
            in_range,
            covering,
        }
    }

    fn covered_twice(&self, columns: &[u32]) -> Units {
        let matrix = &self.in_range.matrix;
        let rows = matrix
            .weights
            .iter()
            .zip(matrix.cover_counts(columns.iter().copied()));
        rows.filter(|row| row.1 >= 2).map(|row| row.0).sum()
    }

    fn is_good_enough(&self, columns: &[u32]) -> bool {
        let matrix = self.partial.as_ref().unwrap_or(&self.in_range.matrix);
        matrix.covered(columns.iter().copied()) >= self.need
    }

    /// The least weight that a solution has in range if it is good enough.
    fn least_in_range(&self) -> Units {
        if self.partial.is_none() {
            return self.need;
        }
        let (cover, divisor) = (self.covering.cover_scale(), self.in_range.divisor);
        let rate = |&weight: &Units| cover.in_full(weight * divisor) as f64 / weight as f64;
        let highest_rate = self
            .in_range
            .matrix
            .weights
            .iter()
            .map(rate)
            .fold(0.0, f64::max);
        (self.need as f64 / highest_rate * (1.0 - 1e-9)) as Units
    }

    /// The rows that earn a bonus, with that bonus as their weight, and the floor. Where every row
    /// must be covered, the rows that no other implies share the bonus evenly, since a light row is
    /// then as needed as a heavy one.
    fn bonus_rows(&self, bonus: Units) -> (CoverMatrix, Units) {
        let (matrix, least) = (&self.in_range.matrix, self.least_in_range());
        if least < matrix.covered(matrix.columns()) {
            let mut rows = matrix.clone();
            rows.weights.iter_mut().for_each(|weight| *weight *= bonus);
            return (rows, least * (bonus + 1));
        }
        let mut rows = matrix.essential_rows();
        let each = 1 + bonus * least / rows.row_count().max(1) as Units;
        rows.weights.fill(each);
        let floor = least + rows.total_weight();
        (rows, floor)
    }

    /// Improves `best`, and returns a bound on the backup cover.
    fn search(
        &self,
        bonus: Units,
        best: &mut Vec<u32>,
        work: u64,
        rng: &mut Rng,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Units {
        let (bonus_rows, floor) = self.bonus_rows(bonus);
        let incidence = Incidence {
            matrix: self.in_range.matrix.twice_with(&bonus_rows),
            sites: self.in_range.sites.clone(),
            customers: Vec::new(),
            existing: self.in_range.existing.clone(),
            divisor: self.in_range.divisor,
        };
        let costs = self
            .covering
            .attributes
            .budgeted_costs()
            .map(|it| incidence.by_column(it));
        let limits =
            SiteLimits::in_problem(&self.covering).fitted(incidence.sites.len(), costs.as_deref());
        let reduced = UncapacitatedModel::new(&incidence, costs.as_deref(), limits);
        let (presolved, shift) = (&reduced.presolved, floor - reduced.presolved.offset);
        let true_score = |chosen: &[u32]| {
            let columns = presolved.postsolve(chosen);
            self.is_good_enough(&columns)
                .then(|| self.covered_twice(&columns) + shift)
        };
        let model = MaxCover {
            true_score: Some(&true_score),
            ..reduced.model()
        };
        let usual = Annealing::default();
        let cooler = Annealing {
            hot: usual.hot / (bonus as f64).sqrt(),
            cold: usual.cold / bonus as f64,
            ..usual
        };
        let mut solver = UncapacitatedSolver::new(model, cooler);
        solver.adopt(Selection {
            served: self.covered_twice(best) + shift,
            columns: presolved.dominators_of(best),
        });
        while solver.bound > solver.best.served && solver.work() < work && !is_cancelled() {
            solver.step(model, rng, &mut || is_cancelled());
        }
        *best = presolved.postsolve(&solver.best.columns);
        solver.bound.max(solver.best.served) - shift
    }
}
