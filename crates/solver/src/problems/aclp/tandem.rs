//! `tandem`: `local-search` and the branch and bound of `exact` take turns on the reduced graph.
//! The tree prunes with what the search has found, and a run ends at its proof.

use serde::{Deserialize, Serialize};

use super::branch::{Component, IndependentSetTree, MAX_NODES};
use super::graph::marked;
use super::local::{EFFORT_PER_KICK, LocalSearchParams, LocalSearchState, affordable_kicks};
use super::{AntiCovering, LocalSearch};
use crate::engine::{Run, Search, Step, Stop};
use crate::error::Error;

/// The tree spends this many units of its effort in the time of one unit of a kick's effort.
const EFFORT_RATIO: u64 = 5;
/// `TURN_EFFORT` is the effort of one turn of the tree, about a millisecond. `NODE_EFFORT` is the
/// fixed effort of a tree node, beyond the work on its bit sets.
const TURN_EFFORT: usize = 400_000;
const NODE_EFFORT: usize = 100;
/// The tree gets half the evaluations until it has spent `HOPEFUL_EFFORT`. After that it is
/// unlikely to finish, and gets one evaluation for every `HOPELESS_PERIOD` of the local search.
const HOPEFUL_EFFORT: u64 = 1_000_000_000;
const HOPELESS_PERIOD: u64 = 8;
/// A run that is given no limit ends after this many seconds at the latest.
const OWN_SECONDS: f64 = 9.0;

#[derive(Serialize, Deserialize)]
pub(crate) struct AclpTandemState {
    search: LocalSearchState,
    /// The optimal selection in each solved component, and the best so far in the current one.
    chosen: Vec<bool>,
    solved: usize,
    tree: Option<IndependentSetTree>,
    /// The effort that the tree has spent. `search_effort` is the local search's, in the same
    /// units.
    tree_effort: u64,
    search_effort: u64,
}

pub(crate) struct AclpTandem {
    search: LocalSearch,
    /// The nodes of each component, smallest first.
    components: Vec<Vec<u32>>,
    /// The bit sets of the component at hand, which a resumed run builds again.
    current: Option<Component>,
    /// The tree's effort that counts as one evaluation, like a kick.
    kick_effort: u64,
}

impl Search for AclpTandem {
    type Data = AntiCovering;
    type Params = LocalSearchParams;
    type State = AclpTandemState;

    const REVISION: u32 = 1;

    fn own_stop(problem: &AntiCovering) -> Stop {
        Stop::within((affordable_kicks(problem), OWN_SECONDS))
    }

    fn prepare(problem: &AntiCovering, params: LocalSearchParams) -> Result<Self, Error> {
        let search = LocalSearch::prepare(problem, params)?;
        let degree = search.graph.arcs() / search.graph.len().max(1);
        Ok(Self {
            components: search.graph.smallest_components_first(),
            current: None,
            kick_effort: EFFORT_RATIO * (EFFORT_PER_KICK + degree as u64),
            search,
        })
    }

    fn start(&mut self, run: &mut Run) -> AclpTandemState {
        let search = self.search.start(run);
        AclpTandemState {
            chosen: search.elite.clone(),
            search,
            solved: 0,
            tree: None,
            tree_effort: 0,
            search_effort: 0,
        }
    }

    fn step(&mut self, state: &mut AclpTandemState, run: &mut Run) -> Step {
        let period = if state.tree_effort < HOPEFUL_EFFORT {
            1
        } else {
            HOPELESS_PERIOD
        };
        if self.can_branch(state) && period * state.tree_effort < state.search_effort {
            self.branch(state, run);
            return Step::Continue;
        }
        let before = run.evaluations();
        self.search.step(&mut state.search, run);
        state.search_effort += self.kick_effort * (run.evaluations() - before);
        Step::Continue
    }
}

impl AclpTandem {
    fn can_branch(&self, state: &AclpTandemState) -> bool {
        let next = self.components.get(state.solved);
        next.is_some_and(|nodes| nodes.len() <= MAX_NODES)
    }

    fn branch(&mut self, state: &mut AclpTandemState, run: &mut Run) {
        let (graph, elite) = (&self.search.graph, &state.search.elite);
        // A turn ends by listing the whole selection.
        let (turn, mut effort) = (TURN_EFFORT.max(NODE_EFFORT * graph.len()), 0);
        while effort < turn && self.can_branch(state) {
            let build = || Component::new(graph, &self.components[state.solved]);
            let component = self.current.get_or_insert_with(build);
            component.effort = 0;
            let tree = state.tree.get_or_insert_with(|| component.root(elite));
            component.take_if_better(tree, elite);
            let mut is_open = true;
            while is_open && effort + component.effort < turn {
                is_open = component.advance(tree);
                component.effort += NODE_EFFORT;
            }
            effort += component.effort;
            component.record(tree, &mut state.chosen);
            if !is_open {
                (state.solved, state.tree, self.current) = (state.solved + 1, None, None);
            }
        }
        state.tree_effort += effort as u64;
        if run.spend(1 + effort as u64 / self.kick_effort) {
            self.report(state, run);
        }
    }

    /// Offers a solution that has the tree's selection in the components that the tree has reached,
    /// and the local search's selection in the others.
    fn report(&self, state: &mut AclpTandemState, run: &mut Run) {
        let graph = &self.search.graph;
        let reached = state.solved + usize::from(state.tree.is_some());
        for &node in self.components[reached..].iter().flatten() {
            state.chosen[node as usize] = state.search.elite[node as usize];
        }
        let chosen = marked(&state.chosen);
        run.offer(graph.score(&chosen), || graph.solution(&chosen));
        if state.solved == self.components.len() {
            run.tighten(graph.score(&chosen));
        }
    }
}
