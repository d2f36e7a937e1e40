//! The engine's public entry points. The engine names no problem, so those that take a [`Problem`]
//! stand here.

use std::rc::Rc;

use crate::engine::{Algorithm, Clock, Driver, Instance, Method, Outcome, Stop, digest};
use crate::error::Error;
use crate::problem::Problem;

impl Problem {
    pub(crate) fn instance(&self) -> Instance {
        let (kind, problem) = (self.kind(), self.clone());
        Instance {
            name: kind.name(),
            objective: kind.objective(),
            definition: self.definition(),
            algorithms: Algorithm::all_for(kind),
            digest: Rc::new(move || digest(&problem)),
        }
    }
}

impl<'a> Driver<'a> {
    /// Prepares the search and builds its first state.
    pub fn start(
        problem: &'a Problem,
        method: &Method,
        stop: Stop,
        seed: u64,
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        Self::start_on(problem.instance(), method, stop, seed, clock)
    }

    /// Carries on from what [`save`](Self::save) gave. A state that was saved for another problem,
    /// algorithm, revision or parameters is refused.
    pub fn resume(
        problem: &'a Problem,
        method: &Method,
        stop: Stop,
        saved: &[u8],
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        Self::resume_on(problem.instance(), method, stop, saved, clock)
    }
}

impl Method {
    /// This method with each `auto` replaced by its number on `problem`.
    pub fn resolved(&self, problem: &Problem) -> Result<Self, Error> {
        self.resolved_on(&problem.instance())
    }

    /// The rule that a run follows when it is given `stop`: the algorithm's own limits stand in for
    /// missing ones.
    pub fn stop_rule(&self, problem: &Problem, stop: Stop) -> Result<Stop, Error> {
        self.stop_rule_on(&problem.instance(), stop)
    }
}

impl Outcome {
    /// Spends a bounded effort, a few seconds at most, on a better bound. Once `is_cancelled` says
    /// so, this settles for what has been proven.
    pub fn tighten_bound(&mut self, problem: &Problem, is_cancelled: impl Fn() -> bool) {
        self.tighten_on(&problem.instance(), &is_cancelled);
    }
}
