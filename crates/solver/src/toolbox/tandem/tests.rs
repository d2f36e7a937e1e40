//! The bounds and both trees against brute force. A false proof is the worst fault that this crate
//! can have. The trees get no search here, so a branch that they cut wrongly shows.

use super::bound::certificate::{Certificate, Fixing};
use super::bound::tree::Tree;
use super::*;
use crate::toolbox::family::Family;
use crate::toolbox::family::tests::{random_family, random_sets};
use crate::toolbox::rng::Rng;

/// Every way to choose the sets.
fn choices(choice: Choice) -> impl Iterator<Item = Vec<u32>> {
    let sets = move |bits: u32| {
        let sets = choice.family.sets();
        sets.filter(|set| bits >> set & 1 == 1).collect()
    };
    let is_allowed = move |sets: &Vec<u32>| {
        let is_within = match choice.budget {
            None => sets.len() == choice.picks,
            Some(_) => sets.len() <= choice.picks && choice.left_after(sets) >= 0,
        };
        is_within && choice.open.iter().all(|set| sets.contains(set))
    };
    (0..1 << choice.family.set_count())
        .map(sets)
        .filter(is_allowed)
}

/// What some sets serve of rows that may be divided: the least cut, in which each set counts with
/// its capacity or with its rows.
pub(super) fn least_cut(family: &Family, sets: &[u32], capacities: &[Units]) -> Units {
    let cut = |full: u32| {
        let with = |bit: u32| (0..sets.len()).filter(move |slot| full >> slot & 1 == bit);
        let rooms: Units = with(1).map(|slot| capacities[sets[slot] as usize]).sum();
        rooms + family.covered(with(0).map(|slot| sets[slot]))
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

/// One for each set; half of the time they are all the same.
pub(super) fn random_capacities(rng: &mut Rng, family: &Family) -> Vec<Units> {
    let heaviest = family.set_weights().into_iter().max().unwrap();
    let draw = |rng: &mut Rng| 1 + (heaviest as f64 * (0.3 + 0.5 * rng.unit())) as Units;
    let (common, are_same) = (draw(rng), rng.chance(0.5));
    let capacity = |_| {
        if are_same {
            common
        } else {
            draw(rng) * rng.below(4) as Units / 2
        }
    };
    family.sets().map(capacity).collect()
}

/// One for each set, and 0 for those that are `open`.
fn random_costs(rng: &mut Rng, family: &Family, open: &[u32]) -> Vec<Units> {
    let cost = |set| rng.below(20) as Units * Units::from(!open.contains(&set));
    family.sets().map(cost).collect()
}

/// Half of the time, one that pays for about so many sets.
fn random_budget<'a>(rng: &mut Rng, costs: &'a [Units], sets: usize) -> Option<Budget<'a>> {
    let limit = rng.below(12 * sets) as Units;
    rng.chance(0.5).then_some(Budget { costs, limit })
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
        let open = random_sets(rng, &family, seed as usize % 2);
        let (capacities, costs) = (
            random_capacities(rng, &family),
            random_costs(rng, &family, &open),
        );
        let capacity = rng.pick(&[None, Some(Capacity::Each(&capacities))]);
        let choice = Choice {
            family: &family,
            picks: 3,
            open: &open,
            capacity,
            budget: random_budget(rng, &costs, 3),
        };
        let mut prices = advanced_root(choice, rng.below(8)).relaxation.prices;
        prices[0] = rng.pick(&[prices[0], f32::NAN, -3.0, 7.0]);
        let certificate = Certificate::new(choice, &prices, rng.pick(&[0.0, 1e30]));
        for sets in choices(choice) {
            let served = match capacity {
                None => family.covered(sets.iter().copied()),
                Some(_) => least_cut(&family, &sets, &capacities),
            };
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
        let (picks, costs) = (2 + rng.below(5), random_costs(rng, &family, &[]));
        let choice = Choice {
            budget: random_budget(rng, &costs, picks),
            ..Choice::uncapacitated(&family, picks)
        };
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
            assert!(
                best.sets.len() <= picks && choice.left_after(&best.sets) >= 0,
                "seed {seed}"
            );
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
        let open = random_sets(rng, &family, usize::from(seed % 5 == 0));
        let (capacities, costs) = (
            random_capacities(rng, &family),
            random_costs(rng, &family, &open),
        );
        let picks = 2 + rng.below(3);
        let choice = Choice {
            family: &family,
            picks,
            open: &open,
            capacity: Some(Capacity::Each(&capacities)),
            budget: random_budget(rng, &costs, picks),
        };
        let packed = |sets: Vec<u32>| {
            let mut rooms: Vec<Units> = sets.iter().map(|&set| choice.room(set)).collect();
            most_packed(&family, &sets, &mut rooms, 0)
        };
        let optimum = choices(choice).map(packed).max().unwrap();
        for mut best in [0, optimum - 1] {
            let root = advanced_root(choice, 3);
            let mut tree = WholeTree::new(
                choice,
                root.relaxation.prices,
                root.relaxation.rate,
                root.bound,
            );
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
