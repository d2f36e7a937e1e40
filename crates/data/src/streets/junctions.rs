//! The graph of a street map. Its nodes are the junctions, the ends of streets, and the points at
//! which places join the streets.

use super::map::StreetMap;
use super::snapping::Snap;
use crate::routing::digraph::{Grouped, TwoWayEdge};

/// Points of a street that are within this many metres are one node. Otherwise a place at a corner
/// could leave by only one of the corner's one-way streets.
const SAME_POINT: f64 = 0.01;

pub(super) struct Junctions {
    pub(super) nodes: usize,
    pub(super) edges: Vec<TwoWayEdge>,
    /// The node of each snap.
    pub(super) snap_nodes: Vec<u32>,
}

/// An edge whose second end is not known yet: its first node, and its metres of street so far.
struct OpenEdge {
    node: u32,
    metres: f64,
}

impl Junctions {
    /// `length` gives the length of an edge from its metres and its speed.
    pub(super) fn new(map: &StreetMap, snaps: &[Snap], length: impl Fn(f64, f64) -> f64) -> Self {
        let mut graph = Self {
            nodes: 0,
            edges: Vec::new(),
            snap_nodes: vec![0; snaps.len()],
        };
        let mut node_of = graph.number_junctions(map);
        let within_segments = graph.join_at_map_nodes(map, snaps, &mut node_of);
        for street in &map.streets {
            let speeds = street.passage.speeds;
            let first = node_of[map.path[street.span.start] as usize];
            let mut edge = OpenEdge {
                node: first.expect("the end of a street is a node"),
                metres: 0.0,
            };
            let mut extend_to = |edge: &mut OpenEdge, node: u32| {
                graph.edges.push(TwoWayEdge {
                    ends: [edge.node, node],
                    lengths: speeds.map(|speed| length(edge.metres, speed)),
                });
                *edge = OpenEdge { node, metres: 0.0 };
            };
            for segment in street.segments() {
                let mut passed = 0.0;
                for &at in within_segments.get(segment as u32) {
                    let along = snaps[at as usize].along;
                    if along - passed > SAME_POINT {
                        edge.metres += along - passed;
                        passed = along;
                        extend_to(&mut edge, graph.nodes as u32);
                        graph.nodes += 1;
                    }
                    graph.snap_nodes[at as usize] = edge.node;
                }
                edge.metres += map.lengths[segment] - passed;
                if let Some(node) = node_of[map.path[segment + 1] as usize] {
                    extend_to(&mut edge, node);
                }
            }
        }
        graph
    }

    fn add_node(&mut self) -> u32 {
        self.nodes += 1;
        self.nodes as u32 - 1
    }

    /// For each node of the map, its node in the graph if a street ends there or streets meet there.
    fn number_junctions(&mut self, map: &StreetMap) -> Vec<Option<u32>> {
        let mut node_of = vec![None; map.points.len()];
        let mut is_seen = vec![false; map.points.len()];
        for street in &map.streets {
            for at in street.span.clone() {
                let node = map.path[at] as usize;
                if is_seen[node] || at == street.span.start || at == street.span.end - 1 {
                    node_of[node].get_or_insert_with(|| self.add_node());
                }
                is_seen[node] = true;
            }
        }
        node_of
    }

    /// Gives their nodes to the snaps that lie at a node of the map. Returns the other snaps, by
    /// their segments and in their order along each segment.
    fn join_at_map_nodes(
        &mut self,
        map: &StreetMap,
        snaps: &[Snap],
        node_of: &mut [Option<u32>],
    ) -> Grouped<u32> {
        let mut others = Vec::new();
        for (at, snap) in snaps.iter().enumerate() {
            let [first, second] = map.ends(snap.segment);
            let node = if snap.along <= SAME_POINT {
                first
            } else if map.lengths[snap.segment] - snap.along <= SAME_POINT {
                second
            } else {
                others.push((snap.segment as u32, at as u32));
                continue;
            };
            self.snap_nodes[at] = *node_of[node as usize].get_or_insert_with(|| self.add_node());
        }
        // The bits of non-negative floats sort as the floats do.
        others.sort_unstable_by_key(|&(_, at)| snaps[at as usize].along.to_bits());
        Grouped::new(map.path.len(), &others)
    }
}
