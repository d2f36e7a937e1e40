//! Puts the customers and the sites on a plane, by their coordinates or else by their distances.

use std::collections::HashMap;
use std::rc::Rc;

use coverlab_data::{Input, Place, StreetLines};
use coverlab_solver::{Geometry, Network, Places, Territory};

use super::layout::{self, Link};
use super::projection::Projection;
use super::sketch::{Medium, Sketch};
use super::streets::Streets;
use crate::plot::Point;

/// An edge list with more edges than this for each node is no map of roads, and its edges would hide
/// the places.
const MOST_EDGES_FOR_A_NODE: usize = 4;

/// The customers and the sites on a plane.
pub(super) struct Flat<'a> {
    pub customers: Vec<Point>,
    pub sites: Vec<Point>,
    pub has_cells: bool,
    streets: Rc<Streets>,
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
        let network = input.and_then(Input::network);
        let geometry = Some(territory.geometry());
        let mut flat = Self::by_coordinates(customers, sites, geometry, input, medium)
            .unwrap_or_else(|| match network {
                Some(network) => Self::by_edges(network, sites),
                None => Self::by_costs(territory),
            });
        if let Some(network) = network
            && network.edges().len() <= MOST_EDGES_FOR_A_NODE * flat.customers.len()
        {
            let line = |(from, to, _): Link| vec![flat.customers[from], flat.customers[to]];
            let roads = links_of(network).into_iter().map(line).collect();
            flat.streets = Rc::new(Streets {
                lines: [roads, Vec::new()],
                ..Streets::default()
            });
        }
        flat
    }

    /// The nodes of a network, laid out by its edges. The `sites` are some of the nodes.
    fn by_edges(network: &Network, sites: &Places) -> Self {
        let ids = network.nodes().ids();
        let mut flat = Self::laid_out(ids.len(), 0..0, &links_of(network));
        let places: HashMap<&String, Point> = ids.iter().zip(flat.customers.clone()).collect();
        flat.sites = sites.ids().iter().map(|id| places[id]).collect();
        flat
    }

    fn by_costs(territory: &Territory) -> Self {
        let (customers, sites) = (territory.customers(), territory.sites());
        let first_site = if sites == customers {
            0
        } else {
            customers.ids().len()
        };
        let costs = match territory.geometry() {
            Geometry::Costs(costs) => &costs[..],
            _ => &[],
        };
        let links = costs
            .iter()
            .map(|it| (first_site + it.0.index(), it.1.index(), it.2));
        Self::laid_out(
            customers.ids().len(),
            first_site..first_site + sites.ids().len(),
            &layout::shortest_links(customers.ids().len(), links),
        )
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
        let streets = input.and_then(Input::streets);
        Some(Self {
            customers: placed(customers)?,
            sites: placed(sites)?,
            has_cells: input.is_some_and(|input| input.customer(0).cell().is_some()),
            streets: Rc::new(streets.map_or_else(Streets::default, |it| project(it, &projection))),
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
            has_cells: false,
            streets: Rc::default(),
            projection: None,
        }
    }

    pub(super) fn outline(&self, place: Option<Place>) -> Vec<Vec<Point>> {
        let Some((place, projection)) = place.zip(self.projection.as_ref()) else {
            return Vec::new();
        };
        let placed = |ring: &[[f64; 2]]| {
            let points = ring.iter().filter_map(|&point| projection.place(point));
            points.collect()
        };
        match place.cell() {
            Some(corners) => vec![placed(&corners)],
            None => place.outline().iter().map(|ring| placed(ring)).collect(),
        }
    }

    /// A sketch on this plane, with only the streets on it.
    pub(super) fn blank(&self) -> Sketch {
        let blank = Sketch {
            has_cells: self.has_cells,
            streets: self.streets.clone(),
            ..Sketch::default()
        };
        match &self.projection {
            Some(projection) => Sketch {
                measure: projection.measure,
                is_mercator: projection.is_mercator(),
                remark: self.streets.remark.clone(),
                ..blank
            },
            None => Sketch {
                remark: " The places have no coordinates, and are laid out by their distances."
                    .into(),
                ..blank
            },
        }
    }
}

pub(super) fn links_of(network: &Network) -> Vec<Link> {
    let edges = network.edges().iter();
    edges
        .map(|edge| (edge.from.index(), edge.to.index(), edge.length))
        .collect()
}

fn project(streets: StreetLines, projection: &Projection) -> Streets {
    let mut lines = [Vec::new(), Vec::new()];
    for (points, is_main_road) in streets.lines {
        let line = points.into_iter().filter_map(|it| projection.place(it));
        lines[usize::from(is_main_road)].push(line.collect());
    }
    Streets {
        lines,
        is_from_osm: streets.is_from_osm,
        remark: format!(" Travel on these streets is by {}.", streets.travel),
    }
}
