//! Friedman's test for several algorithms across instances, with its follow-up tests on the mean ranks.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{ALPHA, ascending_order, holm, normal_tail, ranks};

#[derive(Clone, Debug)]
pub(crate) struct Friedman {
    /// Rank 1 goes to the smallest value of a block.
    pub mean_ranks: Vec<f64>,
    pub chi_squared: f64,
    pub p: f64,
    /// The standard error of the difference of two mean ranks.
    error: f64,
}

/// Each block holds one value for each algorithm. Needs two blocks and two algorithms.
pub(crate) fn friedman(blocks: &[Vec<f64>]) -> Option<Friedman> {
    let algorithms = blocks.first()?.len();
    if blocks.len() < 2 {
        return None;
    }
    let (n, k) = (blocks.len() as f64, algorithms as f64);
    let distribution = ChiSquared::new(k - 1.0).ok()?;
    let (mut sums, mut ties) = (vec![0.0; algorithms], 0.0);
    for block in blocks {
        let ranks = ranks(block);
        sums.iter_mut().zip(&ranks.of).for_each(|(sum, rank)| *sum += rank);
        ties += ranks.ties;
    }
    let spread: f64 = sums.iter().map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2)).sum();
    let untied = 1.0 - ties / (n * k * (k * k - 1.0));
    let chi_squared = if spread > 0.0 { 12.0 * spread / (n * k * (k + 1.0)) / untied } else { 0.0 };
    Some(Friedman {
        mean_ranks: sums.iter().map(|sum| sum / n).collect(),
        chi_squared,
        p: distribution.sf(chi_squared),
        error: (k * (k + 1.0) / (6.0 * n)).sqrt(),
    })
}

impl Friedman {
    /// For each algorithm, z and the Holm-adjusted p against the best ranked, which itself gets `None`.
    pub(crate) fn against_best(&self) -> Vec<Option<(f64, f64)>> {
        let order = ascending_order(&self.mean_ranks);
        let z = |index: usize| (self.mean_ranks[index] - self.mean_ranks[order[0]]) / self.error;
        let raw: Vec<f64> = order[1..].iter().map(|&index| 2.0 * normal_tail(z(index))).collect();
        let mut tests = vec![None; order.len()];
        for (&index, p) in order[1..].iter().zip(holm(&raw)) {
            tests[index] = Some((z(index), p));
        }
        tests
    }

    /// Nemenyi's critical difference: mean ranks closer than this are not told apart.
    pub(crate) fn critical_difference(&self) -> f64 {
        let (mut low, mut high) = (0.0, 12.0);
        for _ in 0..40 {
            let middle = (low + high) / 2.0;
            *(if range_below(middle, self.mean_ranks.len()) < 1.0 - ALPHA { &mut low } else { &mut high }) = middle;
        }
        low / std::f64::consts::SQRT_2 * self.error
    }
}

/// The chance that `count` standard normal variables span less than `width`, by the trapezoid rule.
fn range_below(width: f64, count: usize) -> f64 {
    const STEP: f64 = 0.05;
    let at = |z: f64| {
        let density = libm::exp(-z * z / 2.0) / std::f64::consts::TAU.sqrt();
        density * libm::pow(normal_tail(z) - normal_tail(z + width), count as f64 - 1.0)
    };
    count as f64 * STEP * (-180..=180).map(|step| at(f64::from(step) * STEP)).sum::<f64>()
}
