//! An outside solver's own clock: the processor time of its process group, and the time that it is
//! seen to sleep.
//!
//! It stands still while the solver is paused or waits for a processor. This module is only given
//! readings, and so can be tested on made-up ones.

use serde::{Deserialize, Serialize};

use super::usage::{Activity, Usage};

/// The least wall time between two readings. In between, the solver is taken to be working.
const READ_EVERY: f64 = 0.01;
/// The most that one reading says about the time before it. A watchful runner comes back sooner.
const SIGHT: f64 = 0.05;
/// A runner that has neither worked nor looked for this long was paused or starved.
const ABSENCE: f64 = 0.25;
/// A solver that has had this share of its time limit counts as having had it all.
pub(super) const NEARLY_ALL: f64 = 0.95;

/// The runner's own times, in seconds since the solver's start.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moment {
    pub(super) wall: f64,
    /// The processor time of the thread that listens to the solver.
    pub(super) listening: f64,
}

#[derive(Debug, Default)]
pub(super) struct Meter {
    wall: f64,
    own: f64,
    cpu: f64,
    asleep: f64,
    held: f64,
    absent: f64,
    /// The solver's own clock before and after the runner's last absence.
    unwatched: (f64, f64),
    last_reading: Moment,
    /// What each clock showed when the solver said that it was ready.
    start_up: Times,
    /// What each clock showed at the checkpoint from which the solver has resumed.
    earlier: Times,
}

/// The seconds on the wall clock, on the solver's own clock, and of processor time.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Times {
    pub(super) wall: f64,
    pub(super) own: f64,
    pub(super) cpu: f64,
}

impl Meter {
    /// A meter for a job that has had the `earlier` times already.
    pub(super) fn after(earlier: Times) -> Self {
        Self {
            earlier,
            ..Self::default()
        }
    }

    /// Moves the clock on, and asks for the group's usage if a reading is due.
    pub(super) fn advance(&mut self, now: Moment, usage: impl FnOnce() -> Usage) {
        self.wall = now.wall;
        let since = now.wall - self.last_reading.wall;
        if since < READ_EVERY {
            self.own = self.own.max(self.measured() + since).min(self.most());
        } else {
            self.read(now, usage());
        }
    }

    /// Leaves all time so far out of the solver's clocks, though not out of its timeout. Gives that
    /// time.
    pub(super) fn restart(&mut self, now: Moment, usage: Usage) -> f64 {
        self.read(now, usage);
        self.start_up = Times {
            wall: self.wall,
            own: self.own,
            cpu: self.cpu,
        };
        self.own
    }

    /// Takes the processor time that the kernel gives for a solver that has ended.
    pub(super) fn settle(&mut self, cpu_seconds: f64) {
        self.cpu = self.cpu.max(cpu_seconds);
        self.own = self.own.max(self.measured());
    }

    fn read(&mut self, now: Moment, usage: Usage) {
        // While the runner verifies, a solver may sleep on a full pipe, which is not its own doing.
        let idle = ((now.wall - self.last_reading.wall)
            - (now.listening - self.last_reading.listening))
            .max(0.0);
        match usage.activity {
            Activity::Asleep if idle <= ABSENCE => self.asleep += idle,
            Activity::Asleep => self.asleep += SIGHT,
            Activity::Held => self.held += idle.min(SIGHT),
            Activity::Working => {}
        }
        let before = self.own;
        if idle > ABSENCE {
            self.absent += idle - SIGHT;
        }
        self.settle(usage.cpu_seconds);
        if idle > ABSENCE {
            self.unwatched = (before, self.own);
        }
        self.last_reading = now;
    }

    fn measured(&self) -> f64 {
        (self.cpu + self.asleep).min(self.most())
    }

    /// Only several threads at once make the clock run faster than the wall's.
    fn most(&self) -> f64 {
        (self.wall - self.absent).max(self.cpu).max(self.own)
    }

    /// The solver's own clock, which its time limit goes by.
    pub(super) fn own(&self) -> f64 {
        self.earlier.own + self.own_since_start()
    }

    /// The same without the time before the job's checkpoint.
    pub(super) fn own_since_start(&self) -> f64 {
        self.own - self.start_up.own
    }

    fn cpu(&self) -> f64 {
        self.earlier.cpu + self.cpu - self.start_up.cpu
    }

    pub(super) fn wall(&self) -> f64 {
        self.earlier.wall + self.wall - self.start_up.wall
    }

    pub(super) fn times(&self) -> Times {
        Times {
            wall: self.wall(),
            own: self.own(),
            cpu: self.cpu(),
        }
    }

    /// The clock that a timeout goes by. It also runs while the solver hangs, and threads do not
    /// speed it up.
    pub(super) fn patience_used(&self) -> f64 {
        (self.own + self.held).min(self.wall - self.absent)
    }

    /// Whether the solver worked on past `limit` while the runner was away, so that nobody knows
    /// which lines came in time.
    pub(super) fn passed_unwatched(&self, limit: f64) -> bool {
        let ((before, after), limit) =
            (self.unwatched, limit + self.start_up.own - self.earlier.own);
        before <= limit && after > limit
    }

    /// Whether a solver that has ended may have done so because a pause used up its `limit` by the
    /// wall clock.
    pub(super) fn was_cut_short(&self, limit: f64) -> bool {
        self.absent > 0.0 && self.own() < NEARLY_ALL * limit && self.wall() >= limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A meter after stretches of (seconds, processors in use, activity), looked at every `step`
    /// seconds.
    fn after(stretches: &[(f64, f64, Activity, f64)]) -> Meter {
        let (mut meter, mut wall, mut cpu_seconds) = (Meter::default(), 0.0, 0.0);
        for &(seconds, processors, activity, step) in stretches {
            for _ in 0..(seconds / step).round() as usize {
                (wall, cpu_seconds) = (wall + step, cpu_seconds + processors * step);
                meter.advance(
                    Moment {
                        wall,
                        listening: 0.0,
                    },
                    || Usage {
                        cpu_seconds,
                        activity,
                    },
                );
            }
        }
        meter
    }

    #[track_caller]
    fn assert_near(found: f64, expected: f64) {
        assert!(
            (found - expected).abs() <= SIGHT + 1e-9,
            "{found} is not {expected}"
        );
    }

    #[test]
    fn work_and_sleep_count_and_waiting_for_a_processor_does_not() {
        assert_near(
            after(&[
                (1.0, 1.0, Activity::Working, 0.02),
                (2.0, 0.0, Activity::Asleep, 0.02),
            ])
            .own(),
            3.0,
        );
        assert_near(after(&[(8.0, 0.125, Activity::Working, 0.001)]).own(), 1.0);
    }

    #[test]
    fn a_start_up_is_left_out_of_every_clock_but_the_timeouts() {
        let mut meter = after(&[(3.0, 1.0, Activity::Working, 0.02)]);
        let at = |wall: f64| {
            let (listening, activity) = (0.0, Activity::Working);
            let cpu_seconds = wall;
            (
                Moment { wall, listening },
                Usage {
                    cpu_seconds,
                    activity,
                },
            )
        };
        let (now, usage) = at(3.0);
        assert_near(meter.restart(now, usage), 3.0);
        let (now, usage) = at(3.2);
        meter.advance(now, || usage);
        for clock in [meter.own(), meter.cpu(), meter.wall()] {
            assert_near(clock, 0.2);
        }
        assert_near(meter.patience_used(), 3.2);
    }

    #[test]
    fn every_thread_counts_against_the_limit_but_not_against_the_timeout() {
        let meter = after(&[(1.0, 4.0, Activity::Working, 0.02)]);
        assert_near(meter.own(), 4.0);
        assert_near(meter.patience_used(), 1.0);
    }

    #[test]
    fn a_solver_that_hangs_on_a_disk_uses_up_its_timeout_and_not_its_limit() {
        let meter = after(&[(5.0, 0.0, Activity::Held, 0.02)]);
        assert_near(meter.own(), 0.0);
        assert_near(meter.patience_used(), 5.0);
    }

    #[test]
    fn a_pause_counts_for_nothing_and_spoils_only_a_solver_that_then_gives_up() {
        let meter = after(&[
            (0.5, 1.0, Activity::Working, 0.02),
            (60.0, 0.0, Activity::Asleep, 60.0),
        ]);
        assert_near(meter.own(), 0.5);
        assert_near(meter.patience_used(), 0.5);
        assert!(
            !meter.passed_unwatched(2.0) && meter.was_cut_short(2.0) && !meter.was_cut_short(100.0)
        );
    }

    #[test]
    fn work_past_the_limit_that_nobody_saw_spoils_a_run() {
        let meter = after(&[
            (0.5, 1.0, Activity::Working, 0.02),
            (3.0, 1.0, Activity::Working, 3.0),
        ]);
        assert!(meter.passed_unwatched(2.0) && !meter.passed_unwatched(5.0));
    }
}
