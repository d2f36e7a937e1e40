//! An order of points in which neighbours on the map stand close together. Seeded runs depend on
//! it, so it is written out here, where no upgrade of a crate can change it.

/// The curve has this many cells along each side of the map.
const CURVE_CELLS: u32 = 1 << 22;

/// The indices of `points` in order along a Hilbert curve. A disc that is `k` points across meets
/// about `k` stretches of the curve, however dense the points are (Moon et al. 2001).
pub(crate) fn hilbert_order(points: &[[f64; 2]]) -> Vec<usize> {
    let extent = |axis: usize| {
        let values = points.iter().map(move |point| point[axis]);
        let least = values.clone().fold(f64::INFINITY, f64::min);
        (least, values.fold(least, f64::max) - least)
    };
    let ((left, width), (bottom, height)) = (extent(0), extent(1));
    let scale = f64::from(CURVE_CELLS - 1) / width.max(height).max(f64::MIN_POSITIVE);
    let place = |[x, y]: [f64; 2]| {
        let [x, y] = [x - left, y - bottom].map(|offset| (offset * scale) as u32);
        place_on_curve(x, y)
    };
    let mut order: Vec<(u64, usize)> = points.iter().map(|&at| place(at)).zip(0..).collect();
    order.sort_unstable();
    order.into_iter().map(|(_, point)| point).collect()
}

/// The position of a cell along the curve. The loop goes from the largest quadrant to the smallest,
/// and mirrors each of the lower two in a diagonal.
fn place_on_curve(mut x: u32, mut y: u32) -> u64 {
    let mut place = 0;
    for level in (0..CURVE_CELLS.ilog2()).rev() {
        let (right, upper) = (x >> level & 1, y >> level & 1);
        place = place << 2 | u64::from((3 * right) ^ upper);
        let lower = upper.wrapping_sub(1);
        let mirror = lower & (x ^ y ^ right.wrapping_neg());
        (x, y) = (x ^ mirror, y ^ mirror);
    }
    place
}
