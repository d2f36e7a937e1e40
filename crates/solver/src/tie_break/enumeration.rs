//! Depth-first branch and bound for an assignment of few rows. A few large rows in full slots may
//! all have to move at once, which no shift, swap or exchange between two slots can do.

use crate::model::Units;
use crate::util::{sort_by_float, sort_by_integer};

/// The search gives up after this many nodes, with the best that it has found.
const MOST_NODES: usize = 5000;

/// A row with its demand, and its travel to each slot that it may go to.
pub(super) struct RowToPlace {
    pub(super) row: usize,
    pub(super) demand: Units,
    pub(super) travels: Vec<(usize, f64)>,
}

struct Enumeration {
    rows: Vec<RowToPlace>,
    /// The least travel of the rows from each depth on, if all slots had room.
    least_from: Vec<f64>,
    rooms: Vec<Units>,
    /// Each row that is placed so far, with its slot.
    placed: Vec<(usize, usize)>,
    best: Option<Vec<(usize, usize)>>,
    to_beat: f64,
    nodes: usize,
}

/// Each row with its slot in an assignment that fits `rooms` and travels less than `to_beat`, if one
/// is found. Also returns the number of nodes.
pub(super) fn enumerate(
    mut rows: Vec<RowToPlace>,
    rooms: Vec<Units>,
    to_beat: f64,
) -> (Option<Vec<(usize, usize)>>, usize) {
    sort_by_integer(&mut rows, |row| -row.demand);
    let mut least_from = vec![0.0; rows.len() + 1];
    for (depth, row) in rows.iter_mut().enumerate().rev() {
        sort_by_float(&mut row.travels, |it| it.1);
        least_from[depth] = least_from[depth + 1] + row.travels[0].1;
    }
    let mut search = Enumeration {
        rows,
        least_from,
        rooms,
        placed: Vec::new(),
        best: None,
        to_beat,
        nodes: 0,
    };
    search.branch(0.0);
    (search.best, search.nodes)
}

impl Enumeration {
    fn branch(&mut self, travel: f64) {
        let depth = self.placed.len();
        self.nodes += 1;
        if travel + self.least_from[depth] >= self.to_beat || self.nodes > MOST_NODES {
            return;
        }
        if depth == self.rows.len() {
            (self.best, self.to_beat) = (Some(self.placed.clone()), travel);
            return;
        }
        let (row, demand) = (self.rows[depth].row, self.rows[depth].demand);
        for choice in 0..self.rows[depth].travels.len() {
            let (slot, further) = self.rows[depth].travels[choice];
            if self.rooms[slot] >= demand {
                self.rooms[slot] -= demand;
                self.placed.push((row, slot));
                self.branch(travel + further);
                self.placed.pop();
                self.rooms[slot] += demand;
            }
        }
    }
}
