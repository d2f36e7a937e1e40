//! `swap`: one open site moves at a time, the interchange of Teitz and Bart (1968), under simulated
//! annealing.
//!
//! Rounds of annealing grow longer, and each is merged into the best solution region by region, so
//! that a large map need not be lucky everywhere at once.

use serde::{Deserialize, Serialize};

use super::column_lists::ColumnLists;
use super::cover_counts::CoverCounts;
use super::greedy;
use super::partition_crossover::crossover;
use crate::covering::heuristics::Annealing;
use crate::engine::{Parameters, Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Covering, Feature, typical_range};
use crate::util::{Rng, Temperature, cooling};

/// The swaps that are tried for a site each time that it is closed. Each is an evaluation.
const TRIALS: u64 = 16;
/// A step makes whole sweeps over the open sites until it has tried this many swaps.
const TRIALS_A_STEP: u64 = 4096;
/// The sweeps of the first round. Each later round has a quarter more.
const FIRST_SWEEPS: u32 = 8;
/// A cool round improves details and a hot round moves sites between regions, so the starting
/// temperature is drawn between `hot` and this share of `hot`.
const MILDEST: f64 = 0.1;
/// The last sweeps of a round accept no losses, so that the round ends near a local optimum. They
/// number `QUENCH_SWEEPS`, plus one for every `SWEEPS_PER_QUENCH` sweeps of the round.
const QUENCH_SWEEPS: u32 = 2;
const SWEEPS_PER_QUENCH: u32 = 32;

/// With no limit given, each possible swap is tried about `TRIALS_PER_SWAP` times, within a total
/// work of `OWN_WORK`.
const TRIALS_PER_SWAP: u64 = 1000;
const OWN_WORK: u64 = 9_000_000_000;
/// The work of a swap is one for each customer in range, plus `WORK_PER_SWAP`, plus one cache miss
/// for every `SITES_PER_MISS` sites. The misses stop growing at `UNCACHED_SITES`, where no cache
/// holds the instance.
const WORK_PER_SWAP: u64 = 40;
const SITES_PER_MISS: u64 = 250;
const UNCACHED_SITES: u64 = 100_000;

/// The parameters of `tandem`'s annealing, with other defaults.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct SwapParams(Annealing);

impl Parameters for SwapParams {
    const HELP: &'static [(&'static str, &'static str)] = Annealing::HELP;

    fn validate(&self) -> Result<(), Error> {
        self.0.validate()
    }
}

impl Default for SwapParams {
    fn default() -> Self {
        Self(Annealing {
            hot: 0.2,
            cold: 0.004,
            sweeps: 500,
            jump: 0.25,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SwapState {
    open: Vec<u32>,
    /// The best solution at the end of the last round.
    elite: Vec<u32>,
    /// The number of sweeps in this round, of which `sweeps_left` are still to come.
    sweeps: u32,
    sweeps_left: u32,
    temperature: f64,
    /// The factor by which the temperature is multiplied after each sweep.
    cooling: f64,
}

pub(crate) struct Swap {
    lists: ColumnLists,
    params: Annealing,
    /// The cover counts of `SwapState::open`, from which they are rebuilt after a resume.
    cover: Option<CoverCounts>,
}

impl Search for Swap {
    type Data = Covering;
    type Params = SwapParams;
    type State = SwapState;

    const REVISION: u32 = 1;
    const FEATURES: &'static [Feature] = super::FEATURES;

    /// Effort grows with the number of possible swaps, up to a fixed amount of work.
    fn own_stop(problem: &Covering) -> Stop {
        let sites = problem.territory.site_count() as u64;
        let misses = sites.min(UNCACHED_SITES) / SITES_PER_MISS;
        let work = WORK_PER_SWAP + typical_range(&problem.territory, problem.radius) + misses;
        let swaps = TRIALS_PER_SWAP * problem.facilities as u64 * sites;
        Stop::after_evaluations(swaps.min(OWN_WORK / work))
    }

    fn prepare(problem: &Covering, SwapParams(params): SwapParams) -> Result<Self, Error> {
        Ok(Self {
            lists: ColumnLists::new(problem),
            params,
            cover: None,
        })
    }

    fn start(&mut self, run: &mut Run) -> SwapState {
        let open = greedy::choose(&self.lists, run);
        SwapState {
            elite: open.clone(),
            open,
            sweeps: 0,
            sweeps_left: 0,
            temperature: 0.0,
            cooling: 1.0,
        }
    }

    fn step(&mut self, state: &mut SwapState, run: &mut Run) -> Step {
        let rebuild = || CoverCounts::new(&self.lists, &state.open);
        let mut cover = self.cover.take().unwrap_or_else(rebuild);
        for _ in 0..TRIALS_A_STEP.div_ceil(TRIALS * state.open.len().max(1) as u64) {
            if state.sweeps_left == 0 {
                self.begin_round(state, &cover, run.rng());
            }
            self.sweep(state, &mut cover, run);
            if run.is_over() {
                break;
            }
            if state.sweeps_left == 0 {
                let (rows, weights) = (&self.lists.rows_by_column, &self.lists.weights);
                state.elite = crossover(rows, weights, &state.elite, &state.open);
                state.open.clone_from(&state.elite);
                cover = CoverCounts::new(&self.lists, &state.open);
                run.offer(cover.score(), || self.lists.solution(&state.open));
            }
        }
        self.cover = Some(cover);
        Step::Continue
    }
}

impl Swap {
    fn begin_round(&self, state: &mut SwapState, cover: &CoverCounts, rng: &mut Rng) {
        let Annealing { hot, cold, .. } = self.params;
        let longer = state.sweeps + state.sweeps / 4;
        state.sweeps = longer.max(FIRST_SWEEPS).min(self.params.sweeps);
        state.sweeps_left = state.sweeps;
        let heat = hot * libm::pow(MILDEST, rng.unit());
        state.temperature =
            heat * (cover.score() - self.lists.offset) as f64 / state.open.len() as f64;
        state.cooling = cooling(heat, cold.min(heat), 1.0 / f64::from(state.sweeps));
    }

    fn sweep(&self, state: &mut SwapState, cover: &mut CoverCounts, run: &mut Run) {
        let is_quench = state.sweeps_left <= QUENCH_SWEEPS + state.sweeps / SWEEPS_PER_QUENCH;
        let temperature = Temperature(if is_quench { 0.0 } else { state.temperature });
        for slot in 0..state.open.len() {
            if !run.spend(TRIALS) {
                return;
            }
            state.open[slot] = self.relocate(state.open[slot], cover, temperature, run.rng());
            run.offer(cover.score(), || self.lists.solution(&state.open));
        }
        state.temperature *= state.cooling;
        state.sweeps_left -= 1;
    }

    /// Closes `column`, walks from it by the Metropolis rule, and opens the column where the walk
    /// ends.
    #[inline]
    fn relocate(
        &self,
        mut column: u32,
        cover: &mut CoverCounts,
        temperature: Temperature,
        rng: &mut Rng,
    ) -> u32 {
        let lists = &self.lists;
        let mut gain = cover.close(lists, column);
        for _ in 0..TRIALS {
            let other = if rng.chance(self.params.jump) {
                rng.below(lists.len()) as u32
            } else {
                let customer = rng.pick(lists.rows_by_column.get(column as usize));
                rng.pick(lists.columns_by_row.get(customer as usize))
            };
            let other_gain = cover.gain(lists, other);
            let loss = (gain - other_gain) as f64;
            let accepted =
                loss <= 0.0 || (!temperature.is_hopeless(loss) && temperature.accepts(loss, rng));
            if accepted && !cover.is_open(other) {
                (column, gain) = (other, other_gain);
            }
        }
        cover.open(lists, column);
        column
    }
}
