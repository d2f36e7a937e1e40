//! The data that the two maximal covering problems share: with a capacity on each site, and
//! without.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Site, SiteAttributes, Solution, Territory, Units, check_radius, exact_at};
use crate::error::{Error, require};

/// Open `facilities` sites so as to serve the most demand within the radius.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Covering {
    pub(crate) facilities: usize,
    pub(crate) radius: f64,
    /// The capacity of a site; the largest capacity, where each site has its own.
    pub(crate) capacity: Option<Units>,
    pub(crate) territory: Arc<Territory>,
    #[serde(
        rename = "terms",
        default,
        skip_serializing_if = "SiteAttributes::is_empty"
    )]
    pub(crate) attributes: Arc<SiteAttributes>,
}

impl Covering {
    pub(crate) fn new(
        territory: Arc<Territory>,
        facilities: usize,
        radius: f64,
        capacity: Option<f64>,
    ) -> Result<Self, Error> {
        check_facilities(&territory, facilities)?;
        if let Some(capacity) = capacity {
            require!(
                capacity > 0.0 && capacity.is_finite(),
                "the capacity must be above 0, not {capacity}"
            );
        }
        check_radius(&territory, radius)?;
        let capacity = capacity.map(|capacity| territory.demands().fitting(capacity));
        let territory = exact_at(territory, radius);
        Ok(Self {
            facilities,
            radius: radius + 0.0,
            capacity,
            territory,
            attributes: Arc::default(),
        })
    }

    /// This problem with site attributes. The sites' own capacities replace the common capacity.
    pub(crate) fn under(self, attributes: SiteAttributes) -> Self {
        let largest = attributes.capacities.iter().flatten().copied().max();
        Self {
            capacity: largest.or(self.capacity),
            attributes: Arc::new(attributes),
            ..self
        }
    }

    /// The customers and sites.
    pub fn territory(&self) -> &Territory {
        &self.territory
    }

    /// The number of sites to open (`p`), existing ones included. Under a budget it is the most
    /// that may open.
    pub fn facilities(&self) -> usize {
        self.facilities
    }

    /// The longest distance at which a site serves a customer.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The most demand that one site serves, rounded down to the precision of the demands. Where
    /// they are rounded, it may be two parts in 10⁹ more than was asked. Where each site has its
    /// own, this is the largest.
    pub fn capacity(&self) -> Option<f64> {
        Some(self.territory.demands().value(self.capacity?))
    }

    /// The [`capacity`](Self::capacity) of one site.
    pub fn capacity_of(&self, site: Site) -> Option<f64> {
        let units = self.capacity_units(site)?;
        Some(self.territory.demands().value(units))
    }

    /// What it costs to open some sites, if sites have costs. Existing ones are free.
    pub fn cost_of(&self, sites: &[Site]) -> Option<f64> {
        let costs = self.attributes.costs.as_ref()?;
        Some(costs.value(self.attributes.cost_of(sites)?))
    }

    /// The most that the open sites may cost, rounded down to the precision of their costs.
    pub fn budget(&self) -> Option<f64> {
        let costs = self.attributes.costs.as_ref()?;
        Some(costs.value(self.attributes.budget?))
    }

    /// The fewest sites that a solution opens.
    pub(crate) fn fewest_sites(&self) -> usize {
        self.attributes.budget.map_or(self.facilities, |_| 0)
    }

    pub(crate) fn capacity_units(&self, site: Site) -> Option<Units> {
        match &self.attributes.capacities {
            Some(capacities) => Some(capacities[site.index()]),
            None => self.capacity,
        }
    }

    /// The capacity that a search works with: no more than all the demand, and a load that the
    /// demands can add up to.
    pub(crate) fn effective_capacity(&self) -> Units {
        let demands = self.territory.demands();
        let (total, divisor) = (demands.total_units(), demands.divisor());
        self.capacity
            .map_or(total, |capacity| (capacity / divisor * divisor).min(total))
    }

    /// An upper bound: the demand served if every site is full, or if every customer that fits in a
    /// site is served.
    pub(crate) fn simple_bound(&self) -> Units {
        let capacity = self.effective_capacity();
        let demands = self.territory.demands().units().iter();
        let servable: Units = demands.filter(|&&demand| demand <= capacity).sum();
        servable.min(capacity.saturating_mul(self.facilities as Units))
    }

    /// The solution that opens `sites`. Without a capacity the assignment follows from them, and is
    /// not asked for.
    pub(crate) fn solution(
        &self,
        sites: &[Site],
        assignment: impl FnOnce() -> Vec<Option<Site>>,
    ) -> Solution {
        let mut sites = sites.to_vec();
        sites.sort_unstable();
        match self.capacity {
            Some(_) => Solution::Allocation {
                sites,
                assignment: assignment(),
            },
            None => Solution::Sites(sites),
        }
    }
}

/// Refuses a number of facilities that the territory has no place for.
pub(crate) fn check_facilities(territory: &Territory, facilities: usize) -> Result<(), Error> {
    let (sites, existing) = (territory.site_count(), territory.existing().len());
    require!(facilities >= 1, "at least one facility must open");
    require!(
        facilities <= sites,
        "{facilities} facilities cannot open on {sites} candidate sites"
    );
    require!(
        facilities >= existing,
        "{existing} sites exist already and count as facilities, so there must be {existing} or \
         more, not {facilities}"
    );
    Ok(())
}
