//! Presolve by merging: once some sets are dropped, the rows that the same sets hold become one.

use rustc_hash::FxHashMap;

use super::{Family, Span};
use crate::model::{Lists, Units};
use crate::toolbox::rng::Rng;

/// In place of the number of a row that is gone.
pub(crate) const DROPPED: u32 = u32::MAX;

/// What is left of a family.
pub(crate) struct Restriction {
    pub(crate) family: Family,
    /// For each row of the family before, the row that it is now part of.
    pub(crate) row_of: Vec<u32>,
    /// The weight of the rows that went because they are covered.
    pub(crate) covered: Units,
}

impl Family {
    /// The family of the `kept` sets, in that order, without the rows that none of them holds or
    /// that one of the `open` sets does.
    ///
    /// Rows are told apart by the exclusive or of 128 random bits for each set. Among a million
    /// rows, the chance that two which differ are merged is below 10⁻²⁶.
    pub(crate) fn restricted(&self, kept: &[u32], open: &[u32]) -> Restriction {
        let (mut changes, mut rng) = (vec![0_u128; self.row_count() + 1], Rng::new(0));
        for &set in kept {
            let key = u128::from(rng.bits()) << 64 | u128::from(rng.bits());
            for span in self.spans_of(set) {
                changes[span.start as usize] ^= key;
                changes[span.end as usize] ^= key;
            }
        }
        let depths = self.depths(open.iter().copied());

        let most_rows = self.row_count().min(4 * kept.len() + self.row_count() / 4);
        let mut rows = FxHashMap::with_capacity_and_hasher(most_rows, Default::default());
        let (mut weights, mut row_of) = (Vec::new(), vec![DROPPED; self.row_count()]);
        // A merged row stands where the first of its parts did.
        let mut rows_before = Vec::with_capacity(self.row_count() + 1);
        let (mut signature, mut current, mut covered) = (0, DROPPED, 0);
        for (old, &weight) in self.weights.iter().enumerate() {
            rows_before.push(weights.len() as u32);
            if changes[old] != 0 {
                signature ^= changes[old];
                current = DROPPED;
            }
            if depths[old] > 0 {
                covered += weight;
            } else if signature != 0 {
                if current == DROPPED {
                    current = *rows.entry(signature).or_insert_with(|| {
                        weights.push(0);
                        weights.len() as u32 - 1
                    });
                }
                weights[current as usize] += weight;
                row_of[old] = current;
            }
        }
        rows_before.push(weights.len() as u32);
        let spans = self.renumbered(kept, &rows_before);
        Restriction {
            family: Self { spans, weights },
            row_of,
            covered,
        }
    }

    /// The same sets with only the rows that are kept.
    pub(super) fn with_rows(&self, is_kept: &[bool]) -> Self {
        let (mut weights, mut rows_before) = (Vec::new(), vec![0]);
        for (&weight, &is_kept) in self.weights.iter().zip(is_kept) {
            if is_kept {
                weights.push(weight);
            }
            rows_before.push(weights.len() as u32);
        }
        let all: Vec<u32> = self.sets().collect();
        let spans = self.renumbered(&all, &rows_before);
        Self { spans, weights }
    }

    fn renumbered(&self, kept: &[u32], rows_before: &[u32]) -> Lists<Span> {
        Lists::build(kept.len(), |set, spans: &mut Vec<Span>| {
            let first = spans.len();
            for old in self.spans_of(kept[set]) {
                let [start, end] = [old.start, old.end].map(|row| rows_before[row as usize]);
                match spans[first..].last_mut() {
                    Some(last) if last.end == start => last.end = end,
                    _ if start < end => spans.push(Span { start, end }),
                    _ => {}
                }
            }
        })
    }
}
