//! The signal that each node gets from any point of the network, and the fitness of a set of
//! facilities.

use serde::{Deserialize, Serialize};

use super::Cooperative;
use crate::model::{Edge, Lists, Paths, Position, Site, Solution, Units};

/// A signal this far below the threshold still covers: a point of exact coverage is exact only up
/// to rounding.
pub(crate) const SLACK: f64 = 1e-9;

/// The sum of the signals is rounded to one part in this, so that the same facilities in another
/// order are no better.
const SIGNAL_PRECISION: f64 = 1e6;
/// The bound is raised by this share, which is far above the rounding error of its sums.
const BOUND_MARGIN: f64 = 1e-9;

/// Where a facility can stand.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Spot {
    Node(u32),
    /// Inside an edge, at a share of its length.
    Along(u32, f64),
}

/// The weight covered, and then the sum of all signals (section 4.1 of the paper).
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) struct Fitness {
    pub(crate) covered: Units,
    pub(crate) signal: f64,
}

/// A node, and an amount of signal.
pub(super) type Reception = (u32, f64);

pub(crate) struct Signals {
    pub(crate) problem: Cooperative,
    /// For each node, the nodes in reach and the signal from there, strongest first.
    pub(super) senders: Lists<Reception>,
    /// For each node, the nodes in reach and the signal that they get from it, in ascending order.
    pub(super) receivers: Lists<Reception>,
    /// For each node, the sum of the signals that it gives.
    totals: Vec<f64>,
}

impl Signals {
    pub(crate) fn new(problem: &Cooperative) -> Self {
        let (count, reach) = (problem.network.nodes().len(), problem.reach);
        let mut paths = Paths::new(&problem.network);
        let senders = Lists::build(count, |node, senders| {
            for &(other, distance) in paths.within(Site::new(node), reach) {
                senders.push((other.index() as u32, 1.0 - distance / reach));
            }
        });
        let receivers = Lists::build(count, |node, receivers| {
            let start = receivers.len();
            receivers.extend_from_slice(senders.get(node));
            receivers[start..].sort_unstable_by_key(|reception: &Reception| reception.0);
        });
        let total = |node: usize| receivers.get(node).iter().map(|it| it.1).sum();
        let totals = (0..count).map(total).collect();
        Self {
            problem: problem.clone(),
            senders,
            receivers,
            totals,
        }
    }

    pub(crate) fn weights(&self) -> &[Units] {
        self.problem.network.weights().units()
    }

    /// The ends of an edge, and the signal that is lost along it.
    pub(crate) fn edge(&self, edge: u32) -> (usize, usize, f64) {
        let Edge { from, to, length } = self.problem.network.edges()[edge as usize];
        (from.index(), to.index(), length / self.problem.reach)
    }

    pub(crate) fn edges(&self) -> std::ops::Range<u32> {
        0..self.problem.network.edges().len() as u32
    }

    /// Calls `receive` with each node that may be in reach of `spot`, and the signal that it gets.
    #[inline]
    pub(crate) fn broadcast(&self, spot: Spot, mut receive: impl FnMut(usize, f64)) {
        match spot {
            Spot::Node(node) => {
                for &(at, signal) in self.receivers.get(node as usize) {
                    receive(at as usize, signal);
                }
            }
            Spot::Along(edge, t) => {
                let (from, to, loss) = self.edge(edge);
                let (near, far) = (self.receivers.get(from), self.receivers.get(to));
                join(near, far, |node, via_from, via_to| {
                    let stronger = (via_from - t * loss).max(via_to - (1.0 - t) * loss);
                    receive(node, stronger.max(0.0));
                });
            }
        }
    }

    /// The sum of the signals that a facility at `spot` gives.
    pub(super) fn total(&self, spot: Spot) -> f64 {
        if let Spot::Node(node) = spot {
            return self.totals[node as usize];
        }
        let mut total = 0.0;
        self.broadcast(spot, |_, signal| total += signal);
        total
    }

    /// The signal that each node gets from all of `spots`.
    pub(crate) fn received(&self, spots: &[Spot]) -> Vec<f64> {
        let mut received = vec![0.0; self.totals.len()];
        for &spot in spots {
            self.broadcast(spot, |node, signal| received[node] += signal);
        }
        received
    }

    pub(super) fn fitness(&self, received: &[f64]) -> Fitness {
        let nodes = received.iter().zip(self.weights());
        let covered = nodes.filter(|(signal, _)| **signal >= self.problem.threshold - SLACK);
        let signal = (received.iter().sum::<f64>() * SIGNAL_PRECISION).round() / SIGNAL_PRECISION;
        Fitness {
            covered: covered.map(|(_, weight)| weight).sum(),
            signal,
        }
    }

    pub(super) fn solution(&self, spots: &[Spot]) -> Solution {
        let position = |spot: &Spot| match *spot {
            Spot::Node(node) => Position {
                from: Site::new(node as usize),
                to: Site::new(node as usize),
                t: 0.0,
            },
            Spot::Along(edge, t) => {
                let Edge { from, to, .. } = self.problem.network.edges()[edge as usize];
                Position { from, to, t }
            }
        };
        Solution::Positions(spots.iter().map(position).collect())
    }

    /// An upper bound on the covered weight. A covered node gets the whole threshold, so crediting
    /// each facility with its share of the threshold at every node counts at least the covered
    /// weight. A point on an edge gives a node no more signal than the better end does.
    pub(super) fn upper_bound(&self) -> Units {
        let (threshold, weights) = (self.problem.threshold - SLACK, self.weights());
        let shares = |from: usize, to: usize| {
            let mut sum = 0.0;
            let (near, far) = (self.receivers.get(from), self.receivers.get(to));
            join(near, far, |node, a, b| {
                sum += weights[node] as f64 * (a.max(b) / threshold).min(1.0);
            });
            sum
        };
        let ends = self.edges().map(|edge| self.edge(edge));
        let on_edges = ends.map(|(from, to, _)| shares(from, to));
        let on_nodes = (0..weights.len()).map(|node| shares(node, node));
        let most = on_edges.chain(on_nodes).fold(0.0, f64::max);
        (most * self.problem.facilities as f64 * (1.0 + BOUND_MARGIN)) as Units
    }
}

/// Merges two lists in ascending order of node, and visits each node with its value in both. A list
/// that lacks the node gives minus infinity.
#[inline]
pub(super) fn join(a: &[Reception], b: &[Reception], mut visit: impl FnMut(usize, f64, f64)) {
    let (mut i, mut j) = (0, 0);
    while i < a.len() || j < b.len() {
        let left = a.get(i).unwrap_or(&(u32::MAX, 0.0));
        let right = b.get(j).unwrap_or(&(u32::MAX, 0.0));
        let node = left.0.min(right.0);
        let value = |&(at, value): &Reception| if at == node { value } else { f64::NEG_INFINITY };
        visit(node as usize, value(left), value(right));
        i += usize::from(left.0 == node);
        j += usize::from(right.0 == node);
    }
}
