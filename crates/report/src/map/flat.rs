//! Puts the customers and the sites on a plane, by their coordinates or else by their distances.

use coverlab_data::{Input, Place};
use coverlab_solver::{Geometry, Places, Territory};

use super::layout::{self, Link};
use super::projection::Projection;
use super::sketch::{Medium, Sketch};
use crate::plot::Point;

/// The customers and the sites on a plane.
pub(super) struct Flat<'a> {
    pub customers: Vec<Point>,
    pub sites: Vec<Point>,
    /// None where they are laid out by their distances.
    projection: Option<Projection<'a>>,
}

impl<'a> Flat<'a> {
    pub(super) fn of_territory(
        territory: &Territory,
        input: Option<&'a Input>,
        medium: Medium,
    ) -> Self {
        let (customers, sites) = (territory.customers(), territory.sites());
        Self::by_coordinates(customers, sites, Some(territory.geometry()), input, medium)
            .unwrap_or_else(|| {
                let first_site = if sites == customers {
                    0
                } else {
                    customers.ids().len()
                };
                let costs = if let Geometry::Costs(costs) = territory.geometry() {
                    &costs[..]
                } else {
                    &[]
                };
                let links: Vec<Link> = costs
                    .iter()
                    .map(|it| (first_site + it.0.index(), it.1.index(), it.2))
                    .collect();
                Self::laid_out(
                    customers.ids().len(),
                    first_site..first_site + sites.ids().len(),
                    &links,
                )
            })
    }

    /// None unless every place has coordinates.
    pub(super) fn by_coordinates(
        customers: &Places,
        sites: &Places,
        geometry: Option<&Geometry>,
        input: Option<&'a Input>,
        medium: Medium,
    ) -> Option<Self> {
        let points = |places: &Places, place: fn(&Input, usize) -> Place| match input {
            Some(input) => (0..places.ids().len())
                .map(|at| place(input, at).point())
                .collect(),
            None => places.points().map(<[_]>::to_vec),
        };
        let (customers, sites) = (
            points(customers, Input::customer)?,
            points(sites, Input::site)?,
        );
        let projection = Projection::new(&customers, geometry, input, medium);
        let placed = |points: Vec<_>| {
            points
                .into_iter()
                .map(|point| projection.place(point))
                .collect::<Option<_>>()
        };
        Some(Self {
            customers: placed(customers)?,
            sites: placed(sites)?,
            projection: Some(projection),
        })
    }

    /// The first `customers` of the nodes that `links` join, and those that are `sites`.
    pub(super) fn laid_out(
        customers: usize,
        sites: std::ops::Range<usize>,
        links: &[Link],
    ) -> Self {
        let places = layout::place(customers.max(sites.end), links);
        Self {
            customers: places[..customers].to_vec(),
            sites: places[sites].to_vec(),
            projection: None,
        }
    }

    pub(super) fn outline(&self, place: Option<Place>) -> Vec<Vec<Point>> {
        let Some((place, projection)) = place.zip(self.projection.as_ref()) else {
            return Vec::new();
        };
        place
            .outline()
            .iter()
            .map(|ring| {
                ring.iter()
                    .filter_map(|&point| projection.place(point))
                    .collect()
            })
            .collect()
    }

    /// A sketch on this plane, with nothing on it yet.
    pub(super) fn blank(&self) -> Sketch {
        match &self.projection {
            Some(projection) => Sketch {
                measure: projection.measure,
                is_mercator: projection.is_mercator(),
                ..Sketch::default()
            },
            None => Sketch {
                remark: " The places have no coordinates, and are laid out by their distances."
                    .into(),
                ..Sketch::default()
            },
        }
    }
}
