//! Scorers that wrap another scorer, to add a budget, the site rules or a penalty for uncovered
//! rows.

use super::core::Core;
use super::cover_scorer::CoverScorer;
use super::move_scorer::MoveScorer;
use crate::covering::matrix::SiteRules;
use crate::model::Units;

/// The bonus for unspent budget is this many times the temperature, times the budget's logarithm.
const RESERVE_VALUE: f64 = 6.0;
/// This share of the budget per open column is added to the unspent budget before the logarithm.
const RESERVE_FLOOR: f64 = 0.05;
/// Each uncovered row costs this share of the total weight per open column.
const PENALTY: f64 = 0.2;

/// Rejects moves that exceed the budget, and adds a bonus for unspent budget to the score. Early in
/// the annealing the bonus lets the search swap one dear site for two cheap ones. It falls to zero
/// with the temperature, so that a cold search spends the whole budget.
pub(super) struct BudgetPenalty<S> {
    inner: S,
    costs: Vec<Units>,
    left: Units,
    floor: f64,
    worth: f64,
    tries: u64,
}

impl<S> BudgetPenalty<S> {
    pub(super) fn new(inner: S, costs: Vec<Units>, chosen: &[u32], limit: Units) -> Self {
        let spent: Units = chosen.iter().map(|&column| costs[column as usize]).sum();
        Self {
            inner,
            costs,
            left: limit - spent,
            floor: RESERVE_FLOOR * limit.max(1) as f64 / chosen.len() as f64,
            worth: 0.0,
            tries: 0,
        }
    }
}

impl<S: MoveScorer> MoveScorer for BudgetPenalty<S> {
    fn served(&self) -> Units {
        self.inner.served()
    }

    fn work(&self) -> u64 {
        self.inner.work() + 15 * self.tries
    }

    fn begin_moves(&mut self, slot: usize, column: u32) {
        self.inner.begin_moves(slot, column);
    }

    /// A move with unlimited tolerance is part of an undo, which may exceed the budget on the way.
    fn try_move(&mut self, from: u32, to: u32, mut tolerance: Units) -> bool {
        let left = self.left + self.costs[from as usize] - self.costs[to as usize];
        self.tries += 1;
        if tolerance < Units::MAX {
            if left < 0 {
                return false;
            }
            let growth = (left as f64 + self.floor) / (self.left as f64 + self.floor);
            tolerance += (self.worth * f64::from(libm::logf(growth as f32))).round() as Units;
        }
        let is_accepted = self.inner.try_move(from, to, tolerance);
        if is_accepted {
            self.left = left;
        }
        is_accepted
    }

    fn end_moves(&mut self, column: u32) {
        self.inner.end_moves(column);
    }

    fn cool_to(&mut self, temperature: f32) {
        self.worth = RESERVE_VALUE * f64::from(temperature);
    }
}

/// Subtracts a fixed penalty for each uncovered row. Where all demand must be served, a light row
/// matters as much as a heavy one, but its weight alone would not attract a column.
pub(super) struct UncoveredRowPenalty<'a, S> {
    inner: S,
    /// Counts the covered rows of the full matrix, which has `rows` rows in all.
    reached: CoverScorer<'a>,
    rows: Units,
    penalty: Units,
}

impl<'a, S> UncoveredRowPenalty<'a, S> {
    /// `weights` are the row weights of the full matrix.
    pub(super) fn new(inner: S, core: &'a Core, chosen: &[u32], weights: &[Units]) -> Self {
        let total: Units = weights.iter().sum();
        Self {
            inner,
            reached: CoverScorer::weighing(core, chosen, &core.parts, 0),
            rows: weights.len() as Units,
            penalty: (PENALTY * total as f64 / chosen.len() as f64) as Units,
        }
    }
}

impl<S: MoveScorer> MoveScorer for UncoveredRowPenalty<'_, S> {
    fn served(&self) -> Units {
        let uncovered = self.rows - self.reached.served();
        let lost = self.penalty.saturating_mul(uncovered);
        // A score must be positive to beat the empty solution, which scores 0.
        self.inner.served().saturating_sub(lost).max(1)
    }

    fn work(&self) -> u64 {
        self.inner.work() + self.reached.work()
    }

    fn begin_moves(&mut self, slot: usize, column: u32) {
        self.inner.begin_moves(slot, column);
        self.reached.begin_moves(slot, column);
    }

    fn try_move(&mut self, from: u32, to: u32, mut tolerance: Units) -> bool {
        let gain = self.reached.gain_of(to);
        if tolerance < Units::MAX {
            let lost = self.penalty.saturating_mul(self.reached.gain - gain);
            tolerance = tolerance.saturating_sub(lost);
        }
        let is_accepted = self.inner.try_move(from, to, tolerance);
        if is_accepted {
            self.reached.gain = gain;
        }
        is_accepted
    }

    fn end_moves(&mut self, column: u32) {
        self.inner.end_moves(column);
        self.reached.end_moves(column);
    }
}

/// Rejects moves that break the site rules. Where exactly `p` columns must open, each blank costs
/// as much as the heaviest column covers.
pub(super) struct RuleCheck<'a> {
    inner: &'a mut dyn MoveScorer,
    rules: &'a SiteRules,
    /// The first blank of the core.
    first_blank: u32,
    /// For each column, the number of open columns that conflict with it, without the moving
    /// slot's.
    blockers: Vec<u16>,
    is_existing: Vec<bool>,
    open_existing: usize,
    blanks: Units,
    blank_cost: Units,
    work: u64,
}

impl<'a> RuleCheck<'a> {
    /// `rules` are those of the core.
    pub(super) fn new(
        inner: &'a mut dyn MoveScorer,
        core: &Core,
        rules: &'a SiteRules,
        chosen: &[u32],
    ) -> Self {
        let (count, first_blank) = (core.matrix.column_count(), core.columns.len() as u32);
        let mut check = Self {
            inner,
            rules,
            first_blank,
            blockers: vec![0; count],
            is_existing: vec![false; count],
            open_existing: rules.count_existing(chosen.iter().copied()),
            blanks: chosen.iter().filter(|&&it| it >= first_blank).count() as Units,
            blank_cost: core.heaviest.max(1) * Units::from(rules.is_exact),
            work: count as u64,
        };
        for &column in &rules.existing {
            check.is_existing[column as usize] = true;
        }
        for &column in chosen {
            check.block(column, 1);
        }
        check
    }

    /// Adds `sign`, which is 1 or -1, to the blockers of the columns that conflict with a column.
    fn block(&mut self, column: u32, sign: i16) {
        if column >= self.first_blank {
            return;
        }
        for span in self.rules.conflict_spans(column) {
            for blockers in &mut self.blockers[span.rows()] {
                *blockers = blockers.wrapping_add_signed(sign);
            }
            self.work += 8;
        }
    }
}

impl MoveScorer for RuleCheck<'_> {
    fn served(&self) -> Units {
        let lost = self.blank_cost.saturating_mul(self.blanks);
        self.inner.served().saturating_sub(lost).max(1)
    }

    fn work(&self) -> u64 {
        self.inner.work() + self.work
    }

    fn begin_moves(&mut self, slot: usize, column: u32) {
        self.inner.begin_moves(slot, column);
        self.block(column, -1);
    }

    /// A move with unlimited tolerance is part of an undo, which may break the rules on the way.
    fn try_move(&mut self, from: u32, to: u32, mut tolerance: Units) -> bool {
        let is_existing = |column: u32| usize::from(self.is_existing[column as usize]);
        let open_existing = self.open_existing + is_existing(to) - is_existing(from);
        let more_blanks =
            Units::from(to >= self.first_blank) - Units::from(from >= self.first_blank);
        self.work += 6;
        if tolerance < Units::MAX {
            if self.blockers[to as usize] > 0 || open_existing < self.rules.fewest_existing {
                return false;
            }
            tolerance -= self.blank_cost * more_blanks;
        }
        let is_accepted = self.inner.try_move(from, to, tolerance);
        if is_accepted {
            (self.open_existing, self.blanks) = (open_existing, self.blanks + more_blanks);
        }
        is_accepted
    }

    fn end_moves(&mut self, column: u32) {
        self.inner.end_moves(column);
        self.block(column, 1);
    }

    fn cool_to(&mut self, temperature: f32) {
        self.inner.cool_to(temperature);
    }

    fn blockers(&self) -> &[u16] {
        &self.blockers
    }
}
