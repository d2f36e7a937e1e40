//! Improves the open sites, with every customer at the nearest one in range.
//!
//! A descent swaps and closes sites by the order of the [`Ranking`]. It cannot pass through worse
//! cover, so the p-median search follows, on the customers that are served and the pairs in range.

use super::ranking::Ranking;
use crate::model::{Site, Units};
use crate::problems::pmedian::{Columns, Interchange, MedianSolver, PairFinder};
use crate::util::{Rng, sort_by_integer};

/// The descent holds the columns of about this many pairs at a time.
const BATCH_PAIRS: usize = 2_000_000;
/// With less work than this for each customer, the p-median search would not get past its start.
const MEDIAN_WORK_PER_ROW: u64 = 10_000;
/// The p-median search ends once its gap is below this share.
const CLOSE_ENOUGH: f64 = 1e-3;

/// The improved sites of the best solution, with the existing ones and in ascending order.
pub(super) fn improved(ranking: &Ranking, work: u64, rng: &mut Rng) -> Vec<Site> {
    let (finder, territory) = (&ranking.finder, ranking.covering.territory());
    let (start, mut new) = (finder.work(), ranking.solution().sites().to_vec());
    let is_spent = |part: u64| finder.work() - start >= work / part || ranking.clock.cancelled();
    new.retain(|&site| !territory.is_existing(site));
    open_free_sites(ranking, &mut new, &|| is_spent(4));
    if !new.is_empty() && !is_spent(1) {
        let mut descent = SiteDescent::new(ranking, new);
        let cost = ranking.cost_of(descent.open[0]);
        let costs_are_equal = descent
            .candidates
            .iter()
            .all(|&it| ranking.cost_of(it) == cost);
        descent.run(&|| is_spent(1 + u64::from(costs_are_equal)), rng);
        let is_affordable = work >= MEDIAN_WORK_PER_ROW * finder.customers.len() as u64;
        let may_move_freely = costs_are_equal && ranking.covering.attributes.separation.is_none();
        if may_move_freely && is_affordable && !descent.open.is_empty() && !is_spent(1) {
            descent.open = least_travel(ranking, descent.open, &|| is_spent(1), rng);
            descent.run(&|| is_spent(1), rng);
        }
        new = descent.open;
    }
    new.extend(territory.existing());
    new.sort_unstable();
    new
}

/// Adds to the `new` sites each site that costs nothing and is nearest to someone, as far as more
/// sites may open.
fn open_free_sites(ranking: &Ranking, new: &mut Vec<Site>, is_spent: &dyn Fn() -> bool) {
    let (finder, existing) = (&ranking.finder, ranking.covering.territory.existing());
    if !ranking.may_close_sites() {
        return;
    }
    let mut free = finder.candidates();
    free.retain(|&site| ranking.cost_of(site) == 0);
    if free.is_empty() {
        return;
    }
    let before = finder.nearest(&[new, existing].concat()).1;
    let (caps, mut costs, mut found) = (finder.caps(&before), before.clone(), Vec::new());
    for site in free {
        let has_room =
            ranking.seeks_sites || new.len() + existing.len() < ranking.covering.facilities;
        if !has_room || is_spent() {
            return;
        }
        if !ranking
            .in_the_way(site, |it| new.contains(&it) || existing.contains(&it))
            .is_empty()
        {
            continue;
        }
        finder.find(site, &caps, &mut found);
        found.retain(|&(row, cost)| cost < costs[row as usize]);
        for &(row, cost) in &found {
            costs[row as usize] = cost;
        }
        new.extend((!found.is_empty()).then_some(site));
    }
}

/// As many `new` sites that serve the same customers, with the least travel that is found.
fn least_travel(
    ranking: &Ranking,
    new: Vec<Site>,
    is_spent: &dyn Fn() -> bool,
    rng: &mut Rng,
) -> Vec<Site> {
    let (covering, counter) = (&ranking.covering, &ranking.finder);
    let mut is_served = vec![false; covering.territory.customer_count()];
    let served_by = counter
        .nearest(&[&new, covering.territory.existing()].concat())
        .0;
    for (customer, site) in counter.customers.iter().zip(served_by) {
        is_served[customer.index()] = site.is_some();
    }
    let finder = PairFinder::in_range(covering, ranking.scale, &|it| is_served[it]);
    let (mut solver, mut counted) = (MedianSolver::new(&finder, new), 0);
    while (solver.bound() as f64) < solver.value() as f64 * (1.0 - CLOSE_ENOUGH) && !is_spent() {
        solver.step(&finder, rng, &mut || ranking.clock.cancelled());
        counter.count_work((finder.work() - counted) as usize);
        counted = finder.work();
    }
    let mut sites = solver.sites(&finder);
    sites.retain(|&site| !covering.territory.is_existing(site));
    sites
}

struct SiteDescent<'a> {
    ranking: &'a Ranking<'a>,
    /// The open sites without the existing ones, and all sites that do not exist yet.
    open: Vec<Site>,
    candidates: Vec<Site>,
    /// For each row, its travel if no new site serves it.
    caps: Vec<f64>,
    /// For each row, the demand that is lost if no new site serves it.
    at_stake: Vec<Units>,
    /// The most that the open sites may cost.
    budget: Units,
}

impl<'a> SiteDescent<'a> {
    fn new(ranking: &'a Ranking, open: Vec<Site>) -> Self {
        let (finder, mut at_stake) = (&ranking.finder, ranking.demands());
        let mut caps = finder.ceilings.clone();
        for (row, cap) in caps.iter_mut().enumerate() {
            if cap.is_finite() {
                at_stake[row] = 0;
            } else {
                *cap = (finder.rates[row] * ranking.unserved_distance).ceil() + 1.0;
            }
        }
        let budget = if ranking.seeks_sites {
            open.iter().map(|&site| ranking.cost_of(site)).sum()
        } else {
            ranking.covering.attributes.budget.unwrap_or(Units::MAX)
        };
        Self {
            ranking,
            open,
            candidates: finder.candidates(),
            caps,
            at_stake,
            budget,
        }
    }

    /// Passes over the candidates until none improves the solution.
    fn run(&mut self, is_spent: &dyn Fn() -> bool, rng: &mut Rng) {
        let (finder, caps) = (&self.ranking.finder, self.caps.clone());
        let prepared = finder.caps(&caps);
        let batch_size = finder.sites_within(BATCH_PAIRS, &self.candidates, &prepared);
        let mut candidates = self.candidates.clone();
        rng.shuffle(&mut candidates);
        let mut has_improved = true;
        while has_improved {
            has_improved = false;
            for batch in candidates.chunks(batch_size) {
                self.close_spare_sites(&finder.columns(&self.open, &prepared));
                if self.open.is_empty() || is_spent() {
                    return;
                }
                self.open.sort_unstable();
                let mut sites = self.open.clone();
                sites.extend(
                    batch
                        .iter()
                        .filter(|it| self.open.binary_search(it).is_err()),
                );
                has_improved |= self.swap_among(&sites, &finder.columns(&sites, &prepared));
            }
        }
    }

    /// Closes each site that costs something and that alone serves nobody, the dearest first.
    fn close_spare_sites(&mut self, columns: &Columns) {
        if !self.ranking.may_close_sites() {
            return;
        }
        let mut counts = RowCounts::new(columns, &self.at_stake, self.open.len());
        let mut order: Vec<usize> = (0..self.open.len()).collect();
        sort_by_integer(&mut order, |&at| -self.ranking.cost_of(self.open[at]));
        order.retain(|&column| {
            let is_free = self.ranking.cost_of(self.open[column]) == 0;
            let must_stay = counts.remove(column) > 0 || is_free;
            if must_stay {
                counts.add(column);
            }
            must_stay
        });
        self.open = order.into_iter().map(|column| self.open[column]).collect();
    }

    /// Makes improving swaps among `sites`, of which the first are the open ones. Returns whether
    /// there was any.
    fn swap_among(&mut self, sites: &[Site], columns: &Columns) -> bool {
        let cost = |column: usize| self.ranking.cost_of(sites[column]);
        let mut state = Interchange::new(columns, &self.caps, (0..self.open.len()).collect());
        let mut counts = RowCounts::new(columns, &self.at_stake, self.open.len());
        let mut spent: Units = (0..self.open.len()).map(cost).sum();
        let (mut has_improved, mut swaps) = (false, Vec::new());
        let territory = self.ranking.covering.territory();
        let mut is_open = vec![false; territory.site_count()];
        for site in self.open.iter().chain(territory.existing()) {
            is_open[site.index()] = true;
        }
        for column in 0..sites.len() {
            if state.is_open(column) {
                continue;
            }
            let in_the_way = self
                .ranking
                .in_the_way(sites[column], |it| is_open[it.index()]);
            swaps.clear();
            swaps.extend_from_slice(state.swaps(column));
            swaps.retain(|&(slot, _)| in_the_way.iter().all(|&it| it == sites[state.open()[slot]]));
            // The demand lost, the cost added and the travel added, and the slot.
            let mut best = ((0, 0, 0.0), None);
            for &(slot, travel) in &swaps {
                let old = state.open()[slot];
                let extra = cost(column) - cost(old);
                if (travel < 0.0 || extra < 0) && spent + extra <= self.budget {
                    let change = (counts.loss_of_swap(old, column), extra, travel);
                    state.work += 3 * (columns.get(old).0.len() + columns.get(column).0.len());
                    if change < best.0 {
                        best = (change, Some(slot));
                    }
                }
            }
            if let ((_, extra, _), Some(slot)) = best {
                counts.add(column);
                counts.remove(state.open()[slot]);
                is_open[sites[state.open()[slot]].index()] = false;
                is_open[sites[column].index()] = true;
                state.swap(slot, column);
                (spent, has_improved) = (spent + extra, true);
            }
        }
        self.ranking.finder.count_work(state.work);
        self.open = state.open().iter().map(|&column| sites[column]).collect();
        has_improved
    }
}

/// For each row, the number of open columns that hold it.
struct RowCounts<'a> {
    columns: &'a Columns,
    demands: &'a [Units],
    counts: Vec<u32>,
}

impl<'a> RowCounts<'a> {
    /// The counts with the first `open` columns open.
    fn new(columns: &'a Columns, demands: &'a [Units], open: usize) -> Self {
        let mut counts = Self {
            columns,
            demands,
            counts: vec![0; demands.len()],
        };
        for column in 0..open {
            counts.add(column);
        }
        counts
    }

    /// Opens a column, and returns the demand that is newly covered.
    fn add(&mut self, column: usize) -> Units {
        let mut gained = 0;
        for (row, _) in self.columns.pairs(column) {
            gained += self.demands[row] * Units::from(self.counts[row] == 0);
            self.counts[row] += 1;
        }
        gained
    }

    /// Closes a column, and returns the demand that is no longer covered.
    fn remove(&mut self, column: usize) -> Units {
        let mut lost = 0;
        for (row, _) in self.columns.pairs(column) {
            self.counts[row] -= 1;
            lost += self.demands[row] * Units::from(self.counts[row] == 0);
        }
        lost
    }

    fn loss_of_swap(&mut self, old: usize, new: usize) -> Units {
        let gained = self.add(new);
        let lost = self.remove(old);
        self.add(old);
        self.remove(new);
        lost - gained
    }
}
