//! The inner loop of the annealing: rounds of cooling on one core.
//!
//! A *slot* is a position in a solution that holds one open column. In a *sweep*, each slot in turn
//! tries some moves, mostly to columns that overlap its own. Most rounds reheat only one region of
//! the map, and are undone if they end worse than they began. The regions of a large instance can
//! thus improve independently.

use std::collections::VecDeque;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::core::Core;
use super::ejection::EjectionMoves;
use super::move_scorer::{MoveScorer, NO_SLOT};
use crate::covering::matrix::Selection;
use crate::model::Units;
use crate::util::{Rng, cooling, sort_distinct};

/// The moves that a slot tries in a sweep.
const TRIALS: usize = 16;
/// With ejection moves: how many a slot tries in a sweep, the factors on the first and the last
/// temperature of a round, and the most sweeps in a round.
const EJECTIONS: usize = 64;
const EJECTION_HEAT: [f64; 2] = [4.0, 15.0];
const EJECTION_SWEEPS: u32 = 40;
/// A region has from `LEAST_REGION` to `MOST_REGION` slots. One in every `SLOTS_PER_DISTANT_SLOT`
/// is taken from elsewhere on the map.
const LEAST_REGION: f64 = 10.0;
const MOST_REGION: f64 = 50.0;
const SLOTS_PER_DISTANT_SLOT: usize = 6;
/// A round has `GROWTH` times the number of sweeps so far, and at least `FIRST_SWEEPS`.
const FIRST_SWEEPS: f64 = 12.0;
const GROWTH: f64 = 0.25;
/// A round starts at a random temperature between `hot` and this share of `hot`.
const MILDEST: f64 = 0.5;
/// A step aims at `STEP_WORK`, or at `WORK_PER_SETUP` times its scorer's setup if that is more.
const STEP_WORK: u64 = 500_000;
const WORK_PER_SETUP: u64 = 16;
/// The work of one slot's turn in a sweep, apart from the scorer's work.
const WORK_PER_TURN: u64 = 100;

/// The quantiles of the exponential distribution. Drawing from this table saves a logarithm.
static TOLERANCES: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|at| -libm::logf((at as f32 + 0.5) / 256.0)));

/// The parameters of the annealing. Temperatures are shares of the mean weight served per slot.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Annealing {
    pub(crate) hot: f64,
    pub(crate) cold: f64,
    /// The most sweeps in a round, except in the first round of a fresh restart.
    pub(crate) sweeps: u32,
    /// The share of the moves that go to any column of the core, and not to a neighbour.
    pub(crate) jump: f64,
}

impl Default for Annealing {
    fn default() -> Self {
        Self {
            hot: 0.06,
            cold: 0.003,
            sweeps: 300,
            jump: 0.125,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct Round {
    /// The slots that move, each with the column that it held when the round began.
    region: Vec<(u32, u32)>,
    served_before: Units,
    sweeps: u32,
    sweeps_left: u32,
    temperature: f64,
    cooling: f64,
}

impl Round {
    /// The last sweeps accept no loss, so that a round ends near a local optimum.
    fn sweep_temperature(&self) -> f32 {
        let is_quench = self.sweeps_left <= 4 + self.sweeps / 32;
        if is_quench {
            0.0
        } else {
            self.temperature as f32
        }
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Rounds {
    /// The column in each slot, by its index in the core.
    pub(super) slots: Vec<u32>,
    /// The number of leading slots that hold existing columns and never move.
    fixed: usize,
    annealing: Annealing,
    round: Option<Round>,
    /// The length in sweeps of a first round over all slots, until that round begins.
    fresh_sweeps: Option<f64>,
    /// The number of sweeps per slot so far.
    pub(super) sweeps: f64,
    /// The best solution that a round has ended with.
    best: Selection,
    has_improved: bool,
    /// Whether each sweep tries ejection moves too.
    #[serde(default)]
    ejects: bool,
}

impl Rounds {
    pub(super) fn new(
        slots: Vec<u32>,
        fixed: usize,
        annealing: Annealing,
        sweeps: f64,
        fresh_sweeps: Option<f64>,
    ) -> Self {
        Self {
            slots,
            fixed,
            annealing,
            fresh_sweeps,
            sweeps,
            ..Self::default()
        }
    }

    /// Adds ejection moves. They are coarser than swaps, so the rounds become hotter and shorter.
    pub(super) fn allow_ejections(&mut self) {
        self.ejects = true;
        self.annealing.hot *= EJECTION_HEAT[0];
        self.annealing.cold *= EJECTION_HEAT[1];
        self.annealing.sweeps = self.annealing.sweeps.min(EJECTION_SWEEPS);
    }

    pub(super) fn is_between_rounds(&self) -> bool {
        self.round.is_none()
    }

    /// The best solution that a round has ended with, if it has changed since the last call.
    pub(super) fn take_improvement(&mut self) -> Option<Selection> {
        std::mem::take(&mut self.has_improved).then(|| self.best.clone())
    }

    pub(super) fn best_columns(&self) -> &[u32] {
        &self.best.columns
    }

    /// Runs one step's worth of sweeps, and prefers to stop at the end of a round. Returns the
    /// work.
    pub(super) fn advance(
        &mut self,
        core: &Core,
        mut scorer: impl MoveScorer,
        rng: &mut Rng,
    ) -> u64 {
        let mut slot_of = vec![NO_SLOT; core.matrix.column_count()];
        for (&column, slot) in self.slots.iter().zip(0..) {
            slot_of[column as usize] = slot;
        }
        let until = STEP_WORK.max(WORK_PER_SETUP * scorer.work());
        let mut overhead = 0;
        while scorer.work() + overhead < until {
            let mut round = match self.round.take() {
                Some(round) => round,
                None => self.begin(core, scorer.served(), &slot_of, rng),
            };
            self.sweep(core, &mut scorer, &round, &mut slot_of, rng);
            overhead += self.eject(core, &mut scorer, &round, &mut slot_of, rng);
            round.temperature *= round.cooling;
            round.sweeps_left -= 1;
            overhead += WORK_PER_TURN * round.region.len() as u64;
            if round.sweeps_left > 0 {
                self.round = Some(round);
                continue;
            }
            self.end(&round, &mut scorer, &mut slot_of);
            if scorer.served() > self.best.served {
                self.best.served = scorer.served();
                self.best.columns.clone_from(&self.slots);
                self.has_improved = true;
            }
            if scorer.work() + overhead > until / 3 {
                break;
            }
        }
        scorer.work() + overhead
    }

    fn begin(&mut self, core: &Core, served: Units, slot_of: &[u32], rng: &mut Rng) -> Round {
        let (movable, fresh_sweeps) = (self.slots.len() - self.fixed, self.fresh_sweeps.take());
        let size = (LEAST_REGION * libm::pow(MOST_REGION / LEAST_REGION, rng.unit())) as usize;
        let slots = if fresh_sweeps.is_some() || size >= movable {
            (self.fixed as u32..self.slots.len() as u32).collect()
        } else {
            self.region(core, slot_of, size, rng)
        };
        let Annealing { hot, cold, .. } = self.annealing;
        let most_sweeps = f64::from(self.annealing.sweeps);
        let grown = (GROWTH * self.sweeps).max(FIRST_SWEEPS).min(most_sweeps);
        let sweeps = fresh_sweeps.map_or(grown, |sweeps| sweeps.max(FIRST_SWEEPS));
        self.sweeps += sweeps * slots.len() as f64 / movable as f64;
        let mean = served as f64 / self.slots.len() as f64;
        let hot = hot * libm::pow(MILDEST, rng.unit());
        let with_column = |slot: u32| (slot, self.slots[slot as usize]);
        Round {
            region: slots.into_iter().map(with_column).collect(),
            served_before: if fresh_sweeps.is_some() { 0 } else { served },
            sweeps: sweeps as u32,
            sweeps_left: sweeps as u32,
            temperature: hot * mean,
            cooling: cooling(hot, cold.min(hot), 1.0 / sweeps),
        }
    }

    /// Picks the slots nearest to a random slot, and a few distant ones that may then move in.
    fn region(&self, core: &Core, slot_of: &[u32], size: usize, rng: &mut Rng) -> Vec<u32> {
        let mut is_seen = vec![false; slot_of.len()];
        let (mut queue, mut slots, mut quota) = (VecDeque::new(), Vec::new(), 0);
        let nearby = size - size / SLOTS_PER_DISTANT_SLOT;
        while slots.len() < size {
            if slots.len() >= quota || queue.is_empty() {
                for column in queue.drain(..) {
                    is_seen[column as usize] = false;
                }
                let start = rng.pick(&self.slots[self.fixed..]);
                if std::mem::replace(&mut is_seen[start as usize], true) {
                    continue;
                }
                queue.push_back(start);
                quota = if slots.is_empty() { nearby } else { size };
            }
            let Some(column) = queue.pop_front() else {
                continue;
            };
            let slot = slot_of[column as usize];
            if slot != NO_SLOT && slot as usize >= self.fixed {
                slots.push(slot);
            }
            for &other in core.neighbours.get(column as usize) {
                if !std::mem::replace(&mut is_seen[other as usize], true) {
                    queue.push_back(other);
                }
            }
        }
        slots
    }

    /// Undoes a round that ended worse than it began.
    fn end(&mut self, round: &Round, scorer: &mut impl MoveScorer, slot_of: &mut [u32]) {
        if scorer.served() >= round.served_before {
            return;
        }
        let mut moved = Vec::new();
        for &(slot, before) in &round.region {
            let now = self.slots[slot as usize];
            if now != before {
                slot_of[now as usize] = NO_SLOT;
                moved.push((slot, before, now));
            }
        }
        for (slot, before, now) in moved {
            scorer.begin_moves(slot as usize, now);
            scorer.try_move(now, before, Units::MAX);
            scorer.end_moves(before);
            self.slots[slot as usize] = before;
            slot_of[before as usize] = slot;
        }
    }

    fn sweep(
        &mut self,
        core: &Core,
        scorer: &mut impl MoveScorer,
        round: &Round,
        slot_of: &mut [u32],
        rng: &mut Rng,
    ) {
        let temperature = round.sweep_temperature();
        scorer.cool_to(temperature);
        let tolerances = &*TOLERANCES;
        let tolerance = |bits: u64| (temperature * tolerances[bits as usize % 256]) as Units;
        let jumps = (self.annealing.jump * TRIALS as f64).round() as usize;
        for &(slot, _) in &round.region {
            let column = &mut self.slots[slot as usize];
            slot_of[*column as usize] = NO_SLOT;
            scorer.begin_moves(slot as usize, *column);
            for trial in 0..TRIALS {
                let (near, bits) = (core.neighbours.get(*column as usize), rng.bits());
                let below = |count: usize| (((bits >> 32) * count as u64) >> 32) as usize;
                let to = if trial < jumps || near.is_empty() {
                    below(core.columns.len()) as u32
                } else {
                    near[below(near.len())]
                };
                if slot_of[to as usize] == NO_SLOT && scorer.try_move(*column, to, tolerance(bits))
                {
                    *column = to;
                }
            }
            scorer.end_moves(*column);
            slot_of[*column as usize] = slot;
        }
    }

    /// Tries the ejection moves of one sweep, and returns their work beside the scorer's.
    fn eject(
        &mut self,
        core: &Core,
        scorer: &mut dyn MoveScorer,
        round: &Round,
        slot_of: &mut [u32],
        rng: &mut Rng,
    ) -> u64 {
        let Some(rules) = core.matrix.rules.as_deref().filter(|_| self.ejects) else {
            return 0;
        };
        let mut region: Vec<u32> = round.region.iter().map(|it| it.0).collect();
        sort_distinct(&mut region);
        let mut ejections = EjectionMoves {
            core,
            rules,
            scorer,
            slots: &mut self.slots,
            slot_of,
            region,
            log: Vec::new(),
            work: 0,
        };
        for &(slot, _) in &round.region {
            for _ in 0..EJECTIONS {
                let tolerance = round.sweep_temperature() * rng.pick(&*TOLERANCES);
                ejections.try_near(slot, tolerance as Units, rng);
            }
        }
        ejections.work
    }
}
