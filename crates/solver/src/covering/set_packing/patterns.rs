//! The columns of an instance that waste least: all of them where they are few, and else a sample
//! from each site.

use crate::covering::matrix::PairLists;
use crate::model::{Lists, Site, Units};
use crate::util::{Rng, bits, sort_by_float, sorted_sums};

/// How much to take from each site.
#[derive(Clone, Copy)]
pub(super) struct PatternLimits {
    pub(super) waste: Units,
    pub(super) patterns: usize,
    /// At most 40: the work grows with the square root of the number of their subsets.
    pub(super) customers: usize,
}

/// In ascending order of waste.
#[derive(Debug)]
pub(super) struct Patterns {
    /// Every column that wastes less than this is listed.
    pub(super) complete_below: Units,
    pub(super) wastes: Vec<Units>,
    /// The rows of each column: its customers, and last its site. Sites are numbered after the
    /// customers.
    pub(super) rows_of: Lists<u32>,
    /// The columns of each row.
    pub(super) patterns_of: Lists<u32>,
}

/// A subset of a site's customers, as its demand and its bits.
type Sum = (Units, u64);

impl Patterns {
    pub(super) fn list(lists: &PairLists, limits: PatternLimits, rng: &mut Rng) -> Self {
        let (mut found, mut complete_below) = (Vec::new(), limits.waste + 1);
        let (customers, sites) = (lists.customer_count(), lists.site_count());
        let at_site = Lists::build(sites, |site, at_site| {
            if lists.ceiling(Site::new(site)) + limits.waste >= lists.capacity {
                let (chosen, are_all) =
                    choose_customers(lists, Site::new(site), limits.customers, rng);
                let (sums, below) = fullest_sums(lists, &chosen, limits, rng);
                complete_below = complete_below.min(if are_all { below } else { 0 });
                found.extend(
                    sums.into_iter()
                        .map(|(load, bits)| (lists.capacity - load, site, bits)),
                );
                at_site.extend(chosen);
            }
        });
        found.sort_unstable();
        let rows_of = Lists::build(found.len(), |pattern, rows| {
            let (_, site, bits) = found[pattern];
            rows.extend(bits::members(bits).map(|item| at_site.get(site)[item]));
            rows.push((customers + site) as u32);
        });
        let patterns_of = rows_of.inverse(customers + sites);
        Self {
            complete_below,
            wastes: found.iter().map(|pattern| pattern.0).collect(),
            rows_of,
            patterns_of,
        }
    }

    /// How many columns waste at most this. They are the first.
    pub(super) fn count_within(&self, waste: Units) -> usize {
        self.wastes.partition_point(|&other| other <= waste)
    }
}

/// A site's customers, and whether they are all. Of too many, the larger are likelier to stay: they
/// fill a site.
fn choose_customers(lists: &PairLists, site: Site, most: usize, rng: &mut Rng) -> (Vec<u32>, bool) {
    let in_range = lists
        .coverage
        .customers_of(site)
        .iter()
        .map(|customer| customer.index());
    let ranked = in_range
        .filter(|&at| lists.demands[at] > 0)
        .map(|at| (lists.demands[at] as f64 * rng.unit(), at as u32));
    let mut ranked: Vec<_> = ranked.collect();
    sort_by_float(&mut ranked, |entry| -entry.0);
    (
        ranked.iter().take(most).map(|entry| entry.1).collect(),
        ranked.len() <= most,
    )
}

/// The subsets of some customers that waste least, by meeting in the middle, and the waste below
/// which none is missing.
fn fullest_sums(
    lists: &PairLists,
    customers: &[u32],
    limits: PatternLimits,
    rng: &mut Rng,
) -> (Vec<Sum>, Units) {
    let half = |first: usize| {
        let items = (first..customers.len())
            .step_by(2)
            .map(|at| (lists.demands[customers[at] as usize], 1 << at));
        sorted_sums(items, lists.capacity)
    };
    let (one, other, mut waste) = (half(0), half(1), limits.waste);
    let count = |waste| {
        matches(&one, &other, lists.capacity, waste)
            .map(|found| found.1.len())
            .sum::<usize>()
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

/// Each sum of one half, with those of the other that bring it to within `waste` of the capacity.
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
