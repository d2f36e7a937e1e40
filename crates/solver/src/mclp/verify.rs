//! The MCLP's objective, from the distances alone. Nothing here is shared with a search.

use crate::model::demands::Units;
use crate::{Covering, Customer, Geometry, Site, Territory, pmclap};

/// The demand covered.
pub(crate) fn verify(problem: &Covering, sites: &[Site]) -> Result<Units, String> {
    pmclap::verify_sites(problem, sites)?;
    let (territory, reach) = (problem.territory(), problem.radius + 1e-9);
    let mut covered = vec![false; territory.customer_count()];
    if let Some(north) = North::new(territory, sites, problem.radius) {
        for (at, covered) in covered.iter_mut().enumerate() {
            *covered = north.near(at).any(|site| territory.distance(site, Customer::new(at)) <= reach);
        }
    } else {
        let costs = sites.iter().flat_map(|&site| territory.costs_from(site));
        costs.filter(|cost| cost.2 <= reach).for_each(|cost| covered[cost.1.index()] = true);
    }
    Ok(territory.demands().units().iter().zip(covered).filter(|(_, covered)| *covered).map(|(demand, _)| demand).sum())
}

/// Sites from south to north. One that is too far from a customer in that direction alone needs no closer look.
pub(crate) struct North<'a> {
    sites: Vec<(f64, Site)>,
    customers: &'a [[f64; 2]],
    /// A little more than the radius, in the unit of the coordinates.
    span: f64,
}

impl<'a> North<'a> {
    /// None where distances are listed, and do not follow from coordinates.
    pub(crate) fn new(territory: &'a Territory, sites: &[Site], radius: f64) -> Option<Self> {
        let unit = match territory.geometry() {
            Geometry::Plane => 1.0,
            Geometry::Sphere(radius) => radius.to_radians(),
            Geometry::Costs(_) => return None,
        };
        let points = territory.sites().points()?;
        let mut sites: Vec<_> = sites.iter().map(|&site| (points[site.index()][1], site)).collect();
        sites.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rounding = 4.0 * f64::EPSILON * sites.iter().map(|site| site.0.abs()).fold(0.0, f64::max);
        let span = (radius * 1.001 + 1e-6) / unit + rounding;
        Some(Self { sites, customers: territory.customers().points()?, span })
    }

    /// The sites that may be within the radius of a customer.
    pub(crate) fn near(&self, customer: usize) -> impl Iterator<Item = Site> {
        let north = self.customers[customer][1];
        let first = self.sites.partition_point(|site| north - site.0 > self.span);
        self.sites[first..].iter().take_while(move |site| site.0 - north <= self.span).map(|site| site.1)
    }
}
