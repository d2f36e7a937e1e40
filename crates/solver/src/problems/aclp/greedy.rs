//! `greedy` for the ACLP: repeatedly chooses the site with the greatest ratio of its own weight to
//! the weight that choosing it rules out. This is GWMIN2 of Sakai, Togasaki and Yamazaki (2003).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::AntiCovering;
use super::graph::{Graph, Partial};
use crate::engine::{NoParameters, Run, Search, Step};
use crate::error::Error;

pub(super) fn choose(graph: &Graph) -> Vec<u32> {
    // Shares are positive, so their bits sort as they do. They only rise, so a node's newest entry
    // comes out first.
    let entry = |partial: &Partial, node: u32| {
        let share = graph.weight(node) as f64 / partial.stakes[node as usize] as f64;
        (share.to_bits(), Reverse(node))
    };
    let (mut partial, mut touched, mut seen_at) =
        (Partial::new(graph), Vec::new(), vec![u32::MAX; graph.len()]);
    let mut queue: BinaryHeap<_> = graph.nodes().map(|node| entry(&partial, node)).collect();
    while let Some((_, Reverse(node))) = queue.pop() {
        if !partial.free[node as usize] {
            continue;
        }
        partial.choose(graph, node, |other| {
            if seen_at[other as usize] != node {
                seen_at[other as usize] = node;
                touched.push(other);
            }
        });
        for other in touched.drain(..) {
            if partial.free[other as usize] {
                queue.push(entry(&partial, other));
            }
        }
    }
    partial.chosen
}

/// Chooses greedily and offers the result, as the first evaluation of a run.
pub(super) fn begin(graph: &Graph, run: &mut Run) -> Vec<u32> {
    let chosen = choose(graph);
    run.spend(1);
    run.offer(graph.score(&chosen), || graph.solution(&chosen));
    run.tighten(graph.offset + graph.weights.iter().sum::<i64>());
    chosen
}

pub(crate) struct GreedyIndependentSet(Graph);

impl Search for GreedyIndependentSet {
    type Data = AntiCovering;
    type Params = NoParameters;
    type State = ();

    const REVISION: u32 = 1;

    fn prepare(problem: &AntiCovering, _: NoParameters) -> Result<Self, Error> {
        Ok(Self(Graph::new(problem)))
    }

    fn start(&mut self, run: &mut Run) {
        begin(&self.0, run);
    }

    fn step(&mut self, (): &mut (), _: &mut Run) -> Step {
        Step::Finished
    }
}
