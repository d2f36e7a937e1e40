//! Runs the searches of `solve`, with progress if they are long and an early end on Ctrl-C.

use std::time::Instant;

use anyhow::Result;
use coverlab_data::Instance;
use coverlab_runner::Control;
use coverlab_solver::{Clock, Driver, Method, Outcome, Stop, StopReason};

use super::ticker::Ticker;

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
            outcome.tighten_bound(&instance.problem);
        }
        Ok(outcome)
    }
}
