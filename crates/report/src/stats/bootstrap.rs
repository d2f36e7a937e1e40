//! Seeded percentile bootstrap of a mean.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};

use super::{ALPHA, quantile, snap, sorted};

pub(crate) const RESAMPLES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Bootstrap replicates of the mean of the values, of which there must be some.
pub(crate) fn resample_means(values: &[f64], seed: u64) -> Vec<f64> {
    let mut generator = Pcg32::seed_from_u64(seed);
    let mut replicates = vec![0.0; RESAMPLES];
    for replicate in &mut replicates {
        for _ in 0..values.len() {
            *replicate +=
                values[((u64::from(generator.next_u32()) * values.len() as u64) >> 32) as usize];
        }
        *replicate /= values.len() as f64;
    }
    replicates
}

/// The central 95% of the replicates.
pub(crate) fn interval(replicates: impl IntoIterator<Item = f64>) -> Option<Interval> {
    let replicates = sorted(replicates);
    let end = |share| quantile(&replicates, share).map(snap);
    Some(Interval {
        low: end(ALPHA / 2.0)?,
        high: end(1.0 - ALPHA / 2.0)?,
    })
}
