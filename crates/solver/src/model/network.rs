//! Weighted nodes, the edges between them, and the shortest paths along those.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use serde::{Deserialize, Serialize};

use super::{Cost, Customer, Demands, Lists, Places, Site, TOLERANCE};
use crate::error::{Error, require};

/// The most nodes on which a diameter is measured and a `cmclp` is posed: both take a search from
/// every node.
const MAX_NODES: usize = 10_000;
const MAX_EDGES: usize = 100_000;
/// The most shortest paths that are listed as costs.
const MAX_COSTS: usize = 20_000_000;
const MAX_LENGTH: f64 = 1e15;

/// An undirected edge between two nodes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    /// One end.
    pub from: Site,
    /// The other end.
    pub to: Site,
    /// The length of the edge.
    pub length: f64,
}

/// A point on an edge, at the share `t` of the way from `from` to `to`. On a node, `from` equals
/// `to`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// The end at which `t` is 0.
    pub from: Site,
    /// The end at which `t` is 1.
    pub to: Site,
    /// The share of the way along the edge, from 0 to 1.
    pub t: f64,
}

/// Weighted nodes and the edges between them. It need not be connected.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Network {
    nodes: Places,
    weights: Demands,
    edges: Vec<Edge>,
}

impl Network {
    /// A network with no loops and at most one edge between two nodes. The coordinates of its nodes
    /// serve only to draw it.
    pub fn new(nodes: Places, weights: Demands, edges: Vec<Edge>) -> Result<Self, Error> {
        require!(
            weights.units().len() == nodes.len(),
            "every node needs one weight"
        );
        let mut joined = BTreeSet::new();
        for &Edge { from, to, length } in &edges {
            require!(
                from.max(to).index() < nodes.len(),
                "an edge ends at a node that the network does not have"
            );
            let (a, b) = (&nodes.ids()[from.index()], &nodes.ids()[to.index()]);
            require!(from != to, "an edge leads from `{a}` to itself");
            require!(
                (0.0..=MAX_LENGTH).contains(&length),
                "the edge from `{a}` to `{b}` has length {length}; it must be from 0 to \
                 {MAX_LENGTH:e}"
            );
            require!(
                joined.insert((from.min(to), from.max(to))),
                "two edges join `{a}` and `{b}`"
            );
        }
        Ok(Self {
            nodes,
            weights,
            edges,
        })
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

    /// The longest of the shortest paths between nodes. Nodes that no path joins do not count.
    pub fn diameter(&self) -> Result<f64, Error> {
        self.check_size()?;
        let mut paths = Paths::new(self);
        // No node is further from anything than its way to a searched node plus that node's longest
        // path.
        let mut ceilings = vec![f64::INFINITY; self.nodes.len()];
        let mut diameter = 0.0_f64;
        for node in 0..self.nodes.len() {
            if ceilings[node] > diameter {
                let reached = paths.within(Site::new(node), f64::INFINITY);
                let longest = reached.last().map_or(0.0, |last| last.1);
                diameter = diameter.max(longest);
                for &(other, distance) in reached {
                    ceilings[other.index()] = ceilings[other.index()].min(distance + longest);
                }
            }
        }
        Ok(diameter)
    }

    /// The shortest paths of at most `radius` from the nodes `sites`, for a covering problem on
    /// this network. A cost's site is its place in `sites`.
    pub fn costs_within(&self, sites: &[Site], radius: f64) -> Result<Vec<Cost>, Error> {
        self.list_costs(Paths::new(self), sites, radius)
    }

    /// Like [`costs_within`](Self::costs_within), for directed travel from a customer to a site.
    /// Each edge has its `lengths` from `from` to `to` and back, which are infinite where that way
    /// is closed.
    pub fn directed_costs_within(
        &self,
        sites: &[Site],
        radius: f64,
        lengths: &[[f64; 2]],
    ) -> Result<Vec<Cost>, Error> {
        require!(
            lengths.len() == self.edges.len(),
            "every edge needs its two lengths"
        );
        require!(
            lengths.iter().flatten().all(|&length| length >= 0.0),
            "a length must be 0 or more"
        );
        let mut paths = Paths::new(self);
        paths.directed = Some(lengths);
        self.list_costs(paths, sites, radius)
    }

    fn list_costs(
        &self,
        mut paths: Paths,
        sites: &[Site],
        radius: f64,
    ) -> Result<Vec<Cost>, Error> {
        let mut costs = Vec::new();
        for (site, &node) in sites.iter().enumerate() {
            require!(
                node.index() < self.nodes.len(),
                "a site is not a node of the network"
            );
            let reached = paths.within(node, radius + TOLERANCE);
            require!(
                costs.len() + reached.len() <= MAX_COSTS || radius.is_finite(),
                "with no radius, every pair of a site and a node is measured, and they pass the \
                 limit of {MAX_COSTS}; list fewer candidate sites"
            );
            require!(
                costs.len() + reached.len() <= MAX_COSTS,
                "a radius of {radius} puts more pairs of nodes in range than the limit of \
                 {MAX_COSTS}"
            );
            for &(node, length) in reached {
                costs.push((Site::new(site), Customer::new(node.index()), length));
            }
        }
        Ok(costs)
    }

    pub(crate) fn check_size(&self) -> Result<(), Error> {
        let (nodes, edges) = (self.nodes.len(), self.edges.len());
        require!(
            nodes <= MAX_NODES && edges <= MAX_EDGES,
            "{nodes} nodes and {edges} edges are past the limit for cmclp, of {MAX_NODES} nodes \
             and {MAX_EDGES} edges"
        );
        Ok(())
    }
}

/// Dijkstra's search, with its buffers kept between sources.
pub(crate) struct Paths<'a> {
    edges: &'a [Edge],
    edges_at: Lists<u32>,
    /// The lengths of each edge, forth and back. With them, the paths lead to the source and not
    /// from it.
    directed: Option<&'a [[f64; 2]]>,
    distances: Vec<f64>,
    reached: Vec<(Site, f64)>,
}

impl<'a> Paths<'a> {
    pub(crate) fn new(network: &'a Network) -> Self {
        let (edges, count) = (&network.edges, network.nodes.len());
        let ends = Lists::build(edges.len(), |edge, ends| {
            ends.extend([edges[edge].from, edges[edge].to])
        });
        let edges_at = ends.transpose(count, Site::index, |edge| edge as u32);
        Self {
            edges,
            edges_at,
            directed: None,
            distances: vec![f64::INFINITY; count],
            reached: Vec::new(),
        }
    }

    /// The nodes at most `limit` from `source`, nearest first.
    pub(crate) fn within(&mut self, source: Site, limit: f64) -> &[(Site, f64)] {
        for (node, _) in self.reached.drain(..) {
            self.distances[node.index()] = f64::INFINITY;
        }
        // The bits of non-negative floats sort as the floats do.
        let mut queue = BinaryHeap::from([Reverse((0_u64, source))]);
        self.distances[source.index()] = 0.0;
        while let Some(Reverse((bits, node))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distances[node.index()] {
                continue;
            }
            self.reached.push((node, distance));
            for &edge in self.edges_at.get(node.index()) {
                let Edge { from, to, length } = self.edges[edge as usize];
                let length = match self.directed {
                    Some(both_ways) => both_ways[edge as usize][usize::from(from == node)],
                    None => length,
                };
                let (next, further) = (if from == node { to } else { from }, distance + length);
                if further <= limit && further < self.distances[next.index()] {
                    self.distances[next.index()] = further;
                    queue.push(Reverse((further.to_bits(), next)));
                }
            }
        }
        &self.reached
    }
}
