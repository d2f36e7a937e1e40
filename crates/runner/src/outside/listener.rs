//! Reads an outside solver's lines, and believes nothing that it has not verified.

use std::collections::BTreeMap;

use coverlab_solver::unstable::extend_trace;
use coverlab_solver::{Improvement, Problem, Solution, Stop, StopReason};
use serde_json::Value;

/// Further numbers past this many, or with a longer name, are not kept.
const MAX_NUMBERS: usize = 100;
const MAX_NAME_BYTES: usize = 100;
/// A solver that adds up decimals in floating point may be off by this share of its objective, or
/// of this value.
const CLAIM_SLACK: f64 = 1e-9;
const LEAST_CLAIM: f64 = 1e3;

/// What a solver says of itself, and is taken on trust.
#[derive(Clone, Default)]
pub(super) struct Counts {
    pub(super) evaluations: u64,
    pub(super) numbers: BTreeMap<String, f64>,
}

/// What a line asks of the runner.
pub(super) enum Heard {
    Nothing,
    /// The solver has started up, and its time begins.
    Ready,
    Over(StopReason),
}

/// How far a solver has come, by what it has printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Silent,
    StartingUp,
    Solving,
}

pub(super) struct Listener<'a> {
    problem: &'a Problem,
    stop: Stop,
    lines: u64,
    pub(super) stage: Stage,
    pub(super) counts: Counts,
    /// The counts with the lines after the time limit.
    closing_counts: Option<Counts>,
    pub(super) best: Option<(f64, Solution)>,
    pub(super) trace: Vec<Improvement>,
    /// When the first solution came, in time or not.
    pub(super) first_solution_at: Option<f64>,
}

impl<'a> Listener<'a> {
    pub(super) fn new(problem: &'a Problem, stop: Stop) -> Self {
        let (counts, trace) = (Counts::default(), Vec::new());
        Self {
            problem,
            stop,
            lines: 0,
            stage: Stage::Silent,
            counts,
            closing_counts: None,
            best: None,
            trace,
            first_solution_at: None,
        }
    }

    /// A solver that ends by itself sends its last counts just after its time is up.
    pub(super) fn take_closing_counts(&mut self) {
        if let Some(closing) = self.closing_counts.take() {
            self.counts = closing;
        }
    }

    pub(super) fn why_no_solution(&self, reason: StopReason) -> String {
        match (self.stop.time_limit, self.first_solution_at) {
            (Some(limit), Some(late)) if late > limit => format!(
                "the solver sent no solution within its budget: its first solution came after \
                 {late:.2} s, and its time limit of {limit} s includes its start-up"
            ),
            (Some(limit), None) if reason == StopReason::TimeLimit => {
                format!(
                    "the solver passed its time limit of {limit} s, and sent no solution within \
                     its budget or soon after"
                )
            }
            _ => "the solver sent no solution within its budget".into(),
        }
    }

    /// Takes one line that came at `seconds`.
    pub(super) fn hear(&mut self, line: &[u8], seconds: f64) -> Result<Heard, String> {
        if line.trim_ascii().is_empty() {
            return Ok(Heard::Nothing);
        }
        self.lines += 1;
        self.read(line, seconds)
            .map_err(|cause| format!("line {} of the solver's output: {cause}", self.lines))
    }

    fn read(&mut self, line: &[u8], seconds: f64) -> Result<Heard, String> {
        let message = serde_json::from_slice(line)
            .ok()
            .filter(Value::is_object)
            .ok_or_else(|| {
                let start = String::from_utf8_lossy(&line[..line.len().min(60)]);
                format!("{start:?} is not a JSON object; print anything else to standard error")
            })?;
        let is_ready = readiness(&message);
        if is_ready.is_some() && self.stage == Stage::Solving {
            return Err(
                "`ready` may be sent only once, before any solution or count of evaluations".into(),
            );
        }
        self.stage = match is_ready {
            Some(false) => Stage::StartingUp,
            _ => Stage::Solving,
        };
        Ok(match is_ready {
            Some(true) => Heard::Ready,
            Some(false) => Heard::Nothing,
            None => self
                .take(&message, seconds)?
                .map_or(Heard::Nothing, Heard::Over),
        })
    }

    /// Takes a solution or some counts, and says whether they end the run.
    fn take(&mut self, message: &Value, seconds: f64) -> Result<Option<StopReason>, String> {
        let counted = message.get("evaluations").map(|count| {
            let count = count
                .as_u64()
                .filter(|&count| count >= self.counts.evaluations);
            count.ok_or("`evaluations` must be a whole number that never falls")
        });
        let counted = counted.transpose()?;
        let found = if has_only_numbers(message) {
            None
        } else {
            Some(self.score(message)?)
        };
        if found.is_some() {
            self.first_solution_at.get_or_insert(seconds);
        }
        if self.stop.time_limit.is_some_and(|limit| seconds > limit) {
            let most = self.stop.max_evaluations.unwrap_or(u64::MAX);
            let closing = self
                .closing_counts
                .get_or_insert_with(|| self.counts.clone());
            closing.take(counted.unwrap_or(closing.evaluations).min(most), message);
            let is_hopeless = found.is_some() && self.best.is_none();
            return Ok(is_hopeless.then_some(StopReason::TimeLimit));
        }
        let evaluations = counted.unwrap_or(
            self.counts
                .evaluations
                .saturating_add(found.is_some().into()),
        );
        if let Some(most) = self.stop.max_evaluations.filter(|&most| evaluations > most) {
            self.counts.evaluations = most;
            return Ok(Some(StopReason::MaxEvaluations));
        }
        self.counts.take(evaluations, message);
        let Some((objective, solution)) = found else {
            return Ok(None);
        };
        let sense = self.problem.objective().sense;
        if self
            .best
            .as_ref()
            .is_some_and(|&(best, _)| sense.reaches(best, objective))
        {
            return Ok(None);
        }
        extend_trace(
            &mut self.trace,
            Improvement {
                evaluations,
                seconds,
                objective,
            },
        );
        self.best = Some((objective, solution));
        let is_good_enough = self
            .stop
            .target
            .is_some_and(|target| sense.reaches(objective, target));
        Ok(is_good_enough.then_some(StopReason::Target))
    }

    fn score(&self, message: &Value) -> Result<(f64, Solution), String> {
        let solution = self
            .problem
            .read_answer(message)
            .map_err(|error| error.to_string())?;
        let objective = self
            .problem
            .verify(&solution)
            .map_err(|error| error.to_string())?;
        let slack = CLAIM_SLACK * objective.max(LEAST_CLAIM);
        let agrees = |claim: &Value| {
            claim
                .as_f64()
                .is_some_and(|claim| (claim - objective).abs() <= slack)
        };
        match message.get("objective") {
            Some(claim) if !agrees(claim) => Err(format!(
                "the solver claims {:.40} for a solution whose objective is {objective}",
                claim.to_string()
            )),
            _ => Ok((objective, solution)),
        }
    }
}

/// The value of `ready`, in a line that holds nothing else.
fn readiness(message: &Value) -> Option<bool> {
    let fields = message.as_object().filter(|fields| fields.len() == 1)?;
    fields.get("ready")?.as_bool()
}

/// Any other line must be a solution, so that a misspelt key is no silent loss.
fn has_only_numbers(message: &Value) -> bool {
    let is_count = |(key, value): (&String, &Value)| {
        value.is_number() && key != "objective" && key != "facilities"
    };
    message
        .as_object()
        .is_some_and(|fields| !fields.is_empty() && fields.iter().all(is_count))
}

impl Counts {
    fn take(&mut self, evaluations: u64, message: &Value) {
        self.evaluations = evaluations;
        for (name, value) in message.as_object().into_iter().flatten() {
            let has_room = self.numbers.len() < MAX_NUMBERS || self.numbers.contains_key(name);
            if let Some(number) = value.as_f64()
                && has_room
                && name.len() <= MAX_NAME_BYTES
                && !matches!(name.as_str(), "evaluations" | "objective")
            {
                self.numbers.insert(name.clone(), number);
            }
        }
    }
}
