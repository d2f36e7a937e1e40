//! Keeps the list of the solvers' process groups: to pause them with the runner, and to end them if
//! it is killed, which the runner cannot do itself.
//!
//! Linux's parent-death signal would reach only a group's leader. Setting it also needs a full
//! `fork`, which is a good part of a short job.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process_group};

/// Each line lists the groups that run. The input ends when the runner does.
const SCRIPT: &str = r#"
live=
while read -r line; do live=$line; done
for group in $live; do kill -s KILL -- "-$group"; done"#;

static WATCHDOG: Mutex<Watchdog> = Mutex::new(Watchdog {
    shell: None,
    groups: Vec::new(),
});

struct Watchdog {
    shell: Option<Child>,
    groups: Vec<u32>,
}

fn watchdog() -> MutexGuard<'static, Watchdog> {
    WATCHDOG.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a command in a group of its own, which is watched until it is [released](release).
pub(super) fn spawn(command: &mut Command) -> io::Result<Child> {
    watchdog().start();
    let leader = command.process_group(0).spawn()?;
    let mut watchdog = watchdog();
    watchdog.groups.push(leader.id());
    watchdog.tell();
    Ok(leader)
}

/// Must come before the leader is reaped, after which its number may go to another process.
pub(super) fn release(leader: &Child) {
    let mut watchdog = watchdog();
    watchdog.groups.retain(|&group| group != leader.id());
    watchdog.tell();
}

/// Keeps every group stopped for as long as `suspend` takes. Ctrl-Z reaches only the runner's own.
pub(crate) fn pause_during(suspend: impl FnOnce()) {
    let watchdog = watchdog();
    let signal_all = |signal: Signal| {
        for group in watchdog
            .groups
            .iter()
            .filter_map(|&group| Pid::from_raw(group as i32))
        {
            // It fails only if the group has ended.
            let _ = kill_process_group(group, signal);
        }
    };
    signal_all(Signal::STOP);
    suspend();
    signal_all(Signal::CONT);
}

/// Jobs run without a watchdog too, so its failures are no errors.
impl Watchdog {
    fn start(&mut self) {
        if self.shell.is_none() {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", SCRIPT]).current_dir("/").process_group(0);
            self.shell = shell
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .ok();
        }
    }

    fn tell(&mut self) {
        if let Some(input) = self.shell.as_mut().and_then(|shell| shell.stdin.as_mut()) {
            let groups: Vec<String> = self.groups.iter().map(u32::to_string).collect();
            let _ = input.write_all((groups.join(" ") + "\n").as_bytes());
        }
    }
}
