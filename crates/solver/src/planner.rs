//! How a planner's question is answered: a search, then a bound, then what the existing sites serve
//! alone.

use crate::engine::{Algorithm, Clock, Driver, Method, Outcome, Stop, StopReason};
use crate::error::Error;
use crate::model::{Covering, Service, Site, Solution};
use crate::problem::Problem;

/// After a time limit, a better bound may be sought for `GRACE_SHARE` of the limit, and for at
/// least `LEAST_GRACE` seconds.
const GRACE_SHARE: f64 = 0.1;
const LEAST_GRACE: f64 = 0.25;
/// The most evaluations for a side question, such as the baseline.
const SIDE_EVALUATIONS: u64 = 20_000;

/// The settings that the searches for one question share.
pub struct Planner<'a> {
    /// The method of the main search.
    pub method: &'a Method,
    /// The stop rule of each main search.
    pub stop: Stop,
    /// The seed of every search.
    pub seed: u64,
    /// The clock of every search. Once it is cancelled, each search ends with what it has.
    pub clock: &'a dyn Clock,
}

/// What the existing sites serve with no new one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Baseline {
    /// The demand served.
    pub served: f64,
    /// Whether `served` is proven optimal. Under a capacity it comes from a search, and the sites
    /// may be able to serve more.
    pub is_proven: bool,
}

fn grace(time_limit: f64) -> f64 {
    (time_limit * GRACE_SHARE).max(LEAST_GRACE)
}

impl Planner<'_> {
    /// Searches, and then tightens the bound unless the search has done so itself. `observe` gets
    /// the [standing](Driver::standing) after each step.
    pub fn solve(
        &self,
        problem: &Problem,
        observe: impl Fn((Option<f64>, f64)),
    ) -> Result<Outcome, Error> {
        let started = self.clock.seconds();
        let mut driver = Driver::start(problem, self.method, self.stop, self.seed, self.clock)?;
        observe(driver.standing());
        while driver.step() {
            observe(driver.standing());
        }
        let mut outcome = driver.run()?;
        let has_met_target = outcome.stop_reason == StopReason::Target;
        let limits = Stop {
            target: self.stop.target.filter(|_| has_met_target),
            ..self.stop
        };
        let has_had_its_time =
            outcome.stop_reason == StopReason::TimeLimit || limits == Stop::default();
        let is_bounded = self.method.algorithm().has_best_bound && has_had_its_time;
        if outcome.stop_reason != StopReason::Interrupted && !is_bounded {
            let stop = self.method.stop_rule(problem, self.stop)?;
            let limit = stop.time_limit.unwrap_or(f64::INFINITY);
            let deadline = started + outcome.seconds.max(limit) + grace(limit);
            outcome.tighten_bound(problem, || {
                self.clock.cancelled() || self.clock.seconds() > deadline
            });
        }
        Ok(outcome)
    }

    /// Like [`solve`](Self::solve), for a problem with one facility more than the problem that gave
    /// `before`. If the heuristic does worse than `before`, that answer is extended instead.
    pub fn solve_next(
        &self,
        problem: &Problem,
        before: &Outcome,
        observe: impl Fn((Option<f64>, f64)),
    ) -> Result<Outcome, Error> {
        let mut outcome = self.solve(problem, observe)?;
        let sense = problem.objective().sense;
        if sense.is_better(before.objective, outcome.objective) {
            let covering = problem.covering_of(&before.solution);
            outcome.solution = match covering.and_then(|it| it.budget()) {
                None => before.solution.with_one_more(),
                Some(_) => before.solution.clone(),
            };
            outcome.objective = problem.verify(&outcome.solution)?;
        }
        Ok(outcome)
    }

    /// The demand that the existing sites serve alone, or `None` if no site exists.
    pub fn baseline(&self, covering: &Covering) -> Result<Option<Baseline>, Error> {
        let existing = covering.territory().existing();
        if existing.is_empty() {
            return Ok(None);
        }
        let alone = Covering {
            facilities: existing.len(),
            ..covering.clone()
        };
        Ok(Some(match covering.capacity() {
            None => Baseline {
                served: Problem::Mclp(alone).verify(&Solution::Sites(existing.to_vec()))?,
                is_proven: true,
            },
            Some(0.0) => Baseline {
                served: 0.0,
                is_proven: true,
            },
            Some(_) => Baseline::of(&self.solve_briefly(&Problem::Pmclap(alone))?),
        }))
    }

    /// A short search of a side question, by the first algorithm that can. It gets no more time
    /// than a bound does.
    fn solve_briefly(&self, problem: &Problem) -> Result<Outcome, Error> {
        let first = problem.instance().able_algorithms().next();
        let method = Method::new(first.unwrap_or(Algorithm::default_for(problem.kind())));
        let stop = Stop {
            time_limit: self.stop.time_limit.map(grace),
            ..Stop::after_evaluations(SIDE_EVALUATIONS)
        };
        Driver::start(problem, &method, stop, self.seed, self.clock)?.run()
    }
}

impl Baseline {
    fn of(outcome: &Outcome) -> Self {
        Self {
            served: outcome.objective,
            is_proven: outcome.proven_optimal(),
        }
    }

    /// This baseline, raised to at least what the existing sites serve in an answer.
    pub fn beside(self, covering: &Covering, service: &Service, outcome: &Outcome) -> Self {
        let existing = covering.territory().existing();
        if self.is_proven {
            return self;
        }
        if existing.len() == covering.facilities() && outcome.upper_bound.is_finite() {
            return Self::of(outcome);
        }
        let is_existing = |load: &&(Site, f64)| covering.territory().is_existing(load.0);
        let loads = service.loads.iter().filter(is_existing);
        Self {
            served: self.served.max(loads.map(|&(_, load)| load).sum()),
            ..self
        }
    }
}
