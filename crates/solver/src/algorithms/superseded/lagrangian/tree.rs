//! Lagrangian branch and bound for maximal covering, with or without a capacity (Fisher 1981).
//!
//! It goes depth first, and fixes sites and then customers. It takes one subgradient step at a
//! time, so that a search can share its time with it.

use serde::{Deserialize, Serialize};

use super::node::{DepthFirstNode, Feasible, NodeStatus};
use super::relaxation::KnapsackRelaxation;
use crate::covering::matrix::PairLists;
use crate::model::{Site, Units};

/// With more sites than this, the tree is too large to finish, so only the root is bounded.
const MAX_TREE_SITES: usize = 150;
/// The fixed work of a step. The work of its relaxation is added one and a half times.
const STEP_WORK: u64 = 1000;
/// The number of recent relaxed solutions whose sites form the support of the relaxation.
const SUPPORT_STEPS: usize = 100;

/// An attempt to prove that no solution beats the best one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct DepthFirstTree {
    /// The nodes not yet ruled out, the next one last; `None` before the start.
    open: Option<Vec<DepthFirstNode>>,
    pub(crate) work: u64,
    /// Whether the search has met a node that it can neither prune nor branch on.
    pub(crate) is_given_up: bool,
    /// The support of the relaxation: the sites that it has chosen lately at the root, with
    /// repeats. Good solutions use many of these sites.
    #[serde(rename = "favourites")]
    pub(crate) support: Vec<Site>,
}

/// What one step has shown.
pub(crate) struct TreeProgress {
    /// A bound on the whole problem, in its own units.
    pub(crate) bound: Units,
    /// A solution that beats the incumbent, if the step found one.
    pub(crate) solution: Option<Feasible>,
}

impl DepthFirstTree {
    /// One subgradient step on the next node. `incumbent` is in multiples of the divisor.
    pub(crate) fn step(
        &mut self,
        lists: &PairLists,
        relaxation: &mut KnapsackRelaxation,
        incumbent: Units,
    ) -> TreeProgress {
        let root = || vec![DepthFirstNode::root(lists)];
        let open = self.open.get_or_insert_with(root);
        let mut solution = None;
        if let Some(mut node) = open.pop() {
            let verdict = node.step(lists, relaxation, incumbent, &mut solution);
            if node.is_root {
                self.support.extend(&node.chosen);
                let window = SUPPORT_STEPS * node.chosen.len();
                let outdated = self.support.len().saturating_sub(window);
                self.support.drain(..outdated);
            }
            match verdict {
                NodeStatus::Undecided => open.push(node),
                NodeStatus::RuledOut => {}
                NodeStatus::Stalled => {
                    if lists.site_count() <= MAX_TREE_SITES
                        && let Some(children) = node.branch(lists)
                    {
                        open.extend(children);
                    } else {
                        self.is_given_up = true;
                        open.push(node);
                    }
                }
            }
        }
        self.work += relaxation.take_work() * 3 / 2 + STEP_WORK;

        // The pruned nodes hold nothing better than the best solution.
        let best = solution.as_ref().map_or(incumbent, |found| found.served);
        let bound = open.iter().map(|node| node.bound).fold(best, Units::max);
        TreeProgress {
            bound: bound.saturating_mul(lists.divisor),
            solution,
        }
    }
}
