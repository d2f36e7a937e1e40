//! What a ladder must know of its problem.

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Map;
use crate::model::{Customer, Site, Solution, Units};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Assignment, Limits};

/// Some of the customers, in ascending order. A bound on them holds for all.
pub(crate) type Sample = Option<Arc<Vec<Customer>>>;

/// What a map is made of.
#[derive(Serialize, Deserialize)]
pub(crate) struct View {
    pub(crate) rung: Units,
    pub(crate) sample: Sample,
    /// Some of the sites, in ascending order. A bound on them proves nothing.
    pub(crate) shortlist: Option<Vec<Site>>,
}

impl View {
    pub(crate) fn of_all_sites(rung: Units, sample: &Sample) -> Self {
        Self {
            rung,
            sample: sample.clone(),
            shortlist: None,
        }
    }
}

/// A solution, with the lowest rung that it is one on.
pub(crate) struct Scored {
    pub(crate) value: Units,
    pub(crate) solution: Solution,
}

/// What a ladder starts from.
pub(crate) struct Start {
    pub(crate) first: Scored,
    pub(crate) bound: Units,
    /// A rung that is probably too low, and the highest whose map with all sites is small enough for a proof.
    pub(crate) hint: Units,
    pub(crate) top: Units,
    pub(crate) sample: Sample,
}

/// A problem as rungs.
pub(crate) trait Rungs {
    /// Whether all rungs have the same map, so that to change rungs costs little.
    fn shares_map(&self) -> bool {
        false
    }

    /// One that has been cancelled is of no use.
    fn map(&self, view: &View, is_cancelled: &mut dyn FnMut() -> bool) -> Rc<Map>;

    /// The sites that a search from the sites of `start` should keep to, if all are too many.
    fn shortlist(&self, _view: &View, _start: &[Site], _rng: &mut Rng) -> Option<Vec<Site>> {
        None
    }

    fn limits(&self, rung: Units) -> Limits;

    /// The solution for all customers. If its value is above `rung`, the sample gains some of those
    /// that it has failed. None if it has no value at all.
    fn score(
        &self,
        map: &Map,
        found: Assignment,
        rung: Units,
        sample: &mut Sample,
    ) -> Option<Scored>;

    /// A solution that is made of the `sets` with which a search has failed on the first of two rungs,
    /// if one is found up to the second.
    fn mend(&self, map: &Map, sets: &[u32], between: [Units; 2], rng: &mut Rng) -> Option<Scored>;

    /// The lowest value above a rung that a solution might have, up to `best`.
    fn next_above(&self, rung: Units, _best: Units, _sample: &Sample) -> Units {
        rung + 1
    }
}
