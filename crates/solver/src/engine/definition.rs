//! The seam between the driver and a problem.

use std::any::Any;
use std::rc::Rc;

use serde_json::Value;

use super::Algorithm;
use super::search::SearchInput;
use crate::error::Error;
use crate::linear::Formulation;
use crate::model::json::Fields;
use crate::model::{Features, Objective, Scale, Solution, Units};

/// The rules of a problem, on the data of one instance. Objectives and bounds are in the units of
/// its scale.
pub(crate) trait Definition {
    /// The data on which the problem's searches work: their [`Search::Data`](super::Search::Data).
    fn data(&self) -> &dyn Any;

    /// The scale on which the objective is counted.
    fn scale(&self) -> Scale;

    /// The total of whatever the objective counts, such as the whole demand.
    fn total(&self) -> Units;

    /// The objective of a solution, or the rule that it breaks. It must share no code with a
    /// search.
    fn verify(&self, solution: &Solution) -> Result<Units, String>;

    /// A bound that costs next to nothing, which every run starts with.
    fn simple_bound(&self) -> Units;

    /// The best bound that a few seconds give. `incumbent` is the objective of a known solution.
    fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units;

    /// The exact model, for `milp` and for LP and MPS files.
    fn formulation(&self) -> Result<Box<dyn Formulation>, Error>;

    /// The instance as outside solvers get it.
    fn to_json(&self) -> Fields;

    /// A verified solution, by the user's ids.
    fn answer(&self, solution: &Solution) -> Fields;

    /// Reads what [`answer`](Self::answer) writes, without verifying it.
    fn read_answer(&self, answer: &Value) -> Result<Solution, Error>;

    /// The optional features that the instance uses. A search is refused one that it does not
    /// [list](super::Search::FEATURES).
    fn features(&self) -> Features {
        Features::default()
    }
}

/// A problem with its data, and all else that the engine must know of it; cheap to clone.
#[derive(Clone)]
pub(crate) struct Instance {
    /// The name of the problem.
    pub(crate) name: &'static str,
    pub(crate) objective: Objective,
    pub(crate) definition: Rc<dyn Definition>,
    /// The algorithms that solve the problem. The first that supports the instance's features gives
    /// `milp` its warm start.
    pub(crate) algorithms: &'static [&'static Algorithm],
    /// Computes the digest of the instance's canonical form, which takes a pass over the data.
    pub(crate) digest: Rc<dyn Fn() -> Result<u64, Error>>,
}

impl Instance {
    pub(super) fn input(&self) -> SearchInput<'_> {
        SearchInput {
            problem: self.name,
            candidates: [self.definition.data(), self],
        }
    }

    /// The algorithms that support every feature of the instance.
    pub(crate) fn able_algorithms(&self) -> impl Iterator<Item = &'static Algorithm> {
        let (all, features) = (self.algorithms.iter().copied(), self.definition.features());
        all.filter(move |algorithm| features.are_within(algorithm.features))
    }

    pub(crate) fn value(&self, units: Units) -> f64 {
        self.definition.scale().value(units)
    }

    pub(crate) fn verify(&self, solution: &Solution) -> Result<Units, Error> {
        self.definition.verify(solution).map_err(Error::Infeasible)
    }

    /// The tighter of the problem's two bounds.
    pub(crate) fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        let strong = self.definition.strong_bound(incumbent, is_cancelled);
        let simple = self.definition.simple_bound();
        self.objective.sense.worse(strong, simple)
    }
}
