//! The least distance between a new site and any other open site.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::coverage::{MAX_PAIRS, has_more_pairs};
use super::{
    Cost, Customer, Demands, Geometry, Places, RangeFinder, Site, TOLERANCE, Territory,
    exact_at_any_radius,
};
use crate::error::{Error, require};
use crate::util::{sort_by_float, sort_by_integer};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Separation {
    pub(crate) distance: f64,
    /// How the distance between two sites is measured. Listed costs have a site in the place of the
    /// customer. They hold the pairs within `distance` alone, each in both directions at its
    /// shorter cost.
    geometry: Geometry,
    /// As in [`Territory`].
    decimal: bool,
}

impl Separation {
    /// Without a `geometry` of their own, the sites are measured as the `territory` measures them.
    pub(crate) fn new(
        territory: &Territory,
        distance: f64,
        geometry: Option<&Geometry>,
    ) -> Result<Self, Error> {
        require!(
            distance >= 0.0 && distance.is_finite(),
            "the separation must be 0 or more, not {distance}"
        );
        let geometry = match (geometry, territory.geometry()) {
            (Some(Geometry::Costs(costs)), _) => close_pairs(costs.iter().copied(), distance),
            (None, Geometry::Costs(costs)) => {
                let cause = "a separation needs the distances between the sites, and the travel costs \
                             do not lead from site to site";
                let sites = territory
                    .sites_of_customers()
                    .ok_or(Error::Input(cause.into()))?;
                let between = |&(from, to, cost): &Cost| Some((from, sites[to.index()]?, cost));
                close_pairs(costs.iter().filter_map(between), distance)
            }
            (Some(measured), _) | (None, measured) => measured.clone(),
        };
        let places = exact_at_any_radius(Arc::new(as_customers(territory.sites(), geometry)?));
        require!(
            !has_more_pairs(&RangeFinder::new(&places, distance), MAX_PAIRS),
            "a separation of {distance} makes more pairs of sites too close than the limit of \
             {MAX_PAIRS}; use a smaller separation or fewer candidate sites"
        );
        Ok(Self {
            distance: distance + 0.0,
            geometry: places.geometry().clone(),
            decimal: places.decimal,
        })
    }

    /// A territory whose sites and whose customers are both the sites of `territory`. Two sites are
    /// too close if one has the other within [`distance`](Self::distance) there.
    pub(crate) fn places(&self, territory: &Territory) -> Territory {
        let mut places = as_customers(territory.sites(), self.geometry.clone())
            .expect("`new` has built the same territory");
        places.decimal = self.decimal;
        places
    }
}

fn as_customers(sites: &Places, geometry: Geometry) -> Result<Territory, Error> {
    let demands = Demands::new(&vec![0.0; sites.len()])?;
    Territory::new(sites.clone(), demands, geometry)
}

impl Territory {
    /// Whether the territory's own distances lead from each site to the others.
    #[doc(hidden)]
    pub fn measures_between_sites(&self) -> bool {
        !matches!(self.geometry(), Geometry::Costs(_)) || self.sites_of_customers().is_some()
    }

    /// For each customer, the site that it is, numbered as a customer of [`Separation::places`].
    /// None unless every site is a customer.
    ///
    /// Two lists that both count from 0 share ids by accident. So a site must also be no further
    /// from its namesake than from any other customer, unless no site has a cost to its namesake.
    fn sites_of_customers(&self) -> Option<Vec<Option<Customer>>> {
        let ids = self.customers().ids();
        let customers: FxHashMap<&str, usize> = ids.iter().map(String::as_str).zip(0..).collect();
        let (mut sites, mut are_nearest, mut are_unlisted) = (vec![None; ids.len()], true, true);
        for (id, site) in self.sites().ids().iter().zip((0..).map(Site::new)) {
            let namesake = *customers.get(id.as_str())?;
            let own = self.distance(site, Customer::new(namesake));
            are_nearest &= self.costs_from(site).iter().all(|cost| cost.2 >= own);
            are_unlisted &= own.is_infinite();
            sites[namesake] = Some(Customer::new(site.index()));
        }
        (self.sites_are_customers() || are_nearest || are_unlisted).then_some(sites)
    }
}

fn close_pairs(costs: impl Iterator<Item = Cost>, distance: f64) -> Geometry {
    let mut pairs = Vec::new();
    for (from, to, cost) in costs {
        if from.index() != to.index() && cost <= distance + TOLERANCE {
            let back = (Site::new(to.index()), Customer::new(from.index()), cost);
            pairs.extend([(from, to, cost), back]);
        }
    }
    sort_by_float(&mut pairs, |pair| pair.2);
    sort_by_integer(&mut pairs, |it| {
        (it.0.index() as i64) << 32 | it.1.index() as i64
    });
    pairs.dedup_by_key(|pair| (pair.0, pair.1));
    Geometry::Costs(pairs)
}
