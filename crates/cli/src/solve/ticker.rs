//! The progress of `solve`. It has a thread of its own, since one step of a search may take
//! minutes.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::console::note;

/// The time before progress first shows.
const QUIET: Duration = Duration::from_secs(1);
const DRAW_EVERY: Duration = Duration::from_millis(100);
const LOG_EVERY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Ticker(Mutex<State>);

#[derive(Default)]
struct State {
    stage: String,
    /// The best objective and the bound.
    standing: (Option<f64>, f64),
}

impl Ticker {
    /// Shows progress for as long as `work` runs.
    pub fn during<T>(work: impl FnOnce(&Self) -> T) -> T {
        let (ticker, started) = (&Self::default(), Instant::now());
        std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                let (spinner, mut pause) = (ProgressBar::new_spinner(), QUIET);
                while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                    let line = ticker.line(started.elapsed());
                    if spinner.is_hidden() {
                        note!("{line}")
                    } else {
                        spinner.set_message(line)
                    }
                    pause = if spinner.is_hidden() {
                        LOG_EVERY
                    } else {
                        DRAW_EVERY
                    };
                }
                spinner.finish_and_clear();
            });
            work(ticker)
        })
    }

    /// Starts on the next of several searches.
    pub fn set_stage(&self, stage: String) {
        *self.state() = State {
            stage,
            ..State::default()
        };
    }

    pub fn set_standing(&self, standing: (Option<f64>, f64)) {
        self.state().standing = standing;
    }

    fn line(&self, elapsed: Duration) -> String {
        let (state, seconds) = (self.state(), elapsed.as_secs());
        match state.standing {
            (Some(best), bound) => {
                format!(
                    "{seconds} s{}: best {best}, bound {bound}; Ctrl-C prints the best so far",
                    state.stage
                )
            }
            (None, _) => format!("{seconds} s{}: preparing", state.stage),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}
