//! Integer programs: the exact models of the problems, their files, and the `milp` algorithm that solves them.

mod files;
#[cfg(feature = "highs")]
mod highs;
mod milp;

pub(crate) use milp::MILP;
#[cfg(test)]
pub(crate) use milp::warm_start_method;

use crate::Solution;
use crate::error::{Error, require};
use crate::model::demands::Units;

/// The most pairs in range for which a model is built. Far smaller models are already past any exact solver.
const MAX_PAIRS: usize = 5_000_000;

/// A problem as an integer program, and the way between its solutions and the program's.
pub(crate) trait Formulation {
    fn model(&self) -> LinearModel;

    /// The value of every variable under a solution.
    #[cfg_attr(not(feature = "highs"), allow(dead_code))]
    fn encode(&self, solution: &Solution) -> Vec<f64>;

    /// The solution that feasible values stand for. A value above one half counts as 1.
    #[cfg_attr(not(feature = "highs"), allow(dead_code))]
    fn decode(&self, values: &[f64]) -> Solution;
}

/// Refuses to build a model on more pairs than the limit.
pub(crate) fn check_size(pairs: usize) -> Result<(), Error> {
    require!(pairs <= MAX_PAIRS, "an exact model of {pairs} pairs in range is past the limit of {MAX_PAIRS}");
    Ok(())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sense {
    AtMost,
    Equal,
}

#[derive(Debug, Clone, PartialEq)]
struct Row {
    name: String,
    terms: Vec<(usize, Units)>,
    sense: Sense,
    limit: Units,
}

/// A maximisation over binary variables.
#[derive(Debug, Clone, PartialEq)]
pub struct LinearModel {
    /// Each variable's name and its gain, in units.
    variables: Vec<(String, Units)>,
    rows: Vec<Row>,
    /// The units in one of demand.
    scale: f64,
}

impl LinearModel {
    pub(crate) fn new(demands: &crate::Demands) -> Self {
        Self { variables: Vec::new(), rows: Vec::new(), scale: demands.floor(1.0) as f64 }
    }

    /// Adds a binary variable and returns its index. Names use row numbers from 1, never the user's ids.
    pub(crate) fn add_variable(&mut self, name: String, gain: Units) -> usize {
        self.variables.push((name, gain));
        self.variables.len() - 1
    }

    /// Adds a constraint on a weighted sum of distinct variables.
    pub(crate) fn add_row(&mut self, name: String, mut terms: Vec<(usize, Units)>, sense: Sense, limit: Units) {
        terms.retain(|term| term.1 != 0);
        if !terms.is_empty() {
            self.rows.push(Row { name, terms, sense, limit });
        }
    }
}
