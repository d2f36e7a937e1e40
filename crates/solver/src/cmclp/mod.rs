//! The cooperative maximum covering location problem on a network (Jayalakshmi and Singh 2015).

mod baselines;
mod colony;
mod network;
mod placer;
pub(crate) mod plain;
pub(crate) mod scorer;
pub(crate) mod signals;
#[cfg(test)]
mod tests;
mod verify;

use std::sync::Arc;

pub use network::{Edge, Network, Position};
use serde::{Deserialize, Serialize};
pub(crate) use verify::verify;

use crate::error::require;
use crate::model::demands::Units;
use crate::{Algorithm, Error, Site};

const MAX_FACILITIES: usize = 1000;
/// Well above the tolerance with which signals are compared.
const MIN_THRESHOLD: f64 = 1e-6;
/// The most pairs of nodes within reach of each other. Each takes up to 48 bytes in a search.
const MAX_PAIRS: usize = 10_000_000;

pub(crate) static ALGORITHMS: &[&Algorithm] = &[&HYBRID_ABC, &GREEDY, &INTERCHANGE];

static HYBRID_ABC: Algorithm =
    Algorithm::of::<colony::Colony>("hybrid-abc", "The hybrid bee colony of Jayalakshmi and Singh (2015)");
static GREEDY: Algorithm =
    Algorithm::of::<baselines::Baseline<false>>("greedy", "Places each facility at the best point, given those before");
static INTERCHANGE: Algorithm = Algorithm::of::<baselines::Baseline<true>>(
    "interchange",
    "Greedy, then moves one facility at a time while that helps",
);

/// Place facilities on a network so that the most weight gets enough signal from all of them together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cooperative {
    facilities: usize,
    threshold: f64,
    reach: f64,
    network: Arc<Network>,
}

impl Cooperative {
    pub(crate) fn new(network: Arc<Network>, facilities: usize, threshold: f64, reach: f64) -> Result<Self, Error> {
        network.check_size()?;
        require!(
            (1..=MAX_FACILITIES).contains(&facilities),
            "cmclp places from 1 to {MAX_FACILITIES} facilities, not {facilities}"
        );
        require!(reach > 0.0 && reach.is_finite(), "the reach must be above 0, not {reach}");
        require!(threshold >= MIN_THRESHOLD, "the threshold must be at least {MIN_THRESHOLD}, not {threshold}");
        require!(
            threshold <= facilities as f64,
            "no node can reach a threshold of {threshold}: a facility gives a signal of 1 at most, and the number of \
             facilities is {facilities}"
        );
        let nodes = network.nodes().len();
        if nodes * nodes > MAX_PAIRS {
            let (mut paths, mut pairs) = (network::Paths::new(&network), 0);
            for node in (0..nodes).map(Site::new) {
                pairs += paths.within(node, reach).len();
                require!(
                    pairs <= MAX_PAIRS,
                    "a reach of {reach} puts more pairs of nodes in range than the limit of {MAX_PAIRS}"
                );
            }
        }
        Ok(Self { facilities, threshold, reach, network })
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

pub(crate) fn upper_bound(problem: &Cooperative) -> Units {
    signals::Signals::new(problem).upper_bound()
}
