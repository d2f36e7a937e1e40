//! The outcome of a search, with what a planner asks next: how far people travel, and what each
//! site adds.

use coverlab_data::{Input, Instance};
use coverlab_solver::unstable::{Baseline, Travel};
use coverlab_solver::{Covering, Outcome, Problem, Service, Site};

pub struct Answer<'a> {
    pub instance: &'a Instance,
    pub input: &'a Input,
    pub outcome: Outcome,
    /// For the problems in which sites serve customers.
    pub review: Option<Review>,
}

pub struct Review {
    pub service: Service,
    /// None if no demand is served.
    pub travel: Option<Travel>,
    pub unneeded: Vec<Site>,
    /// None if no site exists.
    pub existing_alone: Option<Baseline>,
}

impl<'a> Answer<'a> {
    pub fn new(
        instance: &'a Instance,
        input: &'a Input,
        outcome: Outcome,
        baseline: Option<Baseline>,
    ) -> Self {
        let review = instance.problem.covering().map(|covering| {
            let service = covering.service(&outcome.solution);
            let existing_alone = baseline.map(|found| found.beside(covering, &service, &outcome));
            let (travel, unneeded) = (Travel::of(covering, &service), covering.unneeded(&service));
            Review {
                service,
                travel,
                unneeded,
                existing_alone,
            }
        });
        Self {
            instance,
            input,
            outcome,
            review,
        }
    }

    pub fn problem(&self) -> &'a Problem {
        &self.instance.problem
    }

    /// The problem with its review, if it has one.
    pub fn reviewed(&self) -> Option<(&'a Covering, &Review)> {
        self.problem().covering().zip(self.review.as_ref())
    }
}
