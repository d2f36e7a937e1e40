//! The temperature: ever longer cycles of cooling, each reheated to a scale that the instance itself suggests.

use serde::{Deserialize, Serialize};

use crate::engine::rng::Rng;
use crate::model::demands::Units;
use crate::pmclap::packing::Layout;

/// The moves of the first cycle for each facility, and the factor from one cycle to the next.
const FIRST_MOVES: f64 = 30.0;
const GROWTH: f64 = 1.3;
/// At this temperature a loss of one unit is still taken now and then.
const COLDEST: f64 = 0.25;
/// The last share of a cycle is a quench, so that it ends at the bottom of its valley.
const QUENCH: f64 = 0.05;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Schedule {
    cycles: u32,
    moves_left: u64,
    quench_moves: u64,
    temperature: f64,
    cooling: f64,
    /// The best layout that a cycle has ended with.
    kept: Option<Layout>,
}

impl Schedule {
    /// The temperature of the next move. `gap` is how far the best solution is from the bound.
    #[inline]
    pub(super) fn next(&mut self, layout: &mut Layout, gap: Units, rng: &mut Rng) -> f64 {
        if self.moves_left == 0 {
            self.keep_or_go_back(layout, gap);
            self.reheat(layout, gap, rng);
        }
        self.moves_left -= 1;
        self.temperature *= self.cooling;
        if self.moves_left < self.quench_moves { COLDEST } else { self.temperature.max(COLDEST) }
    }

    /// The next cycle goes on from this layout, unless it has fallen well behind the best.
    fn keep_or_go_back(&mut self, layout: &mut Layout, gap: Units) {
        match &self.kept {
            Some(kept) if kept.served - layout.served > gap / 3 => layout.clone_from(kept),
            Some(kept) if kept.served > layout.served => {}
            _ => self.kept = Some(layout.clone()),
        }
    }

    /// Cycles take turns: one is hot enough to move any site, and the next is on the scale of what a site is missing.
    fn reheat(&mut self, layout: &Layout, gap: Units, rng: &mut Rng) {
        let slots = layout.loads.len() as f64;
        let moves = slots * FIRST_MOVES * libm::pow(GROWTH, f64::from(self.cycles.min(100)));
        let hot = 0.1 * layout.served as f64 / slots;
        let warm = (2.0 * gap as f64 / slots).max(2.0 * COLDEST) * (1.0 + rng.unit());
        let warm = warm.min(0.4 * hot).max(COLDEST);
        let start = match self.cycles {
            0 => COLDEST,
            cycle if cycle.is_multiple_of(2) => hot.max(warm),
            _ => warm,
        };
        self.cycles += 1;
        (self.moves_left, self.quench_moves) = (moves as u64, (moves * QUENCH) as u64);
        (self.temperature, self.cooling) = (start, libm::pow(0.1 * warm / start, 1.0 / moves));
    }
}
