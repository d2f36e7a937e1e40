//! The nectar of a food source: the demand that its allocation serves (section IV-D).

use serde::{Deserialize, Serialize};

use super::params::{Allocation, Params};
use crate::engine::Run;
use crate::error::Error;
use crate::model::{Covering, Site, Units};
use crate::problems::pmclap::allocation::{MaskEvaluator, Rule};

const MIXED: [Rule; 3] = [Rule::LeastCongested, Rule::MaxWeighted, Rule::Random];

/// How often each rule of `mixed` served the most during the trials. The first wins a tie.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Wins([f64; 3]);

pub(super) struct Scorer {
    problem: Covering,
    evaluator: MaskEvaluator,
    allocation: Allocation,
    mixed_trials: u64,
}

impl Scorer {
    pub(super) fn new(problem: &Covering, params: &Params) -> Result<Self, Error> {
        let evaluator = MaskEvaluator::new(problem)?;
        Ok(Self {
            problem: problem.clone(),
            evaluator,
            allocation: params.allocation,
            mixed_trials: params.mixed_trials,
        })
    }

    pub(super) fn nectar(&mut self, sites: &[Site], wins: &mut Wins, run: &mut Run) -> Units {
        if run.is_over() {
            return 0;
        }
        self.evaluator.open(sites);
        let rule = match self.allocation {
            Allocation::Nearest => Rule::Nearest,
            Allocation::LeastCongested => Rule::LeastCongested,
            Allocation::MaxWeighted => Rule::MaxWeighted,
            Allocation::Random => Rule::Random,
            Allocation::Mixed if run.iteration() > self.mixed_trials => {
                MIXED[run.rng().roulette(&wins.0)]
            }
            Allocation::Mixed => {
                let served = MIXED.map(|rule| self.evaluate(sites, rule, run));
                let winner = (1..3).fold(0, |best, next| {
                    if served[next] > served[best] {
                        next
                    } else {
                        best
                    }
                });
                wins.0[winner] += 1.0;
                return served[winner];
            }
        };
        self.evaluate(sites, rule, run)
    }

    /// One evaluation. It is offered at once, because the same sites may score otherwise the next
    /// time.
    fn evaluate(&mut self, sites: &[Site], rule: Rule, run: &mut Run) -> Units {
        if !run.spend(1) {
            return 0;
        }
        let served = self.evaluator.allocate(rule, run.rng());
        run.offer(served, || {
            self.problem.solution(sites, || self.evaluator.assignment())
        });
        served
    }
}
