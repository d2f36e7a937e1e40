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
            "length of the annealing; auto is 1000 under 100 customers, 2000 under 500, and else \
             3000",
        ),
        (
            "start_temperature",
            "temperature of the first iteration, in demand",
        ),
        ("end_temperature", "temperature of the last iteration"),
        (
            "segment",
            "iterations between two updates of the weights (θ)",
        ),
        (
            "reaction",
            "share of a weight that its last segment decides (η)",
        ),
        ("best_score", "score for a new best solution (σ1)"),
        (
            "better_score",
            "score for a solution better than the current one (σ2)",
        ),
        (
            "accepted_score",
            "score for any other solution that is accepted (σ3)",
        ),
        (
            "allocation_effort",
            "most refills in one allocation subproblem, for each facility",
        ),
        (
            "improvement_effort",
            "pairs of facilities that one two-out two-in improvement tries to move; 0 turns it off",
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
