//! Simulated annealing with single-source demand, for models in which a few rows fill a column.
//!
//! A *slot* is a position in a solution that holds one open column. A move closes one column and
//! opens another, and the slots around both then exchange rows by subset sums.

use serde::{Deserialize, Serialize};

use super::Assignment;
use super::assignment::{Filler, UNSERVED};
use crate::covering::matrix::MaxCover;
use crate::model::{Lists, Units};
use crate::util::{Rng, Temperature, cooling, sort_distinct};

/// The work of a step.
const STEP_WORK: u64 = 500_000;
/// A round cools from `HOT` to `COLD`, which are shares of the mean load of a slot.
const HOT: f64 = 0.03;
const COLD: f64 = 0.004;
/// The first round has `FIRST_MOVES` moves per slot, and each round is `GROWTH` times the last.
const FIRST_MOVES: f64 = 30.0;
const GROWTH: f64 = 1.5;
/// `AIMED` is the share of the moves that open a column for an unserved row, and `JUMPS` is the
/// share that close a slot anywhere on the map even though a nearby slot could close.
const AIMED: f64 = 0.4;
const JUMPS: f64 = 0.3;
/// Where every row must be served, each unserved row costs this share of the mean load.
const PENALTY: f64 = 0.02;

#[derive(Serialize, Deserialize)]
pub(crate) struct Relocation {
    current: Assignment,
    /// The current round has made `moves` of its `length` moves.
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

    /// Continues from another search's solution, in the cooler half of a round.
    pub(crate) fn adopt(&mut self, start: Assignment) {
        (self.current, self.moves) = (start, self.length / 2.0);
    }

    /// Makes one step's worth of moves. A better solution replaces `best`. `columns_by_row` lists
    /// the columns of each row.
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
    rows.filter(|&row| assignment.slot_of_row[row] == UNSERVED)
        .collect()
}

fn score_of(assignment: &Assignment, penalty: Units) -> Units {
    if penalty == 0 {
        return assignment.served();
    }
    let free = assignment
        .slot_of_row
        .iter()
        .filter(|&&slot| slot == UNSERVED);
    assignment.served() - penalty.saturating_mul(free.count() as Units)
}

/// Opens a random column, and closes slots until `p`, the budget and the separation allow it.
/// Returns false if the move is impossible, and the assignment must then be discarded.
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
    if let Some(rules) = model.rules() {
        while let Some(slot) = assignment
            .columns
            .iter()
            .position(|&it| rules.conflict(to, it))
        {
            changed.push(assignment.columns[slot]);
            assignment.close(matrix, slot as u32);
        }
    }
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
    if !model.allows(&assignment.columns) {
        return false;
    }
    filler.take(assignment, slot, UNSERVED, rng);

    let rows = changed.iter().flat_map(|&column| matrix.rows_of(column));
    let mut around: Vec<u32> = rows.map(|row| assignment.slot_of_row[row]).collect();
    filler.subset_sum.work += 10 * around.len() as u64;
    sort_distinct(&mut around);
    around.retain(|&other| other != UNSERVED && other != slot);
    rng.shuffle(&mut around);
    for other in around {
        if assignment.residual(model, slot) > 0 {
            filler.take(assignment, slot, other, rng);
        }
        if assignment.residual(model, other) > 0 {
            filler.take(assignment, other, UNSERVED, rng);
        }
    }
    true
}

/// Usually picks a slot that serves a row of the column `to`, and otherwise a lightly loaded slot.
fn slot_to_close(assignment: &Assignment, model: MaxCover, to: u32, rng: &mut Rng) -> Option<u32> {
    let (fixed, slots) = (model.open.len(), assignment.columns.len());
    if fixed == slots {
        return None;
    }
    let rows = rng.pick(model.matrix.spans_of(to)).rows();
    let near = assignment.slot_of_row[rows.start + rng.below(rows.len())];
    if near != UNSERVED && near as usize >= fixed && !rng.chance(JUMPS) {
        return Some(near);
    }
    let drawn = [(); 3].map(|()| (fixed + rng.below(slots - fixed)) as u32);
    drawn.into_iter().min_by_key(|&slot| assignment.load(slot))
}
