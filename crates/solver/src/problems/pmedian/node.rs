//! A node of the branch-and-bound tree, the root included: its relaxation, the sites that the
//! relaxation fixes, and its branching.
//!
//! The multipliers rise in *epochs*. An epoch caps each multiplier a little above its value, which
//! keeps the columns short (the boxstep method of Marsten, Hogan and Blankenship 1975). Where the
//! columns of all free sites are still too large, an epoch works on a *core* of them, and the bound
//! comes from pricing all sites between epochs (Avella, Sassano and Vasil'ev 2007).

use serde::{Deserialize, Serialize};

use super::incumbent::ScoredSites;
use super::pairs::PairFinder;
use super::relaxation::{Relaxation, most_profitable};
use super::smoothing::SmoothedAscent;
use super::volume::Volume;
use crate::model::Site;
use crate::util::{Rng, sort_by_float};

/// A core has about `CORE_DEPTH` pairs for each row, within these limits.
const CORE_PAIRS: [usize; 2] = [1_000_000, 50_000_000];
const CORE_DEPTH: usize = 60;
/// An epoch lets a multiplier rise by this share of its scale. During the warm-up it may rise by
/// `WIDTHS_OF_RISE` widths more, up to `MOST_EXTRA_RISE`.
const RISE: f64 = 0.1;
const WIDTHS_OF_RISE: f64 = 5.0;
const MOST_EXTRA_RISE: f64 = 0.3;
/// The iterations of an epoch of the warm-up.
const WARM_UP_ITERATIONS: usize = 25;
/// The first step of the volume algorithm, at the root and at a child.
const ROOT_STEP: f64 = 0.05;
const CHILD_STEP: f64 = 0.5;
/// A multiplier starts at its row's share, plus this part of the row's cost.
const FIRST_PART_OF_COST: f64 = 0.3;
/// Sums of multipliers are exact below this.
const EXACT_SUMS: f64 = (1_u64 << 52) as f64;
/// The work of pricing that one step does.
const PRICING_WORK: u64 = 50_000_000;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct MedianNode {
    /// The sites that are fixed open, without the existing ones.
    pub(super) open: Vec<Site>,
    /// The sites that are not fixed. All others are closed.
    pub(super) free: Vec<Site>,
    /// The number of free sites to open.
    pub(super) wanted: usize,
    /// For each free site, its value in the relaxation's averaged solution.
    pub(super) openness: Vec<f64>,
    /// The profit of each free site at the best multipliers. During pricing it holds those that are
    /// priced so far.
    pub(super) profits: Vec<f64>,
    pub(super) volume: Volume,
    /// The root warms its multipliers up before the volume algorithm takes over.
    pub(super) warm_up: Option<SmoothedAscent>,
    /// No solution of the node is below this, unless the incumbent is as good.
    pub(super) bound: f64,
    /// The work of the epochs on cores since all sites were last priced.
    unpriced_work: u64,
}

impl MedianNode {
    pub(super) fn root(finder: &PairFinder, best: &ScoredSites) -> Self {
        let (free, mut multipliers) = (finder.candidates(), best.shares(finder));
        for (row, multiplier) in multipliers.iter_mut().enumerate() {
            *multiplier =
                (*multiplier + best.costs[row] * FIRST_PART_OF_COST).min(finder.ceilings[row]);
        }
        Self {
            open: Vec::new(),
            wanted: best.sites.len(),
            openness: free.iter().map(|&it| f64::from(best.is_open(it))).collect(),
            profits: vec![0.0; free.len()],
            free,
            warm_up: Some(SmoothedAscent::new(multipliers.len())),
            volume: Volume::new(multipliers, ROOT_STEP),
            bound: 0.0,
            unpriced_work: 0,
        }
    }

    /// The node's only solution, if all its sites are decided.
    pub(super) fn only_solution(&self) -> Option<Vec<Site>> {
        let is_decided = self.wanted == 0 || self.wanted == self.free.len();
        is_decided.then(|| [&self.open, &self.free[..self.wanted]].concat())
    }

    pub(super) fn is_pricing(&self) -> bool {
        self.profits.len() < self.free.len()
    }

    /// Whether the bound has been taken at the present multipliers.
    pub(super) fn has_fresh_bound(&self) -> bool {
        self.unpriced_work == 0
    }

    /// Runs an epoch, with the `iterations` and `share_limit` of [`Volume::ascend`]. Once the
    /// epochs on cores have taken as long as pricing will, the node
    /// [is pricing](Self::is_pricing), and [`price`](Self::price) must follow until that ends.
    pub(super) fn epoch(
        &mut self,
        finder: &PairFinder,
        best: &ScoredSites,
        (mut iterations, share_limit): (usize, f64),
        rng: &mut Rng,
    ) {
        let (mut scales, mut caps) = (best.shares(finder), finder.ceilings.clone());
        let width = self.warm_up.as_ref().map_or(0.0, |it| it.width);
        let rise = RISE + (WIDTHS_OF_RISE * width).min(MOST_EXTRA_RISE);
        for (row, &multiplier) in self.volume.multipliers.iter().enumerate() {
            scales[row] += multiplier;
            caps[row] = caps[row].min((multiplier + rise * scales[row]).ceil());
        }
        let fixed = finder.columns(&self.open, &finder.caps(&caps));
        for (row, cost) in (0..fixed.len()).flat_map(|column| fixed.pairs(column)) {
            caps[row] = caps[row].min(cost);
        }
        let prepared = finder.caps(&caps);
        let pairs = (CORE_DEPTH * caps.len()).clamp(CORE_PAIRS[0], CORE_PAIRS[1]);
        let size = finder.sites_within(pairs, &self.free, &prepared);
        let core = self.core(size.max(2 * self.wanted), best, rng);
        let sites: Vec<Site> = core.iter().map(|&at| self.free[at]).collect();
        let mut openness: Vec<f64> = core.iter().map(|&at| self.openness[at]).collect();
        let start = finder.work();
        let columns = finder.columns(&sites, &prepared);
        let pricing_work = (finder.work() - start) / 2 * (self.free.len() / core.len()) as u64;
        let relaxation = Relaxation {
            columns: &columns,
            wanted: self.wanted,
            caps: &caps,
            scales: &scales,
            target: best.value,
            cost_per_site: best.cost_per_site(finder),
        };
        if let Some(ascent) = &mut self.warm_up {
            let (problem, multipliers) = (
                (&relaxation, &finder.ceilings[..]),
                &mut self.volume.multipliers,
            );
            finder.count_work(ascent.ascend(
                problem,
                WARM_UP_ITERATIONS,
                multipliers,
                &mut openness,
            ));
            self.warm_up.take_if(|ascent| ascent.is_done());
            iterations = 0;
        }
        let (profits, work) =
            self.volume
                .ascend(&relaxation, (iterations, share_limit), &mut openness);
        finder.count_work(work + 20 * caps.len());
        self.openness.fill(0.0);
        self.profits.fill(0.0);
        for (column, &at) in core.iter().enumerate() {
            (self.openness[at], self.profits[at]) = (openness[column], profits[column]);
        }
        self.unpriced_work += finder.work() - start;
        if core.len() == self.free.len() {
            self.bound_and_fix(best.value);
        } else if self.unpriced_work >= pricing_work {
            self.profits.clear();
        }
    }

    /// The positions of `size` free sites, in ascending order. The incumbent's sites come first.
    /// Then the most open sites, the most profitable ones, neighbours of the incumbent's and random
    /// ones take turns.
    pub(super) fn core(&self, size: usize, best: &ScoredSites, rng: &mut Rng) -> Vec<usize> {
        let count = self.free.len();
        if size >= count {
            return (0..count).collect();
        }
        let mut ranks: Vec<usize> = (0..count).collect();
        rng.shuffle(&mut ranks);
        for scores in [&self.openness, &self.profits] {
            let mut order: Vec<usize> = (0..scores.len()).filter(|&it| scores[it] > 1e-4).collect();
            sort_by_float(&mut order, |&at| -scores[at]);
            for (rank, at) in order.into_iter().enumerate() {
                ranks[at] = ranks[at].min(rank);
            }
        }
        let incumbents: Vec<usize> = (0..count)
            .filter(|&at| best.is_open(self.free[at]))
            .collect();
        for rank in 0..size * usize::from(!incumbents.is_empty()) {
            // The free sites are in a spatial order, and every scale of distance is as likely.
            let offset = libm::pow((count / incumbents.len()) as f64, rng.unit()) as usize;
            let offset = if rng.chance(0.5) {
                offset
            } else {
                count - offset
            };
            let at = (rng.pick(&incumbents) + offset) % count;
            ranks[at] = ranks[at].min(rank);
        }
        let priority = |at: usize| {
            let bonus = count * usize::from(best.is_open(self.free[at]));
            (bonus + count - ranks[at]) as f64
        };
        most_profitable(&(0..count).map(priority).collect::<Vec<_>>(), size)
    }

    /// Prices some more of the free sites, and after the last takes the bound.
    pub(super) fn price(&mut self, finder: &PairFinder, best: &ScoredSites) {
        let (multipliers, mut found) = (&self.volume.multipliers, Vec::new());
        let (caps, end) = (finder.caps(multipliers), finder.work() + PRICING_WORK);
        while self.is_pricing() && finder.work() < end {
            finder.find(self.free[self.profits.len()], &caps, &mut found);
            let gains = found.iter().map(|it| multipliers[it.0 as usize] - it.1);
            self.profits.push(gains.fold(0.0, |sum, gain| sum + gain));
        }
        if !self.is_pricing() {
            self.bound_and_fix(best.value);
        }
    }

    /// Takes the bound that the profits give. A site is fixed if the bound with the opposite choice
    /// rules out a solution below `incumbent`.
    fn bound_and_fix(&mut self, incumbent: f64) {
        self.unpriced_work = 0;
        let mut value: f64 = self.volume.multipliers.iter().sum();
        if value >= EXACT_SUMS {
            return;
        }
        let mut is_chosen = vec![false; self.free.len()];
        let (mut least_chosen, mut most_unchosen) = (f64::INFINITY, 0.0_f64);
        for at in most_profitable(&self.profits, self.wanted) {
            is_chosen[at] = true;
            value -= self.profits[at];
            least_chosen = least_chosen.min(self.profits[at]);
        }
        for at in (0..self.free.len()).filter(|&at| !is_chosen[at]) {
            most_unchosen = most_unchosen.max(self.profits[at]);
        }
        self.bound = self.bound.max(value.ceil());
        let slack = incumbent - 1.0 - value;
        self.fix(&|at, profit| {
            let reduced_cost = if is_chosen[at] {
                profit - most_unchosen
            } else {
                least_chosen - profit
            };
            (reduced_cost > slack).then_some(is_chosen[at])
        });
    }

    /// Fixes each free site open or closed, where `decide` says so of its position and its profit.
    fn fix(&mut self, decide: &dyn Fn(usize, f64) -> Option<bool>) {
        let mut kept = 0;
        for at in 0..self.free.len() {
            match decide(at, self.profits[at]) {
                Some(true) => {
                    self.open.push(self.free[at]);
                    self.wanted -= 1;
                }
                Some(false) => {}
                None => {
                    self.free[kept] = self.free[at];
                    self.openness[kept] = self.openness[at];
                    self.profits[kept] = self.profits[at];
                    kept += 1;
                }
            }
        }
        self.free.truncate(kept);
        self.openness.truncate(kept);
        self.profits.truncate(kept);
    }

    /// The two children that close and open the most fractional site.
    pub(super) fn branch(mut self) -> [Self; 2] {
        let fraction = |openness: &f64| 1.0 - (openness - 0.5).abs().min(1.0);
        let fractions: Vec<f64> = self.openness.iter().map(fraction).collect();
        let site = most_profitable(&fractions, 1)[0];
        self.volume = Volume::new(self.volume.multipliers, CHILD_STEP);
        let mut children = [self.clone(), self];
        for (child, is_open) in children.iter_mut().zip([false, true]) {
            child.fix(&|at, _| (at == site).then_some(is_open));
        }
        children
    }
}
