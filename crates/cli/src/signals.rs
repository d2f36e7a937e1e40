//! Turns signals into requests to save, pause or stop.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use coverlab_runner::Control;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::Exit;

static CONTROL: LazyLock<Control> = LazyLock::new(Control::default);
static WARNED: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WORKING: AtomicBool = AtomicBool::new(false);

/// What SIGUSR1 asks for, after saving.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AfterSaving {
    CarryOn,
    /// It is Slurm's warning of the time limit.
    Stop,
}

/// Starts to listen. A request to stop ends the process at once unless it is
/// [working](while_working), and so does a second Ctrl-C, which the store survives too.
pub fn listen(after_saving: AfterSaving) -> Result<&'static Control> {
    let of_the_terminal = [SIGHUP, SIGTSTP]
        .into_iter()
        .filter(|&signal| !is_ignored(signal));
    // With SIGXFSZ caught, a limit on file size is an error that can be reported.
    let mut signals = Signals::new(
        [SIGINT, SIGTERM, SIGUSR1, SIGXFSZ]
            .into_iter()
            .chain(of_the_terminal),
    )?;
    std::thread::spawn(move || {
        let mut first_interrupt = None;
        for signal in signals.forever() {
            match signal {
                SIGXFSZ => {}
                SIGTSTP => CONTROL.pause_solvers_during(|| _ = emulate_default_handler(SIGTSTP)),
                SIGUSR1 if after_saving == AfterSaving::CarryOn => CONTROL.save(),
                SIGINT | SIGTERM | SIGHUP if !WORKING.load(Ordering::SeqCst) => {
                    std::process::exit(Exit::Interrupted as i32)
                }
                // A wrapper such as `timeout` may deliver one Ctrl-C twice within a moment.
                SIGINT
                    if first_interrupt
                        .get_or_insert_with(std::time::Instant::now)
                        .elapsed()
                        .as_millis()
                        > 200 =>
                {
                    std::process::exit(Exit::Interrupted as i32)
                }
                _ => {
                    WARNED.fetch_or(signal == SIGUSR1, Ordering::SeqCst);
                    INTERRUPTED.store(true, Ordering::SeqCst);
                    CONTROL.stop();
                }
            }
        }
    });
    Ok(&CONTROL)
}

/// Does work that obeys a request to stop, and has something to save first.
pub fn while_working<T>(work: impl FnOnce() -> T) -> T {
    WORKING.store(true, Ordering::SeqCst);
    let done = work();
    // A process that is stopping already is left to say how far it came.
    WORKING.store(was_interrupted(), Ordering::SeqCst);
    done
}

/// `nohup` works by starting a program with SIGHUP ignored, which a handler would undo.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills that
    // one in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Whether a signal has asked to stop.
pub fn was_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Whether Slurm has warned of the time limit.
pub fn was_warned() -> bool {
    WARNED.load(Ordering::SeqCst)
}
