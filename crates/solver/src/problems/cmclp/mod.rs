//! The cooperative maximum covering location problem on a network, or CMCLP (Jayalakshmi and Singh
//! 2015).
//!
//! Facilities stand on nodes or along edges, and each sends a signal that falls linearly with
//! distance. A node is covered when the sum of its signals reaches a threshold, and the objective
//! is the weight covered.

mod anneal;
mod baselines;
mod colony;
mod placer;
mod plain;
mod scorer;
mod signals;
mod stretches;
#[cfg(test)]
mod tests;
mod verify;

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::engine::Definition;
use crate::error::{Error, require};
use crate::linear::Formulation;
use crate::model::json::{self, Fields, Ids};
use crate::model::{Edge, Network, Paths, Position, Scale, Site, Solution, Units};
use crate::verify::wrong_form;
pub(crate) use anneal::Anneal;
pub(crate) use baselines::GreedyPlacement;
pub(crate) use colony::HybridAbc;
pub(crate) use plain::PlainScorer;
pub(crate) use scorer::{Candidates, SweepScorer};
pub(crate) use signals::Signals;

pub(crate) const NAME: &str = "cmclp";

const MAX_FACILITIES: usize = 1000;
/// The least threshold allowed, which is well above the tolerance with which signals are compared.
const MIN_THRESHOLD: f64 = 1e-6;
/// The most pairs of nodes within reach of each other. Each takes up to 48 bytes in a search.
const MAX_PAIRS: usize = 10_000_000;

/// Place facilities on a network so that the most weight gets enough signal from all of them
/// together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cooperative {
    facilities: usize,
    threshold: f64,
    reach: f64,
    network: Arc<Network>,
}

impl Cooperative {
    pub(crate) fn new(
        network: Arc<Network>,
        facilities: usize,
        threshold: f64,
        reach: f64,
    ) -> Result<Self, Error> {
        network.check_size()?;
        require!(
            (1..=MAX_FACILITIES).contains(&facilities),
            "cmclp places from 1 to {MAX_FACILITIES} facilities, not {facilities}"
        );
        require!(
            reach > 0.0 && reach.is_finite(),
            "the reach must be above 0, not {reach}"
        );
        require!(
            threshold >= MIN_THRESHOLD,
            "the threshold must be at least {MIN_THRESHOLD}, not {threshold}"
        );
        require!(
            threshold <= facilities as f64,
            "no node can reach a threshold of {threshold}: a facility gives a signal of 1 at \
             most, and the number of facilities is {facilities}"
        );
        let nodes = network.nodes().len();
        if nodes * nodes > MAX_PAIRS {
            let (mut paths, mut pairs) = (Paths::new(&network), 0);
            for node in (0..nodes).map(Site::new) {
                pairs += paths.within(node, reach).len();
                require!(
                    pairs <= MAX_PAIRS,
                    "a reach of {reach} puts more pairs of nodes in range than the limit of \
                     {MAX_PAIRS}"
                );
            }
        }
        Ok(Self {
            facilities,
            threshold,
            reach,
            network,
        })
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The number of facilities (`p`).
    pub fn facilities(&self) -> usize {
        self.facilities
    }

    /// The total signal that covers a node (`T`).
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The distance at which a signal has fallen to nothing (`U`).
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// Whether each node is covered by facilities at `positions`, which must have passed `verify`.
    pub fn covered(&self, positions: &[Position]) -> Vec<bool> {
        verify::covered(self, positions).unwrap_or_default()
    }
}

impl Definition for Cooperative {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        self.network.weights().scale()
    }

    fn total(&self) -> Units {
        self.network.weights().total_units()
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let Solution::Positions(positions) = solution else {
            return Err(wrong_form(NAME));
        };
        verify::verify(self, positions)
    }

    fn simple_bound(&self) -> Units {
        self.total()
    }

    fn strong_bound(&self, _incumbent: Units, _is_cancelled: &dyn Fn() -> bool) -> Units {
        signals::Signals::new(self).upper_bound()
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        Err(Error::Input(
            "cmclp has no linear model: its facilities stand anywhere".into(),
        ))
    }

    fn to_json(&self) -> Fields {
        let id = |node: Site| &self.network.nodes().ids()[node.index()];
        let edge =
            |edge: &Edge| json!({"from": id(edge.from), "to": id(edge.to), "length": edge.length});
        let customers = json::weighted_places(self.network.nodes(), self.network.weights());
        json::fields([
            ("facilities", self.facilities.into()),
            ("threshold", self.threshold.into()),
            ("reach", self.reach.into()),
            ("customers", customers),
            ("edges", self.network.edges().iter().map(edge).collect()),
        ])
    }

    fn answer(&self, solution: &Solution) -> Fields {
        let Solution::Positions(positions) = solution else {
            return Fields::new();
        };
        let id = |node: Site| &self.network.nodes().ids()[node.index()];
        let named = |at: &Position| json!({"from": id(at.from), "to": id(at.to), "t": at.t});
        json::fields([("facilities", positions.iter().map(named).collect())])
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        let ids = Ids::of(self.network.nodes());
        let position = |facility: &Value| {
            let no_number = || Error::Infeasible("a facility needs a number `t`".into());
            let t = facility["t"].as_f64().ok_or_else(no_number)?;
            let (from, to) = (ids.site(&facility["from"])?, ids.site(&facility["to"])?);
            Ok(Position { from, to, t })
        };
        let positions = json::facilities(answer)?.iter().map(position);
        positions.collect::<Result<_, _>>().map(Solution::Positions)
    }
}
