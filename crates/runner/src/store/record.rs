//! What the store keeps about a job.

use std::collections::BTreeMap;

use coverlab_solver::{Improvement, Outcome, Problem, Sense, Solution, StopReason};
use procfs_core::{CpuInfo, FromRead};
use serde::{Deserialize, Serialize};

use crate::JobSpec;

/// The name under which an outside solver's start-up time stands among its further numbers.
pub(crate) const START_UP_SECONDS: &str = "start_up_seconds";

/// A finished job.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The wall time of preparation and search. It comes first so that `status` need parse no
    /// further.
    pub seconds: f64,
    /// The objective, as `verify` scored it.
    pub objective: f64,
    /// The best bound that the run proved; `None` for an outside solver, and where less is better.
    pub upper_bound: Option<f64>,
    /// The evaluations spent.
    pub evaluations: u64,
    /// Why the run ended.
    pub stop_reason: StopReason,
    /// The job.
    pub job: JobSpec,
    /// What made this result.
    pub provenance: Provenance,
    /// The improvements, in order, timed by the job's own clock.
    pub trace: Vec<Improvement>,
    /// The best solution.
    pub solution: Solution,
    /// The end of an outside solver's standard error.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stderr: String,
}

impl Record {
    /// The result of a search. Its bound goes in the record or in the details, by the sense of its
    /// problem.
    pub(crate) fn of_search(
        job: JobSpec,
        outcome: Outcome,
        sense: Sense,
        provenance: Provenance,
    ) -> (Self, Details) {
        let (upper_bound, lower_bound) = match sense {
            Sense::Max => (Some(outcome.bound()), None),
            Sense::Min => (None, Some(outcome.bound())),
        };
        let Outcome {
            objective,
            evaluations,
            seconds,
            stop_reason,
            trace,
            solution,
            ..
        } = outcome;
        let stderr = String::new();
        let record = Self {
            seconds,
            objective,
            upper_bound,
            evaluations,
            stop_reason,
            job,
            provenance,
            trace,
            solution,
            stderr,
        };
        (
            record,
            Details {
                lower_bound,
                ..Details::default()
            },
        )
    }

    /// The best bound that the run proved, on whichever side it lies.
    pub fn bound(&self, details: &Details) -> Option<f64> {
        self.upper_bound.or(details.lower_bound)
    }

    /// Verifies the solution, and says how the stored figures disagree with its score, if they do.
    /// The solution of a custom problem passes, since only the user's code can verify it.
    pub(crate) fn disagreement(
        &self,
        details: &Details,
        problem: &Problem,
    ) -> Result<Option<String>, coverlab_solver::Error> {
        if problem.custom().is_some() && matches!(self.solution, Solution::Custom(_)) {
            return Ok(None);
        }
        let score = problem.verify(&self.solution)?;
        let keeps_to_bound = self
            .bound(details)
            .is_none_or(|bound| problem.objective().sense.reaches(bound, score));
        if score == self.objective && keeps_to_bound {
            return Ok(None);
        }
        Ok(Some(format!(
            "records the objective {}, but its solution scores {score}",
            self.objective
        )))
    }
}

/// What a result holds beside its [`Record`]. Results that the builds of commit f507196 wrote have
/// none of these fields.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    /// Where less is better, the best bound that the run proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lower_bound: Option<f64>,
    /// The processor time of the search, or of an outside solver's whole process group.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// An outside solver's time by its own clock: processor time and sleep. For a search, that is
    /// the processor time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_seconds: Option<f64>,
    /// The last value of each further number that an outside solver reported.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub numbers: BTreeMap<String, f64>,
    /// A short digest of each piece of code near an outside solver that its key does not cover.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) neighbours: BTreeMap<String, String>,
}

/// The program and the machine that made a result.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Provenance {
    /// The version of coverlab.
    pub version: String,
    /// The commit that it was built from, or `unknown`.
    pub commit: String,
    /// The machine's name.
    pub host: String,
    /// The model of its processor.
    pub processor: String,
}

impl Provenance {
    /// This machine, running the build of `commit`.
    pub fn here(commit: &str) -> Self {
        let system = rustix::system::uname();
        let processors = CpuInfo::from_file("/proc/cpuinfo").ok();
        let model = processors
            .as_ref()
            .and_then(|processors| processors.model_name(0));
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: commit.into(),
            host: system.nodename().to_string_lossy().into(),
            processor: model
                .map_or_else(|| system.machine().to_string_lossy().into(), String::from),
        }
    }
}

/// Why the last attempt at a job gave no result.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// The cause, in a line.
    pub cause: String,
    /// The end of an outside solver's standard error.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stderr: String,
}

impl Failure {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self {
            cause: cause.to_string(),
            stderr: String::new(),
        }
    }
}
