//! The best of two solutions, region by region: a partition crossover (Whitley, Hains and Howe
//! 2009).
//!
//! The columns in which two solutions differ fall into regions. No two regions share a row that is
//! at stake, which means that the common columns leave it uncovered. Each region can be taken from
//! either solution, so long as the number of columns stays the same; a small dynamic program finds
//! the best choice.

use std::collections::BTreeMap;

use crate::model::{Lists, Units};

/// How far the number of columns may differ from `p` while the dynamic program goes through the
/// regions.
const STRAY: usize = 24;
/// The number of surpluses of columns, from `-STRAY` to `STRAY`. They are indexed from 0.
const SURPLUSES: usize = 2 * STRAY + 1;

/// Which of the two solutions have a column, or cover a row.
type Parents = u8;
const NEITHER: Parents = 0;
const KEPT: Parents = 1;
const OTHER: Parents = 2;
const BOTH: Parents = KEPT | OTHER;

#[derive(Default)]
struct Region {
    leaving: Vec<u32>,
    entering: Vec<u32>,
    gain: Units,
}

/// A solution that is no worse than `kept`, with the regions of `other` that improve it or do as
/// well. `weights` has the weight of each row.
pub(crate) fn crossover(
    rows_by_column: &Lists<u32>,
    weights: &[Units],
    kept: &[u32],
    other: &[u32],
) -> Vec<u32> {
    let mut parents_of = BTreeMap::new();
    for (solution, parent) in [(kept, KEPT), (other, OTHER)] {
        for &column in solution {
            *parents_of.entry(column).or_insert(NEITHER) |= parent;
        }
    }
    let (mut merged, mut differing) = (Vec::new(), Vec::new());
    for (column, parents) in parents_of {
        if parents == BOTH {
            merged.push(column);
        } else {
            differing.push((column, parents));
        }
    }
    let regions = regions(rows_by_column, weights, &merged, &differing);
    for (region, is_taken) in regions.iter().zip(balanced_choice(&regions)) {
        merged.extend(if is_taken {
            &region.entering
        } else {
            &region.leaving
        });
    }
    merged
}

/// Groups the differing columns that share a row at stake, by union-find.
fn regions(
    rows_by_column: &Lists<u32>,
    weights: &[Units],
    shared: &[u32],
    differing: &[(u32, Parents)],
) -> Vec<Region> {
    let mut at_stake = weights.to_vec();
    for &column in shared {
        for &customer in rows_by_column.get(column as usize) {
            at_stake[customer as usize] = 0;
        }
    }
    let mut links: Vec<usize> = (0..differing.len()).collect();
    // For each row, a differing column that covers it, and which solutions cover it.
    let mut claims = vec![(0, NEITHER); at_stake.len()];
    for (at, &(column, parent)) in differing.iter().enumerate() {
        for &customer in rows_by_column.get(column as usize) {
            if at_stake[customer as usize] == 0 {
                continue;
            }
            let (earlier, covered_by) = claims[customer as usize];
            if covered_by != NEITHER {
                let earlier = root(&mut links, earlier);
                links[earlier] = at;
            }
            claims[customer as usize] = (at, covered_by | parent);
        }
    }
    let mut regions: Vec<Region> = differing.iter().map(|_| Region::default()).collect();
    for (at, &(column, parent)) in differing.iter().enumerate() {
        let region = &mut regions[root(&mut links, at)];
        if parent == KEPT {
            region.leaving.push(column);
        } else {
            region.entering.push(column);
        }
    }
    for (&(at, covered_by), weight) in claims.iter().zip(at_stake) {
        match covered_by {
            KEPT => regions[root(&mut links, at)].gain -= weight,
            OTHER => regions[root(&mut links, at)].gain += weight,
            _ => {}
        }
    }
    regions.retain(|region| region.leaving.len() + region.entering.len() > 0);
    regions
}

fn root(links: &mut [usize], mut at: usize) -> usize {
    while links[at] != at {
        links[at] = links[links[at]];
        at = links[at];
    }
    at
}

/// Which regions to take for the greatest gain, with as many columns entering as leaving.
fn balanced_choice(regions: &[Region]) -> Vec<bool> {
    // `best` holds the greatest gain of the regions so far at each surplus, and `takes` whether
    // that gain takes a region.
    let mut best: [Option<Units>; SURPLUSES] = [None; SURPLUSES];
    best[STRAY] = Some(0);
    let mut takes = vec![[false; SURPLUSES]; regions.len()];
    for (region, takes) in regions.iter().zip(&mut takes) {
        let without = best;
        for surplus in 0..SURPLUSES {
            let before = (surplus + region.leaving.len()).checked_sub(region.entering.len());
            if let Some(&Some(gain)) = before.and_then(|before| without.get(before))
                && Some(gain + region.gain) >= without[surplus]
            {
                best[surplus] = Some(gain + region.gain);
                takes[surplus] = true;
            }
        }
    }
    let (mut choice, mut surplus) = (vec![false; regions.len()], STRAY);
    for (at, region) in regions.iter().enumerate().rev() {
        if takes[at][surplus] {
            choice[at] = true;
            surplus = surplus + region.leaving.len() - region.entering.len();
        }
    }
    choice
}
