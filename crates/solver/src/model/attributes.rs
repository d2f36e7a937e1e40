//! Site attributes: the data of the optional features of a covering model, such as a capacity, a
//! cost or a radius for each site, and the rules on which sites may open together.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::coverage::{check_pairs, exact_at, exact_at_any_radius};
use super::demands::MAX_TOTAL;
use super::{Demands, Separation, Site, TOLERANCE, Territory, Units};
use crate::error::{Error, require};

/// The highest probability that a site is busy. Beyond it, the levels of a
/// [`CoverScale`](super::CoverScale) would keep too few digits.
const MAX_BUSY: f64 = 0.99;

/// The attributes are empty where all sites are alike, and are then no part of a job's key.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SiteAttributes {
    /// The capacity of each site, in the units of the demands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) capacities: Option<Vec<Units>>,
    /// The opening cost of each site. An existing site costs nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) costs: Option<Demands>,
    /// The most that the open sites may cost, in the units of the costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) budget: Option<Units>,
    /// The radius of each site. The radius of the problem is then the largest of these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) radii: Option<Vec<f64>>,
    /// For gradual cover, the distance within which a customer counts in full.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) full_radius: Option<f64>,
    /// For expected cover, the probability that a site is busy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) busy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) separation: Option<Separation>,
    /// The most existing sites that may close, from 1 up to all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) relocations: Option<usize>,
    /// Whether a test has given the model a feature that nothing lists.
    #[cfg(test)]
    #[serde(skip)]
    pub(crate) unlisted: bool,
}

impl SiteAttributes {
    pub(crate) fn new(
        territory: &Territory,
        capacities: Option<&[f64]>,
        costs: Option<&[f64]>,
        budget: Option<f64>,
    ) -> Result<Self, Error> {
        let mut attributes = Self::default();
        if let Some(capacities) = capacities {
            check_amounts(territory, capacities, "capacity")?;
            attributes.capacities = Some(territory.demands().fitting_each(capacities));
        }
        if let Some(budget) = budget {
            require!(
                budget >= 0.0 && budget.is_finite(),
                "the budget must be 0 or more, not {budget}"
            );
            require!(costs.is_some(), "a budget needs a cost for each site");
        }
        let Some(costs) = costs else {
            return Ok(attributes);
        };
        let values = costs_to_pay(territory, costs)?;
        let mut costs = Demands::new(&values)?;
        check_precision(territory, &costs, &values)?;
        if let Some(budget) = budget {
            let limit;
            (costs, limit) = costs.under_budget(&values, budget);
            if let Some(&cheapest) = costs.units().iter().min() {
                require!(
                    cheapest <= limit,
                    "a budget of {budget} opens no site: the cheapest costs {}",
                    costs.value(cheapest)
                );
            }
            attributes.budget = Some(limit);
        }
        attributes.costs = Some(costs);
        Ok(attributes)
    }

    /// Gives each site its own radius, and returns the largest.
    pub(crate) fn set_radii(&mut self, territory: &Territory, radii: &[f64]) -> Result<f64, Error> {
        check_amounts(territory, radii, "radius")?;
        let largest = radii.iter().copied().fold(0.0, f64::max);
        let differ = radii.iter().any(|&radius| radius != largest);
        self.radii = differ.then(|| radii.iter().map(|radius| radius + 0.0).collect());
        Ok(largest)
    }

    /// Makes cover fade from `full_radius` on. `radius` is the largest of any site.
    pub(crate) fn set_full_radius(&mut self, full_radius: f64, radius: f64) -> Result<(), Error> {
        require!(
            (0.0..=radius + TOLERANCE).contains(&full_radius),
            "the full radius must be from 0 up to the radius"
        );
        self.full_radius = (full_radius < radius - TOLERANCE).then_some(full_radius + 0.0);
        Ok(())
    }

    pub(crate) fn set_busy(&mut self, busy: f64) -> Result<(), Error> {
        require!(
            (0.0..=MAX_BUSY).contains(&busy),
            "the probability that a site is busy must be from 0 to {MAX_BUSY}, not {busy}"
        );
        self.busy = (busy > 0.0).then_some(busy);
        Ok(())
    }

    pub(crate) fn set_relocations(
        &mut self,
        territory: &Territory,
        most: usize,
    ) -> Result<(), Error> {
        let existing = territory.existing().len();
        require!(
            existing > 0 || most == 0,
            "relocation needs existing sites, and there are none"
        );
        self.relocations = (most > 0).then_some(most.min(existing));
        Ok(())
    }

    /// The territory of a problem with these attributes and a given radius, once it is clear that
    /// its pairs are not too many.
    pub(super) fn within_radius(
        &self,
        territory: Arc<Territory>,
        radius: f64,
    ) -> Result<Arc<Territory>, Error> {
        check_pairs(
            &territory,
            radius,
            self.radii.as_deref(),
            self.full_radius.is_some(),
        )?;
        Ok(match (&self.radii, self.full_radius) {
            (None, None) => exact_at(territory, radius),
            _ => exact_at_any_radius(territory),
        })
    }

    /// The fewest existing sites that a solution keeps open.
    pub(crate) fn fewest_existing(&self, territory: &Territory) -> usize {
        territory.existing().len() - self.relocations.unwrap_or(0)
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// What some sites cost together, if sites have costs.
    pub(crate) fn cost_of(&self, sites: &[Site]) -> Option<Units> {
        let costs = self.costs.as_ref()?.units();
        Some(sites.iter().map(|site| costs[site.index()]).sum())
    }

    /// The opening cost of each site, if there is a budget.
    pub(crate) fn budgeted_costs(&self) -> Option<&[Units]> {
        self.budget.and(self.costs.as_ref()).map(Demands::units)
    }
}

/// The cost of each site, with 0 for those that exist.
fn costs_to_pay(territory: &Territory, costs: &[f64]) -> Result<Vec<f64>, Error> {
    let mut costs = costs.to_vec();
    for site in territory.existing() {
        if let Some(cost) = costs.get_mut(site.index()) {
            *cost = 0.0;
        }
    }
    check_amounts(territory, &costs, "cost")?;
    let total: f64 = costs.iter().sum();
    require!(
        total <= MAX_TOTAL,
        "the sites' costs add up to {total:e}, above the limit of {MAX_TOTAL:e}"
    );
    Ok(costs)
}

/// Refuses costs that span so many digits that the small ones lose theirs.
fn check_precision(territory: &Territory, rounded: &Demands, costs: &[f64]) -> Result<(), Error> {
    let Some(small) = rounded.first_distorted(costs) else {
        return Ok(());
    };
    let dearest = (0..costs.len())
        .max_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        .unwrap_or(small);
    let ids = territory.sites().ids();
    Err(Error::Input(format!(
        "the sites' costs span more than fifteen digits: beside the {} of `{}`, the {} of `{}` would \
         count as {}. To rule a site out, leave it out of the candidates, or give it a cost just \
         above that of all the others together",
        costs[dearest],
        ids[dearest],
        costs[small],
        ids[small],
        rounded.get(small)
    )))
}

fn check_amounts(territory: &Territory, amounts: &[f64], what: &str) -> Result<(), Error> {
    let ids = territory.sites().ids();
    require!(
        amounts.len() == ids.len(),
        "each of the {} sites needs a {what}, and there are {}",
        ids.len(),
        amounts.len()
    );
    for (id, amount) in ids.iter().zip(amounts) {
        require!(
            *amount >= 0.0 && amount.is_finite(),
            "the {what} of site `{id}` is {amount}; it must be 0 or more"
        );
    }
    Ok(())
}
