//! Follows a running solver until it ends or must be ended.

use std::cell::OnceCell;
use std::time::Instant;

use coverlab_solver::{Problem, StopReason};

use super::listener::{Heard, Listener, Stage};
use super::meter::{Meter, Moment, NEARLY_ALL};
use super::process::Group;
use crate::clock::thread_seconds;
use crate::job::Task;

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

pub(super) struct Supervisor<'a> {
    task: &'a Task,
    pub(super) listener: Listener<'a>,
    pub(super) meter: Meter,
    started: Instant,
    used_before: f64,
    /// Whether its code imports our Python package, once that has mattered.
    uses_helper: OnceCell<bool>,
}

impl<'a> Supervisor<'a> {
    pub(super) fn new(problem: &'a Problem, task: &'a Task) -> Self {
        let listener = Listener::new(problem, task.spec.stop);
        Self {
            task,
            listener,
            meter: Meter::default(),
            started: Instant::now(),
            used_before: thread_seconds(),
            uses_helper: OnceCell::new(),
        }
    }

    pub(super) fn follow(
        &mut self,
        group: &mut Group,
        is_stopping: &dyn Fn() -> bool,
    ) -> Result<End, String> {
        let end = self.listen(group, is_stopping);
        self.meter.settle(group.end());
        end
    }

    fn listen(&mut self, group: &mut Group, is_stopping: &dyn Fn() -> bool) -> Result<End, String> {
        let limit = self.task.spec.stop.time_limit;
        loop {
            let exit = group.read_output()?;
            let now = Moment {
                wall: self.started.elapsed().as_secs_f64(),
                listening: thread_seconds() - self.used_before,
            };
            self.meter.advance(now, || group.usage());
            if limit.is_some_and(|limit| self.meter.passed_unwatched(limit))
                && !self.is_starting_up()
            {
                return Ok(End::Spoilt);
            }
            for line in group
                .take_lines(exit.is_some())
                .split(|&byte| byte == b'\n')
            {
                match self.listener.hear(line, self.meter.own())? {
                    Heard::Nothing => {}
                    Heard::Ready => {
                        let seconds = self.meter.restart(now, group.usage());
                        let numbers = &mut self.listener.counts.numbers;
                        numbers.insert("start_up_seconds".into(), (seconds * 1e3).round() / 1e3);
                    }
                    Heard::Over(reason) => return Ok(End::Over(reason)),
                }
            }
            match exit {
                Some(status) if !status.success() => {
                    return Err(format!("the solver ended with {status}"));
                }
                Some(_) => return Ok(self.after_its_own_end(group)),
                None if is_stopping() => return Ok(End::Stopping),
                None => {}
            }
            if self.is_out_of_time()? {
                return Ok(End::Over(StopReason::TimeLimit));
            }
            if let Some(most) = self.task.conditions.memory_limit
                && group.resident_bytes()? > most
            {
                return Err(format!(
                    "the solver passed its memory limit of {} MB and was killed",
                    most >> 20
                ));
            }
        }
    }

    fn after_its_own_end(&mut self, group: &mut Group) -> End {
        self.meter.settle(group.end());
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
            let (program, folder) = (
                self.task.spec.program.as_ref(),
                self.task.conditions.folder(),
            );
            program.is_some_and(|program| program.imports_coverlab(folder))
        };
        let will_say_so = match self.listener.stage {
            Stage::Silent => *self.uses_helper.get_or_init(uses_helper),
            Stage::StartingUp => true,
            Stage::Solving => false,
        };
        will_say_so && self.meter.own() <= ANNOUNCED_START_UP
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
