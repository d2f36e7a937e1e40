//! The parameters of `alns`: the settings in section 3.5 of Pereira et al. (2014), and the effort
//! spent on its subproblems.

use serde::{Deserialize, Serialize};

use crate::engine::{Auto, Parameters};
use crate::error::{Error, require};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct AlnsParams {
    pub(super) iterations: Auto,
    pub(super) start_temperature: f64,
    pub(super) end_temperature: f64,
    pub(super) segment: u64,
    pub(super) reaction: f64,
    pub(super) best_score: f64,
    pub(super) better_score: f64,
    pub(super) accepted_score: f64,
    pub(super) allocation_effort: u64,
    pub(super) improvement_effort: u64,
}

impl Default for AlnsParams {
    fn default() -> Self {
        Self {
            iterations: Auto(None),
            start_temperature: 30_000.0,
            end_temperature: 0.01,
            segment: 200,
            reaction: 0.7,
            best_score: 10.0,
            better_score: 5.0,
            accepted_score: 2.0,
            allocation_effort: 20,
            improvement_effort: 300,
        }
    }
}

impl Parameters for AlnsParams {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "iterations",
            "number of iterations of the annealing; auto is 1000 for fewer than 100 customers, \
             2000 for fewer than 500, and otherwise 3000",
        ),
        (
            "start_temperature",
            "annealing temperature in the first iteration, in units of demand",
        ),
        (
            "end_temperature",
            "annealing temperature in the last iteration, in units of demand",
        ),
        (
            "segment",
            "number of iterations between two updates of the weights of the destroy and repair \
             operators (θ in the paper)",
        ),
        (
            "reaction",
            "reaction factor, from 0 to 1: the share of an operator's new weight that comes from \
             its mean score in the last segment (η in the paper)",
        ),
        (
            "best_score",
            "score that an operator earns for a new best solution (σ1 in the paper)",
        ),
        (
            "better_score",
            "score that an operator earns for a solution that is better than the current solution \
             (σ2 in the paper)",
        ),
        (
            "accepted_score",
            "score that an operator earns for any other solution that is accepted (σ3 in the \
             paper)",
        ),
        (
            "allocation_effort",
            "the most moves, per facility, that are spent on assigning customers to one set of \
             open sites; a move chooses one site's customers again",
        ),
        (
            "improvement_effort",
            "number of pairs of facilities that each improvement phase (close two sites, open two) \
             tries to relocate; 0 turns the phase off",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            self.iterations != Auto(Some(0)) && self.segment > 0,
            "it must be 1 or more"
        );
        require!(
            self.start_temperature > 0.0 && self.end_temperature > 0.0,
            "a temperature must be above 0"
        );
        require!(
            (0.0..=1.0).contains(&self.reaction),
            "it is a share from 0 to 1"
        );
        let scores = [self.best_score, self.better_score, self.accepted_score];
        require!(
            scores.iter().all(|score| (0.0..=1e9).contains(score)),
            "a score is from 0 to 1e9"
        );
        require!(
            self.allocation_effort.max(self.improvement_effort) <= 1_000_000,
            "it is at most 1000000"
        );
        Ok(())
    }
}
