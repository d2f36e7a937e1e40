//! Presolve by dominance. Without a capacity, a set that lies within another and costs no less is
//! never needed. Where every row must be covered, neither is a row that another's sets all hold.

use super::{DROPPED, Family, Span};
use crate::model::{Lists, Units};

/// The sets of a row are tried this many places apart.
const STRIDE: usize = 16;
/// A test against this many sets takes far longer than a look at the clock.
const MANY_HOLDERS: usize = 500;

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

    /// For each set, one that holds all its rows, is as cheap, and has no such *heir* but itself. Of
    /// equal sets the last is the heir, and an empty set has [`DROPPED`].
    ///
    /// A sweep over the rows keeps the sets that hold the current one, and tests a set against
    /// those at its first row. Once it is cancelled, the sets that are left are their own heirs.
    pub(crate) fn heirs(
        &self,
        costs: Option<&[Units]>,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Vec<u32> {
        let cost = |set: u32| costs.map_or(0, |costs| costs[set as usize]);
        let weights = self.set_weights();
        let last_row = |set: u32| self.spans_of(set).last().map_or(0, |span| span.end);
        let last_rows: Vec<u32> = self.sets().map(last_row).collect();
        let (mut heirs, mut holders) = (vec![DROPPED; self.set_count()], Vec::new());
        let beginning = self.spans_by_start();
        for row in 0..self.row_count() as u32 {
            let arrivals = beginning.get(row as usize);
            holders.extend_from_slice(arrivals);
            let mut is_tidy = false;
            for &(set, _) in arrivals {
                if self.spans_of(set)[0].start != row {
                    continue;
                }
                if holders.len() > MANY_HOLDERS && is_cancelled() {
                    heirs[set as usize] = set;
                    continue;
                }
                if !std::mem::replace(&mut is_tidy, true) {
                    holders.retain(|&(_, end)| end > row);
                }
                let rank = |set: u32| (weights[set as usize], -cost(set), set);
                let wider = holders.iter().find(|&&(other, _)| {
                    last_rows[other as usize] >= last_rows[set as usize]
                        && rank(other) > rank(set)
                        && cost(other) <= cost(set)
                        && self.contains(other, set)
                });
                heirs[set as usize] = wider.map_or(set, |wider| wider.0);
            }
        }
        for set in 0..heirs.len() {
            while heirs[set] != DROPPED && heirs[heirs[set] as usize] != heirs[set] {
                heirs[set] = heirs[heirs[set] as usize];
            }
        }
        heirs
    }

    /// The same sets without the rows that are covered whenever some other row is. `holders` has
    /// the sets of each row, and no two rows have the same.
    pub(crate) fn without_implied_rows(
        &self,
        holders: &Lists<u32>,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Self {
        let mut is_kept = vec![true; self.row_count()];
        let mut rarest_first: Vec<usize> = (0..self.row_count()).collect();
        rarest_first.sort_by_key(|&row| holders.get(row).len());
        let mut implied = Vec::new();
        for row in rarest_first {
            let sets = holders.get(row);
            let (true, Some(&first)) = (is_kept[row], sets.first()) else {
                continue;
            };
            if sets.len() > MANY_HOLDERS && is_cancelled() {
                break;
            }
            let others = self.rows_of(first);
            implied.extend(others.filter(|&other| other != row && is_kept[other]));
            // Sets that are far apart in the list share the fewest rows, so they go first.
            for start in 0..STRIDE {
                for &set in sets.iter().rev().skip(start).step_by(STRIDE) {
                    implied.retain(|&other| self.holds(set, other as u32));
                }
            }
            for other in implied.drain(..) {
                is_kept[other] = false;
            }
        }
        self.with_rows(&is_kept)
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
