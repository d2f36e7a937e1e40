//! The fast interchange (Whitaker 1983; Resende and Werneck 2007): one pass over a closed column
//! scores its swap with every open column.
//!
//! Each row keeps its least and its second least cost. Each open column has a *slot*, which keeps
//! the loss of closing it alone.

use super::pairs::Columns;
use super::point_index::larger;

/// Each call of [`Interchange::swaps`] compares this many slots with the cheapest one to close.
const SLOTS_CHECKED: usize = 4;

#[derive(Clone, Copy)]
struct RowCosts {
    first: f64,
    second: f64,
    /// The slot that serves the row. A row that pays its cap has the slot after the last.
    slot: u32,
}

pub(crate) struct Interchange<'a> {
    columns: &'a Columns,
    caps: &'a [f64],
    /// The column in each slot.
    open: Vec<usize>,
    is_open: Vec<bool>,
    rows: Vec<RowCosts>,
    /// For each row, the costs and the slots of the open columns that hold it.
    choices: Vec<Vec<(f64, u32)>>,
    losses: Vec<f64>,
    /// A slot whose loss is about the least, and the next slot to compare with it.
    cheapest: usize,
    next_checked: usize,
    /// Scratch space: the part of each slot's loss that a column makes up for, and the result.
    recovered: Vec<f64>,
    swaps: Vec<(usize, f64)>,
    pub(crate) work: usize,
}

impl<'a> Interchange<'a> {
    /// `open` holds at least one column. The caps are finite.
    pub(crate) fn new(columns: &'a Columns, caps: &'a [f64], open: Vec<usize>) -> Self {
        let slot = open.len() as u32;
        let unserved = |&cap: &f64| RowCosts {
            first: cap,
            second: cap,
            slot,
        };
        let mut state = Self {
            columns,
            caps,
            is_open: vec![false; columns.len()],
            rows: caps.iter().map(unserved).collect(),
            choices: vec![Vec::new(); caps.len()],
            losses: vec![0.0; open.len() + 1],
            cheapest: 0,
            next_checked: 0,
            recovered: vec![0.0; open.len() + 1],
            swaps: Vec::new(),
            work: 40 * caps.len(),
            open,
        };
        for slot in 0..state.open.len() {
            state.fill(slot, state.open[slot]);
        }
        state
    }

    /// The open columns, by slot.
    pub(crate) fn open(&self) -> &[usize] {
        &self.open
    }

    pub(crate) fn is_open(&self, column: usize) -> bool {
        self.is_open[column]
    }

    /// Whether no open column holds a row.
    pub(crate) fn pays_cap(&self, row: usize) -> bool {
        self.choices[row].is_empty()
    }

    /// The slots that a closed column might take, each with the change in value. They are the slots
    /// whose rows the column can take over, and a far slot that is cheap to close.
    pub(crate) fn swaps(&mut self, column: usize) -> &[(usize, f64)] {
        let (rows, costs) = self.columns.get(column);
        self.work += 40 + 2 * rows.len();
        self.swaps.clear();
        // Neighbouring rows mostly share their slot, so a run of them is summed in a register.
        let (mut gain, mut slot, mut recovered) = (0.0, 0, 0.0);
        for (&row, &cost) in rows.iter().zip(costs) {
            let row = self.rows[row as usize];
            if row.slot != slot {
                self.recover(slot as usize, recovered);
                (slot, recovered) = (row.slot, 0.0);
            }
            gain += larger(row.first - cost, 0.0);
            recovered += larger(row.second - larger(cost, row.first), 0.0);
        }
        self.recover(slot as usize, recovered);
        for _ in 0..SLOTS_CHECKED {
            self.next_checked += 1;
            if self.next_checked >= self.open.len() {
                self.next_checked = 0;
            }
            if self.losses[self.next_checked] < self.losses[self.cheapest] {
                self.cheapest = self.next_checked;
            }
        }
        if self.recovered[self.cheapest] == 0.0 {
            self.swaps.push((self.cheapest, 0.0));
        }
        for (slot, change) in &mut self.swaps {
            *change = self.losses[*slot] - std::mem::take(&mut self.recovered[*slot]) - gain;
        }
        &self.swaps
    }

    #[inline]
    fn recover(&mut self, slot: usize, amount: f64) {
        if amount > 0.0 {
            if self.recovered[slot] == 0.0 {
                self.swaps.push((slot, 0.0));
            }
            self.recovered[slot] += amount;
        }
    }

    /// Closes the column in `slot`, and opens `column` there.
    pub(crate) fn swap(&mut self, slot: usize, column: usize) {
        self.is_open[self.open[slot]] = false;
        for (row, cost) in self.columns.pairs(self.open[slot]) {
            self.choices[row].retain(|choice| choice.1 != slot as u32);
            if cost <= self.rows[row].second {
                self.rank(row);
            }
            self.work += 15;
        }
        self.fill(slot, column);
    }

    fn fill(&mut self, slot: usize, column: usize) {
        (self.open[slot], self.is_open[column]) = (column, true);
        for (row, cost) in self.columns.pairs(column) {
            self.choices[row].push((cost, slot as u32));
            if cost < self.rows[row].second {
                self.rank(row);
            }
            self.work += 15;
        }
    }

    /// Finds a row's two least costs again.
    fn rank(&mut self, row: usize) {
        let (cap, old) = (self.caps[row], self.rows[row]);
        let (mut first, mut second, mut slot) = (cap, cap, self.open.len() as u32);
        for &(cost, other) in &self.choices[row] {
            if cost < first {
                (first, second, slot) = (cost, first, other);
            } else if cost < second {
                second = cost;
            }
        }
        self.losses[old.slot as usize] -= old.second - old.first;
        self.losses[slot as usize] += second - first;
        self.rows[row] = RowCosts {
            first,
            second,
            slot,
        };
    }
}
