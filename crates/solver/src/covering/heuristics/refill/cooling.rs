//! The cooling schedule of `refill`: ever longer cycles, each reheated to a temperature that
//! follows from the mean load of a site or from the gap to the bound.

use serde::{Deserialize, Serialize};

use super::Layout;
use crate::model::Units;
use crate::util::{Rng, cooling};

/// The first cycle has `FIRST_MOVES` moves per facility, and each cycle is `GROWTH` times the last.
const FIRST_MOVES: f64 = 30.0;
const GROWTH: f64 = 1.3;
/// Cycles stop growing after this many, which no run reaches, so that their length cannot overflow.
const GROWING_CYCLES: u32 = 100;
/// The lowest temperature, at which a loss of one unit is still accepted now and then.
const COLDEST: f64 = 0.25;
/// This last share of a cycle runs at the lowest temperature, so that it ends near a local optimum.
const QUENCH: f64 = 0.05;
/// A hot cycle starts at this share of the mean load, which lets any site move.
const HOT_SHARE: f64 = 0.1;
/// A warm cycle starts at one to two times `WARM_FACTOR` times the gap per site, and at no more
/// than `WARMEST_SHARE` of the hot temperature.
const WARM_FACTOR: f64 = 2.0;
const WARMEST_SHARE: f64 = 0.4;
/// Every cycle cools to this share of the warm temperature.
const END_SHARE: f64 = 0.1;
/// A cycle's result is dropped if it trails the best by more than the gap divided by this number.
const GAP_PARTS: Units = 3;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct CoolingCycles {
    cycles: u32,
    moves_left: u64,
    quench_moves: u64,
    temperature: f64,
    cooling: f64,
    /// The best layout that a cycle has ended with.
    kept: Option<Layout>,
}

impl CoolingCycles {
    /// The temperature of the next move. `gap` is the distance from the incumbent to the bound.
    #[inline]
    pub(super) fn next(&mut self, layout: &mut Layout, gap: Units, rng: &mut Rng) -> f64 {
        if self.moves_left == 0 {
            self.keep_or_go_back(layout, gap);
            self.reheat(layout, gap, rng);
        }
        self.moves_left -= 1;
        self.temperature *= self.cooling;
        if self.moves_left < self.quench_moves {
            COLDEST
        } else {
            self.temperature.max(COLDEST)
        }
    }

    /// The schedule for a layout from another search: the cycles begin again, with a short warm
    /// one.
    pub(crate) fn restarted() -> Self {
        Self {
            cycles: 1,
            ..Self::default()
        }
    }

    /// Lets the next cycle continue from `layout`, or from the best layout if `layout` is far
    /// worse.
    fn keep_or_go_back(&mut self, layout: &mut Layout, gap: Units) {
        match &self.kept {
            Some(kept) if kept.served - layout.served > gap / GAP_PARTS => layout.clone_from(kept),
            Some(kept) if kept.served > layout.served => {}
            _ => self.kept = Some(layout.clone()),
        }
    }

    /// Begins a cycle. Hot cycles, in which any site can move, alternate with warm cycles, whose
    /// temperature is on the scale of the gap per site.
    fn reheat(&mut self, layout: &Layout, gap: Units, rng: &mut Rng) {
        let slots = layout.loads.len() as f64;
        let moves =
            slots * FIRST_MOVES * libm::pow(GROWTH, f64::from(self.cycles.min(GROWING_CYCLES)));
        let hot = HOT_SHARE * layout.served as f64 / slots;
        let warm =
            (WARM_FACTOR * gap as f64 / slots).max(WARM_FACTOR * COLDEST) * (1.0 + rng.unit());
        let warm = warm.min(WARMEST_SHARE * hot).max(COLDEST);
        let start = match self.cycles {
            0 => COLDEST,
            cycle if cycle.is_multiple_of(2) => hot.max(warm),
            _ => warm,
        };
        self.cycles += 1;
        self.moves_left = moves as u64;
        self.quench_moves = (moves * QUENCH) as u64;
        self.temperature = start;
        self.cooling = cooling(start, END_SHARE * warm, 1.0 / moves);
    }
}
