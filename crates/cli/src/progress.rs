//! Progress on standard error: a bar on a terminal, and a line on a timer in a log.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use coverlab_runner::{Event, Failure};
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{duration, note};

const LOG_EVERY: Duration = Duration::from_secs(30);
const STDERR_LINES_SHOWN: usize = 3;

/// The progress of a number of jobs.
pub struct Progress {
    bar: ProgressBar,
    /// The timer ends when this is dropped.
    _timer: Sender<()>,
}

impl Progress {
    pub fn new(jobs: usize) -> Self {
        let template = "{msg} {wide_bar} {human_pos}/{human_len} jobs, {elapsed} gone, {eta} left";
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = if jobs == 0 {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(jobs as u64).with_style(style)
        };
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        let (timer, dropped) = mpsc::channel();
        if bar.is_hidden() && jobs > 0 {
            let bar = bar.clone();
            std::thread::spawn(move || {
                while dropped.recv_timeout(LOG_EVERY) == Err(RecvTimeoutError::Timeout) {
                    log(&bar);
                }
            });
        }
        Self { bar, _timer: timer }
    }

    pub fn name(&self, experiment: &str) {
        self.bar.set_message(experiment.to_string());
    }

    /// Counts jobs that have ended out of sight.
    pub fn add(&self, jobs: usize) {
        self.bar.inc(jobs as u64);
    }

    /// Corrects the number of jobs that are still to come.
    pub fn expect(&self, jobs: usize) {
        self.bar.set_length(self.bar.position() + jobs as u64);
    }

    /// Hides the bar while something else is printed.
    pub fn make_room(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    pub fn observe(&self, event: Event) {
        match event {
            Event::Finished => self.bar.inc(1),
            Event::SetAside(damage) => self.bar.suspend(|| {
                note!("warning: {damage}; the file is set aside and its job runs again")
            }),
            Event::Failed { job, failure } => {
                self.bar
                    .suspend(|| note!("failed: {}", describe_failure(job, failure)));
                self.bar.inc(1);
            }
        }
    }
}

fn log(bar: &ProgressBar) {
    let (done, total, gone) = (
        bar.position(),
        bar.length().unwrap_or_default(),
        bar.elapsed().as_secs_f64(),
    );
    let left = (done > 0).then(|| {
        format!(
            ", about {} left",
            duration(gone * total.saturating_sub(done) as f64 / done as f64)
        )
    });
    note!(
        "{}: {done}/{total} jobs after {}{}",
        bar.message(),
        duration(gone),
        left.unwrap_or_default()
    );
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// The job, the cause and the last lines of its standard error.
pub fn describe_failure(job: &str, failure: &Failure) -> String {
    let lines: Vec<&str> = failure.stderr.trim_end().lines().collect();
    let last = lines[lines.len().saturating_sub(STDERR_LINES_SHOWN)..].iter();
    last.fold(format!("{job}: {}", failure.cause), |text, line| {
        format!("{text}\n    | {line:.200}")
    })
}
