//! What an experiment is read against: its folder, its store, and in an archive the recorded
//! answers of the file system.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::yaml::Node;
use crate::{Error, Store};

#[derive(Debug, Clone, Default)]
pub(crate) struct Context {
    /// What the experiment's paths are relative to.
    pub(crate) folder: PathBuf,
    /// The store that has the earlier versions of the experiment's code.
    pub(crate) store: Option<Store>,
    /// Whether that store also stands in for the missing files of instances.
    pub(crate) recalls_instances: bool,
    pub(crate) mode: Mode,
}

/// Whether an experiment asks the file system what its globs, commands and instances stand for.
#[derive(Debug, Clone, Default)]
pub(crate) enum Mode {
    #[default]
    Live,
    /// It asks, and the answers are kept for an archive.
    Recording(Arc<Mutex<Lookups>>),
    /// It is in an archive, whose answers are the same on every machine.
    Archived(Arc<Lookups>),
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Lookups {
    /// Each answer, under the words of its question, a line for each.
    pub(crate) answers: BTreeMap<String, Value>,
    /// The input files that the experiment names.
    pub(crate) inputs: BTreeSet<String>,
    /// The cautions of the experiment's plans, which depend on files that an archive may lack.
    pub(crate) cautions: Arc<[String]>,
}

impl Context {
    /// What `look` finds, or in an archive what it found when the archive was made.
    pub(super) fn look_up<T: Serialize + DeserializeOwned>(
        &self,
        question: &[&str],
        node: &Node,
        look: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(answer) = self.archived_answer(question, node)? {
            return Ok(answer);
        }
        look().inspect(|answer| self.record(question, || answer))
    }

    /// `None` outside an archive.
    pub(super) fn archived_answer<T: DeserializeOwned>(
        &self,
        question: &[&str],
        node: &Node,
    ) -> Result<Option<T>, Error> {
        let Mode::Archived(lookups) = &self.mode else {
            return Ok(None);
        };
        let answer = lookups.answers.get(&question.join("\n"));
        let answer = answer.and_then(|answer| T::deserialize(answer).ok());
        let missing = || node.error("the archive does not say what this entry stands for");
        answer.map(Some).ok_or_else(missing)
    }

    pub(super) fn record<T: Serialize>(&self, question: &[&str], answer: impl FnOnce() -> T) {
        self.with_recording(|lookups| {
            let answer = serde_json::to_value(answer()).unwrap_or_default();
            lookups.answers.insert(question.join("\n"), answer);
        });
    }

    pub(super) fn record_input(&self, file: &str) {
        self.with_recording(|lookups| _ = lookups.inputs.insert(file.into()));
    }

    pub(crate) fn with_recording(&self, act: impl FnOnce(&mut Lookups)) {
        if let Mode::Recording(lookups) = &self.mode {
            act(&mut lookups.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    pub(super) fn archived_cautions(&self) -> Option<Arc<[String]>> {
        match &self.mode {
            Mode::Archived(lookups) => Some(lookups.cautions.clone()),
            Mode::Live | Mode::Recording(_) => None,
        }
    }

    /// The folder as programs that run anywhere need it.
    pub(super) fn absolute_folder(&self, node: &Node) -> Result<PathBuf, Error> {
        std::path::absolute(self.folder.join(".")).map_err(|cause| node.error(cause))
    }
}
