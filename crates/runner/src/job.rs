//! A job: all that decides its result, and the conditions that it runs under.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use coverlab_solver::{Algorithm, Method, ProblemKind, Stop};
use serde::{Deserialize, Serialize};

use crate::Key;
use crate::program::Program;

/// All that decides a result. Its JSON is what the job's key is the hash of, so that form must not
/// change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct JobSpec {
    /// The hash of the problem's canonical form.
    pub instance: Key,
    /// The algorithm's name, or `command` for an outside solver.
    pub algorithm: String,
    /// The algorithm's revision, or that of an outside solver's input.
    pub revision: u32,
    /// Every parameter, resolved, apart from later ones at the value that behaves as before them.
    pub params: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) program: Option<Program>,
    /// The stop rule, with the algorithm's own limits filled in.
    pub stop: Stop,
    /// The seed.
    pub seed: u64,
}

impl JobSpec {
    pub(crate) fn key(&self) -> Key {
        Key::of_json(self)
    }

    pub(crate) fn key_with_seed(&self, seed: u64) -> Key {
        Self {
            seed,
            ..self.clone()
        }
        .key()
    }

    /// The method that this job names, if this build has it at the same revision.
    pub(crate) fn method(&self, kind: ProblemKind) -> Result<Method, String> {
        let algorithm =
            Algorithm::find(kind, &self.algorithm).map_err(|error| error.to_string())?;
        if algorithm.revision() != self.revision {
            return Err(format!(
                "the job needs revision {} of {algorithm:?}",
                self.revision
            ));
        }
        let mut method = Method::new(algorithm);
        self.params
            .iter()
            .try_for_each(|(key, value)| method.set(key, value))
            .map_err(|error| error.to_string())?;
        Ok(method)
    }
}

/// A job with all that a runner needs, apart from its problem.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Task {
    pub(crate) name: String,
    pub(crate) spec: JobSpec,
    pub(crate) conditions: Conditions,
}

/// What may make a job fail but cannot change its result, and so is not in its key.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Conditions {
    pub(crate) timeout: Option<f64>,
    pub(crate) memory_limit: Option<u64>,
    /// Where an outside solver runs.
    pub(crate) folder: Option<PathBuf>,
    /// Whether the outside solver runs from the store's copy of its files.
    #[serde(default)]
    pub(crate) is_earlier_version: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) custom: Option<Arc<CustomSetup>>,
}

/// Where a custom instance's file is, and how its solutions are verified.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct CustomSetup {
    /// The absolute path of the instance's file.
    pub(crate) file: PathBuf,
    /// The digest of that file.
    pub(crate) digest: Key,
    /// The problem's `verify` command and `files`. It has no arguments if there is no command.
    pub(crate) program: Program,
    pub(crate) is_earlier_version: bool,
    /// The seconds that `verify` may take over one solution.
    pub(crate) timeout: Option<f64>,
}

/// A program that a job runs.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub(crate) program: &'a Program,
    pub(crate) is_earlier_version: bool,
    /// Whether it is a problem's `verify`, and not a solver.
    pub(crate) is_verify: bool,
}

impl CustomSetup {
    pub(crate) fn code(&self) -> Code<'_> {
        Code {
            program: &self.program,
            is_earlier_version: self.is_earlier_version,
            is_verify: true,
        }
    }
}

impl Conditions {
    /// The code of the outside solver that runs under these conditions.
    pub(crate) fn solver_code<'a>(&self, program: &'a Program) -> Code<'a> {
        Code {
            program,
            is_earlier_version: self.is_earlier_version,
            is_verify: false,
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new("."))
    }
}
