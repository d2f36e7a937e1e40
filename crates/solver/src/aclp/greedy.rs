//! `greedy`: in turn, the site that has the greatest share of the weight that choosing it rules out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, Partial};
use crate::engine::run::Run;
use crate::engine::search::{NoParameters, Search, Step};
use crate::{Error, Problem, Stop};

pub(super) fn choose(graph: &Graph) -> Vec<u32> {
    // Shares are positive, so their bits sort as they do. They only rise, so a node's newest entry comes out first.
    let entry = |partial: &Partial, node: u32| {
        ((graph.weight(node) as f64 / partial.stakes[node as usize] as f64).to_bits(), Reverse(node))
    };
    let (mut partial, mut touched, mut seen_at) = (Partial::new(graph), Vec::new(), vec![u32::MAX; graph.len()]);
    let mut queue: BinaryHeap<_> = graph.nodes().map(|node| entry(&partial, node)).collect();
    while let Some((_, Reverse(node))) = queue.pop() {
        if partial.free[node as usize] {
            let note = |other: u32| {
                touched.extend((std::mem::replace(&mut seen_at[other as usize], node) != node).then_some(other))
            };
            partial.choose(graph, node, note);
            queue.extend(
                touched.drain(..).filter(|&other| partial.free[other as usize]).map(|other| entry(&partial, other)),
            );
        }
    }
    partial.chosen
}

/// Chooses greedily and offers the result, as the first evaluation of a run.
pub(super) fn begin(graph: &Graph, run: &mut Run) -> Vec<u32> {
    let chosen = choose(graph);
    run.spend(1);
    run.offer(graph.score(&chosen), || graph.solution(&chosen));
    run.tighten(graph.base + graph.weights.iter().sum::<i64>());
    chosen
}

pub(super) struct Greedy(Graph);

impl Search for Greedy {
    type Params = NoParameters;
    type State = ();

    const REVISION: u32 = 1;

    fn own_stop(_: &Problem) -> Stop {
        Stop::default()
    }

    fn prepare(problem: &Problem, _: NoParameters) -> Result<Self, Error> {
        Graph::of(problem).map(Self)
    }

    fn start(&mut self, run: &mut Run) {
        begin(&self.0, run);
    }

    fn step(&mut self, (): &mut (), _: &mut Run) -> Step {
        Step::Finished
    }
}
