//! Opens and closes the columns of a solution one at a time, within `p`, the budget and the site
//! rules.

use super::{CoverMatrix, MaxCover, SiteRules};
use crate::model::Units;

/// The columns that are open so far. They can always be [finished](Self::finish) to a choice that
/// keeps the rules, though perhaps with fewer than `p` columns.
pub(crate) struct Opening<'a> {
    model: MaxCover<'a>,
    columns: Vec<u32>,
    unspent: Units,
    /// Under site rules, whether each column is open or conflicts with an open one.
    is_blocked: Vec<bool>,
    /// The number of existing columns that must yet open, and of those that still can.
    missing: usize,
    available: usize,
}

impl<'a> Opening<'a> {
    pub(crate) fn new(model: MaxCover<'a>) -> Self {
        let rules = model.rules();
        Self {
            model,
            columns: Vec::new(),
            unspent: model.left_after(&[]),
            is_blocked: vec![false; rules.map_or(0, |_| model.matrix.column_count())],
            missing: rules.map_or(0, |it| it.fewest_existing),
            available: rules.map_or(0, |it| it.existing.len()),
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.columns.len() >= self.model.p
    }

    /// Whether a closed column may open. A column that may not open now never may.
    pub(crate) fn admits(&self, column: u32) -> bool {
        if self.is_full() || self.model.cost(column) > self.unspent {
            return false;
        }
        let Some(rules) = self.model.rules() else {
            return true;
        };
        if self.is_blocked[column as usize] {
            return false;
        }
        let leaves_room = || self.columns.len() + self.missing < self.model.p;
        let leaves_enough =
            || self.available - self.existing_in_the_way(rules, column) >= self.missing;
        self.missing == 0 || rules.is_existing(column) || (leaves_room() && leaves_enough())
    }

    /// The number of available existing columns that conflict with a column.
    fn existing_in_the_way(&self, rules: &SiteRules, column: u32) -> usize {
        let unblocked = rules
            .conflicts_of(column)
            .filter(|&it| !self.is_blocked[it]);
        rules.count_existing(unblocked.map(|it| it as u32))
    }

    /// Opens a column if it is [admitted](Self::admits), and says whether it was.
    pub(crate) fn open(&mut self, column: u32) -> bool {
        if !self.admits(column) {
            return false;
        }
        self.columns.push(column);
        self.unspent -= self.model.cost(column);
        if let Some(rules) = self.model.rules() {
            if rules.is_existing(column) {
                (self.missing, self.available) =
                    (self.missing.saturating_sub(1), self.available - 1);
            }
            if !rules.existing.is_empty() {
                self.available -= self.existing_in_the_way(rules, column);
            }
            self.is_blocked[column as usize] = true;
            for span in rules.conflict_spans(column) {
                self.is_blocked[span.rows()].fill(true);
            }
        }
        true
    }

    /// The open columns, and after them the existing columns that are still missing.
    pub(crate) fn finish(mut self) -> Vec<u32> {
        for &column in self.model.rules().iter().flat_map(|it| &it.existing) {
            if self.missing > 0 {
                self.open(column);
            }
        }
        self.columns
    }
}

impl MaxCover<'_> {
    /// Takes `columns` in their order, and skips each one that the budget or the site rules forbid,
    /// up to `p`.
    pub(crate) fn first_fit(&self, mut columns: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut opening = Opening::new(*self);
        while !opening.is_full()
            && let Some(column) = columns.next()
        {
            opening.open(column);
        }
        opening.finish()
    }
}

/// How many more of the existing columns of a solution may close.
pub(crate) struct Closable<'a>(Option<&'a SiteRules>, usize);

impl CoverMatrix {
    pub(crate) fn closable(&self, columns: &[u32]) -> Closable<'_> {
        let spare = |rules: &SiteRules| {
            let open = rules.count_existing(columns.iter().copied());
            open.saturating_sub(rules.fewest_existing)
        };
        let rules = self.rules.as_deref();
        Closable(rules, rules.map_or(0, spare))
    }
}

impl Closable<'_> {
    /// Counts a column as closed if the site rules let it close, and says whether they do.
    pub(crate) fn close(&mut self, column: u32) -> bool {
        if !self.0.is_some_and(|rules| rules.is_existing(column)) {
            return true;
        }
        let may_close = self.1 > 0;
        self.1 -= usize::from(may_close);
        may_close
    }
}
