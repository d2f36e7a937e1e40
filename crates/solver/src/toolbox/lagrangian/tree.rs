//! Lagrangian branch and bound for maximal covering, with or without a capacity (Fisher 1981).
//!
//! It goes depth first, and fixes sites and then customers. It takes one subgradient step at a
//! time, so that a search can share its time with it.

use serde::{Deserialize, Serialize};

use super::node::{Feasible, Node, Verdict};
use super::relaxation::Relaxation;
use crate::model::{Site, Units};
use crate::toolbox::prepared::Prepared;

/// With more sites than this, a tree has no hope of ending, and only the root is bounded.
const MAX_TREE_SITES: usize = 150;
/// The work that `tree_bound` may spend.
#[cfg(test)]
const BOUND_WORK: u64 = 800_000_000;
/// The work of a step beside its relaxation, which counts one and a half times.
const STEP_WORK: u64 = 1000;
/// The number of relaxed solutions whose sites are favourites.
const FAVOURED_STEPS: usize = 100;

/// An attempt to prove that no solution beats the best one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tree {
    /// The nodes not yet ruled out, the next one last; `None` before the start.
    open: Option<Vec<Node>>,
    pub(crate) work: u64,
    /// Whether a node has been left that can neither be ruled out nor divided.
    pub(crate) is_given_up: bool,
    /// The sites that the relaxation has chosen lately at the root, with repeats. Good solutions
    /// use many of them.
    pub(crate) favourites: Vec<Site>,
}

/// What one step has shown.
pub(crate) struct Finding {
    /// A bound on the whole problem, in its own units.
    pub(crate) bound: Units,
    /// One that beats the incumbent.
    pub(crate) solution: Option<Feasible>,
}

/// The best bound that a bounded effort proves, given a solution that serves `incumbent`.
#[cfg(test)]
pub(crate) fn tree_bound(
    prepared: &Prepared,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let (mut tree, mut relaxation) = (Tree::default(), Relaxation::new(prepared));
    let mut bound = prepared.coverage_bound();
    let mut best = incumbent / prepared.divisor;
    while bound > best * prepared.divisor
        && tree.work < BOUND_WORK
        && !tree.is_given_up
        && !is_cancelled()
    {
        let finding = tree.step(prepared, &mut relaxation, best);
        bound = bound.min(finding.bound);
        // The tree needs a good solution to prune with, and finds better ones than a poor incumbent
        // by itself.
        if let Some(solution) = finding.solution {
            best = solution.served;
        }
    }
    bound
}

impl Tree {
    /// One subgradient step on the next node. `incumbent` is in multiples of the divisor.
    pub(crate) fn step(
        &mut self,
        prepared: &Prepared,
        relaxation: &mut Relaxation,
        incumbent: Units,
    ) -> Finding {
        let mut open = self
            .open
            .take()
            .unwrap_or_else(|| vec![Node::root(prepared)]);
        let mut solution = None;
        if let Some(mut node) = open.pop() {
            let verdict = node.step(prepared, relaxation, incumbent, &mut solution);
            if node.is_root {
                self.note_favourites(&node.chosen);
            }
            match verdict {
                Verdict::Undecided => open.push(node),
                Verdict::RuledOut => {}
                Verdict::Stalled => self.branch_or_give_up(prepared, node, &mut open),
            }
        }
        self.work += relaxation.take_work() * 3 / 2 + STEP_WORK;

        // What has been ruled out holds nothing better than the best solution.
        let best = solution.as_ref().map_or(incumbent, |found| found.served);
        let bound = open.iter().map(|node| node.bound).fold(best, Units::max);
        self.open = Some(open);
        Finding {
            bound: bound.saturating_mul(prepared.divisor),
            solution,
        }
    }

    fn note_favourites(&mut self, chosen: &[Site]) {
        self.favourites.extend(chosen);
        let outdated = self
            .favourites
            .len()
            .saturating_sub(FAVOURED_STEPS * chosen.len());
        self.favourites.drain(..outdated);
    }

    fn branch_or_give_up(&mut self, prepared: &Prepared, node: Node, open: &mut Vec<Node>) {
        if prepared.site_count() <= MAX_TREE_SITES
            && let Some(children) = node.branch(prepared)
        {
            open.extend(children);
        } else {
            self.is_given_up = true;
            open.push(node);
        }
    }
}
