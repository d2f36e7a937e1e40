//! Restricts a matrix to some of its columns, and merges the rows that the same columns then cover.

use rustc_hash::FxHashMap;

use super::PresolveRule;
use crate::covering::matrix::{CoverMatrix, DROPPED, Span};
use crate::model::{Features, Lists, Units};
use crate::util::Rng;

/// A matrix after a restriction, with the way back to the rows before it.
pub(crate) struct ReducedMatrix {
    pub(crate) matrix: CoverMatrix,
    /// For each row before the restriction, the row that it is now part of, or [`DROPPED`].
    pub(crate) row_of: Vec<u32>,
    /// The weight of the rows that were removed because an open column covers them.
    pub(crate) covered: Units,
}

impl CoverMatrix {
    /// The matrix of the `kept` columns, in that order. It leaves out the rows that none of them
    /// covers, and the rows that one of the `open` columns covers.
    ///
    /// Rows are told apart by the exclusive or of 128 random bits for each of their columns. Among
    /// a million rows, the chance that two different rows are merged is below 10⁻²⁶.
    pub(crate) fn restricted(&self, kept: &[u32], open: &[u32]) -> ReducedMatrix {
        self.restricted_under(self.features.clone(), kept, open)
    }

    /// Like [`restricted`](Self::restricted), for a relaxation of the model that has only these
    /// `features`.
    pub(super) fn restricted_under(
        &self,
        features: Features,
        kept: &[u32],
        open: &[u32],
    ) -> ReducedMatrix {
        let may_merge = PresolveRule::MergeRows.is_valid_under(&features);
        let (mut changes, mut rng) = (vec![0_u128; self.row_count() + 1], Rng::new(0));
        for &column in kept {
            let key = u128::from(rng.bits()) << 64 | u128::from(rng.bits());
            for span in self.spans_of(column) {
                changes[span.start as usize] ^= key;
                changes[span.end as usize] ^= key;
            }
        }
        let cover_counts = self.cover_counts(open.iter().copied());

        let most_rows = self.row_count().min(4 * kept.len() + self.row_count() / 4);
        let mut rows = FxHashMap::with_capacity_and_hasher(most_rows, Default::default());
        let (mut weights, mut row_of) = (Vec::new(), vec![DROPPED; self.row_count()]);
        // A merged row stands where the first of its parts did.
        let mut rows_before = Vec::with_capacity(self.row_count() + 1);
        let (mut signature, mut current, mut covered) = (0, DROPPED, 0);
        for (old, &weight) in self.weights.iter().enumerate() {
            rows_before.push(weights.len() as u32);
            if changes[old] != 0 || !may_merge {
                signature ^= changes[old];
                current = DROPPED;
            }
            if cover_counts[old] > 0 {
                covered += weight;
            } else if signature != 0 {
                if current == DROPPED {
                    let key = if may_merge { signature } else { old as u128 };
                    current = *rows.entry(key).or_insert_with(|| {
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
        ReducedMatrix {
            matrix: Self {
                spans,
                weights,
                features,
            },
            row_of,
            covered,
        }
    }

    /// The matrix with all of its columns, and only the rows that are kept.
    pub(super) fn with_rows(&self, is_kept: &[bool]) -> Self {
        let (mut weights, mut rows_before) = (Vec::new(), vec![0]);
        for (&weight, &is_kept) in self.weights.iter().zip(is_kept) {
            if is_kept {
                weights.push(weight);
            }
            rows_before.push(weights.len() as u32);
        }
        let all: Vec<u32> = self.columns().collect();
        let (spans, features) = (self.renumbered(&all, &rows_before), self.features.clone());
        Self {
            spans,
            weights,
            features,
        }
    }

    fn renumbered(&self, kept: &[u32], rows_before: &[u32]) -> Lists<Span> {
        Lists::build(kept.len(), |column, spans: &mut Vec<Span>| {
            let first = spans.len();
            for old in self.spans_of(kept[column]) {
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
