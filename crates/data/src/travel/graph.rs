//! A road network as the solver takes it: whole for `cmclp`, and as its shortest paths for the
//! other problems.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use coverlab_solver::{Demands, Edge, Error, Network, Places, Site};

use crate::Settings;
use crate::routing::digraph::{Digraph, TwoWayEdge};
use crate::routing::paths::ShortestPaths;
use crate::routing::router::{Connector, Lengths, Router};

pub(crate) struct Graph {
    pub(crate) network: Arc<Network>,
    pub(crate) paths: Arc<ShortestPaths>,
    diameter: OnceLock<f64>,
}

impl Graph {
    /// `edges` has the lengths forth and back. `candidates` are the nodes that are sites, in the order
    /// of the sites, where not all nodes are.
    pub(crate) fn new(
        nodes: Places,
        weights: &[f64],
        edges: &BTreeMap<(u32, u32), [f64; 2]>,
        settings: &Settings,
        candidates: Option<&[usize]>,
        existing: &[usize],
    ) -> Result<Self, Error> {
        let (mut undirected, mut two_way) = (Vec::new(), Vec::new());
        for (&(from, to), &lengths) in edges {
            let length = lengths[0].min(lengths[1]);
            undirected.push(Edge {
                from: Site::new(from as usize),
                to: Site::new(to as usize),
                length,
            });
            two_way.push(TwoWayEdge {
                ends: [from, to],
                lengths: if settings.directed {
                    lengths
                } else {
                    [length; 2]
                },
            });
        }
        let network = Network::new(nodes.clone(), Demands::new(weights)?, undirected)?;

        let at_node = |node: usize| {
            Some(Connector {
                node: node as u32,
                leg: 0.0,
                position: node as u32,
            })
        };
        let customers: Vec<_> = (0..weights.len()).map(at_node).collect();
        let sites = match candidates {
            Some(candidates) => candidates.iter().copied().map(at_node).collect(),
            None => customers.clone(),
        };
        let graph = Digraph::of_edges(weights.len(), &two_way, settings.travels_to_site());
        let candidates = candidates.map(|candidates| only(&nodes, candidates));
        let paths = ShortestPaths::new(
            Router::new(graph, Lengths::AsGiven, sites, customers),
            nodes,
            network.weights().clone(),
            candidates.transpose()?,
            existing.iter().copied().map(Site::new).collect(),
        );
        Ok(Self {
            network: Arc::new(network),
            paths: Arc::new(paths),
            diameter: OnceLock::new(),
        })
    }

    pub(crate) fn diameter(&self) -> Result<f64, Error> {
        match self.diameter.get() {
            Some(&diameter) => Ok(diameter),
            None => self
                .network
                .diameter()
                .map(|diameter| *self.diameter.get_or_init(|| diameter)),
        }
    }
}

fn only(nodes: &Places, kept: &[usize]) -> Result<Places, Error> {
    let ids = kept.iter().map(|&at| nodes.ids()[at].clone()).collect();
    let points = nodes
        .points()
        .map(|points| kept.iter().map(|&at| points[at]).collect());
    Places::new(ids, points)
}
