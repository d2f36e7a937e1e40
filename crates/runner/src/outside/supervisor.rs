//! Follows a running solver until it ends or must be ended.

use std::time::Instant;

use coverlab_solver::{Problem, StopReason};

use super::listener::Listener;
use super::meter::{Meter, Moment, NEARLY_ALL};
use super::process::Group;
use crate::clock::thread_seconds;
use crate::job::Task;

/// How long past its time limit, if it has one, a solver with no `timeout` may hang.
const DEFAULT_TIMEOUT: f64 = 3600.0;
/// The most seconds that a solver's start-up is taken to last.
const START_UP: f64 = 2.0;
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
            if limit.is_some_and(|limit| self.meter.passed_unwatched(limit)) {
                return Ok(End::Spoilt);
            }
            for line in group
                .take_lines(exit.is_some())
                .split(|&byte| byte == b'\n')
            {
                if let Some(reason) = self.listener.hear(line, self.meter.own())? {
                    return Ok(End::Over(reason));
                }
            }
            match exit {
                Some(status) if !status.success() => return Err(format!("it ended with {status}")),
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
                    "it passed its memory limit of {} MB and was killed",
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

    /// Whether to end a solver at its time limit. To pass the timeout before that is a failure.
    fn is_out_of_time(&self) -> Result<bool, String> {
        let (limit, own) = (self.task.spec.stop.time_limit, self.meter.own());
        let timeout = self
            .task
            .conditions
            .timeout
            .unwrap_or(DEFAULT_TIMEOUT + OVERRUN * limit.unwrap_or(0.0));
        let has_timed_out = self.meter.patience_used() > timeout;
        if let Some(limit) = limit.filter(|&limit| own > limit) {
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
                "it passed its time limit and was killed after {timeout:.1} s"
            ));
        }
        Ok(false)
    }
}
