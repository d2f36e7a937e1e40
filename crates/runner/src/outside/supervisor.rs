//! Follows a running solver until it ends or must be ended.

use std::cell::OnceCell;
use std::collections::{BTreeMap, VecDeque};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Instant;

use coverlab_solver::{Problem, StopReason};

use super::checkpoint::{Checkpoint, Saver};
use super::line::{Line, Progress};
use super::listener::Listener;
use super::meter::{Meter, Moment, NEARLY_ALL, Times};
use super::process::{Group, Wait};
use super::verifier::Verifier;
use crate::Error;
use crate::clock::thread_seconds;
use crate::job::Task;
use crate::store::record::START_UP_SECONDS;

/// How long past its time limit, if it has one, a solver with no `timeout` may hang.
const DEFAULT_TIMEOUT: f64 = 3600.0;
/// The most seconds that a solver's start-up is taken to last.
const START_UP: f64 = 2.0;
/// The same for one that will say when it is ready.
const ANNOUNCED_START_UP: f64 = 300.0;
/// A solver may run this many times its limit, and these seconds more, to send its closing line.
const OVERRUN: f64 = 1.1;
const CLOSING_SECONDS: f64 = 0.25;

pub(super) enum End {
    Over(StopReason),
    /// The runner is stopping.
    Stopping,
    /// A pause of the runner has left the solver's timing in doubt.
    Spoilt,
}

/// Why a job has no result.
pub(super) enum Fault {
    Solver(String),
    /// Something other than the runner has killed the solver.
    Killed(String),
    Verifier(String),
    Store(Error),
}

/// How far a solver has come, by what it has printed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Silent,
    StartingUp,
    Solving,
}

/// A line that waits for `verify`'s answer to it, or to a line before it.
struct Waiting {
    progress: Progress,
    number: u64,
    times: Times,
}

pub(super) struct Supervisor<'a> {
    task: &'a Task,
    folder: &'a Path,
    pub(super) listener: Listener<'a>,
    pub(super) meter: Meter,
    pub(super) saver: Saver<'a>,
    /// The short digest of each module that the solver has loaded, and its key does not cover.
    pub(super) imports: BTreeMap<String, String>,
    verifier: Option<Verifier>,
    waiting: VecDeque<Waiting>,
    lines: u64,
    stage: Stage,
    started: Instant,
    used_before: f64,
    /// Whether its code imports our Python package, once that has mattered.
    uses_helper: OnceCell<bool>,
}

impl<'a> Supervisor<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        task: &'a Task,
        folder: &'a Path,
        verifier: Option<Verifier>,
        saver: Saver<'a>,
        resumed: Option<Checkpoint>,
    ) -> Self {
        let (findings, earlier) = resumed
            .map(|it| (it.findings, it.times))
            .unwrap_or_default();
        Self {
            task,
            folder,
            listener: Listener::new(problem, task.spec.stop, findings),
            meter: Meter::after(earlier),
            saver,
            imports: BTreeMap::new(),
            verifier,
            waiting: VecDeque::new(),
            lines: 0,
            stage: Stage::Silent,
            started: Instant::now(),
            used_before: thread_seconds(),
            uses_helper: OnceCell::new(),
        }
    }

    pub(super) fn follow(
        &mut self,
        group: &mut Group,
        is_stopping: &dyn Fn() -> bool,
    ) -> Result<End, Fault> {
        let end = self.listen(group, is_stopping);
        self.meter.settle(group.end());
        match end {
            Ok(Some(end @ (End::Stopping | End::Spoilt))) => return Ok(end),
            Err(fault @ (Fault::Verifier(_) | Fault::Store(_))) => return Err(fault),
            _ => {}
        }
        // The lines that still wait came before the end, and so decide the run first.
        if let Some(verifier) = &mut self.verifier
            && !verifier.finish(is_stopping).map_err(Fault::Verifier)?
        {
            return Ok(End::Stopping);
        }
        if let Some(reason) = self.take_answered_lines()? {
            return Ok(End::Over(reason));
        }
        Ok(end?.unwrap_or_else(|| self.after_its_own_end()))
    }

    /// `None` if the solver has ended well by itself.
    fn listen(
        &mut self,
        group: &mut Group,
        is_stopping: &dyn Fn() -> bool,
    ) -> Result<Option<End>, Fault> {
        let limit = self.task.spec.stop.time_limit;
        loop {
            let exit = group.read_output(Wait::Briefly).map_err(Fault::Solver)?;
            let now = Moment {
                wall: self.started.elapsed().as_secs_f64(),
                listening: thread_seconds() - self.used_before,
            };
            self.meter.advance(now, || group.usage());
            if limit.is_some_and(|limit| self.meter.passed_unwatched(limit))
                && !self.is_starting_up()
            {
                return Ok(Some(End::Spoilt));
            }
            let output = group.take_lines(exit.is_some());
            for line in output.split(|&byte| byte == b'\n') {
                self.hear(line, now, group)?;
                if let Some(reason) = self.take_answered_lines()? {
                    return Ok(Some(End::Over(reason)));
                }
            }
            match exit {
                Some(status) if !status.success() => return Err(fault_of(status)),
                Some(_) => return Ok(None),
                None if is_stopping() => return Ok(Some(End::Stopping)),
                None => {}
            }
            if let Some(verifier) = &mut self.verifier {
                verifier.look().map_err(Fault::Verifier)?;
            }
            self.saver.save_if_due().map_err(Fault::Store)?;
            if self.is_out_of_time().map_err(Fault::Solver)? {
                return Ok(Some(End::Over(StopReason::TimeLimit)));
            }
            if let Some(most) = self.task.conditions.memory_limit
                && group.resident_bytes().map_err(Fault::Solver)? > most
            {
                return Err(Fault::Solver(format!(
                    "the solver passed its memory limit of {} MB and was killed",
                    most >> 20
                )));
            }
        }
    }

    /// Acts on a line about the solver's start-up, and puts any other line among the waiting ones.
    fn hear(&mut self, line: &[u8], now: Moment, group: &mut Group) -> Result<(), Fault> {
        if line.trim_ascii().is_empty() {
            return Ok(());
        }
        self.lines += 1;
        let parsed = Line::parse(line, self.task.conditions.custom.is_some());
        match parsed.map_err(|cause| fault_in_line(self.lines, &cause))? {
            Line::Ready(_) if self.stage == Stage::Solving => {
                let cause =
                    "`ready` may be sent only once, before any solution or count of evaluations";
                return Err(fault_in_line(self.lines, cause));
            }
            Line::Ready(false) => self.stage = Stage::StartingUp,
            Line::Ready(true) => {
                self.stage = Stage::Solving;
                let seconds = self.meter.restart(now, group.usage());
                let numbers = &mut self.listener.findings.counts.numbers;
                numbers.insert(START_UP_SECONDS.into(), (seconds * 1e3).round() / 1e3);
            }
            Line::Imports(files) => {
                if let Some(program) = &self.task.spec.program {
                    program.watch_imports(&files, self.folder, &mut self.imports);
                }
            }
            Line::Progress(progress) => {
                self.stage = Stage::Solving;
                if let Some((verifier, solution)) =
                    self.verifier.as_mut().zip(progress.solution.as_ref())
                {
                    verifier.ask(solution);
                }
                group.leave_out_of_total(progress.checkpoint.as_ref().map_or(0, String::len));
                self.waiting.push_back(Waiting {
                    progress,
                    number: self.lines,
                    times: self.meter.times(),
                });
            }
        }
        Ok(())
    }

    /// Takes the waiting lines in order, as far as `verify` has answered. No line counts after one
    /// that ends the run.
    fn take_answered_lines(&mut self) -> Result<Option<StopReason>, Fault> {
        while let Some(line) = self.waiting.pop_front() {
            let mut answer = None;
            if let Some(verifier) = &mut self.verifier
                && line.progress.solution.is_some()
            {
                answer = verifier.next_answer();
                if answer.is_none() {
                    self.waiting.push_front(line);
                    break;
                }
            }
            let taken = self.listener.take(&line.progress, answer, line.times.own);
            if taken != Ok(None) {
                self.waiting.clear();
                return taken.map_err(|cause| fault_in_line(line.number, &cause));
            }
            let limit = self.task.spec.stop.time_limit;
            if let Some(state) = line.progress.checkpoint
                && limit.is_none_or(|limit| line.times.own <= limit)
            {
                self.saver.unsaved = Some(Checkpoint {
                    job: self.task.spec.key(),
                    state,
                    findings: self.listener.findings.clone(),
                    times: line.times,
                });
            }
        }
        Ok(None)
    }

    fn after_its_own_end(&mut self) -> End {
        self.listener.take_closing_counts();
        match self.task.spec.stop.time_limit {
            Some(limit) if self.meter.was_cut_short(limit) => End::Spoilt,
            Some(limit)
                if self.meter.own() >= NEARLY_ALL * limit
                    && self.meter.wall().max(self.meter.own()) >= limit =>
            {
                End::Over(StopReason::TimeLimit)
            }
            _ => End::Over(StopReason::Finished),
        }
    }

    /// Whether the solver has yet to say that it is ready. A Python script makes its imports before
    /// our helper can say anything.
    fn is_starting_up(&self) -> bool {
        let uses_helper = || {
            let program = self.task.spec.program.as_ref();
            program.is_some_and(|program| program.imports_coverlab(self.folder))
        };
        let will_say_so = match self.stage {
            Stage::Silent => *self.uses_helper.get_or_init(uses_helper),
            Stage::StartingUp => true,
            Stage::Solving => false,
        };
        will_say_so && self.meter.own_since_start() <= ANNOUNCED_START_UP
    }

    /// Whether to end a solver at its time limit. To pass the timeout before that is a failure.
    fn is_out_of_time(&self) -> Result<bool, String> {
        let (limit, own) = (self.task.spec.stop.time_limit, self.meter.own());
        let timeout = self
            .task
            .conditions
            .timeout
            .unwrap_or(DEFAULT_TIMEOUT + OVERRUN * limit.unwrap_or(0.0));
        let has_timed_out = self.meter.patience_used() > timeout;
        if let Some(limit) = limit.filter(|&limit| own > limit && !self.is_starting_up()) {
            // A solver starts its own count of time late, and needs a moment to send its closing
            // line. One with no solution yet is heard out a little longer, to tell its user how
            // late it is.
            let start_up = self
                .listener
                .findings
                .first_solution_at
                .map_or(START_UP, |seconds| seconds.min(START_UP));
            return Ok(has_timed_out || own > OVERRUN * limit + CLOSING_SECONDS + start_up);
        }
        if has_timed_out {
            return Err(format!(
                "the solver passed its time limit and was killed after {timeout:.1} s"
            ));
        }
        Ok(false)
    }
}

fn fault_in_line(number: u64, cause: &str) -> Fault {
    Fault::Solver(format!("line {number} of the solver's output: {cause}"))
}

fn fault_of(status: ExitStatus) -> Fault {
    let cause = format!("the solver ended with {status}");
    match status.signal() {
        Some(libc::SIGKILL | libc::SIGTERM | libc::SIGINT | libc::SIGHUP) => Fault::Killed(cause),
        _ => Fault::Solver(cause),
    }
}
