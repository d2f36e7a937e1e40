//! The best of two solutions, region by region.
//!
//! The sets in which two solutions differ fall into regions that share no customer at stake. Each region can be
//! taken from either solution, so long as the number of sets stays the same; a small knapsack finds the best way.

use std::collections::BTreeMap;

use super::sets::Sets;
use crate::model::demands::Units;

/// How far the number of sets may stray while the regions are weighed one by one.
const STRAY: usize = 24;

#[derive(Default)]
struct Region {
    leaving: Vec<u32>,
    entering: Vec<u32>,
    gain: Units,
}

/// A solution that is no worse than `kept`, with the regions of `other` that improve it or do as well.
pub(super) fn merge(sets: &Sets, kept: &[u32], other: &[u32]) -> Vec<u32> {
    // Bit 0 of a mark stands for `kept`, and bit 1 for `other`.
    let mut marks = BTreeMap::new();
    kept.iter().map(|&set| (set, 1)).chain(other.iter().map(|&set| (set, 2))).for_each(|(set, bit)| {
        *marks.entry(set).or_insert(0_u8) |= bit;
    });
    let marked =
        |both: bool| marks.iter().filter(move |(_, mark)| (**mark == 3) == both).map(|(&set, &mark)| (set, mark));
    let mut merged: Vec<u32> = marked(true).map(|(set, _)| set).collect();
    let regions = regions(sets, &merged, &marked(false).collect::<Vec<_>>());
    for (region, taken) in regions.iter().zip(balanced_choice(&regions)) {
        merged.extend(if taken { &region.entering } else { &region.leaving });
    }
    merged
}

fn regions(sets: &Sets, shared: &[u32], differing: &[(u32, u8)]) -> Vec<Region> {
    let mut at_stake = sets.weights.clone();
    shared.iter().flat_map(|&set| sets.members.get(set as usize)).for_each(|&customer| at_stake[customer as usize] = 0);
    let mut parents: Vec<usize> = (0..differing.len()).collect();
    // For each customer, a differing set that holds it, and which solutions cover it.
    let mut claims = vec![(0, 0_u8); at_stake.len()];
    for (at, &(set, mark)) in differing.iter().enumerate() {
        for &customer in sets.members.get(set as usize).iter().filter(|&&customer| at_stake[customer as usize] > 0) {
            let (earlier, covers) = claims[customer as usize];
            if covers != 0 {
                let earlier = root(&mut parents, earlier);
                parents[earlier] = at;
            }
            claims[customer as usize] = (at, covers | mark);
        }
    }
    let mut regions: Vec<Region> = differing.iter().map(|_| Region::default()).collect();
    for (at, &(set, mark)) in differing.iter().enumerate() {
        let region = &mut regions[root(&mut parents, at)];
        if mark == 1 { &mut region.leaving } else { &mut region.entering }.push(set);
    }
    for (&(at, covers), weight) in claims.iter().zip(at_stake).filter(|(claim, _)| matches!(claim.1, 1 | 2)) {
        regions[root(&mut parents, at)].gain += if covers == 2 { weight } else { -weight };
    }
    regions.retain(|region| region.leaving.len() + region.entering.len() > 0);
    regions
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}

/// Which regions to take for the greatest gain, with as many sets entering as leaving.
fn balanced_choice(regions: &[Region]) -> Vec<bool> {
    let before = |surplus: usize, region: &Region| (surplus + region.leaving.len()).checked_sub(region.entering.len());
    let mut best = [None; 2 * STRAY + 1];
    best[STRAY] = Some(0);
    let mut taken = Vec::with_capacity(regions.len());
    for region in regions {
        let with: [Option<Units>; 2 * STRAY + 1] =
            std::array::from_fn(|surplus| Some((*best.get(before(surplus, region)?)?)? + region.gain));
        taken.push(std::array::from_fn::<bool, { 2 * STRAY + 1 }, _>(|at| with[at].is_some() && with[at] >= best[at]));
        best = std::array::from_fn(|surplus| best[surplus].max(with[surplus]));
    }
    let (mut choice, mut surplus) = (vec![false; regions.len()], STRAY);
    for (at, region) in regions.iter().enumerate().rev() {
        choice[at] = taken[at][surplus];
        surplus = before(surplus, region).filter(|_| choice[at]).unwrap_or(surplus);
    }
    choice
}
