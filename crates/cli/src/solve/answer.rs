//! The outcome of a search, with what a planner asks next: how far people travel, and what each
//! site adds.

use coverlab_data::{Input, Instance};
use coverlab_solver::unstable::{Baseline, Travel};
use coverlab_solver::{Covering, Outcome, Problem, Service, Site};

pub struct Answer<'a> {
    pub instance: &'a Instance,
    pub input: &'a Input,
    pub outcome: &'a Outcome,
    /// For the problems in which sites serve customers.
    pub review: Option<&'a Review>,
}

pub struct Review {
    /// With the number of sites and the radius of the answer.
    pub covering: Covering,
    pub service: Service,
    /// None if no demand is served.
    pub travel: Option<Travel>,
    pub unneeded: Vec<Site>,
    /// None if no site exists.
    pub existing_alone: Option<Baseline>,
}

impl Review {
    pub fn of(problem: &Problem, outcome: &Outcome, baseline: Option<Baseline>) -> Option<Self> {
        let covering = problem.covering_of(&outcome.solution)?;
        let service = covering.service(&outcome.solution);
        Some(Self {
            travel: Travel::of(&covering, &service),
            unneeded: covering.unneeded(&service),
            existing_alone: baseline.map(|found| found.beside(&covering, &service, outcome)),
            covering,
            service,
        })
    }
}

impl<'a> Answer<'a> {
    pub fn problem(&self) -> &'a Problem {
        &self.instance.problem
    }
}
