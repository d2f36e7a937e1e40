//! The ACLP as an integer program with clique constraints (Murray and Church 1997): at most one
//! site of each clique of the conflict graph is chosen.

use super::AntiCovering;
use super::graph::Graph;
use crate::error::Error;
use crate::linear::{Formulation, LinearModel, Relation, check_size, chosen_sites, site_values};
use crate::model::{Lists, Sense, Solution, Units};
use crate::util::sort_by_integer;

/// The model has one binary variable `y` for each site.
struct CliqueFormulation {
    problem: AntiCovering,
    graph: Graph,
}

pub(crate) fn formulation(problem: &AntiCovering) -> Result<Box<dyn Formulation>, Error> {
    let graph = Graph::whole(problem);
    check_size(graph.arcs())?;
    Ok(Box::new(CliqueFormulation {
        problem: problem.clone(),
        graph,
    }))
}

/// Maximal cliques that together cover every edge, or as many edges as `effort` allows.
pub(super) fn cliques(graph: &Graph, mut effort: usize) -> Lists<u32> {
    let mut cliques: Vec<Vec<u32>> = Vec::new();
    let mut cliques_of: Vec<Vec<usize>> = vec![Vec::new(); graph.len()];
    let (mut joined_to, mut beside) = (vec![u32::MAX; graph.len()], vec![u32::MAX; graph.len()]);
    for node in graph.nodes() {
        let earlier = cliques_of[node as usize].iter();
        for &other in earlier.flat_map(|&at| &cliques[at]) {
            joined_to[other as usize] = node;
        }
        for &other in graph.neighbours(node) {
            if effort == 0 || joined_to[other as usize] == node {
                continue;
            }
            // Heavy nodes go first, for they are the ones that a relaxation wants to choose
            // together.
            let mut common = graph.neighbours(node).to_vec();
            sort_by_integer(&mut common, |&at| graph.weight(at));
            let class =
                |at: u32| 2 * i64::from(at == other) + i64::from(joined_to[at as usize] != node);
            sort_by_integer(&mut common, |&at| class(at));
            let mut clique = vec![node];
            while let Some(next) = common.pop() {
                for &at in graph.neighbours(next) {
                    beside[at as usize] = next;
                }
                common.retain(|&at| beside[at as usize] == next);
                effort = effort.saturating_sub(2 * graph.neighbours(next).len());
                joined_to[next as usize] = node;
                clique.push(next);
            }
            for &member in &clique {
                cliques_of[member as usize].push(cliques.len());
            }
            cliques.push(clique);
        }
    }
    Lists::build(cliques.len(), |at, members| {
        members.append(&mut cliques[at])
    })
}

impl Formulation for CliqueFormulation {
    fn model(&self) -> LinearModel {
        let territory = self.problem.territory();
        let mut model = LinearModel::new(Sense::Max, territory.demands());
        model.add_sites(territory, |site| territory.demands().units()[site]);
        model.keep_existing_sites(territory);
        let cliques = cliques(&self.graph, usize::MAX);
        for clique in 0..cliques.len() {
            let term = |&node: &u32| (self.graph.site(node).index(), 1);
            let terms = cliques.get(clique).iter().map(term).collect();
            model.add_row(format!("apart{}", clique + 1), terms, Relation::AtMost, 1);
        }
        model
    }

    fn encode(&self, solution: &Solution, _: Units) -> Vec<f64> {
        site_values(solution, self.problem.territory().site_count())
    }

    fn decode(&self, values: &[f64]) -> Solution {
        Solution::Sites(chosen_sites(values))
    }
}
