//! Upper bounds and proofs: subgradient steps on the Lagrangian relaxation, inside a branch and bound that fixes
//! sites and then customers. It works a little at a time, so that a search can share its time with it.

mod grouping;
mod knapsack;
mod node;
mod relaxation;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::node::{Node, Verdict};
use self::relaxation::Relaxation;
use super::packing::Ground;
use crate::engine::run::Run;
use crate::model::demands::Units;
use crate::{Covering, Site};

/// The work of one turn in a search: about a millisecond, like one of its iterations.
const TURN_WORK: u64 = 1_000_000;
/// The work that `upper_bound` may spend.
const BOUND_WORK: u64 = 800_000_000;
/// With more sites than this, a tree has no hope of ending, and only the root is bounded.
pub(crate) const TREE_SITES: usize = 150;

/// The number of relaxed solutions whose sites are favourites.
const FAVOURED_STEPS: usize = 100;
/// A second or two at most.
const THOROUGH_GROUPING: Attempt = Attempt::Grouping(12_000_000);
/// The iterations of a search that go to an attempt. The dearer it is, the longer the search has first.
const ATTEMPTS: [(u64, Attempt); 3] =
    [(2, Attempt::Grouping(20_000)), (100, THOROUGH_GROUPING), (1000, Attempt::Packs)];

/// The state of an attempt to prove that no solution beats the best one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Proof {
    /// The nodes not yet ruled out, the next one last; `None` before the start.
    open: Option<Vec<Node>>,
    /// The work done, and the turns taken for it.
    work: u64,
    turns: u64,
    is_given_up: bool,
    /// The sites that the relaxation has chosen lately at the root, with repeats. Good solutions use many of them.
    pub(crate) favourites: Vec<Site>,
}

/// The best bound that a bounded effort proves, given a solution that serves `incumbent`.
pub(crate) fn upper_bound(problem: &Covering, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
    let ground = Ground::new(problem);
    let attempt = |kind| attempt(&ground, kind, incumbent, &mut || is_cancelled());
    attempt(THOROUGH_GROUPING).unwrap_or_else(|| match tree_bound(&ground, incumbent, is_cancelled) {
        bound if bound <= incumbent || is_cancelled() => bound,
        bound => bound.min(attempt(Attempt::Packs).unwrap_or(Units::MAX)),
    })
}

fn tree_bound(ground: &Ground, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
    let (mut proof, mut relaxation, mut bound) = (Proof::default(), Relaxation::new(ground), ground.reach_bound());
    // The tree needs a good solution to prune with, and finds better ones than a poor incumbent by itself.
    let mut best = incumbent / ground.divisor;
    while bound > best * ground.divisor && proof.work < BOUND_WORK && !proof.is_given_up && !is_cancelled() {
        let found = proof.iterate(ground, &mut relaxation, best);
        best = best.max(found.solution.map_or(0, |found| found.served));
        bound = bound.min(found.bound.saturating_mul(ground.divisor));
    }
    bound
}

/// A bound that is sought in one go.
#[derive(Clone, Copy)]
enum Attempt {
    /// The exhaustive search of small instances, with this many nodes.
    Grouping(u64),
    Packs,
}

fn attempt(
    ground: &Ground,
    attempt: Attempt,
    incumbent: Units,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Units> {
    match attempt {
        Attempt::Grouping(nodes) => {
            Some(grouping::optimum(ground, incumbent / ground.divisor, nodes, is_cancelled)? * ground.divisor)
        }
        Attempt::Packs => super::packs::upper_bound(ground, incumbent, is_cancelled),
    }
}

/// What one iteration has shown.
struct Finding {
    /// A bound on the whole problem.
    bound: Units,
    solution: Option<node::Feasible>,
}

impl Proof {
    /// Takes this iteration of a search if it is due, and says whether it did.
    pub(crate) fn take_turn(&mut self, ground: &Ground, run: &mut Run) -> bool {
        if let Some(&(_, due)) = ATTEMPTS.iter().find(|due| due.0 == run.iteration()) {
            let bound = attempt(ground, due, run.best().unwrap_or(0), &mut || run.is_out_of_time());
            bound.inspect(|&bound| run.tighten(bound)).is_some()
        } else if self.is_due(run) {
            self.advance(ground, run);
            true
        } else {
            false
        }
    }

    /// The tree gets a third of the iterations once the search stalls, and fewer as it drags on.
    fn is_due(&self, run: &Run) -> bool {
        let used = self.turns.max(self.work / TURN_WORK);
        let share = if used < 300 { 3 } else { 8 };
        let has_stalled = run.stalled_for() > 2 && run.iteration() > 20;
        has_stalled && !self.is_given_up && used * share < run.iteration() - 20
    }

    fn advance(&mut self, ground: &Ground, run: &mut Run) {
        let (mut relaxation, until) = (Relaxation::new(ground), self.work + TURN_WORK);
        self.turns += 1;
        while self.work < until && !self.is_given_up && run.spend(1) {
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
            if node.is_root {
                self.favourites.extend(&node.chosen);
                self.favourites.drain(..self.favourites.len().saturating_sub(FAVOURED_STEPS * node.chosen.len()));
            }
            incumbent = solution.as_ref().map_or(incumbent, |found| found.served);
            match verdict {
                Verdict::Undecided => open.push(node),
                Verdict::RuledOut => {}
                Verdict::Stalled => match node.branch(ground).filter(|_| ground.in_range.len() <= TREE_SITES) {
                    Some(children) => open.extend(children),
                    None => {
                        self.is_given_up = true;
                        open.push(node);
                    }
                },
            }
        }
        self.work += std::mem::take(&mut relaxation.knapsack.work) * 3 / 2 + 1000;
        // What has been ruled out holds nothing better than the incumbent.
        Finding { bound: open.iter().map(|node| node.bound).fold(incumbent, Units::max), solution }
    }
}
