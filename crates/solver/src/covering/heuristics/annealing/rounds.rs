//! Rounds of simulated annealing on a core. Each chosen set has a *slot*, and in a sweep each slot
//! moves in turn, mostly to a similar set.
//!
//! Most rounds heat just one region of the map, and are undone if they lose. So a large map need
//! not be lucky everywhere at once.

use std::collections::VecDeque;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::core::Core;
use crate::covering::matrix::Selection;
use crate::model::Units;
use crate::util::{Rng, cooling};

/// The moves that a slot tries in a sweep.
const TRIALS: usize = 16;
/// The slots of a region, of which one in so many are from elsewhere.
const LEAST_REGION: f64 = 10.0;
const MOST_REGION: f64 = 50.0;
const SLOTS_PER_STRANGER: usize = 6;
/// The sweeps of the first rounds. Later ones have this share of all the sweeps so far.
const FIRST_SWEEPS: f64 = 12.0;
const GROWTH: f64 = 0.25;
/// A round starts at from `hot` down to this share of it.
const MILDEST: f64 = 0.5;
/// A step does this much work at least, and this many times as much as it took to set up.
const STEP_WORK: u64 = 500_000;
const WORK_PER_SETUP: u64 = 16;
/// The work of a slot's turn beside that of the scorer.
const WORK_PER_TURN: u64 = 100;
const NO_SLOT: u32 = u32::MAX;

/// The quantiles of the exponential distribution. A draw from them saves a logarithm.
static TOLERANCES: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|at| -libm::logf((at as f32 + 0.5) / 256.0)));

/// Temperatures are shares of what a chosen set serves.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Annealing {
    pub(crate) hot: f64,
    pub(crate) cold: f64,
    /// The most of a round in one region.
    pub(crate) sweeps: u32,
    /// The share of the moves that go to any set of the core.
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

/// What the sets in some slots serve. A move that loses more than its tolerance is not made.
pub(super) trait MoveScorer {
    fn served(&self) -> Units;
    fn work(&self) -> u64;
    /// Names the slot that the moves up to `end_moves` are for.
    fn begin_moves(&mut self, slot: usize, column: u32);
    fn try_move(&mut self, from: u32, to: u32, tolerance: Units) -> bool;
    fn end_moves(&mut self, column: u32);
    /// Tells the temperature of the sweep that begins.
    fn cool_to(&mut self, _temperature: f32) {}
}

#[derive(Debug, Serialize, Deserialize)]
struct Round {
    /// The slots that move, each with its set at the start.
    region: Vec<(u32, u32)>,
    served_before: Units,
    sweeps: u32,
    sweeps_left: u32,
    temperature: f64,
    cooling: f64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Rounds {
    /// The set of the core in each slot.
    pub(super) slots: Vec<u32>,
    /// The slots before this one never move.
    fixed: usize,
    annealing: Annealing,
    round: Option<Round>,
    /// The sweeps of a first round on the whole map, while that is still to come.
    fresh_sweeps: Option<f64>,
    /// The sweeps so far, for each slot.
    pub(super) sweeps: f64,
    /// The best solution that a round has ended with.
    best: Selection,
    has_improved: bool,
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
            round: None,
            fresh_sweeps,
            sweeps,
            has_improved: false,
            best: Selection::default(),
        }
    }

    pub(super) fn is_between_rounds(&self) -> bool {
        self.round.is_none()
    }

    /// The best solution that a round has ended with, if that is new.
    pub(super) fn take_improvement(&mut self) -> Option<Selection> {
        std::mem::take(&mut self.has_improved).then(|| self.best.clone())
    }

    pub(super) fn best_columns(&self) -> &[u32] {
        &self.best.columns
    }

    /// Sweeps for a while, and stops at the end of a round if one is near. Returns the work.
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
            self.sweep(core, &mut scorer, &mut round, &mut slot_of, rng);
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
        let Annealing {
            hot, cold, sweeps, ..
        } = self.annealing;
        let grown = (GROWTH * self.sweeps).max(FIRST_SWEEPS).min(sweeps.into());
        let sweeps = fresh_sweeps.map_or(grown, |sweeps| sweeps.max(FIRST_SWEEPS));
        self.sweeps += sweeps * slots.len() as f64 / movable as f64;
        let mean = served as f64 / self.slots.len() as f64;
        let hot = hot * libm::pow(MILDEST, rng.unit());
        Round {
            region: slots
                .into_iter()
                .map(|slot| (slot, self.slots[slot as usize]))
                .collect(),
            served_before: if fresh_sweeps.is_some() { 0 } else { served },
            sweeps: sweeps as u32,
            sweeps_left: sweeps as u32,
            temperature: hot * mean,
            cooling: cooling(hot, cold.min(hot), 1.0 / sweeps),
        }
    }

    /// The slots nearest to a random one, and a few near others, which may then move in.
    fn region(&self, core: &Core, slot_of: &[u32], size: usize, rng: &mut Rng) -> Vec<u32> {
        let (mut is_seen, mut queue, mut slots) =
            (vec![false; slot_of.len()], VecDeque::new(), Vec::new());
        let mut quota = 0;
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
                quota = if slots.is_empty() {
                    size - size / SLOTS_PER_STRANGER
                } else {
                    size
                };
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

    /// Goes back to the start of a round that has lost.
    fn end(&mut self, round: &Round, scorer: &mut impl MoveScorer, slot_of: &mut [u32]) {
        if scorer.served() >= round.served_before {
            return;
        }
        let moved = round
            .region
            .iter()
            .map(|&(slot, before)| (slot, before, self.slots[slot as usize]));
        let moved: Vec<_> = moved.filter(|&(_, before, now)| before != now).collect();
        for &(_, _, now) in &moved {
            slot_of[now as usize] = NO_SLOT;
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
        round: &mut Round,
        slot_of: &mut [u32],
        rng: &mut Rng,
    ) {
        // The last sweeps only climb, so that a round ends on a peak.
        let is_quench = round.sweeps_left <= 4 + round.sweeps / 32;
        let temperature = if is_quench {
            0.0
        } else {
            round.temperature as f32
        };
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
        round.temperature *= round.cooling;
        round.sweeps_left -= 1;
    }
}
