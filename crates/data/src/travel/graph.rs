//! A road network as the solver takes it: whole for `cmclp`, and as its shortest paths for the
//! other problems.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use coverlab_solver::{Demands, Edge, Error, Geometry, Network, Places, Site, Territory};

pub(crate) struct Graph {
    pub(crate) network: Arc<Network>,
    /// The lengths of each edge forth and back, where the direction matters.
    directed: Option<Vec<[f64; 2]>>,
    diameter: OnceLock<f64>,
    /// The nodes that are sites, in the order of the sites, where not all are.
    candidates: Option<Vec<usize>>,
    pub(crate) existing: Vec<Site>,
}

impl Graph {
    pub(crate) fn new(
        nodes: Places,
        weights: &[f64],
        edges: BTreeMap<(u32, u32), [f64; 2]>,
        is_directed: bool,
        candidates: Option<Vec<usize>>,
        existing: &[usize],
    ) -> Result<Self, Error> {
        let edge = |(&(from, to), &[forth, back]): (&(u32, u32), &[f64; 2])| Edge {
            from: Site::new(from as usize),
            to: Site::new(to as usize),
            length: forth.min(back),
        };
        Ok(Self {
            network: Arc::new(Network::new(
                nodes,
                Demands::new(weights)?,
                edges.iter().map(edge).collect(),
            )?),
            directed: is_directed.then(|| edges.into_values().collect()),
            diameter: OnceLock::new(),
            candidates,
            existing: existing.iter().copied().map(Site::new).collect(),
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

    /// For each node, the nearest of `sites` along the roads, with its distance.
    pub(super) fn nearest_sites(&self, sites: &[Site]) -> Vec<Option<(Site, f64)>> {
        let node = |&site: &Site| match &self.candidates {
            Some(nodes) => Site::new(nodes[site.index()]),
            None => site,
        };
        let nodes: Vec<Site> = sites.iter().map(node).collect();
        let nearest = self.network.nearest_of(&nodes, self.directed.as_deref());
        let as_site = |found: Option<(usize, f64)>| found.map(|(at, length)| (sites[at], length));
        nearest.into_iter().map(as_site).collect()
    }

    /// The nodes as customers and sites, with the shortest paths of at most `radius` as their
    /// costs.
    pub(crate) fn territory(&self, radius: f64) -> Result<Territory, Error> {
        let nodes = self.network.nodes();
        let all = || (0..nodes.ids().len()).collect();
        let sites: Vec<_> = self
            .candidates
            .clone()
            .unwrap_or_else(all)
            .into_iter()
            .map(Site::new)
            .collect();
        let costs = match &self.directed {
            Some(lengths) => self
                .network
                .directed_costs_within(&sites, radius, lengths)?,
            None => self.network.costs_within(&sites, radius)?,
        };
        let candidates = self.candidates.as_ref().map(|_| {
            let ids = sites
                .iter()
                .map(|site| nodes.ids()[site.index()].clone())
                .collect();
            Places::new(
                ids,
                nodes
                    .points()
                    .map(|points| sites.iter().map(|site| points[site.index()]).collect()),
            )
        });
        let (weights, geometry) = (self.network.weights().clone(), Geometry::Costs(costs));
        Territory::with_candidates(nodes.clone(), weights, candidates.transpose()?, geometry)?
            .keeping(self.existing.clone())
    }
}
