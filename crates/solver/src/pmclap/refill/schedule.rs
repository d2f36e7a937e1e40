//! The temperature: ever longer cycles of cooling, each reheated to a scale that the instance itself suggests.

use serde::{Deserialize, Serialize};

use crate::engine::rng::Rng;
use crate::model::demands::Units;
use crate::pmclap::packing::{Ground, Layout};

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Schedule {
    cycles: u32,
    moves_left: u64,
    temperature: f64,
    cooling: f64,
}

impl Schedule {
    /// The temperature of the next move. `gap` is how far the best solution is from the bound.
    #[inline]
    pub(super) fn next(&mut self, ground: &Ground, layout: &Layout, gap: Units, rng: &mut Rng) -> f64 {
        if self.moves_left == 0 {
            self.reheat(ground, layout, gap, rng);
        }
        self.moves_left -= 1;
        self.temperature *= self.cooling;
        self.temperature
    }

    fn reheat(&mut self, ground: &Ground, layout: &Layout, gap: Units, _rng: &mut Rng) {
        let slots = layout.loads.len() as f64;
        let moves = slots * 30.0 * libm::pow(1.3, f64::from(self.cycles.min(100)));
        let (load, missing) = (layout.served as f64 / slots, gap as f64 / slots);
        let _ = ground;
        let hot = 0.1 * load;
        let warm = (2.0 * missing).max(0.5).min(hot * 0.3);
        let cold = (warm * 0.1).max(0.25);
        let start = match self.cycles {
            0 => cold.min(0.25),
            cycle if cycle % 3 == 2 => hot,
            _ => warm,
        };
        self.cycles += 1;
        self.moves_left = moves as u64;
        self.temperature = start;
        self.cooling = if start > cold { libm::pow(cold / start, 1.0 / moves) } else { 1.0 };
    }
}
