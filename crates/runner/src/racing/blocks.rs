//! The instances and seeds on which settings are raced.

use std::collections::HashSet;

use coverlab_solver::unstable::Rng;

/// Seeds stay below this, so that an outside solver can hold one in a signed 32-bit integer.
const SEED_LIMIT: usize = 1 << 31;

/// An instance with a seed. Settings are compared only on blocks that all of them have run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    /// An index into the instances to tune on.
    pub instance: usize,
    /// No other block has it, and nor has the test.
    pub seed: u64,
}

/// Passes over the instances, each in a new random order.
pub(super) struct Blocks {
    pub(super) drawn: Vec<Block>,
    instances: usize,
    rest_of_pass: Vec<usize>,
    taken_seeds: HashSet<u64>,
    rng: Rng,
}

impl Blocks {
    pub(super) fn new(instances: usize, test_seeds: HashSet<u64>, rng: Rng) -> Self {
        Self {
            drawn: Vec::new(),
            instances,
            rest_of_pass: Vec::new(),
            taken_seeds: test_seeds,
            rng,
        }
    }

    /// Draws blocks until there are `count`.
    pub(super) fn extend_to(&mut self, count: usize) {
        while self.drawn.len() < count {
            let seed = 1 + self.rng.below(SEED_LIMIT - 1) as u64;
            if !self.taken_seeds.insert(seed) {
                continue;
            }
            if self.rest_of_pass.is_empty() {
                self.rest_of_pass.extend(0..self.instances);
                self.rng.shuffle(&mut self.rest_of_pass);
            }
            let next = self.rest_of_pass.pop();
            self.drawn
                .extend(next.map(|instance| Block { instance, seed }));
        }
    }
}
