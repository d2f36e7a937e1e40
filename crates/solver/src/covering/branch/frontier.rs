//! The open nodes of a tree.
//!
//! The node with the highest bound goes first, so that the bound of the whole tree falls as it
//! grows. Once the nodes fill their memory, the tree goes depth first, which adds few nodes.

use serde::{Deserialize, Serialize};

use crate::model::Units;

/// Sizes are in pairs of bytes. Nodes are ranked by bound up to `RANKED_SIZE`, and the tree stops
/// growing at `MAX_SIZE`. A checkpoint holds all the nodes.
const RANKED_SIZE: usize = 4_000_000;
const MAX_SIZE: usize = 32_000_000;

#[derive(Debug, Serialize, Deserialize)]
struct FrontierEntry<N> {
    bound: Units,
    size: usize,
    node: N,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Frontier<N> {
    /// The nodes in ascending order of bound.
    ranked: Vec<FrontierEntry<Box<N>>>,
    /// The nodes that came after the ranked ones had filled their memory, the newest last.
    stacked: Vec<FrontierEntry<Box<N>>>,
    size: usize,
}

impl<N> Frontier<N> {
    pub(crate) fn new() -> Self {
        Self {
            ranked: Vec::new(),
            stacked: Vec::new(),
            size: 0,
        }
    }

    /// Adds a node that takes `size` pairs of bytes, and has no solution above `bound`.
    pub(crate) fn push(&mut self, node: N, bound: Units, size: usize) {
        let node = Box::new(node);
        let entry = FrontierEntry { bound, size, node };
        if self.size > RANKED_SIZE || !self.stacked.is_empty() {
            self.stacked.push(entry);
        } else {
            let place = self.ranked.partition_point(|other| other.bound <= bound);
            self.ranked.insert(place, entry);
        }
        self.size += size;
    }

    /// The next node that may beat `incumbent`, with its bound.
    pub(crate) fn pop(&mut self, incumbent: Units) -> Option<(N, Units)> {
        let beaten = self
            .ranked
            .partition_point(|entry| entry.bound <= incumbent);
        self.size -= self
            .ranked
            .drain(..beaten)
            .map(|entry| entry.size)
            .sum::<usize>();
        loop {
            let entry = self.stacked.pop().or_else(|| self.ranked.pop())?;
            self.size -= entry.size;
            if entry.bound > incumbent {
                return Some((*entry.node, entry.bound));
            }
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.size > MAX_SIZE
    }

    /// The highest bound of any node.
    pub(crate) fn bound(&self) -> Option<Units> {
        let candidates = self.stacked.iter().chain(self.ranked.last());
        candidates.map(|entry| entry.bound).max()
    }
}
