//! Integer programs over binary variables: the exact models of the problems, and their files.

mod files;

use crate::error::{Error, require};
use crate::model::{Demands, Scale, Sense, Site, Solution, Territory, Units};

/// The most pairs in range for which a model is built. Far smaller models are already past any
/// exact solver.
const MAX_PAIRS: usize = 5_000_000;

/// A problem as an integer program, and the way between its solutions and the program's.
pub(crate) trait Formulation {
    fn model(&self) -> LinearModel;

    /// The value of every variable under a solution, which has this `objective`.
    #[cfg_attr(not(feature = "highs"), allow(dead_code))]
    fn encode(&self, solution: &Solution, objective: Units) -> Vec<f64>;

    /// The solution that feasible values stand for.
    #[cfg_attr(not(feature = "highs"), allow(dead_code))]
    fn decode(&self, values: &[f64]) -> Solution;

    /// A bound, moved on to the next objective that some solution might have.
    #[cfg_attr(not(feature = "highs"), allow(dead_code))]
    fn rounded(&self, bound: Units) -> Units {
        bound
    }
}

/// Refuses to build a model on more pairs than the limit.
pub(crate) fn check_size(pairs: usize) -> Result<(), Error> {
    require!(
        pairs <= MAX_PAIRS,
        "an exact model of {pairs} pairs in range or more is past the limit of {MAX_PAIRS}"
    );
    Ok(())
}

/// A solver's value of a binary variable is 0 or 1 only within its tolerance.
pub(crate) fn is_one(value: f64) -> bool {
    value > 0.5
}

/// The values of a variable for each of `count` sites, under a solution.
pub(crate) fn site_values(solution: &Solution, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    for site in solution.sites() {
        values[site.index()] = 1.0;
    }
    values
}

/// The sites whose variable is 1.
pub(crate) fn chosen_sites(values: &[f64]) -> Vec<Site> {
    let chosen = (0..values.len()).filter(|&site| is_one(values[site]));
    chosen.map(Site::new).collect()
}

/// How the sum of a row stands to its limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    Equal,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Constraint {
    name: String,
    /// Variables with their factors.
    pub(crate) terms: Vec<(usize, Units)>,
    pub(crate) relation: Relation,
    pub(crate) limit: Units,
    /// The units in a factor of 1. Files state the row in the user's own amounts.
    scale: f64,
}

/// An integer program over binary variables.
#[derive(Debug, Clone, PartialEq)]
pub struct LinearModel {
    pub(crate) sense: Sense,
    /// Each variable's name and its factor in the objective, in units.
    pub(crate) variables: Vec<(String, Units)>,
    pub(crate) rows: Vec<Constraint>,
    /// The units in an objective of 1.
    scale: f64,
    /// Every objective is a multiple of this many units.
    pub(crate) divisor: Units,
    /// Whether amounts are in units so fine that a solver in floating point must scale them down.
    pub(crate) has_fine_units: bool,
}

impl LinearModel {
    /// An empty model, whose objective adds up some of `amounts`.
    pub(crate) fn new(sense: Sense, amounts: &Demands) -> Self {
        Self::counting(sense, amounts.scale(), amounts.divisor())
    }

    /// An empty model, whose objective is a multiple of `divisor` units of a scale.
    pub(crate) fn counting(sense: Sense, scale: Scale, divisor: Units) -> Self {
        Self {
            sense,
            variables: Vec::new(),
            rows: Vec::new(),
            scale: scale.factor(),
            divisor,
            has_fine_units: false,
        }
    }

    /// Adds a binary variable and returns its index. Names use row numbers from 1, never the user's
    /// ids.
    pub(crate) fn add_variable(&mut self, name: String, factor: Units) -> usize {
        self.variables.push((name, factor));
        self.variables.len() - 1
    }

    /// Adds a constraint on a weighted sum of distinct variables.
    pub(crate) fn add_row(
        &mut self,
        name: String,
        terms: Vec<(usize, Units)>,
        relation: Relation,
        limit: Units,
    ) {
        self.add_scaled_row(name, terms, relation, limit, Scale { decimals: 0 });
    }

    /// Adds a constraint whose factors and limit are amounts in the units of a `scale`.
    pub(crate) fn add_scaled_row(
        &mut self,
        name: String,
        mut terms: Vec<(usize, Units)>,
        relation: Relation,
        limit: Units,
        scale: Scale,
    ) {
        terms.retain(|&(_, factor)| factor != 0);
        if !terms.is_empty() {
            self.rows.push(Constraint {
                name,
                terms,
                relation,
                limit,
                scale: scale.factor(),
            });
        }
    }

    /// Adds a variable `y` for each site. They must be the first, so that each has the index of its
    /// site.
    pub(crate) fn add_sites(&mut self, territory: &Territory, factor: impl Fn(usize) -> Units) {
        for site in 0..territory.site_count() {
            self.add_variable(format!("y{}", site + 1), factor(site));
        }
    }

    pub(crate) fn keep_existing_sites(&mut self, territory: &Territory) {
        for site in territory.existing() {
            let name = format!("keep{}", site.index() + 1);
            self.add_row(name, vec![(site.index(), 1)], Relation::Equal, 1);
        }
    }
}
