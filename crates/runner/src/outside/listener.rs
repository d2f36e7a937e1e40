//! Reads an outside solver's lines, and believes nothing that it has not verified.

use coverlab_solver::{Improvement, Problem, Solution, Stop, StopReason};
use serde_json::Value;

/// A longer trace loses every second point.
const MAX_TRACE: usize = 2048;

pub(super) struct Listener<'a> {
    problem: &'a Problem,
    stop: Stop,
    lines: u64,
    pub(super) evaluations: u64,
    pub(super) best: Option<(f64, Solution)>,
    pub(super) trace: Vec<Improvement>,
}

impl<'a> Listener<'a> {
    pub(super) fn new(problem: &'a Problem, stop: Stop) -> Self {
        Self { problem, stop, lines: 0, evaluations: 0, best: None, trace: Vec::new() }
    }

    /// Takes one line that came at `seconds`, and says whether it ends the run.
    pub(super) fn hear(&mut self, line: &[u8], seconds: f64) -> Result<Option<StopReason>, String> {
        if line.trim_ascii().is_empty() {
            return Ok(None);
        }
        self.lines += 1;
        self.read(line, seconds).map_err(|cause| format!("line {} of its output: {cause}", self.lines))
    }

    fn read(&mut self, line: &[u8], seconds: f64) -> Result<Option<StopReason>, String> {
        let message = serde_json::from_slice(line).ok().filter(Value::is_object).ok_or_else(|| {
            let start = String::from_utf8_lossy(&line[..line.len().min(60)]);
            format!("{start:?} is not a JSON object; print anything else to standard error")
        })?;
        let evaluations = match message.get("evaluations") {
            None => self.evaluations.saturating_add(1),
            Some(count) => count
                .as_u64()
                .filter(|&count| count >= self.evaluations)
                .ok_or("`evaluations` must be a whole number that never falls")?,
        };
        let only_counts =
            message.as_object().is_some_and(|fields| fields.len() == 1 && fields.contains_key("evaluations"));
        let found = if only_counts { None } else { Some(self.score(&message)?) };
        if let Some(most) = self.stop.max_evaluations.filter(|&most| evaluations > most) {
            self.evaluations = most;
            return Ok(Some(StopReason::MaxEvaluations));
        }
        if self.stop.time_limit.is_some_and(|limit| seconds > limit) {
            return Ok(None);
        }
        self.evaluations = evaluations;
        if let Some((objective, solution)) = found.filter(|new| self.best.as_ref().is_none_or(|best| new.0 > best.0)) {
            if self.trace.len() == MAX_TRACE {
                self.trace = self.trace.iter().copied().step_by(2).collect();
            }
            self.trace.push(Improvement { evaluations, seconds, objective });
            self.best = Some((objective, solution));
            if self.stop.target.is_some_and(|target| objective >= target) {
                return Ok(Some(StopReason::Target));
            }
        }
        Ok(None)
    }

    fn score(&self, message: &Value) -> Result<(f64, Solution), String> {
        let solution = self.problem.read_answer(message).map_err(|error| error.to_string())?;
        let objective = self.problem.verify(&solution).map_err(|error| error.to_string())?;
        // A solver that adds up decimals in floating point may be off in the last places.
        let agrees =
            |claim: &Value| claim.as_f64().is_some_and(|claim| (claim - objective).abs() <= 1e-9 * objective.max(1e3));
        match message.get("objective") {
            Some(claim) if !agrees(claim) => {
                Err(format!("it claims {:.40} for a solution worth {objective}", claim.to_string()))
            }
            _ => Ok((objective, solution)),
        }
    }
}
