//! The main network of a street map: its longest strongly connected component, found by Kosaraju's
//! two searches.

use super::map::{Street, StreetMap};
use crate::routing::digraph::Grouped;

/// Drops the streets outside the main network, on which a trip could start but not end, or the
/// reverse, and returns those streets.
///
/// Where most of the connected streets have no way back, as on a map of a few one-way streets, the
/// main network is the longest weakly connected component.
pub(super) fn keep_main_network(map: &mut StreetMap) -> Vec<Street> {
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    let mut has_one_way_streets = false;
    for street in &map.streets {
        has_one_way_streets |= street.passage.speeds.contains(&0.0);
        for ends in street.segments().map(|segment| map.ends(segment)) {
            for from in (0..2).filter(|&from| street.passage.speeds[from] > 0.0) {
                forward.push((ends[from], ends[1 - from]));
                backward.push((ends[1 - from], ends[from]));
            }
        }
    }
    let nodes = map.points.len();
    let in_order: Vec<u32> = (0..nodes as u32).collect();
    if !has_one_way_streets {
        let components = label(&[&Grouped::new(nodes, &forward)], &in_order);
        return keep(map, &components, longest(map, &components).0);
    }
    let [forward, backward] = [forward, backward].map(|arcs| Grouped::new(nodes, &arcs));
    let strong = label(&[&backward], &by_falling_finish_time(&forward));
    let weak = label(&[&forward, &backward], &in_order);
    let (longest_strong, longest_weak) = (longest(map, &strong), longest(map, &weak));
    if 2.0 * longest_strong.1 >= longest_weak.1 {
        keep(map, &strong, longest_strong.0)
    } else {
        keep(map, &weak, longest_weak.0)
    }
}

/// The nodes, from the last that a depth-first search finishes with to the first.
fn by_falling_finish_time(graph: &Grouped<u32>) -> Vec<u32> {
    let mut is_seen = vec![false; graph.groups()];
    let (mut finished, mut stack) = (Vec::with_capacity(graph.groups()), Vec::new());
    for root in 0..graph.groups() as u32 {
        if std::mem::replace(&mut is_seen[root as usize], true) {
            continue;
        }
        stack.push((root, graph.get(root).iter()));
        while let Some((node, heads)) = stack.last_mut() {
            match heads.find(|&&head| !is_seen[head as usize]) {
                Some(&head) => {
                    is_seen[head as usize] = true;
                    stack.push((head, graph.get(head).iter()));
                }
                None => {
                    finished.push(*node);
                    stack.pop();
                }
            }
        }
    }
    finished.reverse();
    finished
}

/// Labels each node with the first of the `roots` from which the arcs of the `graphs` lead to it.
fn label(graphs: &[&Grouped<u32>], roots: &[u32]) -> Vec<u32> {
    const UNLABELLED: u32 = u32::MAX;
    let (mut labels, mut stack) = (vec![UNLABELLED; roots.len()], Vec::new());
    for &root in roots {
        stack.push(root);
        while let Some(node) = stack.pop() {
            if labels[node as usize] == UNLABELLED {
                labels[node as usize] = root;
                for graph in graphs {
                    stack.extend(graph.get(node));
                }
            }
        }
    }
    labels
}

/// The component that holds both ends of a segment, if one does.
fn component_of(map: &StreetMap, components: &[u32], segment: usize) -> Option<u32> {
    let [a, b] = map.ends(segment).map(|node| components[node as usize]);
    (a == b).then_some(a)
}

/// The component with the most metres of street, and those metres.
fn longest(map: &StreetMap, components: &[u32]) -> (Option<u32>, f64) {
    let (mut lengths, mut best) = (vec![0.0; components.len()], (None, -1.0));
    for segment in map.streets.iter().flat_map(Street::segments) {
        if let Some(component) = component_of(map, components, segment) {
            lengths[component as usize] += map.lengths[segment];
            if lengths[component as usize] > best.1 {
                best = (Some(component), lengths[component as usize]);
            }
        }
    }
    best
}

/// Cuts the streets down to their runs of segments within the `main` component, and returns the other
/// runs.
fn keep(map: &mut StreetMap, components: &[u32], main: Option<u32>) -> Vec<Street> {
    let (mut kept, mut dropped) = (Vec::new(), Vec::new());
    for street in &map.streets {
        for segment in street.segments() {
            let runs: &mut Vec<Street> = if component_of(map, components, segment) == main {
                &mut kept
            } else {
                &mut dropped
            };
            match runs.last_mut() {
                Some(run) if run.span.end == segment + 1 => run.span.end += 1,
                _ => runs.push(Street {
                    span: segment..segment + 2,
                    passage: street.passage,
                }),
            }
        }
    }
    map.streets = kept;
    dropped
}
