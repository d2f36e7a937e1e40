//! Runs one search for `solve`, with progress if it is long and an early end on Ctrl-C.

use std::time::Instant;

use anyhow::Result;
use coverlab_data::Instance;
use coverlab_runner::Control;
use coverlab_solver::{Clock, Driver, Method, Outcome, Stop, StopReason};
use indicatif::ProgressBar;

use crate::console::note;

/// The seconds before progress first shows, and between two lines of it in a log.
const QUIET: f64 = 1.0;
const LOG_EVERY: f64 = 5.0;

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
    pub fn solve(&self, instance: &Instance) -> Result<Outcome> {
        let clock = Stopwatch(Instant::now(), self.control);
        let mut driver = Driver::start(&instance.problem, self.method, self.stop, self.seed, &clock)?;
        let spinner = ProgressBar::new_spinner();
        let mut due = QUIET;
        while driver.step() {
            if let (seconds, (Some(best), bound)) = (clock.seconds(), driver.standing())
                && seconds >= due
            {
                let line =
                    format!("searching for {seconds:.0} s: best {best}, bound {bound}; Ctrl-C prints the best so far");
                match spinner.is_hidden() {
                    true => note!("{line}"),
                    false => spinner.set_message(line),
                }
                due = seconds + if spinner.is_hidden() { LOG_EVERY } else { 0.1 };
            }
        }
        spinner.finish_and_clear();
        let mut outcome = driver.run()?;
        if outcome.stop_reason != StopReason::Interrupted {
            outcome.tighten_bound(&instance.problem);
        }
        Ok(outcome)
    }
}
