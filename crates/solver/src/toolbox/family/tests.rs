//! Spans and presolve against plain sets of rows.

use std::collections::BTreeSet;

use super::*;
use crate::testing::varied_territory;
use crate::toolbox::rng::Rng;
use crate::{Customer, Problem};

/// Sets that each hold about `size` rows, drawn from a stretch of `spread`.
pub(crate) fn random_family(rng: &mut Rng, [sets, rows, size, spread]: [usize; 4]) -> Family {
    let heaviest = rng.pick(&[1, 9, 1000, 1 << 43]);
    let spans = Lists::build(sets, |_, spans: &mut Vec<Span>| {
        let (first, start) = (spans.len(), rng.below(rows));
        let held: BTreeSet<u32> = (0..size)
            .map(|_| ((start + rng.below(spread)) % rows) as u32)
            .collect();
        for row in held {
            match spans[first..].last_mut() {
                Some(last) if last.end == row => last.end += 1,
                _ => spans.push(Span {
                    start: row,
                    end: row + 1,
                }),
            }
        }
    });
    let weights = (0..rows)
        .map(|_| 1 + rng.below(heaviest) as Units)
        .collect();
    Family { spans, weights }
}

pub(crate) fn random_sets(rng: &mut Rng, family: &Family, count: usize) -> Vec<u32> {
    let mut sets: Vec<u32> = family.sets().collect();
    rng.shuffle(&mut sets);
    sets.truncate(count);
    sets
}

fn plain_rows(family: &Family, sets: &[u32]) -> BTreeSet<usize> {
    sets.iter().flat_map(|&set| family.rows_of(set)).collect()
}

fn plain_weight(family: &Family, sets: &[u32]) -> Units {
    plain_rows(family, sets)
        .iter()
        .map(|&row| family.weights[row])
        .sum()
}

#[test]
fn the_spans_of_a_site_are_its_customers_by_the_plain_distances() {
    for seed in 0..100 {
        let rng = &mut Rng::new(seed);
        let problem = Problem::pmclap(
            varied_territory(rng, 80, 30),
            3,
            rng.pick(&[0.0, 20.0, 45.0]),
            25.0,
        )
        .unwrap();
        let (covering, reach) = (
            problem.covering().unwrap(),
            Reach::new(problem.covering().unwrap()),
        );
        for (set, &site) in reach.family.sets().zip(&reach.sites) {
            let can_serve = |&customer: &Customer| {
                (1.0..=25.0).contains(&problem.demands().get(customer.index()))
                    && covering.territory().distance(site, customer) <= covering.radius() + 1e-9
            };
            let held: BTreeSet<Customer> = reach
                .family
                .rows_of(set)
                .map(|row| reach.customers[row])
                .collect();
            assert_eq!(
                held,
                (0..80).map(Customer::new).filter(can_serve).collect(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_restriction_covers_the_same_and_leaves_no_two_rows_alike() {
    for seed in 0..500 {
        let rng = &mut Rng::new(seed);
        let family = random_family(rng, [12, 60, 14, 20]);
        let sets = random_sets(rng, &family, 9);
        let (open, kept) = sets.split_at(rng.below(3));
        let Restriction {
            family: rest,
            covered,
            ..
        } = family.restricted(kept, open);
        let chosen = random_sets(rng, &rest, 3);
        let named: Vec<u32> = chosen.iter().map(|&set| kept[set as usize]).collect();
        assert_eq!(
            covered + rest.covered(chosen.into_iter()),
            plain_weight(&family, &[open, &named].concat()),
            "seed {seed}"
        );
        let holders = |row: u32| {
            rest.sets()
                .filter(|&set| rest.holds(set, row))
                .collect::<Vec<_>>()
        };
        let distinct: BTreeSet<_> = (0..rest.row_count() as u32).map(holders).collect();
        assert!(
            distinct.len() == rest.row_count() && !distinct.contains(&vec![]),
            "seed {seed}"
        );
        assert!(
            rest.sets()
                .map(|set| plain_weight(&rest, &[set]))
                .eq(rest.set_weights())
        );
    }
}

#[test]
fn just_the_sets_within_another_are_dominated() {
    for seed in 0..500 {
        let family = random_family(&mut Rng::new(seed), [25, 14, seed as usize % 7, 6]);
        let rows = |set: u32| plain_rows(&family, &[set]);
        let is_dominated = |set: u32| {
            let dominates = |other| {
                rows(set).is_subset(&rows(other)) && (rows(set) != rows(other) || other > set)
            };
            rows(set).is_empty() || family.sets().any(dominates)
        };
        assert!(
            family.sets().filter(|&set| !is_dominated(set)).eq(family
                .sets()
                .filter(|&set| family.heirs(None, &mut || false)[set as usize] == set)),
            "seed {seed}"
        );
    }
}
