//! A presolved maximal covering problem, for three benchmarks: the proof by `tandem`, the proof by
//! another solver, and the column sums by spans and by rows.

use crate::covering::heuristics::Annealing;
use crate::covering::matrix::{Incidence, SiteLimits};
use crate::covering::presolve::UncapacitatedModel;
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::linear::{LinearModel, Relation};
use crate::model::{Covering, Lists, Sense};
use crate::util::Rng;

pub struct MergedModel {
    problem: Covering,
    uncapacitated: UncapacitatedModel,
    /// The rows of each column, which the plain sums build at their first use.
    rows_by_column: Option<Lists<u32>>,
}

impl MergedModel {
    /// Builds the cover matrix, and presolves it.
    pub fn new(problem: &Covering) -> Self {
        let limits = SiteLimits::of(problem.facilities);
        Self {
            uncapacitated: UncapacitatedModel::new(&Incidence::new(problem), None, limits),
            problem: problem.clone(),
            rows_by_column: None,
        }
    }

    /// Runs `tandem` to its proof. The optimum leaves out what existing sites cover.
    pub fn prove(&self, seed: u64) -> f64 {
        let mut state = UncapacitatedSolver::new(self.uncapacitated.model(), Annealing::default());
        let rng = &mut Rng::new(seed);
        while state.bound > state.best.served {
            state.step(self.uncapacitated.model(), rng, &mut || false);
        }
        let demands = self.problem.territory.demands();
        demands.value(state.best.served * demands.divisor())
    }

    /// The integer program with a variable for each column and each row.
    pub fn linear_model(&self) -> LinearModel {
        let matrix = &self.uncapacitated.presolved.matrix;
        let demands = self.problem.territory.demands();
        let mut model = LinearModel::new(Sense::Max, demands);
        let variable = |column| (model.add_variable(format!("y{column}"), 0), 1);
        let columns = matrix.columns().map(variable).collect();
        let p = self.uncapacitated.model().p as i64;
        model.add_row("facilities".into(), columns, Relation::Equal, p);
        let columns_by_row = matrix.columns_by_row();
        let divisor = demands.divisor();
        for (row, &weight) in matrix.weights.iter().enumerate() {
            let mut terms = vec![(model.add_variable(format!("z{row}"), weight * divisor), 1)];
            terms.extend(columns_by_row.get(row).iter().map(|&it| (it as usize, -1)));
            model.add_row(format!("cover{row}"), terms, Relation::AtMost, 0);
        }
        model
    }

    /// The weight of each column, by prefix sums over its spans.
    pub fn fast(&mut self) -> Vec<i64> {
        self.uncapacitated.presolved.matrix.column_weights()
    }

    /// The weight of each column, summed row by row.
    pub fn plain(&mut self) -> Vec<i64> {
        let matrix = &self.uncapacitated.presolved.matrix;
        let build = || matrix.rows_by_column();
        let rows_by_column = self.rows_by_column.get_or_insert_with(build);
        let weight = |column| {
            let rows = rows_by_column.get(column);
            rows.iter().map(|&row| matrix.weights[row as usize]).sum()
        };
        (0..rows_by_column.len()).map(weight).collect()
    }
}
