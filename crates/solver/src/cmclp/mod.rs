//! The cooperative maximum covering location problem on a network (Jayalakshmi and Singh 2015).

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::model::demands::Units;
use crate::{Algorithm, Demands, Error, Places, Site};

pub(crate) static ALGORITHMS: &[&Algorithm] = &[];

/// An undirected edge between two nodes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    /// One end.
    pub from: Site,
    /// The other end.
    pub to: Site,
    /// Its length.
    pub length: f64,
}

/// A point on an edge, at the share `t` of the way from `from` to `to`. On a node, `from` equals `to`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// The end at which `t` is 0.
    pub from: Site,
    /// The end at which `t` is 1.
    pub to: Site,
    /// From 0 to 1.
    pub t: f64,
}

/// Weighted nodes and the edges between them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Network {
    nodes: Places,
    weights: Demands,
    edges: Vec<Edge>,
}

impl Network {
    /// A network. The coordinates of its nodes serve only to draw it.
    pub fn new(nodes: Places, weights: Demands, edges: Vec<Edge>) -> Result<Self, Error> {
        require!(weights.units().len() == nodes.len(), "every node needs one weight");
        Ok(Self { nodes, weights, edges })
    }

    /// The nodes.
    pub fn nodes(&self) -> &Places {
        &self.nodes
    }

    /// The weight of each node.
    pub fn weights(&self) -> &Demands {
        &self.weights
    }

    /// The edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}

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
}

pub(crate) fn verify(_problem: &Cooperative, _positions: &[Position]) -> Result<Units, String> {
    Err("cmclp has no verification".into())
}

pub(crate) fn upper_bound(problem: &Cooperative, _incumbent: Units) -> Units {
    problem.network.weights.total_units()
}
