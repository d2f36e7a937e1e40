//! The clock of a search in an experiment: the processor time of its thread.
//!
//! That stands still while the machine is suspended or runs something else, so a time limit buys
//! the same work whatever goes on around the job.

use std::cell::Cell;
use std::time::Instant;

use rustix::time::{ClockId, clock_gettime};

/// The longest that the wall clock stands in for the processor's, and so the most that a reading is
/// ahead.
const STRETCH: f64 = 1e-3;

/// The processor time that this thread has used. It is the plain twin of [`WorkClock`], and costs a
/// system call.
pub fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Processor time at the price of wall time: it asks the kernel once a millisecond, and adds the
/// wall time since.
pub struct WorkClock {
    started: Instant,
    /// The wall time and the processor time when the kernel was last asked.
    anchor: Cell<(f64, f64)>,
    /// The processor time that is not the job's.
    excluded: Cell<f64>,
    latest: Cell<f64>,
}

impl WorkClock {
    /// A clock at zero, for this thread.
    pub fn start() -> Self {
        Self::starting_at(thread_seconds())
    }

    fn starting_at(used: f64) -> Self {
        let started = Instant::now();
        Self {
            started,
            anchor: Cell::new((0.0, used)),
            excluded: Cell::new(used),
            latest: Cell::new(0.0),
        }
    }

    /// The seconds of work so far. They never fall.
    pub fn seconds(&self) -> f64 {
        self.read(self.wall_seconds(), thread_seconds)
    }

    pub(crate) fn wall_seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn read(&self, wall: f64, used: impl FnOnce() -> f64) -> f64 {
        if wall - self.anchor.get().0 > STRETCH {
            self.anchor.set((wall, used()));
        }
        let (asked_at, used) = self.anchor.get();
        self.latest.set(
            self.latest
                .get()
                .max(used + (wall - asked_at) - self.excluded.get()),
        );
        self.latest.get()
    }

    /// Does something that the job is not charged for.
    pub(crate) fn aside<T>(&self, chore: impl FnOnce() -> T) -> T {
        let before = thread_seconds();
        let done = chore();
        let after = thread_seconds();
        self.excluded.set(self.excluded.get() + (after - before));
        self.anchor.set((self.wall_seconds(), after));
        done
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn it_keeps_to_the_processor_time_through_any_pauses(
            steps in prop::collection::vec((0.0..2e-3, prop_oneof![Just(0.0), 0.0..2e-3, 0.0..5.0]), 1..300),
        ) {
            let (clock, mut wall, mut used, mut last) =
                (WorkClock::starting_at(7.0), 0.0, 0.0, 0.0);
            for (work, pause) in steps {
                (wall, used) = (wall + work + pause, used + work);
                let reading = clock.read(wall, || 7.0 + used);
                prop_assert!(
                    last <= reading && used - 1e-9 <= reading && reading <= used + STRETCH + 1e-9
                );
                last = reading;
            }
        }
    }
}
