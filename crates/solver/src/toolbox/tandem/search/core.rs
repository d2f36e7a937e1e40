//! The sets that a search keeps to, each with its rows as bits and with the sets most like it.

use std::cmp::Reverse;

use crate::model::{Lists, Units};
use crate::toolbox::family::{DROPPED, Family, Restriction};
use crate::toolbox::tandem::blocks::{Piece, pieces};

/// The rows of a set from which its overlap with others is judged.
const SAMPLED_ROWS: usize = 24;

/// Its sets are numbered as they stand in `sets`, and its rows are merged. After those come its
/// *blanks*, if it has any: empty sets that cost nothing, for the slots that a budget leaves idle.
pub(super) struct Core {
    /// Their numbers in the whole family, in ascending order.
    pub(super) sets: Vec<u32>,
    pub(super) family: Family,
    /// For each row, the rows of the whole family that it stands for.
    pub(super) parts: Vec<Units>,
    /// The weight of the heaviest set.
    pub(super) heaviest: Units,
    /// Those of each set, in ascending order of block.
    pub(super) pieces: Lists<Piece>,
    /// For each set, those that share the most rows with it.
    pub(super) neighbours: Lists<u32>,
    pub(super) work: u64,
}

impl Core {
    pub(super) fn new(
        whole: &Family,
        sets: Vec<u32>,
        neighbour_count: usize,
        blanks: usize,
    ) -> Self {
        let Restriction {
            mut family, row_of, ..
        } = whole.restricted(&sets, &[]);
        let (mut neighbours, work) = neighbours(&family, neighbour_count, blanks);
        family.spans.pad(blanks);
        neighbours.pad(blanks);
        let mut parts = vec![0; family.row_count()];
        for row in row_of.into_iter().filter(|&row| row != DROPPED) {
            parts[row as usize] += 1;
        }
        Self {
            pieces: pieces(&family, |_| true),
            heaviest: family.set_weights().into_iter().max().unwrap_or(0),
            work: (work + 40 * whole.row_count() + 40 * family.spans.total()) as u64,
            sets,
            family,
            parts,
            neighbours,
        }
    }

    /// An amount for each of its sets, and 0 for each blank.
    pub(super) fn amounts(&self, of_set: impl Fn(u32) -> Units) -> Vec<Units> {
        let mut amounts: Vec<Units> = self.sets.iter().copied().map(of_set).collect();
        amounts.resize(self.family.set_count(), 0);
        amounts
    }

    /// The numbers in the core of those of `sets` that it has.
    pub(super) fn places_of(&self, sets: &[u32]) -> Vec<u32> {
        let places = sets
            .iter()
            .filter_map(|set| self.sets.binary_search(set).ok());
        places.map(|place| place as u32).collect()
    }

    pub(super) fn names_of(&self, places: &[u32]) -> Vec<u32> {
        let name = |&place: &u32| self.sets.get(place as usize).copied();
        places.iter().filter_map(name).collect()
    }
}

/// At most `most` for each set, with one of the `blanks`, and the work that it took.
fn neighbours(family: &Family, most: usize, blanks: usize) -> (Lists<u32>, usize) {
    let members = family.members();
    let holders = members.transpose(family.row_count(), |row| row as usize, |set| set as u32);
    let (mut shared, mut near) = (vec![0_u32; family.set_count()], Vec::new());
    let mut work = 8 * members.total();
    let neighbours = Lists::build(family.set_count(), |set, neighbours| {
        let own = members.get(set);
        for &row in own.iter().step_by(own.len().div_ceil(SAMPLED_ROWS).max(1)) {
            for &other in holders.get(row as usize) {
                if shared[other as usize] == 0 {
                    near.push((Reverse(0), other.abs_diff(set as u32), other));
                }
                shared[other as usize] += 1;
            }
            work += 3 * holders.get(row as usize).len();
        }
        for (count, _, other) in &mut near {
            count.0 = std::mem::take(&mut shared[*other as usize]);
        }
        near.retain(|entry| entry.2 as usize != set);
        work += 40 * near.len();
        if near.len() > most {
            near.select_nth_unstable(most);
            near.truncate(most);
        }
        near.sort_unstable();
        neighbours.extend(near.drain(..).map(|entry| entry.2));
        if blanks > 0 {
            neighbours.push((family.set_count() + set % blanks) as u32);
        }
    });
    (neighbours, work)
}
