//! Assigns single-source demand to given open columns, to serve nearly as much as a flow would.
//!
//! A *slot* is a position in a solution that holds one open column, and a row that no slot serves
//! is *free*. Residual capacity is passed from slot to slot toward the free rows, as along an
//! augmenting path. Each transfer solves a subset sum over the rows that two slots share, and the
//! last slot fills up from the free rows by another subset sum. No transfer lowers the weight
//! served, unless every row must be served.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::{CoverMatrix, Incidence, MaxCover, Opening};
use crate::model::{Covering, Lists, Site, Solution, Units};
use crate::util::{Rng, SubsetSum, sort_by_integer, sort_distinct};

/// Stands for the slot of a row that is not served.
pub(crate) const UNSERVED: u32 = u32::MAX;
/// The distance of a slot to which no path leads.
const FAR: u32 = u32::MAX;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Assignment {
    /// The column in each slot.
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
    /// The slot that serves each row, or [`UNSERVED`].
    #[serde(rename = "owners")]
    pub(crate) slot_of_row: Vec<u32>,
    loads: Vec<Units>,
    passes: u32,
    /// Whether every row must be served. A slot then takes the heaviest free rows first, even at a
    /// loss, since light rows are easier to place.
    #[serde(rename = "insists", default)]
    pub(crate) must_serve_all: bool,
}

impl Assignment {
    pub(crate) fn empty(matrix: &CoverMatrix, columns: Vec<u32>) -> Self {
        Self {
            slot_of_row: vec![UNSERVED; matrix.row_count()],
            loads: vec![0; columns.len()],
            columns,
            passes: 0,
            must_serve_all: false,
        }
    }

    pub(crate) fn served(&self) -> Units {
        self.loads.iter().sum()
    }

    /// Copies `other` into this assignment without allocating anew.
    pub(super) fn copy(&mut self, other: &Self) {
        self.columns.clone_from(&other.columns);
        self.slot_of_row.clone_from(&other.slot_of_row);
        self.loads.clone_from(&other.loads);
        (self.passes, self.must_serve_all) = (other.passes, other.must_serve_all);
    }

    /// Opens a column in a new, empty slot, and returns the slot.
    pub(super) fn open(&mut self, column: u32) -> u32 {
        self.columns.push(column);
        self.loads.push(0);
        self.columns.len() as u32 - 1
    }

    /// Closes a slot and frees its rows. The last slot takes its index.
    pub(crate) fn close(&mut self, matrix: &CoverMatrix, slot: u32) {
        let last = self.columns.len() as u32 - 1;
        for (old, new) in [(slot, UNSERVED), (last, slot)] {
            for row in matrix.rows_of(self.columns[old as usize]) {
                if self.slot_of_row[row] == old {
                    self.give(matrix, row, new);
                }
            }
        }
        self.columns.swap_remove(slot as usize);
        self.loads.pop();
    }

    /// Opens columns for free rows, the heaviest row first, until the assignment serves `enough` or
    /// no column may open. `columns_by_row` lists the columns of each row.
    pub(crate) fn extend(
        &mut self,
        model: MaxCover,
        columns_by_row: &Lists<u32>,
        enough: Units,
        rng: &mut Rng,
    ) {
        let (matrix, mut filler) = (model.matrix, Filler::new(model));
        let mut rows: Vec<usize> = (0..matrix.row_count()).collect();
        sort_by_integer(&mut rows, |&row| -matrix.weights[row]);
        let mut is_open = vec![false; matrix.column_count()];
        let (mut opening, mut served) = (Opening::new(model), self.served());
        for &column in &self.columns {
            is_open[column as usize] = true;
            opening.open(column);
        }
        for row in rows {
            if self.slot_of_row[row] != UNSERVED || served >= enough || opening.is_full() {
                continue;
            }
            let fits = |&&column: &&u32| {
                let is_large_enough = model.capacity_of(column) >= matrix.weights[row];
                is_large_enough && !is_open[column as usize] && opening.admits(column)
            };
            let fitting = columns_by_row.get(row).iter().filter(fits);
            let rank = |&&column: &&u32| (model.capacity_of(column), -model.cost(column));
            if let Some(&column) = fitting.max_by_key(rank) {
                let slot = self.open(column);
                self.give(matrix, row, slot);
                filler.take(self, slot, UNSERVED, rng);
                is_open[column as usize] = opening.open(column);
                served += self.loads[slot as usize];
            }
        }
    }

    pub(crate) fn load(&self, slot: u32) -> Units {
        self.loads[slot as usize]
    }

    pub(super) fn residual(&self, model: MaxCover, slot: u32) -> Units {
        model.capacity_of(self.columns[slot as usize]) - self.loads[slot as usize]
    }

    /// The site of each of `count` customers.
    pub(crate) fn sites_by_customer(
        &self,
        incidence: &Incidence,
        count: usize,
    ) -> Vec<Option<Site>> {
        let mut sites = vec![None; count];
        for (customer, &slot) in incidence.customers.iter().zip(&self.slot_of_row) {
            let column = self.columns.get(slot as usize);
            sites[customer.index()] = column.map(|&it| incidence.sites[it as usize]);
        }
        sites
    }

    /// The assignment as a solution of `problem`, whose matrix is that of `incidence`.
    pub(crate) fn solution(&self, incidence: &Incidence, problem: &Covering) -> Solution {
        let sites = incidence.sites_of(&self.columns, problem.fewest_sites());
        let count = problem.territory.customer_count();
        problem.solution(&sites, || self.sites_by_customer(incidence, count))
    }

    /// Assigns a row to the slot `owner`, or frees it if `owner` is [`UNSERVED`].
    pub(crate) fn give(&mut self, matrix: &CoverMatrix, row: usize, owner: u32) {
        let old = std::mem::replace(&mut self.slot_of_row[row], owner);
        let weight = matrix.weights[row];
        for (slot, change) in [(old, -weight), (owner, weight)] {
            if let Some(load) = self.loads.get_mut(slot as usize) {
                *load += change;
            }
        }
    }

    /// Makes passes until the assignment serves `enough`, or `patience` passes in a row have gained
    /// nothing. Returns the work.
    pub(crate) fn improve(
        &mut self,
        model: MaxCover,
        enough: Units,
        patience: u32,
        rng: &mut Rng,
    ) -> u64 {
        let (mut work, mut idle, mut before) = (0, 0, 0);
        while self.served() < enough && idle < patience {
            before = self.served().max(before);
            work += self.pass(model, rng);
            idle = if self.served() > before { 0 } else { idle + 1 };
        }
        work
    }

    /// Lets each slot with residual capacity take what it can from its neighbours, starting with
    /// the slots furthest from a free row. Returns the work.
    pub(crate) fn pass(&mut self, model: MaxCover, rng: &mut Rng) -> u64 {
        let (matrix, mut filler) = (model.matrix, Filler::new(model));
        let givers = self.givers(matrix);
        // Residual capacity gets stuck next to a free row that is too large for it. Every second
        // pass therefore draws all of it toward a random few of the free rows.
        let share = if self.passes.is_multiple_of(2) {
            1.0
        } else {
            rng.unit() * rng.unit()
        };
        let distances = distances(&givers, share, rng);
        let mut order: Vec<u32> = (0..self.columns.len() as u32).collect();
        rng.shuffle(&mut order);
        sort_by_integer(&mut order, |&slot| -i64::from(distances[slot as usize]));
        for slot in order {
            let is_closer = |&&giver: &&u32| {
                giver == UNSERVED || distances[giver as usize] < distances[slot as usize]
            };
            for &giver in givers.get(slot as usize).iter().rev().filter(is_closer) {
                if self.residual(model, slot) > 0 || (self.must_serve_all && giver == UNSERVED) {
                    filler.take(self, slot, giver, rng);
                }
            }
        }
        self.passes += 1;
        let spans = self.columns.iter().flat_map(|&it| matrix.spans_of(it));
        let rows: usize = spans.map(|span| span.rows().len()).sum();
        filler.subset_sum.work + (500 + 3 * rows + 200 * self.columns.len()) as u64
    }

    /// For each slot, the other slots that serve its rows, in ascending order and so with
    /// `UNSERVED` last.
    fn givers(&self, matrix: &CoverMatrix) -> Lists<u32> {
        let mut owners = Vec::new();
        Lists::build(self.columns.len(), |slot, givers| {
            for row in matrix.rows_of(self.columns[slot]) {
                let owner = self.slot_of_row[row];
                if owner != slot as u32 && owners.last() != Some(&owner) {
                    owners.push(owner);
                }
            }
            sort_distinct(&mut owners);
            givers.append(&mut owners);
        })
    }
}

/// For each slot, the number of transfers between it and a slot that covers a free row. Only a
/// random `share` of the slots that cover a free row count.
fn distances(givers: &Lists<u32>, share: f64, rng: &mut Rng) -> Vec<u32> {
    let slots = givers.len();
    let index = |giver: u32| (giver as usize).min(slots);
    let takers = givers.transpose(slots + 1, index, |slot| slot as u32);
    let mut queue = takers.get(slots).to_vec();
    queue.retain(|_| rng.chance(share));
    let mut distances = vec![FAR; slots];
    for &slot in &queue {
        distances[slot as usize] = 0;
    }
    let mut next = 0;
    while let Some(&giver) = queue.get(next) {
        next += 1;
        for &taker in takers.get(giver as usize) {
            if distances[taker as usize] == FAR {
                distances[taker as usize] = distances[giver as usize] + 1;
                queue.push(taker);
            }
        }
    }
    distances
}

pub(super) struct Filler<'a> {
    model: MaxCover<'a>,
    pub(super) subset_sum: SubsetSum,
    /// The rows that the current transfer may reassign.
    rows: Vec<usize>,
    weights: Vec<Units>,
}

impl<'a> Filler<'a> {
    pub(super) fn new(model: MaxCover<'a>) -> Self {
        Self {
            model,
            subset_sum: SubsetSum::default(),
            rows: Vec::new(),
            weights: Vec::new(),
        }
    }

    /// Redistributes the rows that `slot` shares with `giver`, so that `slot` gets as much as fits.
    pub(super) fn take(
        &mut self,
        assignment: &mut Assignment,
        slot: u32,
        giver: u32,
        rng: &mut Rng,
    ) {
        let matrix = self.model.matrix;
        let giver_column = assignment.columns.get(giver as usize).copied();
        let mut own = 0;
        self.rows.clear();
        for row in matrix.rows_of(assignment.columns[slot as usize]) {
            let owner = assignment.slot_of_row[row];
            let is_own = owner == slot
                && giver_column.is_none_or(|column| matrix.covers(column, row as u32));
            if is_own || owner == giver {
                self.rows.push(row);
                own += matrix.weights[row] * Units::from(is_own);
            }
            self.subset_sum.work += 8;
        }
        rng.shuffle(&mut self.rows);
        let heaviest_first =
            assignment.must_serve_all && giver == UNSERVED && !assignment.passes.is_multiple_of(3);
        if heaviest_first {
            sort_by_integer(&mut self.rows, |&row| -matrix.weights[row]);
            self.subset_sum.work += 20 * self.rows.len() as u64;
        }
        self.weights.clear();
        self.weights
            .extend(self.rows.iter().map(|&row| matrix.weights[row]));
        self.subset_sum.work += 100 + 15 * self.rows.len() as u64;
        let residual = own + assignment.residual(self.model, slot);
        let floor = if heaviest_first { 0 } else { own };
        if let Some(subset) = self.subset_sum.fullest(&self.weights, residual, floor) {
            for (item, &row) in self.rows.iter().enumerate() {
                assignment.give(matrix, row, if subset.holds(item) { slot } else { giver });
            }
        }
    }
}
