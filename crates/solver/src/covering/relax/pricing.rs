//! The Lagrangian relaxation with whole rows, at a node of the tree: each set earns what its best
//! pack does (Pirkul 1987).

use std::collections::BinaryHeap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Certificate;
use super::budget_multiplier::BudgetMultiplier;
use super::certificate::{fixed_point_one, in_fixed_point};
use super::knapsack::{KnapsackSolver, PricedRow};
use crate::covering::matrix::MaxCover;
use crate::model::Units;

/// The decisions that lead to a node of the tree.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Branchings {
    /// The open sets, and then the free ones.
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
    pub(crate) open: usize,
    /// Rows that must go to an open set, and rows that must not.
    pub(crate) forced: Vec<(u32, u32)>,
    pub(crate) barred: Vec<(u32, u32)>,
    #[serde(rename = "quotas")]
    pub(crate) cluster_counts: Vec<ClusterCount>,
}

/// At least `count` of some sets are chosen if `sign` is 1, and at most if it is -1.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ClusterCount {
    /// In ascending order.
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
    pub(crate) count: i64,
    pub(crate) sign: i64,
}

/// Solves the relaxation of one node at one set of prices after another.
pub(super) struct Pricer<'a> {
    model: MaxCover<'a>,
    branchings: &'a Branchings,
    total: Units,
    one: i64,
    /// In fixed point. A forced row keeps all its weight, and is in no pack.
    multipliers: Vec<i64>,
    /// Prefix sums: what the rows pay, and how much more than at the prices before.
    paid: Vec<i64>,
    raised: Vec<i64>,
    /// For each set of the node, no less than it earned at the prices before.
    profits: Vec<i64>,
    knapsack: KnapsackSolver,
    /// The relaxed solution: each chosen set with the place of its pack among `knapsack_rows`.
    chosen: Vec<(u32, Range<usize>)>,
    knapsack_rows: Vec<u32>,
    /// How often it serves each row. After those comes each quota, at 1 if it is just met.
    pub(super) service: Vec<f32>,
    /// What a quota pays or charges a set at its highest price.
    stake: Units,
    /// For each quota, the places of its sets.
    places: Vec<Vec<usize>>,
    work: u64,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(model: MaxCover<'a>, branchings: &'a Branchings) -> Self {
        let (rows, total) = (model.matrix.row_count(), model.matrix.weights.iter().sum());
        let largest = branchings
            .columns
            .iter()
            .map(|&column| model.capacity_of(column))
            .max();
        let stake = largest.unwrap_or(total).min(total) / 2 + 1;
        let one = fixed_point_one(total + stake * branchings.cluster_counts.len() as Units);
        let places = |cluster: &ClusterCount| {
            let places = 0..branchings.columns.len();
            places
                .filter(|&place| {
                    cluster
                        .columns
                        .binary_search(&branchings.columns[place])
                        .is_ok()
                })
                .collect()
        };
        Self {
            model,
            branchings,
            total,
            one,
            multipliers: vec![0; rows],
            paid: vec![0; rows + 1],
            raised: vec![0; rows + 1],
            profits: vec![0; branchings.columns.len()],
            knapsack: KnapsackSolver::default(),
            chosen: Vec::new(),
            knapsack_rows: Vec::new(),
            service: vec![0.0; rows + branchings.cluster_counts.len()],
            stake,
            places: branchings.cluster_counts.iter().map(places).collect(),
            work: 0,
        }
    }

    /// `multipliers` has those of the rows, and then of the quotas. The `budget_multiplier` is that of a budget.
    pub(super) fn solve(&mut self, multipliers: &[f32], budget_multiplier: f32) -> Certificate {
        let (matrix, branchings) = (self.model.matrix, self.branchings);
        let (multipliers, cluster_multipliers) = multipliers.split_at(matrix.row_count());
        self.update_multipliers(multipliers);
        let (mut bonuses, mut owed) = self.bonuses(cluster_multipliers);
        if let Some(budget) = self.model.budget {
            let budget_multiplier =
                BudgetMultiplier::near(f64::from(budget_multiplier) * self.one as f64);
            for (bonus, &column) in bonuses.iter_mut().zip(&branchings.columns) {
                *bonus -= budget_multiplier.charge(self.model.cost(column));
            }
            owed -= budget_multiplier.refund(budget.limit);
        }
        // A set earns no more than all its rows pay, nor more than before and their rises.
        for (profit, &column) in self.profits.iter_mut().zip(&branchings.columns) {
            *profit = matrix
                .sum(column, &self.paid)
                .min(*profit + matrix.sum(column, &self.raised));
            self.work += 25 + 3 * matrix.spans_of(column).len() as u64;
        }
        let p = self.model.p.min(branchings.columns.len());
        self.choose(p, &bonuses);
        self.measure_service();
        for (bonus, profit) in bonuses.iter_mut().zip(&self.profits) {
            *bonus += profit;
        }
        let kept = i128::from(self.total * self.one - self.paid[multipliers.len()]) - owed;
        let open: Vec<u32> = (0..branchings.open as u32).collect();
        let certificate = Certificate::of(kept, bonuses, self.one, p, &open);
        match self.model.budget {
            Some(_) => certificate.at_most(),
            None => certificate,
        }
    }

    /// What the quotas pay each set of the node, and what they would pay in all if just met.
    fn bonuses(&mut self, multipliers: &[f32]) -> (Vec<i64>, i128) {
        let (mut bonuses, mut owed) = (vec![0; self.profits.len()], 0);
        for ((cluster, places), &multiplier) in self
            .branchings
            .cluster_counts
            .iter()
            .zip(&self.places)
            .zip(multipliers)
        {
            let bonus = cluster.sign * self.stake * in_fixed_point(multiplier, self.one);
            for &place in places {
                bonuses[place] += bonus;
            }
            owed += i128::from(bonus) * i128::from(cluster.count);
            self.work += 100 + places.len() as u64;
        }
        (bonuses, owed)
    }

    /// Packs the open sets and the best free ones. A pack is sought only when the bound on it is
    /// the highest left.
    fn choose(&mut self, p: usize, bonuses: &[i64]) {
        let Branchings { columns, open, .. } = self.branchings;
        self.chosen.clear();
        self.knapsack_rows.clear();
        for (place, &column) in columns[..*open].iter().enumerate() {
            let solve_knapsack = self.solve_knapsack(place);
            self.chosen.push((column, solve_knapsack));
        }
        let entry = |place: usize| (self.profits[place] + bonuses[place], None, place);
        let mut queue: BinaryHeap<_> = (*open..columns.len()).map(entry).collect();
        while self.chosen.len() < p
            && let Some((profit, solve_knapsack, place)) = queue.pop()
            && (profit > 0 || self.model.budget.is_none())
        {
            if let Some((start, end)) = solve_knapsack {
                self.chosen
                    .push((columns[place], start as usize..end as usize));
            } else {
                let Range { start, end } = self.solve_knapsack(place);
                let profit = self.profits[place] + bonuses[place];
                queue.push((profit, Some((start as u32, end as u32)), place));
            }
            self.work += 50;
        }
    }

    fn measure_service(&mut self) {
        self.service.fill(0.0);
        let (rows, cluster_counts) = self.service.split_at_mut(self.multipliers.len());
        for (_, solve_knapsack) in &self.chosen {
            for &row in &self.knapsack_rows[solve_knapsack.clone()] {
                rows[row as usize] += 1.0;
            }
        }
        for &(row, _) in &self.branchings.forced {
            rows[row as usize] = 1.0;
        }
        for (cluster, service) in self.branchings.cluster_counts.iter().zip(cluster_counts) {
            let is_counted =
                |(column, _): &&(u32, _)| cluster.columns.binary_search(column).is_ok();
            let count = self.chosen.iter().filter(is_counted).count() as i64;
            *service = (1 + cluster.sign * (count - cluster.count)) as f32;
        }
    }

    fn update_multipliers(&mut self, multipliers: &[f32]) {
        let before = std::mem::replace(
            &mut self.multipliers,
            multipliers
                .iter()
                .map(|&multiplier| in_fixed_point(multiplier, self.one))
                .collect(),
        );
        for &(row, _) in &self.branchings.forced {
            self.multipliers[row as usize] = 0;
        }
        let (mut paid, mut raised) = (0, 0);
        for (row, (&weight, before)) in self.model.matrix.weights.iter().zip(before).enumerate() {
            paid += weight * self.multipliers[row];
            raised += weight * (self.multipliers[row] - before).max(0);
            (self.paid[row + 1], self.raised[row + 1]) = (paid, raised);
        }
        self.work += 300 + 9 * multipliers.len() as u64;
    }

    fn solve_knapsack(&mut self, place: usize) -> Range<usize> {
        let (matrix, column) = (self.model.matrix, self.branchings.columns[place]);
        let residual = self.branchings.residual(self.model, column);
        self.knapsack.items.clear();
        for span in matrix.spans_of(column) {
            for row in span.start..span.end {
                let (weight, multiplier) =
                    (matrix.weights[row as usize], self.multipliers[row as usize]);
                if multiplier > 0
                    && weight <= residual
                    && !self.branchings.barred.contains(&(row, column))
                {
                    self.knapsack.items.push(PricedRow {
                        row,
                        weight,
                        multiplier,
                    });
                }
            }
        }
        let first = self.knapsack_rows.len();
        self.profits[place] = self.knapsack.solve(residual, &mut self.knapsack_rows);
        first..self.knapsack_rows.len()
    }

    pub(super) fn work(&self) -> u64 {
        self.work + self.knapsack.work
    }

    /// The sets of the relaxed solution.
    pub(super) fn chosen(&self) -> impl Iterator<Item = u32> {
        self.chosen.iter().map(|chosen| chosen.0)
    }

    /// Each row of the relaxed solution, with its set.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let of_column = |(column, solve_knapsack): &(u32, Range<usize>)| {
            let column = *column;
            self.knapsack_rows[solve_knapsack.clone()]
                .iter()
                .map(move |&row| (row, column))
        };
        self.chosen.iter().flat_map(of_column)
    }
}

impl Branchings {
    /// What the forced rows leave of a set's capacity.
    pub(crate) fn residual(&self, model: MaxCover, column: u32) -> Units {
        let forced = self.forced.iter().filter(|pair| pair.1 == column);
        let load: Units = forced
            .map(|pair| model.matrix.weights[pair.0 as usize])
            .sum();
        model.capacity_of(column) - load
    }
}
