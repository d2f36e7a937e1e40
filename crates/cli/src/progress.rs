//! Progress on standard error: a bar on a terminal, and an occasional line in a log.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use coverlab_runner::Event;
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{duration, note};

const LOG_EVERY: Duration = Duration::from_secs(30);

/// The progress of a number of jobs.
pub struct Progress {
    bar: ProgressBar,
    logged: Mutex<Instant>,
}

impl Progress {
    pub fn new(jobs: usize) -> Self {
        let template = "{msg} {wide_bar} {human_pos}/{human_len} jobs, {elapsed} gone, {eta} left";
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = if jobs == 0 { ProgressBar::hidden() } else { ProgressBar::new(jobs as u64).with_style(style) };
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Self { bar, logged: Mutex::new(Instant::now()) }
    }

    pub fn name(&self, experiment: &str) {
        self.bar.set_message(experiment.to_string());
    }

    /// Hides the bar while something else is printed.
    pub fn make_room(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    pub fn observe(&self, event: Event) {
        match event {
            Event::Finished => self.advance(),
            Event::SetAside(damage) => {
                self.bar.suspend(|| note!("warning: {damage}; it is set aside and its job runs again"))
            }
            Event::Failed { job, failure } => {
                self.bar.suspend(|| note!("failed: {}", crate::status::describe_failure(job, failure)));
                self.advance();
            }
        }
    }

    fn advance(&self) {
        let bar = &self.bar;
        bar.inc(1);
        if bar.is_hidden()
            && let Ok(mut logged) = self.logged.lock()
            && logged.elapsed() > LOG_EVERY
        {
            *logged = Instant::now();
            let (done, total) = (bar.position(), bar.length().unwrap_or_default());
            let left = bar.elapsed().as_secs_f64() * total.saturating_sub(done) as f64 / done as f64;
            note!("{}: {done}/{total} jobs, about {} left", bar.message(), duration(left));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
