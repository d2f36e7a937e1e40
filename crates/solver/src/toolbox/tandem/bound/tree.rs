//! Branch and bound without a capacity.
//!
//! A node is presolved anew, so that it shrinks as sets are fixed. Its relaxation goes on from its
//! parent's, and stops as soon as it is plain that the node must be divided.

use serde::{Deserialize, Serialize};

use super::certificate::{Certificate, Fixing};
use super::frontier::Frontier;
use super::relaxation::Relaxation;
use crate::model::Units;
use crate::toolbox::family::{DROPPED, Family, Restriction};
use crate::toolbox::tandem::{Budget, Choice, Selection};

/// The iterations of a node's first epoch, how many more each later one has, and the most epochs.
const FIRST_EPOCH: u32 = 15;
const EPOCH_GROWTH: u32 = 10;
const MAX_EPOCHS: u32 = 6;
/// The step of the prices over that of the usage.
const BALANCE: f32 = 0.7;
/// A node is divided once its relaxation is known to within this many times its gap.
const SETTLED: f64 = 2.0;
/// It is presolved anew once fewer than this share of its sets are free.
const SHRUNK: f64 = 0.7;

/// Sets and rows have their numbers in the whole family.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Node {
    open: Vec<u32>,
    /// In ascending order, each with its usage.
    free: Vec<(u32, f32)>,
    /// In parts of `u16::MAX`.
    prices: Vec<u16>,
    threshold: f32,
    #[serde(default)]
    rate: f32,
}

impl Node {
    fn free_sets(&self) -> Vec<u32> {
        self.free.iter().map(|free| free.0).collect()
    }

    /// The family that is left to choose from. Its sets are the free ones.
    fn rest(&self, whole: &Family) -> Restriction {
        whole.restricted(&self.free_sets(), &self.open)
    }

    /// That of each free set, under a budget.
    fn costs(&self, whole: Choice) -> Option<Vec<Units>> {
        let costs = self.free.iter().map(|free| whole.cost(free.0));
        whole.budget.map(|_| costs.collect())
    }

    /// What is left to choose, of the `rest` with its `costs`.
    fn choice<'a>(
        &self,
        whole: Choice,
        rest: &'a Family,
        costs: Option<&'a [Units]>,
    ) -> Choice<'a> {
        let limit = whole.left_after(&self.open);
        Choice {
            budget: costs.map(|costs| Budget { costs, limit }),
            ..Choice::uncapacitated(rest, whole.picks - self.open.len())
        }
    }

    /// A merged row starts at the mean price of its parts.
    fn relaxation(&self, whole: &Family, rest: &Restriction) -> Relaxation {
        let mut prices = vec![0.0; rest.family.row_count()];
        for ((&row, &price), &weight) in rest.row_of.iter().zip(&self.prices).zip(&whole.weights) {
            if row != DROPPED {
                prices[row as usize] += f32::from(price) * weight as f32;
            }
        }
        for (price, &weight) in prices.iter_mut().zip(&rest.family.weights) {
            *price /= f32::from(u16::MAX) * weight as f32;
        }
        let usage = self.free.iter().map(|free| free.1).collect();
        let mut relaxation = Relaxation::at(prices, usage, self.threshold);
        relaxation.rate = self.rate;
        relaxation
    }

    fn remember(&mut self, relaxation: &Relaxation, rest: &Restriction) {
        for (price, &row) in self.prices.iter_mut().zip(&rest.row_of) {
            if row != DROPPED {
                *price = compact(relaxation.prices[row as usize]);
            }
        }
        for (free, &usage) in self.free.iter_mut().zip(&relaxation.usage) {
            free.1 = usage;
        }
        (self.threshold, self.rate) = (relaxation.threshold, relaxation.rate);
    }

    /// `fixings` has an entry for each free set.
    fn fix(&mut self, fixings: &[Fixing]) {
        for (free, fixing) in std::mem::take(&mut self.free).into_iter().zip(fixings) {
            match fixing {
                Fixing::Free => self.free.push(free),
                Fixing::Open => self.open.push(free.0),
                Fixing::Closed => {}
            }
        }
    }

    /// The node without one of the sets of `rest`, and the node with it, both after the `fixings`.
    fn children(mut self, rest: Choice, mut fixings: Vec<Fixing>, set: u32) -> [Self; 2] {
        let mut with = self.clone();
        fixings[set as usize] = Fixing::Open;
        with.fix(&fixings);
        // A solution with a set that lies within this one is no worse with this one in its place.
        fixings[set as usize] = Fixing::Closed;
        for (other, fixing) in rest.family.sets().zip(&mut fixings) {
            if *fixing == Fixing::Free && rest.can_replace(set, other) {
                *fixing = Fixing::Closed;
            }
        }
        self.fix(&fixings);
        [self, with]
    }

    /// Keeps the open sets with the free ones that rank highest, if they beat `best`.
    fn offer(&self, whole: Choice, ranks: Vec<i64>, best: &mut Selection) {
        let highest = if whole.budget.is_some() {
            let mut all: Vec<u32> = (0..ranks.len() as u32).collect();
            all.sort_by_key(|&set| -ranks[set as usize]);
            all
        } else {
            let picks = ranks.len().min(whole.picks - self.open.len());
            Certificate::of(0, ranks, 1, picks, &[]).best
        };
        let highest = highest.iter().map(|&set| self.free[set as usize].0);
        let sets = whole.first_fit(self.open.iter().copied().chain(highest));
        let served = whole.family.covered(sets.iter().copied());
        if served > best.served {
            *best = Selection { served, sets };
        }
    }
}

fn compact(price: f32) -> u16 {
    (price * f32::from(u16::MAX) + 0.5) as u16
}

/// The node under work.
#[derive(Serialize, Deserialize)]
struct Active {
    node: Node,
    bound: Units,
    relaxation: Relaxation,
    epochs: u32,
    /// A resumed run works it out again.
    #[serde(skip)]
    rest: Option<Restriction>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Tree {
    active: Option<Active>,
    frontier: Frontier<Node>,
    pub(crate) work: u64,
}

impl Tree {
    /// A tree over the `free` sets, in ascending order, that goes on from `root`.
    pub(crate) fn new(root: &Relaxation, free: impl Iterator<Item = u32>, bound: Units) -> Self {
        let node = Node {
            open: Vec::new(),
            free: free.map(|set| (set, root.usage[set as usize])).collect(),
            prices: root.prices.iter().copied().map(compact).collect(),
            threshold: root.threshold,
            rate: root.rate,
        };
        let mut frontier = Frontier::new();
        frontier.push(node, bound, 0);
        Self {
            active: None,
            frontier,
            work: 0,
        }
    }

    /// No solution that beats the incumbent serves more. None if there is no such solution.
    pub(crate) fn bound(&self) -> Option<Units> {
        let active = self.active.as_ref().map(|active| active.bound);
        active.max(self.frontier.bound())
    }

    /// Whether it has no memory left to grow in.
    pub(crate) fn is_full(&self) -> bool {
        self.frontier.is_full()
    }

    /// One epoch on one node. A better solution replaces `best`.
    pub(crate) fn step(
        &mut self,
        whole: Choice,
        best: &mut Selection,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) {
        let active = self.active.take().or_else(|| {
            let (node, bound) = self.frontier.pop(best.served)?;
            self.activate(whole, node, bound, best)
        });
        let Some(mut active) = active else { return };
        let rest = active
            .rest
            .take()
            .unwrap_or_else(|| active.node.rest(whole.family));
        let costs = active.node.costs(whole);
        let choice = active.node.choice(whole, &rest.family, costs.as_deref());
        let length = FIRST_EPOCH + active.epochs * EPOCH_GROWTH;
        self.work += active
            .relaxation
            .advance(choice, length, BALANCE, is_cancelled);
        active.epochs += 1;
        let certificate = active.relaxation.certificate(choice);
        self.work += 4 * certificate.work;
        active.bound = active
            .bound
            .min(certificate.bound().saturating_add(rest.covered));
        if active.bound > best.served {
            let usage = active.relaxation.usage.iter();
            active.node.offer(
                whole,
                usage.map(|usage| (usage * 1e6) as i64).collect(),
                best,
            );
        }
        if active.bound > best.served {
            self.narrow(whole, active, rest, &certificate, best);
        }
    }

    /// Fixes what the certificate allows, and then divides the node or goes on with it.
    fn narrow(
        &mut self,
        whole: Choice,
        mut active: Active,
        rest: Restriction,
        certificate: &Certificate,
        best: &mut Selection,
    ) {
        let (family, incumbent) = (&rest.family, best.served - rest.covered);
        let fixings: Vec<Fixing> = family
            .sets()
            .map(|set| certificate.fixing(set, incumbent))
            .collect();
        let is_free = |set: &u32| fixings[*set as usize] == Fixing::Free;
        let has_shrunk =
            (family.sets().filter(is_free).count() as f64) < SHRUNK * fixings.len() as f64;
        let (low, high) = (active.relaxation.covered(family), certificate.value());
        let is_settled =
            high - low < SETTLED * (high - (incumbent + 1) as f64) || active.epochs >= MAX_EPOCHS;
        if !is_settled && !has_shrunk {
            active.rest = Some(rest);
            self.active = Some(active);
            return;
        }
        let Active {
            mut node,
            bound,
            relaxation,
            ..
        } = active;
        node.remember(&relaxation, &rest);
        let most_doubtful = most_doubtful(family, &relaxation, family.sets().filter(is_free));
        let Some(set) = most_doubtful.filter(|_| is_settled) else {
            node.fix(&fixings);
            self.active = self.activate(whole, node, bound, best);
            return;
        };
        let costs = node.costs(whole);
        let choice = node.choice(whole, family, costs.as_deref());
        for child in node.children(choice, fixings, set) {
            let size = child.prices.len() + 4 * child.free.len();
            self.frontier.push(child, bound, size);
        }
    }

    /// None if the node is solved at once.
    fn activate(
        &mut self,
        whole: Choice,
        mut node: Node,
        bound: Units,
        best: &mut Selection,
    ) -> Option<Active> {
        let (picks, left) = (
            whole.picks.checked_sub(node.open.len())?,
            whole.left_after(&node.open),
        );
        if left < 0 {
            return None;
        }
        node.free.retain(|free| whole.cost(free.0) <= left);
        let rest = node.rest(whole.family);
        self.work += (1000 + 20 * whole.family.row_count() + 15 * rest.family.spans.total()) as u64;
        let takes_all = picks >= node.free.len()
            && node
                .free
                .iter()
                .map(|free| whole.cost(free.0))
                .sum::<Units>()
                <= left;
        if picks <= 1 || takes_all {
            node.offer(whole, rest.family.set_weights(), best);
            return None;
        }
        Some(Active {
            relaxation: node.relaxation(whole.family, &rest),
            node,
            bound,
            epochs: 0,
            rest: Some(rest),
        })
    }
}

/// A heavy set whose usage is about a third: both branches then move the relaxation.
fn most_doubtful(
    family: &Family,
    relaxation: &Relaxation,
    sets: impl Iterator<Item = u32>,
) -> Option<u32> {
    let weights = family.set_weights();
    let appeal = |set: u32| {
        let usage = f64::from(relaxation.usage[set as usize]);
        (usage * (1.0 - usage) * (1.0 - usage) + 1e-9) * weights[set as usize] as f64
    };
    sets.max_by(|&a, &b| appeal(a).total_cmp(&appeal(b)))
}
