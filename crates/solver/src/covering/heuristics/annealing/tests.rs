//! Tests the incremental scorers against the plain sum and the minimum cut.

use super::core::Core;
use super::cover_scorer::CoverScorer;
use super::flow_scorer::FlowScorer;
use super::move_scorer::MoveScorer;
use crate::covering::presolve::tests::{random_columns, random_matrix};
use crate::covering::tests::{least_cut, random_capacities};
use crate::model::Units;
use crate::util::Rng;

/// Tries random moves, and checks the score after each slot's turn. Returns the number accepted.
fn walk(
    core: &Core,
    mut slots: Vec<u32>,
    mut scorer: impl MoveScorer,
    rng: &mut Rng,
    check: impl Fn(&[u32], Units),
) -> usize {
    let mut moves = 0;
    check(&slots, scorer.served());
    for _ in 0..30 {
        let slot = rng.below(slots.len());
        scorer.begin_moves(slot, slots[slot]);
        for _ in 0..3 {
            let (to, tolerance) = (
                rng.below(core.columns.len()) as u32,
                rng.pick(&[0, core.heaviest / 4, Units::MAX]),
            );
            if !slots.contains(&to) && scorer.try_move(slots[slot], to, tolerance) {
                (slots[slot], moves) = (to, moves + 1);
            }
        }
        scorer.end_moves(slots[slot]);
        check(&slots, scorer.served());
    }
    moves
}

#[test]
fn both_scorers_equal_the_plain_ones_along_a_walk() {
    let mut moves = 0;
    for seed in 0..200 {
        let rng = &mut Rng::new(seed);
        let matrix = random_matrix(rng, [20, 50, 18, 20]);
        let core = Core::new(&matrix, matrix.columns().collect(), 8, 0);
        let (slots, capacities) = (
            random_columns(rng, &matrix, 7),
            random_capacities(rng, &matrix),
        );
        moves += walk(
            &core,
            slots.clone(),
            FlowScorer::new(&core, &slots, capacities.clone()),
            rng,
            |slots, served| {
                assert_eq!(
                    served,
                    least_cut(&matrix, slots, &capacities),
                    "seed {seed}"
                );
            },
        );
        // Each row's weight may lose the bits below the 31 highest of the heaviest column's weight.
        let rounding = 50 * (core.heaviest >> 30);
        moves += walk(
            &core,
            slots.clone(),
            CoverScorer::new(&core, &slots),
            rng,
            |slots, served| {
                let lost = matrix.covered(slots.iter().copied()) - served;
                assert!((0..=rounding).contains(&lost), "seed {seed}");
            },
        );
    }
    assert!(moves > 5000, "only {moves} moves stood");
}
