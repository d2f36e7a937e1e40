//! The roulette wheel that chooses among four operators of `alns`, and its adaptive weights
//! (Pereira et al. 2014, eq. 8).

use serde::{Deserialize, Serialize};

use crate::util::Rng;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Wheel {
    weights: [f64; 4],
    scores: [f64; 4],
    uses: [u32; 4],
}

impl Wheel {
    pub(super) fn new() -> Self {
        Self {
            weights: [1.0; 4],
            scores: [0.0; 4],
            uses: [0; 4],
        }
    }

    pub(super) fn spin(&self, rng: &mut Rng) -> usize {
        rng.roulette(&self.weights)
    }

    pub(super) fn record(&mut self, operator: usize, score: f64) {
        self.uses[operator] += 1;
        self.scores[operator] += score;
    }

    pub(super) fn end_segment(&mut self, reaction: f64) {
        for ((weight, score), uses) in self.weights.iter_mut().zip(self.scores).zip(self.uses) {
            if uses > 0 {
                *weight = (1.0 - reaction) * *weight + reaction * score / f64::from(uses);
            }
        }
        (self.scores, self.uses) = Default::default();
    }
}

#[test]
fn a_weight_moves_towards_its_mean_score_and_an_unused_one_stays() {
    let mut wheel = Wheel::new();
    for (operator, score) in [(0, 10.0), (0, 0.0), (1, 0.0)] {
        wheel.record(operator, score);
    }
    wheel.end_segment(0.5);
    wheel.end_segment(0.5);
    assert_eq!(wheel.weights, [3.0, 0.5, 1.0, 1.0]);
}
