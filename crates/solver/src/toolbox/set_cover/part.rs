//! A part of a set covering problem, as masks on its rows and sets: its reductions, and the pieces
//! that it falls into.

use crate::model::{Lists, Units};
use crate::toolbox::bits::{self, WORD, members};

/// Some of the rows, or some of the sets.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Mask(pub(super) Vec<u64>);

impl Mask {
    fn of(size: usize, items: impl Iterator<Item = usize>) -> Self {
        let mut mask = Self(vec![0; size.div_ceil(WORD)]);
        for item in items {
            bits::insert(&mut mask.0, item);
        }
        mask
    }

    #[inline]
    fn has(&self, item: usize) -> bool {
        bits::holds(self.0[item / WORD], item % WORD)
    }

    #[inline]
    pub(super) fn remove(&mut self, item: usize) {
        bits::remove(&mut self.0, item);
    }

    #[inline]
    fn combine(&mut self, other: &Self, how: impl Fn(u64, u64) -> u64) {
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = how(*own, other);
        }
    }

    pub(super) fn items(&self) -> impl Iterator<Item = usize> {
        self.shared(self)
    }

    #[inline]
    pub(super) fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> {
        let words = self.0.iter().zip(&other.0).enumerate();
        words.flat_map(|(at, (a, b))| members(a & b).map(move |bit| at * WORD + bit))
    }

    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }
}

/// The whole problem.
pub(crate) struct Matrix {
    /// The rows of each set, and the sets of each row.
    pub(super) members: Vec<Mask>,
    pub(super) holders: Vec<Mask>,
    pub(super) costs: Vec<Units>,
}

impl Matrix {
    /// `holders` has the sets of each row.
    pub(crate) fn new(holders: &Lists<u32>, costs: Vec<Units>) -> Self {
        let members = holders.transpose(costs.len(), |set| set as usize, |row| row as u32);
        let masks = |lists: &Lists<u32>, size: usize| {
            let items = |list| lists.get(list).iter().map(|&item: &u32| item as usize);
            (0..lists.len())
                .map(|list| Mask::of(size, items(list)))
                .collect()
        };
        Self {
            members: masks(&members, holders.len()),
            holders: masks(holders, costs.len()),
            costs,
        }
    }

    pub(super) fn cost_of(&self, sets: &[u32]) -> Units {
        sets.iter().map(|&set| self.costs[set as usize]).sum()
    }
}

/// The rows that are still to cover, and the sets that may do it. It has the last point of its
/// relaxation: a price for each row of the whole, and a usage for each set.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) rows: Mask,
    pub(super) sets: Mask,
    pub(super) prices: Vec<f32>,
    pub(super) usage: Vec<f32>,
}

impl Part {
    pub(super) fn whole(matrix: &Matrix) -> Self {
        let (rows, sets) = (matrix.holders.len(), matrix.members.len());
        Self {
            rows: Mask::of(rows, 0..rows),
            sets: Mask::of(sets, 0..sets),
            prices: vec![0.0; rows],
            usage: vec![0.0; sets],
        }
    }

    pub(super) fn open(&mut self, matrix: &Matrix, set: usize) {
        self.sets.remove(set);
        self.rows
            .combine(&matrix.members[set], |own, held| own & !held);
    }

    /// Drops the rows that others imply and the sets that others can replace, and opens each set that
    /// is alone in holding a row, until nothing changes. Returns those, or None if a row has no set.
    pub(super) fn reduce(&mut self, matrix: &Matrix, work: &mut u64) -> Option<Vec<u32>> {
        let (mut opened, mut size) = (Vec::new(), usize::MAX);
        while self.rows.len() + self.sets.len() < size {
            size = self.rows.len() + self.sets.len();
            *work += self.drop_sets(matrix);
            *work += self.drop_rows(matrix, &mut opened)?;
        }
        Some(opened)
    }

    /// Returns the work.
    fn drop_sets(&mut self, matrix: &Matrix) -> u64 {
        let (mut wider, mut steps) = (self.sets.clone(), 0);
        for set in self.sets.clone().items() {
            wider.0.copy_from_slice(&self.sets.0);
            wider.remove(set);
            let mut is_empty = true;
            for row in matrix.members[set].shared(&self.rows) {
                wider.combine(&matrix.holders[row], |a, b| a & b);
                (is_empty, steps) = (false, steps + 1);
            }
            let heir = wider
                .items()
                .find(|&it| matrix.costs[it] <= matrix.costs[set]);
            if let Some(heir) = heir.filter(|_| !is_empty) {
                self.usage[heir] += self.usage[set];
            }
            if is_empty || heir.is_some() {
                self.sets.remove(set);
            }
            steps += 5;
        }
        steps * (4 + wider.0.len() as u64 / 2)
    }

    /// Returns the work.
    fn drop_rows(&mut self, matrix: &Matrix, opened: &mut Vec<u32>) -> Option<u64> {
        let (mut implied, mut steps) = (self.rows.clone(), 0);
        for row in self.rows.clone().items() {
            if !self.rows.has(row) {
                continue;
            }
            implied.0.copy_from_slice(&self.rows.0);
            implied.remove(row);
            let (mut count, mut last) = (0, None);
            for set in matrix.holders[row].shared(&self.sets) {
                implied.combine(&matrix.members[set], |a, b| a & b);
                (count, last) = (count + 1, Some(set));
            }
            let last = last?;
            for other in implied.items() {
                self.prices[row] += self.prices[other];
                self.rows.remove(other);
            }
            if count == 1 {
                self.open(matrix, last);
                opened.push(last as u32);
            }
            steps += 5 + count;
        }
        Some(steps * (4 + implied.0.len() as u64 / 2))
    }

    /// The pieces that share no set, the smallest first.
    pub(super) fn pieces(&self, matrix: &Matrix) -> Vec<Self> {
        let (mut rest, mut pieces) = (self.clone(), Vec::new());
        while let Some(first) = bits::first(&rest.rows.0) {
            let (mut piece, mut queue) = (rest.clone(), vec![first]);
            rest.rows.remove(first);
            while let Some(row) = queue.pop() {
                for set in matrix.holders[row].shared(&rest.sets).collect::<Vec<_>>() {
                    queue.extend(matrix.members[set].shared(&rest.rows));
                    rest.open(matrix, set);
                }
            }
            piece.rows.combine(&rest.rows, |own, left| own & !left);
            piece.sets.combine(&rest.sets, |own, left| own & !left);
            pieces.push(piece);
        }
        pieces.sort_by_key(|piece| piece.rows.len());
        pieces
    }
}
