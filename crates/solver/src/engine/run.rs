//! What a search sees of the driver: the generator, the budget, the best solution and the bound.

use serde::{Deserialize, Serialize};

use super::stamp::Stamp;
use super::{Stop, StopReason, extend_trace};
use crate::model::{Sense, Solution, Units};
use crate::util::Rng;

/// Reading the clock costs as much as a small evaluation, so it is read once in this many.
const EVALUATIONS_PER_LOOK: u64 = 8;

/// The time, as the caller keeps it. Any `Fn() -> f64` is a clock.
pub trait Clock {
    /// Seconds since any fixed moment.
    fn seconds(&self) -> f64;

    /// Whether to end the run at once with the best solution so far. Such a run cannot be resumed.
    fn cancelled(&self) -> bool {
        false
    }

    /// Whether the caller is waiting for the step to end, to save the run. Only a search with long
    /// steps takes this into account.
    fn pausing(&self) -> bool {
        false
    }
}

impl<F: Fn() -> f64> Clock for F {
    fn seconds(&self) -> f64 {
        self()
    }
}

/// All of a run that is saved, apart from the search's own state.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub(crate) rng: Rng,
    pub(crate) evaluations: u64,
    pub(crate) iterations: u64,
    /// The number of iterations that had begun when the best was found.
    pub(crate) improved_at: u64,
    pub(crate) seconds: f64,
    pub(crate) best: Option<(Units, Solution)>,
    pub(crate) bound: Units,
    /// Evaluations, seconds and objective at each improvement.
    pub(crate) trace: Vec<(u64, f64, Units)>,
    pub(crate) ended: Option<StopReason>,
    /// The stamp is made at the first save, since it takes a pass over the problem.
    #[serde(default)]
    pub(crate) stamp: Option<Stamp>,
}

impl Ledger {
    pub(super) fn new(seed: u64, bound: Units) -> Self {
        Self {
            rng: Rng::new(seed),
            evaluations: 0,
            iterations: 0,
            improved_at: 0,
            seconds: 0.0,
            best: None,
            bound,
            trace: Vec::new(),
            ended: None,
            stamp: None,
        }
    }
}

pub(crate) struct Run<'a> {
    pub(crate) ledger: Ledger,
    pub(crate) sense: Sense,
    pub(crate) stop: Stop,
    pub(super) target: Option<Units>,
    pub(super) stops_at_bound: bool,
    pub(crate) clock: &'a dyn Clock,
    /// The clock's reading at which this run had used no time.
    pub(super) origin: f64,
    pub(super) failure: Option<String>,
}

impl Run<'_> {
    #[inline]
    pub(crate) fn rng(&mut self) -> &mut Rng {
        &mut self.ledger.rng
    }

    /// Counts evaluations, before their result is offered. `false` means that the run is over:
    /// offers are ignored from then on, and the step should return soon, in any state. A run
    /// stopped by time is replayed from this count, so every offer must follow a `spend` in the
    /// same step.
    #[inline]
    pub(crate) fn spend(&mut self, evaluations: u64) -> bool {
        if self.is_over() {
            return false;
        }
        let before = self.ledger.evaluations;
        let after = before.saturating_add(evaluations);
        if self.ledger.best.is_some() {
            if let Some(most) = self.stop.max_evaluations
                && after > most
            {
                self.ledger.evaluations = most.max(before);
                self.ledger.ended = Some(StopReason::MaxEvaluations);
                return false;
            }
            if before / EVALUATIONS_PER_LOOK != after / EVALUATIONS_PER_LOOK
                && self.is_out_of_time()
            {
                return false;
            }
        }
        self.ledger.evaluations = after;
        true
    }

    /// Ends the run if the time is up or the caller has cancelled it. For long work that spends no
    /// evaluations.
    pub(crate) fn is_out_of_time(&mut self) -> bool {
        if !self.is_over() && self.ledger.best.is_some() {
            let time_limit = self.stop.time_limit;
            if self.clock.cancelled() {
                self.ledger.ended = Some(StopReason::Interrupted);
            } else if time_limit.is_some_and(|limit| self.seconds() >= limit) {
                self.ledger.ended = Some(StopReason::TimeLimit);
            }
        }
        self.is_over()
    }

    /// Keeps a solution if it beats the best, and says whether it did. `solution` is called only
    /// then.
    #[inline]
    pub(crate) fn offer(&mut self, score: Units, solution: impl FnOnce() -> Solution) -> bool {
        let beats = |best| self.sense.is_better(score, best);
        let improves = !self.is_over() && self.best().is_none_or(beats);
        if improves {
            self.keep(score, solution());
        }
        improves
    }

    fn keep(&mut self, score: Units, solution: Solution) {
        let point = (self.ledger.evaluations, self.seconds(), score);
        extend_trace(&mut self.ledger.trace, point);
        self.ledger.best = Some((score, solution));
        self.ledger.improved_at = self.ledger.iterations;
        self.end_if_good_enough();
    }

    /// Records a proven bound.
    pub(crate) fn tighten(&mut self, bound: Units) {
        self.ledger.bound = self.sense.worse(self.ledger.bound, bound);
        if !self.is_over() {
            self.end_if_good_enough();
        }
    }

    fn end_if_good_enough(&mut self) {
        let Some(best) = self.best() else { return };
        let reaches = |value| self.sense.reaches(best, value);
        if self.stops_at_bound && reaches(self.ledger.bound) {
            self.ledger.ended = Some(StopReason::Optimal);
        } else if self.target.is_some_and(reaches) {
            self.ledger.ended = Some(StopReason::Target);
        }
    }

    /// Ends the run with an error.
    pub(crate) fn fail(&mut self, cause: String) {
        self.failure = Some(cause);
        self.ledger.ended = Some(StopReason::Finished);
    }

    #[inline]
    pub(crate) fn is_over(&self) -> bool {
        self.ledger.ended.is_some()
    }

    /// Whether the driver will end this run by a limit on time, evaluations or iterations.
    pub(crate) fn has_limit(&self) -> bool {
        self.stop.has_limit()
    }

    #[inline]
    pub(crate) fn best(&self) -> Option<Units> {
        self.ledger.best.as_ref().map(|&(score, _)| score)
    }

    pub(crate) fn bound(&self) -> Units {
        self.ledger.bound
    }

    pub(crate) fn evaluations(&self) -> u64 {
        self.ledger.evaluations
    }

    /// The number of the current iteration, from 1; 0 during `start`.
    pub(crate) fn iteration(&self) -> u64 {
        self.ledger.iterations
    }

    /// How many iterations have begun since the best was found, the current one included.
    pub(crate) fn stalled_for(&self) -> u64 {
        self.ledger.iterations - self.ledger.improved_at
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.clock.seconds() - self.origin
    }
}
