//! Places the nodes of a graph without coordinates, so that distances on the page follow its
//! shortest paths.
//!
//! This is stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman), over the
//! edges and the distances from a few pivots, so that time and memory grow with the graph and not
//! with its square.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::plot::Point;

/// Two nodes and the distance between them.
pub(super) type Link = (usize, usize, f64);

const ROUNDS: u32 = 30;
/// The number of pivots is chosen to give about this many distances.
const DISTANCES: usize = 300_000;
/// Each node keeps at least this many of its links.
const FEWEST_LINKS: usize = 8;

/// The `links`, or if they are too many, the shortest few that end at each of the first `nodes`. The
/// pivots then supply the long distances.
pub(super) fn shortest_links(nodes: usize, links: impl Iterator<Item = Link>) -> Vec<Link> {
    let most = (DISTANCES / nodes.max(1)).max(FEWEST_LINKS);
    let keep_shortest = |links: &mut Vec<Link>| {
        if links.len() > most {
            links.sort_by(|a, b| a.2.total_cmp(&b.2));
            links.truncate(most);
        }
    };
    let mut ending_at = vec![Vec::new(); nodes];
    for link in links {
        let own = &mut ending_at[link.1];
        own.push(link);
        if own.len() == 2 * most {
            keep_shortest(own);
        }
    }
    ending_at.iter_mut().for_each(keep_shortest);
    let mut kept = ending_at.concat();
    kept.sort_by_key(|link| (link.0, link.1));
    kept
}

pub(super) fn place(nodes: usize, edges: &[Link]) -> Vec<Point> {
    let mut generator = Pcg32::seed_from_u64(1);
    let mut springs = springs(nodes, edges);
    let longest = springs
        .iter()
        .map(|spring| spring.2)
        .filter(|length| length.is_finite())
        .fold(0.0, f64::max);
    // Lengths become shares of the longest; parts that no path joins are held a little further
    // apart than that.
    for spring in &mut springs {
        spring.2 = if spring.2.is_finite() && longest > 0.0 {
            (spring.2 / longest).max(0.002)
        } else {
            1.2
        };
    }
    let shortest = springs.iter().map(|spring| spring.2).fold(1.0, f64::min);
    let mut unit = || f64::from(generator.next_u32()) / (f64::from(u32::MAX) + 1.0);
    let mut places: Vec<Point> = (0..nodes).map(|_| (unit(), unit())).collect();
    for index in (1..springs.len()).rev() {
        springs.swap(index, (unit() * (index + 1) as f64) as usize);
    }
    for round in 0..ROUNDS {
        let step = libm::pow(
            0.1 * shortest * shortest,
            f64::from(round) / f64::from(ROUNDS - 1),
        );
        for &(a, b, length) in &springs {
            let (dx, dy) = (places[a].0 - places[b].0, places[a].1 - places[b].1);
            let now = (dx * dx + dy * dy).sqrt().max(1e-9);
            let pull = (step / (length * length)).min(1.0) * (now - length) / (2.0 * now);
            places[a] = (places[a].0 - pull * dx, places[a].1 - pull * dy);
            places[b] = (places[b].0 + pull * dx, places[b].1 + pull * dy);
        }
    }
    places
}

/// The edges, and the distances from pivots that each lie furthest from those before.
fn springs(nodes: usize, edges: &[Link]) -> Vec<Link> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &(a, b, length) in edges {
        neighbours[a].push((b, length));
        neighbours[b].push((a, length));
    }
    let mut springs = edges.to_vec();
    let mut nearest_pivot = vec![f64::INFINITY; nodes];
    for _ in 0..(DISTANCES / nodes.max(1)).max(10).min(nodes) {
        let pivot = (0..nodes)
            .max_by(|&a, &b| nearest_pivot[a].total_cmp(&nearest_pivot[b]))
            .unwrap_or_default();
        for (node, distance) in distances(&neighbours, pivot).into_iter().enumerate() {
            nearest_pivot[node] = nearest_pivot[node].min(distance);
            springs.push((pivot, node, distance));
        }
    }
    springs.retain(|(a, b, _)| a != b);
    springs
}

fn distances(neighbours: &[Vec<(usize, f64)>], from: usize) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; neighbours.len()];
    // The bits of non-negative floats sort as the floats do.
    let mut queue = BinaryHeap::from([Reverse((0_u64, from))]);
    while let Some(Reverse((bits, node))) = queue.pop() {
        let distance = f64::from_bits(bits);
        if distance < distances[node] {
            distances[node] = distance;
            queue.extend(
                neighbours[node]
                    .iter()
                    .map(|&(next, length)| Reverse(((distance + length).to_bits(), next))),
            );
        }
    }
    distances
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apart(places: &[Point], a: usize, b: usize) -> f64 {
        (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1)
    }

    #[test]
    fn a_triangle_keeps_its_proportions() {
        let places = place(3, &[(0, 1, 30.0), (1, 2, 40.0), (0, 2, 50.0)]);
        for (a, b, share) in [(0, 1, 0.6), (1, 2, 0.8), (0, 2, 1.0)] {
            assert!((apart(&places, a, b) - share).abs() < 0.01);
        }
    }

    #[test]
    fn parts_that_no_path_joins_are_kept_apart() {
        let places = place(4, &[(0, 1, 0.0), (1, 2, 5.0)]);
        assert!(apart(&places, 0, 1) < 0.1 && apart(&places, 0, 3) > 1.0);
    }
}
