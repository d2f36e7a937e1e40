//! Which customers the open sets cover, kept up to date as sets open and close.

use super::sets::Sets;
use crate::model::Units;

pub(super) struct Cover {
    /// How many open sets hold each customer.
    counts: Vec<u32>,
    /// The weight of each customer that is not covered, and 0 for the others, so that a gain is a
    /// plain sum.
    uncovered: Vec<Units>,
    open: Vec<bool>,
    score: Units,
}

impl Cover {
    pub(super) fn new(sets: &Sets, chosen: &[u32]) -> Self {
        let uncovered = sets.weights.clone();
        let mut cover = Self {
            counts: vec![0; uncovered.len()],
            uncovered,
            open: vec![false; sets.len()],
            score: sets.base,
        };
        for &set in chosen {
            cover.open(sets, set);
        }
        cover
    }

    pub(super) fn score(&self) -> Units {
        self.score
    }

    pub(super) fn is_open(&self, set: u32) -> bool {
        self.open[set as usize]
    }

    /// What opening `set` would add.
    #[inline]
    pub(super) fn gain(&self, sets: &Sets, set: u32) -> Units {
        sets.members
            .get(set as usize)
            .iter()
            .map(|&customer| self.uncovered[customer as usize])
            .sum()
    }

    #[inline]
    pub(super) fn open(&mut self, sets: &Sets, set: u32) {
        self.open[set as usize] = true;
        let mut gain = 0;
        for &customer in sets.members.get(set as usize) {
            self.counts[customer as usize] += 1;
            gain += std::mem::take(&mut self.uncovered[customer as usize]);
        }
        self.score += gain;
    }

    /// Closes `set`, and says what that loses.
    #[inline]
    pub(super) fn close(&mut self, sets: &Sets, set: u32) -> Units {
        self.open[set as usize] = false;
        let (weights, mut loss) = (&sets.weights, 0);
        for customer in sets
            .members
            .get(set as usize)
            .iter()
            .map(|&customer| customer as usize)
        {
            self.counts[customer] -= 1;
            let freed = weights[customer] * Units::from(self.counts[customer] == 0);
            self.uncovered[customer] = freed;
            loss += freed;
        }
        self.score -= loss;
        loss
    }
}
