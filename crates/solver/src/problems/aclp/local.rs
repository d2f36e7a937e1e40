//! `local-search`: an iterated search on the reduced graph, in the manner of ILS-VND (Nogueira et
//! al. 2018).
//!
//! A kick forces a node in, and a descent repairs the selection around it. Kicks are accepted by
//! annealing, and at the end of a round each region in which the selection differs from the best is
//! kept only if it weighs no less.

use serde::{Deserialize, Serialize};

use super::graph::{Graph, marked};
use super::{AntiCovering, greedy, reduce};
use crate::engine::{Parameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::model::{Units, typical_range};
use crate::util::{Rng, Temperature};

/// A step makes `KICKS_A_STEP` kicks, or one for every `NODES_PER_KICK` nodes if that is more,
/// since each step ends by listing the whole selection.
const KICKS_A_STEP: u64 = 512;
const NODES_PER_KICK: u64 = 16;
/// With no limit given, a run makes `KICKS_PER_SITE` kicks for each site, within a total effort of
/// `OWN_EFFORT`.
const KICKS_PER_SITE: u64 = 500;
const OWN_EFFORT: u64 = 500_000_000;
/// The fixed effort of a kick. Each neighbour of the node adds one.
pub(super) const EFFORT_PER_KICK: u64 = 30;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LocalSearchParams {
    heat: f64,
    sweeps: u64,
    reductions: bool,
}

impl Default for LocalSearchParams {
    fn default() -> Self {
        Self {
            heat: 0.2,
            sweeps: 32,
            reductions: true,
        }
    }
}

impl Parameters for LocalSearchParams {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "heat",
            "highest temperature at which a round of annealing starts, as a share of the mean \
             weight of the chosen sites",
        ),
        (
            "sweeps",
            "the most perturbations per site in one round of annealing; a perturbation forces one \
             site into the solution and removes the sites that conflict with it",
        ),
        (
            "reductions",
            "whether to fix sites before the search, by reduction rules that preserve the optimum",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (0.0..=1000.0).contains(&self.heat),
            "it must be from 0 to 1000"
        );
        require!(
            (1..=1_000_000).contains(&self.sweeps),
            "it must be from 1 to 1000000"
        );
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LocalSearchState {
    selection: IndependentSet,
    /// The best selection at the end of the last round.
    pub(super) elite: Vec<bool>,
    /// The number of kicks in this round, of which `kicks_left` are still to come.
    kicks: u64,
    kicks_left: u64,
    /// The temperature at the start of this round; it falls to 0 in a straight line.
    temperature: f64,
}

#[derive(Serialize, Deserialize)]
struct IndependentSet {
    chosen: Vec<bool>,
    /// The weight of each node's chosen neighbours.
    blocked: Vec<Units>,
    score: Units,
}

/// The weight of `node`, negated if it is not among the `chosen` nodes.
#[inline]
fn signed_weight(graph: &Graph, chosen: &[bool], node: u32) -> Units {
    let weight = graph.weight(node);
    if chosen[node as usize] {
        weight
    } else {
        -weight
    }
}

impl IndependentSet {
    #[inline]
    fn flip(&mut self, graph: &Graph, node: u32) {
        self.chosen[node as usize] ^= true;
        let change = signed_weight(graph, &self.chosen, node);
        self.score += change;
        for &other in graph.neighbours(node) {
            self.blocked[other as usize] += change;
        }
    }

    /// The change in weight from choosing `node` in place of its neighbours.
    #[inline]
    fn gain(&self, graph: &Graph, node: u32) -> Units {
        if self.chosen[node as usize] {
            0
        } else {
            graph.weight(node) - self.blocked[node as usize]
        }
    }
}

pub(crate) struct LocalSearch {
    pub(super) graph: Graph,
    params: LocalSearchParams,
    /// The flips of the current kick.
    log: Vec<u32>,
    /// The nodes that the current kick may have made worth choosing.
    hopeful: Vec<u32>,
}

/// The kicks that a run with no limit has the time for.
pub(super) fn affordable_kicks(problem: &AntiCovering) -> u64 {
    OWN_EFFORT / (EFFORT_PER_KICK + typical_range(problem.territory(), problem.radius()))
}

impl Search for LocalSearch {
    type Data = AntiCovering;
    type Params = LocalSearchParams;
    type State = LocalSearchState;

    const REVISION: u32 = 1;

    /// Effort grows with the number of sites, up to a fixed amount of work.
    fn own_stop(problem: &AntiCovering) -> Stop {
        let sites = problem.territory().site_count() as u64;
        Stop::after_evaluations(affordable_kicks(problem).min(KICKS_PER_SITE * sites))
    }

    fn prepare(problem: &AntiCovering, params: LocalSearchParams) -> Result<Self, Error> {
        let mut graph = Graph::new(problem);
        if params.reductions {
            graph = reduce::kernel(&graph);
        }
        Ok(Self {
            graph,
            params,
            log: Vec::new(),
            hopeful: Vec::new(),
        })
    }

    fn start(&mut self, run: &mut Run) -> LocalSearchState {
        let graph = &self.graph;
        let mut selection = IndependentSet {
            chosen: vec![false; graph.len()],
            blocked: vec![0; graph.len()],
            score: graph.offset,
        };
        for node in greedy::begin(graph, run) {
            selection.flip(graph, node);
        }
        LocalSearchState {
            elite: selection.chosen.clone(),
            selection,
            kicks: 0,
            kicks_left: 0,
            temperature: 0.0,
        }
    }

    fn step(&mut self, state: &mut LocalSearchState, run: &mut Run) -> Step {
        for _ in 0..KICKS_A_STEP.max(self.graph.len() as u64 / NODES_PER_KICK) {
            if !run.spend(1) {
                break;
            }
            if state.kicks_left == 0 {
                self.begin_round(state, run.rng());
            }
            state.kicks_left -= 1;
            let temperature =
                Temperature(state.temperature * state.kicks_left as f64 / state.kicks as f64);
            self.kick(&mut state.selection, temperature, run.rng());
            if state.kicks_left == 0 {
                self.merge(&mut state.selection, &mut state.elite);
                break;
            }
        }
        run.offer(state.selection.score, || {
            self.graph.solution(&marked(&state.selection.chosen))
        });
        Step::Continue
    }
}

impl LocalSearch {
    fn begin_round(&self, state: &mut LocalSearchState, rng: &mut Rng) {
        let nodes = self.graph.len() as u64;
        let mean = (state.selection.score - self.graph.offset) as f64
            / marked(&state.selection.chosen).len() as f64;
        // The first round accepts no losses, so that it finds a good solution early.
        state.temperature = if state.kicks == 0 {
            0.0
        } else {
            self.params.heat * mean * rng.unit()
        };
        // Each round is half as long again as the last.
        state.kicks = (state.kicks + state.kicks / 2 + 1).clamp(nodes, self.params.sweeps * nodes);
        state.kicks_left = state.kicks;
    }

    fn kick(&mut self, selection: &mut IndependentSet, temperature: Temperature, rng: &mut Rng) {
        let (forced, before) = (rng.below(self.graph.len()) as u32, selection.score);
        if selection.chosen[forced as usize] {
            return;
        }
        self.log.clear();
        self.insert(selection, forced);
        while !self.hopeful.is_empty() {
            let node = self.hopeful.swap_remove(rng.below(self.hopeful.len()));
            if selection.gain(&self.graph, node) > 0
                && self.graph.neighbours(forced).binary_search(&node).is_err()
            {
                self.insert(selection, node);
            }
        }
        let loss = (before - selection.score) as f64;
        if loss > 0.0 && !temperature.accepts(loss, rng) {
            for &node in &self.log {
                selection.flip(&self.graph, node);
            }
        }
    }

    /// Chooses `node` in place of its neighbours.
    fn insert(&mut self, selection: &mut IndependentSet, node: u32) {
        let (graph, first) = (&self.graph, self.log.len());
        let is_chosen = |other: &&u32| selection.chosen[**other as usize];
        let conflicting = graph.neighbours(node).iter().filter(is_chosen);
        self.log.extend(conflicting);
        let evicted = first..self.log.len();
        self.log.push(node);
        for &flipped in &self.log[first..] {
            selection.flip(graph, flipped);
        }
        for &gone in &self.log[evicted] {
            let gains = |other: &&u32| selection.gain(graph, **other) > 0;
            let freed = graph.neighbours(gone).iter().filter(gains);
            self.hopeful.extend(freed);
        }
    }

    /// Restores the elite selection in each region where it weighs more than the current one, and
    /// makes the result the new elite.
    fn merge(&self, selection: &mut IndependentSet, elite: &mut [bool]) {
        let pairs = selection.chosen.iter().zip(&*elite);
        let differing = pairs.map(|(now, before)| now != before).collect();
        for region in self.graph.components(differing) {
            let signed = |&node: &u32| signed_weight(&self.graph, elite, node);
            if region.iter().map(signed).sum::<Units>() > 0 {
                for node in region {
                    selection.flip(&self.graph, node);
                }
            }
        }
        elite.copy_from_slice(&selection.chosen);
    }
}
