//! The pairs of a site and a customer within the radius, as sparse lists, and the limit on their
//! number.

use std::sync::Arc;

use super::{Customer, Lists, RangeFinder, Site, TOLERANCE, Territory, decimal, hilbert_order};
use crate::error::{Error, require};

/// The most pairs of a site and a customer within the radius. Each takes about 12 bytes in a
/// search.
pub(super) const MAX_PAIRS: usize = 100_000_000;
/// The most pairs under gradual cover, where each pair is a row of the cover matrix.
const MAX_GRADUAL_PAIRS: usize = 10_000_000;
/// The number of sites from which the number of pairs is estimated.
const SAMPLED_SITES: usize = 200;

/// The pairs within the radius, from both sides. Every list is in ascending order.
#[derive(Debug, Clone)]
pub(crate) struct Coverage {
    pub(crate) by_site: Lists<Customer>,
    pub(crate) by_customer: Lists<Site>,
}

impl Coverage {
    pub(crate) fn new(finder: &RangeFinder) -> Self {
        let (territory, by_site) = (finder.territory(), finder.all());
        // Where the pairs are the same from both sides, a copy spares the scattered writes of a
        // transposition.
        let by_customer = if finder.is_symmetric() {
            by_site.map(|customer| Site::new(customer.index()))
        } else {
            by_site.transpose(territory.customer_count(), Customer::index, Site::new)
        };
        Self {
            by_site,
            by_customer,
        }
    }

    #[inline]
    pub(crate) fn customers_of(&self, site: Site) -> &[Customer] {
        self.by_site.get(site.index())
    }

    #[inline]
    pub(crate) fn sites_of(&self, customer: Customer) -> &[Site] {
        self.by_customer.get(customer.index())
    }
}

/// Refuses a radius that is not a length, or that puts more pairs in range than the limit.
pub(crate) fn check_radius(territory: &Territory, radius: f64) -> Result<(), Error> {
    check_pairs(territory, radius, None, false)
}

/// Like [`check_radius`], for sites that may have their own `radii`, and cover that may be gradual.
pub(super) fn check_pairs(
    territory: &Territory,
    radius: f64,
    radii: Option<&[f64]>,
    is_gradual: bool,
) -> Result<(), Error> {
    require!(
        radius >= 0.0 && radius.is_finite(),
        "the radius must be 0 or more, not {radius}"
    );
    let (limit, kind) = if is_gradual {
        (MAX_GRADUAL_PAIRS, " for gradual cover")
    } else {
        (MAX_PAIRS, "")
    };
    if territory
        .site_count()
        .saturating_mul(territory.customer_count())
        <= limit
    {
        return Ok(());
    }
    let finder = RangeFinder::new(territory, radius).with_radii(radii);
    require!(
        !has_more_pairs(&finder, limit),
        "a radius of {radius} puts more pairs of a site and a customer in range than the limit of \
         {limit}{kind}; use a smaller radius, fewer candidate sites or merged customers"
    );
    Ok(())
}

/// Whether a finder finds more pairs than the `limit`. A sample settles the clear cases at once,
/// and only those near the limit are counted in full.
pub(super) fn has_more_pairs(finder: &RangeFinder, limit: usize) -> bool {
    let (territory, doubtful) = (finder.territory(), limit / 4..=8 * limit);
    let (sites, mut found) = (territory.site_count(), Vec::new());
    let mut count = |site: usize| {
        found.clear();
        finder.find_unordered(Site::new(site), &mut found);
        found.len()
    };
    let stride = (sites / SAMPLED_SITES).max(1);
    let mut pairs = 0;
    for site in (0..sites).step_by(stride) {
        pairs += count(site) * stride;
        if pairs > *doubtful.end() {
            break;
        }
    }
    if doubtful.contains(&pairs) {
        pairs = 0;
        // Neighbours in turn keep the finder's tree in the cache.
        let points = territory.sites().points();
        let order = points.map_or_else(|| (0..sites).collect(), hilbert_order);
        for site in order {
            pairs += count(site);
            if pairs > limit {
                break;
            }
        }
    }
    pairs > limit
}

/// The territory, measured in decimals if that puts some pair on the other side of the radius. The
/// choice is part of a job's key, so it is made only then.
pub(crate) fn exact_at(territory: Arc<Territory>, radius: f64) -> Arc<Territory> {
    let Some([from, to]) = territory.plane_points() else {
        return territory;
    };
    let error = decimal::largest_error(from.iter().chain(to), radius);
    let cutoff = radius + TOLERANCE;
    // Nearer the origin, a least radius is measured in binary, and must serve its pairs here too.
    let may_leave_out = is_far_from_origin(&territory);
    let changes_side = |site: Site, customer: Customer, distance: f64| {
        distance >= cutoff - error
            && (may_leave_out || distance > cutoff)
            && (distance <= cutoff)
                != (decimal::straight_line(from[site.index()], to[customer.index()]) <= cutoff)
    };
    if error <= TOLERANCE || !territory.any_pair_within(radius + error, changes_side) {
        return territory;
    }
    in_decimals(territory)
}

/// The territory for a problem with no single radius, measured in decimals if binary distances
/// could be off by more than the tolerance.
pub(crate) fn exact_at_any_radius(territory: Arc<Territory>) -> Arc<Territory> {
    if is_far_from_origin(&territory) {
        in_decimals(territory)
    } else {
        territory
    }
}

fn is_far_from_origin(territory: &Territory) -> bool {
    territory
        .plane_points()
        .is_some_and(|[from, to]| decimal::largest_error(from.iter().chain(to), 0.0) > TOLERANCE)
}

fn in_decimals(territory: Arc<Territory>) -> Arc<Territory> {
    let mut exact = Arc::unwrap_or_clone(territory);
    exact.decimal = true;
    Arc::new(exact)
}

impl Territory {
    /// Whether `test` holds for some site, customer and distance, among the pairs within `radius`.
    pub fn any_pair_within(&self, radius: f64, test: impl Fn(Site, Customer, f64) -> bool) -> bool {
        let passes = |site: Site, customer: Customer| {
            let distance = self.distance(site, customer);
            distance <= radius + TOLERANCE && test(site, customer, distance)
        };
        // The first site usually settles it, sooner than a tree is built.
        if (0..self.customer_count()).any(|customer| passes(Site::new(0), Customer::new(customer)))
        {
            return true;
        }
        let (finder, mut found) = (RangeFinder::new(self, radius), Vec::new());
        (1..self.site_count()).map(Site::new).any(|site| {
            found.clear();
            finder.find_unordered(site, &mut found);
            found.iter().any(|&customer| passes(site, customer))
        })
    }
}
