//! The bounds of `tandem`: the relaxation in which customers may be divided, and then a tree in
//! which they are whole.

use serde::{Deserialize, Serialize};

use super::charge;
use super::map::Map;
use crate::engine::Run;
use crate::model::{Covering, Site, Units};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Assignment, BOUND_WORK, HOPEFUL_SHARE, Root, WholeTree, is_hopeful};

/// The work of a tree for each unit of the searches': where every site could be full, and where it
/// will not end but lowers the bound.
const ALL_FULL_SHARE: f64 = 0.05;
const HOPELESS_SHARE: f64 = 0.7;
/// How often a site in full use is listed among the favourites.
const REPEATS: f32 = 10.0;
/// The most cells of the table of sums by which a bound is rounded down.
const MAX_CELLS: usize = 1_000_000;

#[derive(Serialize, Deserialize)]
pub(super) struct Prover {
    pub(super) root: Root,
    tree: Option<WholeTree>,
    can_branch: bool,
    bound: Units,
}

impl Prover {
    pub(super) fn new(map: &Map) -> Self {
        let root = Root::new(map.divisible());
        Self {
            bound: root.bound,
            root,
            tree: None,
            can_branch: map.rooms.can_branch(),
        }
    }

    fn work(&self) -> u64 {
        self.root.work + self.tree.as_ref().map_or(0, |tree| tree.work)
    }

    /// Takes this step of a run if it is due, and says whether it did. The root's advice is needed
    /// even without a wish to `prove`.
    pub(super) fn take_turn(
        &mut self,
        map: &Map,
        search_work: u64,
        prove: bool,
        run: &mut Run,
    ) -> bool {
        let (incumbent, before) = (map.incumbent(run), self.work());
        let mut found = None;
        if self
            .root
            .is_due(incumbent, if prove { search_work } else { 0 })
        {
            self.relax(map, &mut || run.is_out_of_time());
        } else if prove && self.is_tree_due(map, incumbent, search_work) {
            found = self.branch(map, incumbent, &mut run.rng().split(), &mut || {
                run.is_out_of_time()
            });
        } else {
            return false;
        }
        if charge(self.work() - before, run) {
            if let Some(found) = found {
                map.offer(&found, run);
            }
            run.tighten(self.bound * map.reach().divisor);
        }
        true
    }

    /// Where the relaxation fills every site, a tree has no lever, and the time is better spent on
    /// the search.
    fn is_tree_due(&self, map: &Map, incumbent: Units, search_work: u64) -> bool {
        let Some(tree) = &self.tree else {
            return self.can_branch && self.root.is_settled(incumbent);
        };
        let share = if self.bound >= map.all_full() {
            ALL_FULL_SHARE
        } else if is_hopeful(
            tree.work,
            tree.root_bound.unwrap_or(self.bound),
            self.bound,
            incumbent,
        ) {
            HOPEFUL_SHARE
        } else {
            HOPELESS_SHARE
        };
        !tree.is_full() && (tree.work as f64) < share * search_work as f64
    }

    fn relax(&mut self, map: &Map, is_cancelled: &mut dyn FnMut() -> bool) {
        self.root.advance(map.divisible(), is_cancelled);
        self.lower(map, self.root.bound);
    }

    fn branch(
        &mut self,
        map: &Map,
        incumbent: Units,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Assignment> {
        let new = || map.rooms.tree(map.limits, &self.root, self.bound);
        let tree = self.tree.get_or_insert_with(new);
        let found = tree.step(map.whole(), incumbent, rng, is_cancelled);
        let best = found.as_ref().map_or(incumbent, Assignment::served);
        let bound = tree.bound().unwrap_or(0).max(best);
        self.lower(map, bound);
        found
    }

    fn lower(&mut self, map: &Map, bound: Units) {
        if bound < self.bound {
            self.bound = attainable(&map.reach().family.weights, bound);
        }
    }

    /// Lists the sites in use, each about as often as it is used.
    pub(super) fn advise(&self, map: &Map, favourites: &mut Vec<Site>) {
        let usage = match &self.tree {
            Some(tree) if tree.root_bound.is_some() => &tree.root_usage,
            _ => &self.root.relaxation.usage,
        };
        favourites.clear();
        for (&site, usage) in map.reach().sites.iter().zip(usage) {
            favourites.extend(std::iter::repeat_n(site, (REPEATS * usage + 0.95) as usize));
        }
    }
}

/// The most that whole customers add up to within `bound`, where that leaves out so little that it
/// is quick to tell; and else `bound`.
fn attainable(weights: &[Units], bound: Units) -> Units {
    let total: Units = weights.iter().sum();
    let least_loss = (total - bound).max(0) as usize;
    if least_loss == 0 || least_loss.saturating_mul(weights.len()) > MAX_CELLS {
        return bound;
    }
    let (mut is_loss, mut loss) = (vec![false; least_loss], total);
    is_loss[0] = true;
    for &weight in weights {
        for before in (0..least_loss).rev() {
            if is_loss[before] {
                let after = before as Units + weight;
                match is_loss.get_mut(after as usize) {
                    Some(is_loss) => *is_loss = true,
                    None => loss = loss.min(after),
                }
            }
        }
    }
    total - loss
}

/// The best bound that a bounded effort proves, given a solution that serves `incumbent`.
pub(crate) fn upper_bound(
    problem: &Covering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let (map, rng) = (Map::new(problem), &mut Rng::new(0));
    let (mut prover, mut best) = (Prover::new(&map), incumbent / map.reach().divisor);
    while prover.bound > best
        && (prover.work() < BOUND_WORK || !prover.root.has_advice())
        && !is_cancelled()
    {
        if prover.tree.is_none() && !(prover.can_branch && prover.root.is_settled(best)) {
            prover.relax(&map, &mut || is_cancelled());
        } else if let Some(found) = prover.branch(&map, best, rng, &mut || is_cancelled()) {
            best = found.served();
        }
    }
    prover.bound * map.reach().divisor
}
