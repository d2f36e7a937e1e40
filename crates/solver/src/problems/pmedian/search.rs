//! The state of a p-median search, and the rule that shares its work between the root's relaxation,
//! the annealing and the tree.

use serde::{Deserialize, Serialize};

use super::annealing::AnnealingRound;
use super::incumbent::ScoredSites;
use super::node::MedianNode;
use super::pairs::PairFinder;
use crate::model::{Site, Units};
use crate::util::{CancelCheck, Rng};

/// The root's work for each unit of the annealing's work, before and after it has settled.
const ROOT_SHARES: [f64; 2] = [2.0, 0.3];
/// The root has settled once the last quarter of its epochs, and at least `SETTLING_EPOCHS`, have
/// raised its bound by less than `SETTLED_GAIN` of the gap that is left.
const SETTLING_EPOCHS: usize = 5;
const SETTLED_GAIN: f64 = 0.1;
/// The tree's work for each unit of the annealing's work, while it has fewer than `HOPELESS_DEPTH`
/// open nodes and while it has more.
const TREE_SHARES: [f64; 2] = [2.0, 0.2];
const HOPELESS_DEPTH: usize = 25;
/// The iterations of an epoch, and the largest share of a subgradient in the average.
const ROOT_ITERATIONS: usize = 40;
const NODE_ITERATIONS: usize = 30;
const SHARE_LIMIT: f64 = 0.1;
/// A node branches once an epoch raises its bound by less than this share of its gap.
const NODE_GAIN: f64 = 0.2;
/// A round of annealing draws its core's size and its heat around these, and starts from the
/// relaxation with the probability `FROM_RELAXATION`.
const CHOICES: [usize; 3] = [4, 8, 16];
const HEAT: f64 = 0.004;
const FROM_RELAXATION: f64 = 0.7;
/// A round cools for one of this many parts of the annealing's work so far, up to a limit.
const ROUND_PART: u64 = 16;
const MOST_ROUND_WORK: u64 = 500_000_000;
/// The most numbers that the open nodes of the tree may hold.
const TREE_MEMORY: usize = 20_000_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct MedianSolver {
    best: ScoredSites,
    root: MedianNode,
    /// The root's bound after each epoch.
    history: Vec<f64>,
    /// The open nodes, the next one last. There are none before the tree starts.
    tree: Vec<MedianNode>,
    is_proven: bool,
    root_work: u64,
    annealing_work: u64,
    tree_work: u64,
}

impl MedianSolver {
    /// Starts from feasible `sites`, which leave out the existing ones.
    pub(crate) fn new(finder: &PairFinder, sites: Vec<Site>) -> Self {
        let best = ScoredSites::new(finder, sites);
        let root = MedianNode::root(finder, &best);
        Self {
            is_proven: best.value == 0.0 || root.only_solution().is_some(),
            best,
            root,
            history: Vec::new(),
            tree: Vec::new(),
            root_work: 0,
            annealing_work: 0,
            tree_work: 0,
        }
    }

    /// The best sites with the existing ones, in ascending order.
    pub(crate) fn sites(&self, finder: &PairFinder) -> Vec<Site> {
        let mut sites = [&self.best.sites, finder.territory().existing()].concat();
        sites.sort_unstable();
        sites
    }

    /// The travel of the best sites, in steps.
    pub(crate) fn value(&self) -> Units {
        self.best.value as Units
    }

    /// No solution travels fewer steps.
    pub(crate) fn bound(&self) -> Units {
        if self.is_proven {
            return self.value();
        }
        let least_open = self.tree.iter().map(|node| node.bound).reduce(f64::min);
        let bound = self.root.bound.max(least_open.unwrap_or(0.0));
        bound.min(self.best.value) as Units
    }

    pub(crate) fn step(&mut self, finder: &PairFinder, rng: &mut Rng, is_cancelled: CancelCheck) {
        if self.is_proven {
            return;
        }
        let before = finder.work();
        let is_due = |work: u64, share: f64| (work as f64) < share * self.annealing_work as f64;
        let tree_share = TREE_SHARES[usize::from(self.tree.len() >= HOPELESS_DEPTH)];
        let is_settled = self.is_root_settled();
        let node_size = 3 * self.root.free.len() + 2 * self.best.costs.len();
        let has_room = (self.tree.len() + 2) * node_size <= TREE_MEMORY;
        let root_share = ROOT_SHARES[usize::from(is_settled)];
        if is_due(self.root_work, root_share) {
            self.step_root(finder, rng);
            self.root_work += finder.work() - before;
        } else if is_settled && has_room && is_due(self.tree_work, tree_share) {
            self.step_tree(finder, rng);
            self.tree_work += finder.work() - before;
        } else {
            self.step_annealing(finder, rng, is_cancelled);
            self.annealing_work += finder.work() - before;
        }
        self.is_proven |= self.bound() == self.value();
    }

    /// Whether the last epochs have closed little of the root's gap.
    fn is_root_settled(&self) -> bool {
        let (epochs, bound) = (self.history.len(), self.root.bound);
        let window = SETTLING_EPOCHS.max(epochs / 4);
        epochs > window
            && self.root.warm_up.is_none()
            && bound > 0.0
            && bound - self.history[epochs - 1 - window] < SETTLED_GAIN * (self.best.value - bound)
    }

    fn step_root(&mut self, finder: &PairFinder, rng: &mut Rng) {
        if self.root.is_pricing() {
            self.root.price(finder, &self.best);
        } else {
            // The average grows longer with each epoch, so that the openness converges.
            let limit = SHARE_LIMIT / (1.0 + self.history.len() as f64 / 10.0).min(10.0);
            self.root
                .epoch(finder, &self.best, (ROOT_ITERATIONS, limit), rng);
        }
        if self.root.has_fresh_bound() {
            self.history.push(self.root.bound);
        }
        if let Some(sites) = self.root.only_solution() {
            self.best.absorb(finder, ScoredSites::new(finder, sites));
            self.is_proven = true;
        }
    }

    /// Works on the next node until it is pruned, or its bound rises too slowly and it branches.
    fn step_tree(&mut self, finder: &PairFinder, rng: &mut Rng) {
        let mut node = self.tree.pop().unwrap_or_else(|| self.root.clone());
        let before = node.bound;
        if node.is_pricing() {
            node.price(finder, &self.best);
        } else if node.bound < self.best.value && node.only_solution().is_none() {
            node.epoch(finder, &self.best, (NODE_ITERATIONS, SHARE_LIMIT), rng);
        }
        if node.bound >= self.best.value {
            // The node is pruned, since it holds no better solution.
        } else if let Some(sites) = node.only_solution() {
            self.best.absorb(finder, ScoredSites::new(finder, sites));
        } else if !node.has_fresh_bound()
            || node.bound - before > NODE_GAIN * (self.best.value - node.bound)
        {
            self.tree.push(node);
        } else {
            self.tree.extend(node.branch());
        }
        self.is_proven = self.tree.is_empty();
    }

    fn step_annealing(&mut self, finder: &PairFinder, rng: &mut Rng, is_cancelled: CancelCheck) {
        let is_warm = !self.history.is_empty();
        let round = AnnealingRound {
            choice: rng.pick(&CHOICES),
            starts_from_relaxation: is_warm && rng.chance(FROM_RELAXATION),
            heat: HEAT * libm::exp2(3.0 * rng.unit() - 1.5),
            work: (self.annealing_work / ROUND_PART).min(MOST_ROUND_WORK) as usize,
        };
        let guide = match self.tree.last() {
            Some(node) if round.starts_from_relaxation && rng.chance(0.5) => node,
            _ => &self.root,
        };
        let sites = round.run(finder, (guide, &self.best), rng, is_cancelled);
        if !sites.iter().all(|&site| self.best.is_open(site)) {
            self.best.absorb(finder, ScoredSites::new(finder, sites));
        }
    }
}
