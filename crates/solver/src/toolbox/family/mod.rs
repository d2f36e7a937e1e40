//! A covering problem as a family of sets of weighted rows, in the form that presolve leaves.
//!
//! A *set* stands for a site, and a *row* for one customer, or for several that the same sets hold.
//! Rows follow a curve that fills the map, so a set of `n` rows is about `√n` *spans* of
//! consecutive ones. A sum over a set then takes two prefix sums for each span.

mod dominance;
mod merging;
mod reach;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::Range;

pub(crate) use self::merging::{DROPPED, Restriction};
pub(crate) use self::reach::Reach;
use crate::model::{Lists, Units};

/// The rows from `start` up to, and without, `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    #[inline]
    pub(crate) fn rows(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Family {
    /// Those of each set: ascending, not empty, and with a gap between any two.
    pub(crate) spans: Lists<Span>,
    /// That of each row, above 0.
    pub(crate) weights: Vec<Units>,
}

impl Family {
    pub(crate) fn set_count(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub(crate) fn spans_of(&self, set: u32) -> &[Span] {
        self.spans.get(set as usize)
    }

    pub(crate) fn rows_of(&self, set: u32) -> impl Iterator<Item = usize> + Clone {
        self.spans_of(set).iter().flat_map(|span| span.rows())
    }

    pub(crate) fn sets(&self) -> Range<u32> {
        0..self.set_count() as u32
    }

    pub(crate) fn holds(&self, set: u32, row: u32) -> bool {
        let spans = self.spans_of(set);
        let next = spans.partition_point(|span| span.end <= row);
        spans.get(next).is_some_and(|span| span.start <= row)
    }

    /// The sum of some amount over a set. `prefix[row]` is its sum over the rows before `row`.
    #[inline]
    pub(crate) fn sum(&self, set: u32, prefix: &[i64]) -> i64 {
        let mut sum = 0;
        for span in self.spans_of(set) {
            sum += prefix[span.end as usize] - prefix[span.start as usize];
        }
        sum
    }

    /// Adds an amount to each row of a set, in a list of the changes from row to row.
    #[inline]
    pub(crate) fn add(&self, set: u32, amount: i64, changes: &mut [i64]) {
        for span in self.spans_of(set) {
            changes[span.start as usize] += amount;
            changes[span.end as usize] -= amount;
        }
    }

    /// The weight of each set.
    pub(crate) fn set_weights(&self) -> Vec<Units> {
        let prefix = prefix_sums(self.weights.iter().copied());
        self.sets().map(|set| self.sum(set, &prefix)).collect()
    }

    /// For each row, how many of `sets` hold it.
    pub(crate) fn depths(&self, sets: impl Iterator<Item = u32>) -> Vec<i32> {
        let mut depths = vec![0; self.row_count() + 1];
        for span in sets.flat_map(|set| self.spans_of(set)) {
            depths[span.start as usize] += 1;
            depths[span.end as usize] -= 1;
        }
        depths.pop();
        let mut depth = 0;
        for change in &mut depths {
            depth += *change;
            *change = depth;
        }
        depths
    }

    /// The weight of the rows that any of `sets` holds.
    pub(crate) fn covered(&self, sets: impl Iterator<Item = u32>) -> Units {
        let rows = self.weights.iter().zip(self.depths(sets));
        rows.filter(|row| row.1 > 0).map(|row| row.0).sum()
    }

    /// For each row, the sets that hold it, in ascending order.
    pub(crate) fn holders(&self) -> Lists<u32> {
        let entries = self
            .sets()
            .flat_map(|set| self.rows_of(set).map(move |row| (row, set)));
        Lists::grouped(self.row_count(), entries)
    }

    /// The number of pairs of a set and a row that it holds.
    pub(crate) fn pair_count(&self) -> usize {
        let spans = self.sets().flat_map(|set| self.spans_of(set));
        spans.map(|span| span.rows().len()).sum()
    }

    /// Each set with all its rows spelled out.
    pub(crate) fn members(&self) -> Lists<u32> {
        Lists::build(self.set_count(), |set, rows| {
            rows.extend(self.rows_of(set as u32).map(|row| row as u32));
        })
    }
}

/// 0, and then the running total of `amounts`.
pub(crate) fn prefix_sums(amounts: impl Iterator<Item = i64>) -> Vec<i64> {
    let mut total = 0;
    let totals = amounts.map(|amount| {
        total += amount;
        total
    });
    std::iter::once(0).chain(totals).collect()
}
