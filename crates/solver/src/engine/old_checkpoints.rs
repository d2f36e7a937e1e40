//! All that exists only for the checkpoints of release f507196, which have no [`Stamp`].

use super::Instance;
use super::run::Ledger;
use super::stamp::{ANOTHER_PROBLEM, Stamp};
use crate::error::Error;

/// Refuses a checkpoint without a stamp, unless it can belong to the run of `stamp`.
pub(super) fn admit_unstamped(
    ledger: &Ledger,
    stamp: &Stamp,
    instance: &Instance,
) -> Result<(), Error> {
    // These are the revisions of that release.
    let mut saved = stamp.clone();
    saved.revision = if stamp.algorithm == "refill" { 2 } else { 1 };
    stamp.admit(&saved)?;
    // Only the best solution tells which problem the checkpoint was saved for.
    match &ledger.best {
        Some((score, solution)) if instance.verify(solution) != Ok(*score) => {
            Err(Error::Checkpoint(ANOTHER_PROBLEM.into()))
        }
        _ => Ok(()),
    }
}
