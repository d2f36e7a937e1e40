//! Which slot a move changes, and where it takes it.

use super::Layout;
use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site};
use crate::util::Rng;

/// A slot is the emptiest of up to this many.
const MAX_SLOT_DRAWS: usize = 3;
/// The share of the relocations that stay near the site that they leave.
const NEARBY_SHARE: f64 = 0.6;
/// The sites that are drawn for one relocation.
const TARGET_DRAWS: usize = 3;
/// The customers that are drawn in search of a free one, before any will do.
const CUSTOMER_DRAWS: usize = 4;

/// A slot, the emptier of a few.
pub(crate) fn pick_slot(layout: &Layout, rng: &mut Rng) -> usize {
    let draws = 1 + rng.below(MAX_SLOT_DRAWS);
    let slots = (0..draws).map(|_| rng.below(layout.loads.len()));
    slots.min_by_key(|&slot| layout.loads[slot]).unwrap_or(0)
}

/// A closed site: one that shares a customer with the slot's site, or one in range of a free
/// customer anywhere.
pub(crate) fn pick_target(
    lists: &PairLists,
    layout: &Layout,
    slot: usize,
    rng: &mut Rng,
) -> Option<Site> {
    let near = lists.coverage.customers_of(layout.sites[slot]);
    if !near.is_empty() && rng.chance(NEARBY_SHARE) {
        return (0..TARGET_DRAWS)
            .find_map(|_| draw_closed_site(lists, layout, rng.pick(near), rng));
    }
    // Of the sites drawn, the one with the most free demand in range.
    let mut best = None;
    for _ in 0..TARGET_DRAWS {
        let customer = draw_free_customer(lists, layout, rng);
        if let Some(site) = draw_closed_site(lists, layout, customer, rng) {
            best = best.max(Some((layout.free_demand(lists, site), site)));
        }
    }
    best.map(|(_, site)| site)
}

#[inline]
fn draw_free_customer(lists: &PairLists, layout: &Layout, rng: &mut Rng) -> Customer {
    for _ in 0..CUSTOMER_DRAWS {
        let customer = Customer::new(rng.below(lists.customer_count()));
        if layout.is_free(customer) {
            return customer;
        }
    }
    Customer::new(rng.below(lists.customer_count()))
}

/// A site in range of a customer, unless the one drawn is open.
#[inline]
fn draw_closed_site(
    lists: &PairLists,
    layout: &Layout,
    customer: Customer,
    rng: &mut Rng,
) -> Option<Site> {
    let sites = lists.coverage.sites_of(customer);
    let &site = sites.get(rng.below(sites.len()))?;
    if layout.is_open(site) {
        None
    } else {
        Some(site)
    }
}

/// A slot to move to a site: the one that serves a random customer there, or any if nobody does.
pub(crate) fn pick_neighbour(
    lists: &PairLists,
    layout: &Layout,
    site: Site,
    rng: &mut Rng,
) -> usize {
    let near = lists.coverage.customers_of(site);
    match near.get(rng.below(near.len())) {
        Some(&customer) if !layout.is_free(customer) => layout.owners[customer.index()] as usize,
        _ => pick_slot(layout, rng),
    }
}
