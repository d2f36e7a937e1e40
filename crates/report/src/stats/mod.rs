//! Rank tests, effect sizes and intervals. Every function gives a number or `None`, never a NaN.

mod bootstrap;
mod estimate;
mod friedman;
#[cfg(test)]
mod tests;
mod two_sample;
mod welch;

pub(crate) use bootstrap::{Interval, RESAMPLES};
pub(crate) use estimate::{Estimate, LEAST_SAMPLE, Tally, interval_of_mean, median};
pub(crate) use friedman::{Friedman, friedman};
pub(crate) use two_sample::{Test, mann_whitney, wilcoxon};
pub(crate) use welch::{Moments, welch};

/// The significance level of every test.
pub(crate) const ALPHA: f64 = 0.05;

pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

pub(crate) fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The quantile of ascending values, interpolated linearly. `None` if it rests on an infinite
/// value, which stands for a run that has not arrived.
pub(crate) fn quantile(ascending: &[f64], share: f64) -> Option<f64> {
    let position = ascending.len().checked_sub(1)? as f64 * share;
    let (below, above) = (
        ascending[position.floor() as usize],
        ascending[position.ceil() as usize],
    );
    (below.is_finite() && above.is_finite()).then(|| below + (above - below) * position.fract())
}

/// Rounds to nine decimals, so that percentages which differ only by the order of a sum count as
/// tied.
pub(crate) fn snap(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}

/// Adjusts a set of tests by Holm's method, over all of them. A test is then left out if its
/// sample is too small to be significant in that set, whatever the samples show.
pub(crate) fn correct<'a>(tests: impl IntoIterator<Item = &'a mut Option<Test>>) {
    let tests: Vec<&mut Option<Test>> = tests.into_iter().filter(|it| it.is_some()).collect();
    let adjust = |p: fn(&Test) -> f64| {
        holm(
            &tests
                .iter()
                .filter_map(|it| it.as_ref().map(p))
                .collect::<Vec<_>>(),
        )
    };
    let (adjusted, least) = (adjust(|test| test.p), adjust(|test| test.least_p));
    let several = tests.len() > 1;
    for (at, slot) in tests.into_iter().enumerate() {
        *slot = slot.filter(|_| least[at] < ALPHA).map(|test| Test {
            p: adjusted[at],
            adjusted: several,
            ..test
        });
    }
}

/// Holm's step-down adjustment of p-values, in the order given.
fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut adjusted = vec![1.0; p_values.len()];
    let mut floor = 0.0_f64;
    for (step, index) in ascending_order(p_values).into_iter().enumerate() {
        floor = floor
            .max(p_values[index] * (p_values.len() - step) as f64)
            .min(1.0);
        adjusted[index] = floor;
    }
    adjusted
}

/// The indices that would sort the values, ties in their given order.
pub(crate) fn ascending_order(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

/// Ranks from 1, with tied values sharing their mean rank.
struct Ranks {
    of: Vec<f64>,
    /// The sum of t³ − t over the groups of t tied values, which every variance correction needs.
    ties: f64,
}

fn ranks(values: &[f64]) -> Ranks {
    let mut ranks = Ranks {
        of: vec![0.0; values.len()],
        ties: 0.0,
    };
    let mut before = 0.0;
    for group in ascending_order(values).chunk_by(|&a, &b| values[a] == values[b]) {
        let size = group.len() as f64;
        for &index in group {
            ranks.of[index] = before + (size + 1.0) / 2.0;
        }
        ranks.ties += size * size * size - size;
        before += size;
    }
    ranks
}

/// The chance that a standard normal variable exceeds `z`.
fn normal_tail(z: f64) -> f64 {
    libm::erfc(z / std::f64::consts::SQRT_2) / 2.0
}
