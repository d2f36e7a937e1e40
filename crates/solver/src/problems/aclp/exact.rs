//! `exact`: reductions, and then branch and bound on each component. A node of the tree is an
//! evaluation.

use serde::{Deserialize, Serialize};

use super::branch::{Component, IndependentSetTree, MAX_NODES};
use super::graph::{Graph, marked};
use super::{AntiCovering, greedy, reduce};
use crate::engine::{NoParameters, Run, Search, Step, Stop};
use crate::error::{Error, require};

/// A step opens `NODES_A_STEP` nodes of the tree, or one for every `GRAPH_NODES_PER_NODE` nodes of
/// the graph if that is more, since each step ends by listing the whole selection.
const NODES_A_STEP: usize = 64;
const GRAPH_NODES_PER_NODE: usize = 64;
/// The evaluations of a run that is given no limit, since a proof can take impractically long.
const OWN_EVALUATIONS: u64 = 5_000_000;

pub(crate) struct Exact {
    graph: Graph,
    /// The nodes of each component, smallest first.
    components: Vec<Vec<u32>>,
    /// The bit sets of the component under search, which a resumed run builds again.
    current: Option<Component>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ExactState {
    chosen: Vec<bool>,
    /// The number of components that are solved.
    solved: usize,
    tree: Option<IndependentSetTree>,
}

impl Search for Exact {
    type Data = AntiCovering;
    type Params = NoParameters;
    type State = ExactState;

    const REVISION: u32 = 1;

    fn own_stop(_: &AntiCovering) -> Stop {
        Stop::after_evaluations(OWN_EVALUATIONS)
    }

    fn prepare(problem: &AntiCovering, _: NoParameters) -> Result<Self, Error> {
        let graph = reduce::kernel(&Graph::new(problem));
        let components = graph.smallest_components_first();
        let largest = components.last().map_or(0, Vec::len);
        require!(
            largest <= MAX_NODES,
            "after its reductions `exact` is left with {largest} sites in one piece, past its \
             limit of {MAX_NODES}; use `local-search`"
        );
        Ok(Self {
            graph,
            components,
            current: None,
        })
    }

    fn start(&mut self, run: &mut Run) -> ExactState {
        ExactState {
            chosen: self.graph.marks(&greedy::begin(&self.graph, run)),
            solved: 0,
            tree: None,
        }
    }

    fn step(&mut self, state: &mut ExactState, run: &mut Run) -> Step {
        for _ in 0..NODES_A_STEP.max(self.graph.len() / GRAPH_NODES_PER_NODE) {
            if state.solved == self.components.len() || !run.spend(1) {
                break;
            }
            let build = || Component::new(&self.graph, &self.components[state.solved]);
            let component = self.current.get_or_insert_with(build);
            let root = || component.root(&state.chosen);
            let tree = state.tree.get_or_insert_with(root);
            let before = tree.best_weight;
            if !component.advance(tree) {
                state.solved += 1;
                (state.tree, self.current) = (None, None);
            } else if tree.best_weight > before {
                component.record(tree, &mut state.chosen);
            }
        }
        let chosen = marked(&state.chosen);
        run.offer(self.graph.score(&chosen), || self.graph.solution(&chosen));
        if state.solved < self.components.len() {
            return Step::Continue;
        }
        run.tighten(self.graph.score(&chosen));
        Step::Finished
    }
}
