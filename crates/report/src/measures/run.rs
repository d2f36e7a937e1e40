//! One stored run as a report sees it: its gap, its costs, and the moments at which it improved.

use std::collections::BTreeMap;

use super::goal::Goal;

/// Times are reported to this many seconds.
pub(crate) const TICK: f64 = 1e-6;

/// An improvement during a run.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub evaluations: u64,
    pub seconds: f64,
    pub objective: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cost {
    Evaluations,
    Seconds,
}

impl Cost {
    /// In the order of `as usize`.
    pub(crate) const ALL: [Cost; 2] = [Cost::Evaluations, Cost::Seconds];

    pub(crate) fn of(self, moment: &Moment) -> f64 {
        match self {
            Cost::Evaluations => moment.evaluations as f64,
            Cost::Seconds => moment.seconds,
        }
    }

    pub(crate) fn unit(self) -> &'static str {
        match self {
            Cost::Evaluations => "evaluations",
            Cost::Seconds => "seconds",
        }
    }

    /// The smallest amount that is told from none.
    pub(crate) fn least(self) -> f64 {
        match self {
            Cost::Evaluations => 1.0,
            Cost::Seconds => TICK,
        }
    }
}

/// Why a job gave no result.
pub(crate) struct Failure {
    pub cause: String,
    pub stderr: String,
    /// The command that runs it again.
    pub replay: Option<String>,
}

/// A failed run is one too. It has the worst objective there is, and no cost.
#[derive(Default)]
pub(crate) struct Run {
    pub seed: u64,
    pub objective: f64,
    pub bound: Option<f64>,
    pub evaluations: u64,
    /// By the job's own clock, as are the times of its trace.
    pub seconds: f64,
    /// The wall time and the processor time. The builds of commit f507196 stored only wall time.
    pub clocks: Option<[f64; 2]>,
    pub stop_reason: String,
    /// Further numbers that an outside solver reported.
    pub numbers: BTreeMap<String, f64>,
    pub failure: Option<Box<Failure>>,
    /// Emptied once the study has read it.
    pub trace: Vec<Moment>,
    pub gap: f64,
    /// When it reached the best known value.
    pub to_best: Option<Moment>,
    /// When it came within the target gap of that value.
    pub to_target: Option<Moment>,
}

impl Run {
    pub(crate) fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub(crate) fn end(&self) -> Moment {
        Moment {
            evaluations: self.evaluations,
            seconds: self.seconds,
            objective: self.objective,
        }
    }

    /// When it first reached the goal.
    pub(crate) fn arrival(&self, goal: Goal) -> Option<Moment> {
        self.trace
            .iter()
            .copied()
            .chain([self.end()])
            .find(|moment| goal.is_reached_by(moment.objective))
    }

    /// Whether a budget ended it, so that nobody knows what it would have found with more.
    pub(crate) fn was_cut_off(&self) -> bool {
        matches!(
            self.stop_reason.as_str(),
            "max-evaluations" | "time-limit" | "interrupted"
        )
    }

    /// Its best objective when it had spent this much; `None` before its first solution.
    pub(crate) fn objective_at(&self, cost: Cost, spent: f64) -> Option<f64> {
        if spent >= cost.of(&self.end()) {
            return Some(self.objective);
        }
        let passed = self
            .trace
            .partition_point(|moment| cost.of(moment) <= spent);
        self.trace[..passed].last().map(|moment| moment.objective)
    }
}
