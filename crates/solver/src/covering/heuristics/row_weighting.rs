//! Searches for columns that cover every row, by local search with row weights (Gao, Yao, Weise and
//! Li 2015).
//!
//! A move closes the column that loses least, and opens the best columns for random uncovered rows.
//! A row gains weight for as long as it is uncovered, until a column that covers it opens. Under a
//! separation, a column that opens closes the ones that conflict with it.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::MaxCover;
use crate::model::{Lists, Units};
use crate::util::Rng;

/// The work of a step.
const STEP_WORK: u64 = 300_000;
/// With more open columns than this, the column to close is the worst of a sample of this size.
const MOST_COMPARED: usize = 200;
/// At most this many rows gain weight after a move, so that its work is independent of their
/// number.
const MOST_RAISED: usize = 24;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct WeightedRow {
    /// The number of open columns that cover the row. `column_xor` is the exclusive or of their
    /// indices, and so names the column when there is only one.
    #[serde(rename = "depth")]
    cover_count: u32,
    #[serde(rename = "holder")]
    column_xor: u32,
    /// The row's index in `uncovered`, while it is uncovered.
    place: u32,
    weight: i64,
}

/// The number of open columns that conflict with a column, and the exclusive or of their indices.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Blockers {
    count: u32,
    column_xor: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct RowWeighting {
    pub(crate) chosen: Vec<u32>,
    rows: Vec<WeightedRow>,
    uncovered: Vec<u32>,
    /// The weight that each closed column would gain, and that each open column alone covers.
    scores: Vec<i64>,
    moved_at: Vec<u64>,
    /// A column that was closed may open again once one of its rows has been covered or uncovered.
    may_enter: Vec<bool>,
    /// The unspent budget.
    left: Units,
    /// Under a separation, the blockers of each column.
    #[serde(default)]
    blockers: Vec<Blockers>,
    /// Under relocation, how many more of the open existing columns may close.
    #[serde(default)]
    closable: i64,
    moves: u64,
    pub(crate) work: u64,
}

impl RowWeighting {
    /// Starts from columns that respect `p`, the budget and the site rules. `columns_by_row` lists
    /// each row's columns. The search may leave fewer than `p` open, even where the rules demand
    /// `p`.
    pub(crate) fn new(model: MaxCover, columns_by_row: &Lists<u32>, start: &[u32]) -> Self {
        let (rows, columns) = (model.matrix.row_count() as u32, model.matrix.column_count());
        let row = |place| WeightedRow {
            place,
            weight: 1,
            ..WeightedRow::default()
        };
        let size = |column| model.matrix.rows_of(column).count() as i64;
        let mut search = Self {
            rows: (0..rows).map(row).collect(),
            uncovered: (0..rows).collect(),
            scores: model.matrix.columns().map(size).collect(),
            moved_at: vec![0; columns],
            may_enter: vec![true; columns],
            left: model.left_after(&[]),
            blockers: vec![Blockers::default(); if model.has_conflicts() { columns } else { 0 }],
            closable: model.rules().map_or(0, |it| -(it.fewest_existing as i64)),
            ..Self::default()
        };
        for &column in start {
            search.add(model, columns_by_row, column);
        }
        search
    }

    pub(crate) fn covers_all(&self) -> bool {
        self.uncovered.is_empty()
    }

    /// Makes one step's worth of moves, or stops sooner if all rows are covered.
    pub(crate) fn step(&mut self, model: MaxCover, columns_by_row: &Lists<u32>, rng: &mut Rng) {
        let until = self.work + STEP_WORK;
        while self.work < until && !self.covers_all() {
            self.moves += 1;
            self.remove_worst(model, columns_by_row, self.closable > 0, rng);
            let mut is_first = true;
            while !self.covers_all()
                && let Some(column) =
                    self.best_for(model, columns_by_row, rng.pick(&self.uncovered))
            {
                if is_first {
                    self.make_room_for(model, columns_by_row, column, rng);
                }
                if !self.can_open(model, column) {
                    break;
                }
                self.add(model, columns_by_row, column);
                is_first = false;
                if self.chosen.len() == model.p {
                    break;
                }
            }
            self.raise_weights(columns_by_row, rng);
        }
    }

    fn can_open(&self, model: MaxCover, column: u32) -> bool {
        let is_free = self.blockers_of(column).count == 0;
        self.chosen.len() < model.p && model.cost(column) <= self.left && is_free
    }

    #[inline]
    fn blockers_of(&self, column: u32) -> Blockers {
        let blockers = self.blockers.get(column as usize);
        blockers.copied().unwrap_or_default()
    }

    /// Closes columns until a column can open, as far as relocation lets them close.
    fn make_room_for(
        &mut self,
        model: MaxCover,
        columns_by_row: &Lists<u32>,
        column: u32,
        rng: &mut Rng,
    ) {
        while let Some(rules) = model.rules().filter(|_| self.blockers_of(column).count > 0) {
            let may_close = |open: u32| self.closable > 0 || !rules.is_existing(open);
            let is_ejected = |&open: &u32| rules.conflict(column, open) && may_close(open);
            self.work += 10 * self.chosen.len() as u64;
            let Some(place) = self.chosen.iter().position(is_ejected) else {
                return;
            };
            self.remove(model, columns_by_row, place);
        }
        let is_existing = model.rules().is_some_and(|it| it.is_existing(column));
        while !self.can_open(model, column) {
            if !self.remove_worst(model, columns_by_row, self.closable > 0 || is_existing, rng) {
                return;
            }
        }
    }

    /// The score of a column, divided by its cost if there is a budget.
    #[inline]
    fn score_per_cost(&self, model: MaxCover, column: u32) -> f64 {
        let score = self.scores[column as usize] as f64;
        match model.budget {
            None => score,
            Some(_) => score / model.ranking_cost(column),
        }
    }

    /// The column of a row that gains most, net of a column that it would close; a tie goes to the
    /// column that moved longest ago. Returns `None` if the budget pays for no column of the row.
    fn best_for(&mut self, model: MaxCover, columns_by_row: &Lists<u32>, row: u32) -> Option<u32> {
        let (columns, limit) = (columns_by_row.get(row as usize), model.left_after(&[]));
        self.work += 20 + 4 * columns.len() as u64;
        let mut best = None;
        for &column in columns {
            let age = self.moves - self.moved_at[column as usize];
            let (mut score, blockers) =
                (self.score_per_cost(model, column), self.blockers_of(column));
            if blockers.count == 1 {
                score -= self.score_per_cost(model, blockers.column_xor);
            }
            let rank = (
                self.may_enter[column as usize] && blockers.count <= 1,
                score,
                age,
            );
            if model.cost(column) <= limit && model.p > 0 && best.is_none_or(|(it, _)| rank > it) {
                best = Some((rank, column));
            }
        }
        best.map(|best| best.1)
    }

    /// Closes the column that loses least, and avoids a column that has only just opened. False if
    /// no column may close.
    fn remove_worst(
        &mut self,
        model: MaxCover,
        columns_by_row: &Lists<u32>,
        may_be_existing: bool,
        rng: &mut Rng,
    ) -> bool {
        let binding_rules = model.rules().filter(|_| !may_be_existing);
        let (count, mut worst) = (self.chosen.len(), None);
        let is_sampled = count > MOST_COMPARED;
        for at in 0..count.min(MOST_COMPARED) {
            let place = if is_sampled { rng.below(count) } else { at };
            let column = self.chosen[place];
            let moved_at = self.moved_at[column as usize];
            let is_new = moved_at + 1 >= self.moves;
            let rank = (is_new, self.score_per_cost(model, column), moved_at);
            if worst.is_none_or(|(it, _)| rank < it)
                && !binding_rules.is_some_and(|it| it.is_existing(column))
            {
                worst = Some((rank, place));
            }
        }
        self.work += 20 + 4 * count.min(MOST_COMPARED) as u64;
        if let Some((_, place)) = worst {
            self.remove(model, columns_by_row, place);
        }
        worst.is_some()
    }

    /// Tells the site rules that a column opens, for a `sign` of 1, or closes, for -1.
    fn count_in_rules(&mut self, model: MaxCover, column: u32, sign: i32) {
        let Some(rules) = model.rules() else {
            return;
        };
        self.closable += i64::from(sign) * i64::from(rules.is_existing(column));
        for span in rules.conflict_spans(column) {
            for blockers in &mut self.blockers[span.rows()] {
                blockers.count = blockers.count.wrapping_add_signed(sign);
                blockers.column_xor ^= column;
            }
            self.work += 8 + span.rows().len() as u64 / 2;
        }
    }

    fn add(&mut self, model: MaxCover, columns_by_row: &Lists<u32>, column: u32) {
        let own = self.scores[column as usize];
        for at in model.matrix.rows_of(column) {
            let row = &mut self.rows[at];
            let (cover_count, place, weight) = (row.cover_count, row.place, row.weight);
            if cover_count == 1 {
                self.scores[row.column_xor as usize] -= weight;
            }
            (row.cover_count, row.column_xor) = (cover_count + 1, row.column_xor ^ column);
            if cover_count == 0 {
                self.uncovered.swap_remove(place as usize);
                if let Some(&moved) = self.uncovered.get(place as usize) {
                    self.rows[moved as usize].place = place;
                }
                self.credit(columns_by_row.get(at), -weight);
            }
            self.work += 5;
        }
        self.scores[column as usize] = own;
        self.moved_at[column as usize] = self.moves;
        self.left -= model.cost(column);
        self.chosen.push(column);
        self.count_in_rules(model, column, 1);
    }

    /// Closes the column at this `place` among the chosen ones.
    fn remove(&mut self, model: MaxCover, columns_by_row: &Lists<u32>, place: usize) {
        let column = self.chosen.swap_remove(place);
        self.count_in_rules(model, column, -1);
        let own = self.scores[column as usize];
        for at in model.matrix.rows_of(column) {
            let row = &mut self.rows[at];
            (row.cover_count, row.column_xor) = (row.cover_count - 1, row.column_xor ^ column);
            if row.cover_count == 1 {
                self.scores[row.column_xor as usize] += row.weight;
            } else if row.cover_count == 0 {
                row.place = self.uncovered.len() as u32;
                self.uncovered.push(at as u32);
                let weight = row.weight;
                self.credit(columns_by_row.get(at), weight);
            }
            self.work += 5;
        }
        self.scores[column as usize] = own;
        self.moved_at[column as usize] = self.moves;
        self.left += model.cost(column);
        self.may_enter[column as usize] = false;
    }

    /// Updates the `columns` of a row that has just been covered or uncovered.
    #[inline]
    fn credit(&mut self, columns: &[u32], weight: i64) {
        for &column in columns {
            self.scores[column as usize] += weight;
            self.may_enter[column as usize] = true;
        }
        self.work += 15 + columns.len() as u64;
    }

    fn raise_weights(&mut self, columns_by_row: &Lists<u32>, rng: &mut Rng) {
        let count = self.uncovered.len().min(MOST_RAISED);
        let first = rng.below(self.uncovered.len() - count + 1);
        for &row in &self.uncovered[first..first + count] {
            self.rows[row as usize].weight += 1;
            for &column in columns_by_row.get(row as usize) {
                self.scores[column as usize] += 1;
            }
            self.work += 15 + columns_by_row.get(row as usize).len() as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::covering::heuristics::greedy;
    use crate::covering::matrix::SiteRules;
    use crate::covering::presolve::tests::random_matrix;

    #[test]
    fn the_scores_equal_the_plain_sums_along_a_search() {
        for seed in 0..30 {
            let rng = &mut Rng::new(seed);
            let matrix = random_matrix(rng, [20, 50, 8, 20]);
            let (model, columns_by_row) =
                (MaxCover::uncapacitated(&matrix, 3), matrix.columns_by_row());
            let mut search = RowWeighting::new(model, &columns_by_row, &[0, 5]);
            search.step(model, &columns_by_row, rng);
            let cover_counts = matrix.cover_counts(search.chosen.iter().copied());
            for column in matrix.columns() {
                let own = i32::from(search.chosen.contains(&column));
                let at_stake = matrix
                    .rows_of(column)
                    .filter(|&row| cover_counts[row] == own);
                let plain: i64 = at_stake.map(|row| search.rows[row].weight).sum();
                assert_eq!(search.scores[column as usize], plain, "seed {seed}");
            }
        }
    }

    #[test]
    fn every_step_keeps_the_site_rules() {
        for seed in 0..200 {
            let rng = &mut Rng::new(seed);
            let mut matrix = random_matrix(rng, [20, 30, 10, 20]);
            let mut rules = SiteRules::random(rng, 20, 5);
            rules.is_exact = false;
            matrix.rules = Some(Arc::new(rules));
            let (model, columns_by_row) =
                (MaxCover::uncapacitated(&matrix, 5), matrix.columns_by_row());
            let mut search = RowWeighting::new(model, &columns_by_row, &greedy(model).columns);
            for _ in 0..3 {
                search.step(model, &columns_by_row, rng);
                assert!(
                    search.chosen.len() <= 5 && model.allows(&search.chosen),
                    "seed {seed}"
                );
            }
        }
    }
}
