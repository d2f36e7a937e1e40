//! An upper bound for the ACLP. It adds the optima of the components that branch and bound solves
//! quickly to a Lagrangian relaxation of the clique constraints on the other components.

use super::branch::{Component, MAX_NODES};
use super::formulation::cliques;
use super::graph::{Graph, marked};
use super::{AntiCovering, greedy, reduce};
use crate::model::Units;
use crate::util::{Dual, minimise};

/// The limits on effort: `BRANCHING_EFFORT` for solving components, and `CLIQUE_EFFORT` for listing
/// cliques. Each takes well under a second.
const BRANCHING_EFFORT: usize = 200_000_000;
const CLIQUE_EFFORT: usize = 500_000_000;

pub(crate) fn upper_bound(
    problem: &AntiCovering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let graph = reduce::kernel(&Graph::new(problem));
    let mut chosen = graph.marks(&greedy::choose(&graph));
    let (mut unsolved, mut effort) = (vec![true; graph.len()], 0);
    let components = graph.smallest_components_first();
    for nodes in components.iter().take_while(|it| it.len() <= MAX_NODES) {
        let mut component = Component::new(&graph, nodes);
        let mut tree = component.root(&chosen);
        while effort + component.effort < BRANCHING_EFFORT
            && !is_cancelled()
            && component.advance(&mut tree)
        {}
        effort += component.effort;
        if effort >= BRANCHING_EFFORT || is_cancelled() {
            break;
        }
        component.record(&tree, &mut chosen);
        for &node in nodes {
            unsolved[node as usize] = false;
        }
    }
    let mut solved = marked(&chosen);
    solved.retain(|&node| !unsolved[node as usize]);
    let rest = graph.restricted(&unsolved, &solved);
    let incumbent = incumbent.max(graph.score(&marked(&chosen)));
    let bound = relaxation(&rest, incumbent, is_cancelled);
    let divisor = problem.territory().demands().divisor();
    bound / divisor * divisor
}

/// The Lagrangian bound, with a multiplier for each clique. No solution weighs more than the sum of
/// the multipliers plus each node's surplus, which is its weight above the multipliers of its
/// cliques.
pub(super) fn relaxation(
    graph: &Graph,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let cliques = cliques(graph, CLIQUE_EFFORT);
    let members = |clique: usize| cliques.get(clique).iter().map(|&node| node as usize);
    let weights: Vec<f64> = graph.weights.iter().map(|&weight| weight as f64).collect();
    let heaviest = |clique: usize| members(clique).map(|at| weights[at]).fold(0.0, f64::max);
    let ceilings: Vec<f64> = (0..cliques.len()).map(heaviest).collect();

    // At first each clique gets its second greatest surplus, which is the best multiplier for it
    // alone.
    let (mut surplus, mut start) = (weights.clone(), Vec::with_capacity(cliques.len()));
    for clique in 0..cliques.len() {
        let multiplier = second_greatest(members(clique).map(|node| surplus[node]));
        for node in members(clique) {
            surplus[node] -= multiplier;
        }
        start.push(multiplier);
    }
    let evaluate = |multipliers: &[f64], subgradient: &mut [f64]| {
        surplus.copy_from_slice(&weights);
        for (clique, &multiplier) in multipliers.iter().enumerate() {
            if multiplier > 0.0 {
                for node in members(clique) {
                    surplus[node] -= multiplier;
                }
            }
        }
        for (clique, slope) in subgradient.iter_mut().enumerate() {
            *slope = 1.0 - members(clique).filter(|&node| surplus[node] > 0.0).count() as f64;
        }
        multipliers.iter().sum::<f64>()
            + surplus.iter().map(|surplus| surplus.max(0.0)).sum::<f64>()
    };
    let dual = Dual {
        evaluate,
        work: 2 * cliques.total() + graph.len(),
        ceilings: &ceilings,
    };
    graph.offset + minimise(dual, start, incumbent - graph.offset, is_cancelled)
}

/// The second greatest of `values`, or 0 if that is greater.
fn second_greatest(values: impl Iterator<Item = f64>) -> f64 {
    let (mut greatest, mut second) = (0.0_f64, 0.0_f64);
    for value in values {
        second = second.max(greatest.min(value));
        greatest = greatest.max(value);
    }
    second
}
