//! One round of simulated annealing by [`Interchange`], on a core of the sites.
//!
//! A round starts from the incumbent, or from a rounding of the relaxation. The caps make far
//! customers cheap to abandon, so a round that ends with such customers raises their caps and
//! repairs its solution.

use std::collections::BinaryHeap;

use super::incumbent::ScoredSites;
use super::interchange::Interchange;
use super::node::MedianNode;
use super::pairs::{Columns, PairFinder};
use crate::model::Site;
use crate::util::{CancelCheck, Rng, Temperature, cooling};

/// The most pairs in a core, unless that leaves fewer than `LEAST_CHOICE` sites for each to open.
const CORE_PAIRS: usize = 4_000_000;
const LEAST_CHOICE: usize = 4;
/// A core is sized for at least this many sites to open, since a few sites need a finer choice.
const LEAST_WANTED: usize = 50;
/// A row's cap is `CAP_COSTS` times its cost or its multiplier, plus `CAP_SHARES` times its share.
const CAP_COSTS: f64 = 1.3;
const CAP_SHARES: f64 = 0.7;
/// The most times that a round raises the caps of abandoned rows, and by what factor.
const REPAIRS: usize = 4;
const RAISE: f64 = 3.0;
/// Before the rounding, each openness loses a random share of up to this.
const NOISE: f64 = 0.7;
/// The last temperature, as a share of the first.
const COLD: f64 = 0.1;
/// The most sweeps of a descent.
const DESCENT_SWEEPS: usize = 30;

pub(super) struct AnnealingRound {
    /// The sites in the core for each site to open.
    pub(super) choice: usize,
    pub(super) starts_from_relaxation: bool,
    /// The first temperature, as a share of the cost that a site serves on average.
    pub(super) heat: f64,
    /// The work of the cooling. With none, the round only descends.
    pub(super) work: usize,
}

impl AnnealingRound {
    /// The sites that the round ends with. It follows the relaxation of the node `guide`. A cancelled round ends early.
    pub(super) fn run(
        &self,
        finder: &PairFinder,
        (guide, best): (&MedianNode, &ScoredSites),
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Vec<Site> {
        let mut caps = best.shares(finder);
        for (row, cap) in caps.iter_mut().enumerate() {
            let cost = best.costs[row].max(guide.volume.multipliers[row]);
            *cap = (CAP_COSTS * cost + CAP_SHARES * *cap + 1.0)
                .floor()
                .min(finder.ceilings[row]);
        }
        let (wanted, prepared) = (best.sites.len(), finder.caps(&caps));
        let affordable = finder.sites_within(CORE_PAIRS, &guide.free, &prepared);
        let size =
            (self.choice * wanted.max(LEAST_WANTED)).min(affordable.max(LEAST_CHOICE * wanted));
        let core = guide.core(size, best, rng);
        finder.count_work(100 * guide.free.len());
        let mut sites: Vec<Site> = core.iter().map(|&at| guide.free[at]).collect();
        let mut positions = vec![usize::MAX; finder.territory().site_count()];
        for (column, site) in sites.iter().enumerate() {
            positions[site.index()] = column;
        }
        for &site in guide.open.iter().chain(&best.sites) {
            if positions[site.index()] == usize::MAX {
                positions[site.index()] = sites.len();
                sites.push(site);
            }
        }
        let column_of = |site: &Site| positions[site.index()];
        let mut columns = finder.columns(&sites, &prepared);
        let mut open: Vec<usize> = best.sites.iter().map(column_of).collect();
        if self.starts_from_relaxation {
            let mut openness = vec![0.0; sites.len()];
            for &at in &core {
                openness[column_of(&guide.free[at])] =
                    guide.openness[at] * (1.0 - NOISE * rng.unit());
            }
            for site in &guide.open {
                openness[column_of(site)] = 1.0;
            }
            open = rounded(&columns, &guide.volume.multipliers, &openness, wanted);
            finder.count_work(5 * columns.pair_count());
        }
        let hot = self.heat * best.cost_per_site(finder);
        for repair in 0..=REPAIRS {
            let mut state = Interchange::new(&columns, &caps, open);
            if repair == 0 {
                anneal(&mut state, sites.len(), (hot, self.work), rng, is_cancelled);
            }
            descend(&mut state, sites.len(), is_cancelled);
            finder.count_work(state.work);
            open = state.open().to_vec();
            let is_abandoned =
                |&row: &usize| state.pays_cap(row) && caps[row] < finder.ceilings[row];
            let abandoned: Vec<usize> = (0..caps.len()).filter(is_abandoned).collect();
            if abandoned.is_empty() || repair == REPAIRS || is_cancelled() {
                break;
            }
            for row in abandoned {
                caps[row] = (RAISE * caps[row]).min(finder.ceilings[row]);
            }
            columns = finder.columns(&sites, &finder.caps(&caps));
        }
        open.into_iter().map(|column| sites[column]).collect()
    }
}

/// Makes the best swap of a closed column, if it gains or if `accepts` accepts its loss.
#[inline]
fn try_column(
    state: &mut Interchange,
    column: usize,
    accepts: &mut dyn FnMut(f64) -> bool,
) -> bool {
    if state.is_open(column) {
        return false;
    }
    let mut best = (0, f64::INFINITY);
    for &swap in state.swaps(column) {
        if swap.1 < best.1 {
            best = swap;
        }
    }
    let is_accepted = best.1 < 0.0 || accepts(best.1);
    if is_accepted {
        state.swap(best.0, column);
    }
    is_accepted
}

/// Sweeps over the columns while the temperature falls with the work done.
fn anneal(
    state: &mut Interchange,
    columns: usize,
    (hot, work): (f64, usize),
    rng: &mut Rng,
    is_cancelled: CancelCheck,
) {
    let start = state.work;
    while state.work - start < work && !is_cancelled() {
        let progress = (state.work - start) as f64 / work as f64;
        let temperature = Temperature(hot * cooling(1.0, COLD, progress));
        let mut accepts = |loss| !temperature.is_hopeless(loss) && temperature.accepts(loss, rng);
        for column in 0..columns {
            try_column(state, column, &mut accepts);
        }
        state.work += 100 + 2 * columns;
    }
}

fn descend(state: &mut Interchange, columns: usize, is_cancelled: CancelCheck) {
    for _ in 0..DESCENT_SWEEPS {
        let mut has_improved = false;
        for column in 0..columns {
            has_improved |= try_column(state, column, &mut |_| false);
        }
        if !has_improved || is_cancelled() {
            return;
        }
    }
}

/// Rounds the relaxation greedily. A column scores its openness times the profit that the columns
/// before it have left, so that of several overlapping columns only one opens.
fn rounded(columns: &Columns, multipliers: &[f64], openness: &[f64], wanted: usize) -> Vec<usize> {
    let mut unclaimed = multipliers.to_vec();
    let score = |column: usize, unclaimed: &[f64]| {
        let gains = columns
            .pairs(column)
            .map(|it| (unclaimed[it.0] - it.1).max(0.0));
        // The bits of floats that are not negative sort as the floats do.
        (gains.fold(0.0, |sum, gain| sum + gain) * (openness[column] + 0.01)).to_bits()
    };
    let entry = |column: usize| (score(column, multipliers), column);
    let mut queue: BinaryHeap<(u64, usize)> = (0..columns.len()).map(entry).collect();
    let mut open = Vec::new();
    while open.len() < wanted
        && let Some((stale, column)) = queue.pop()
    {
        let fresh = score(column, &unclaimed);
        if fresh < stale {
            queue.push((fresh, column));
            continue;
        }
        open.push(column);
        for (row, cost) in columns.pairs(column) {
            unclaimed[row] = unclaimed[row].min(cost);
        }
    }
    open
}
