//! Limits how many jobs search at a time. A job gives up its seat before it waits for the disk.

use std::sync::{Condvar, Mutex, PoisonError};

pub(super) struct Seats {
    free: Mutex<usize>,
    freed: Condvar,
}

/// The right to search, for as long as this value lives.
pub(super) struct Seat<'a>(&'a Seats);

impl Seats {
    pub(super) fn new(count: usize) -> Self {
        Self { free: Mutex::new(count), freed: Condvar::new() }
    }

    /// Waits for a free seat.
    pub(super) fn take(&self) -> Seat<'_> {
        let free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        *self.freed.wait_while(free, |free| *free == 0).unwrap_or_else(PoisonError::into_inner) -= 1;
        Seat(self)
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        *self.0.free.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.0.freed.notify_one();
    }
}
