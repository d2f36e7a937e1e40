//! The object that `solve --json` prints.

use coverlab_solver::{Outcome, Problem, Solution, StopReason};
use serde_json::{Value, json};

/// The figures of a run.
pub struct Figures {
    pub objective: f64,
    pub upper_bound: Option<f64>,
    pub evaluations: u64,
    pub seconds: f64,
    pub stop_reason: StopReason,
}

impl Figures {
    pub fn with_answer(&self, problem: &Problem, solution: &Solution) -> Value {
        let mut object = json!({
            "objective": number(self.objective),
            "upper_bound": self.upper_bound.map(number),
            "proven_optimal": self.upper_bound == Some(self.objective),
            "evaluations": self.evaluations,
            "seconds": (self.seconds * 1e6).round() / 1e6,
            "stop_reason": self.stop_reason,
            "total_demand": number(problem.demands().total()),
        });
        if let Some(covering) = problem.covering() {
            let (service, ids) = (covering.service(solution), covering.territory().sites().ids());
            let loads = service.loads.iter().map(|(site, load)| (ids[site.index()].clone(), number(*load)));
            object["out_of_reach"] = number(service.out_of_reach);
            object["out_of_room"] = number(service.out_of_room);
            object["loads"] = Value::Object(loads.collect());
        }
        problem.answer(solution).into_iter().for_each(|(key, value)| object[key] = value);
        object
    }
}

pub fn of(problem: &Problem, outcome: &Outcome) -> Value {
    let Outcome { objective, upper_bound, evaluations, seconds, stop_reason, .. } = *outcome;
    let figures = Figures { objective, upper_bound: Some(upper_bound), evaluations, seconds, stop_reason };
    figures.with_answer(problem, &outcome.solution)
}

/// A whole number is written without a decimal point.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e15 { (value as i64).into() } else { value.into() }
}
