//! The fullest subset of some demands that fits a capacity.
//!
//! Items come in order of preference. Those well before the first that does not fit are taken, and
//! the best choice among the rest, the core (Balas and Zemel 1980), is exact: by Bellman's
//! recursion on a bit set of sums, or by meeting in the middle (Horowitz and Sahni 1974) where the
//! numbers are too large for one. The work is therefore bounded whatever the capacity.

use super::bits::{self, WORD};

/// A bit set solves a core of at most `BITSET_ITEMS` items, with at most `BITSET_WORDS` words in
/// each layer.
const BITSET_ITEMS: usize = 28;
const BITSET_WORDS: usize = 512;
/// The most items in a core that is solved by meeting in the middle.
const MEETING_ITEMS: usize = 16;
/// A sum of one half takes as long as this many words of a bit set.
const WORDS_PER_SUM: usize = 16;
/// The items after `start` that a [`Subset`] has bits for.
const WINDOW: usize = u32::BITS as usize;

/// A layer of the bit set takes `WORK_PER_LAYER`, plus 1 for every `WORDS_PER_WORK` words.
const WORK_PER_LAYER: usize = 10;
const WORDS_PER_WORK: usize = 3;
/// The work for each sum that is listed to meet in the middle.
const WORK_PER_SUM: u64 = 8;

#[derive(Debug, Default)]
pub(crate) struct SubsetSum {
    /// The sums that the first `k` items can make, for each `k`.
    layers: Vec<u64>,
    /// Sums with their items, ascending: one list for each half of a core, and a spare.
    lists: [Vec<(i64, u64)>; 3],
    pub(crate) work: u64,
}

/// The items before `start`, and those of the [`WINDOW`] from there whose bit is set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Subset {
    pub(crate) sum: i64,
    start: usize,
    bits: u32,
}

impl Subset {
    #[inline]
    fn new(sum: i64, start: usize, bits: u32) -> Self {
        Self { sum, start, bits }
    }

    #[inline]
    pub(crate) fn if_at_least(self, floor: i64) -> Option<Self> {
        (self.sum >= floor).then_some(self)
    }

    #[inline]
    pub(crate) fn holds(&self, item: usize) -> bool {
        item < self.start
            || (item - self.start < WINDOW && self.bits >> (item - self.start) & 1 == 1)
    }
}

impl SubsetSum {
    /// A subset of positive `weights` that fits, or `None` if the best one found is under `floor`.
    /// The subset is the fullest possible if there are at most 16 items.
    pub(crate) fn fullest(&mut self, weights: &[i64], capacity: i64, floor: i64) -> Option<Subset> {
        self.fullest_found(weights, capacity, floor)?
            .if_at_least(floor)
    }

    #[inline]
    fn fullest_found(&mut self, weights: &[i64], capacity: i64, floor: i64) -> Option<Subset> {
        let (mut fitting, mut sum) = (0, 0);
        while fitting < weights.len() && sum + weights[fitting] <= capacity {
            sum += weights[fitting];
            fitting += 1;
        }
        if fitting == weights.len() || sum == capacity {
            return Some(Subset::new(sum, fitting, 0));
        }
        // The core of a given size: its first item, its weights, and the sum of the items before
        // it.
        let core_of = |size: usize| {
            let end = (fitting.saturating_sub(size / 2) + size).min(weights.len());
            let start = end.saturating_sub(size);
            let taken = sum - weights[start..fitting].iter().sum::<i64>();
            (start, &weights[start..end], taken)
        };
        let (start, core, taken) = core_of(BITSET_ITEMS);
        let (limit, least) = (capacity - taken, floor.max(sum) - taken);
        // Choosing what to leave out needs a narrower bitset when most of the core fits.
        let words = limit.min(core.iter().sum::<i64>() - least).max(0) as usize / WORD + 1;
        let meeting_is_quicker = core.len() <= MEETING_ITEMS
            && WORDS_PER_SUM << core.len().div_ceil(2) < core.len() * words;
        if words <= BITSET_WORDS && !meeting_is_quicker {
            let (sum, bits) = self.by_bitset(core, limit, least)?;
            return Some(Subset::new(taken + sum, start, bits));
        }
        let (start, core, taken) = core_of(MEETING_ITEMS);
        let (sum, bits) = self.by_meeting(core, capacity - taken);
        Some(Subset::new(taken + sum, start, bits))
    }

    /// The first-fit subset of the same window: the plain filling that the exact one replaces.
    pub(crate) fn first_fit(weights: &[i64], capacity: i64) -> Subset {
        let mut subset = Subset::default();
        for (item, &weight) in weights.iter().enumerate() {
            if subset.sum + weight <= capacity && item < subset.start + WINDOW {
                subset.sum += weight;
                if item == subset.start {
                    subset.start += 1
                } else {
                    subset.bits |= 1 << (item - subset.start)
                }
            }
        }
        subset
    }

    /// The largest sum from `least` to `limit`, which is less than the sum of all, with its items.
    fn by_bitset(&mut self, core: &[i64], limit: i64, least: i64) -> Option<(i64, u32)> {
        let total: i64 = core.iter().sum();
        if least > limit {
            return None;
        }
        let items = core.iter().copied().enumerate();
        if limit <= total - least {
            return self.nearest_sum(items, limit, least);
        }
        let (left_out, bits) = self.nearest_sum(items.rev(), total - limit, total - least)?;
        Some((total - left_out, !bits & ((1 << core.len()) - 1)))
    }

    /// The sum nearest to `ideal` on the way to `worst`, made of the earliest items that can make
    /// it.
    fn nearest_sum(
        &mut self,
        items: impl Iterator<Item = (usize, i64)>,
        ideal: i64,
        worst: i64,
    ) -> Option<(i64, u32)> {
        let (ideal, worst) = (ideal as usize, worst as usize);
        // Each layer has a zero word in front, so that a shift reads no special case.
        let stride = ideal.max(worst) / WORD + 2;
        if self.layers.len() < (BITSET_ITEMS + 1) * stride {
            self.layers.resize((BITSET_ITEMS + 1) * stride, 0);
        }
        let has = |layers: &[u64], layer: usize, sum: usize| {
            bits::holds(layers[layer * stride + 1 + sum / WORD], sum % WORD)
        };
        self.layers[..stride].fill(0);
        self.layers[1] = 1;
        let (mut used, mut count) = ([(0, 0); BITSET_ITEMS], 0);
        for (item, weight) in items {
            let weight = weight as usize;
            if weight > ideal.max(worst) {
                continue;
            }
            let (old, new) = self.layers[count * stride..(count + 2) * stride].split_at_mut(stride);
            add_shifted(old, weight, new);
            used[count] = (item, weight);
            count += 1;
            if has(&self.layers, count, ideal) {
                break;
            }
        }
        self.work += (count * (WORK_PER_LAYER + stride / WORDS_PER_WORK)) as u64;
        let last_layer = &self.layers[count * stride + 1..(count + 1) * stride];
        let found = bits::nearest(last_layer, ideal, worst)?;
        let (mut sum, mut bits) = (found, 0);
        for (layer, &(item, weight)) in used[..count].iter().enumerate().rev() {
            let is_needed = !has(&self.layers, layer, sum);
            sum -= usize::from(is_needed) * weight;
            bits |= u32::from(is_needed) << item;
        }
        Some((found as i64, bits))
    }

    /// Meets in the middle: lists the sorted sums of each half, and walks the lists against each
    /// other.
    fn by_meeting(&mut self, core: &[i64], limit: i64) -> (i64, u32) {
        let [first, second, spare] = &mut self.lists;
        for (list, items) in [
            (&mut *first, 0..core.len() / 2),
            (&mut *second, core.len() / 2..core.len()),
        ] {
            list_sums(
                items.map(|item| (core[item], 1 << item)),
                limit,
                list,
                spare,
            );
        }
        self.work += WORK_PER_SUM * (first.len() + second.len()) as u64;
        let (mut best, mut high) = ((0, 0), first.len() - 1);
        for &(sum, bits) in &*second {
            while first[high].0 + sum > limit {
                high -= 1;
            }
            if first[high].0 + sum > best.0 {
                best = (first[high].0 + sum, (first[high].1 | bits) as u32);
            }
        }
        best
    }
}

/// Writes the sums of `old`, and each of them with `weight` added, to `new`. Both start with a zero
/// word.
#[inline(always)]
fn add_shifted(old: &[u64], weight: usize, new: &mut [u64]) {
    let (words, bits) = (weight / WORD, weight % WORD);
    new[..=words].copy_from_slice(&old[..=words]);
    let sources = old[1..].iter().zip(old);
    let targets = new[words + 1..].iter_mut().zip(&old[words + 1..]);
    for ((new, kept), (high, low)) in targets.zip(sources) {
        // Two shifts, since one by a whole word is not defined.
        *new = kept | high << bits | low >> 1 >> (WORD - 1 - bits);
    }
}

/// Every sum of some items up to `limit`, ascending and with its items' bits.
pub(crate) fn sorted_sums(items: impl Iterator<Item = (i64, u64)>, limit: i64) -> Vec<(i64, u64)> {
    let mut list = Vec::new();
    list_sums(items, limit, &mut list, &mut Vec::new());
    list
}

/// [`sorted_sums`], in buffers that the caller keeps.
fn list_sums(
    items: impl Iterator<Item = (i64, u64)>,
    limit: i64,
    list: &mut Vec<(i64, u64)>,
    spare: &mut Vec<(i64, u64)>,
) {
    list.clear();
    list.push((0, 0));
    for (weight, bit) in items {
        merge_with_item(list, weight, bit, limit, spare);
        std::mem::swap(list, spare);
    }
}

/// The sums of `list` without and with one more item, up to `limit`, in ascending order.
fn merge_with_item(
    list: &[(i64, u64)],
    weight: i64,
    bit: u64,
    limit: i64,
    merged: &mut Vec<(i64, u64)>,
) {
    let fitting = list.partition_point(|entry| entry.0 + weight <= limit);
    merged.clear();
    let (mut without, mut with) = (0, 0);
    while without < list.len() && with < fitting {
        let added = (list[with].0 + weight, list[with].1 | bit);
        let takes = added.0 < list[without].0;
        merged.push(if takes { added } else { list[without] });
        with += usize::from(takes);
        without += usize::from(!takes);
    }
    merged.extend_from_slice(&list[without..]);
    let rest = list[with..fitting].iter();
    merged.extend(rest.map(|entry| (entry.0 + weight, entry.1 | bit)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::rng::Rng;

    fn sum_of(weights: &[i64], holds: impl Fn(usize) -> bool) -> i64 {
        (0..weights.len())
            .filter(|&item| holds(item))
            .map(|item| weights[item])
            .sum()
    }

    #[test]
    fn the_fullest_subset_equals_brute_force_at_any_scale() {
        let mut solver = SubsetSum::default();
        for seed in 0..3000 {
            let rng = &mut Rng::new(seed);
            let largest = rng.pick(&[3, 64, 1200, 30_000, 1 << 40]);
            let weights: Vec<i64> = (0..rng.below(13))
                .map(|_| 1 + rng.below(largest) as i64)
                .collect();
            let capacity = rng.below(largest * 7) as i64;
            let sums = (0..1 << weights.len())
                .map(|bits: u32| sum_of(&weights, |item| bits >> item & 1 == 1));
            let best = sums.filter(|&sum| sum <= capacity).max().unwrap();
            let floor = rng.pick(&[-5, 0, best, best + 1, capacity + 1]);
            let found = solver.fullest(&weights, capacity, floor);
            assert_eq!(
                found.map(|subset| subset.sum),
                Some(best).filter(|&best| best >= floor),
                "seed {seed}"
            );
            found.inspect(|subset| {
                assert_eq!(
                    sum_of(&weights, |item| subset.holds(item)),
                    best,
                    "seed {seed}"
                )
            });
        }
    }

    #[test]
    fn many_items_give_a_subset_that_fits() {
        let mut solver = SubsetSum::default();
        for seed in 0..300 {
            let rng = &mut Rng::new(seed);
            let largest = rng.pick(&[50, 1200, 1 << 30]);
            let weights: Vec<i64> = (0..20 + rng.below(200))
                .map(|_| 1 + rng.below(largest) as i64)
                .collect();
            let capacity = rng.below(largest * 60) as i64;
            for subset in [
                solver.fullest(&weights, capacity, 0).unwrap(),
                SubsetSum::first_fit(&weights, capacity),
            ] {
                assert!(
                    subset.sum <= capacity
                        && sum_of(&weights, |item| subset.holds(item)) == subset.sum,
                    "seed {seed}"
                );
            }
        }
    }
}
