//! The one loop that runs every search: it counts, keeps the best, stops, saves and verifies.

use serde::{Deserialize, Serialize};

use super::rng::Rng;
use super::run::{Clock, Ledger, Run};
use super::search::{Running, Step, decode, encode};
use super::stamp::Stamp;
use crate::{Error, Method, Problem, Solution, Stop, StopReason};

/// A point of the convergence trace.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u64, f64, f64)", into = "(u64, f64, f64)")]
pub struct Improvement {
    /// The evaluations spent until then.
    pub evaluations: u64,
    /// The seconds run until then.
    pub seconds: f64,
    /// The new best objective.
    pub objective: f64,
}

impl From<(u64, f64, f64)> for Improvement {
    fn from((evaluations, seconds, objective): (u64, f64, f64)) -> Self {
        Self { evaluations, seconds, objective }
    }
}

impl From<Improvement> for (u64, f64, f64) {
    fn from(point: Improvement) -> Self {
        (point.evaluations, point.seconds, point.objective)
    }
}

/// The verified result of a run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The objective of `solution`, as `verify` scored it.
    pub objective: f64,
    /// No solution is better than this.
    pub upper_bound: f64,
    /// The evaluations spent.
    pub evaluations: u64,
    /// The time of preparation and search.
    pub seconds: f64,
    /// Why the run ended.
    pub stop_reason: StopReason,
    /// The improvements, in order; thinned if there were thousands.
    pub trace: Vec<Improvement>,
    /// The best solution found.
    pub solution: Solution,
}

impl Outcome {
    /// Whether the objective meets the upper bound.
    pub fn proven_optimal(&self) -> bool {
        self.objective >= self.upper_bound
    }

    /// Spends a bounded effort, a few seconds at most, on a better upper bound. Once `is_cancelled` says so, which it
    /// must then go on saying, this settles for what has been proven.
    pub fn tighten_bound(&mut self, problem: &Problem, is_cancelled: impl Fn() -> bool) {
        if !self.proven_optimal() {
            let demands = problem.demands();
            let bound = demands.value(problem.strong_bound(demands.floor(self.objective), &is_cancelled));
            self.upper_bound = self.upper_bound.min(bound);
        }
    }
}

/// One seeded run of a method on a problem.
pub struct Driver<'a> {
    problem: &'a Problem,
    method: Method,
    search: Box<dyn Running>,
    run: Run<'a>,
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
        let ledger = Ledger {
            rng: Rng::new(seed),
            evaluations: 0,
            iterations: 0,
            improved_at: 0,
            seconds: 0.0,
            best: None,
            bound: problem.simple_bound(),
            trace: Vec::new(),
            ended: None,
            stamp: None,
        };
        let mut driver = Self::prepare(problem, method, stop, ledger, clock)?;
        driver.search.start(&mut driver.run);
        driver.apply_stop_rule();
        Ok(driver)
    }

    /// Carries on from what [`save`](Self::save) gave. A state that was saved for another problem, algorithm, revision or
    /// parameters is refused.
    pub fn resume(
        problem: &'a Problem,
        method: &Method,
        stop: Stop,
        mut saved: &[u8],
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        let (mut ledger, stamp): (Ledger, Stamp) = (decode(&mut saved)?, Stamp::of(problem, method)?);
        stamp.admit(&ledger, problem)?;
        ledger.stamp = Some(stamp);
        let mut driver = Self::prepare(problem, method, stop, ledger, clock)?;
        driver.search.restore(saved)?;
        driver.run.origin = clock.seconds() - driver.run.ledger.seconds;
        Ok(driver)
    }

    fn prepare(
        problem: &'a Problem,
        method: &Method,
        stop: Stop,
        ledger: Ledger,
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        let origin = clock.seconds();
        let stop = method.stop_rule(problem, stop)?;
        let search = method.prepare(problem)?;
        let target = stop.target.map(|target| problem.demands().ceil(target));
        let stops_at_bound = method.algorithm().stops_at_bound;
        let run = Run { ledger, stop, target, stops_at_bound, clock, origin, failure: None };
        Ok(Self { problem, method: method.clone(), search, run })
    }

    /// Runs one iteration, unless the run is over. Returns whether there is more to do.
    pub fn step(&mut self) -> bool {
        if !self.run.is_over() {
            self.run.ledger.iterations += 1;
            if self.search.step(&mut self.run) == Step::Finished {
                self.run.ledger.ended.get_or_insert(StopReason::Finished);
            }
            self.apply_stop_rule();
        }
        !self.run.is_over()
    }

    fn apply_stop_rule(&mut self) {
        let run = &mut self.run;
        if run.is_over() || run.best().is_none() {
            return;
        }
        if run.stop.max_evaluations.is_some_and(|most| run.ledger.evaluations >= most) {
            run.ledger.ended = Some(StopReason::MaxEvaluations);
        } else if run.stop.stall_iterations.is_some_and(|most| run.stalled_for() >= most) {
            run.ledger.ended = Some(StopReason::Stalled);
        } else if run.stop.max_iterations.is_some_and(|most| run.iteration() >= most) {
            run.ledger.ended = Some(StopReason::Finished);
        } else {
            run.is_out_of_time();
        }
    }

    /// The best objective so far, not yet verified, and the upper bound.
    pub fn standing(&self) -> (Option<f64>, f64) {
        let demands = self.problem.demands();
        (self.run.best().map(|best| demands.value(best)), demands.value(self.run.bound()))
    }

    /// The whole state of the run between two steps.
    pub fn save(&mut self) -> Result<Vec<u8>, Error> {
        self.run.ledger.seconds = self.run.seconds();
        if self.run.ledger.stamp.is_none() {
            self.run.ledger.stamp = Some(Stamp::of(self.problem, &self.method)?);
        }
        let mut saved = Vec::new();
        encode(&self.run.ledger, &mut saved)?;
        self.search.save(&mut saved)?;
        Ok(saved)
    }

    /// Runs to the end, and verifies the best solution.
    pub fn run(mut self) -> Result<Outcome, Error> {
        while self.step() {}
        let seconds = self.run.seconds();
        if let Some(cause) = self.run.failure {
            return Err(Error::Search(cause));
        }
        let Ledger { evaluations, best, bound, trace, ended, .. } = self.run.ledger;
        let (claimed, solution) = best.ok_or_else(|| Error::Search("it ended with no solution".into()))?;
        let score = self.problem.verify_units(&solution).map_err(|error| Error::Search(error.to_string()))?;
        let value = |units| self.problem.demands().value(units);
        if score != claimed || score > bound {
            let (claimed, bound, score) = (value(claimed), value(bound), value(score));
            return Err(Error::Search(format!(
                "it claims {claimed} under a bound of {bound}, but verify gives {score}"
            )));
        }
        Ok(Outcome {
            objective: value(score),
            upper_bound: value(bound),
            evaluations,
            seconds,
            stop_reason: ended.unwrap_or(StopReason::Finished),
            trace: trace.into_iter().map(|(spent, seconds, score)| (spent, seconds, value(score)).into()).collect(),
            solution,
        })
    }
}
