//! Runs the searches of `solve`, with progress if they are long and an early end on Ctrl-C.

use std::time::Instant;

use anyhow::Result;
use coverlab_data::Instance;
use coverlab_runner::Control;
use coverlab_solver::{Clock, Driver, Method, Outcome, Stop, StopReason};

use super::ticker::Ticker;

/// How long a better bound may be sought after a time limit: a share of the limit, and at least some seconds.
const GRACE_SHARE: f64 = 0.1;
const LEAST_GRACE: f64 = 0.25;

pub struct Searcher<'a> {
    pub method: &'a Method,
    pub stop: Stop,
    pub seed: u64,
    pub control: &'a Control,
}

struct Stopwatch<'a>(Instant, &'a Control);

impl Clock for Stopwatch<'_> {
    fn seconds(&self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }

    fn cancelled(&self) -> bool {
        self.1.is_stopping()
    }
}

impl Searcher<'_> {
    pub fn solve(&self, instance: &Instance, ticker: &Ticker) -> Result<Outcome> {
        let clock = Stopwatch(Instant::now(), self.control);
        let mut driver = Driver::start(&instance.problem, self.method, self.stop, self.seed, &clock)?;
        ticker.set_standing(driver.standing());
        while driver.step() {
            ticker.set_standing(driver.standing());
        }
        let mut outcome = driver.run()?;
        if outcome.stop_reason != StopReason::Interrupted {
            let limit = self.method.stop_rule(&instance.problem, self.stop)?.time_limit.unwrap_or(f64::INFINITY);
            let deadline = outcome.seconds.max(limit) + (limit * GRACE_SHARE).max(LEAST_GRACE);
            outcome.tighten_bound(&instance.problem, || clock.cancelled() || clock.seconds() > deadline);
        }
        Ok(outcome)
    }
}
