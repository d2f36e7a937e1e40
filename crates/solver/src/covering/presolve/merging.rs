//! Restricts a matrix to some of its columns, and merges the rows that the same columns then cover.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::PresolveRule;
use crate::covering::matrix::{CoverMatrix, DROPPED, Repeats, renumbered};
use crate::model::{Features, Units};
use crate::util::Rng;

/// A row's depth times this odd number is added to its signature, so that rows of different depths
/// stay apart.
const DEPTH_KEY: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;

/// A matrix after a restriction, with the way back to the rows before it.
pub(crate) struct ReducedMatrix {
    pub(crate) matrix: CoverMatrix,
    /// For each row before the restriction, the row that it is now part of, or [`DROPPED`].
    pub(crate) row_of: Vec<u32>,
    /// What the rows have gained from the open columns.
    pub(crate) covered: Units,
}

impl CoverMatrix {
    /// The matrix of the `kept` columns, which are in ascending order. It leaves out the rows that
    /// none of them covers, and the rows that can gain no more once the `open` columns cover them.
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
        let mut repeats = self.repeats.as_ref().map(Repeats::without_rows);
        for (old, &weight) in self.weights.iter().enumerate() {
            rows_before.push(weights.len() as u32);
            if changes[old] != 0 || !may_merge || repeats.is_some() {
                signature ^= changes[old];
                current = DROPPED;
            }
            let count = cover_counts[old];
            let (gained, weight, depth) = match &self.repeats {
                None if count > 0 => (weight, 0, 0),
                None => (0, weight, 0),
                Some(own) => {
                    let (count, depth) = (count as usize, own.depths[old] + count as u32);
                    (own.value(old, count), own.gain(old, count), depth)
                }
            };
            covered += gained;
            if weight == 0 || signature == 0 {
                continue;
            }
            if current == DROPPED {
                let key = if may_merge {
                    signature.wrapping_add(DEPTH_KEY.wrapping_mul(depth.into()))
                } else {
                    old as u128
                };
                current = *rows.entry(key).or_insert_with(|| {
                    weights.push(0);
                    weights.len() as u32 - 1
                });
            }
            weights[current as usize] += weight;
            row_of[old] = current;
            if let Some((merged, own)) = repeats.as_mut().zip(self.repeats.as_ref()) {
                merged.add_part(current as usize, own.bases[old], depth);
            }
        }
        rows_before.push(weights.len() as u32);
        let rules = self.rules.as_ref();
        ReducedMatrix {
            matrix: Self {
                spans: renumbered(&self.spans, kept, &rows_before),
                weights,
                features,
                repeats,
                rules: rules.map(|rules| Arc::new(rules.restricted(kept, open))),
            },
            row_of,
            covered,
        }
    }

    /// The matrix with all of its columns, and only the rows that are kept. No row may repeat.
    pub(super) fn with_rows(&self, is_kept: &[bool]) -> Self {
        let (mut weights, mut rows_before) = (Vec::new(), vec![0]);
        for (&weight, &is_kept) in self.weights.iter().zip(is_kept) {
            if is_kept {
                weights.push(weight);
            }
            rows_before.push(weights.len() as u32);
        }
        let all: Vec<u32> = self.columns().collect();
        Self {
            spans: renumbered(&self.spans, &all, &rows_before),
            weights,
            features: self.features.clone(),
            repeats: None,
            rules: self.rules.clone(),
        }
    }
}
