//! Rows that [repeat](crate::covering::matrix::Repeats), in the relaxation.
//!
//! Such a row has a variable `z_k` for each of its gains `g_k`, and one constraint, `Σ_k z_k ≤ Σ y`
//! over its columns. With the multiplier `λ g_1` on that constraint, the row adds
//! `Σ_k max(0, g_k − λ g_1)` to the bound. A row with one gain is the case of plain cover.

use super::primal_dual::within_unit;
use crate::covering::matrix::Repeats;

/// A multiplier within this share of a gain is taken to be that gain, so that the bound can meet an
/// optimum exactly.
const SNAP: f64 = 1e-6;

/// The proximal step of a row's multiplier. `levels` are the row's own, from its depth on, with a 0
/// after the last.
#[inline]
pub(super) fn next_multiplier(multiplier: f32, step: f32, service: f32, levels: &[f32]) -> f32 {
    let (scale, mut above, mut taken) = (1.0 / levels[0], 1.0, 1);
    loop {
        // Between two gains, the row asks for as many columns as it has gains above its multiplier.
        let next = multiplier - step * (service - taken as f32);
        let below = levels[taken] * scale;
        if next >= below || below == 0.0 {
            return within_unit(next).min(above);
        }
        (above, taken) = (below, taken + 1);
    }
}

/// A row's multiplier times its weight, and what the row then adds to the bound. Both are in a
/// fixed point in which a unit of weight is `one`.
pub(super) fn price_and_surplus(
    repeats: &Repeats,
    row: usize,
    multiplier: f32,
    one: i64,
) -> (i64, i64) {
    let first = repeats.gain(row, 0) * one;
    let price = ((f64::from(within_unit(multiplier)) * first as f64) as i64).min(first);
    if price == 0 {
        return (0, repeats.value(row, usize::MAX) * one);
    }
    let mut above = 0;
    while repeats.gain(row, above) * one > price {
        above += 1;
    }
    for count in above.saturating_sub(1)..=above {
        let gain = repeats.gain(row, count) * one;
        if ((gain - price).abs() as f64) < SNAP * gain as f64 {
            // The gains before this one are no lower, and those after it no higher.
            return (gain, repeats.value(row, count) * one - gain * count as i64);
        }
    }
    (
        price,
        repeats.value(row, above) * one - price * above as i64,
    )
}
