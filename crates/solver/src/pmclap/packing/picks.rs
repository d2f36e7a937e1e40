//! Which slot a move changes, and where it takes it.

use super::{Ground, Layout};
use crate::engine::rng::Rng;
use crate::model::demands::Units;
use crate::{Customer, Site};

/// A slot, the emptier of a few.
pub(crate) fn pick_slot(layout: &Layout, rng: &mut Rng) -> usize {
    let draws = 1 + rng.below(3);
    let slots = (0..draws).map(|_| rng.below(layout.loads.len()));
    slots.min_by_key(|&slot| layout.loads[slot]).unwrap_or(0)
}

/// A closed site: one that shares a customer with the slot's site, or one in range of a free customer anywhere.
pub(crate) fn pick_target(ground: &Ground, layout: &Layout, slot: usize, rng: &mut Rng) -> Option<Site> {
    let near = ground.coverage.customers_of(layout.sites[slot]);
    let stays_near = !near.is_empty() && rng.chance(0.6);
    let mut best: Option<(Units, Site)> = None;
    for _ in 0..3 {
        let mut anyone = || Customer::new(rng.below(ground.demands.len()));
        let customer = match stays_near {
            true => rng.pick(near),
            false => (0..4).map(|_| anyone()).find(|&customer| layout.is_free(customer)).unwrap_or_else(anyone),
        };
        let sites = ground.coverage.sites_of(customer);
        let Some(&site) = sites.get(rng.below(sites.len())).filter(|&&site| !layout.is_open(site)) else { continue };
        if stays_near {
            return Some(site);
        }
        best = best.max(Some((layout.free_demand(ground, site), site)));
    }
    best.map(|best| best.1)
}

/// A slot to move to a site: the one that serves a random customer there, or any if nobody does.
pub(crate) fn pick_neighbour(ground: &Ground, layout: &Layout, site: Site, rng: &mut Rng) -> usize {
    let near = ground.coverage.customers_of(site);
    let owner = near.get(rng.below(near.len())).map(|customer| layout.owners[customer.index()] as usize);
    owner.filter(|&slot| slot < layout.sites.len()).unwrap_or_else(|| pick_slot(layout, rng))
}
