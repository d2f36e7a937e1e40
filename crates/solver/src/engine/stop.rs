//! Stop rules as data, and the reasons for which a run ends.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Error, require};

/// When to stop: at the first limit that is met. A rule with no limit on time, evaluations or
/// iterations takes those of the algorithm.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stop {
    /// The most evaluations to spend.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_evaluations: Option<u64>,
    /// The most seconds to run, preparation included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_limit: Option<f64>,
    /// The number of iterations for which the best may stand.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stall_iterations: Option<u64>,
    /// The most iterations.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_iterations: Option<u64>,
    /// An objective that is good enough.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<f64>,
}

impl Stop {
    /// Stops after this many evaluations.
    pub fn after_evaluations(evaluations: u64) -> Self {
        Self {
            max_evaluations: Some(evaluations),
            ..Self::default()
        }
    }

    /// Stops after this many seconds.
    pub fn after_seconds(seconds: f64) -> Self {
        Self {
            time_limit: Some(seconds),
            ..Self::default()
        }
    }

    /// Stops once the best has stood for this many iterations.
    pub fn after_stalling(iterations: u64) -> Self {
        Self {
            stall_iterations: Some(iterations),
            ..Self::default()
        }
    }

    /// Stops after some evaluations or some seconds, whichever comes first.
    pub(crate) fn within((evaluations, seconds): (u64, f64)) -> Self {
        Self {
            time_limit: Some(seconds),
            ..Self::after_evaluations(evaluations)
        }
    }

    /// Whether this rule limits time, evaluations or iterations. A target is not a limit.
    pub(super) fn has_limit(self) -> bool {
        let limits = Self {
            target: None,
            ..self
        };
        limits != Self::default()
    }

    /// This rule, with the limits of `own` if it has none.
    pub(crate) fn or(self, own: Self) -> Self {
        let target = self.target;
        let limits = if self.has_limit() { self } else { own };
        Self { target, ..limits }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        require!(
            self.max_evaluations != Some(0),
            "the most evaluations must be 1 or more"
        );
        require!(
            self.stall_iterations != Some(0),
            "the stall iterations must be 1 or more"
        );
        require!(
            self.time_limit
                .is_none_or(|limit| limit > 0.0 && limit.is_finite()),
            "the time limit must be above 0"
        );
        require!(
            self.target.is_none_or(f64::is_finite),
            "the target must be a number"
        );
        Ok(())
    }
}

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    /// The best solution met the bound.
    Optimal,
    /// The best solution reached the target.
    Target,
    /// The evaluations were spent.
    MaxEvaluations,
    /// The time was up.
    TimeLimit,
    /// The best solution stood for the stall iterations.
    Stalled,
    /// The algorithm came to its own end, or ran the most iterations.
    Finished,
    /// The caller ended the run.
    Interrupted,
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Target => "target",
            Self::MaxEvaluations => "max-evaluations",
            Self::TimeLimit => "time-limit",
            Self::Stalled => "stalled",
            Self::Finished => "finished",
            Self::Interrupted => "interrupted",
        })
    }
}
