//! What the store keeps about a job.

use coverlab_solver::{Improvement, Outcome, Solution, StopReason};
use serde::{Deserialize, Serialize};

use crate::JobSpec;

/// A finished job.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The time of preparation and search. It comes first so that `status` need parse no further.
    pub seconds: f64,
    /// The objective, as `verify` scored it.
    pub objective: f64,
    /// The best bound that the run proved; `None` for an outside solver.
    pub upper_bound: Option<f64>,
    /// The evaluations spent.
    pub evaluations: u64,
    /// Why the run ended.
    pub stop_reason: StopReason,
    /// The job.
    pub job: JobSpec,
    /// What made this result.
    pub provenance: Provenance,
    /// The improvements, in order.
    pub trace: Vec<Improvement>,
    /// The best solution.
    pub solution: Solution,
    /// The end of an outside solver's standard error.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stderr: String,
}

impl Record {
    pub(crate) fn new(job: JobSpec, outcome: Outcome, provenance: Provenance) -> Self {
        let Outcome { objective, upper_bound, evaluations, seconds, stop_reason, trace, solution, .. } = outcome;
        let (upper_bound, stderr) = (Some(upper_bound), String::new());
        Self { seconds, objective, upper_bound, evaluations, stop_reason, job, provenance, trace, solution, stderr }
    }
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
        let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: commit.into(),
            host: system.nodename().to_string_lossy().into(),
            processor: model.map_or_else(|| system.machine().to_string_lossy().into(), |model| model.1.trim().into()),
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
        Self { cause: cause.to_string(), stderr: String::new() }
    }
}
