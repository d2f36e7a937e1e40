//! The verified result of a run.

use std::cell::Cell;

use super::{Improvement, Instance, StopReason};
use crate::model::{Sense, Solution};

/// The verified result of a run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The objective of `solution`, as `verify` scored it.
    pub objective: f64,
    /// Where more is better, no solution is above this. Elsewhere it is infinite; see
    /// [`bound`](Self::bound).
    pub upper_bound: f64,
    /// The evaluations spent.
    pub evaluations: u64,
    /// The time of preparation and search.
    pub seconds: f64,
    /// Why the run ended.
    pub stop_reason: StopReason,
    /// The improvements, in order; thinned if there were thousands.
    pub trace: Vec<Improvement>,
    /// The best solution found.
    pub solution: Solution,
    /// After a search for backup cover, no solution that is as good has more demand covered twice.
    #[doc(hidden)]
    pub backup_bound: Option<f64>,
    pub(super) sense: Sense,
    /// Where less is better, no solution is below this.
    pub(super) lower_bound: f64,
}

impl Outcome {
    /// No solution is better than this.
    pub fn bound(&self) -> f64 {
        match self.sense {
            Sense::Max => self.upper_bound,
            Sense::Min => self.lower_bound,
        }
    }

    /// Whether the objective meets the bound.
    pub fn proven_optimal(&self) -> bool {
        self.sense.reaches(self.objective, self.bound())
    }

    /// Takes a proven bound, if it is tighter.
    pub(super) fn tighten(&mut self, bound: f64) {
        match self.sense {
            Sense::Max => self.upper_bound = self.upper_bound.min(bound),
            Sense::Min => self.lower_bound = self.lower_bound.max(bound),
        }
    }

    pub(crate) fn tighten_on(&mut self, instance: &Instance, is_cancelled: &dyn Fn() -> bool) {
        if self.proven_optimal() {
            return;
        }
        // A model whose building was cut short is discarded at the next check, so a cancellation
        // must last.
        let was_cancelled = Cell::new(false);
        let stays_cancelled = || {
            was_cancelled.set(was_cancelled.get() || is_cancelled());
            was_cancelled.get()
        };
        let incumbent = instance.definition.scale().floor(self.objective);
        let bound = instance.value(instance.strong_bound(incumbent, &stays_cancelled));
        // A bound that the verified solution beats is false, and must not pass for a proof.
        if !self.sense.is_better(self.objective, bound) {
            self.tighten(bound);
        }
    }
}
