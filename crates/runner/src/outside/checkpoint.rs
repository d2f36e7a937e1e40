//! The checkpoints of an outside solver: the state that it sent, with all that the runner had heard
//! from it until then.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::listener::Findings;
use super::meter::Times;
use crate::store::Section;
use crate::{Error, Key, Store};

/// After a write, no other follows for this many times as long as it took. A solver that sends
/// checkpoints all the time thus keeps the disk busy for a twentieth of the time at most.
const REST: u32 = 20;

#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    /// The key of its job, so that a misplaced file is never resumed.
    pub(super) job: Key,
    /// The JSON text that the solver sent.
    pub(super) state: String,
    pub(super) findings: Findings,
    pub(super) times: Times,
}

impl Checkpoint {
    pub(crate) fn read(store: &Store, key: &Key) -> Result<Option<Self>, Error> {
        match store.get::<Self>(Section::Checkpoints, key)? {
            Some(checkpoint) if checkpoint.job != *key => Err(Error::Damaged {
                path: store.path(Section::Checkpoints, key),
                cause: "it belongs to another job".into(),
            }),
            checkpoint => Ok(checkpoint),
        }
    }
}

/// Writes the latest checkpoint of a job to the store.
pub(super) struct Saver<'a> {
    store: &'a Store,
    /// Whether the solver's files are untouched, so that its state belongs under the job's key.
    is_code_untouched: &'a dyn Fn() -> bool,
    pub(super) unsaved: Option<Checkpoint>,
    next_write: Instant,
}

impl<'a> Saver<'a> {
    pub(super) fn new(store: &'a Store, is_code_untouched: &'a dyn Fn() -> bool) -> Self {
        Self {
            store,
            is_code_untouched,
            unsaved: None,
            next_write: Instant::now(),
        }
    }

    pub(super) fn save_if_due(&mut self) -> Result<(), Error> {
        if self.unsaved.is_some() && Instant::now() >= self.next_write {
            self.save()?;
        }
        Ok(())
    }

    pub(super) fn save(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        if let Some(checkpoint) = self.unsaved.take()
            && (self.is_code_untouched)()
        {
            self.store
                .put(Section::Checkpoints, &checkpoint.job, &checkpoint)?;
        }
        self.next_write = Instant::now() + (REST * started.elapsed()).min(Duration::from_secs(60));
        Ok(())
    }
}
