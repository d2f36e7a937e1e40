//! The incremental scorers against the plain sum and the least cut.

use super::core::Core;
use super::cover::Cover;
use super::flow::Flow;
use super::rounds::Scorer;
use crate::model::Units;
use crate::toolbox::family::tests::{random_family, random_sets};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::tests::{least_cut, random_capacities};

/// Tries random moves, and checks the score after each slot's turn. Returns how many stood.
fn walk(
    core: &Core,
    mut slots: Vec<u32>,
    mut scorer: impl Scorer,
    rng: &mut Rng,
    check: impl Fn(&[u32], Units),
) -> usize {
    let mut moves = 0;
    check(&slots, scorer.served());
    for _ in 0..30 {
        let slot = rng.below(slots.len());
        scorer.pick_up(slot, slots[slot]);
        for _ in 0..3 {
            let (to, tolerance) = (
                rng.below(core.sets.len()) as u32,
                rng.pick(&[0, core.heaviest / 4, Units::MAX]),
            );
            if !slots.contains(&to) && scorer.try_move(slots[slot], to, tolerance) {
                (slots[slot], moves) = (to, moves + 1);
            }
        }
        scorer.put_down(slots[slot]);
        check(&slots, scorer.served());
    }
    moves
}

#[test]
fn both_scorers_equal_the_plain_ones_along_a_walk() {
    let mut moves = 0;
    for seed in 0..200 {
        let rng = &mut Rng::new(seed);
        let family = random_family(rng, [20, 50, 18, 20]);
        let core = Core::new(&family, family.sets().collect(), 8, 0);
        let (slots, capacities) = (
            random_sets(rng, &family, 7),
            random_capacities(rng, &family),
        );
        moves += walk(
            &core,
            slots.clone(),
            Flow::new(&core, &slots, capacities.clone()),
            rng,
            |slots, served| {
                assert_eq!(
                    served,
                    least_cut(&family, slots, &capacities),
                    "seed {seed}"
                );
            },
        );
        // Each row may lose the bits below the 31 highest of the heaviest set.
        let rounding = 50 * (core.heaviest >> 30);
        moves += walk(
            &core,
            slots.clone(),
            Cover::new(&core, &slots),
            rng,
            |slots, served| {
                let lost = family.covered(slots.iter().copied()) - served;
                assert!((0..=rounding).contains(&lost), "seed {seed}");
            },
        );
    }
    assert!(moves > 5000, "only {moves} moves stood");
}
