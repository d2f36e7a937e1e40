//! Maximal covering without a capacity: the turns of bound and search.

use serde::{Deserialize, Serialize};

use super::bound::root::Root;
use super::bound::tree::Tree;
use super::search::episodes::Episodes;
use super::search::rounds::Annealing;
use super::{Choice, HOPEFUL_SHARE, Selection, greedy, is_hopeful};
use crate::model::Units;
use crate::toolbox::rng::Rng;

/// With more rows than this, a tree gets through too few nodes to gain anything.
pub(super) const MAX_TREE_ROWS: usize = 200_000;
/// The work of a tree that will not end, for each unit of the search's. It still lowers the bound.
const HOPELESS_SHARE: f64 = 0.1;
/// The sets of the pool for each pick at first, and the work of blending for each unit of
/// annealing.
const POOL_BREADTH: usize = 3;
const BLEND_SHARE: f64 = 0.3;
/// With more picks than this, no blend would end.
const MAX_BLEND_PICKS: usize = 300;

/// A run on a [presolved](super::Presolved) model. Its amounts leave out the model's base.
#[derive(Serialize, Deserialize)]
pub(crate) struct Uncapacitated {
    pub(crate) best: Selection,
    pub(crate) bound: Units,
    root: Root,
    tree: Option<Tree>,
    episodes: Episodes,
    /// The sets of the latest local optima, the latest last.
    pool: Vec<u32>,
    /// It grows while blends end within their share of the work, and shrinks when one does not.
    pool_size: usize,
    /// A tree over the pool, while it is under way, and the work of all such trees.
    blend: Option<Tree>,
    blend_work: u64,
}

impl Uncapacitated {
    pub(crate) fn new(choice: Choice, annealing: Annealing) -> Self {
        let (best, root) = (greedy(choice), Root::new(choice));
        let is_one_best = choice.picks == 1 && choice.budget.is_none();
        let is_optimal = is_one_best || [0, choice.family.set_count()].contains(&choice.picks);
        Self {
            bound: if is_optimal { best.served } else { root.bound },
            pool_size: POOL_BREADTH * best.sets.len(),
            best,
            root,
            tree: None,
            episodes: Episodes::new(annealing),
            pool: Vec::new(),
            blend: None,
            blend_work: 0,
        }
    }

    /// Goes on from a solution, if that beats the greedy one.
    pub(crate) fn adopt(&mut self, start: Selection) {
        if start.served > self.best.served {
            (self.best, self.episodes.is_warm) = (start, true);
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.root.work + self.tree_work() + self.search_work()
    }

    /// Whether the relaxation has had the iterations that bring it near its optimum.
    pub(crate) fn has_begun(&self) -> bool {
        self.root.has_advice()
    }

    fn tree_work(&self) -> u64 {
        self.tree.as_ref().map_or(0, |tree| tree.work)
    }

    fn search_work(&self) -> u64 {
        self.episodes.work + self.blend_work
    }

    /// Gives a turn to whichever part is due. The bound must be above the best.
    pub(crate) fn step(
        &mut self,
        choice: Choice,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) {
        if self.root.is_due(self.best.served, self.search_work()) {
            self.root.advance(choice, is_cancelled);
            self.bound = self.bound.min(self.root.bound);
        } else if self.is_tree_due(choice) {
            let tree = self.tree.get_or_insert_with(|| {
                Tree::new(&self.root.relaxation, choice.family.sets(), self.bound)
            });
            tree.step(choice, &mut self.best, is_cancelled);
            self.bound = self
                .bound
                .min(tree.bound().unwrap_or(0).max(self.best.served));
        } else if self.blend.is_some() {
            self.advance_blend(choice, is_cancelled);
        } else if let Some(latest) = self.episodes.step(choice, &self.root, &mut self.best, rng)
            && self.picks(choice) <= MAX_BLEND_PICKS
        {
            self.begin_blend(choice, latest);
        }
    }

    /// About how many sets a good solution has.
    fn picks(&self, choice: Choice) -> usize {
        choice.budget.map_or(choice.picks, |_| self.best.sets.len())
    }

    fn is_tree_due(&self, choice: Choice) -> bool {
        let Some(tree) = &self.tree else {
            let is_ready = self.episodes.finished > 0 && self.root.is_settled(self.best.served);
            return is_ready && choice.family.row_count() <= MAX_TREE_ROWS;
        };
        let share = if is_hopeful(tree.work, self.root.bound, self.bound, self.best.served) {
            HOPEFUL_SHARE
        } else {
            HOPELESS_SHARE
        };
        !tree.is_full() && (tree.work as f64) < share * self.search_work() as f64
    }

    /// The best solution among the sets of many local optima takes the best part of each.
    fn begin_blend(&mut self, choice: Choice, latest: Vec<u32>) {
        let mut is_taken = vec![false; choice.family.set_count()];
        let latest_first = self
            .best
            .sets
            .iter()
            .chain(latest.iter().rev())
            .chain(self.pool.iter().rev());
        let distinct = latest_first
            .copied()
            .filter(|&set| !std::mem::replace(&mut is_taken[set as usize], true));
        let mut sets: Vec<u32> = distinct.take(self.pool_size).collect();
        self.pool = sets.iter().rev().copied().collect();
        sets.sort_unstable();
        self.blend = Some(Tree::new(
            &self.root.relaxation,
            sets.into_iter(),
            self.bound,
        ));
    }

    fn advance_blend(&mut self, choice: Choice, is_cancelled: &mut dyn FnMut() -> bool) {
        let picks = self.picks(choice);
        let Some(tree) = &mut self.blend else { return };
        tree.step(choice, &mut self.best, is_cancelled);
        self.blend_work += std::mem::take(&mut tree.work);
        let is_overdue = self.blend_work as f64 > BLEND_SHARE * self.episodes.work as f64;
        if tree.bound().is_none() {
            (self.blend, self.pool_size) = (None, self.pool_size.max(self.pool.len() + picks / 4));
        } else if is_overdue || tree.is_full() {
            (self.blend, self.pool_size) = (None, (self.pool.len() * 7 / 8).max(2 * picks));
        }
    }
}
