//! The random choices of a move: which slot changes, and to which site it goes. A *slot* is a
//! position in a solution that holds one open site.

use super::Layout;
use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site};
use crate::util::Rng;

/// The slot to change is the least loaded of up to this many random slots.
const MAX_SLOT_DRAWS: usize = 3;
/// The share of the relocations that stay near the site that they leave.
const NEARBY_SHARE: f64 = 0.6;
/// The number of sites that are drawn for one relocation.
const TARGET_DRAWS: usize = 3;
/// The number of draws in search of an unserved customer, after which any customer will do.
const CUSTOMER_DRAWS: usize = 4;

/// Picks the least loaded of a few random slots.
pub(crate) fn pick_slot(layout: &Layout, rng: &mut Rng) -> usize {
    let draws = 1 + rng.below(MAX_SLOT_DRAWS);
    let slots = (0..draws).map(|_| rng.below(layout.loads.len()));
    slots.min_by_key(|&slot| layout.loads[slot]).unwrap_or(0)
}

/// Picks a closed site that shares a customer with the slot's site, or that covers an unserved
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
    // Take the drawn site with the most unserved demand in range.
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

/// Draws a site in range of a customer, and returns it if it is closed.
#[inline]
fn draw_closed_site(
    lists: &PairLists,
    layout: &Layout,
    customer: Customer,
    rng: &mut Rng,
) -> Option<Site> {
    let sites = lists.coverage.sites_of(customer);
    let &site = sites.get(rng.below(sites.len()))?;
    (!layout.is_open(site)).then_some(site)
}

/// Picks a slot to move to `site`: the slot that serves a random customer in its range, or any slot
/// if that customer is unserved.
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
