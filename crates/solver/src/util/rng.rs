//! The random numbers of a search. The draws are written out here so that no upgrade of a crate can
//! change a run.
//!
//! The bits come from PCG (O'Neill 2014), and a seed is spread by SplitMix64 (Steele, Lea and Flood
//! 2014).

use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::Rng as _;
use serde::{Deserialize, Serialize};

/// A seeded generator.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Rng(Pcg64Mcg);

impl Rng {
    /// The generator of a seed.
    pub fn new(seed: u64) -> Self {
        // SplitMix64 spreads neighbouring seeds over the whole state.
        let mix = |step: u64| {
            let z = seed.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            u128::from(z ^ (z >> 31))
        };
        Self(Pcg64Mcg::new(mix(1) << 64 | mix(2)))
    }

    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A generator of its own, seeded by one draw.
    pub fn split(&mut self) -> Self {
        Self::new(self.bits())
    }

    /// Uniform in `0..bound`, from 64 bits whatever the size of `usize`; 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// True with this probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// One of `items`, which must not be empty.
    #[inline]
    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Puts the items in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// An index drawn in proportion to its weight, or uniformly if all weights are zero.
    pub fn roulette(&mut self, weights: &[f64]) -> usize {
        let total: f64 = weights.iter().sum();
        if total <= 0.0 {
            return self.below(weights.len());
        }
        let mut left = self.unit() * total;
        for (index, weight) in weights.iter().enumerate() {
            left -= weight;
            if left < 0.0 {
                return index;
            }
        }
        weights.len() - 1
    }
}
