//! `anneal`: simulated annealing in which a facility moves to the best stretch of one edge. It is
//! coverlab's own.
//!
//! The paper's placement scores every edge for each move. Here a move scores a few, mostly those
//! next to where the facility stands, and so costs far less. A facility then goes
//! anywhere on its stretch, which lets two of them work their way to a node that needs both.

use serde::{Deserialize, Serialize};

use super::placer::{Placement, Placer};
use super::signals::Spot;
use super::stretches::{Stretch, Stretches};
use super::{Candidates, Cooperative};
use crate::engine::{NoParameters, Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Lists, Units};
use crate::util::{Rng, Temperature, cooling};

/// The first round has `FIRST_SWEEPS` sweeps. Each later round has a quarter more, up to
/// `MOST_SWEEPS`.
const FIRST_SWEEPS: u32 = 16;
const MOST_SWEEPS: u32 = 200;
/// The share of the rounds that start from the best solution.
const ELITE_SHARE: f64 = 0.6;
/// A round starts at a temperature between `HOT` and `MILDEST` times `HOT`, and ends at `COLD`. The
/// unit is the typical spread of a facility's gain.
const HOT: f64 = 0.5;
const MILDEST: f64 = 0.5;
const COLD: f64 = 0.06;
/// `JUMP_SHARE` of the trials jump to one of the `NEAREST` nodes nearest to a random node, which
/// favours the junctions.
const JUMP_SHARE: f64 = 0.45;
const NEAREST: usize = 6;
/// The share of the moves that go to an end of their stretch.
const END_SHARE: f64 = 0.7;
/// With no limit given, each facility tries each edge about `TRIALS_PER_MOVE` times, as if the
/// network had `EXTRA_EDGES` more edges. `OWN_SECONDS` caps the run on a very large network.
const TRIALS_PER_MOVE: u64 = 80;
const EXTRA_EDGES: usize = 500;
const OWN_SECONDS: f64 = 9.0;
/// The edges that are tried for a facility each time that it is taken up. Each is an evaluation.
const TRIALS: u64 = 8;
/// A step makes whole sweeps over the facilities until it has tried this many edges.
const TRIALS_A_STEP: u64 = 2048;

#[derive(Serialize, Deserialize)]
pub(crate) struct AnnealState {
    spots: Vec<Spot>,
    /// The best placement so far.
    elite: Placement,
    /// The number of sweeps in this round, of which `sweeps_left` are still to come.
    sweeps: u32,
    sweeps_left: u32,
    temperature: f64,
    cooling: f64,
}

pub(crate) struct Anneal {
    placer: Placer,
    stretches: Stretches,
    /// The edges that meet at each node.
    edges_at: Lists<u32>,
}

impl Search for Anneal {
    type Data = Cooperative;
    type Params = NoParameters;
    type State = Option<AnnealState>;

    const REVISION: u32 = 1;

    /// Effort grows with the number of ways to move a facility.
    fn own_stop(problem: &Cooperative) -> Stop {
        let moves = (problem.facilities * (problem.network.edges().len() + EXTRA_EDGES)) as u64;
        Stop::within((TRIALS_PER_MOVE * moves, OWN_SECONDS))
    }

    fn prepare(problem: &Cooperative, _: NoParameters) -> Result<Self, Error> {
        let (network, placer) = (problem.network(), Placer::new(problem));
        let ends = network.edges().iter().zip(0..);
        let ends =
            ends.flat_map(|(edge, number)| [edge.from, edge.to].map(|end| (end.index(), number)));
        Ok(Self {
            stretches: Stretches::new(&placer.signals),
            edges_at: Lists::grouped(network.nodes().len(), ends),
            placer,
        })
    }

    fn start(&mut self, run: &mut Run) -> Option<AnnealState> {
        let placer = &mut self.placer;
        let elite = placer.complete(Vec::new(), Candidates::Exact, 1, run)?;
        // With one facility, the greedy placement is optimal.
        run.tighten(if elite.spots.len() == 1 {
            elite.fitness.covered
        } else {
            self.placer.signals.upper_bound()
        });
        Some(AnnealState {
            spots: elite.spots.clone(),
            elite,
            sweeps: 0,
            sweeps_left: 0,
            temperature: 0.0,
            cooling: 1.0,
        })
    }

    fn step(&mut self, state: &mut Option<AnnealState>, run: &mut Run) -> Step {
        let Some(state) = state else {
            return Step::Finished;
        };
        self.stretches.reset(&self.placer.signals, &state.spots);
        for _ in 0..TRIALS_A_STEP.div_ceil(TRIALS * state.spots.len() as u64) {
            if state.sweeps_left == 0 {
                self.begin_round(state, run.rng());
            }
            for slot in 0..state.spots.len() {
                if !run.spend(TRIALS) {
                    return Step::Continue;
                }
                state.spots[slot] =
                    self.relocate(state.spots[slot], Temperature(state.temperature), run.rng());
                if self.stretches.covered > state.elite.fitness.covered {
                    self.keep(state, run);
                }
            }
            state.temperature *= state.cooling;
            state.sweeps_left -= 1;
        }
        Step::Continue
    }
}

impl Anneal {
    fn begin_round(&mut self, state: &mut AnnealState, rng: &mut Rng) {
        state.sweeps = (state.sweeps + state.sweeps / 4).clamp(FIRST_SWEEPS, MOST_SWEEPS);
        state.sweeps_left = state.sweeps;
        if rng.chance(ELITE_SHARE) {
            state.spots.clone_from(&state.elite.spots);
            self.stretches.reset(&self.placer.signals, &state.spots);
        }
        let weights = self.placer.signals.weights();
        let typical = weights.iter().sum::<Units>() as f64
            / weights.iter().filter(|&&weight| weight > 0).count() as f64;
        // A facility's gain varies as the root of the number of nodes that it covers.
        let mean_gain = state.elite.fitness.covered as f64 / state.spots.len() as f64;
        let spread = (typical * (typical + mean_gain)).sqrt();
        let hot = HOT * libm::pow(MILDEST, rng.unit());
        state.temperature = hot * spread;
        state.cooling = cooling(hot, COLD, 1.0 / f64::from(state.sweeps));
    }

    /// Takes up the facility at `spot`, walks from edge to edge by the Metropolis rule, and puts it
    /// down where the walk ends.
    fn relocate(&mut self, mut spot: Spot, temperature: Temperature, rng: &mut Rng) -> Spot {
        let (signals, stretches) = (&self.placer.signals, &mut self.stretches);
        let mut gain = stretches.take_up(signals, spot);
        for _ in 0..TRIALS {
            let node = match spot {
                _ if rng.chance(JUMP_SHARE) => {
                    let senders = signals.senders.get(rng.below(self.edges_at.len()));
                    senders[rng.below(senders.len().min(NEAREST))].0 as usize
                }
                Spot::Node(node) => node as usize,
                Spot::Along(edge, _) => {
                    let (from, to, _) = signals.edge(edge);
                    rng.pick(&[from, to])
                }
            };
            let (least, edges) = (gain - temperature.tolerance(rng), self.edges_at.get(node));
            let found = match edges.get(rng.below(edges.len())) {
                Some(&edge) => {
                    let best = stretches.best(signals, edge, least, rng);
                    best.map(|stretch| (stretch.gain, spot_on(edge, stretch, rng)))
                }
                None => Some((stretches.gain_at(signals, node), Spot::Node(node as u32))),
            };
            if let Some(found) = found.filter(|found| found.0 >= least) {
                (gain, spot) = found;
            }
        }
        stretches.put_down(signals, spot);
        spot
    }

    /// Scores the facilities afresh, and keeps them if they are indeed the best so far.
    fn keep(&self, state: &mut AnnealState, run: &mut Run) {
        let signals = &self.placer.signals;
        let fitness = signals.fitness(&signals.received(&state.spots));
        if run.offer(fitness.covered, || signals.solution(&state.spots)) {
            state.elite = Placement {
                spots: state.spots.clone(),
                fitness,
            };
        }
    }
}

/// Draws a point of a stretch. It favours the ends, which leave the most signal for the nodes
/// beyond them.
fn spot_on(edge: u32, Stretch { from, to, .. }: Stretch, rng: &mut Rng) -> Spot {
    let share = ((rng.unit() - 0.5) / (1.0 - END_SHARE) + 0.5).clamp(0.0, 1.0);
    Spot::Along(edge, (from + share * (to - from)).clamp(0.0, 1.0))
}
