//! The search for sets that cover every row: local search with row weights (Gao, Yao, Weise and Li
//! 2015). A row gains weight for as long as it is not covered, until some set is drawn to it.

use serde::{Deserialize, Serialize};

use crate::model::{Lists, Units};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::Choice;

/// The work of a step.
const STEP_WORK: u64 = 300_000;
/// Among more chosen sets than this, the one to leave is the worst of so many at random.
const MOST_COMPARED: usize = 200;
/// No more rows than this gain weight after a move, so that its work does not grow with the map.
const MOST_RAISED: usize = 24;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Row {
    /// The number of chosen sets that hold it, and the exclusive or of their numbers.
    depth: u32,
    holder: u32,
    /// Its place among the uncovered rows, while it is one.
    place: u32,
    weight: i64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Weighting {
    pub(crate) chosen: Vec<u32>,
    rows: Vec<Row>,
    uncovered: Vec<u32>,
    /// For each set, the weight that it would gain, or if it is chosen, that it alone covers.
    scores: Vec<i64>,
    moved_at: Vec<u64>,
    /// A set that has left may come back once one of its rows has changed.
    may_enter: Vec<bool>,
    /// What is left of the budget.
    left: Units,
    moves: u64,
    pub(crate) work: u64,
}

impl Weighting {
    /// Starts from some sets that are within the limits. `holders` has the sets of each row.
    pub(crate) fn new(choice: Choice, holders: &Lists<u32>, start: &[u32]) -> Self {
        let (rows, sets) = (choice.family.row_count() as u32, choice.family.set_count());
        let row = |place| Row {
            place,
            weight: 1,
            ..Row::default()
        };
        let size = |set| choice.family.rows_of(set).count() as i64;
        let mut search = Self {
            chosen: Vec::new(),
            rows: (0..rows).map(row).collect(),
            uncovered: (0..rows).collect(),
            scores: choice.family.sets().map(size).collect(),
            moved_at: vec![0; sets],
            may_enter: vec![true; sets],
            left: choice.left_after(&[]),
            moves: 0,
            work: 0,
        };
        for &set in start {
            search.add(choice, holders, set);
        }
        search
    }

    pub(crate) fn covers_all(&self) -> bool {
        self.uncovered.is_empty()
    }

    /// Moves for a while, or until all rows are covered.
    pub(crate) fn step(&mut self, choice: Choice, holders: &Lists<u32>, rng: &mut Rng) {
        let until = self.work + STEP_WORK;
        while self.work < until && !self.covers_all() {
            self.moves += 1;
            self.remove_worst(choice, holders, rng);
            let mut is_first = true;
            while !self.covers_all()
                && let Some(set) = self.best_for(choice, holders, rng.pick(&self.uncovered))
            {
                if !is_first && !self.has_room_for(choice, set) {
                    break;
                }
                while !self.has_room_for(choice, set) {
                    self.remove_worst(choice, holders, rng);
                }
                self.add(choice, holders, set);
                is_first = false;
                if self.chosen.len() == choice.picks {
                    break;
                }
            }
            self.raise_weights(holders, rng);
        }
    }

    fn has_room_for(&self, choice: Choice, set: u32) -> bool {
        self.chosen.len() < choice.picks && choice.cost(set) <= self.left
    }

    /// Its score for what it costs.
    #[inline]
    fn worth(&self, choice: Choice, set: u32) -> f64 {
        let score = self.scores[set as usize] as f64;
        match choice.budget {
            None => score,
            Some(_) => score / choice.price(set),
        }
    }

    /// The set of a row that gains most, and of those the one that has rested longest. None if the
    /// budget pays for none.
    fn best_for(&mut self, choice: Choice, holders: &Lists<u32>, row: u32) -> Option<u32> {
        let (sets, limit) = (holders.get(row as usize), choice.left_after(&[]));
        self.work += 20 + 4 * sets.len() as u64;
        let mut best = None;
        for &set in sets {
            let rested = self.moves - self.moved_at[set as usize];
            let rank = (
                self.may_enter[set as usize],
                self.worth(choice, set),
                rested,
            );
            if choice.cost(set) <= limit && choice.picks > 0 && best.is_none_or(|(it, _)| rank > it)
            {
                best = Some((rank, set));
            }
        }
        best.map(|best| best.1)
    }

    /// Removes the set that loses least, though not one that has only just come.
    fn remove_worst(&mut self, choice: Choice, holders: &Lists<u32>, rng: &mut Rng) {
        let (count, mut worst) = (self.chosen.len(), None);
        for at in 0..count.min(MOST_COMPARED) {
            let place = if count > MOST_COMPARED {
                rng.below(count)
            } else {
                at
            };
            let set = self.chosen[place];
            let moved_at = self.moved_at[set as usize];
            let rank = (
                moved_at + 1 >= self.moves,
                self.worth(choice, set),
                moved_at,
            );
            if worst.is_none_or(|(it, _)| rank < it) {
                worst = Some((rank, place));
            }
        }
        self.work += 20 + 4 * count.min(MOST_COMPARED) as u64;
        if let Some((_, place)) = worst {
            let set = self.chosen.swap_remove(place);
            self.remove(choice, holders, set);
        }
    }

    fn add(&mut self, choice: Choice, holders: &Lists<u32>, set: u32) {
        let own = self.scores[set as usize];
        for at in choice.family.rows_of(set) {
            let row = &mut self.rows[at];
            let (Row { depth, place, .. }, weight) = (*row, row.weight);
            if depth == 1 {
                self.scores[row.holder as usize] -= weight;
            }
            (row.depth, row.holder) = (depth + 1, row.holder ^ set);
            if depth == 0 {
                self.uncovered.swap_remove(place as usize);
                if let Some(&moved) = self.uncovered.get(place as usize) {
                    self.rows[moved as usize].place = place;
                }
                self.credit(holders.get(at), -weight);
            }
            self.work += 5;
        }
        self.scores[set as usize] = own;
        self.moved_at[set as usize] = self.moves;
        self.left -= choice.cost(set);
        self.chosen.push(set);
    }

    fn remove(&mut self, choice: Choice, holders: &Lists<u32>, set: u32) {
        let own = self.scores[set as usize];
        for at in choice.family.rows_of(set) {
            let row = &mut self.rows[at];
            (row.depth, row.holder) = (row.depth - 1, row.holder ^ set);
            if row.depth == 1 {
                self.scores[row.holder as usize] += row.weight;
            } else if row.depth == 0 {
                row.place = self.uncovered.len() as u32;
                self.uncovered.push(at as u32);
                let weight = row.weight;
                self.credit(holders.get(at), weight);
            }
            self.work += 5;
        }
        self.scores[set as usize] = own;
        self.moved_at[set as usize] = self.moves;
        self.left += choice.cost(set);
        self.may_enter[set as usize] = false;
    }

    /// A row of these sets has been covered or uncovered.
    #[inline]
    fn credit(&mut self, sets: &[u32], weight: i64) {
        for &set in sets {
            self.scores[set as usize] += weight;
            self.may_enter[set as usize] = true;
        }
        self.work += 15 + sets.len() as u64;
    }

    fn raise_weights(&mut self, holders: &Lists<u32>, rng: &mut Rng) {
        let count = self.uncovered.len().min(MOST_RAISED);
        let first = rng.below(self.uncovered.len() - count + 1);
        for &row in &self.uncovered[first..first + count] {
            self.rows[row as usize].weight += 1;
            for &set in holders.get(row as usize) {
                self.scores[set as usize] += 1;
            }
            self.work += 15 + holders.get(row as usize).len() as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::toolbox::family::tests::random_family;

    #[test]
    fn the_scores_equal_the_plain_sums_along_a_search() {
        for seed in 0..30 {
            let rng = &mut Rng::new(seed);
            let family = random_family(rng, [20, 50, 8, 20]);
            let (choice, holders) = (Choice::uncapacitated(&family, 3), family.holders());
            let mut search = Weighting::new(choice, &holders, &[0, 5]);
            search.step(choice, &holders, rng);
            let depths = family.depths(search.chosen.iter().copied());
            for set in family.sets() {
                let own = i32::from(search.chosen.contains(&set));
                let at_stake = family.rows_of(set).filter(|&row| depths[row] == own);
                let plain: i64 = at_stake.map(|row| search.rows[row].weight).sum();
                assert_eq!(search.scores[set as usize], plain, "seed {seed}");
            }
        }
    }
}
