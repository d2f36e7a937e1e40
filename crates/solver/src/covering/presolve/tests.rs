//! Spans and presolve against plain lists of rows.

use std::collections::BTreeSet;

use super::ReducedMatrix;
use crate::covering::matrix::{CoverMatrix, Incidence, Span};
use crate::model::{Features, Lists, Units};
use crate::testing::varied_territory;
use crate::util::Rng;
use crate::{Customer, Problem};

/// A matrix whose columns each cover about `size` rows, drawn from a stretch of `spread`.
pub(crate) fn random_matrix(
    rng: &mut Rng,
    [columns, rows, size, spread]: [usize; 4],
) -> CoverMatrix {
    let heaviest = rng.pick(&[1, 9, 1000, 1 << 43]);
    let spans = Lists::build(columns, |_, spans: &mut Vec<Span>| {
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
    CoverMatrix {
        spans,
        weights,
        features: Features::default(),
        repeats: None,
        rules: None,
    }
}

pub(crate) fn random_columns(rng: &mut Rng, matrix: &CoverMatrix, count: usize) -> Vec<u32> {
    let mut columns: Vec<u32> = matrix.columns().collect();
    rng.shuffle(&mut columns);
    columns.truncate(count);
    columns
}

fn plain_rows(matrix: &CoverMatrix, columns: &[u32]) -> BTreeSet<usize> {
    columns
        .iter()
        .flat_map(|&column| matrix.rows_of(column))
        .collect()
}

fn plain_weight(matrix: &CoverMatrix, columns: &[u32]) -> Units {
    plain_rows(matrix, columns)
        .iter()
        .map(|&row| matrix.weights[row])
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
        let (covering, incidence) = (
            problem.covering().unwrap(),
            Incidence::new(problem.covering().unwrap()),
        );
        for (column, &site) in incidence.matrix.columns().zip(&incidence.sites) {
            let can_serve = |&customer: &Customer| {
                (1.0..=25.0).contains(&problem.demands().get(customer.index()))
                    && covering.territory().distance(site, customer) <= covering.radius() + 1e-9
            };
            let held: BTreeSet<Customer> = incidence
                .matrix
                .rows_of(column)
                .map(|row| incidence.customers[row])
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
        let matrix = random_matrix(rng, [12, 60, 14, 20]);
        let columns = random_columns(rng, &matrix, 9);
        let (open, kept) = columns.split_at(rng.below(3));
        let ReducedMatrix {
            matrix: rest,
            covered,
            ..
        } = matrix.restricted(kept, open);
        let chosen = random_columns(rng, &rest, 3);
        let named: Vec<u32> = chosen.iter().map(|&column| kept[column as usize]).collect();
        assert_eq!(
            covered + rest.covered(chosen.into_iter()),
            plain_weight(&matrix, &[open, &named].concat()),
            "seed {seed}"
        );
        let columns_by_row = |row: u32| {
            rest.columns()
                .filter(|&column| rest.covers(column, row))
                .collect::<Vec<_>>()
        };
        let distinct: BTreeSet<_> = (0..rest.row_count() as u32).map(columns_by_row).collect();
        assert!(
            distinct.len() == rest.row_count() && !distinct.contains(&vec![]),
            "seed {seed}"
        );
        assert!(
            rest.columns()
                .map(|column| plain_weight(&rest, &[column]))
                .eq(rest.column_weights())
        );
    }
}

#[test]
fn just_the_columns_within_another_are_dominated() {
    for seed in 0..500 {
        let matrix = random_matrix(&mut Rng::new(seed), [25, 14, seed as usize % 7, 6]);
        let rows = |column: u32| plain_rows(&matrix, &[column]);
        let is_dominated = |column: u32| {
            let dominates = |other| {
                rows(column).is_subset(&rows(other))
                    && (rows(column) != rows(other) || other > column)
            };
            rows(column).is_empty() || matrix.columns().any(dominates)
        };
        assert!(
            matrix
                .columns()
                .filter(|&column| !is_dominated(column))
                .eq(matrix
                    .columns()
                    .filter(
                        |&column| matrix.dominators(None, &mut || false)[column as usize] == column
                    )),
            "seed {seed}"
        );
    }
}
