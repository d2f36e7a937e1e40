//! An attempt holds one job, its store, and what it shares with the other jobs of a run.

use std::sync::atomic::{AtomicBool, Ordering};

use coverlab_solver::Problem;

use super::semaphore::Semaphore;
use super::{Event, Options};
use crate::job::Task;
use crate::store::Section;
use crate::{Error, Key, Store, outside};

/// What the jobs of one run share.
pub(super) struct Shared {
    /// Set when the store has failed a job, so that no more time is spent on results that cannot be
    /// kept.
    pub(super) halted: AtomicBool,
    /// An outside solver may time itself by the wall clock, so one with a time limit waits for a
    /// core of its own.
    pub(super) cores: Semaphore,
    pub(super) outside: outside::Shared,
}

pub(super) struct Attempt<'a> {
    pub(super) key: Key,
    pub(super) task: &'a Task,
    pub(super) problem: &'a Problem,
    pub(super) store: &'a Store,
    pub(super) options: &'a Options<'a>,
    pub(super) shared: &'a Shared,
}

impl Attempt<'_> {
    pub(super) fn is_stopping(&self) -> bool {
        self.options.control.is_stopping() || self.shared.halted.load(Ordering::Relaxed)
    }

    pub(super) fn unless_damaged<T>(
        &self,
        section: Section,
        read: Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        let Err(damage @ Error::Damaged { .. }) = read else {
            return read;
        };
        self.store.set_aside(section, &self.key)?;
        (self.options.observer)(Event::SetAside(&damage));
        Ok(None)
    }
}
