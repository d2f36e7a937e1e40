//! Does work on a thread of its own, so that the interpreter runs on and can hear Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use coverlab_runner::Control;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::console::KEPT_NOTES;

const LISTEN_EVERY: Duration = Duration::from_millis(20);
/// How long interrupted work is waited for. A step that takes longer ends on its thread.
const GRACE: Duration = Duration::from_millis(500);
/// Room for the searches that recurse.
const STACK_BYTES: usize = 32 << 20;

/// Gives the result of `work`, and the notes that it would have printed.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Control) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<(T, Vec<String>)> {
    let (control, (sender, receiver)) = (Arc::new(Control::default()), mpsc::channel());
    let its_control = control.clone();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(move || {
        // After an interrupt, nobody listens.
        let _ = sender.send(keeping_notes(|| work(&its_control)));
    })?;
    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| receiver.lock().expect("one listener").recv_timeout(time));
    loop {
        match wait(LISTEN_EVERY) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                let cause = "coverlab had an internal error; the details are on standard error";
                return Err(PyRuntimeError::new_err(cause));
            }
        }
        if let Err(interrupt) = py.check_signals() {
            control.stop();
            let _ = wait(GRACE);
            return Err(interrupt);
        }
    }
}

/// Gives the result of `work`, and the notes that this thread would have printed meanwhile.
pub fn keeping_notes<T>(
    work: impl FnOnce() -> anyhow::Result<T>,
) -> anyhow::Result<(T, Vec<String>)> {
    KEPT_NOTES.set(Some(Vec::new()));
    let (result, notes) = (work(), KEPT_NOTES.take());
    Ok((result?, notes.unwrap_or_default()))
}

pub fn exception(error: anyhow::Error) -> PyErr {
    let message = crate::console::harmless(&format!("{error:#}"));
    if error.chain().any(crate::is_failure) {
        PyRuntimeError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}
