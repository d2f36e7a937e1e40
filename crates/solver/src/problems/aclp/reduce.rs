//! Reductions of the ACLP's conflict graph that keep at least one optimal solution. On geographic
//! instances they often leave nothing to search.
//!
//! Both are rules of weighted independent sets: neighbourhood removal (Lamm et al. 2019), and the
//! single edge rule (Gu et al. 2021).

use super::graph::{Graph, Partial};

/// The reductions may spend an effort of `EFFORT`, plus `EFFORT_PER_ARC` for each arc.
const EFFORT: usize = 100_000_000;
const EFFORT_PER_ARC: usize = 20;

/// The graph that is left when no rule applies, or when a bounded effort is spent.
///
/// A node is chosen if it weighs at least as much as all its neighbours together. A node is dropped
/// if some neighbour weighs at least as much as the node plus that neighbour's other neighbours
/// that are not adjacent to the node: a solution loses nothing by taking the neighbour instead.
pub(super) fn kernel(graph: &Graph) -> Graph {
    let mut reducer = Reducer {
        graph,
        partial: Partial::new(graph),
        beside: vec![u32::MAX; graph.len()],
        effort: 0,
    };
    let limit = EFFORT + EFFORT_PER_ARC * graph.arcs();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for node in graph.nodes() {
            if reducer.effort < limit && reducer.settle(node) {
                changed = true;
            }
        }
    }
    graph.restricted(&reducer.partial.free, &reducer.partial.chosen)
}

struct Reducer<'a> {
    graph: &'a Graph,
    partial: Partial,
    /// For each node, the last tested node whose closed neighbourhood contains it.
    beside: Vec<u32>,
    effort: usize,
}

impl Reducer<'_> {
    /// Chooses or drops `node` if a rule allows it, and says whether one did.
    fn settle(&mut self, node: u32) -> bool {
        let graph = self.graph;
        self.effort += 1;
        if !self.partial.free[node as usize] {
            return false;
        }
        let neighbours = graph.neighbours(node);
        self.effort += neighbours.len();
        for other in graph.around(node) {
            self.beside[other as usize] = node;
        }
        if 2 * graph.weight(node) >= self.partial.stakes[node as usize] {
            self.partial.choose(graph, node, |_| ());
        } else if neighbours.iter().any(|&rival| self.replaces(rival, node)) {
            self.partial.rule_out(graph, node, |_| ());
        }
        !self.partial.free[node as usize]
    }

    fn replaces(&mut self, rival: u32, node: u32) -> bool {
        if !self.partial.free[rival as usize] {
            return false;
        }
        let mut margin = self.graph.weight(rival) - self.graph.weight(node);
        for &other in self.graph.neighbours(rival) {
            self.effort += 1;
            if self.partial.free[other as usize] && self.beside[other as usize] != node {
                margin -= self.graph.weight(other);
            }
            if margin < 0 {
                return false;
            }
        }
        true
    }
}
