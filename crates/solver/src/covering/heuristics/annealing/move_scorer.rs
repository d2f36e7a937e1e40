//! What the moves of the annealing ask of a score.

use crate::model::Units;

/// The slot of a closed column.
pub(super) const NO_SLOT: u32 = u32::MAX;

/// Keeps the weight that the slots serve up to date as they move. A move that loses more than its
/// tolerance is rejected.
pub(super) trait MoveScorer {
    fn served(&self) -> Units;
    fn work(&self) -> u64;
    /// Selects the slot to which the moves up to `end_moves` apply.
    fn begin_moves(&mut self, slot: usize, column: u32);
    fn try_move(&mut self, from: u32, to: u32, tolerance: Units) -> bool;
    fn end_moves(&mut self, column: u32);
    /// Reports the temperature of the sweep that is about to begin.
    fn cool_to(&mut self, _temperature: f32) {}
    /// Under site rules, the number of open columns that conflict with each column.
    fn blockers(&self) -> &[u16] {
        &[]
    }
}
