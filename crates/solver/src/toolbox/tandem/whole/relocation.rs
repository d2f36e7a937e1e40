//! Annealing with whole rows, for sets that a few rows fill. A move closes a set and opens another,
//! and the slots around both then trade rows by subset sums.

use serde::{Deserialize, Serialize};

use super::assignment::{Assignment, FREE, Filler};
use crate::model::{Lists, Units};
use crate::toolbox::annealing::{Temperature, cooling};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::Choice;

/// The work of a step.
const STEP_WORK: u64 = 500_000;
/// The temperatures between which a round cools, as shares of a slot's load.
const HOT: f64 = 0.03;
const COLD: f64 = 0.004;
/// The moves of the first round for each slot, and the factor from each round to the next.
const FIRST_MOVES: f64 = 30.0;
const GROWTH: f64 = 1.5;
/// The shares of the moves that go to a free row, and that come to it from afar.
const AIMED: f64 = 0.4;
const JUMPS: f64 = 0.3;
/// Where all must be served, each free row also loses this share of a slot's load.
const PENALTY: f64 = 0.02;

#[derive(Serialize, Deserialize)]
pub(crate) struct Relocation {
    current: Assignment,
    /// The moves of this round so far, and in all.
    moves: f64,
    length: f64,
    pub(crate) work: u64,
}

impl Relocation {
    pub(crate) fn new(start: Assignment) -> Self {
        Self {
            length: FIRST_MOVES * start.sets.len().max(1) as f64,
            current: start,
            moves: 0.0,
            work: 0,
        }
    }

    /// Goes on from another search's solution, at the cooler end of a round.
    pub(crate) fn adopt(&mut self, start: Assignment) {
        (self.current, self.moves) = (start, self.length / 2.0);
    }

    /// Moves for a while. A better solution replaces `best`. `holders` has the sets of each row.
    pub(crate) fn step(
        &mut self,
        choice: Choice,
        holders: &Lists<u32>,
        best: &mut Assignment,
        rng: &mut Rng,
    ) {
        let mean = best.served() as f64 / best.sets.len().max(1) as f64;
        let penalty = if self.current.insists {
            (PENALTY * mean) as Units
        } else {
            0
        };
        let mut filler = Filler::new(choice);
        let mut work = self.current.pass(choice, rng);
        let until = STEP_WORK.max(5 * work);
        let (mut score, mut free) = (score_of(&self.current, penalty), free_rows(&self.current));
        let mut next = self.current.clone();
        while work + filler.subset_sum.work < until {
            if self.current.served() > best.served() {
                best.clone_from(&self.current);
            }
            next.copy(&self.current);
            work += 300 + next.owners.len() as u64 / 4;
            self.moves += 1.0;
            if !relocate(&mut next, &mut filler, choice, holders, &free, rng) {
                continue;
            }
            let heat = HOT * cooling(HOT, COLD, (self.moves / self.length).min(1.0));
            let next_score = score_of(&next, penalty);
            if score - next_score <= Temperature(heat * mean).tolerance(rng) {
                std::mem::swap(&mut self.current, &mut next);
                (score, free) = (next_score, free_rows(&self.current));
                work += next.owners.len() as u64;
            }
        }
        if self.current.served() > best.served() {
            best.clone_from(&self.current);
        }
        self.work += work + filler.subset_sum.work;
        if self.moves >= self.length {
            (self.moves, self.length) = (0.0, GROWTH * self.length);
            self.current.copy(best);
        }
    }
}

fn free_rows(assignment: &Assignment) -> Vec<usize> {
    let rows = 0..assignment.owners.len();
    rows.filter(|&row| assignment.owners[row] == FREE).collect()
}

fn score_of(assignment: &Assignment, penalty: Units) -> Units {
    if penalty == 0 {
        return assignment.served();
    }
    let free = assignment.owners.iter().filter(|&&owner| owner == FREE);
    assignment.served() - penalty.saturating_mul(free.count() as Units)
}

/// Opens a set at random, and closes what must make way for it. False if that cannot be done.
fn relocate(
    assignment: &mut Assignment,
    filler: &mut Filler,
    choice: Choice,
    holders: &Lists<u32>,
    free: &[usize],
    rng: &mut Rng,
) -> bool {
    let family = choice.family;
    let row = if !free.is_empty() && rng.chance(AIMED) {
        rng.pick(free)
    } else {
        rng.below(family.row_count())
    };
    if holders.get(row).is_empty() {
        return false;
    }
    let to = rng.pick(holders.get(row));
    if assignment.sets.contains(&to) {
        return false;
    }
    let mut changed = vec![to];
    while assignment.sets.len() >= choice.picks
        || choice.cost(to) > choice.left_after(&assignment.sets)
    {
        let Some(slot) = slot_to_close(assignment, choice, to, rng) else {
            return false;
        };
        changed.push(assignment.sets[slot as usize]);
        assignment.close(family, slot);
    }
    let slot = assignment.open(to);
    filler.take(assignment, slot, FREE, rng);

    let rows = changed.iter().flat_map(|&set| family.rows_of(set));
    let mut around: Vec<u32> = rows.map(|row| assignment.owners[row]).collect();
    filler.subset_sum.work += 10 * around.len() as u64;
    around.sort_unstable();
    around.dedup();
    around.retain(|&other| other != FREE && other != slot);
    rng.shuffle(&mut around);
    for other in around {
        if assignment.room(choice, slot) > 0 {
            filler.take(assignment, slot, other, rng);
        }
        if assignment.room(choice, other) > 0 {
            filler.take(assignment, other, FREE, rng);
        }
    }
    true
}

/// Mostly one that serves a row of the set that is to open, and else a light one anywhere.
fn slot_to_close(assignment: &Assignment, choice: Choice, to: u32, rng: &mut Rng) -> Option<u32> {
    let (fixed, slots) = (choice.open.len(), assignment.sets.len());
    if fixed == slots {
        return None;
    }
    let rows = rng.pick(choice.family.spans_of(to)).rows();
    let near = assignment.owners[rows.start + rng.below(rows.len())];
    if near != FREE && near as usize >= fixed && !rng.chance(JUMPS) {
        return Some(near);
    }
    let drawn = [(); 3].map(|()| (fixed + rng.below(slots - fixed)) as u32);
    drawn.into_iter().min_by_key(|&slot| assignment.load(slot))
}
