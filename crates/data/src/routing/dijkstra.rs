//! Dijkstra's search, with its buffers kept from one search to the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::digraph::Digraph;

pub(super) struct Dijkstra<'a> {
    graph: &'a Digraph,
    distances: Vec<f64>,
    /// For each node that has been reached, the label of the source that it was reached from.
    labels: Vec<u32>,
    /// The bits of non-negative floats sort as the floats do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    reached: Vec<u32>,
}

/// A node at which a search starts.
pub(super) struct Start {
    pub(super) node: u32,
    pub(super) distance: f64,
    pub(super) label: u32,
}

impl<'a> Dijkstra<'a> {
    pub(super) fn new(graph: &'a Digraph) -> Self {
        Self {
            graph,
            distances: vec![f64::INFINITY; graph.groups()],
            labels: vec![0; graph.groups()],
            queue: BinaryHeap::new(),
            reached: Vec::new(),
        }
    }

    /// Reaches the `starts`, and every node that is at most `limit` from the nearest of them.
    pub(super) fn search(&mut self, starts: &[Start], limit: f64) {
        for node in self.reached.drain(..) {
            self.distances[node as usize] = f64::INFINITY;
        }
        for start in starts {
            self.offer(start.node, start.distance, start.label);
        }
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distances[node as usize] {
                continue;
            }
            self.reached.push(node);
            let label = self.labels[node as usize];
            for &(next, length) in self.graph.get(node) {
                if distance + length <= limit {
                    self.offer(next, distance + length, label);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, node: u32, distance: f64, label: u32) {
        if distance < self.distances[node as usize] {
            self.distances[node as usize] = distance;
            self.labels[node as usize] = label;
            self.queue.push(Reverse((distance.to_bits(), node)));
        }
    }

    /// The nodes that the last search reached.
    pub(super) fn reached(&self) -> &[u32] {
        &self.reached
    }

    /// The distance of a node in the last search, which is infinite if the node was not reached.
    pub(super) fn distance(&self, node: u32) -> f64 {
        self.distances[node as usize]
    }

    pub(super) fn label(&self, node: u32) -> u32 {
        self.labels[node as usize]
    }
}
