//! The bounds and both trees against brute force. A false proof is the worst fault that this crate
//! can have. The trees get no search here, so a branch that they cut wrongly shows.

use super::bound::certificate::{Certificate, Fixing};
use super::bound::tree::Tree;
use super::*;
use crate::toolbox::family::tests::{random_family, random_sets};
use crate::toolbox::rng::Rng;

/// Every way to choose the sets.
fn choices(choice: Choice) -> impl Iterator<Item = Vec<u32>> {
    let is_whole = move |bits: &u32| {
        bits.count_ones() as usize == choice.picks
            && choice.open.iter().all(|set| bits >> set & 1 == 1)
    };
    let sets = move |bits: u32| {
        choice
            .family
            .sets()
            .filter(|set| bits >> set & 1 == 1)
            .collect()
    };
    (0..1 << choice.family.set_count())
        .filter(is_whole)
        .map(sets)
}

/// What some sets serve of rows that may be divided: the least cut, in which each set counts with
/// its capacity or with its rows.
pub(super) fn least_cut(family: &Family, sets: &[u32], capacity: Units) -> Units {
    let cut = |full: u32| {
        let others = (0..sets.len()).filter(|slot| full >> slot & 1 == 0);
        capacity * Units::from(full.count_ones()) + family.covered(others.map(|slot| sets[slot]))
    };
    (0..1 << sets.len()).map(cut).min().unwrap()
}

/// What some sets serve of whole rows, by trying every owner for the rows from `row` on.
fn most_packed(family: &Family, sets: &[u32], rooms: &mut [Units], row: usize) -> Units {
    let Some(&weight) = family.weights.get(row) else {
        return 0;
    };
    let mut best = most_packed(family, sets, rooms, row + 1);
    for slot in 0..sets.len() {
        if weight <= rooms[slot] && family.holds(sets[slot], row as u32) {
            rooms[slot] -= weight;
            best = best.max(weight + most_packed(family, sets, rooms, row + 1));
            rooms[slot] += weight;
        }
    }
    best
}

pub(super) fn random_capacity(rng: &mut Rng, family: &Family) -> Units {
    let heaviest = family.set_weights().into_iter().max().unwrap();
    1 + (heaviest as f64 * (0.3 + 0.5 * rng.unit())) as Units
}

fn advanced_root(choice: Choice, epochs: usize) -> Root {
    let mut root = Root::new(choice);
    for _ in 0..epochs {
        root.advance(choice, &mut || false);
    }
    root
}

#[test]
fn at_any_prices_the_bound_and_its_fixings_hold() {
    let mut fixed = 0;
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let family = random_family(rng, [9, 30, 8, 14]);
        let (open, capacity) = (
            random_sets(rng, &family, seed as usize % 2),
            random_capacity(rng, &family),
        );
        let capacity = rng.pick(&[None, Some(capacity)]);
        let choice = Choice {
            family: &family,
            picks: 3,
            open: &open,
            capacity,
        };
        let mut prices = advanced_root(choice, rng.below(8)).relaxation.prices;
        prices[0] = rng.pick(&[prices[0], f32::NAN, -3.0, 7.0]);
        let certificate = Certificate::new(choice, &prices, rng.pick(&[0.0, 1e30]));
        for sets in choices(choice) {
            let served = least_cut(&family, &sets, capacity.unwrap_or(1 << 55));
            assert!(served <= certificate.bound(), "seed {seed}");
            for set in family.sets().filter(|set| !open.contains(set)) {
                let fixing = certificate.fixing(set, served - 1);
                let forbidden = if sets.contains(&set) {
                    Fixing::Closed
                } else {
                    Fixing::Open
                };
                assert!(fixing != forbidden, "seed {seed}");
                fixed += usize::from(fixing != Fixing::Free);
            }
        }
    }
    assert!(fixed > 500, "only {fixed} sets were fixed");
}

#[test]
fn the_tree_without_a_capacity_finds_and_proves_the_optimum() {
    let mut steps = 0;
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let family = random_family(rng, [16, 40, 10, if seed % 2 == 0 { 40 } else { 15 }]);
        let choice = Choice::uncapacitated(&family, 2 + rng.below(5));
        let optimum = choices(choice)
            .map(|sets| family.covered(sets.into_iter()))
            .max()
            .unwrap();
        for served in [0, optimum - 1] {
            let (root, mut best) = (
                advanced_root(choice, rng.below(3)),
                Selection {
                    served,
                    sets: Vec::new(),
                },
            );
            let mut tree = Tree::new(&root.relaxation, family.sets(), root.bound);
            while let Some(bound) = tree.bound() {
                assert!(bound.max(best.served) >= optimum, "seed {seed}");
                tree.step(choice, &mut best, &mut || false);
                steps += 1;
            }
            assert!(best.sets.len() <= choice.picks, "seed {seed}");
            assert_eq!(
                family.covered(best.sets.into_iter()),
                optimum,
                "seed {seed}"
            );
        }
    }
    assert!(steps > 1500, "the trees took only {steps} steps");
}

#[test]
fn the_tree_with_whole_rows_finds_and_proves_the_optimum() {
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let family = random_family(rng, [8, 12, 6, if seed % 2 == 0 { 12 } else { 5 }]);
        let (open, capacity) = (
            random_sets(rng, &family, usize::from(seed % 5 == 0)),
            random_capacity(rng, &family),
        );
        let picks = 2 + rng.below(3);
        let choice = Choice {
            family: &family,
            picks,
            open: &open,
            capacity: Some(capacity),
        };
        let packed = |sets: Vec<u32>| most_packed(&family, &sets, &mut vec![capacity; picks], 0);
        let optimum = choices(choice).map(packed).max().unwrap();
        for mut best in [0, optimum - 1] {
            let root = advanced_root(choice, 3);
            let mut tree = WholeTree::new(choice, root.relaxation.prices, root.bound);
            while let Some(bound) = tree.bound() {
                assert!(bound.max(best) >= optimum, "seed {seed}");
                best = tree
                    .step(choice, best, rng, &mut || false)
                    .map_or(best, |found| found.served());
            }
            assert_eq!(best, optimum, "seed {seed}");
        }
    }
}
