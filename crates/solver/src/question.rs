//! Sites, radius and share served: any two pose a problem for the third.

use std::sync::Arc;

use crate::covering::solve::parametric::refusal_after_search;
use crate::error::{Error, require};
use crate::model::{
    Centers, CoverageRequirement, Covering, CoveringModel, Feature, Geometry, Infeasibility,
    Separation, SetCovering, SiteAttributes, Territory, exact_at_any_radius,
};
use crate::problem::Problem;

/// What is given. The sites are limited by `facilities`, by a `budget` or by both.
///
/// | Given | Problem | Objective |
/// |---|---|---|
/// | Sites and `radius` | `mclp`, or with capacities `pmclap` | The most demand |
/// | `radius` and `cover` | `lscp` | The fewest sites, or with costs the least cost |
/// | Sites and `cover` | `pcenter` | The least radius |
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// The number of sites, existing ones included. Beside a budget, it is the most that may open.
    pub facilities: Option<usize>,
    /// The most that the new sites may cost.
    pub budget: Option<f64>,
    /// The reach of a site.
    pub radius: Option<f64>,
    /// The share of the demand to serve, above 0 and at most 1.
    pub cover: Option<f64>,
    /// For each site, the most demand that it serves, in whole customers.
    pub capacities: Option<Vec<f64>>,
    /// For each site, what it costs to open. That of an existing site is not counted.
    pub site_costs: Option<Vec<f64>>,
    /// For each site, its own reach. These take the place of `radius`.
    pub site_radii: Option<Vec<f64>>,
    /// Gradual cover: a customer counts in full within this distance of a site, and then falls
    /// linearly to nothing at the site's radius. Its best site counts.
    pub full_radius: Option<f64>,
    /// Expected cover: each site is busy with this probability, from 0 to 0.99, and a customer
    /// counts as far as a site in its range is free.
    pub busy: Option<f64>,
    /// A new site must be further than this from every other open site.
    pub min_separation: Option<f64>,
    /// How `min_separation` is measured, if not as the territory measures distance. Listed costs
    /// have the number of a site in the place of the customer's, and the shorter direction counts.
    pub site_distances: Option<Geometry>,
    /// The most existing sites that may close.
    pub relocate: Option<usize>,
}

impl Question {
    /// The attributes of the sites, and the radius of the problem if one is given.
    fn attributes(&self, territory: &Territory) -> Result<(SiteAttributes, Option<f64>), Error> {
        let (capacities, costs) = (self.capacities.as_deref(), self.site_costs.as_deref());
        let mut attributes = SiteAttributes::new(territory, capacities, costs, self.budget)?;
        let mut radius = self.radius;
        if let Some(radii) = &self.site_radii {
            radius = Some(attributes.set_radii(territory, radii)?);
        }
        if let Some((full_radius, radius)) = self.full_radius.zip(radius) {
            attributes.set_full_radius(full_radius, radius)?;
        }
        if let Some(busy) = self.busy {
            attributes.set_busy(busy)?;
        }
        if let Some(distance) = self.min_separation {
            let geometry = self.site_distances.as_ref();
            attributes.separation = Some(Separation::new(territory, distance, geometry)?);
        }
        if let Some(most) = self.relocate {
            attributes.set_relocations(territory, most)?;
        }
        Ok((attributes, radius))
    }

    /// Refuses the settings that have no clear meaning together.
    fn check_combination(&self) -> Result<(), Error> {
        let partial_cover = [
            (Feature::GradualCover, self.full_radius.is_some()),
            (Feature::RepeatedCover, self.busy.is_some()),
        ];
        for (feature, _) in partial_cover.into_iter().filter(|it| it.1) {
            let name = feature.description();
            require!(
                self.capacities.is_none(),
                "a capacity cannot be combined with {name}, since a customer that counts in part has \
                 no clear load"
            );
            require!(
                self.radius.is_some() || self.site_radii.is_some(),
                "a problem with {name} needs a given radius"
            );
        }
        Ok(())
    }
}

impl Problem {
    /// The problem whose objective is what a question leaves open. This takes no search. A share is
    /// refused here if counting shows that it cannot be served, with a bound on what can. If only a
    /// search can tell, the share is refused when that search starts.
    pub fn answering(
        territory: impl Into<Arc<Territory>>,
        question: &Question,
    ) -> Result<Self, Error> {
        Self::pose(territory.into(), question, |model, why| {
            model.refusal(why, None)
        })
    }

    /// Like [`answering`](Self::answering), but before it refuses a share, it searches for a few
    /// seconds to say how much can be served. This is for `solve`, and any release may change it.
    #[doc(hidden)]
    pub fn answering_or_explaining(
        territory: Arc<Territory>,
        question: &Question,
    ) -> Result<Self, Error> {
        Self::pose(territory, question, refusal_after_search)
    }

    fn pose(
        territory: Arc<Territory>,
        question: &Question,
        refusal: fn(&CoveringModel, Infeasibility) -> Error,
    ) -> Result<Self, Error> {
        let check = |model: CoveringModel| match model.evident_infeasibility() {
            Some(why) => Err(refusal(&model, why)),
            None => Ok(()),
        };
        let capacities = question.capacities.as_deref();
        question.check_combination()?;
        let (mut attributes, radius) = question.attributes(&territory)?;
        let all_sites = question.budget.map(|_| territory.site_count());
        match (question.facilities.or(all_sites), radius, question.cover) {
            (Some(facilities), Some(radius), None) => {
                let largest = capacities.map(|all| all.iter().copied().fold(0.0, f64::max));
                require!(largest != Some(0.0), "every site has a capacity of 0");
                if capacities.is_some_and(|all| all.iter().all(|&it| Some(it) == largest)) {
                    attributes.capacities = None;
                }
                let covering = Covering::under(attributes, territory, facilities, radius, largest)?;
                Ok(Self::of_most_demand(covering))
            }
            (None, Some(radius), Some(share)) => {
                let requirement = CoverageRequirement::new(territory, attributes, share)?;
                let problem = SetCovering::new(requirement, radius)?;
                check(problem.lower()).map(|()| Self::Lscp(problem))
            }
            (Some(facilities), None, Some(share)) => {
                let territory = exact_at_any_radius(territory);
                let requirement = CoverageRequirement::new(territory, attributes, share)?;
                let problem = Centers::new(requirement, facilities)?;
                check(problem.lower()).map(|()| Self::Pcenter(problem))
            }
            _ => Err(Error::Input(
                "give two of the sites, the radius and the share to serve, and the third is sought"
                    .into(),
            )),
        }
    }
}
