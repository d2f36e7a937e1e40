//! The rules of the CMCLP, checked one by one. Nothing here is shared with a search, not even its
//! shortest paths.

use std::collections::VecDeque;

use super::Cooperative;
use crate::model::{Position, Units};

/// A signal this far below the threshold still covers.
const TOLERANCE: f64 = 1e-9;

/// Checks that `positions` is feasible, and returns the weight covered.
pub(crate) fn verify(problem: &Cooperative, positions: &[Position]) -> Result<Units, String> {
    let covered = covered(problem, positions)?;
    let nodes = problem.network().weights().units().iter().zip(covered);
    Ok(nodes
        .filter_map(|(weight, is_covered)| is_covered.then_some(weight))
        .sum())
}

/// Whether each node is covered.
pub(super) fn covered(problem: &Cooperative, positions: &[Position]) -> Result<Vec<bool>, String> {
    let (network, reach) = (problem.network(), problem.reach());
    let ids = network.nodes().ids();
    let (placed, p) = (positions.len(), problem.facilities());
    if placed != p {
        return Err(format!("it places {placed} facilities, not {p}"));
    }
    let mut roads = vec![Vec::new(); ids.len()];
    for edge in network.edges() {
        roads[edge.from.index()].push((edge.to.index(), edge.length));
        roads[edge.to.index()].push((edge.from.index(), edge.length));
    }
    let mut signals = vec![0.0; ids.len()];
    for &Position { from, to, t } in positions {
        let (from, to) = (from.index(), to.index());
        if from.max(to) >= ids.len() {
            return Err(format!("there is no node number {}", from.max(to) + 1));
        }
        if !(0.0..=1.0).contains(&t) {
            return Err(format!("a facility has t = {t}, which is not from 0 to 1"));
        }
        let length = match roads[from].iter().find(|&&(end, _)| end == to) {
            Some(&(_, length)) => length,
            None if from == to => 0.0,
            None => return Err(format!("no edge joins `{}` and `{}`", ids[from], ids[to])),
        };
        let starts = [(from, t * length), (to, (1.0 - t) * length)];
        for (signal, distance) in signals.iter_mut().zip(distances(&roads, starts, reach)) {
            *signal += (1.0 - distance / reach).max(0.0);
        }
    }
    let least = problem.threshold() - TOLERANCE;
    Ok(signals.iter().map(|&signal| signal >= least).collect())
}

/// The distances from two starting nodes by the Bellman-Ford algorithm, capped at `limit`.
fn distances(roads: &[Vec<(usize, f64)>], starts: [(usize, f64); 2], limit: f64) -> Vec<f64> {
    let (mut distances, mut waiting) = (vec![limit; roads.len()], vec![false; roads.len()]);
    for &(node, distance) in &starts {
        distances[node] = distance.min(distances[node]);
    }
    let mut queue = VecDeque::from(starts.map(|start| start.0));
    while let Some(node) = queue.pop_front() {
        waiting[node] = false;
        for &(next, length) in &roads[node] {
            if distances[node] + length < distances[next] {
                distances[next] = distances[node] + length;
                if !waiting[next] {
                    waiting[next] = true;
                    queue.push_back(next);
                }
            }
        }
    }
    distances
}
