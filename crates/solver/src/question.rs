//! Sites, radius and share served: any two pose a problem for the third.

use std::sync::Arc;

use crate::error::{Error, require};
use crate::model::{Covering, Goal, Terms, Territory, exact_at_any_radius};
use crate::problem::Problem;
use crate::problems::lscp::SetCovering;
use crate::problems::pcenter::Centers;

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
}

impl Problem {
    /// The problem whose objective is what a question leaves open. A share that is plainly out of
    /// reach is refused here, and one that only a search can tell, when that starts.
    pub fn answering(
        territory: impl Into<Arc<Territory>>,
        question: &Question,
    ) -> Result<Self, Error> {
        let (territory, capacities) = (territory.into(), question.capacities.as_deref());
        let costs = question.site_costs.as_deref();
        let mut terms = Terms::new(&territory, capacities, costs, question.budget)?;
        let all_sites = question.budget.map(|_| territory.site_count());
        match (
            question.facilities.or(all_sites),
            question.radius,
            question.cover,
        ) {
            (Some(facilities), Some(radius), None) => {
                let largest = capacities.map(|all| all.iter().copied().fold(0.0, f64::max));
                require!(largest != Some(0.0), "every site has a capacity of 0");
                if capacities.is_some_and(|all| all.iter().all(|&it| Some(it) == largest)) {
                    terms.capacities = None;
                }
                let covering = Covering::new(territory, facilities, radius, largest)?.under(terms);
                Ok(match largest {
                    None => Self::Mclp(covering),
                    Some(_) => Self::Pmclap(covering),
                })
            }
            (None, Some(radius), Some(share)) => {
                SetCovering::new(Goal::new(territory, terms, share)?, radius).map(Self::Lscp)
            }
            (Some(facilities), None, Some(share)) => Centers::new(
                Goal::new(exact_at_any_radius(territory), terms, share)?,
                facilities,
            )
            .map(Self::Pcenter),
            _ => Err(Error::Input(
                "give two of the sites, the radius and the share to serve, and the third is sought"
                    .into(),
            )),
        }
    }
}
