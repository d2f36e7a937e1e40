//! Annealing with whole rows, for sets that a few rows fill. A move closes a set and opens another,
//! and the slots around both then trade rows by subset sums.

use serde::{Deserialize, Serialize};

use super::Assignment;
use super::assignment::{FREE, Filler};
use crate::covering::matrix::MaxCover;
use crate::model::{Lists, Units};
use crate::util::{Rng, Temperature, cooling, sort_distinct};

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
            length: FIRST_MOVES * start.columns.len().max(1) as f64,
            current: start,
            moves: 0.0,
            work: 0,
        }
    }

    /// Goes on from another search's solution, at the cooler end of a round.
    pub(crate) fn adopt(&mut self, start: Assignment) {
        (self.current, self.moves) = (start, self.length / 2.0);
    }

    /// Moves for a while. A better solution replaces `best`. `columns_by_row` has the sets of each row.
    pub(crate) fn step(
        &mut self,
        model: MaxCover,
        columns_by_row: &Lists<u32>,
        best: &mut Assignment,
        rng: &mut Rng,
    ) {
        let mean = best.served() as f64 / best.columns.len().max(1) as f64;
        let penalty = if self.current.must_serve_all {
            (PENALTY * mean) as Units
        } else {
            0
        };
        let mut filler = Filler::new(model);
        let mut work = self.current.pass(model, rng);
        let until = STEP_WORK.max(5 * work);
        let (mut score, mut free) = (score_of(&self.current, penalty), free_rows(&self.current));
        let mut next = self.current.clone();
        while work + filler.subset_sum.work < until {
            if self.current.served() > best.served() {
                best.clone_from(&self.current);
            }
            next.copy(&self.current);
            work += 300 + next.slot_of_row.len() as u64 / 4;
            self.moves += 1.0;
            if !relocate(&mut next, &mut filler, model, columns_by_row, &free, rng) {
                continue;
            }
            let heat = HOT * cooling(HOT, COLD, (self.moves / self.length).min(1.0));
            let next_score = score_of(&next, penalty);
            if score - next_score <= Temperature(heat * mean).tolerance(rng) {
                std::mem::swap(&mut self.current, &mut next);
                (score, free) = (next_score, free_rows(&self.current));
                work += next.slot_of_row.len() as u64;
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
    let rows = 0..assignment.slot_of_row.len();
    rows.filter(|&row| assignment.slot_of_row[row] == FREE)
        .collect()
}

fn score_of(assignment: &Assignment, penalty: Units) -> Units {
    if penalty == 0 {
        return assignment.served();
    }
    let free = assignment
        .slot_of_row
        .iter()
        .filter(|&&owner| owner == FREE);
    assignment.served() - penalty.saturating_mul(free.count() as Units)
}

/// Opens a set at random, and closes what must make way for it. False if that cannot be done.
fn relocate(
    assignment: &mut Assignment,
    filler: &mut Filler,
    model: MaxCover,
    columns_by_row: &Lists<u32>,
    free: &[usize],
    rng: &mut Rng,
) -> bool {
    let matrix = model.matrix;
    let row = if !free.is_empty() && rng.chance(AIMED) {
        rng.pick(free)
    } else {
        rng.below(matrix.row_count())
    };
    if columns_by_row.get(row).is_empty() {
        return false;
    }
    let to = rng.pick(columns_by_row.get(row));
    if assignment.columns.contains(&to) {
        return false;
    }
    let mut changed = vec![to];
    while assignment.columns.len() >= model.p
        || model.cost(to) > model.left_after(&assignment.columns)
    {
        let Some(slot) = slot_to_close(assignment, model, to, rng) else {
            return false;
        };
        changed.push(assignment.columns[slot as usize]);
        assignment.close(matrix, slot);
    }
    let slot = assignment.open(to);
    filler.take(assignment, slot, FREE, rng);

    let rows = changed.iter().flat_map(|&column| matrix.rows_of(column));
    let mut around: Vec<u32> = rows.map(|row| assignment.slot_of_row[row]).collect();
    filler.subset_sum.work += 10 * around.len() as u64;
    sort_distinct(&mut around);
    around.retain(|&other| other != FREE && other != slot);
    rng.shuffle(&mut around);
    for other in around {
        if assignment.residual(model, slot) > 0 {
            filler.take(assignment, slot, other, rng);
        }
        if assignment.residual(model, other) > 0 {
            filler.take(assignment, other, FREE, rng);
        }
    }
    true
}

/// Mostly one that serves a row of the set that is to open, and else a light one anywhere.
fn slot_to_close(assignment: &Assignment, model: MaxCover, to: u32, rng: &mut Rng) -> Option<u32> {
    let (fixed, slots) = (model.open.len(), assignment.columns.len());
    if fixed == slots {
        return None;
    }
    let rows = rng.pick(model.matrix.spans_of(to)).rows();
    let near = assignment.slot_of_row[rows.start + rng.below(rows.len())];
    if near != FREE && near as usize >= fixed && !rng.chance(JUMPS) {
        return Some(near);
    }
    let drawn = [(); 3].map(|()| (fixed + rng.below(slots - fixed)) as u32);
    drawn.into_iter().min_by_key(|&slot| assignment.load(slot))
}
