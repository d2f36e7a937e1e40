//! A maximal covering problem in the forms that the solvers work on, and the way from their
//! solutions back to the run.

use std::cell::OnceCell;

use crate::covering::heuristics::Assignment;
use crate::covering::matrix::{Incidence, MaxCover, Selection, SiteColumns, SiteLimits};
use crate::covering::presolve::{CapacitatedModel, UncapacitatedModel};
use crate::engine::Run;
use crate::model::{Covering, Units};

/// The amounts in its models are in multiples of the incidence's divisor.
pub(crate) struct MaximalCovering {
    pub(crate) covering: Covering,
    pub(crate) capacitated: CapacitatedModel,
    pub(crate) limits: SiteLimits,
    uncapacitated: OnceCell<UncapacitatedModel>,
}

impl MaximalCovering {
    pub(crate) fn new(problem: &Covering, columns: &SiteColumns) -> Self {
        let costs = problem.attributes.budgeted_costs();
        let capacitated = CapacitatedModel::new(problem, Incidence::on(problem, columns), costs);
        Self {
            covering: problem.clone(),
            limits: capacitated.fitted(SiteLimits::in_problem(problem)),
            capacitated,
            uncapacitated: OnceCell::new(),
        }
    }

    pub(crate) fn incidence(&self) -> &Incidence {
        &self.capacitated.incidence
    }

    /// The presolved model without capacities.
    pub(crate) fn uncapacitated(&self) -> &UncapacitatedModel {
        let costs = self.capacitated.costs.as_deref();
        let new = || UncapacitatedModel::new(self.incidence(), costs, self.limits);
        self.uncapacitated.get_or_init(new)
    }

    pub(crate) fn single_source(&self) -> MaxCover<'_> {
        self.capacitated.single_source(self.limits)
    }

    pub(crate) fn split(&self) -> MaxCover<'_> {
        self.capacitated.split(self.limits)
    }

    /// An amount of the models, in the units of the problem.
    pub(crate) fn in_units(&self, amount: Units) -> Units {
        amount * self.incidence().divisor
    }

    /// The objective of the run's best solution, as an amount of the models.
    pub(crate) fn incumbent(&self, run: &Run) -> Units {
        run.best().unwrap_or(0) / self.incidence().divisor
    }

    pub(crate) fn offer(&self, assignment: &Assignment, run: &mut Run) {
        let solution = || assignment.solution(self.incidence(), &self.covering);
        run.offer(self.in_units(assignment.served()), solution);
    }

    /// Gives the run a solution and a bound of the [uncapacitated](Self::uncapacitated) model,
    /// where no capacity binds.
    pub(crate) fn report_uncapacitated(&self, best: &Selection, bound: Units, run: &mut Run) {
        let (presolved, incidence) = (&self.uncapacitated().presolved, self.incidence());
        let served = presolved.offset + best.served;
        if run.best().is_none() || served > self.incumbent(run) {
            let mut found =
                Assignment::empty(&incidence.matrix, presolved.postsolve(&best.columns));
            if self.covering.capacity.is_some() {
                found.pass(self.single_source(), run.rng());
                self.offer(&found, run);
            } else {
                run.offer(self.in_units(served), || {
                    found.solution(incidence, &self.covering)
                });
            }
        }
        run.tighten(self.in_units(presolved.offset + bound));
    }
}
