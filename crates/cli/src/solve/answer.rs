//! The outcome of a search, with what a planner asks next: how far people travel, and what each site adds.

use anyhow::Result;
use coverlab_data::{Input, Instance};
use coverlab_solver::{Covering, Customer, Outcome, Problem, Service, Site, Solution};

use super::search::Searcher;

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

/// The distances of the demand that is served, in the unit of the problem.
#[derive(Clone, Copy)]
pub struct Travel {
    pub mean: f64,
    pub longest: f64,
}

/// What the existing sites serve with no new one.
#[derive(Clone, Copy)]
pub struct Baseline {
    pub served: f64,
    /// Under a capacity it takes a search, and they may be able to serve more.
    pub is_proven: bool,
}

impl<'a> Answer<'a> {
    pub fn new(instance: &'a Instance, input: &'a Input, outcome: Outcome, baseline: Option<Baseline>) -> Self {
        let review = instance.problem.covering().map(|covering| {
            let service = covering.service(&outcome.solution);
            let existing_alone = baseline.map(|found| found.beside(covering, &service, &outcome));
            let (travel, unneeded) = (Travel::of(covering, &service), covering.unneeded(&service));
            Review { service, travel, unneeded, existing_alone }
        });
        Self { instance, input, outcome, review }
    }

    pub fn problem(&self) -> &'a Problem {
        &self.instance.problem
    }

    /// The problem with its review, if it has one.
    pub fn reviewed(&self) -> Option<(&'a Covering, &Review)> {
        self.problem().covering().zip(self.review.as_ref())
    }
}

impl Travel {
    fn of(covering: &Covering, service: &Service) -> Option<Self> {
        let territory = covering.territory();
        let (mut served, mut travelled, mut longest) = (0.0, 0.0, 0.0_f64);
        for (customer, site) in service.assignment.iter().enumerate() {
            let demand = territory.demands().get(customer);
            if let Some(site) = site.filter(|_| demand > 0.0) {
                let distance = territory.distance(site, Customer::new(customer));
                (served, travelled, longest) = (served + demand, travelled + demand * distance, longest.max(distance));
            }
        }
        (served > 0.0).then(|| Self { mean: travelled / served, longest })
    }
}

impl Baseline {
    /// None if `problem` has no existing sites.
    pub fn find(problem: &Problem, searcher: &Searcher) -> Result<Option<Self>> {
        let Some(covering) = problem.covering().filter(|covering| !covering.territory().existing().is_empty()) else {
            return Ok(None);
        };
        let (territory, existing) = (covering.territory().clone(), covering.territory().existing());
        Ok(Some(match covering.capacity() {
            None => {
                let alone = Problem::mclp(territory, existing.len(), covering.radius())?;
                Self { served: alone.verify(&Solution::Sites(existing.to_vec()))?, is_proven: true }
            }
            Some(0.0) => Self { served: 0.0, is_proven: true },
            Some(capacity) => {
                let alone = Problem::pmclap(territory, existing.len(), covering.radius(), capacity)?;
                let outcome = searcher.glance_at(&alone)?;
                Self { served: outcome.objective, is_proven: outcome.proven_optimal() }
            }
        }))
    }

    /// The same, but no less than what the existing sites serve in an answer.
    fn beside(self, covering: &Covering, service: &Service, outcome: &Outcome) -> Self {
        let existing = covering.territory().existing();
        if self.is_proven {
            return self;
        }
        if existing.len() == covering.facilities() {
            return Self { served: outcome.objective, is_proven: outcome.proven_optimal() };
        }
        let loads = service.loads.iter().filter(|(site, _)| existing.binary_search(site).is_ok());
        Self { served: self.served.max(loads.map(|&(_, load)| load).sum()), ..self }
    }
}
