//! What running a job came to, for a search and an outside solver alike.

use crate::{Details, Failure, Record};

pub(crate) enum Verdict {
    Done(Box<(Record, Details)>),
    Failed(Failure),
    /// The runner is stopping.
    Stopped,
    /// The solver's code is not what the job's key says, for this reason.
    Outdated(String),
}

impl Verdict {
    pub(crate) fn failed(cause: impl ToString) -> Self {
        Self::Failed(Failure::new(cause))
    }
}
