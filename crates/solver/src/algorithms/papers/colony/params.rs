//! The settings that make one bee colony into `abc`, `abc-refinement` or `abc-regional`.

use serde::{Deserialize, Serialize};

use crate::engine::{Auto, Parameters};
use crate::error::{Error, require};

/// Algorithm 5 draws from the nearest tenth of all sites.
const PAPER_NEIGHBOURHOOD: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Allocation {
    Nearest,
    LeastCongested,
    MaxWeighted,
    Random,
    Mixed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ImprovementStep {
    None,
    Refinement,
    Regional,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Memory {
    Elitist,
    Slotwise,
}

/// What an employed bee or an onlooker tries in place of a source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Neighbour {
    /// Eq. 9 of the regional paper.
    Formula,
    /// A fresh random solution. The refinement paper gives no formula, and its tables fit this
    /// reading.
    Random,
}

/// Which description of the regional colony to follow where the two differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reading {
    /// The text and the listings of the paper.
    Paper,
    /// The author's MATLAB program, whose rules are in [`author_code`](super::author_code).
    Code,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ColonyParams {
    pub(super) colony: usize,
    pub(super) scout_limit: Auto,
    pub(super) improvement: ImprovementStep,
    pub(super) memory: Memory,
    pub(super) allocation: Allocation,
    pub(super) neighbourhood: f64,
    pub(super) refinement_patience: u64,
    pub(super) mixed_trials: u64,
    pub(super) neighbour: Neighbour,
    pub(super) reading: Reading,
}

impl Default for ColonyParams {
    fn default() -> Self {
        Self {
            colony: 20,
            scout_limit: Auto(None),
            improvement: ImprovementStep::None,
            memory: Memory::Elitist,
            allocation: Allocation::Mixed,
            neighbourhood: PAPER_NEIGHBOURHOOD,
            refinement_patience: 50,
            mixed_trials: 50,
            neighbour: Neighbour::Formula,
            reading: Reading::Paper,
        }
    }
}

impl Parameters for ColonyParams {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "colony",
            "food sources, and as many employed bees and onlookers",
        ),
        (
            "scout_limit",
            "failed trials after which a source is abandoned; auto is 0.6 × colony × facilities \
             (0.1 × with reading=code)",
        ),
        (
            "improvement",
            "what follows the scouts: none, refinement or regional",
        ),
        (
            "memory",
            "elitist keeps the best of the old and new colony; slotwise the better in each slot",
        ),
        (
            "allocation",
            "nearest, least-congested, max-weighted, random or mixed",
        ),
        (
            "neighbourhood",
            "share of all sites, the nearest, that regional enhancement draws from",
        ),
        (
            "refinement_patience",
            "refinement ends once the best has stood for this many iterations",
        ),
        (
            "mixed_trials",
            "iterations for which mixed tries all three of its rules",
        ),
        (
            "neighbour",
            "what a bee tries: formula mixes two sources (eq. 9); random is a fresh solution",
        ),
        (
            "reading",
            "paper follows the paper's text; code runs abc-regional as its author's program does",
        ),
    ];
    const ADDED: &'static [(&'static str, &'static str)] =
        &[("neighbour", "formula"), ("reading", "paper")];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (2..=10_000).contains(&self.colony),
            "a colony has from 2 to 10000 sources"
        );
        require!(
            self.neighbourhood > 0.0 && self.neighbourhood <= 1.0,
            "it is a share above 0 and at most 1"
        );
        Ok(())
    }

    fn validate_combination(&self) -> Result<(), Error> {
        if self.reading == Reading::Paper {
            return Ok(());
        }
        require!(
            self.improvement == ImprovementStep::Regional
                && self.memory == Memory::Elitist
                && self.neighbour == Neighbour::Formula,
            "`reading: code` follows the author's program for `abc-regional`, so it needs \
             `improvement: regional`, `memory: elitist` and `neighbour: formula`"
        );
        require!(
            self.neighbourhood == PAPER_NEIGHBOURHOOD,
            "`reading: code` sets the size of the neighbourhood itself; leave `neighbourhood` out, \
             or use `reading: paper`"
        );
        Ok(())
    }
}
