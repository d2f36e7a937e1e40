//! The Lagrangian relaxation with single-source demand, at a node of the tree (Pirkul 1987).
//!
//! The assignment constraints, which serve each customer at most once, are relaxed as in the
//! [certificate](super::certificate). The profit of a column is then bounded by a 0-1
//! [knapsack](super::knapsack) on its rows, and the relaxation opens the `p` columns with the
//! highest profits. The tree's cluster counts and the budget are relaxed too, each with a
//! multiplier.

use std::collections::BinaryHeap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::budget_multiplier::BudgetMultiplier;
use super::certificate::{fixed_point_one, in_fixed_point};
use super::knapsack::{KnapsackSolver, PricedRow};
use super::{Certificate, ClusterCount};
use crate::covering::matrix::MaxCover;
use crate::model::Units;

/// The branching decisions that lead to a node of the tree.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Branchings {
    /// The columns that are not closed: the first `open` are open, and the others are free.
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
    pub(crate) open: usize,
    /// Pairs of a row and an open column: the column must serve a forced row, and must not serve a
    /// barred one.
    pub(crate) forced: Vec<(u32, u32)>,
    pub(crate) barred: Vec<(u32, u32)>,
    /// The counts that stand for the site rules, and then those of the branches on clusters.
    #[serde(rename = "quotas")]
    pub(crate) cluster_counts: Vec<ClusterCount>,
}

/// What a cluster count adds to a column's profit, or takes from it, at a multiplier of 1. A site
/// rule may have to take all that one of the `columns` can serve.
pub(crate) fn cluster_scale(model: MaxCover, columns: &[u32]) -> Units {
    let total = model.matrix.total_weight();
    let largest = columns.iter().map(|&it| model.capacity_of(it)).max();
    let largest = largest.unwrap_or(total).min(total);
    model.rules().map_or(largest / 2, |_| largest) + 1
}

/// Solves the relaxation of one node, at one point of multipliers after another.
pub(super) struct Pricer<'a> {
    model: MaxCover<'a>,
    branchings: &'a Branchings,
    total: Units,
    one: i64,
    /// The multiplier of each row, in fixed point. A forced row has 0: it counts in full, and is in
    /// no knapsack.
    multipliers: Vec<i64>,
    /// Prefix sums over the rows: of `λ·w`, and of its rise since the multipliers before.
    prefix: Vec<i64>,
    raised: Vec<i64>,
    /// For each column of the node, an upper bound on its profit at the last multipliers.
    profits: Vec<i64>,
    knapsack: KnapsackSolver,
    /// The relaxed solution: each open column, with the place of its rows in `knapsack_rows`.
    chosen: Vec<(u32, Range<usize>)>,
    knapsack_rows: Vec<u32>,
    /// How often the relaxed solution serves each row. An entry for each cluster count follows,
    /// which is 1 if the count is just met.
    pub(super) service: Vec<f32>,
    cluster_scale: Units,
    /// For each cluster count, the places of its columns among those of the node.
    places: Vec<Vec<usize>>,
    work: u64,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(model: MaxCover<'a>, branchings: &'a Branchings) -> Self {
        let (rows, total) = (model.matrix.row_count(), model.matrix.total_weight());
        let columns = &branchings.columns;
        let cluster_scale = cluster_scale(model, columns);
        let one = fixed_point_one(total + cluster_scale * branchings.cluster_counts.len() as Units);
        let places = |cluster: &ClusterCount| {
            let is_within = |&place: &usize| cluster.has(columns[place]);
            (0..columns.len()).filter(is_within).collect()
        };
        Self {
            model,
            branchings,
            total,
            one,
            multipliers: vec![0; rows],
            prefix: vec![0; rows + 1],
            raised: vec![0; rows + 1],
            profits: vec![0; branchings.columns.len()],
            knapsack: KnapsackSolver::default(),
            chosen: Vec::new(),
            knapsack_rows: Vec::new(),
            service: vec![0.0; rows + branchings.cluster_counts.len()],
            cluster_scale,
            places: branchings.cluster_counts.iter().map(places).collect(),
            work: 0,
        }
    }

    /// The bound at `multipliers`, which has those of the rows and then those of the cluster
    /// counts.
    pub(super) fn solve(&mut self, multipliers: &[f32], budget_multiplier: f32) -> Certificate {
        let (matrix, branchings) = (self.model.matrix, self.branchings);
        let (multipliers, cluster_multipliers) = multipliers.split_at(matrix.row_count());
        self.update_multipliers(multipliers);
        let (mut adjustments, mut owed) = self.adjustments(cluster_multipliers);
        if let Some(budget) = self.model.budget {
            let multiplier = BudgetMultiplier::near(f64::from(budget_multiplier) * self.one as f64);
            for (adjustment, &column) in adjustments.iter_mut().zip(&branchings.columns) {
                *adjustment -= multiplier.charge(self.model.cost(column));
            }
            owed -= multiplier.refund(budget.limit);
        }
        // A profit is at most the sum over all of the column's rows, and at most the last profit
        // plus the rises of those rows.
        for (profit, &column) in self.profits.iter_mut().zip(&branchings.columns) {
            let risen = *profit + matrix.sum(column, &self.raised);
            *profit = matrix.sum(column, &self.prefix).min(risen);
            self.work += 25 + 3 * matrix.spans_of(column).len() as u64;
        }
        let p = self.model.p.min(branchings.columns.len());
        self.choose(p, &adjustments);
        self.measure_service();
        for (adjustment, profit) in adjustments.iter_mut().zip(&self.profits) {
            *adjustment += profit;
        }
        let constant = i128::from(self.total * self.one - self.prefix[multipliers.len()]) - owed;
        let open: Vec<u32> = (0..branchings.open as u32).collect();
        let certificate = Certificate::of(constant, adjustments, self.one, p, &open);
        certificate.for_count_of(self.model)
    }

    /// What the cluster counts add to the profit of each column of the node, and what they would
    /// add in all if each were just met.
    fn adjustments(&mut self, multipliers: &[f32]) -> (Vec<i64>, i128) {
        let (mut adjustments, mut owed) = (vec![0; self.profits.len()], 0);
        let clusters = self.branchings.cluster_counts.iter().zip(&self.places);
        for ((cluster, places), &multiplier) in clusters.zip(multipliers) {
            let multiplier = in_fixed_point(multiplier, self.one);
            let adjustment = cluster.sign * self.cluster_scale * multiplier;
            for &place in places {
                adjustments[place] += adjustment;
            }
            owed += i128::from(adjustment) * i128::from(cluster.count);
            self.work += 100 + places.len() as u64;
        }
        (adjustments, owed)
    }

    /// Solves the knapsacks of the open columns and of the best free ones. A free column's knapsack
    /// is solved only when the bound on its profit is the highest that is left.
    fn choose(&mut self, p: usize, adjustments: &[i64]) {
        let Branchings { columns, open, .. } = self.branchings;
        self.chosen.clear();
        self.knapsack_rows.clear();
        for (place, &column) in columns[..*open].iter().enumerate() {
            let range = self.solve_knapsack(place);
            self.chosen.push((column, range));
        }
        let entry = |place: usize| (self.profits[place] + adjustments[place], None, place);
        let mut queue: BinaryHeap<_> = (*open..columns.len()).map(entry).collect();
        while self.chosen.len() < p
            && let Some((profit, range, place)) = queue.pop()
            && (profit > 0 || !self.model.may_open_fewer())
        {
            if let Some((start, end)) = range {
                self.chosen
                    .push((columns[place], start as usize..end as usize));
            } else {
                let Range { start, end } = self.solve_knapsack(place);
                let profit = self.profits[place] + adjustments[place];
                queue.push((profit, Some((start as u32, end as u32)), place));
            }
            self.work += 50;
        }
    }

    fn measure_service(&mut self) {
        self.service.fill(0.0);
        let (rows, cluster_counts) = self.service.split_at_mut(self.multipliers.len());
        for (_, range) in &self.chosen {
            for &row in &self.knapsack_rows[range.clone()] {
                rows[row as usize] += 1.0;
            }
        }
        for &(row, _) in &self.branchings.forced {
            rows[row as usize] = 1.0;
        }
        for (cluster, service) in self.branchings.cluster_counts.iter().zip(cluster_counts) {
            let count = self.chosen.iter().filter(|it| cluster.has(it.0)).count() as i64;
            *service = (1 + cluster.sign * (count - cluster.count)) as f32;
        }
    }

    fn update_multipliers(&mut self, multipliers: &[f32]) {
        let fixed = multipliers.iter().map(|&it| in_fixed_point(it, self.one));
        let before = std::mem::replace(&mut self.multipliers, fixed.collect());
        for &(row, _) in &self.branchings.forced {
            self.multipliers[row as usize] = 0;
        }
        let (mut prefix, mut raised) = (0, 0);
        for (row, (&weight, before)) in self.model.matrix.weights.iter().zip(before).enumerate() {
            prefix += weight * self.multipliers[row];
            raised += weight * (self.multipliers[row] - before).max(0);
            (self.prefix[row + 1], self.raised[row + 1]) = (prefix, raised);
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

    /// The open columns of the relaxed solution.
    pub(super) fn chosen(&self) -> impl Iterator<Item = u32> {
        self.chosen.iter().map(|chosen| chosen.0)
    }

    /// Each row that the relaxed solution serves, with its column.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let of_column = |&(column, ref range): &(u32, Range<usize>)| {
            let rows = self.knapsack_rows[range.clone()].iter();
            rows.map(move |&row| (row, column))
        };
        self.chosen.iter().flat_map(of_column)
    }
}

impl Branchings {
    /// About the memory that the branchings take, in pairs of bytes. The few counts of branches do
    /// not matter, but those of site rules do.
    pub(crate) fn size(&self, model: MaxCover) -> usize {
        let in_counts = self.cluster_counts.iter().map(|it| 2 * it.columns.len());
        self.columns.len() + model.rules().map_or(0, |_| in_counts.sum())
    }

    /// The capacity that the forced rows leave of a column.
    pub(crate) fn residual(&self, model: MaxCover, column: u32) -> Units {
        let forced = self.forced.iter().filter(|pair| pair.1 == column);
        let load: Units = forced.map(|it| model.matrix.weights[it.0 as usize]).sum();
        model.capacity_of(column) - load
    }
}
