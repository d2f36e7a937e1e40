//! How a planner's question is answered: a search, then the choice among equally good answers, then
//! a bound, then what the existing sites serve alone.

use std::sync::Arc;

use crate::engine::{Algorithm, Clock, Driver, Method, Outcome, Stop, StopReason};
use crate::error::Error;
use crate::model::{Covering, Service, Site, Solution};
use crate::problem::Problem;
use crate::tie_break::{TieBreak, break_ties};

/// After a time limit, a better bound may be sought for `GRACE_SHARE` of the limit, and for at
/// least `LEAST_GRACE` seconds.
const GRACE_SHARE: f64 = 0.1;
const LEAST_GRACE: f64 = 0.25;
/// The share of a time limit that the search leaves for breaking ties, if that comes to at least
/// `TIE_BREAK_SECONDS` for each customer. In less time, the stage would only get ready.
const TIE_BREAK_SHARE: f64 = 0.1;
const TIE_BREAK_SECONDS: f64 = 3e-6;
/// The share of a time limit that the search leaves for backup cover, which is a search of its own.
const BACKUP_SHARE: f64 = 0.5;
/// The most evaluations for a side question, such as the baseline.
const SIDE_EVALUATIONS: u64 = 20_000;

/// The settings that the searches for one question share.
pub struct Planner<'a> {
    /// The method of the main search.
    pub method: &'a Method,
    /// The stop rule of each main search.
    pub stop: Stop,
    /// How to choose among equally good answers.
    pub tie_break: TieBreak,
    /// The seed of every search.
    pub seed: u64,
    /// The clock of every search. Once it is cancelled, each search ends with what it has.
    pub clock: &'a dyn Clock,
}

/// What the existing sites serve with no new one.
#[derive(Debug, Clone, PartialEq)]
pub struct Baseline {
    /// The demand served.
    pub served: f64,
    /// Whether `served` is proven optimal. Under a capacity it comes from a search, and the sites
    /// may be able to serve more.
    pub is_proven: bool,
    /// The existing sites, and under a capacity whom they serve.
    pub solution: Solution,
}

/// A clock that is also cancelled from a given time on.
struct Deadline<'a>(&'a dyn Clock, f64);

impl Clock for Deadline<'_> {
    fn seconds(&self) -> f64 {
        self.0.seconds()
    }

    fn cancelled(&self) -> bool {
        self.0.cancelled() || self.1.is_finite() && self.0.seconds() > self.1
    }
}

fn grace(time_limit: f64) -> f64 {
    (time_limit * GRACE_SHARE).max(LEAST_GRACE)
}

impl Planner<'_> {
    /// Searches, breaks ties, and then tightens the bound unless the search has done so itself.
    /// `observe` gets the [standing](Driver::standing) after each step. In a range, `before` is the
    /// previous answer, which is [carried over](Self::carry_over) if the search does worse.
    pub fn solve(
        &self,
        problem: &Problem,
        before: Option<&Outcome>,
        observe: impl Fn((Option<f64>, f64)),
    ) -> Result<Outcome, Error> {
        let started = self.clock.seconds();
        let breaks_ties = self.tie_break != TieBreak::None && TieBreak::applies_to(problem);
        let least_time = TIE_BREAK_SECONDS * problem.demands().units().len() as f64;
        let share = match self.tie_break {
            TieBreak::Backup => BACKUP_SHARE,
            TieBreak::None | TieBreak::Travel => TIE_BREAK_SHARE,
        };
        let search_time = |limit: f64| {
            let is_worthwhile = breaks_ties && limit * share >= least_time;
            limit * (1.0 - share * f64::from(is_worthwhile))
        };
        let stop = Stop {
            time_limit: self.stop.time_limit.map(search_time),
            ..self.stop
        };
        let mut driver = Driver::start(problem, self.method, stop, self.seed, self.clock)?;
        observe(driver.standing());
        while driver.step() {
            observe(driver.standing());
        }
        let mut outcome = driver.run()?;
        if let Some(before) = before {
            Self::carry_over(problem, before, &mut outcome);
        }
        if breaks_ties {
            let (searched, limit) = (self.clock.seconds(), self.stop.time_limit);
            let clock = Deadline(self.clock, started + limit.unwrap_or(f64::INFINITY));
            break_ties(
                problem,
                &mut outcome,
                self.tie_break,
                self.seed,
                (&clock, limit.is_some()),
            );
            outcome.seconds += self.clock.seconds() - searched;
        }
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
            let clock = Deadline(
                self.clock,
                started + outcome.seconds.max(limit) + grace(limit),
            );
            outcome.tighten_bound(problem, || clock.cancelled());
        }
        Ok(outcome)
    }

    /// Gives an `outcome` the solution of an `other` problem of its range, if that solution is
    /// better and is feasible here too. The solution gains the sites that it lacks.
    pub fn carry_over(problem: &Problem, other: &Outcome, outcome: &mut Outcome) {
        let sense = problem.objective().sense;
        if !sense.is_better(other.objective, outcome.objective) {
            return;
        }
        let fewest = match problem.covering_of(&other.solution) {
            Some(covering) => covering.fewest_sites(),
            None => problem.cooperative().map_or(0, |it| it.facilities()),
        };
        let solution = other.solution.filled_to(fewest);
        if let Ok(objective) = problem.verify(&solution) {
            (outcome.solution, outcome.objective) = (solution, objective);
        }
    }

    /// A short search for the most demand that as many sites could serve, if none had to stay.
    pub fn free_choice(&self, covering: &Covering) -> Result<Outcome, Error> {
        let mut free = Problem::of_covering(covering, Vec::new())?;
        if let Problem::Mclp(it) | Problem::Pmclap(it) = &mut free {
            *it = it.with_attributes(|it| it.separation = covering.attributes.separation.clone());
        }
        self.solve_briefly(&free)
    }

    /// The demand that the existing sites serve alone, or `None` if no site exists.
    pub fn baseline(&self, covering: &Covering) -> Result<Option<Baseline>, Error> {
        let existing = covering.territory().existing();
        if existing.is_empty() {
            return Ok(None);
        }
        let alone = Covering {
            facilities: existing.len(),
            ..covering.with_attributes(|it| (it.separation, it.relocations) = (None, None))
        };
        let solution = covering.solution(existing, || {
            vec![None; covering.territory().customer_count()]
        });
        Ok(Some(match covering.capacity() {
            None => Baseline {
                served: Problem::Mclp(alone).verify(&solution)?,
                is_proven: true,
                solution,
            },
            Some(0.0) => Baseline {
                served: 0.0,
                is_proven: true,
                solution,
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
            solution: outcome.solution.clone(),
        }
    }

    /// This baseline, raised to at least what the existing sites serve in an answer. In a tie they
    /// keep their customers of the answer, so that no customer changes sides for no reason.
    pub fn beside(self, covering: &Covering, service: &Service, outcome: &Outcome) -> Self {
        let territory = covering.territory();
        let existing = territory.existing();
        if covering.capacity().is_none() {
            return self;
        }
        if !self.is_proven
            && covering.relocations() == 0
            && existing.len() == covering.facilities()
            && outcome.upper_bound.is_finite()
        {
            return Self::of(outcome);
        }
        let if_existing = |site: &Option<Site>| site.filter(|&site| territory.is_existing(site));
        let assignment = || service.assignment.iter().map(if_existing).collect();
        let solution = covering.solution(existing, assignment);
        let served = covering.service(&solution).served;
        if served < self.served {
            return self;
        }
        Self {
            served,
            solution,
            ..self
        }
    }
}

impl Problem {
    /// This `mclp`, `pmclap` or `pmedian`, with other sites as its `existing` ones.
    #[doc(hidden)]
    pub fn with_existing(&self, existing: Vec<Site>) -> Result<Self, Error> {
        match (self, self.covering()) {
            (Self::Pmedian(problem), _) => problem.with_existing(existing).map(Self::Pmedian),
            (_, Some(covering)) => Self::of_covering(covering, existing),
            (_, None) => Err(Error::Input(format!("{} scores no plan", self.kind()))),
        }
    }

    /// The problem of a `covering`, with other sites as its `existing` ones. It has no site costs,
    /// no separation and no relocation, since those depend on which sites exist.
    fn of_covering(covering: &Covering, existing: Vec<Site>) -> Result<Self, Error> {
        Ok(Self::of_most_demand(Covering {
            territory: Arc::new(covering.territory().clone().keeping(existing)?),
            ..covering.with_attributes(|it| {
                (it.costs, it.budget, it.separation, it.relocations) = (None, None, None, None);
            })
        }))
    }
}
