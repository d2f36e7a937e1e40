//! The `verify` command of a custom problem, which scores the solutions of one job.
//!
//! It runs beside the solver and is never waited for while the solver runs, so that a slow check
//! does not shift the times of the solver's lines.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::time::Instant;

use serde_json::{Value, json};

use super::process::{Group, Wait};

/// The seconds that `verify` may take over one solution, unless the problem gives a `timeout`.
pub(crate) const USUAL_TIMEOUT: f64 = 60.0;
/// A longer gap between two looks at `verify` was a pause of the runner, and counts as this long.
const LONGEST_GAP: f64 = 0.25;
const STDERR_LINES: usize = 5;

/// What `verify` says of a solution: its objective, or why it is infeasible.
pub(crate) type Answer = Result<f64, String>;

/// Every error of its methods is a fault of the command, as a phrase whose subject that is.
pub(crate) struct Verifier {
    group: Group,
    /// Leads to a thread that writes the lines, since a busy command may leave its pipe full.
    input: Option<Sender<String>>,
    answers: VecDeque<Answer>,
    asked: usize,
    answered: usize,
    has_ended: bool,
    timeout: f64,
    /// The seconds for which the next answer, or the end of the command, has been due.
    waited: f64,
    last_look: Instant,
}

impl Verifier {
    pub(crate) fn start(
        arguments: &[String],
        folder: &Path,
        instance: &Value,
        timeout: f64,
    ) -> Result<Self, String> {
        let cannot_start = |cause| format!("cannot start: {cause}");
        let (reader, mut writer) = std::io::pipe().map_err(cannot_start)?;
        let input = File::from(OwnedFd::from(reader));
        let group = Group::spawn("it", arguments, folder, input).map_err(cannot_start)?;
        let (sender, lines) = mpsc::channel::<String>();
        // A write fails only once the command has ended, which `read_answers` reports.
        let write = move || {
            lines
                .iter()
                .try_for_each(|it| writer.write_all(it.as_bytes()))
        };
        std::thread::Builder::new()
            .spawn(write)
            .map_err(cannot_start)?;
        let _ = sender.send(format!("{}\n", json!({"instance": instance})));
        Ok(Self {
            group,
            input: Some(sender),
            answers: VecDeque::new(),
            asked: 0,
            answered: 0,
            has_ended: false,
            timeout,
            waited: 0.0,
            last_look: Instant::now(),
        })
    }

    /// Sends the JSON text of a solution.
    pub(crate) fn ask(&mut self, solution: &str) {
        self.asked += 1;
        if let Some(input) = &self.input {
            let _ = input.send(format!("{{\"solution\":{solution}}}\n"));
        }
    }

    /// The answer to the oldest solution whose answer has not been taken, if it has come.
    pub(crate) fn next_answer(&mut self) -> Option<Answer> {
        self.answers.pop_front()
    }

    /// Takes in the answers that have come, without waiting.
    pub(super) fn look(&mut self) -> Result<(), String> {
        self.read_answers(Wait::No)
    }

    /// Ends the input, and waits for every answer and for the end of the command. Only its end
    /// shows that it has printed no line too many, which would shift every answer. Says whether it
    /// got so far before `is_stopping`.
    pub(crate) fn finish(&mut self, is_stopping: &dyn Fn() -> bool) -> Result<bool, String> {
        self.input = None;
        loop {
            self.read_answers(Wait::Briefly)?;
            if self.has_ended || is_stopping() {
                return Ok(self.has_ended);
            }
        }
    }

    fn read_answers(&mut self, wait: Wait) -> Result<(), String> {
        self.read_output(wait).map_err(|fault| {
            let stderr = self.group.finish();
            let lines: Vec<&str> = stderr.trim_end().lines().collect();
            let last = &lines[lines.len().saturating_sub(STDERR_LINES)..];
            let shown: String = last
                .iter()
                .map(|line| format!("\n    {line:.200}"))
                .collect();
            fault + &shown
        })
    }

    fn read_output(&mut self, wait: Wait) -> Result<(), String> {
        let exit = self.group.read_output(wait);
        let exit = exit.map_err(|cause| format!("has failed: {cause}"))?;
        let gap = std::mem::replace(&mut self.last_look, Instant::now()).elapsed();
        if self.answered < self.asked || self.input.is_none() {
            self.waited += gap.as_secs_f64().min(LONGEST_GAP);
        }
        let output = self.group.take_lines(exit.is_some());
        let lines = output.split(|&byte| byte == b'\n');
        for line in lines.filter(|line| !line.trim_ascii().is_empty()) {
            self.answers.push_back(parse_answer(line)?);
            (self.answered, self.waited) = (self.answered + 1, 0.0);
        }
        self.has_ended = exit.is_some();
        let timeout = self.timeout;
        match exit {
            Some(status) if !status.success() => Err(format!("ended with {status}")),
            _ if self.answered > self.asked => Err("printed more answers than it got solutions; \
                its first line of input, which holds the instance, needs no answer"
                .into()),
            Some(_) if self.answered < self.asked => {
                Err("ended before it had answered every solution".into())
            }
            None if self.waited > timeout && self.answered < self.asked => Err(format!(
                "gave no answer within {timeout} s; it must flush each line, and the problem's \
                 `timeout` allows it more time"
            )),
            None if self.waited > timeout => Err(format!(
                "did not end within {timeout} s of the end of its input"
            )),
            _ => Ok(()),
        }
    }
}

fn parse_answer(line: &[u8]) -> Result<Answer, String> {
    let answer: Value = serde_json::from_slice(line).unwrap_or_default();
    // A key such as `feasible` must not be passed over.
    let mut keys = answer.as_object().into_iter().flat_map(|it| it.keys());
    let has_other_keys = keys.any(|key| key != "objective" && key != "infeasible");
    match (&answer["infeasible"], answer["objective"].as_f64()) {
        (Value::String(why), _) => Ok(Err(why.clone())),
        (Value::Bool(true), _) => Ok(Err("no reason is given".into())),
        // Adding zero takes the sign off a negative zero.
        (Value::Null | Value::Bool(false), Some(objective)) if !has_other_keys => {
            Ok(Ok(objective + 0.0))
        }
        _ => Err(format!(
            "printed {:?}, which is neither {{\"objective\": NUMBER}} nor {{\"infeasible\": \
             \"WHY\"}}; it must print anything else to standard error",
            String::from_utf8_lossy(&line[..line.len().min(60)])
        )),
    }
}
