//! The decision subproblem at one threshold: can a solution within some limits serve the need? It
//! holds the models that the heuristics and the proofs work on.

use crate::covering::heuristics::{Assignment, greedy_from, trimmed};
use crate::covering::matrix::{Incidence, MaxCover, SiteLimits};
use crate::covering::presolve::{CapacitatedModel, Presolved};
use crate::covering::relax::disjoint_bound;
use crate::model::{Covering, Units};
use crate::util::{CancelCheck, Rng, sort_by_integer};

/// A greedy solution's packing is given up after this many passes in a row that gain nothing.
const PATIENCE: u32 = 3;
/// A subproblem is small if building it takes at most `SMALL_WORK`, and huge if that takes more
/// than `HUGE_WORK`.
const SMALL_WORK: u64 = 20_000_000;
const HUGE_WORK: u64 = 200_000_000;

/// Weights are in multiples of the incidence's divisor.
pub(crate) struct Subproblem {
    /// The model before presolve. In a problem with no capacity, each of its columns can hold all
    /// the demand.
    pub(crate) capacitated: CapacitatedModel,
    /// The weight to serve, and the weight that some column covers.
    pub(super) need: Units,
    pub(super) in_reach: Units,
    /// Whether some column covers more weight than its capacity.
    pub(crate) capacity_binds: bool,
    /// The presolved model without capacities. It is exact where no capacity binds. Where one
    /// binds, it is kept only if every row must be served, as a relaxation.
    pub(super) presolved: Option<Presolved>,
    has_capacity: bool,
    /// The work of building the subproblem.
    pub(super) work: u64,
}

impl Subproblem {
    /// `need` is in the units of the cover scale. `costs` has the opening cost of each site, if costs
    /// count.
    pub(crate) fn new(
        problem: &Covering,
        incidence: Incidence,
        need: Units,
        costs: Option<&[Units]>,
        is_cancelled: CancelCheck,
    ) -> Self {
        let need = (need + incidence.divisor - 1) / incidence.divisor;
        let in_reach = incidence.matrix.covered(incidence.matrix.columns());
        let size = incidence.sites.len() + problem.territory.customer_count();
        let work = (400 * size + 12 * incidence.matrix.pair_count()) as u64;
        let capacitated = CapacitatedModel::new(problem, incidence, costs);
        let capacity_binds = !capacitated.capacity_never_binds();
        let mut presolved = None;
        let needs_all = need == in_reach && capacitated.incidence.matrix.repeats.is_none();
        if needs_all || (!capacity_binds && need <= in_reach) {
            let costs = capacitated.costs.as_deref();
            presolved = Some(Presolved::new(&capacitated.incidence, costs, is_cancelled));
        }
        if needs_all {
            presolved = presolved.map(|it| it.for_all_rows(is_cancelled));
        }
        // Row weighting cannot keep a column open.
        presolved.take_if(|it| !it.unfixed_existing.is_empty());
        Self {
            work: work + presolved.as_ref().map_or(0, |it| it.work),
            capacitated,
            need,
            in_reach,
            capacity_binds,
            presolved,
            has_capacity: problem.capacity.is_some(),
        }
    }

    pub(super) fn incidence(&self) -> &Incidence {
        &self.capacitated.incidence
    }

    /// The capacitated model within these limits.
    pub(super) fn single_source(&self, limits: SiteLimits) -> MaxCover<'_> {
        let limits = self.capacitated.fitted(limits);
        self.capacitated.single_source(limits)
    }

    pub(super) fn is_small(&self) -> bool {
        self.work <= SMALL_WORK
    }

    /// Whether an iteration of the relaxation with capacities takes many milliseconds.
    pub(super) fn is_huge(&self) -> bool {
        self.work > HUGE_WORK
    }

    /// Whether columns within the limits could serve the need if they shared no row.
    pub(super) fn has_room(&self, limits: SiteLimits) -> bool {
        !self.capacity_binds || disjoint_bound(self.single_source(limits)) >= self.need
    }

    /// Whether every row that some column covers must be served, and once is enough.
    pub(super) fn needs_all(&self) -> bool {
        self.need == self.in_reach && self.incidence().matrix.repeats.is_none()
    }

    /// The weight to cover in the presolved model.
    pub(super) fn presolved_need(&self, presolved: &Presolved) -> Units {
        if self.needs_all() {
            presolved.matrix.row_count() as Units
        } else {
            self.need - presolved.offset
        }
    }

    /// The solution that opens `columns`, where no capacity binds. In a problem with no capacity,
    /// its rows are not assigned.
    pub(super) fn opening(&self, columns: Vec<u32>, rng: &mut Rng) -> Assignment {
        let mut found = Assignment::empty(&self.capacitated.incidence.matrix, columns);
        if self.has_capacity {
            let limits = SiteLimits::of(found.columns.len());
            found.pass(self.capacitated.single_source(limits), rng);
        }
        found
    }

    /// A greedy solution that serves the need within the limits, if it finds one. It adds to the
    /// columns of `start`, which are within the limits.
    pub(crate) fn greedy(
        &self,
        start: &[u32],
        limits: SiteLimits,
        rng: &mut Rng,
    ) -> Option<Assignment> {
        if self.need > self.in_reach {
            return None;
        }
        if let Some(presolved) = self.presolved.as_ref().filter(|_| !self.capacity_binds) {
            let model = presolved.model(presolved.left_of(limits)?);
            let need = self.presolved_need(presolved);
            let start = trimmed(model, &presolved.dominators_of(start));
            let chosen = greedy_from(model, &start, need);
            let columns = presolved.postsolve(&chosen.columns);
            return (chosen.served >= need).then(|| self.opening(columns, rng));
        }
        let model = self.single_source(limits);
        // Columns that a heuristic has placed serve far more than the greedy count says, so none is
        // added before they are packed.
        let enough = if start.is_empty() { self.need } else { 0 };
        let chosen = greedy_from(model, &trimmed(model, start), enough);
        let mut found = Assignment::empty(model.matrix, chosen.columns);
        found.must_serve_all = self.needs_all();
        found.improve(model, self.need, PATIENCE, rng);
        if found.served() < self.need && found.columns.len() < model.p {
            found.extend(model, self.capacitated.columns_by_row(), self.need, rng);
            found.improve(model, self.need, PATIENCE, rng);
        }
        (found.served() >= self.need).then_some(found)
    }

    /// Closes the columns without which a solution still serves the need, the most costly first. An
    /// existing site closes last, and only if it may and the sites are counted.
    pub(crate) fn prune(&self, found: &mut Assignment) {
        let (incidence, costs) = (&self.capacitated.incidence, self.capacitated.costs.as_ref());
        let matrix = &incidence.matrix;
        let mut cover_counts = matrix.cover_counts(found.columns.iter().copied());
        let served = if self.has_capacity {
            found.served()
        } else {
            matrix.covered(found.columns.iter().copied())
        };
        let (mut surplus, mut columns) = (served - self.need, found.columns.clone());
        columns.retain(|column| incidence.existing.binary_search(column).is_err());
        let is_existing = |it: u32| {
            matrix
                .rules
                .as_ref()
                .is_some_and(|rules| rules.is_existing(it))
        };
        columns.retain(|&it| costs.is_none() || !is_existing(it));
        sort_by_integer(&mut columns, |&it| {
            costs.map_or(is_existing(it).into(), |all| -all[it as usize])
        });
        let mut closable = matrix.closable(&found.columns);
        for column in columns {
            let slot = found.columns.iter().take_while(|&&it| it != column).count() as u32;
            let loss = if self.has_capacity {
                found.load(slot)
            } else {
                matrix.loss(column, &cover_counts)
            };
            if loss <= surplus && closable.close(column) {
                surplus -= loss;
                found.close(matrix, slot);
                for row in matrix.rows_of(column) {
                    cover_counts[row] -= 1;
                }
            }
        }
    }
}
