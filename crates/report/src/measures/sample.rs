//! The runs of one method on one instance, and what all the runs on an instance say of its optimum.

use coverlab_solver::Sense;

use super::aggregates::Aggregates;
use super::goal::Goal;
use super::run::{Moment, Run};
use super::shortfall::Shortfall;
use super::traces::Progress;

/// The runs of one method on one instance, by ascending seed.
pub(crate) struct Sample {
    /// Its place among the cells of the plan.
    pub cell: usize,
    pub sense: Sense,
    pub planned: usize,
    /// The failed ones too.
    pub runs: Vec<Run>,
    pub summary: Aggregates,
    /// For each [`Cost`](crate::measures::run::Cost), if the report plots convergence.
    pub progress: [Option<Progress>; 2],
}

impl Sample {
    pub(crate) fn new(cell: usize, sense: Sense) -> Self {
        Self {
            cell,
            sense,
            planned: 0,
            runs: Vec::new(),
            summary: Aggregates::default(),
            progress: [None, None],
        }
    }

    pub(crate) fn shortfall(&self) -> Shortfall {
        let failed = self.runs.len() - self.finished().count();
        Shortfall {
            planned: self.planned,
            failed,
            pending: self.planned - self.runs.len(),
        }
    }

    pub(crate) fn finished(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| !run.has_failed())
    }

    pub(crate) fn hits(&self) -> impl Iterator<Item = &Moment> {
        self.runs.iter().filter_map(|run| run.to_best.as_ref())
    }
}

/// What is known of an instance's optimum.
#[derive(Clone)]
pub(crate) struct Known {
    pub sense: Sense,
    /// The best of the runs.
    pub found: Option<f64>,
    /// The best that the catalog, the experiment or a file of published results states.
    pub stated: Option<f64>,
    /// The better of `found` and `stated`.
    pub best: Option<f64>,
    /// The tightest bound of the runs.
    pub bound: Option<f64>,
    /// For a custom problem, how far a failed run lies from a best value of 0.
    pub whole_gap: Option<f64>,
}

impl Known {
    /// `stated` are the values that others have reached, each with its rounding.
    pub(crate) fn of<'a>(
        sense: Sense,
        stated: &[(f64, f64)],
        finished: impl Iterator<Item = &'a Run> + Clone,
    ) -> Self {
        let found = finished
            .clone()
            .map(|run| run.objective)
            .reduce(|a, b| sense.better(a, b));
        let mut known = Self {
            sense,
            found,
            stated: None,
            best: None,
            whole_gap: None,
            bound: finished
                .filter_map(|run| run.bound)
                .reduce(|a, b| sense.worse(a, b)),
        };
        let stated = stated
            .iter()
            .map(|&(value, rounding)| known.unrounded(value, rounding));
        known.stated = stated.reduce(|a, b| sense.better(a, b));
        let both = found.into_iter().chain(known.stated);
        known.best = both.reduce(|a, b| sense.better(a, b));
        known
    }

    /// The value that a `printed` one stands for in comparisons. If our best value lies within its
    /// `rounding`, the two are taken to be equal. A printed value that passes our bound by no more
    /// than its rounding is taken to be that bound.
    pub(crate) fn unrounded(&self, printed: f64, rounding: f64) -> f64 {
        let passed_bound = self.bound.filter(|&bound| !self.reaches(bound, printed));
        let mut ours = self.found.into_iter().chain(passed_bound);
        ours.find(|value| (value - printed).abs() <= rounding)
            .unwrap_or(printed)
    }

    pub(crate) fn best_goal(&self) -> Option<Goal> {
        Some(Goal {
            sense: self.sense,
            value: self.best?,
            whole_gap: self.whole_gap,
        })
    }

    /// Whether `value` is at least as good as `goal` on this instance.
    pub(crate) fn reaches(&self, value: f64, goal: f64) -> bool {
        Goal::new(self.sense, goal).is_reached_by(value)
    }

    pub(crate) fn proven(&self) -> bool {
        self.found
            .zip(self.bound)
            .is_some_and(|(found, bound)| self.reaches(found, bound))
    }
}
