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
            "number of solutions (food sources) in the colony, which is also the number of \
             employed bees and of onlooker bees",
        ),
        (
            "scout_limit",
            "number of failed attempts to improve a solution after which a scout replaces it; auto \
             is 0.6 × colony × facilities, or 0.1 × colony × facilities with reading=code",
        ),
        (
            "improvement",
            "improvement step after the scout phase of each iteration: none, refinement (local \
             refinement) or regional (regional facility enhancement)",
        ),
        (
            "memory",
            "which solutions survive an iteration: elitist keeps the best half of the old and new \
             colonies together; slotwise keeps the better of each solution's old and new versions",
        ),
        (
            "allocation",
            "rule that assigns customers to open sites: nearest, least-congested (lightest load), \
             max-weighted (highest demand over distance), random, or mixed (chooses among the last \
             three rules)",
        ),
        (
            "neighbourhood",
            "size of the region within which regional enhancement moves a facility, as a share of \
             all sites; 0.1 means the nearest 10% of the sites",
        ),
        (
            "refinement_patience",
            "number of consecutive iterations without a better solution after which local \
             refinement is turned off",
        ),
        (
            "mixed_trials",
            "number of initial iterations in which the mixed allocation tries least-congested, \
             max-weighted and random; later it draws one of these rules, favouring those that won \
             most often",
        ),
        (
            "neighbour",
            "how a bee makes a candidate solution: formula combines two solutions by equation 9 of \
             the paper on regional enhancement; random draws a new solution",
        ),
        (
            "reading",
            "which description of abc-regional to follow: paper follows the paper's text; code \
             follows the author's published MATLAB program, and is refused by abc and \
             abc-refinement",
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
