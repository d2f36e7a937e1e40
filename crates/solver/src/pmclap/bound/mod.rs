//! Upper bounds and proofs: subgradient steps on the Lagrangian relaxation, inside a branch and bound that fixes
//! sites and then customers. It works a little at a time, so that a search can share its time with it.

mod knapsack;
mod node;
mod relaxation;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::node::{Node, Verdict};
use self::relaxation::Relaxation;
use super::packing::Ground;
use crate::Covering;
use crate::engine::run::Run;
use crate::model::demands::Units;

/// The work of one turn in a search: about a millisecond, like one of its iterations.
const TURN_WORK: u64 = 1_000_000;
/// The work that `upper_bound` may spend.
const BOUND_WORK: u64 = 1_500_000_000;
/// With more sites than this, a tree has no hope of ending, and only the root is bounded.
const TREE_SITES: usize = 150;

/// The state of an attempt to prove that no solution beats the best one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Proof {
    /// The nodes not yet ruled out, the next one last; `None` before the start.
    open: Option<Vec<Node>>,
    /// The work done, and the turns taken for it.
    work: u64,
    turns: u64,
    /// The incumbent for which the attempt was given up.
    given_up_at: Option<Units>,
}

/// The best bound that a bounded effort proves, given a solution that serves `incumbent`.
pub(crate) fn upper_bound(problem: &Covering, incumbent: Units) -> Units {
    let (ground, mut proof) = (Ground::new(problem), Proof::default());
    let (mut relaxation, mut bound) = (Relaxation::new(&ground), ground.reach_bound());
    // The tree needs a good solution to prune with, and finds better ones than a poor incumbent by itself.
    let mut best = incumbent / ground.divisor;
    while bound > best * ground.divisor && proof.work < BOUND_WORK && proof.given_up_at.is_none() {
        let found = proof.iterate(&ground, &mut relaxation, best);
        best = best.max(found.solution.map_or(0, |found| found.served));
        bound = bound.min(found.bound.saturating_mul(ground.divisor));
    }
    bound
}

/// What one iteration has shown.
struct Finding {
    /// A bound on the whole problem.
    bound: Units,
    solution: Option<node::Feasible>,
}

impl Proof {
    /// Whether the next iteration of a search is the proof's. It gets up to half of them, once the search stalls, and
    /// ever fewer as it drags on.
    pub(crate) fn is_due(&self, run: &Run) -> bool {
        let used = self.work / TURN_WORK;
        let share = if used < 1000 { 2 } else { 5 };
        run.stalled_for() > 2 && self.given_up_at.is_none() && used.max(self.turns) * share < run.iteration()
    }

    /// Takes one turn.
    pub(crate) fn advance(&mut self, ground: &Ground, run: &mut Run) {
        let (mut relaxation, until) = (Relaxation::new(ground), self.work + TURN_WORK);
        self.turns += 1;
        while self.work < until && self.given_up_at.is_none() && run.spend(1) {
            let found = self.iterate(ground, &mut relaxation, run.best().unwrap_or(0) / ground.divisor);
            if let Some(found) = found.solution {
                run.offer(found.served * ground.divisor, || ground.problem.solution(&found.sites, || found.assignment));
            }
            run.tighten(found.bound.saturating_mul(ground.divisor));
        }
    }

    /// One subgradient step on the next node.
    fn iterate(&mut self, ground: &Ground, relaxation: &mut Relaxation, mut incumbent: Units) -> Finding {
        let open = self.open.get_or_insert_with(|| vec![Node::root(ground)]);
        let mut solution = None;
        if let Some(mut node) = open.pop() {
            let verdict = node.iterate(ground, relaxation, incumbent, &mut solution);
            incumbent = solution.as_ref().map_or(incumbent, |found| found.served);
            match verdict {
                Verdict::Undecided => open.push(node),
                Verdict::RuledOut => {}
                Verdict::Stalled => match node.branch(ground).filter(|_| ground.in_range.len() <= TREE_SITES) {
                    Some(children) => open.extend(children),
                    None => {
                        self.given_up_at = Some(incumbent);
                        open.push(node);
                    }
                },
            }
        }
        self.work += std::mem::take(&mut relaxation.knapsack.work) + 200;
        // What has been ruled out holds nothing better than the incumbent.
        Finding { bound: open.iter().map(|node| node.bound).fold(incumbent, Units::max), solution }
    }
}
