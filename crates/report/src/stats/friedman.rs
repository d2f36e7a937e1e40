//! Friedman's test for several algorithms across instances.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{LEAST_SAMPLE, ranks};

#[derive(Clone, Debug)]
pub(crate) struct Friedman {
    /// Rank 1 goes to the smallest value of a block.
    pub mean_ranks: Vec<f64>,
    pub chi_squared: f64,
    pub p: f64,
}

/// Each block holds one value for each algorithm. `None` for two algorithms, which Wilcoxon's test
/// compares better, and for too few blocks for the chi-squared approximation.
pub(crate) fn friedman(blocks: &[Vec<f64>]) -> Option<Friedman> {
    let algorithms = blocks.first()?.len();
    if blocks.len() < LEAST_SAMPLE || algorithms < 3 {
        return None;
    }
    let (n, k) = (blocks.len() as f64, algorithms as f64);
    let distribution = ChiSquared::new(k - 1.0).ok()?;
    let (mut sums, mut ties) = (vec![0.0; algorithms], 0.0);
    for block in blocks {
        let ranks = ranks(block);
        for (sum, rank) in sums.iter_mut().zip(&ranks.of) {
            *sum += rank;
        }
        ties += ranks.ties;
    }
    let spread: f64 = sums
        .iter()
        .map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2))
        .sum();
    let untied = 1.0 - ties / (n * k * (k * k - 1.0));
    let chi_squared = if spread > 0.0 {
        12.0 * spread / (n * k * (k + 1.0)) / untied
    } else {
        0.0
    };
    Some(Friedman {
        mean_ranks: sums.iter().map(|sum| sum / n).collect(),
        chi_squared,
        p: distribution.sf(chi_squared),
    })
}
