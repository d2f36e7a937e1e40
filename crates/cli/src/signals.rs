//! Turns signals into requests to save or stop.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use coverlab_runner::Control;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::Exit;

static CONTROL: LazyLock<Control> = LazyLock::new(Control::default);
static WARNED: AtomicBool = AtomicBool::new(false);

/// What SIGUSR1 asks for, after saving.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AfterSaving {
    CarryOn,
    /// It is Slurm's warning of the time limit.
    Stop,
}

/// Starts to listen. A second Ctrl-C ends the process at once, which the store survives too.
pub fn listen(after_saving: AfterSaving) -> Result<&'static Control> {
    // With SIGXFSZ caught, a limit on file size is an error that can be reported.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGUSR1, SIGXFSZ])?;
    std::thread::spawn(move || {
        let mut first_interrupt = None;
        for signal in signals.forever() {
            match signal {
                SIGXFSZ => {}
                SIGUSR1 if after_saving == AfterSaving::CarryOn => CONTROL.save(),
                // A wrapper such as `timeout` may deliver one Ctrl-C twice within a moment.
                SIGINT if first_interrupt.get_or_insert_with(std::time::Instant::now).elapsed().as_millis() > 200 => {
                    std::process::exit(Exit::Interrupted as i32)
                }
                _ => {
                    WARNED.fetch_or(signal == SIGUSR1, Ordering::SeqCst);
                    CONTROL.stop();
                }
            }
        }
    });
    Ok(&CONTROL)
}

/// Whether Slurm has warned of the time limit.
pub fn was_warned() -> bool {
    WARNED.load(Ordering::SeqCst)
}
