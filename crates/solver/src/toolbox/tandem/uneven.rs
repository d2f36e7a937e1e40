//! Maximal covering under any capacities and a budget: the turns of two searches and the bounds.
//!
//! Annealing on a flow places the sets, and its solutions are packed with whole rows. The more that
//! packing loses, the more time goes to [`Relocation`], which keeps them whole throughout.

use serde::{Deserialize, Serialize};

use super::whole::relocation::Relocation;
use super::{
    Annealing, Assignment, Choice, Episodes, HOPEFUL_SHARE, Limits, Rooms, Root, Selection,
    WholeTree, greedy_from, is_hopeful,
};
use crate::model::Units;
use crate::toolbox::rng::Rng;

/// The temperature at which rounds on a flow start at most.
pub(crate) const FLOW_HOT: f64 = 0.045;
/// The two searches have the same work where packing loses this share. The flow has more where that
/// is less, within these limits.
const EVEN_LOSS: f64 = 0.002;
const LEAST_FLOW_SHARE: f64 = 0.1;
const MOST_FLOW_SHARE: f64 = 12.0;
/// Where every row is to be served, the loss says little, and the flow has this share.
const INSISTENT_FLOW_SHARE: f64 = 3.0;
/// The work of packing within an episode, for each unit of annealing.
const PACKING_SHARE: f64 = 0.05;
/// Packing ends after this many passes in a row that gain less than one part in so many of what it
/// lacks.
const IDLE_PASSES: u32 = 6;
const NEGLIGIBLE_PARTS: Units = 200;
/// The work of a tree that will not end, for each unit of the searches'.
const HOPELESS_SHARE: f64 = 0.3;
/// With more pairs in range than this, their lists cost more than relocation gains.
const MAX_RELOCATION_PAIRS: usize = 10_000_000;

/// A solution of the flow that is being packed.
#[derive(Serialize, Deserialize)]
struct Packing {
    assignment: Assignment,
    /// About what it serves of divided rows.
    divided: Units,
    /// The most that it has served.
    most: Units,
    idle_passes: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Uneven {
    limits: Limits,
    pub(crate) best: Assignment,
    pub(crate) bound: Units,
    root: Root,
    tree: Option<WholeTree>,
    branches: bool,
    episodes: Episodes,
    /// The best on the flow, and its score when it was last packed.
    flow: Selection,
    last_packed: Units,
    packing: Option<Packing>,
    packing_work: u64,
    /// The share that the last packing lost.
    loss: f64,
    relocation: Option<Relocation>,
}

impl Uneven {
    /// Starts from the greedy completion of `start`, which is within the limits and begins with the
    /// existing sets.
    pub(crate) fn new(rooms: &Rooms, limits: Limits, start: &[u32], rng: &mut Rng) -> Self {
        let limits = rooms.fitted(limits);
        let (whole, divisible) = (rooms.whole(limits), rooms.divisible(limits));
        let flow = greedy_from(divisible, start, Units::MAX);
        let mut best = Assignment::empty(whole.family, flow.sets.clone());
        let packing_work = best.pass(whole, rng);
        let mut episodes = Episodes::new(Annealing {
            hot: FLOW_HOT,
            ..Annealing::default()
        });
        episodes.is_warm = start.len() > whole.open.len();
        let root = Root::new(divisible);
        let relocates = has_choice(whole) && whole.family.pair_count() <= MAX_RELOCATION_PAIRS;
        Self {
            limits,
            bound: if limits.picks == 0 { 0 } else { root.bound },
            root,
            tree: None,
            branches: rooms.can_branch(),
            episodes,
            last_packed: flow.served,
            packing: Some(Packing {
                assignment: best.clone(),
                divided: flow.served,
                most: 0,
                idle_passes: 0,
            }),
            flow,
            packing_work: packing_work + 40 * divisible.family.spans.total() as u64,
            loss: 0.0,
            relocation: relocates.then(|| Relocation::new(best.clone())),
            best,
        }
    }

    /// The same with no tree, as one of many searches. If it `insists`, every row is to be served.
    pub(crate) fn only_searching(mut self, insists: bool) -> Self {
        if insists {
            self.episodes.insist();
            // Its scores have penalties, which the greedy one lacks.
            (self.flow.served, self.last_packed) = (self.flow.served / 2, 0);
            if let Some(packing) = &mut self.packing {
                packing.assignment.insists = true;
            }
            self.best.insists = true;
            let relocation = || Relocation::new(self.best.clone());
            self.relocation = self.relocation.map(|_| relocation());
        }
        self.branches = false;
        self
    }

    pub(crate) fn work(&self) -> u64 {
        self.root.work + self.tree.as_ref().map_or(0, |tree| tree.work) + self.search_work()
    }

    fn search_work(&self) -> u64 {
        let relocation = self.relocation.as_ref();
        self.episodes.work + self.packing_work + relocation.map_or(0, |it| it.work)
    }

    /// Gives a turn to whichever part is due. The bound must be above the best.
    pub(crate) fn step(
        &mut self,
        rooms: &Rooms,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) {
        let (whole, divisible) = (rooms.whole(self.limits), rooms.divisible(self.limits));
        let (served, flow_work) = (self.best.served(), self.episodes.work + self.packing_work);
        let flow_share = (EVEN_LOSS / self.loss.max(1e-9)).clamp(LEAST_FLOW_SHARE, MOST_FLOW_SHARE);
        // A flow that has met the relaxation gains only by luck in packing.
        let is_full = self.flow.served >= self.root.bound;
        let flow_share = if is_full {
            flow_share.min(1.0)
        } else if self.episodes.insists {
            INSISTENT_FLOW_SHARE
        } else {
            flow_share
        };
        let is_due = |it: &&mut Relocation| flow_share * (it.work as f64) < flow_work as f64;
        if let Some(packing) = self.packing.take() {
            self.pack(whole, packing, rng);
        } else if self.root.is_due(served, self.search_work()) {
            self.root.advance(divisible, is_cancelled);
            self.bound = self.bound.min(self.root.bound);
        } else if self.is_tree_due() {
            self.branch(rooms, rng, is_cancelled);
        } else if let Some(relocation) = self.relocation.as_mut().filter(is_due) {
            relocation.step(whole, rooms.holders(), &mut self.best, rng);
        } else if has_choice(whole) {
            self.anneal(whole, divisible, rng);
        } else {
            self.begin_packing(whole, self.flow.sets.clone(), self.flow.served);
        }
    }

    fn anneal(&mut self, whole: Choice, divisible: Choice, rng: &mut Rng) {
        let latest = (self.episodes).step(divisible, &self.root, &mut self.flow, rng);
        let is_cheap = (self.packing_work as f64) < PACKING_SHARE * self.episodes.work as f64;
        let is_full = self.flow.served >= self.root.bound;
        if self.flow.served > self.last_packed && (latest.is_some() || is_cheap || is_full) {
            self.last_packed = self.flow.served;
            self.begin_packing(whole, self.flow.sets.clone(), self.flow.served);
        } else if let Some(latest) = latest.filter(|_| is_full) {
            // The flow cannot tell its best solutions apart, and another may pack better.
            self.begin_packing(whole, latest, self.flow.served);
        }
    }

    fn begin_packing(&mut self, whole: Choice, sets: Vec<u32>, divided: Units) {
        self.packing_work += 1000;
        let mut assignment = Assignment::empty(whole.family, sets);
        assignment.insists = self.episodes.insists;
        self.packing = Some(Packing {
            assignment,
            divided,
            most: 0,
            idle_passes: 0,
        });
    }

    /// One pass.
    fn pack(&mut self, whole: Choice, mut packing: Packing, rng: &mut Rng) {
        let before = packing.most;
        self.packing_work += packing.assignment.pass(whole, rng);
        let served = packing.assignment.served();
        let lack = (packing.divided - served).max(0);
        packing.most = before.max(served);
        let has_gained = served - before > lack / NEGLIGIBLE_PARTS;
        packing.idle_passes = if has_gained {
            0
        } else {
            packing.idle_passes + 1
        };
        if served > self.best.served() {
            self.best = packing.assignment.clone();
        }
        if packing.idle_passes < IDLE_PASSES {
            self.packing = Some(packing);
            return;
        }
        self.loss = lack as f64 / packing.divided.max(1) as f64;
        if let Some(relocation) = &mut self.relocation
            && served + lack / 3 >= self.best.served()
        {
            relocation.adopt(packing.assignment);
        }
    }

    fn is_tree_due(&self) -> bool {
        let served = self.best.served();
        let Some(tree) = &self.tree else {
            return self.branches && self.root.is_settled(served);
        };
        let root_bound = tree.root_bound.unwrap_or(self.bound);
        let share = if is_hopeful(tree.work, root_bound, self.bound, served) {
            HOPEFUL_SHARE
        } else {
            HOPELESS_SHARE
        };
        !tree.is_full() && (tree.work as f64) < share * self.search_work() as f64
    }

    fn branch(&mut self, rooms: &Rooms, rng: &mut Rng, is_cancelled: &mut dyn FnMut() -> bool) {
        let tree =
            (self.tree).get_or_insert_with(|| rooms.tree(self.limits, &self.root, self.bound));
        let whole = rooms.whole(self.limits);
        if let Some(found) = tree.step(whole, self.best.served(), rng, is_cancelled) {
            self.best = found;
        }
        let bound = tree.bound().unwrap_or(0).max(self.best.served());
        self.bound = self.bound.min(bound);
    }
}

/// Whether there is more than one way to choose the sets.
fn has_choice(choice: Choice) -> bool {
    let has_rows = choice.family.row_count() > 0;
    has_rows && choice.open.len() < choice.picks && choice.picks < choice.family.set_count()
}
