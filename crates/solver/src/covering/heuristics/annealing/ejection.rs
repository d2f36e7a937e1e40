//! The ejection move, for a separation that leaves the open columns little room to move one by one.
//!
//! The move opens a column, closes the open columns that conflict with it, and refills the room
//! that they leave with the best columns that fit there. It is accepted or undone as a whole. This
//! is the perturbation of the local searches for independent sets (Andrade, Resende and Werneck
//! 2012).

use super::core::Core;
use super::move_scorer::{MoveScorer, NO_SLOT};
use crate::covering::matrix::{MaxCover, SiteRules};
use crate::model::Units;
use crate::util::Rng;

/// A move closes at most this many columns.
const MAX_EJECTED: u16 = 2;
/// Each slot that refills tries at most this many columns.
const REFILL_TRIALS: usize = 8;
/// A tolerance that accepts any loss, and unlike that of an undo, keeps the budget and the rules.
const ANY_LOSS: Units = Units::MAX / 4;

/// In the plane, sites that are added at random leave no room for another once the average point is
/// within the separation of this many. That is the jamming limit of random sequential packing.
const JAMMING_BLOCKERS: f64 = 2.19;

/// Whether the open `columns` conflict with every closed column, or stand more densely than a
/// random packing can.
pub(super) fn is_crowded(model: MaxCover, columns: &[u32]) -> bool {
    let Some(rules) = model.rules().filter(|it| it.has_conflicts()) else {
        return false;
    };
    let mut blockers = vec![0_u32; model.matrix.column_count()];
    for other in columns.iter().flat_map(|&it| rules.conflicts_of(it)) {
        blockers[other] += 1;
    }
    let blocked = blockers.iter().filter(|&&count| count > 0).count();
    let total: f64 = blockers.into_iter().map(f64::from).sum();
    let is_jammed = blocked + columns.len() == model.matrix.column_count();
    is_jammed || total > JAMMING_BLOCKERS * blocked as f64
}

/// The slots of a solution, while the slots of a `region` eject each other.
pub(super) struct EjectionMoves<'a> {
    pub(super) core: &'a Core,
    pub(super) rules: &'a SiteRules,
    pub(super) scorer: &'a mut dyn MoveScorer,
    pub(super) slots: &'a mut [u32],
    pub(super) slot_of: &'a mut [u32],
    /// The slots that may move, in ascending order.
    pub(super) region: Vec<u32>,
    /// Each slot that the current move has changed, with the column that it held.
    pub(super) log: Vec<(u32, u32)>,
    pub(super) work: u64,
}

impl EjectionMoves<'_> {
    /// Tries to open a column that conflicts with that of a `slot`, at a loss of at most
    /// `tolerance`.
    pub(super) fn try_near(&mut self, slot: u32, tolerance: Units, rng: &mut Rng) {
        let Some(column) = self.draw_near(self.slots[slot as usize], rng) else {
            return;
        };
        let is_open = |other: &usize| self.slot_of[*other] != NO_SLOT;
        let ejected: Vec<usize> = self.rules.conflicts_of(column).filter(is_open).collect();
        let slots: Vec<u32> = ejected.iter().map(|&it| self.slot_of[it]).collect();
        self.work += 60 + 12 * self.rules.conflict_spans(column).len() as u64;
        if !slots.iter().all(|it| self.region.binary_search(it).is_ok()) {
            return;
        }
        self.log.clear();
        let before = self.scorer.served();
        if self.eject(&slots, column) {
            self.refill(&ejected, rng);
            if before - self.scorer.served() <= tolerance {
                return;
            }
        }
        while let Some((slot, column)) = self.log.pop() {
            self.shift(slot, &[column], Units::MAX);
        }
    }

    /// A closed column that conflicts with a column, and with few other open ones.
    fn draw_near(&mut self, column: u32, rng: &mut Rng) -> Option<u32> {
        self.work += 20;
        if self.core.is_blank(column) || self.rules.conflict_spans(column).is_empty() {
            return None;
        }
        let span = rng.pick(self.rules.conflict_spans(column));
        let drawn = span.start as usize + rng.below(span.rows().len());
        (self.scorer.blockers()[drawn] <= MAX_EJECTED).then_some(drawn as u32)
    }

    /// Empties some slots, and gives the first of them a column. False if a rule forbids that.
    fn eject(&mut self, slots: &[u32], column: u32) -> bool {
        for &slot in &slots[1..] {
            let mut blanks = self.core.columns.len()..self.slot_of.len();
            let blank = blanks.find(|&it| self.slot_of[it] == NO_SLOT);
            if !blank.is_some_and(|it| self.logged_shift(slot, &[it as u32], ANY_LOSS)) {
                return false;
            }
        }
        self.logged_shift(slots[0], &[column], ANY_LOSS)
    }

    /// Moves idle slots to the columns that only the `ejected` ones had blocked. With no idle slot,
    /// a random one tries them.
    fn refill(&mut self, ejected: &[usize], rng: &mut Rng) {
        let mut freed = Vec::new();
        for span in (ejected.iter()).flat_map(|&it| self.rules.conflict_spans(it as u32)) {
            let blockers = self.scorer.blockers();
            let is_free = |&it: &usize| blockers[it] == 0 && self.slot_of[it] == NO_SLOT;
            freed.extend(span.rows().filter(is_free).map(|it| it as u32));
            self.work += 6 + span.rows().len() as u64;
        }
        while !freed.is_empty() {
            let is_idle = |slot: &&u32| self.core.is_blank(self.slots[**slot as usize]);
            let idle = self.region.iter().find(is_idle).copied();
            let slot = idle.unwrap_or_else(|| rng.pick(&self.region));
            let trials: Vec<u32> = (0..REFILL_TRIALS.min(freed.len()))
                .map(|_| rng.pick(&freed))
                .collect();
            self.work += 40 + (self.region.len() + freed.len()) as u64;
            if !self.logged_shift(slot, &trials, 0) || idle.is_none() {
                return;
            }
            let blockers = self.scorer.blockers();
            freed.retain(|&it| blockers[it as usize] == 0 && self.slot_of[it as usize] == NO_SLOT);
        }
    }

    fn logged_shift(&mut self, slot: u32, columns: &[u32], tolerance: Units) -> bool {
        let from = self.slots[slot as usize];
        self.shift(slot, columns, tolerance);
        let has_moved = self.slots[slot as usize] != from;
        if has_moved {
            self.log.push((slot, from));
        }
        has_moved
    }

    /// Tries to move a slot to each of some closed columns in turn.
    fn shift(&mut self, slot: u32, columns: &[u32], tolerance: Units) {
        let held = &mut self.slots[slot as usize];
        self.slot_of[*held as usize] = NO_SLOT;
        self.scorer.begin_moves(slot as usize, *held);
        for &column in columns {
            if column != *held && self.scorer.try_move(*held, column, tolerance) {
                *held = column;
            }
        }
        self.scorer.end_moves(*held);
        self.slot_of[*held as usize] = slot;
        self.work += 20;
    }
}
