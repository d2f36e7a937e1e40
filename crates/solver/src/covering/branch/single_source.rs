//! Branch and bound for maximal covering with capacities, where one column serves each row whole.
//!
//! A node's bound comes from knapsack pricing (`relax/pricing.rs`), with multipliers from a
//! [`Subgradient`] descent. A node is branched on the number of open columns in a
//! [cluster](super::clusters) where that number is fractional, else on a column, and once all
//! columns are decided, on which column serves a row.

use serde::{Deserialize, Serialize};

use super::BranchAndBound;
use super::clusters::{self, Cluster};
use super::frontier::Frontier;
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::{MaxCover, SiteLimits};
use crate::covering::presolve::CapacitatedModel;
use crate::covering::relax::{
    Branchings, Certificate, ClusterCount, EpochResult, Fixing, RootRelaxation, Subgradient,
    cluster_scale,
};
use crate::model::Units;
use crate::util::{CancelCheck, Rng, sort_by_float};

/// A node is branched once `horizon` more epochs like its last would not close its gap, within
/// these limits on its epochs.
struct Patience {
    horizon: f64,
    least_epochs: u32,
    most_epochs: u32,
}

/// The root gets many epochs, since every node starts from its multipliers.
const ROOT_PATIENCE: Patience = Patience {
    horizon: 100.0,
    least_epochs: 10,
    most_epochs: 100,
};
const CHILD_PATIENCE: Patience = Patience {
    horizon: 4.0,
    least_epochs: 3,
    most_epochs: 12,
};
/// Rows are assigned to the rounded solution at one node in this many, and at each node whose
/// columns are all decided.
const NODES_PER_ROUNDING: u64 = 4;
const MAX_CLUSTER_COUNTS: usize = 30;

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SingleSourceNode {
    #[serde(rename = "decisions")]
    branchings: Branchings,
    #[serde(rename = "descent")]
    subgradient: Subgradient,
    epochs: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SingleSourceTree {
    /// The node whose relaxation is being solved, with its bound.
    active: Option<(SingleSourceNode, Units)>,
    frontier: Frontier<SingleSourceNode>,
    /// The bound at which the root was branched.
    pub(crate) root_bound: Option<Units>,
    /// The primal value of each column when the root was branched.
    #[serde(rename = "root_usage")]
    pub(crate) root_primal: Vec<f32>,
    pub(crate) work: u64,
    nodes: u64,
}

impl BranchAndBound for SingleSourceTree {
    type Model<'a> = MaxCover<'a>;
    type Solution = Assignment;

    /// One epoch of the subgradient method on one node.
    fn step(
        &mut self,
        model: MaxCover,
        incumbent: Units,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Assignment> {
        let active = self.active.take();
        let (mut node, bound) = active.or_else(|| self.frontier.pop(incumbent))?;
        let epoch = (node.subgradient).advance(model, &node.branchings, incumbent, is_cancelled);
        self.work += epoch.work;
        node.epochs += 1;
        let bound = bound.min(epoch.certificate.bound());
        if bound <= incumbent {
            return None;
        }
        let is_root = self.root_bound.is_none();
        let gap = epoch.certificate.value() - (incumbent + 1) as f64;
        let patience = if is_root {
            ROOT_PATIENCE
        } else {
            CHILD_PATIENCE
        };
        let is_settled = node.epochs >= patience.most_epochs
            || node.epochs >= patience.least_epochs && epoch.progress * patience.horizon <= gap;
        if is_root {
            self.root_primal.clone_from(&node.subgradient.primal);
        }
        if !node.fix(model, &epoch.certificate, incumbent) {
            return None;
        }
        if !is_settled {
            self.active = Some((node, bound));
            return None;
        }
        self.root_bound.get_or_insert(bound);
        let found = self.branch(model, node, bound, epoch, rng);
        (found.served() > incumbent && model.allows(&found.columns)).then_some(found)
    }

    fn bound(&self) -> Option<Units> {
        let active = self.active.as_ref().map(|active| active.1);
        active.max(self.frontier.bound())
    }

    fn is_full(&self) -> bool {
        self.frontier.is_full()
    }

    fn work(&self) -> u64 {
        self.work
    }
}

impl SingleSourceTree {
    /// A tree that starts from the multipliers of `root`, the relaxation with split demand. Each
    /// customer takes the multiplier of its merged row, and the site rules are relaxed by the
    /// counts that matter to `root`.
    pub(crate) fn after(
        root: &RootRelaxation,
        capacitated: &CapacitatedModel,
        limits: SiteLimits,
        bound: Units,
    ) -> Self {
        let (point, rows) = (&root.relaxation, &capacitated.merged().row_of);
        let multiplier = |&row: &u32| point.multipliers.get(row as usize).copied().unwrap_or(1.0);
        let model = capacitated.single_source(limits);
        let multipliers = rows.iter().map(multiplier);
        let mut tree = Self::new(model, multipliers.collect(), point.budget_multiplier, bound);
        if let Some((node, _)) = &mut tree.active {
            let scale = cluster_scale(model, &node.branchings.columns) as f32;
            for (count, multiplier) in &point.site_counts.0 {
                node.branchings.cluster_counts.push(count.clone());
                node.subgradient.add_cluster_count(multiplier / scale);
            }
        }
        tree
    }

    /// A tree whose root starts from these `multipliers`, one for each row, and from this
    /// `budget_multiplier`.
    pub(crate) fn new(
        model: MaxCover,
        multipliers: Vec<f32>,
        budget_multiplier: f32,
        bound: Units,
    ) -> Self {
        let is_free = |column: &u32| model.open.binary_search(column).is_err();
        let free = model.matrix.columns().filter(is_free);
        let branchings = Branchings {
            columns: model.open.iter().copied().chain(free).collect(),
            open: model.open.len(),
            ..Branchings::default()
        };
        let count = model.matrix.column_count();
        let root = SingleSourceNode {
            branchings,
            subgradient: Subgradient::new(multipliers, budget_multiplier, count),
            epochs: 0,
        };
        Self {
            active: Some((root, bound)),
            frontier: Frontier::new(),
            root_bound: None,
            root_primal: Vec::new(),
            work: 0,
            nodes: 0,
        }
    }

    /// Adds a node's children to the frontier. Returns the rounded node, which may break the site
    /// rules. If the node has no children, that is its best solution.
    fn branch(
        &mut self,
        model: MaxCover,
        node: SingleSourceNode,
        bound: Units,
        epoch: EpochResult,
        rng: &mut Rng,
    ) -> Assignment {
        self.nodes += 1;
        let mut found = node.rounded(model);
        let children = node.children(model, epoch, &mut self.work);
        if node.branchings.columns.len() == node.branchings.open
            || self.nodes % NODES_PER_ROUNDING == 1
        {
            self.work += found.improve(model, bound, 2, rng);
        }
        for child in children {
            let size = child.subgradient.size() + child.branchings.size(model);
            self.frontier.push(child, bound, size);
        }
        found
    }
}

impl SingleSourceNode {
    /// Reduced-cost fixing. False if the node has no solution above `incumbent`.
    fn fix(&mut self, model: MaxCover, certificate: &Certificate, incumbent: Units) -> bool {
        let Branchings { columns, open, .. } = &mut self.branchings;
        let mut free = Vec::new();
        for (column, place) in columns.split_off(*open).into_iter().zip(*open as u32..) {
            match certificate.fixing(place, incumbent) {
                Fixing::Free => free.push(column),
                Fixing::Open => columns.push(column),
                Fixing::Closed => {}
            }
        }
        *open = columns.len();
        columns.extend(free);
        self.propagate(model)
    }

    /// Decides the free columns where all of them can open, or none can. False if the open columns
    /// are too many or cost too much, or if no solution of the node keeps the site rules.
    fn propagate(&mut self, model: MaxCover) -> bool {
        let Branchings { columns, open, .. } = &mut self.branchings;
        let left = model.left_after(&columns[..*open]);
        let mut free = columns.split_off(*open);
        free.retain(|&it| model.cost(it) <= left);
        if !model.narrow(columns, &mut free, |&it| it) {
            return false;
        }
        columns.extend(free);
        if *open == model.p {
            columns.truncate(*open);
        } else if columns.len() <= model.p
            && model.left_after(columns) >= 0
            && model.allows(columns)
        {
            *open = columns.len();
        }
        *open <= model.p && left >= 0
    }

    /// The open columns and the free ones with the highest primal values, with the forced rows
    /// assigned.
    fn rounded(&self, model: MaxCover) -> Assignment {
        let mut columns = self.branchings.columns.clone();
        let most_open = |&column: &u32| -f64::from(self.subgradient.primal[column as usize]);
        sort_by_float(&mut columns[self.branchings.open..], most_open);
        let columns = model.first_fit(columns.into_iter());
        let mut assignment = Assignment::empty(model.matrix, columns);
        for &(row, column) in &self.branchings.forced {
            let slot = assignment
                .columns
                .iter()
                .take_while(|&&it| it != column)
                .count();
            assignment.give(model.matrix, row as usize, slot as u32);
        }
        assignment
    }

    /// Up to two nodes that between them hold a best solution of this node, the more promising one
    /// last. There is none if the forced rows are all that can be served.
    fn children(&self, model: MaxCover, epoch: EpochResult, work: &mut u64) -> Vec<Self> {
        let mut with = self.clone();
        with.epochs = 0;
        with.subgradient.restart();
        let mut without = with.clone();
        let open = self.branchings.open;
        if let Some(Cluster { columns, primal }) = self.branching_cluster(model, work) {
            let count = primal as i64;
            for (child, count, sign) in [(&mut without, count, -1), (&mut with, count + 1, 1)] {
                let columns = columns.clone();
                child.branchings.cluster_counts.push(ClusterCount {
                    columns,
                    count,
                    sign,
                });
                child.subgradient.add_cluster_count(0.0);
            }
        } else if let Some(place) = self.branching_column(model) {
            let column = self.branchings.columns[place];
            let rest = without.branchings.columns.split_off(open);
            let is_kept = |&other: &u32| !self.dominates(model, column, other);
            (without.branchings.columns).extend(rest.into_iter().filter(is_kept));
            with.branchings.columns.swap(open, place);
            with.branchings.open += 1;
            let mut children = vec![without, with];
            children.retain_mut(|child| child.propagate(model));
            return children;
        } else if let Some(pair) = self.branching_pair(model, epoch) {
            without.branchings.barred.push(pair);
            with.branchings.forced.push(pair);
        } else {
            return Vec::new();
        }
        vec![without, with]
    }

    /// Whether a solution of this node stays feasible, and serves no less, with `dominant` in place
    /// of `dominated`.
    fn dominates(&self, model: MaxCover, dominant: u32, dominated: u32) -> bool {
        let counts_alike = |it: &ClusterCount| it.has(dominant) == it.has(dominated);
        model.dominates(dominant, dominated)
            && self.branchings.cluster_counts.iter().all(counts_alike)
    }

    fn branching_cluster(&self, model: MaxCover, work: &mut u64) -> Option<Cluster> {
        let (columns, counts) = (&self.branchings.columns, &self.branchings.cluster_counts);
        let is_decided = self.branchings.open == columns.len();
        // Branching on a cluster's count relies on exactly `p` open columns.
        if model.may_open_fewer() || is_decided || counts.len() >= MAX_CLUSTER_COUNTS {
            return None;
        }
        let (cluster, own_work) =
            clusters::most_fractional(model.matrix, columns, &self.subgradient.primal);
        *work += own_work;
        cluster.filter(|new| counts.iter().all(|it| it.columns != new.columns))
    }

    /// The place of a free column with a fractional primal value, or of the heaviest column that
    /// dominates it.
    fn branching_column(&self, model: MaxCover) -> Option<usize> {
        let (matrix, columns) = (model.matrix, &self.branchings.columns);
        let weights = matrix.column_weights();
        let weight = |place: usize| weights[columns[place] as usize];
        let branching_score = |place: usize| {
            let primal = f64::from(self.subgradient.primal[columns[place] as usize]);
            let load = weight(place).min(model.capacity_of(columns[place])).max(1);
            (primal * (1.0 - primal).abs() + 1e-3 * primal + 1e-9) * load as f64
        };
        let free = self.branchings.open..columns.len();
        let by_score = |&a: &usize, &b: &usize| branching_score(a).total_cmp(&branching_score(b));
        let most = free.clone().max_by(by_score)?;
        let wider = free.filter(|&place| model.dominates(columns[place], columns[most]));
        wider.max_by_key(|&place| weight(place))
    }

    /// A heavy row, with an open column that has served it in some relaxed solutions and not in
    /// others.
    fn branching_pair(&self, model: MaxCover, mut epoch: EpochResult) -> Option<(u32, u32)> {
        let (matrix, branchings) = (model.matrix, &self.branchings);
        epoch.pairs.sort_unstable();
        let branching_score = |pair: &(u32, u32)| {
            let count = epoch.pairs.partition_point(|other| other <= pair)
                - epoch.pairs.partition_point(|other| other < pair);
            let share = count as f64 / f64::from(Subgradient::STEPS);
            (share * (1.0 - share) + 1e-2 * share + 1e-4) * matrix.weights[pair.0 as usize] as f64
        };
        let mut pairs = Vec::new();
        for &column in &branchings.columns {
            let residual = branchings.residual(model, column);
            let is_undecided = |&(row, _): &(u32, u32)| {
                matrix.weights[row as usize] <= residual
                    && !branchings.barred.contains(&(row, column))
                    && branchings.forced.iter().all(|forced| forced.0 != row)
            };
            let own = matrix.rows_of(column).map(|row| (row as u32, column));
            pairs.extend(own.filter(is_undecided));
        }
        let rated = pairs.into_iter().map(|pair| (branching_score(&pair), pair));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }
}
