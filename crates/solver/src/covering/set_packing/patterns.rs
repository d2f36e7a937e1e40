//! Lists the patterns of least waste: all of them where they are few, and otherwise a sample from
//! each site. A site's patterns are enumerated by meeting in the middle.

use crate::covering::matrix::PairLists;
use crate::model::{Lists, Site, Units};
use crate::util::{Rng, bits, sort_by_float, sorted_sums};

/// Limits on the patterns of each site: their waste, their number and the customers that they use.
#[derive(Clone, Copy)]
pub(super) struct PatternLimits {
    pub(super) waste: Units,
    pub(super) patterns: usize,
    /// At most 40: the work grows with the square root of the number of their subsets.
    pub(super) customers: usize,
}

/// A list of patterns, in ascending order of waste.
#[derive(Debug)]
pub(super) struct Patterns {
    /// Every pattern that wastes less than this amount is listed.
    pub(super) complete_below: Units,
    pub(super) wastes: Vec<Units>,
    /// The rows of each pattern: its customers, and last its site. Sites are numbered after the
    /// customers.
    pub(super) rows_of: Lists<u32>,
    /// The patterns of each row.
    pub(super) patterns_of: Lists<u32>,
}

/// A subset of a site's customers, as its demand and its bits.
type Sum = (Units, u64);

impl Patterns {
    pub(super) fn list(lists: &PairLists, limits: PatternLimits, rng: &mut Rng) -> Self {
        let (mut found, mut complete_below) = (Vec::new(), limits.waste + 1);
        let (customers, sites) = (lists.customer_count(), lists.site_count());
        let at_site = Lists::build(sites, |site, at_site| {
            if lists.max_load(Site::new(site)) + limits.waste >= lists.capacity {
                let (chosen, are_all) =
                    choose_customers(lists, Site::new(site), limits.customers, rng);
                let (sums, below) = fullest_sums(lists, &chosen, limits, rng);
                complete_below = complete_below.min(if are_all { below } else { 0 });
                for (load, bits) in sums {
                    found.push((lists.capacity - load, site, bits));
                }
                at_site.extend(chosen);
            }
        });
        found.sort_unstable();
        let rows_of = Lists::build(found.len(), |pattern, rows| {
            let (_, site, bits) = found[pattern];
            rows.extend(bits::members(bits).map(|item| at_site.get(site)[item]));
            rows.push((customers + site) as u32);
        });
        Self {
            complete_below,
            wastes: found.iter().map(|pattern| pattern.0).collect(),
            patterns_of: rows_of.inverse(customers + sites),
            rows_of,
        }
    }

    /// The number of patterns that waste at most `waste`. They come first in the list.
    pub(super) fn count_within(&self, waste: Units) -> usize {
        self.wastes.partition_point(|&other| other <= waste)
    }
}

/// Up to `most` customers of a site, and whether none was left out. Customers of large demand are
/// likelier to be kept, since they fill a site.
fn choose_customers(lists: &PairLists, site: Site, most: usize, rng: &mut Rng) -> (Vec<u32>, bool) {
    let mut ranked = Vec::new();
    for customer in lists.coverage.customers_of(site) {
        let demand = lists.demands[customer.index()];
        if demand > 0 {
            ranked.push((demand as f64 * rng.unit(), customer.index() as u32));
        }
    }
    sort_by_float(&mut ranked, |entry| -entry.0);
    let chosen = ranked.iter().take(most).map(|entry| entry.1).collect();
    (chosen, ranked.len() <= most)
}

/// The subsets of `customers` that waste least, found by meeting in the middle, and the waste below
/// which no subset is missing.
fn fullest_sums(
    lists: &PairLists,
    customers: &[u32],
    limits: PatternLimits,
    rng: &mut Rng,
) -> (Vec<Sum>, Units) {
    let item = |at: usize| (lists.demands[customers[at] as usize], 1 << at);
    let half = |first| {
        sorted_sums(
            (first..customers.len()).step_by(2).map(item),
            lists.capacity,
        )
    };
    let (one, other, mut waste) = (half(0), half(1), limits.waste);
    let count = |waste| {
        let pairs = matches(&one, &other, lists.capacity, waste);
        pairs.map(|found| found.1.len()).sum::<usize>()
    };
    let mut total = count(waste);
    while waste > 0 && total > limits.patterns {
        waste = (waste as f64 * limits.patterns as f64 / total as f64) as Units;
        total = count(waste);
    }
    let stride = total.div_ceil(limits.patterns).max(1);
    let (mut sums, mut skip) = (Vec::new(), rng.below(stride));
    for (sum, others) in matches(&one, &other, lists.capacity, waste) {
        while let Some(other) = others.get(skip) {
            sums.push((sum.0 + other.0, sum.1 | other.1));
            skip += stride;
        }
        skip -= others.len();
    }
    (sums, if stride == 1 { waste + 1 } else { 0 })
}

/// Pairs each sum of `one` with the sums of `other` that bring it within `waste` of the capacity.
fn matches<'a>(
    one: &'a [Sum],
    other: &'a [Sum],
    capacity: Units,
    waste: Units,
) -> impl Iterator<Item = (Sum, &'a [Sum])> {
    let (mut low, mut high) = (other.len(), other.len());
    one.iter().map(move |&sum| {
        while high > 0 && other[high - 1].0 + sum.0 > capacity {
            high -= 1;
        }
        while low > 0 && other[low - 1].0 + sum.0 >= capacity - waste {
            low -= 1;
        }
        (sum, &other[low..high])
    })
}
