//! Gives whole rows to some chosen sets, so that they serve nearly as much as a flow would.
//!
//! Room is handed from slot to slot toward the rows that nobody serves, as along an augmenting
//! path. Each hand-over is a subset sum on the rows that two slots share, and the last slot fills
//! up from the free rows by another. No step loses anything.

use serde::{Deserialize, Serialize};

use crate::covering::matrix::{CoverMatrix, Incidence, MaxCover};
use crate::model::{Covering, Lists, Site, Solution, Units};
use crate::util::{Rng, SubsetSum, sort_by_integer, sort_distinct};

/// The owner of a row that nobody serves.
pub(crate) const FREE: u32 = u32::MAX;
/// The distance of a slot to which no path leads.
const FAR: u32 = u32::MAX;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Assignment {
    /// That of each slot.
    #[serde(rename = "sets")]
    pub(crate) columns: Vec<u32>,
    /// The slot of each row.
    #[serde(rename = "owners")]
    pub(crate) slot_of_row: Vec<u32>,
    loads: Vec<Units>,
    passes: u32,
    /// Whether every row is to be served. A slot then takes the heaviest free rows first, even at a
    /// loss, since light ones are more easily placed.
    #[serde(rename = "insists", default)]
    pub(crate) must_serve_all: bool,
}

impl Assignment {
    pub(crate) fn empty(matrix: &CoverMatrix, columns: Vec<u32>) -> Self {
        Self {
            slot_of_row: vec![FREE; matrix.row_count()],
            loads: vec![0; columns.len()],
            columns,
            passes: 0,
            must_serve_all: false,
        }
    }

    pub(crate) fn served(&self) -> Units {
        self.loads.iter().sum()
    }

    /// Becomes a copy of another, in the memory that it has.
    pub(super) fn copy(&mut self, other: &Self) {
        self.columns.clone_from(&other.columns);
        self.slot_of_row.clone_from(&other.slot_of_row);
        self.loads.clone_from(&other.loads);
        (self.passes, self.must_serve_all) = (other.passes, other.must_serve_all);
    }

    /// Adds an empty slot, and returns it.
    pub(super) fn open(&mut self, column: u32) -> u32 {
        self.columns.push(column);
        self.loads.push(0);
        self.columns.len() as u32 - 1
    }

    /// Sets the rows of a slot free. The last slot takes its place.
    pub(crate) fn close(&mut self, matrix: &CoverMatrix, slot: u32) {
        let last = self.columns.len() as u32 - 1;
        for (old, new) in [(slot, FREE), (last, slot)] {
            for row in matrix.rows_of(self.columns[old as usize]) {
                if self.slot_of_row[row] == old {
                    self.give(matrix, row, new);
                }
            }
        }
        self.columns.swap_remove(slot as usize);
        self.loads.pop();
    }

    /// Opens more sets where rows are free, the heaviest row first, until it serves `enough` or the
    /// limits are met. `columns_by_row` has the sets of each row.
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
        for &column in &self.columns {
            is_open[column as usize] = true;
        }
        let (mut left, mut served) = (model.left_after(&self.columns), self.served());
        for row in rows {
            if self.slot_of_row[row] != FREE || served >= enough || self.columns.len() == model.p {
                continue;
            }
            let fits = |&&column: &&u32| {
                let has_room = model.capacity_of(column) >= matrix.weights[row];
                has_room && !is_open[column as usize] && model.cost(column) <= left
            };
            let fitting = columns_by_row.get(row).iter().filter(fits);
            if let Some(&column) =
                fitting.max_by_key(|&&column| (model.capacity_of(column), -model.cost(column)))
            {
                let slot = self.open(column);
                self.give(matrix, row, slot);
                filler.take(self, slot, FREE, rng);
                (is_open[column as usize], left) = (true, left - model.cost(column));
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

    /// Gives a row to a slot, or sets it free.
    pub(crate) fn give(&mut self, matrix: &CoverMatrix, row: usize, owner: u32) {
        let (old, weight) = (
            std::mem::replace(&mut self.slot_of_row[row], owner),
            matrix.weights[row],
        );
        for (slot, change) in [(old, -weight), (owner, weight)] {
            if let Some(load) = self.loads.get_mut(slot as usize) {
                *load += change;
            }
        }
    }

    /// Makes passes until it serves `enough`, or `patience` of them in a row have gained nothing.
    /// Returns the work.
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

    /// Every slot with room takes what it can, those furthest from a free row first. Returns the
    /// work.
    pub(crate) fn pass(&mut self, model: MaxCover, rng: &mut Rng) -> u64 {
        let (matrix, mut filler) = (model.matrix, Filler::new(model));
        let givers = self.givers(matrix);
        // Room that stands by a free row too large for it stays there. So some passes draw it all
        // toward a few of those rows.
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
                giver == FREE || distances[giver as usize] < distances[slot as usize]
            };
            for &giver in givers.get(slot as usize).iter().rev().filter(is_closer) {
                if self.residual(model, slot) > 0 || (self.must_serve_all && giver == FREE) {
                    filler.take(self, slot, giver, rng);
                }
            }
        }
        self.passes += 1;
        let rows: usize = self
            .columns
            .iter()
            .flat_map(|&column| matrix.spans_of(column))
            .map(|span| span.rows().len())
            .sum();
        filler.subset_sum.work + (500 + 3 * rows + 200 * self.columns.len()) as u64
    }

    /// For each slot, the other owners of its rows, in ascending order and so with `FREE` last.
    fn givers(&self, matrix: &CoverMatrix) -> Lists<u32> {
        let mut slot_of_row = Vec::new();
        Lists::build(self.columns.len(), |slot, givers| {
            for row in matrix.rows_of(self.columns[slot]) {
                if self.slot_of_row[row] != slot as u32
                    && slot_of_row.last() != Some(&self.slot_of_row[row])
                {
                    slot_of_row.push(self.slot_of_row[row]);
                }
            }
            sort_distinct(&mut slot_of_row);
            givers.append(&mut slot_of_row);
        })
    }
}

/// For each slot, the hand-overs between it and a slot that reaches a free row. Only a `share` of
/// those count.
fn distances(givers: &Lists<u32>, share: f64, rng: &mut Rng) -> Vec<u32> {
    let slots = givers.len();
    let takers = givers.transpose(
        slots + 1,
        |giver| (giver as usize).min(slots),
        |slot| slot as u32,
    );
    let mut queue: Vec<u32> = takers
        .get(slots)
        .iter()
        .copied()
        .filter(|_| rng.chance(share))
        .collect();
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
    /// The rows at stake in a hand-over.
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

    /// Divides the rows that a slot shares with a giver anew, with as much as fits to the slot.
    pub(super) fn take(
        &mut self,
        assignment: &mut Assignment,
        slot: u32,
        giver: u32,
        rng: &mut Rng,
    ) {
        let (matrix, givers_column) = (
            self.model.matrix,
            assignment.columns.get(giver as usize).copied(),
        );
        let mut own = 0;
        self.rows.clear();
        for row in matrix.rows_of(assignment.columns[slot as usize]) {
            let owner = assignment.slot_of_row[row];
            let is_own = owner == slot
                && givers_column.is_none_or(|column| matrix.covers(column, row as u32));
            if is_own || owner == giver {
                self.rows.push(row);
                own += matrix.weights[row] * Units::from(is_own);
            }
            self.subset_sum.work += 8;
        }
        rng.shuffle(&mut self.rows);
        let is_picky =
            assignment.must_serve_all && giver == FREE && !assignment.passes.is_multiple_of(3);
        if is_picky {
            sort_by_integer(&mut self.rows, |&row| -matrix.weights[row]);
            self.subset_sum.work += 20 * self.rows.len() as u64;
        }
        self.weights.clear();
        self.weights
            .extend(self.rows.iter().map(|&row| matrix.weights[row]));
        self.subset_sum.work += 100 + 15 * self.rows.len() as u64;
        let residual = own + assignment.residual(self.model, slot);
        if let Some(subset) =
            self.subset_sum
                .fullest(&self.weights, residual, if is_picky { 0 } else { own })
        {
            for (item, &row) in self.rows.iter().enumerate() {
                assignment.give(matrix, row, if subset.holds(item) { slot } else { giver });
            }
        }
    }
}
