//! Distances between coordinates as they were written, in decimals of up to fifteen digits.
//!
//! 16777216.1 and 16777116.1 are 100 apart, but the nearest binary numbers are 100.000000002 apart.

/// Every decimal of this many digits has a binary number of its own.
const DIGITS: f64 = 1e15;

/// The power of ten that moves the fifteenth digit of `value` to the place of the units.
fn scale_of(value: f64) -> f64 {
    let mut scale = 1.0;
    while scale < DIGITS && value.abs() * scale * 10.0 < DIGITS {
        scale *= 10.0;
    }
    scale
}

/// The amount by which the decimal that `value` was read from exceeds `value`, or 0 if no short
/// decimal gives this value.
fn residue(value: f64) -> f64 {
    let scale = scale_of(value);
    let digits = (value * scale).round();
    if digits / scale == value {
        libm::fma(-value, scale, digits) / scale
    } else {
        0.0
    }
}

/// The distance between two points, to fifteen digits.
#[cold]
pub(super) fn straight_line(a: [f64; 2], b: [f64; 2]) -> f64 {
    let [dx, dy] = [0, 1].map(|axis| (a[axis] - b[axis]) + (residue(a[axis]) - residue(b[axis])));
    let distance = libm::hypot(dx, dy);
    let scale = scale_of(distance);
    (distance * scale).round() / scale
}

/// The most that a plain distance of about `radius` between two of `points` can differ from
/// [`straight_line`]'s.
pub(super) fn largest_error<'a>(points: impl Iterator<Item = &'a [f64; 2]>, radius: f64) -> f64 {
    let mut largest = [0.0_f64; 2];
    for point in points {
        for axis in [0, 1] {
            if point[axis].fract() != 0.0 {
                largest[axis] = largest[axis].max(point[axis].abs());
            }
        }
    }
    let [across, up] = largest.map(|value| value.next_up() - value);
    libm::hypot(across, up) + radius * 10.0 / DIGITS
}
