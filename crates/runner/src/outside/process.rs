//! The process group of an outside solver or a `verify` command: its output, its usage and its end.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};
use wait4::Wait4;

use super::usage::{Activity, Census, Usage};
use super::watchdog;

const MAX_LINE_BYTES: usize = 128 << 20;
const MAX_OUTPUT_BYTES: usize = 1 << 30;
const KEPT_STDERR_BYTES: usize = 16 << 10;
const PATIENCE: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 20_000_000,
};

/// Whether to wait for output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wait {
    No,
    Briefly,
}

/// A program and all that it starts. Dropping it kills them.
pub(super) struct Group {
    /// What messages call the program.
    name: &'static str,
    id: Pid,
    /// Until it is reaped.
    leader: Option<Child>,
    exit: Option<ExitStatus>,
    census: Census,
    /// The processor time of the whole group, once it has ended.
    cpu_seconds: f64,
    /// Standard output and standard error, until each ends.
    pipes: [Option<File>; 2],
    /// The output not yet taken, and the end of standard error.
    buffers: [Vec<u8>; 2],
    /// How much of the output is whole lines.
    whole: usize,
    received: usize,
    nap: Duration,
}

impl Group {
    pub(super) fn spawn(
        name: &'static str,
        arguments: &[String],
        folder: &Path,
        input: File,
    ) -> io::Result<Self> {
        let program = Path::new(&arguments[0]);
        let mut command = Command::new(if arguments[0].contains('/') {
            folder.join(program)
        } else {
            program.into()
        });
        command.args(&arguments[1..]).current_dir(folder);
        command
            .stdin(input)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut leader = watchdog::spawn(&mut command)?;
        let pipes = [
            leader.stdout.take().map(OwnedFd::from),
            leader.stderr.take().map(OwnedFd::from),
        ];
        let (pipes, nap) = (
            pipes.map(|pipe| pipe.map(File::from)),
            Duration::from_micros(20),
        );
        let id = Pid::from_child(&leader);
        Ok(Self {
            name,
            id,
            leader: Some(leader),
            exit: None,
            census: Census::new(id),
            cpu_seconds: 0.0,
            pipes,
            buffers: Default::default(),
            whole: 0,
            received: 0,
            nap,
        })
    }

    /// Reads the output that has come. Gives the exit status once the program has ended and all its
    /// output is read.
    pub(super) fn read_output(&mut self, wait: Wait) -> Result<Option<ExitStatus>, String> {
        let name = self.name;
        let fault = |cause: io::Error| format!("{name} cannot be monitored: {cause}");
        if self.exit.is_none() {
            // The leader is not reaped until its group is killed, so that the group's number cannot
            // be reused.
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
            if waitid(WaitId::Pid(self.id), options)
                .map_err(|cause| fault(cause.into()))?
                .is_some()
            {
                self.kill();
            }
        }
        let (ended, got_some) = (self.exit.is_some(), self.read_pipes(wait).map_err(fault)?);
        if self.buffers[0].len() > MAX_LINE_BYTES || self.received > MAX_OUTPUT_BYTES {
            return Err(format!(
                "{name} flooded its output, past the limit of 128 MB a line or 1 GB in all, and \
                 was killed"
            ));
        }
        if !ended && wait == Wait::Briefly && self.pipes.iter().all(Option::is_none) {
            self.wait_a_moment_for_its_end();
        }
        Ok(if got_some { None } else { self.exit })
    }

    /// Takes bytes off the total output, which would otherwise limit the checkpoints of a long run.
    pub(super) fn leave_out_of_total(&mut self, bytes: usize) {
        self.received = self.received.saturating_sub(bytes);
    }

    fn wait_a_moment_for_its_end(&mut self) {
        #[cfg(target_os = "linux")]
        if let Ok(end) = rustix::process::pidfd_open(self.id, rustix::process::PidfdFlags::empty())
            && poll(&mut [PollFd::new(&end, PollFlags::IN)], Some(&PATIENCE)).is_ok()
        {
            return;
        }
        std::thread::sleep(self.nap);
        self.nap = (self.nap * 2).min(Duration::from_millis(20));
    }

    /// Reads once from each pipe that is ready, and says whether any was.
    fn read_pipes(&mut self, wait: Wait) -> io::Result<bool> {
        let mut watched: Vec<_> = self
            .pipes
            .iter()
            .flatten()
            .map(|pipe| PollFd::new(pipe, PollFlags::IN))
            .collect();
        if watched.is_empty() {
            return Ok(false);
        }
        let patience = if self.exit.is_some() || wait == Wait::No {
            Timespec::default()
        } else {
            PATIENCE
        };
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&patience)))?;
        let ready: Vec<bool> = watched
            .iter()
            .map(|pipe| !pipe.revents().is_empty())
            .collect();
        let open: Vec<usize> = (0..2)
            .filter(|&stream| self.pipes[stream].is_some())
            .collect();
        let mut chunk = [0; 1 << 16];
        for (stream, _) in open.into_iter().zip(&ready).filter(|pair| *pair.1) {
            let count = self.pipes[stream]
                .as_mut()
                .map_or(Ok(0), |pipe| pipe.read(&mut chunk))?;
            let buffer = &mut self.buffers[stream];
            buffer.extend_from_slice(&chunk[..count]);
            self.received += count;
            if count == 0 {
                self.pipes[stream] = None;
            } else if stream == 1 {
                buffer.drain(..buffer.len().saturating_sub(KEPT_STDERR_BYTES));
            } else if let Some(after) = chunk[..count].iter().rev().position(|&byte| byte == b'\n')
            {
                self.whole = buffer.len() - after;
            }
        }
        Ok(ready.contains(&true))
    }

    /// The whole lines of output that have come; `at_end`, also a last one with no line end.
    pub(super) fn take_lines(&mut self, at_end: bool) -> Vec<u8> {
        let end = if at_end {
            self.buffers[0].len()
        } else {
            self.whole
        };
        self.whole = 0;
        self.buffers[0].drain(..end).collect()
    }

    pub(super) fn usage(&mut self) -> Usage {
        if self.leader.is_none() {
            return Usage {
                cpu_seconds: self.cpu_seconds,
                activity: Activity::Working,
            };
        }
        self.census.take()
    }

    /// The memory that the group's processes held when its usage was last read.
    pub(super) fn resident_bytes(&self) -> Result<u64, String> {
        if cfg!(target_os = "linux") {
            Ok(self.census.resident_bytes())
        } else {
            Err("a memory limit needs Linux's /proc".into())
        }
    }

    /// Ends the group, and gives its processor time.
    pub(super) fn end(&mut self) -> f64 {
        self.kill();
        self.cpu_seconds
    }

    /// Ends the group, and gives the end of its standard error.
    pub(super) fn finish(&mut self) -> String {
        self.kill();
        self.pipes[0] = None;
        // One read empties a pipe; a process that left the group must not keep us here.
        let _ = self.read_pipes(Wait::No);
        String::from_utf8_lossy(&self.buffers[1]).into()
    }

    fn kill(&mut self) {
        let Some(mut leader) = self.leader.take() else {
            return;
        };
        // The kernel's sum leaves out the members that the leader has not waited for. A job too
        // short to have been looked at is spared the search for them.
        if self.census.has_been_taken() {
            self.cpu_seconds = self.census.take().cpu_seconds;
        }
        // Either fails only if there is nothing left to kill.
        let _ = kill_process_group(self.id, Signal::KILL);
        let _ = leader.kill();
        watchdog::release(&leader);
        if let Ok(ended) = leader.wait4() {
            self.cpu_seconds = self
                .cpu_seconds
                .max((ended.rusage.utime + ended.rusage.stime).as_secs_f64());
            self.exit = Some(ended.status);
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
    }
}
