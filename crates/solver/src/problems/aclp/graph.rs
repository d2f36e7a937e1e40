//! The ACLP as a weighted independent set: a node for each site still open to choice, an edge for
//! each conflict.

use super::AntiCovering;
use crate::model::{Geometry, Lists, RangeFinder, Site, Solution, Units, spatial_order};
use crate::util::{sort_by_integer, sort_distinct};

pub(super) struct Graph {
    /// The neighbours of each node, in ascending order.
    neighbours: Lists<u32>,
    pub(super) weights: Vec<Units>,
    /// The site of each node.
    sites: Vec<Site>,
    /// The sites that are fixed in the solution, and so have no node.
    settled: Vec<Site>,
    /// The objective offset: the weight of the settled sites.
    pub(super) offset: Units,
}

impl Graph {
    /// The graph of every site and every conflict. Costs may differ by direction, and the shorter
    /// one counts.
    pub(super) fn whole(problem: &AntiCovering) -> Self {
        let territory = problem.territory();
        let (sites, mut nodes) = (spatial_order(territory), vec![0; territory.site_count()]);
        for (site, node) in sites.iter().zip(0_u32..) {
            nodes[site.index()] = node;
        }
        let (finder, mut found) = (RangeFinder::new(territory, problem.radius()), Vec::new());
        let outward = Lists::build(sites.len(), |node, near| {
            found.clear();
            finder.find(sites[node], &mut found);
            let in_range = found.iter().map(|other| nodes[other.index()]);
            near.extend(in_range.filter(|&other| other as usize != node));
        });
        let mut neighbours = outward.inverse(sites.len());
        if matches!(territory.geometry(), Geometry::Costs(_)) {
            neighbours = Lists::build(sites.len(), |node, both_ways| {
                let mut either = [outward.get(node), neighbours.get(node)].concat();
                sort_distinct(&mut either);
                both_ways.append(&mut either);
            });
        }
        let units = territory.demands().units();
        let weights = sites.iter().map(|site| units[site.index()]).collect();
        Self {
            neighbours,
            weights,
            sites,
            settled: Vec::new(),
            offset: 0,
        }
    }

    /// The graph of the sites that conflict with no existing site. A site of weight 0 is left out
    /// too, since it is never worth choosing.
    pub(super) fn new(problem: &AntiCovering) -> Self {
        let whole = Self::whole(problem);
        let exists = |&node: &u32| problem.territory().is_existing(whole.site(node));
        let existing: Vec<u32> = whole.nodes().filter(exists).collect();
        let mut free: Vec<bool> = whole.weights.iter().map(|&weight| weight > 0).collect();
        for node in existing.iter().flat_map(|&node| whole.around(node)) {
            free[node as usize] = false;
        }
        if free.contains(&false) {
            whole.restricted(&free, &existing)
        } else {
            whole
        }
    }

    /// The subgraph of the `kept` nodes, with the `chosen` nodes fixed in the solution.
    pub(super) fn restricted(&self, kept: &[bool], chosen: &[u32]) -> Self {
        let nodes = marked(kept);
        let mut renumbered = vec![None; self.len()];
        for (&old, new) in nodes.iter().zip(0_u32..) {
            renumbered[old as usize] = Some(new);
        }
        Self {
            neighbours: Lists::build(nodes.len(), |node, neighbours| {
                let old = self.neighbours(nodes[node]).iter();
                neighbours.extend(old.filter_map(|&other| renumbered[other as usize]));
            }),
            weights: nodes.iter().map(|&node| self.weight(node)).collect(),
            sites: nodes.iter().map(|&node| self.site(node)).collect(),
            settled: self.solution(chosen).sites().to_vec(),
            offset: self.score(chosen),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn nodes(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    pub(super) fn site(&self, node: u32) -> Site {
        self.sites[node as usize]
    }

    /// Twice the number of edges.
    pub(super) fn arcs(&self) -> usize {
        self.neighbours.total()
    }

    #[inline]
    pub(super) fn weight(&self, node: u32) -> Units {
        self.weights[node as usize]
    }

    #[inline]
    pub(super) fn neighbours(&self, node: u32) -> &[u32] {
        self.neighbours.get(node as usize)
    }

    /// A node and its neighbours.
    pub(super) fn around(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::once(node).chain(self.neighbours(node).iter().copied())
    }

    /// The stake of each node: its own weight plus that of its neighbours, all of which choosing it
    /// rules out.
    pub(super) fn stakes(&self) -> Vec<Units> {
        self.nodes()
            .map(|node| self.around(node).map(|other| self.weight(other)).sum())
            .collect()
    }

    /// The objective of the settled sites and `chosen`.
    pub(super) fn score(&self, chosen: &[u32]) -> Units {
        self.offset + chosen.iter().map(|&node| self.weight(node)).sum::<Units>()
    }

    pub(super) fn solution(&self, chosen: &[u32]) -> Solution {
        let mut sites = self.settled.clone();
        sites.extend(chosen.iter().map(|&node| self.site(node)));
        sites.sort_unstable();
        Solution::Sites(sites)
    }

    /// For each node, whether it is among `nodes`.
    pub(super) fn marks(&self, nodes: &[u32]) -> Vec<bool> {
        let mut marks = vec![false; self.len()];
        for &node in nodes {
            marks[node as usize] = true;
        }
        marks
    }

    pub(super) fn smallest_components_first(&self) -> Vec<Vec<u32>> {
        let mut components = self.components(vec![true; self.len()]);
        sort_by_integer(&mut components, |nodes| nodes.len() as i64);
        components
    }

    /// The connected components of the subgraph of the `kept` nodes.
    pub(super) fn components(&self, mut kept: Vec<bool>) -> Vec<Vec<u32>> {
        let mut components = Vec::new();
        for start in self.nodes() {
            if !std::mem::take(&mut kept[start as usize]) {
                continue;
            }
            let (mut component, mut next) = (vec![start], 0);
            while let Some(&node) = component.get(next) {
                for &other in self.neighbours(node) {
                    if std::mem::take(&mut kept[other as usize]) {
                        component.push(other);
                    }
                }
                next += 1;
            }
            components.push(component);
        }
        components
    }
}

/// The nodes that are marked.
pub(super) fn marked(marks: &[bool]) -> Vec<u32> {
    let nodes = 0..marks.len() as u32;
    nodes.filter(|&node| marks[node as usize]).collect()
}

/// A selection under construction: the nodes that are still free, and what choosing each would rule
/// out.
#[derive(Clone)]
pub(super) struct Partial {
    pub(super) chosen: Vec<u32>,
    pub(super) free: Vec<bool>,
    /// The stake of each node: the weight of the free nodes among it and its neighbours (`N` in
    /// Dimitrijević et al.).
    pub(super) stakes: Vec<Units>,
}

impl Partial {
    pub(super) fn new(graph: &Graph) -> Self {
        Self {
            chosen: Vec::new(),
            free: vec![true; graph.len()],
            stakes: graph.stakes(),
        }
    }

    /// Chooses a free node, and rules out its neighbours. `touched` is called for each node whose
    /// stake falls.
    pub(super) fn choose(&mut self, graph: &Graph, node: u32, mut touched: impl FnMut(u32)) {
        self.chosen.push(node);
        for other in graph.around(node) {
            self.rule_out(graph, other, &mut touched);
        }
    }

    pub(super) fn rule_out(&mut self, graph: &Graph, node: u32, mut touched: impl FnMut(u32)) {
        if std::mem::take(&mut self.free[node as usize]) {
            for &other in graph.neighbours(node) {
                self.stakes[other as usize] -= graph.weight(node);
                touched(other);
            }
        }
    }
}
