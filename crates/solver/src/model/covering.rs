//! The data that the two maximal covering problems share: with a capacity on each site, and
//! without.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    CoverScale, Customer, Lists, RangeFinder, Site, SiteAttributes, Solution, Territory, Units,
};
use crate::error::{Error, require};

/// Open `facilities` sites so as to serve the most demand within the radius.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Covering {
    pub(crate) facilities: usize,
    /// The radius of a site; the largest radius, where each site has its own.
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
        Self::under(
            SiteAttributes::default(),
            territory,
            facilities,
            radius,
            capacity,
        )
    }

    /// The problem with site attributes. The sites' own capacities replace the common `capacity`.
    pub(crate) fn under(
        attributes: SiteAttributes,
        territory: Arc<Territory>,
        facilities: usize,
        radius: f64,
        capacity: Option<f64>,
    ) -> Result<Self, Error> {
        check_facilities(&territory, facilities, &attributes)?;
        if let Some(capacity) = capacity {
            require!(
                capacity > 0.0 && capacity.is_finite(),
                "the capacity must be above 0, not {capacity}"
            );
        }
        let territory = attributes.within_radius(territory, radius)?;
        let largest = attributes.capacities.iter().flatten().copied().max();
        let common = capacity.map(|capacity| territory.demands().fitting(capacity));
        Ok(Self {
            facilities,
            radius: radius + 0.0,
            capacity: largest.or(common),
            territory,
            attributes: Arc::new(attributes),
        })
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

    /// The longest distance at which a site serves a customer. Where each site has its own radius,
    /// this is the largest.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The [`radius`](Self::radius) of one site.
    pub fn radius_of(&self, site: Site) -> f64 {
        let radii = self.attributes.radii.as_ref();
        radii.map_or(self.radius, |radii| radii[site.index()])
    }

    #[doc(hidden)]
    pub fn has_site_radii(&self) -> bool {
        self.attributes.radii.is_some()
    }

    /// Under gradual cover, the distance within which a customer counts in full.
    pub fn full_radius(&self) -> Option<f64> {
        self.attributes.full_radius
    }

    /// Under expected cover, the probability that a site is busy.
    pub fn busy(&self) -> Option<f64> {
        self.attributes.busy
    }

    /// What the demand that counts is called, if a customer may count in part.
    #[doc(hidden)]
    pub fn cover_name(&self) -> Option<&'static str> {
        match (self.full_radius(), self.busy()) {
            (None, None) => None,
            (Some(_), None) => Some("Gradual cover"),
            (None, Some(_)) => Some("Expected cover"),
            (Some(_), Some(_)) => Some("Expected gradual cover"),
        }
    }

    /// The most existing sites that may close.
    pub fn relocations(&self) -> usize {
        self.attributes.relocations.unwrap_or(0)
    }

    /// The sites that every solution opens: the existing ones, unless some of those may close.
    pub(crate) fn fixed_sites(&self) -> &[Site] {
        match self.attributes.relocations {
            Some(_) => &[],
            None => self.territory.existing(),
        }
    }

    /// Finds the customers that each site has in range.
    pub(crate) fn finder(&self) -> RangeFinder<'_> {
        RangeFinder::new(&self.territory, self.radius).with_radii(self.attributes.radii.as_deref())
    }

    /// For each site, the sites that the separation keeps from opening beside it, in ascending
    /// order. Two existing sites may be as close as they are.
    pub(crate) fn too_close(&self) -> Lists<Site> {
        let (territory, count) = (self.territory(), self.territory.site_count());
        let Some(separation) = &self.attributes.separation else {
            return Lists::build(count, |_, _| {});
        };
        let places = separation.places(territory);
        let (finder, mut found) = (RangeFinder::new(&places, separation.distance), Vec::new());
        Lists::build(count, |site, sites| {
            let site = Site::new(site);
            let is_new = !territory.is_existing(site);
            finder.find(site, &mut found);
            let near = found.drain(..).map(|other| Site::new(other.index()));
            sites.extend(near.filter(|&it| it != site && (is_new || !territory.is_existing(it))));
        })
    }

    /// How much a covered customer counts.
    pub(crate) fn cover_scale(&self) -> CoverScale {
        CoverScale::new(self.territory.demands(), &self.attributes)
    }

    /// The share of its demand that a customer gets from a site that has it in range. `cover` is
    /// the problem's [cover scale](Self::cover_scale).
    pub(crate) fn share_of(&self, cover: &CoverScale, site: Site, customer: Customer) -> f64 {
        cover.share(
            self.territory.distance(site, customer),
            self.radius_of(site),
        )
    }

    /// The customer's demand times [that share](Self::share_of), as a weight of the cover scale.
    pub(crate) fn weight_of(&self, cover: &CoverScale, site: Site, customer: Customer) -> Units {
        let demand = self.territory.demands().units()[customer.index()];
        cover.weight(demand, self.share_of(cover, site, customer))
    }

    /// This problem with its attributes changed.
    pub(crate) fn with_attributes(&self, change: impl FnOnce(&mut SiteAttributes)) -> Self {
        let mut changed = self.clone();
        change(Arc::make_mut(&mut changed.attributes));
        changed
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
        let (cover, capacity) = (self.cover_scale(), self.effective_capacity());
        if !cover.is_all_or_nothing() {
            return cover.total(self.territory.demands());
        }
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
pub(crate) fn check_facilities(
    territory: &Territory,
    facilities: usize,
    attributes: &SiteAttributes,
) -> Result<(), Error> {
    let (sites, existing) = (territory.site_count(), territory.existing().len());
    require!(facilities >= 1, "at least one facility must open");
    require!(
        facilities <= sites,
        "{facilities} facilities cannot open on {sites} candidate sites"
    );
    if let Some(closing) = attributes.relocations {
        require!(
            facilities + closing >= existing,
            "{existing} sites exist already and at most {closing} of them may close, so there must \
             be {} facilities or more, not {facilities}",
            existing - closing
        );
        return Ok(());
    }
    require!(
        facilities >= existing,
        "{existing} sites exist already and count as facilities, so there must be {existing} or \
         more, not {facilities}"
    );
    Ok(())
}
