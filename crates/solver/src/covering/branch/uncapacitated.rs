//! Branch and bound for maximal covering without a capacity.
//!
//! Each node is presolved anew, so that it shrinks as columns are fixed. Its relaxation starts from
//! its parent's, and runs in epochs. After each epoch, the node is pruned by its bound, or has
//! columns fixed by reduced cost. It is branched on a fractional column as soon as it is plain that
//! the relaxation cannot prune it.

use serde::{Deserialize, Serialize};

use super::BranchAndBound;
use super::frontier::Frontier;
use crate::covering::matrix::{Budget, CoverMatrix, DROPPED, MaxCover, Selection};
use crate::covering::presolve::ReducedMatrix;
use crate::covering::relax::{Certificate, Fixing, PrimalDual, SiteCounts};
use crate::model::Units;
use crate::util::{CancelCheck, Rng, sort_by_integer};

/// The iterations of a node's first epoch, how many more each later one has, and the most epochs.
const FIRST_EPOCH: u32 = 15;
const EPOCH_GROWTH: u32 = 10;
const MAX_EPOCHS: u32 = 6;
/// The step size of the multipliers, relative to that of the primal values.
const PRIMAL_WEIGHT: f32 = 0.7;
/// A node is branched once its relaxation's optimum is known to within this many times the node's
/// gap.
const SETTLED: f64 = 2.0;
/// A node is presolved anew once fewer than this share of its columns are free.
const SHRUNK: f64 = 0.7;

/// Columns and rows have their numbers in the full matrix.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct UncapacitatedNode {
    open: Vec<u32>,
    /// The free columns in ascending order, each with its primal value.
    free: Vec<(u32, f32)>,
    /// The multiplier of each row, as a share of its weight in the full matrix, in parts of
    /// `u16::MAX`.
    #[serde(rename = "prices")]
    multipliers: Vec<u16>,
    #[serde(rename = "threshold")]
    count_multiplier: f32,
    #[serde(rename = "rate", default)]
    budget_multiplier: f32,
    #[serde(default)]
    site_counts: SiteCounts,
}

impl UncapacitatedNode {
    /// The matrix of the free columns, on the rows that can gain more than the open columns give.
    fn rest(&self, full: &CoverMatrix) -> ReducedMatrix {
        let free: Vec<u32> = self.free.iter().map(|free| free.0).collect();
        full.restricted(&free, &self.open)
    }

    /// The cost of each free column, if there is a budget.
    fn costs(&self, full: MaxCover) -> Option<Vec<Units>> {
        let costs = self.free.iter().map(|free| full.cost(free.0));
        full.budget.map(|_| costs.collect())
    }

    /// The node's own model, on the matrix `rest` with its `costs`.
    fn model<'a>(
        &self,
        full: MaxCover,
        rest: &'a CoverMatrix,
        costs: Option<&'a [Units]>,
    ) -> MaxCover<'a> {
        let limit = full.left_after(&self.open);
        MaxCover {
            budget: costs.map(|costs| Budget { costs, limit }),
            ..MaxCover::uncapacitated(rest, full.p - self.open.len())
        }
    }

    /// The point that the node's relaxation starts from. A merged row starts at the mean multiplier
    /// of its parts.
    fn relaxation(&self, full: &CoverMatrix, rest: &ReducedMatrix) -> PrimalDual {
        let mut multipliers = vec![0.0; rest.matrix.row_count()];
        for ((&row, &multiplier), &weight) in
            rest.row_of.iter().zip(&self.multipliers).zip(&full.weights)
        {
            if row != DROPPED {
                multipliers[row as usize] += f32::from(multiplier) * weight as f32;
            }
        }
        for (multiplier, &weight) in multipliers.iter_mut().zip(&rest.matrix.weights) {
            *multiplier /= f32::from(u16::MAX) * weight as f32;
            if full.repeats.is_some() {
                *multiplier = multiplier.min(1.0);
            }
        }
        let primal = self.free.iter().map(|free| free.1).collect();
        let mut relaxation = PrimalDual::at(multipliers, primal, self.count_multiplier);
        relaxation.budget_multiplier = self.budget_multiplier;
        let place = |column: u32| self.free.binary_search_by_key(&column, |free| free.0).ok();
        relaxation.site_counts = self.site_counts.renumbered(|it| Some(place(it)? as u32));
        relaxation
    }

    fn store_point(&mut self, full: &CoverMatrix, relaxation: &PrimalDual, rest: &ReducedMatrix) {
        let repeats = full.repeats.as_ref().zip(rest.matrix.repeats.as_ref());
        for (part, (multiplier, &row)) in self.multipliers.iter_mut().zip(&rest.row_of).enumerate()
        {
            if row == DROPPED {
                continue;
            }
            let share_left = repeats.map_or(1.0, |(full, rest)| {
                let level = |depth: u32| full.level(depth as usize) as f32;
                level(rest.depths[row as usize]) / level(full.depths[part])
            });
            *multiplier = compact(relaxation.multipliers[row as usize] * share_left);
        }
        self.site_counts = (relaxation.site_counts).renumbered(|it| Some(self.free[it as usize].0));
        for (free, &primal) in self.free.iter_mut().zip(&relaxation.primal) {
            free.1 = primal;
        }
        (self.count_multiplier, self.budget_multiplier) =
            (relaxation.count_multiplier, relaxation.budget_multiplier);
    }

    /// Opens and closes columns. `fixings` has an entry for each free column.
    fn fix(&mut self, fixings: &[Fixing]) {
        for (free, fixing) in std::mem::take(&mut self.free).into_iter().zip(fixings) {
            match fixing {
                Fixing::Free => self.free.push(free),
                Fixing::Open => self.open.push(free.0),
                Fixing::Closed => {}
            }
        }
    }

    /// The child that closes a column of `rest`, and the child that opens it, both after the
    /// `fixings`.
    fn children(mut self, rest: MaxCover, mut fixings: Vec<Fixing>, column: u32) -> [Self; 2] {
        let mut with = self.clone();
        fixings[column as usize] = Fixing::Open;
        with.fix(&fixings);
        // A solution with a column that this one dominates is no worse with this one in its place.
        fixings[column as usize] = Fixing::Closed;
        for (other, fixing) in rest.matrix.columns().zip(&mut fixings) {
            if *fixing == Fixing::Free && rest.dominates(column, other) {
                *fixing = Fixing::Closed;
            }
        }
        self.fix(&fixings);
        [self, with]
    }

    /// Rounds the node: the open columns, with the free ones that rank highest, replace `best` if
    /// they serve more.
    fn offer(&self, full: MaxCover, ranks: Vec<i64>, best: &mut Selection) {
        let highest = if full.budget.is_some() || full.rules().is_some() {
            let mut all: Vec<u32> = (0..ranks.len() as u32).collect();
            sort_by_integer(&mut all, |&column| -ranks[column as usize]);
            all
        } else {
            let p = ranks.len().min(full.p - self.open.len());
            Certificate::of(0, ranks, 1, p, &[]).best
        };
        let highest = highest.iter().map(|&column| self.free[column as usize].0);
        self.offer_with(full, highest, best);
    }

    /// The open columns, with as many of the `others` as fit, replace `best` if they serve more.
    fn offer_with(&self, full: MaxCover, others: impl Iterator<Item = u32>, best: &mut Selection) {
        let columns = full.first_fit(self.open.iter().copied().chain(others));
        if let Some(served) = full.score(&columns).filter(|&served| served > best.served) {
            *best = Selection { served, columns };
        }
    }
}

fn compact(multiplier: f32) -> u16 {
    (multiplier * f32::from(u16::MAX) + 0.5) as u16
}

/// The node whose relaxation is being solved.
#[derive(Serialize, Deserialize)]
struct ActiveNode {
    node: UncapacitatedNode,
    bound: Units,
    relaxation: PrimalDual,
    epochs: u32,
    /// The node's presolved matrix, which a resumed run works out again.
    #[serde(skip)]
    rest: Option<ReducedMatrix>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct UncapacitatedTree {
    active: Option<ActiveNode>,
    frontier: Frontier<UncapacitatedNode>,
    pub(crate) work: u64,
}

impl BranchAndBound for UncapacitatedTree {
    type Model<'a> = MaxCover<'a>;
    type Solution = Selection;

    fn step(
        &mut self,
        full: MaxCover,
        incumbent: Units,
        _: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Selection> {
        let (served, columns) = (incumbent, Vec::new());
        let mut best = Selection { served, columns };
        self.advance(full, &mut best, is_cancelled);
        (best.served > incumbent).then_some(best)
    }

    fn bound(&self) -> Option<Units> {
        let active = self.active.as_ref().map(|active| active.bound);
        active.max(self.frontier.bound())
    }

    fn is_full(&self) -> bool {
        self.frontier.is_full()
    }

    fn work(&self) -> u64 {
        self.work
    }
}

impl UncapacitatedTree {
    /// A tree over the `free` columns, which are in ascending order. Its relaxation starts from
    /// `root`.
    pub(crate) fn new(full: MaxCover, root: &PrimalDual, mut free: Vec<u32>, bound: Units) -> Self {
        free.retain(|column| !full.open.contains(column));
        let with_primal = |&column: &u32| (column, root.primal[column as usize]);
        let node = UncapacitatedNode {
            open: full.open.to_vec(),
            free: free.iter().map(with_primal).collect(),
            multipliers: root.multipliers.iter().copied().map(compact).collect(),
            count_multiplier: root.count_multiplier,
            budget_multiplier: root.budget_multiplier,
            site_counts: root.site_counts.clone(),
        };
        let mut frontier = Frontier::new();
        frontier.push(node, bound, 0);
        Self {
            active: None,
            frontier,
            work: 0,
        }
    }

    /// Runs one epoch on one node. A better solution replaces `best`.
    fn advance(&mut self, full: MaxCover, best: &mut Selection, is_cancelled: CancelCheck) {
        let active = self.active.take().or_else(|| {
            let (node, bound) = self.frontier.pop(best.served)?;
            self.activate(full, node, bound, best)
        });
        let Some(mut active) = active else { return };
        let (node, point) = (&active.node, &mut active.relaxation);
        let rest = active.rest.take().unwrap_or_else(|| node.rest(full.matrix));
        let costs = node.costs(full);
        let model = node.model(full, &rest.matrix, costs.as_deref());
        let length = FIRST_EPOCH + active.epochs * EPOCH_GROWTH;
        self.work += point.advance(model, length, PRIMAL_WEIGHT, is_cancelled);
        active.epochs += 1;

        let certificate = point.certificate(model);
        self.work += 4 * certificate.work;
        let bound = certificate.bound().saturating_add(rest.covered);
        active.bound = active.bound.min(bound);
        if active.bound > best.served {
            let ranks = point.primal.iter().map(|primal| (primal * 1e6) as i64);
            node.offer(full, ranks.collect(), best);
        }
        if active.bound > best.served {
            self.fix_and_branch(full, active, rest, &certificate, best);
        }
    }

    /// Fixes the columns that the certificate allows, and then branches the node or keeps it
    /// active.
    fn fix_and_branch(
        &mut self,
        full: MaxCover,
        mut active: ActiveNode,
        rest: ReducedMatrix,
        certificate: &Certificate,
        best: &mut Selection,
    ) {
        let (matrix, incumbent) = (&rest.matrix, best.served - rest.covered);
        let fixing = |column| certificate.fixing(column, incumbent);
        let fixings: Vec<Fixing> = matrix.columns().map(fixing).collect();
        let is_free = |column: &u32| fixings[*column as usize] == Fixing::Free;
        let has_shrunk =
            (matrix.columns().filter(is_free).count() as f64) < SHRUNK * fixings.len() as f64;
        let (low, high) = (active.relaxation.covered(matrix), certificate.value());
        let is_settled =
            high - low < SETTLED * (high - (incumbent + 1) as f64) || active.epochs >= MAX_EPOCHS;
        if !is_settled && !has_shrunk {
            active.rest = Some(rest);
            self.active = Some(active);
            return;
        }
        let (mut node, bound, point) = (active.node, active.bound, active.relaxation);
        node.store_point(full.matrix, &point, &rest);
        let candidate = branching_column(matrix, &point, matrix.columns().filter(is_free));
        let Some(column) = candidate.filter(|_| is_settled) else {
            node.fix(&fixings);
            self.active = self.activate(full, node, bound, best);
            return;
        };
        let costs = node.costs(full);
        let model = node.model(full, matrix, costs.as_deref());
        for child in node.children(model, fixings, column) {
            let size =
                child.multipliers.len() + 4 * child.free.len() + 2 * child.site_counts.size();
            self.frontier.push(child, bound, size);
        }
    }

    /// Presolves a node. None if the node is infeasible, or is solved at once.
    fn activate(
        &mut self,
        full: MaxCover,
        mut node: UncapacitatedNode,
        bound: Units,
        best: &mut Selection,
    ) -> Option<ActiveNode> {
        let p = full.p.checked_sub(node.open.len())?;
        let left = full.left_after(&node.open);
        if left < 0 {
            return None;
        }
        node.free.retain(|free| full.cost(free.0) <= left);
        if !full.narrow(&node.open, &mut node.free, |free| free.0) {
            return None;
        }
        let rest = node.rest(full.matrix);
        self.work += (1000 + 20 * full.matrix.row_count() + 15 * rest.matrix.spans.total()) as u64;
        let free_cost: Units = node.free.iter().map(|free| full.cost(free.0)).sum();
        let has_conflicts = rest
            .matrix
            .rules
            .as_ref()
            .is_some_and(|it| it.has_conflicts());
        let takes_all = p >= node.free.len() && free_cost <= left && !has_conflicts;
        if p == 1 && !takes_all && full.true_score.is_some() {
            // The heaviest column need not be the best by the true objective.
            for (free, weight) in node.free.iter().zip(rest.matrix.column_weights()) {
                if rest.covered + weight > best.served {
                    node.offer_with(full, std::iter::once(free.0), best);
                    self.work += 10 * full.matrix.row_count() as u64;
                }
            }
            node.offer_with(full, std::iter::empty(), best);
            return None;
        }
        if p <= 1 || takes_all {
            node.offer(full, rest.matrix.column_weights(), best);
            return None;
        }
        Some(ActiveNode {
            relaxation: node.relaxation(full.matrix, &rest),
            node,
            bound,
            epochs: 0,
            rest: Some(rest),
        })
    }
}

/// The column to branch on: a heavy one whose primal value is about a third, so that both branches
/// move the relaxation.
fn branching_column(
    matrix: &CoverMatrix,
    relaxation: &PrimalDual,
    columns: impl Iterator<Item = u32>,
) -> Option<u32> {
    let weights = matrix.column_weights();
    let branching_score = |column: u32| {
        let primal = f64::from(relaxation.primal[column as usize]);
        (primal * (1.0 - primal) * (1.0 - primal) + 1e-9) * weights[column as usize] as f64
    };
    columns.max_by(|&a, &b| branching_score(a).total_cmp(&branching_score(b)))
}
