//! The travel costs between sites and customers that are joined to the nodes of a graph.

use coverlab_solver::{Cost, Customer, Site};

use super::digraph::{Digraph, Grouped};
use super::dijkstra::{Dijkstra, Start};
use crate::parallel;

/// The solver counts a cost that passes the radius by this much as within it.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// How a place is joined to the graph, as a zone's centroid is in a transport model.
#[derive(Clone, Copy)]
pub(crate) struct Connector {
    pub(crate) node: u32,
    /// The length of the leg between the place and the node.
    pub(crate) leg: f64,
    /// Places at the same position share this number, and travel between them costs nothing.
    pub(crate) position: u32,
}

/// How the lengths of the graph become the costs of a problem.
#[derive(Clone, Copy)]
pub(crate) enum Lengths {
    AsGiven,
    /// Lengths are whole microseconds or micrometres, whose sums are exact in any order. A cost is
    /// rounded to a thousand of them, and is in a unit of so many seconds or metres.
    Millionths {
        unit: f64,
    },
}

impl Lengths {
    fn cost(self, length: f64) -> f64 {
        match self {
            Self::AsGiven => length,
            Self::Millionths { unit } => (length / 1e3).round() / (1e3 * unit),
        }
    }

    /// No longer path has a cost within this one.
    fn longest_within(self, cost: f64) -> f64 {
        match self {
            Self::AsGiven => cost,
            Self::Millionths { unit } => cost * unit * 1e6 + 1e3,
        }
    }
}

pub(crate) struct Router {
    /// Its arcs lead away from the sites, so they are reversed where travel is to the site.
    graph: Digraph,
    lengths: Lengths,
    /// A place without a connector is out of reach.
    sites: Vec<Option<Connector>>,
    customers: Targets,
}

/// The places that a search looks for.
pub(super) struct Targets {
    connectors: Vec<Option<Connector>>,
    at_node: Grouped<u32>,
}

impl Targets {
    fn new(graph: &Digraph, connectors: Vec<Option<Connector>>) -> Self {
        let at_node =
            |(place, joined): (u32, &Option<Connector>)| Some((joined.as_ref()?.node, place));
        let pairs: Vec<(u32, u32)> = (0..).zip(&connectors).filter_map(at_node).collect();
        Self {
            at_node: Grouped::new(graph.groups(), &pairs),
            connectors,
        }
    }
}

impl Router {
    pub(crate) fn new(
        graph: Digraph,
        lengths: Lengths,
        sites: Vec<Option<Connector>>,
        customers: Vec<Option<Connector>>,
    ) -> Self {
        Self {
            customers: Targets::new(&graph, customers),
            graph,
            lengths,
            sites,
        }
    }

    /// The sites, as the targets of searches from other sites.
    pub(super) fn sites_as_targets(&self) -> Targets {
        Targets::new(&self.graph, self.sites.clone())
    }

    pub(super) fn is_joined(&self, customer: usize) -> bool {
        self.customers.connectors[customer].is_some()
    }

    /// For each of `sites`, its costs of at most `radius`, in the order of the customers. The
    /// searches run on all cores.
    pub(super) fn costs_within(&self, sites: &[usize], radius: f64) -> Vec<Vec<Cost>> {
        self.costs_to(&self.customers, sites, radius)
    }

    /// Like [`costs_within`](Self::costs_within), with any `targets` in the place of the customers.
    pub(super) fn costs_to(
        &self,
        targets: &Targets,
        sites: &[usize],
        radius: f64,
    ) -> Vec<Vec<Cost>> {
        let buffers = || Dijkstra::new(&self.graph);
        parallel::map(sites.len(), buffers, |dijkstra, at| {
            self.costs_of(dijkstra, targets, sites[at], radius + TOLERANCE)
        })
    }

    fn costs_of(
        &self,
        dijkstra: &mut Dijkstra,
        targets: &Targets,
        site: usize,
        most: f64,
    ) -> Vec<Cost> {
        let Some(from) = self.sites[site] else {
            return Vec::new();
        };
        dijkstra.search(&[start(from, 0)], self.lengths.longest_within(most));
        let mut found: Vec<u32> = Vec::new();
        for &node in dijkstra.reached() {
            found.extend(targets.at_node.get(node));
        }
        found.sort_unstable();
        let mut costs = Vec::with_capacity(found.len());
        for customer in found.into_iter().map(|customer| customer as usize) {
            let cost = match targets.connectors[customer] {
                Some(to) if to.position == from.position => 0.0,
                Some(to) => self.lengths.cost(dijkstra.distance(to.node) + to.leg),
                None => continue,
            };
            if cost <= most {
                costs.push((Site::new(site), Customer::new(customer), cost));
            }
        }
        costs
    }

    /// For each customer, the nearest of `sites` and the cost of the trip, however long that is.
    pub(super) fn nearest_sites(&self, sites: &[Site]) -> Vec<Option<(Site, f64)>> {
        let (mut starts, mut site_at) = (Vec::new(), rustc_hash::FxHashMap::default());
        for &site in sites {
            if let Some(from) = self.sites[site.index()] {
                starts.push(start(from, site.index() as u32));
                site_at.entry(from.position).or_insert(site);
            }
        }
        let mut dijkstra = Dijkstra::new(&self.graph);
        dijkstra.search(&starts, f64::INFINITY);
        let nearest = |joined: &Option<Connector>| {
            let to = joined.as_ref()?;
            if let Some(&site) = site_at.get(&to.position) {
                return Some((site, 0.0));
            }
            let site = Site::new(dijkstra.label(to.node) as usize);
            let length = dijkstra.distance(to.node) + to.leg;
            length
                .is_finite()
                .then(|| (site, self.lengths.cost(length)))
        };
        self.customers.connectors.iter().map(nearest).collect()
    }
}

fn start(from: Connector, label: u32) -> Start {
    Start {
        node: from.node,
        distance: from.leg,
        label,
    }
}
