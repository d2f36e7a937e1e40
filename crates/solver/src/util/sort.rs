//! Stable sorting through one shared routine.
//!
//! The compiler makes a copy of a sort for every closure that it is given, and each copy takes
//! about a second to build. Sorting by an integer key shares one copy. Only hot loops and very long
//! lists call the slice's own sorts with a closure.

/// Sorts in ascending order of `key`, and keeps items with equal keys in their order.
pub(crate) fn sort_by_integer<T>(items: &mut [T], key: impl Fn(&T) -> i64) {
    let swaps = swaps_to_sort(items.len(), &|at| key(&items[at]));
    for (at, &(_, other)) in swaps.iter().enumerate() {
        items.swap(at, other as usize);
    }
}

/// For each place in turn, its key once sorted, and the place to swap it with.
fn swaps_to_sort(count: usize, key: &dyn Fn(usize) -> i64) -> Vec<(i64, u32)> {
    let mut order: Vec<(i64, u32)> = (0..count).map(|at| (key(at), at as u32)).collect();
    order.sort_unstable();
    for at in 0..count {
        // An earlier swap may have moved the item on.
        while (order[at].1 as usize) < at {
            order[at].1 = order[order[at].1 as usize].1;
        }
    }
    order
}

/// Like [`sort_by_integer`], with the keys in the order of `f64::total_cmp`.
pub(crate) fn sort_by_float<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    // The bits of a negative number rise as the number falls, so all but the sign are flipped.
    let ordered = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    sort_by_integer(items, |item| ordered(key(item).to_bits() as i64));
}

/// Sorts, and removes the repeats.
pub(crate) fn sort_distinct<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::rng::Rng;

    #[test]
    fn the_shared_sort_orders_floats_and_ties_as_the_plain_stable_sort_does() {
        let rng = &mut Rng::new(1);
        let values = [
            f64::NEG_INFINITY,
            -2.5,
            -1e-300,
            -0.0,
            0.0,
            1e-300,
            7.0,
            f64::INFINITY,
            f64::NAN,
            -f64::NAN,
        ];
        for length in 0..200 {
            let keys: Vec<f64> = (0..length).map(|_| rng.pick(&values)).collect();
            let [mut shared, mut plain] = [(); 2].map(|()| Vec::from_iter(0..length));
            sort_by_float(&mut shared, |&at| keys[at]);
            plain.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            assert_eq!(shared, plain);
            sort_by_float(&mut shared, |&at| -keys[at]);
            plain.sort_by(|&a, &b| keys[b].total_cmp(&keys[a]));
            assert_eq!(shared, plain);
        }
    }
}
