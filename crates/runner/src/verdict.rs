//! What running a job came to, for a search and an outside solver alike.

use crate::{Details, Failure, Record};

pub(crate) enum Verdict {
    Done(Box<(Record, Details)>),
    Failed(Failure),
    /// Something else has killed an outside solver. The job has failed, but not through the state
    /// in its checkpoint.
    Killed(Failure),
    /// The runner is stopping, and the job has saved its state or has not begun.
    Stopped,
    /// The runner is stopping, and the job's outside solver has sent no checkpoint.
    StartsOver,
    /// The job cannot get a result, through no fault of its solver. This message says why.
    HeldBack(String),
}

impl Verdict {
    pub(crate) fn failed(cause: impl ToString) -> Self {
        Self::Failed(Failure::new(cause))
    }
}
