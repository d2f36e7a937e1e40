//! `swap`: one open site moves at a time, under simulated annealing. Rounds of annealing grow longer, and each is
//! merged into the best solution region by region, so that a large map need not be lucky everywhere at once.

use serde::{Deserialize, Serialize};

use super::cover::Cover;
use super::merge::merge;
use super::sets::Sets;
use super::{greedy, typical_range};
use crate::engine::rng::Rng;
use crate::engine::run::Run;
use crate::engine::search::{Parameters, Search, Step};
use crate::error::require;
use crate::{Error, Problem, Stop};

/// The swaps that are tried for a site each time that it is closed. Each is an evaluation.
const TRIALS: u64 = 16;
/// A step makes whole sweeps over the open sites until it has tried this many swaps.
const TRIALS_A_STEP: u64 = 4096;
const FIRST_SWEEPS: u32 = 8;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Params {
    hot: f64,
    cold: f64,
    sweeps: u32,
    jump: f64,
}

impl Default for Params {
    fn default() -> Self {
        Self { hot: 0.2, cold: 0.004, sweeps: 500, jump: 0.25 }
    }
}

impl Parameters for Params {
    const HELP: &'static [(&'static str, &'static str)] = &[
        ("hot", "highest temperature at which a round starts, as a share of the demand that a site covers"),
        ("cold", "temperature at which a round ends, in the same measure"),
        ("sweeps", "most sweeps over the open sites in one round"),
        ("jump", "share of the swaps that go to any site, and not to one nearby"),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!([self.hot, self.cold].iter().all(|heat| (1e-9..=1e3).contains(heat)), "it must be from 1e-9 to 1000");
        require!((1..=1_000_000_000).contains(&self.sweeps), "it must be from 1 to 1e9");
        require!((0.0..=1.0).contains(&self.jump), "it is a share from 0 to 1");
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    open: Vec<u32>,
    /// The best solution at the end of the last round.
    elite: Vec<u32>,
    /// The sweeps of this round: all of them, and those still to come.
    sweeps: u32,
    sweeps_left: u32,
    temperature: f64,
    /// What the temperature is multiplied by after each sweep.
    cooling: f64,
}

pub(super) struct Swap {
    sets: Sets,
    params: Params,
    /// The cover of `State::open`, from which it is rebuilt after a resume.
    cover: Option<Cover>,
}

impl Search for Swap {
    type Params = Params;
    type State = State;

    const REVISION: u32 = 1;

    /// Effort grows with the number of possible swaps, up to a fixed amount of work.
    fn own_stop(problem: &Problem) -> Stop {
        let evaluations = problem.covering().map_or(1, |problem| {
            let sites = problem.territory.site_count() as u64;
            // A swap costs a fixed part, a part for each customer in range, and cache misses on a large map.
            let cost = 40 + typical_range(&problem.territory, problem.radius) + sites.min(100_000) / 250;
            (1000 * problem.facilities as u64 * sites).min(9_000_000_000 / cost)
        });
        Stop::after_evaluations(evaluations)
    }

    fn prepare(problem: &Problem, params: Params) -> Result<Self, Error> {
        Ok(Self { sets: Sets::of(problem)?, params, cover: None })
    }

    fn start(&mut self, run: &mut Run) -> State {
        let open = greedy::choose(&self.sets, run);
        State { elite: open.clone(), open, sweeps: 0, sweeps_left: 0, temperature: 0.0, cooling: 1.0 }
    }

    fn step(&mut self, state: &mut State, run: &mut Run) -> Step {
        let mut cover = self.cover.take().unwrap_or_else(|| Cover::new(&self.sets, &state.open));
        for _ in 0..TRIALS_A_STEP.div_ceil(TRIALS * state.open.len().max(1) as u64) {
            if state.sweeps_left == 0 {
                self.begin_round(state, &cover, run.rng());
            }
            self.sweep(state, &mut cover, run);
            if run.is_over() {
                break;
            }
            if state.sweeps_left == 0 {
                state.elite = merge(&self.sets, &state.elite, &state.open);
                state.open.clone_from(&state.elite);
                cover = Cover::new(&self.sets, &state.open);
                run.offer(cover.score(), || self.sets.solution(&state.open));
            }
        }
        self.cover = Some(cover);
        Step::Continue
    }
}

impl Swap {
    fn begin_round(&self, state: &mut State, cover: &Cover, rng: &mut Rng) {
        let Params { hot, cold, sweeps, .. } = self.params;
        state.sweeps = (state.sweeps + state.sweeps / 4).max(FIRST_SWEEPS).min(sweeps);
        state.sweeps_left = state.sweeps;
        // A mild round mends details and a hot one moves sites between regions, so the rounds vary.
        let heat = hot * libm::pow(0.1, rng.unit());
        state.temperature = heat * (cover.score() - self.sets.base) as f64 / state.open.len() as f64;
        state.cooling = libm::pow((cold / heat).min(1.0), 1.0 / f64::from(state.sweeps));
    }

    fn sweep(&self, state: &mut State, cover: &mut Cover, run: &mut Run) {
        // The last sweeps of a round only climb, so that it ends on a peak.
        let temperature = if state.sweeps_left <= 2 + state.sweeps / 32 { 0.0 } else { state.temperature };
        for slot in 0..state.open.len() {
            if !run.spend(TRIALS) {
                return;
            }
            state.open[slot] = self.relocate(state.open[slot], cover, temperature, run.rng());
            run.offer(cover.score(), || self.sets.solution(&state.open));
        }
        state.temperature *= state.cooling;
        state.sweeps_left -= 1;
    }

    /// Closes `set`, walks from it by the Metropolis rule, and opens the set where the walk ends.
    #[inline]
    fn relocate(&self, mut set: u32, cover: &mut Cover, temperature: f64, rng: &mut Rng) -> u32 {
        let sets = &self.sets;
        let mut gain = cover.close(sets, set);
        for _ in 0..TRIALS {
            let other = if rng.chance(self.params.jump) {
                rng.below(sets.len()) as u32
            } else {
                let customer = rng.pick(sets.members.get(set as usize));
                rng.pick(sets.holders.get(customer as usize))
            };
            let other_gain = cover.gain(sets, other);
            let loss = (gain - other_gain) as f64;
            let accepted = loss <= 0.0 || loss < 10.0 * temperature && rng.chance(libm::exp(-loss / temperature));
            if accepted && !cover.is_open(other) {
                (set, gain) = (other, other_gain);
            }
        }
        cover.open(sets, set);
        set
    }
}
