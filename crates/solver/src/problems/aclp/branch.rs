//! Branch and bound for the maximum-weight independent set of one connected graph, on bit sets.
//!
//! An independent set has at most one node of a clique. A weighted clique cover, which splits every
//! node's weight among cliques, therefore bounds the optimum by the sum of the cliques' weights.
//! Only the nodes that need the last cliques are branched on (Warren and Hicks 2006).

use serde::{Deserialize, Serialize};

use super::graph::Graph;
use crate::model::Units;
use crate::util::bits::{WORD, first, insert, remove};
use crate::util::sort_by_integer;

/// The most nodes of a graph to branch on. Its bit sets and its stack grow with the square of this.
pub(super) const MAX_NODES: usize = 5000;
/// The fixed effort of a pass over a bit set. Each word of the set adds one.
const EFFORT_PER_PASS: usize = 8;

/// The search tree from the root to the current node.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct IndependentSetTree {
    frames: Vec<Frame>,
    /// The node that leads from each frame to the next.
    path: Vec<u32>,
    best: Vec<u32>,
    pub(super) best_weight: Units,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Frame {
    free: Vec<u64>,
    weight: Units,
    /// The nodes still to branch on, the last first. Each has a bound on the weight that it and the
    /// nodes before it can add.
    branches: Vec<(u32, Units)>,
}

/// A component of a graph, with its nodes numbered anew.
pub(super) struct Component {
    nodes: Vec<u32>,
    weights: Vec<Units>,
    words: usize,
    rows: Vec<u64>,
    unshared: Vec<Units>,
    /// The effort so far, in words of bit sets processed.
    pub(super) effort: usize,
}

impl Component {
    pub(super) fn new(graph: &Graph, nodes: &[u32]) -> Self {
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable();
        sort_by_integer(&mut nodes, |&node| graph.neighbours(node).len() as i64);
        let places: std::collections::BTreeMap<u32, usize> =
            nodes.iter().copied().zip(0..).collect();
        let words = nodes.len().div_ceil(WORD);
        let mut rows = vec![0; nodes.len() * words];
        for (row, &node) in rows.chunks_mut(words).zip(&nodes) {
            for other in graph.neighbours(node) {
                insert(row, places[other]);
            }
        }
        let weights: Vec<Units> = nodes.iter().map(|&node| graph.weight(node)).collect();
        Self {
            nodes,
            unshared: weights.clone(),
            weights,
            words,
            rows,
            effort: 0,
        }
    }

    fn row(&self, node: usize) -> &[u64] {
        &self.rows[node * self.words..][..self.words]
    }

    /// The root of a search that must beat the selection `chosen` of the whole graph.
    pub(super) fn root(&mut self, chosen: &[bool]) -> IndependentSetTree {
        let (best, best_weight) = self.own_part(chosen);
        let mut free = vec![u64::MAX; self.words];
        for beyond in self.nodes.len()..self.words * WORD {
            remove(&mut free, beyond);
        }
        IndependentSetTree {
            frames: vec![self.frame(free, 0, best_weight)],
            path: Vec::new(),
            best,
            best_weight,
        }
    }

    /// This component's part of a selection of the whole graph, and its weight.
    fn own_part(&self, chosen: &[bool]) -> (Vec<u32>, Units) {
        let is_chosen = |&at: &u32| chosen[self.nodes[at as usize] as usize];
        let part: Vec<u32> = (0..self.nodes.len() as u32).filter(is_chosen).collect();
        let weight = part.iter().map(|&at| self.weights[at as usize]).sum();
        (part, weight)
    }

    /// Makes this component's part of `chosen` the incumbent of `tree`, if it is better.
    pub(super) fn take_if_better(&self, tree: &mut IndependentSetTree, chosen: &[bool]) {
        let (part, weight) = self.own_part(chosen);
        if weight > tree.best_weight {
            (tree.best, tree.best_weight) = (part, weight);
        }
    }

    /// Writes the best selection of `tree` into `chosen`, a selection of the whole graph.
    pub(super) fn record(&self, tree: &IndependentSetTree, chosen: &mut [bool]) {
        for &node in &self.nodes {
            chosen[node as usize] = false;
        }
        for &at in &tree.best {
            chosen[self.nodes[at as usize] as usize] = true;
        }
    }

    /// Opens one more node of the tree. Returns false if the tree is exhausted, so that its best
    /// selection is optimal.
    pub(super) fn advance(&mut self, tree: &mut IndependentSetTree) -> bool {
        while let Some(frame) = tree.frames.last_mut() {
            // The bounds of the branches only fall, so a frame is done at the first that cannot
            // beat the best.
            let can_win =
                |&mut (_, bound): &mut (u32, Units)| frame.weight + bound > tree.best_weight;
            let Some((node, _)) = frame.branches.pop_if(can_win) else {
                tree.frames.pop();
                tree.path.pop();
                continue;
            };
            remove(&mut frame.free, node as usize);
            let words = frame.free.iter().zip(self.row(node as usize));
            let free = words.map(|(free, conflicts)| free & !conflicts).collect();
            let weight = frame.weight + self.weights[node as usize];
            tree.path.push(node);
            if weight > tree.best_weight {
                (tree.best, tree.best_weight) = (tree.path.clone(), weight);
            }
            tree.frames.push(self.frame(free, weight, tree.best_weight));
            return true;
        }
        false
    }

    fn frame(&mut self, free: Vec<u64>, weight: Units, best_weight: Units) -> Frame {
        self.unshared.copy_from_slice(&self.weights);
        let (mut left, mut common, mut clique) = (free.clone(), free.clone(), Vec::new());
        let (mut bound, mut branches) = (0, Vec::new());
        loop {
            common.copy_from_slice(&left);
            clique.clear();
            while let Some(node) = first(&common) {
                clique.push(node);
                for (common, row) in common.iter_mut().zip(self.row(node)) {
                    *common &= row;
                }
            }
            self.effort += (clique.len() + 1) * (self.words + EFFORT_PER_PASS);
            let Some(share) = clique.iter().map(|&node| self.unshared[node]).min() else {
                return Frame {
                    free,
                    weight,
                    branches,
                };
            };
            bound += share;
            for &node in &clique {
                self.unshared[node] -= share;
                if self.unshared[node] == 0 {
                    remove(&mut left, node);
                    if weight + bound > best_weight {
                        branches.push((node as u32, bound));
                    }
                }
            }
        }
    }
}
