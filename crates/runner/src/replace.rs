//! Makes room for running finished jobs again.

use crate::store::Section;
use crate::{Error, Plan, Store};

impl Store {
    /// Sets the results of a plan's jobs aside in `replaced/`, drops their checkpoints and
    /// failures, and counts the results. All go at once, so that an interrupted run leaves no old
    /// result among the new.
    pub fn replace(&self, plan: &Plan) -> Result<usize, Error> {
        let mut replaced = 0;
        for job in plan.distinct_jobs() {
            for key in plan
                .keys_of(&job)
                .filter(|key| self.has(Section::Results, key))
            {
                self.move_into(Self::REPLACED, Section::Results, &key)?;
                replaced += 1;
            }
            self.remove(Section::Checkpoints, &job.key)?;
            plan.keys_of(&job)
                .try_for_each(|key| self.forget_failure(&key))?;
        }
        Ok(replaced)
    }
}
