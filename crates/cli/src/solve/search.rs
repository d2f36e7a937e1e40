//! Runs the searches of `solve`, with progress if they are long and an early end on Ctrl-C.

use std::time::Instant;

use anyhow::Result;
use coverlab_data::Instance;
use coverlab_runner::Control;
use coverlab_solver::{Algorithm, Clock, Driver, Method, Outcome, Problem, Stop, StopReason};

use super::ticker::Ticker;

/// How long a better bound may be sought after a time limit: a share of the limit, and at least some seconds.
const GRACE_SHARE: f64 = 0.1;
const LEAST_GRACE: f64 = 0.25;
const GLANCE_EVALUATIONS: u64 = 20_000;

pub struct Searcher<'a> {
    pub method: &'a Method,
    pub stop: Stop,
    pub seed: u64,
    pub control: &'a Control,
}

fn grace(time_limit: f64) -> f64 {
    (time_limit * GRACE_SHARE).max(LEAST_GRACE)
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
            let deadline = outcome.seconds.max(limit) + grace(limit);
            outcome.tighten_bound(&instance.problem, || clock.cancelled() || clock.seconds() > deadline);
        }
        Ok(outcome)
    }

    /// A short search of a side question, by its default algorithm. It gets no more time than a bound does.
    pub fn glance_at(&self, problem: &Problem) -> Result<Outcome> {
        let (method, mut stop) = (Method::new(Algorithm::default_for(problem.kind())), Stop::default());
        stop.max_evaluations = Some(GLANCE_EVALUATIONS);
        stop.time_limit = self.stop.time_limit.map(grace);
        let clock = Stopwatch(Instant::now(), self.control);
        Ok(Driver::start(problem, &method, stop, self.seed, &clock)?.run()?)
    }
}
