//! `swap`: one open site moves at a time, the interchange of Teitz and Bart (1968), under simulated
//! annealing.
//!
//! Rounds of annealing grow longer, and each is merged into the best solution region by region, so
//! that a large map need not be lucky everywhere at once.

use serde::{Deserialize, Serialize};

use super::cover::Cover;
use super::greedy;
use super::sets::Sets;
use crate::engine::{Parameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::model::Covering;
use crate::toolbox::annealing::{Temperature, cooling};
use crate::toolbox::crossover::crossover;
use crate::toolbox::locality::typical_range;
use crate::toolbox::rng::Rng;

/// The swaps that are tried for a site each time that it is closed. Each is an evaluation.
const TRIALS: u64 = 16;
/// A step makes whole sweeps over the open sites until it has tried this many swaps.
const TRIALS_A_STEP: u64 = 4096;
/// The sweeps of the first round. Each later round has a quarter more.
const FIRST_SWEEPS: u32 = 8;
/// A mild round mends details and a hot one moves sites between regions, so a round starts at from
/// `hot` down to this share of it.
const MILDEST: f64 = 0.1;
/// The last sweeps of a round only climb, so that it ends on a peak: this many, and one in so many
/// of the round's.
const QUENCH_SWEEPS: u32 = 2;
const SWEEPS_PER_QUENCH: u32 = 32;

/// With no limit given, each possible swap is tried about this often, within this much work.
const TRIALS_PER_SWAP: u64 = 1000;
const OWN_WORK: u64 = 9_000_000_000;
/// The work of a swap beside one for each customer in range: a fixed part, and cache misses. Those
/// grow by one for every so many sites, until no cache holds the map.
const WORK_PER_SWAP: u64 = 40;
const SITES_PER_MISS: u64 = 250;
const UNCACHED_SITES: u64 = 100_000;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Params {
    pub(super) hot: f64,
    pub(super) cold: f64,
    pub(super) sweeps: u32,
    pub(super) jump: f64,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            hot: 0.2,
            cold: 0.004,
            sweeps: 500,
            jump: 0.25,
        }
    }
}

impl Parameters for Params {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "hot",
            "highest temperature at which a round starts, as a share of the demand that a site \
             covers",
        ),
        (
            "cold",
            "temperature at which a round ends, in the same measure",
        ),
        ("sweeps", "most sweeps over the open sites in one round"),
        (
            "jump",
            "share of the swaps that go to any site, and not to one nearby",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            [self.hot, self.cold]
                .iter()
                .all(|heat| (1e-9..=1e3).contains(heat)),
            "it must be from 1e-9 to 1000"
        );
        require!(
            (1..=1_000_000_000).contains(&self.sweeps),
            "it must be from 1 to 1e9"
        );
        require!(
            (0.0..=1.0).contains(&self.jump),
            "it is a share from 0 to 1"
        );
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct State {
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

pub(crate) struct Swap {
    sets: Sets,
    params: Params,
    /// The cover of `State::open`, from which it is rebuilt after a resume.
    cover: Option<Cover>,
}

impl Search for Swap {
    type Data = Covering;
    type Params = Params;
    type State = State;

    const REVISION: u32 = 1;

    /// Effort grows with the number of possible swaps, up to a fixed amount of work.
    fn own_stop(problem: &Covering) -> Stop {
        let sites = problem.territory.site_count() as u64;
        let misses = sites.min(UNCACHED_SITES) / SITES_PER_MISS;
        let work = WORK_PER_SWAP + typical_range(&problem.territory, problem.radius) + misses;
        Stop::after_evaluations(
            (TRIALS_PER_SWAP * problem.facilities as u64 * sites).min(OWN_WORK / work),
        )
    }

    fn prepare(problem: &Covering, params: Params) -> Result<Self, Error> {
        Ok(Self {
            sets: Sets::new(problem),
            params,
            cover: None,
        })
    }

    fn start(&mut self, run: &mut Run) -> State {
        let open = greedy::choose(&self.sets, run);
        State {
            elite: open.clone(),
            open,
            sweeps: 0,
            sweeps_left: 0,
            temperature: 0.0,
            cooling: 1.0,
        }
    }

    fn step(&mut self, state: &mut State, run: &mut Run) -> Step {
        let mut cover = self
            .cover
            .take()
            .unwrap_or_else(|| Cover::new(&self.sets, &state.open));
        for _ in 0..TRIALS_A_STEP.div_ceil(TRIALS * state.open.len().max(1) as u64) {
            if state.sweeps_left == 0 {
                self.begin_round(state, &cover, run.rng());
            }
            self.sweep(state, &mut cover, run);
            if run.is_over() {
                break;
            }
            if state.sweeps_left == 0 {
                let Sets {
                    members, weights, ..
                } = &self.sets;
                state.elite = crossover(members, weights, &state.elite, &state.open);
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
        let Params {
            hot, cold, sweeps, ..
        } = self.params;
        state.sweeps = (state.sweeps + state.sweeps / 4)
            .max(FIRST_SWEEPS)
            .min(sweeps);
        state.sweeps_left = state.sweeps;
        let heat = hot * libm::pow(MILDEST, rng.unit());
        state.temperature =
            heat * (cover.score() - self.sets.base) as f64 / state.open.len() as f64;
        state.cooling = cooling(heat, cold.min(heat), 1.0 / f64::from(state.sweeps));
    }

    fn sweep(&self, state: &mut State, cover: &mut Cover, run: &mut Run) {
        let is_quench = state.sweeps_left <= QUENCH_SWEEPS + state.sweeps / SWEEPS_PER_QUENCH;
        let temperature = Temperature(if is_quench { 0.0 } else { state.temperature });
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
    fn relocate(
        &self,
        mut set: u32,
        cover: &mut Cover,
        temperature: Temperature,
        rng: &mut Rng,
    ) -> u32 {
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
            let accepted =
                loss <= 0.0 || (!temperature.is_hopeless(loss) && temperature.accepts(loss, rng));
            if accepted && !cover.is_open(other) {
                (set, gain) = (other, other_gain);
            }
        }
        cover.open(sets, set);
        set
    }
}
