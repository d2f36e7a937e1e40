//! The site rules in the relaxations, as limits on how many of some columns open.
//!
//! Relocation is one such *count*: enough of the existing columns open. A separation gives one for
//! each *clique*, which is a set of columns that all conflict with each other, so that at most one
//! of them opens (Padberg 1973). Cliques are far too many to list. So before each epoch, the
//! cliques that the primal values violate are found greedily and made maximal, and those that have
//! stopped mattering are dropped. Each count is relaxed with a multiplier, which charges or pays
//! its columns.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::{SiteRules, Span, intersect, spans_hold};
use crate::model::{Lists, Units};
use crate::util::sort_by_float;

/// A column takes part in the search for violated cliques from this primal value on.
const LEAST_PRIMAL: f32 = 0.003;
/// A clique is violated once its primal values add up to `VIOLATED`. It is dropped once they add up
/// to less than `SLACK` and its multiplier is 0.
const VIOLATED: f32 = 1.02;
const SLACK: f32 = 0.8;
/// In the step sizes, no column counts as lighter than this share of the mean.
const LEAST_WEIGHT_SHARE: f32 = 0.1;
/// No column is charged or paid more than this in fixed point, so that no profit overflows.
const MAX_CHARGE: i128 = 1 << 60;

/// A constraint: at least `count` of these columns open if `sign` is 1, and at most `count` if it
/// is
/// -1. It comes from a site rule, or from a branch on a cluster.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ClusterCount {
    /// The columns of the cluster, in ascending order.
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
    pub(crate) count: i64,
    pub(crate) sign: i64,
}

impl ClusterCount {
    pub(crate) fn has(&self, column: u32) -> bool {
        self.columns.binary_search(&column).is_ok()
    }

    /// The sum of the primal values of its columns, and how many of those are not 0.
    fn load(&self, primal: &[f32]) -> (f32, f32) {
        let (mut load, mut active) = (0.0, 0_u32);
        for &column in &self.columns {
            load += primal[column as usize];
            active += u32::from(primal[column as usize] != 0.0);
        }
        (load, active as f32)
    }

    /// How far a load is on the wrong side of the count.
    fn violation(&self, load: f32) -> f32 {
        self.sign as f32 * (self.count as f32 - load)
    }
}

/// The counts that stand for the site rules in a relaxation, each with its multiplier in units of
/// weight.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct SiteCounts(pub(crate) Vec<(ClusterCount, f32)>);

impl SiteCounts {
    /// These counts with other numbers for their columns, in the same order. A column with no
    /// number leaves its counts. The count of relocation is wrong until the next
    /// [`update`](Self::update).
    pub(crate) fn renumbered(&self, number: impl Fn(u32) -> Option<u32>) -> Self {
        let renumbered = |(old, multiplier): &(ClusterCount, f32)| {
            let columns: Vec<u32> = old.columns.iter().filter_map(|&it| number(it)).collect();
            let matters = old.sign > 0 || columns.len() > 1;
            matters.then_some((ClusterCount { columns, ..*old }, *multiplier))
        };
        Self(self.0.iter().filter_map(renumbered).collect())
    }

    /// The number of columns in all counts.
    pub(crate) fn size(&self) -> usize {
        self.0.iter().map(|it| it.0.columns.len()).sum()
    }

    /// The multipliers times the violations of their counts by some primal values.
    pub(crate) fn penalty(&self, primal: &[f32]) -> f64 {
        let penalty = |(count, multiplier): &(ClusterCount, f32)| {
            f64::from(multiplier * count.violation(count.load(primal).0).max(0.0))
        };
        self.0.iter().map(penalty).sum()
    }

    /// Brings the counts up to date with the `rules` and the `primal` values, and returns the work.
    /// A clique is made maximal by the columns with the highest `profits`, which are the likeliest
    /// to take the place of its members.
    pub(super) fn update(
        &mut self,
        rules: &SiteRules,
        primal: &[f32],
        mut profits: Vec<f32>,
    ) -> u64 {
        let relocation = self.0.iter().find(|it| it.0.sign > 0).map(|it| it.1);
        self.0.retain(|(count, multiplier)| {
            count.sign < 0 && (*multiplier > 0.0 || count.load(primal).0 >= SLACK)
        });
        let mut work = 4 * (self.size() + primal.len()) as u64;
        if rules.has_conflicts() {
            for (clique, multiplier) in &self.0 {
                for &column in &clique.columns {
                    profits[column as usize] -= multiplier;
                }
            }
            work += self.add_violated_cliques(rules, primal, &profits);
        }
        if rules.fewest_existing > 0 {
            let existing = ClusterCount {
                columns: rules.existing.clone(),
                count: rules.fewest_existing as i64,
                sign: 1,
            };
            self.0.push((existing, relocation.unwrap_or(0.0)));
        }
        work
    }

    fn add_violated_cliques(&mut self, rules: &SiteRules, primal: &[f32], profits: &[f32]) -> u64 {
        let is_in_support = |column: &u32| primal[*column as usize] >= LEAST_PRIMAL;
        let mut support: Vec<u32> = (0..primal.len() as u32).filter(is_in_support).collect();
        let in_cliques = self.0.iter().zip(0..).flat_map(|((clique, _), at)| {
            let columns = clique.columns.iter().copied().filter(is_in_support);
            columns.map(move |column| (column as usize, at))
        });
        let cliques_of: Lists<u32> = Lists::grouped(primal.len(), in_cliques);
        let (mut is_taken, mut work) = (vec![false; primal.len()], 0);
        let in_order = support.clone();
        sort_by_float(&mut support, |&it| -f64::from(primal[it as usize]));
        for seed in support {
            if is_taken[seed as usize] {
                continue;
            }
            let mut clique = GrowingClique::new(rules, seed);
            let mut near = Vec::new();
            for span in &clique.common {
                let first = in_order.partition_point(|&column| column < span.start);
                near.extend(in_order[first..].iter().take_while(|&&it| it < span.end));
            }
            work += clique.grow(near, primal);
            let load: f32 = clique.columns.iter().map(|&it| primal[it as usize]).sum();
            let holds_it = |&at: &u32| {
                clique
                    .columns
                    .iter()
                    .all(|&it| self.0[at as usize].0.has(it))
            };
            if load < VIOLATED || cliques_of.get(seed as usize).iter().any(holds_it) {
                continue;
            }
            for &column in &clique.columns {
                is_taken[column as usize] = true;
            }
            let others = clique.common.iter().flat_map(|span| span.start..span.end);
            work += clique.grow(others.collect(), profits);
            self.0.push((clique.into_count(), 0.0));
        }
        work
    }

    /// Charges or pays each column's profit, and returns what the counts add to the bound. Amounts
    /// are in a fixed point in which a unit of weight is `one`. A column may be charged less than
    /// its counts ask, which only raises the bound.
    pub(super) fn apply(&self, profits: &mut [i64], one: i64) -> i128 {
        if self.0.is_empty() {
            return 0;
        }
        let (mut changes, mut constant) = (vec![0_i128; profits.len()], 0);
        for (count, multiplier) in &self.0 {
            let multiplier = ((f64::from(*multiplier) * one as f64) as i128).clamp(0, MAX_CHARGE);
            let change = multiplier * i128::from(count.sign);
            for &column in &count.columns {
                changes[column as usize] += change;
            }
            constant -= change * i128::from(count.count);
        }
        for (profit, change) in profits.iter_mut().zip(changes) {
            *profit += change.max(-MAX_CHARGE) as i64;
        }
        constant
    }
}

/// A clique, with the columns that conflict with all of its members.
pub(crate) struct GrowingClique<'a> {
    rules: &'a SiteRules,
    columns: Vec<u32>,
    common: Vec<Span>,
}

impl<'a> GrowingClique<'a> {
    pub(crate) fn new(rules: &'a SiteRules, first: u32) -> Self {
        Self {
            rules,
            columns: vec![first],
            common: rules.conflict_spans(first).to_vec(),
        }
    }

    /// Adds each of the `candidates` that conflicts with all members, from the highest score down.
    /// Returns the work.
    pub(crate) fn grow(&mut self, mut candidates: Vec<u32>, scores: &[f32]) -> u64 {
        sort_by_float(&mut candidates, |&it| -f64::from(scores[it as usize]));
        let (mut work, mut next) = (300 + 50 * candidates.len(), Vec::new());
        for column in candidates {
            if spans_hold(&self.common, column) {
                let conflicts = self.rules.conflict_spans(column);
                work += 4 * (self.common.len() + conflicts.len());
                intersect(&self.common, conflicts, &mut next);
                std::mem::swap(&mut self.common, &mut next);
                self.columns.push(column);
            }
        }
        work as u64
    }

    pub(crate) fn into_count(mut self) -> ClusterCount {
        self.columns.sort_unstable();
        ClusterCount {
            columns: self.columns,
            count: 1,
            sign: -1,
        }
    }
}

/// The state of the counts that lasts for one epoch of the primal-dual method. A count is to the
/// method what a row is, with a weight such that a column's counts weigh about as much as its rows.
pub(super) struct CountSteps {
    weights: Vec<f32>,
    first_multipliers: Vec<f32>,
    /// For each column, the weight of its counts.
    pub(super) column_weights: Vec<f32>,
    /// For each column, what its counts take from its profit at the extrapolated multipliers.
    pub(super) charges: Vec<f32>,
}

impl CountSteps {
    /// `loads` has the most weight that each column serves.
    pub(super) fn new(counts: &SiteCounts, loads: &[Units]) -> Self {
        let mean = loads.iter().map(|&it| it as f32).sum::<f32>() / loads.len() as f32;
        let least = (LEAST_WEIGHT_SHARE * mean).max(1.0);
        let mut memberships = vec![0.0_f32; loads.len()];
        for &column in counts.0.iter().flat_map(|it| &it.0.columns) {
            memberships[column as usize] += 1.0;
        }
        let share = |&it: &u32| (loads[it as usize] as f32).max(least) / memberships[it as usize];
        let (mut weights, mut column_weights) = (Vec::new(), vec![0.0; loads.len()]);
        for (count, _) in &counts.0 {
            let weight = count.columns.iter().map(share).sum::<f32>() / count.columns.len() as f32;
            for &column in &count.columns {
                column_weights[column as usize] += weight;
            }
            weights.push(weight);
        }
        Self {
            weights,
            first_multipliers: counts.0.iter().map(|it| it.1).collect(),
            column_weights,
            charges: vec![0.0; loads.len()],
        }
    }

    /// Moves the multipliers, and works out the charges. `mix` makes a multiplier from a step's
    /// result, its value before the step, and its first value. Returns the work.
    pub(super) fn advance(
        &mut self,
        counts: &mut SiteCounts,
        primal: &[f32],
        primal_weight: f32,
        mix: impl Fn(f32, f32, f32) -> f32,
    ) -> u64 {
        self.charges.fill(0.0);
        let mut work = primal.len() / 4;
        for (at, (count, multiplier)) in counts.0.iter_mut().enumerate() {
            let (load, active) = count.load(primal);
            let step = primal_weight * self.weights[at] / (active + 1.0);
            let next = (*multiplier + step * count.violation(load)).max(0.0);
            let charge = (*multiplier - 2.0 * next) * count.sign as f32;
            *multiplier = mix(next, *multiplier, self.first_multipliers[at]);
            if charge != 0.0 {
                for &column in &count.columns {
                    self.charges[column as usize] += charge;
                }
            }
            work += 20 + 2 * count.columns.len();
        }
        work as u64
    }
}
