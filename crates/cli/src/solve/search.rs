//! The searches of `solve`: one for each instance, all by the same method.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use anyhow::Result;
use coverlab_data::{Input, Instance};
use coverlab_runner::Control;
use coverlab_solver::unstable::{Baseline, Data, Kind, Planner};
use coverlab_solver::{Clock, Method, Outcome, Problem, Stop};

use super::answer::{Answer, Review};
use super::ticker::Ticker;
use crate::console::counted;

/// What is to be solved, and how.
pub struct Request {
    /// Those of a range have one facility more each.
    pub instances: Vec<Instance>,
    pub is_range: bool,
    pub input: Arc<Input>,
    pub method: Method,
    pub stop: Stop,
    pub seed: u64,
}

/// What was found on one instance.
pub struct Found {
    pub outcome: Outcome,
    /// What the existing sites serve alone, within the radius of the outcome.
    baseline: Option<Baseline>,
    /// Made when the answer is first shown.
    review: OnceLock<Option<Review>>,
}

/// The wall clock, which Ctrl-C cancels.
struct Stopwatch<'a> {
    started: Instant,
    control: &'a Control,
}

impl Clock for Stopwatch<'_> {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn cancelled(&self) -> bool {
        self.control.is_stopping()
    }
}

pub fn facilities(problem: &Problem) -> usize {
    match problem.data() {
        Data::Covering(covering) => covering.facilities(),
        Data::Requirement { facilities, .. } => facilities.unwrap_or(0),
        Data::Cooperative(cooperative) => cooperative.facilities(),
        Data::Selection { .. } | Data::Custom => 0,
    }
}

impl Request {
    pub fn seeks_radius(&self) -> bool {
        match self.instances[0].problem.kind().exhaustive() {
            Kind::Pcenter => true,
            Kind::Pmclap | Kind::Mclp | Kind::Cmclp | Kind::Aclp | Kind::Lscp | Kind::Custom => {
                false
            }
        }
    }

    /// Solves each instance in turn. A request to stop keeps those that are done.
    pub fn search(&self, control: &Control, ticker: &Ticker) -> Result<Vec<Found>> {
        let started = Instant::now();
        let planner = Planner {
            method: &self.method,
            stop: self.stop,
            seed: self.seed,
            clock: &Stopwatch { started, control },
        };
        let mut all: Vec<Found> = Vec::new();
        for Instance { problem, .. } in &self.instances {
            if self.is_range {
                ticker.set_stage(format!(", {}", counted(facilities(problem), "site")));
            }
            let observe = |standing| ticker.set_standing(standing);
            let outcome = match all.last() {
                Some(before) => planner.solve_next(problem, &before.outcome, observe)?,
                None => planner.solve(problem, observe)?,
            };
            let baseline = match all.first() {
                Some(first) if !self.seeks_radius() => first.baseline,
                _ => match problem.covering_of(&outcome.solution) {
                    Some(covering) => planner.baseline(&covering)?,
                    None => None,
                },
            };
            all.push(Found {
                outcome,
                baseline,
                review: OnceLock::new(),
            });
            if control.is_stopping() {
                break;
            }
        }
        Ok(all)
    }

    /// The answer on the instance `at` this position.
    pub fn answer<'a>(&'a self, at: usize, found: &'a Found) -> Answer<'a> {
        let (instance, outcome) = (&self.instances[at], &found.outcome);
        let review = || Review::of(&instance.problem, outcome, found.baseline);
        Answer {
            instance,
            input: &self.input,
            outcome,
            review: found.review.get_or_init(review).as_ref(),
        }
    }
}
