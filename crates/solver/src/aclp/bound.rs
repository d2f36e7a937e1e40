//! An upper bound: the optimum of the components that branch and bound solves soon, and a Lagrangian relaxation of
//! the clique constraints on the others.

use super::branch::{Component, MAX_NODES};
use super::formulation::cliques;
use super::graph::{Graph, marked};
use super::{AntiCovering, greedy, reduce};
use crate::mclp::subgradient::descend;
use crate::model::demands::Units;

const BRANCHING_EFFORT: usize = 200_000_000;
const CLIQUE_EFFORT: usize = 500_000_000;

pub(crate) fn upper_bound(problem: &AntiCovering, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
    let graph = reduce::kernel(&Graph::new(problem));
    let (mut chosen, mut unsolved) = (graph.marks(&greedy::choose(&graph)), vec![true; graph.len()]);
    let mut effort = 0;
    for nodes in graph.smallest_components_first().iter().take_while(|nodes| nodes.len() <= MAX_NODES) {
        let mut component = Component::new(&graph, nodes);
        let mut tree = component.root(&chosen);
        while effort + component.effort < BRANCHING_EFFORT && !is_cancelled() && component.advance(&mut tree) {}
        effort += component.effort;
        if effort >= BRANCHING_EFFORT || is_cancelled() {
            break;
        }
        component.record(&tree, &mut chosen);
        nodes.iter().for_each(|&node| unsolved[node as usize] = false);
    }
    let mut solved = marked(&chosen);
    solved.retain(|&node| !unsolved[node as usize]);
    let rest = graph.restricted(&unsolved, &solved);
    let bound = relaxation(&rest, incumbent.max(graph.score(&marked(&chosen))), is_cancelled);
    let divisor = problem.territory().demands().divisor();
    bound / divisor * divisor
}

/// Put a price on each clique. No solution weighs more than all the prices, plus what each node weighs above the
/// prices of its cliques.
pub(super) fn relaxation(graph: &Graph, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
    let cliques = cliques(graph, CLIQUE_EFFORT);
    let members = |clique: usize| cliques.get(clique).iter().map(|&node| node as usize);
    let weights: Vec<f64> = graph.weights.iter().map(|&weight| weight as f64).collect();
    let ceilings: Vec<f64> =
        (0..cliques.len()).map(|clique| members(clique).map(|node| weights[node]).fold(0.0, f64::max)).collect();
    let mut surplus = weights.clone();
    // At first each clique is priced at its second greatest surplus, which is the best price for it alone.
    let price = |clique: usize| {
        let top_two = |(most, second): (f64, f64), value: f64| (most.max(value), second.max(most.min(value)));
        let (_, price) = members(clique).map(|node| surplus[node]).fold((0.0, 0.0), top_two);
        members(clique).for_each(|node| surplus[node] -= price);
        price
    };
    let prices = (0..cliques.len()).map(price).collect();
    let dual = |prices: &[f64], slope: &mut [f64]| {
        surplus.copy_from_slice(&weights);
        for (clique, price) in prices.iter().enumerate().filter(|(_, price)| **price > 0.0) {
            members(clique).for_each(|node| surplus[node] -= price);
        }
        for (clique, slope) in slope.iter_mut().enumerate() {
            *slope = 1.0 - members(clique).filter(|&node| surplus[node] > 0.0).count() as f64;
        }
        prices.iter().sum::<f64>() + surplus.iter().map(|surplus| surplus.max(0.0)).sum::<f64>()
    };
    let cost = 2 * cliques.total() + graph.len();
    graph.base + descend(prices, &ceilings, incumbent - graph.base, cost, is_cancelled, dual)
}
