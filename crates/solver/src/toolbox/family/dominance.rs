//! Presolve by dominance: without a capacity, a set that lies within another is never needed.

use super::{Family, Span};
use crate::model::Lists;

impl Family {
    /// Whether `wide` holds every row of `narrow`.
    #[inline]
    pub(crate) fn contains(&self, wide: u32, narrow: u32) -> bool {
        let mut wider = self.spans_of(wide);
        self.spans_of(narrow).iter().all(|span| {
            while wider.first().is_some_and(|first| first.end < span.end) {
                wider = &wider[1..];
            }
            wider.first().is_some_and(|first| first.start <= span.start)
        })
    }

    /// The sets that are not empty and lie within no other. Of equal sets the last stays.
    ///
    /// A sweep over the rows keeps the sets that hold the current one, and tests a set against
    /// those at its first row.
    pub(crate) fn undominated(&self) -> Vec<u32> {
        let weights = self.set_weights();
        let last_row = |set: u32| self.spans_of(set).last().map_or(0, |span| span.end);
        let last_rows: Vec<u32> = self.sets().map(last_row).collect();
        let (mut is_kept, mut holders) = (vec![false; self.set_count()], Vec::new());
        let beginning = self.spans_by_start();
        for row in 0..self.row_count() as u32 {
            let arrivals = beginning.get(row as usize);
            holders.extend_from_slice(arrivals);
            let mut is_tidy = false;
            for &(set, _) in arrivals {
                if self.spans_of(set)[0].start != row {
                    continue;
                }
                if !std::mem::replace(&mut is_tidy, true) {
                    holders.retain(|&(_, end)| end > row);
                }
                let rank = |set: u32| (weights[set as usize], set);
                is_kept[set as usize] = !holders.iter().any(|&(other, _)| {
                    last_rows[other as usize] >= last_rows[set as usize]
                        && rank(other) > rank(set)
                        && self.contains(other, set)
                });
            }
        }
        self.sets().filter(|&set| is_kept[set as usize]).collect()
    }

    /// For each row, the sets with a span that starts there, and where that span ends.
    fn spans_by_start(&self) -> Lists<(u32, u32)> {
        let entries = self.sets().flat_map(|set| {
            let entry = move |&Span { start, end }: &Span| (start as usize, (set, end));
            self.spans_of(set).iter().map(entry)
        });
        Lists::grouped(self.row_count(), entries)
    }
}
