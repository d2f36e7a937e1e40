//! Removes nodes of low degree from a graph, and keeps the distances between the other nodes.
//!
//! A removed node's neighbours are joined by shortcuts through it, as in contraction hierarchies
//! (Geisberger et al. 2008), but with no search for witnesses. A search pays far more for a node than
//! for an arc, so the smaller and denser graph is searched several times faster.

use crate::routing::digraph::{Digraph, TwoWayEdge};

/// Each sweep removes the nodes with at most this many neighbours. Past the last degree, the
/// shortcuts cost about as much as the removed nodes save.
const DEGREES: [usize; 5] = [2, 3, 4, 6, 8];

/// A neighbour of a node, with the lengths to it and back.
type Neighbour = (u32, [f64; 2]);

/// The number of nodes and the edges of the smaller graph. It has all the `kept` nodes, which get
/// their new numbers.
pub(super) fn contract(
    nodes: usize,
    edges: &[TwoWayEdge],
    kept: &mut [u32],
) -> (usize, Vec<TwoWayEdge>) {
    let mut neighbours: Vec<Vec<Neighbour>> = vec![Vec::new(); nodes];
    for edge in edges.iter().filter(|edge| edge.ends[0] != edge.ends[1]) {
        let ([a, b], [forth, back]) = (edge.ends, edge.lengths);
        join(&mut neighbours[a as usize], (b, [forth, back]));
        join(&mut neighbours[b as usize], (a, [back, forth]));
    }
    let mut is_kept = vec![false; nodes];
    for &node in &*kept {
        is_kept[node as usize] = true;
    }
    for most in DEGREES {
        for node in 0..nodes {
            if !is_kept[node] && neighbours[node].len() <= most {
                remove(&mut neighbours, node as u32);
            }
        }
    }

    let (mut numbers, mut count) = (vec![0; nodes], 0);
    for node in (0..nodes).filter(|&node| is_kept[node] || !neighbours[node].is_empty()) {
        numbers[node] = count;
        count += 1;
    }
    for node in kept {
        *node = numbers[*node as usize];
    }
    let mut edges = Vec::new();
    for (node, around) in neighbours.iter().enumerate() {
        for &(other, lengths) in around.iter().filter(|it| it.0 as usize > node) {
            let ends = [numbers[node], numbers[other as usize]];
            edges.push(TwoWayEdge { ends, lengths });
        }
    }
    (count as usize, edges)
}

/// The graph without the arcs that are longer than a path of two other arcs, as many shortcuts are.
pub(super) fn without_detours(graph: &Digraph) -> Digraph {
    let (mut arcs, mut shortest) = (Vec::new(), vec![f64::INFINITY; graph.groups()]);
    for tail in 0..graph.groups() as u32 {
        for &(head, length) in graph.get(tail) {
            shortest[head as usize] = length;
        }
        for &(via, first) in graph.get(tail) {
            for &(head, second) in graph.get(via) {
                shortest[head as usize] = shortest[head as usize].min(first + second);
            }
        }
        let is_shortest = |arc: &&(u32, f64)| arc.1 == shortest[arc.0 as usize];
        arcs.extend(
            graph
                .get(tail)
                .iter()
                .filter(is_shortest)
                .map(|&arc| (tail, arc)),
        );
    }
    Digraph::new(graph.groups(), &arcs)
}

/// Adds a neighbour, or keeps the shorter lengths if it is one already.
fn join(around: &mut Vec<Neighbour>, (other, [forth, back]): Neighbour) {
    match around.iter_mut().find(|known| known.0 == other) {
        Some((_, known)) => *known = [known[0].min(forth), known[1].min(back)],
        None => around.push((other, [forth, back])),
    }
}

fn remove(neighbours: &mut [Vec<Neighbour>], node: u32) {
    let around = std::mem::take(&mut neighbours[node as usize]);
    for &(a, [to_a, from_a]) in &around {
        let of_a = &mut neighbours[a as usize];
        of_a.retain(|known| known.0 != node);
        for &(b, [to_b, from_b]) in &around {
            let shortcut = [from_a + to_b, from_b + to_a];
            if b != a && shortcut != [f64::INFINITY; 2] {
                join(of_a, (b, shortcut));
            }
        }
    }
}
