//! Rows that gain from more than one open column.
//!
//! Each further column that covers a row adds the row's *base* times the next of some falling
//! *levels*. A row's *depth* is the number of levels that it has already used up, so the columns
//! that presolve or a tree opens only raise depths. The weight of a row is its next gain.

use std::sync::Arc;

use super::{CoverMatrix, Span};
use crate::model::{Feature, Lists, Units};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Repeats {
    /// The running total of the levels, from 0. Every level is above 0.
    totals: Arc<[Units]>,
    pub(crate) bases: Vec<Units>,
    /// The depth of each row, which is below the number of levels.
    pub(crate) depths: Vec<u32>,
}

impl Repeats {
    /// Rows with these `bases` at a depth of 0.
    pub(crate) fn new(levels: &[Units], bases: Vec<Units>) -> Self {
        Self {
            totals: super::prefix_sums(levels.iter().copied()).into(),
            depths: vec![0; bases.len()],
            bases,
        }
    }

    /// The same levels, with no row.
    pub(crate) fn without_rows(&self) -> Self {
        Self {
            totals: self.totals.clone(),
            bases: Vec::new(),
            depths: Vec::new(),
        }
    }

    /// Adds a part at this `depth` to a merged row, which is an earlier row or the next one.
    pub(crate) fn add_part(&mut self, row: usize, base: Units, depth: u32) {
        if row == self.bases.len() {
            self.bases.push(0);
            self.depths.push(depth);
        }
        self.bases[row] += base;
    }

    pub(crate) fn level_count(&self) -> usize {
        self.totals.len() - 1
    }

    /// The level at a depth, which is 0 past the last.
    #[inline]
    pub(crate) fn level(&self, depth: usize) -> Units {
        let next = self.totals.get(depth + 1);
        next.map_or(0, |next| next - self.totals[depth])
    }

    /// The levels as floats, with a 0 after the last.
    pub(crate) fn float_levels(&self) -> Vec<f32> {
        let depths = 0..=self.level_count();
        depths.map(|depth| self.level(depth) as f32).collect()
    }

    /// What a row gains from `count` columns.
    #[inline]
    pub(crate) fn value(&self, row: usize, count: usize) -> Units {
        let depth = self.depths[row] as usize;
        let end = depth.saturating_add(count).min(self.level_count());
        self.bases[row] * (self.totals[end] - self.totals[depth])
    }

    /// What a row gains from one more column, once `count` columns cover it.
    #[inline]
    pub(crate) fn gain(&self, row: usize, count: usize) -> Units {
        self.bases[row] * self.level(self.depths[row] as usize + count)
    }
}

impl CoverMatrix {
    /// This matrix with rows that repeat.
    pub(crate) fn repeating(self, repeats: Repeats) -> Self {
        let rows = 0..repeats.bases.len();
        Self {
            weights: rows.map(|row| repeats.gain(row, 0)).collect(),
            repeats: Some(repeats),
            ..self
        }
    }

    /// The matrix in which each row of this one gains its weight twice, and each row of `once`,
    /// which has the same columns, gains its weight once.
    pub(crate) fn twice_with(&self, once: &Self) -> Self {
        let rows = self.row_count();
        let spans = Lists::build(self.column_count(), |column, spans| {
            let first = spans.len();
            spans.extend(self.spans.get(column));
            for span in once.spans.get(column) {
                let (start, end) = (span.start + rows as u32, span.end + rows as u32);
                Span { start, end }.append_to(spans, first);
            }
        });
        let mut repeats = Repeats::new(&[1, 1], [&self.weights[..], &once.weights].concat());
        repeats.depths[rows..].fill(1);
        let stacked = Self {
            spans,
            weights: Vec::new(),
            features: self.features.with(Feature::RepeatedCover),
            repeats: None,
            rules: self.rules.clone(),
        };
        stacked.repeating(repeats)
    }
}
