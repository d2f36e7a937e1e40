//! A failed job's input, and the command that runs the job again by hand.

use std::path::Path;

use coverlab_solver::Problem;

use crate::job::Task;
use crate::store::{Existing, Section};
use crate::{Error, Failure, Job, Key, Plan, Store, outside};

impl Store {
    /// An outside solver's input is what it read. That of a search is a task of one job, for
    /// `coverlab worker`.
    pub(crate) fn keep_failure(
        &self,
        key: &Key,
        failure: &Failure,
        task: &Task,
        problem: &Problem,
    ) -> Result<(), Error> {
        if task.spec.program.is_some() {
            self.put_plain(
                &self.path(Section::Inputs, key),
                &outside::request::line(task, problem, None),
                Existing::Replace,
            )?;
        } else {
            self.put(Section::Inputs, key, &[task])?;
        }
        self.put(Section::Failures, key, failure)
    }

    /// Why the last attempt at a job failed; `None` if it did not, or the job is running again.
    pub fn failure(&self, key: &Key) -> Option<Failure> {
        let unreadable = |_| Some(Failure::new("the record of its failure cannot be read"));
        let failure = self
            .get(Section::Failures, key)
            .unwrap_or_else(unreadable)?;
        if self.is_claimed(key) {
            None
        } else {
            Some(failure)
        }
    }

    pub(crate) fn forget_failure(&self, key: &Key) -> Result<(), Error> {
        self.remove(Section::Failures, key)
            .and_then(|()| self.remove(Section::Inputs, key))
    }
}

impl Plan {
    /// Why the last attempt at a job failed, under any of its keys.
    #[doc(hidden)]
    pub fn failure(&self, job: &Job, store: &Store) -> Option<Failure> {
        self.keys_of(job).find_map(|key| store.failure(&key))
    }

    /// A shell command that runs a failed job again from any folder; `None` if its input is not in
    /// the store, or its solver is an earlier version.
    pub fn replay_command(&self, job: &Job, store: &Store) -> Option<String> {
        let is_earlier_version = self.cells[job.cell].conditions.is_earlier_version;
        if is_earlier_version || !store.has(Section::Inputs, &job.key) {
            return None;
        }
        let quoted = |path: &Path| {
            Some(
                shlex::try_quote(std::path::absolute(path).ok()?.to_str()?)
                    .ok()?
                    .into_owned(),
            )
        };
        let (cell, input) = (
            &self.cells[job.cell],
            quoted(&store.path(Section::Inputs, &job.key))?,
        );
        let Some(program) = &cell.spec.program else {
            return Some(format!(
                "coverlab worker --store {} {input}",
                quoted(store.root())?
            ));
        };
        let command = shlex::try_join(program.arguments().iter().map(String::as_str)).ok()?;
        Some(format!(
            "cd {} && {command} < {input}",
            quoted(cell.conditions.folder())?
        ))
    }
}
