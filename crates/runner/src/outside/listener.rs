//! Takes an outside solver's solutions and counts, and believes no solution that is not verified.

use std::collections::BTreeMap;

use coverlab_solver::unstable::extend_trace;
use coverlab_solver::{Improvement, Problem, Solution, Stop, StopReason};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::line::Progress;
use super::verifier::Answer;

/// Further numbers past this many, or with a longer name, are not kept.
const MAX_NUMBERS: usize = 100;
const MAX_NAME_BYTES: usize = 100;
/// A solver that adds up decimals in floating point may be off by this share of its objective, or
/// of this value.
const CLAIM_SLACK: f64 = 1e-9;
const LEAST_CLAIM: f64 = 1e3;

/// What a solver says of itself, and is taken on trust.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Counts {
    pub(super) evaluations: u64,
    pub(super) numbers: BTreeMap<String, f64>,
}

/// What a solver has reached within its budget.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Findings {
    pub(super) counts: Counts,
    pub(super) best: Option<(f64, Solution)>,
    pub(super) trace: Vec<Improvement>,
    /// When the first solution came, in time or not.
    pub(super) first_solution_at: Option<f64>,
}

pub(super) struct Listener<'a> {
    problem: &'a Problem,
    stop: Stop,
    pub(super) findings: Findings,
    /// The counts with the lines after the time limit.
    closing_counts: Option<Counts>,
}

/// Whether two sums are the same objective, apart from their rounding.
pub(crate) fn objectives_agree(claim: f64, objective: f64) -> bool {
    (claim - objective).abs() <= CLAIM_SLACK * objective.abs().max(LEAST_CLAIM)
}

impl<'a> Listener<'a> {
    /// `findings` are those of the job's checkpoint.
    pub(super) fn new(problem: &'a Problem, stop: Stop, findings: Findings) -> Self {
        Self {
            problem,
            stop,
            findings,
            closing_counts: None,
        }
    }

    /// A solver that ends by itself sends its last counts just after its time is up.
    pub(super) fn take_closing_counts(&mut self) {
        if let Some(closing) = self.closing_counts.take() {
            self.findings.counts = closing;
        }
    }

    pub(super) fn why_no_solution(&self, reason: StopReason) -> String {
        match (self.stop.time_limit, self.findings.first_solution_at) {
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

    /// Takes a line that came at `seconds`, and says whether it ends the run. `answer` is what a
    /// `verify` command says of its solution.
    pub(super) fn take(
        &mut self,
        line: &Progress,
        answer: Option<Answer>,
        seconds: f64,
    ) -> Result<Option<StopReason>, String> {
        let counted = line.fields.get("evaluations").map(|count| {
            let so_far = self.findings.counts.evaluations;
            let count = count.as_u64().filter(|&count| count >= so_far);
            count.ok_or("`evaluations` must be a whole number that never falls")
        });
        let counted = counted.transpose()?;
        let found = if line.offers_a_solution() {
            Some(self.score(line, answer)?)
        } else {
            None
        };
        let findings = &mut self.findings;
        if found.is_some() {
            findings.first_solution_at.get_or_insert(seconds);
        }
        if self.stop.time_limit.is_some_and(|limit| seconds > limit) {
            let most = self.stop.max_evaluations.unwrap_or(u64::MAX);
            let closing = self
                .closing_counts
                .get_or_insert_with(|| findings.counts.clone());
            closing.take(
                counted.unwrap_or(closing.evaluations).min(most),
                &line.fields,
            );
            let is_hopeless = found.is_some() && findings.best.is_none();
            return Ok(is_hopeless.then_some(StopReason::TimeLimit));
        }
        let so_far = findings.counts.evaluations;
        let evaluations = counted.unwrap_or(so_far.saturating_add(found.is_some().into()));
        if let Some(most) = self.stop.max_evaluations.filter(|&most| evaluations > most) {
            findings.counts.evaluations = most;
            return Ok(Some(StopReason::MaxEvaluations));
        }
        findings.counts.take(evaluations, &line.fields);
        let Some((objective, solution)) = found else {
            return Ok(None);
        };
        let sense = self.problem.objective().sense;
        if let Some((best, _)) = findings.best
            && sense.reaches(best, objective)
        {
            return Ok(None);
        }
        extend_trace(
            &mut findings.trace,
            Improvement {
                evaluations,
                seconds,
                objective,
            },
        );
        findings.best = Some((objective, solution));
        let is_good_enough = self
            .stop
            .target
            .is_some_and(|target| sense.reaches(objective, target));
        Ok(is_good_enough.then_some(StopReason::Target))
    }

    fn score(&self, line: &Progress, answer: Option<Answer>) -> Result<(f64, Solution), String> {
        let claim = line.fields.get("objective");
        let (objective, solution) = if self.problem.custom().is_some() {
            let solution = line.solution.clone().ok_or("`solution` is missing")?;
            let objective = match answer {
                Some(answer) => {
                    answer.map_err(|why| format!("`verify` refuses the solution: {why:.300}"))?
                }
                None => claim.and_then(Value::as_f64).ok_or(
                    "`objective` must be a number, because the problem has no `verify` command",
                )?,
            };
            (objective, Solution::Custom(solution))
        } else {
            let solution = self.problem.read_answer(&line.fields);
            let solution = solution.map_err(|error| error.to_string())?;
            let objective = self.problem.verify(&solution);
            (objective.map_err(|error| error.to_string())?, solution)
        };
        match claim {
            Some(claim)
                if !claim
                    .as_f64()
                    .is_some_and(|it| objectives_agree(it, objective)) =>
            {
                Err(format!(
                    "the solver claims {:.40} for a solution whose objective is {objective}",
                    claim.to_string()
                ))
            }
            _ => Ok((objective, solution)),
        }
    }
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
