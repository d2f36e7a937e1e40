//! The bounds and the trees against brute force. A false proof is the worst fault that this crate
//! can have. The trees get no heuristic here, so a node that they prune wrongly shows.

use std::sync::Arc;

use super::branch::{BranchAndBound, SingleSourceTree, UncapacitatedTree};
use super::matrix::{Budget, Capacities, CoverMatrix, MaxCover, Repeats, Selection, SiteRules};
use super::presolve::tests::{random_columns, random_matrix};
use super::relax::{Certificate, Fixing, RootRelaxation};
use crate::model::{Feature, Features, Units};
use crate::util::Rng;

/// Every feasible way to choose the open columns.
fn all_selections(model: MaxCover) -> impl Iterator<Item = Vec<u32>> {
    let columns = move |bits: u32| {
        let columns = model.matrix.columns();
        columns.filter(|column| bits >> column & 1 == 1).collect()
    };
    let is_allowed = move |columns: &Vec<u32>| {
        let is_within = if model.may_open_fewer() {
            columns.len() <= model.p && model.left_after(columns) >= 0
        } else {
            columns.len() == model.p
        };
        is_within
            && model.allows(columns)
            && model.open.iter().all(|column| columns.contains(column))
    };
    (0..1 << model.matrix.column_count())
        .map(columns)
        .filter(is_allowed)
}

/// What some columns serve of split demand: the least cut, in which each column counts with its
/// capacity or with its rows.
pub(super) fn least_cut(matrix: &CoverMatrix, columns: &[u32], capacities: &[Units]) -> Units {
    let cut = |full: u32| {
        let with = |bit: u32| (0..columns.len()).filter(move |slot| full >> slot & 1 == bit);
        let residuals: Units = with(1).map(|slot| capacities[columns[slot] as usize]).sum();
        residuals + matrix.covered(with(0).map(|slot| columns[slot]))
    };
    (0..1 << columns.len()).map(cut).min().unwrap()
}

/// What some columns serve of single-source demand, by trying every column for the rows from `row`
/// on.
fn most_packed(
    matrix: &CoverMatrix,
    columns: &[u32],
    residuals: &mut [Units],
    row: usize,
) -> Units {
    let Some(&weight) = matrix.weights.get(row) else {
        return 0;
    };
    let mut best = most_packed(matrix, columns, residuals, row + 1);
    for slot in 0..columns.len() {
        if weight <= residuals[slot] && matrix.covers(columns[slot], row as u32) {
            residuals[slot] -= weight;
            best = best.max(weight + most_packed(matrix, columns, residuals, row + 1));
            residuals[slot] += weight;
        }
    }
    best
}

/// A capacity for each column. Half of the time they are all the same.
pub(super) fn random_capacities(rng: &mut Rng, matrix: &CoverMatrix) -> Vec<Units> {
    let heaviest = matrix.column_weights().into_iter().max().unwrap();
    let draw = |rng: &mut Rng| 1 + (heaviest as f64 * (0.3 + 0.5 * rng.unit())) as Units;
    let (common, are_same) = (draw(rng), rng.chance(0.5));
    let capacity = |_| {
        if are_same {
            common
        } else {
            draw(rng) * rng.below(4) as Units / 2
        }
    };
    matrix.columns().map(capacity).collect()
}

/// A cost for each column, and 0 for the `open` ones.
fn random_costs(rng: &mut Rng, matrix: &CoverMatrix, open: &[u32]) -> Vec<Units> {
    let cost = |column| rng.below(20) as Units * Units::from(!open.contains(&column));
    matrix.columns().map(cost).collect()
}

/// Half of the time, a budget that pays for about this many `columns`.
fn random_budget<'a>(rng: &mut Rng, costs: &'a [Units], columns: usize) -> Option<Budget<'a>> {
    let limit = rng.below(12 * columns) as Units;
    rng.chance(0.5).then_some(Budget { costs, limit })
}

/// The matrix with site rules if `has_rules`, and with rows that repeat if `repeats`.
fn with_kinds(
    rng: &mut Rng,
    mut matrix: CoverMatrix,
    p: usize,
    [has_rules, repeats]: [bool; 2],
) -> CoverMatrix {
    if has_rules {
        let rules = SiteRules::random(rng, matrix.column_count(), p);
        matrix.rules = Some(Arc::new(rules));
        matrix.features = (matrix.features.with(Feature::Separation)).with(Feature::Relocation);
    }
    if repeats {
        let levels: &[Units] = rng.pick(&[&[1, 1][..], &[8, 4, 2, 1], &[10, 9, 8, 7, 6, 5]]);
        let bases = matrix.weights.iter().map(|weight| 1 + weight % 1000);
        let repeats = Repeats::new(levels, bases.collect());
        matrix.features = matrix.features.with(Feature::RepeatedCover);
        matrix = matrix.repeating(repeats);
    }
    matrix
}

fn advanced_root(model: MaxCover, epochs: usize) -> RootRelaxation {
    let mut root = RootRelaxation::new(model);
    for _ in 0..epochs {
        root.advance(model, &mut || false);
    }
    root
}

#[test]
fn at_any_multipliers_the_bound_and_its_fixings_hold() {
    let mut fixed = 0;
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let matrix = random_matrix(rng, [9, 30, 8, 14]);
        let open = random_columns(rng, &matrix, seed as usize % 2);
        let (capacities, costs) = (
            random_capacities(rng, &matrix),
            random_costs(rng, &matrix, &open),
        );
        let capacity = rng.pick(&[None, Some(Capacities::Each(&capacities))]);
        let model = MaxCover {
            matrix: &matrix,
            p: 3,
            open: &open,
            capacity,
            budget: random_budget(rng, &costs, 3),
            true_score: None,
        };
        let mut multipliers = advanced_root(model, rng.below(8)).relaxation.multipliers;
        multipliers[0] = rng.pick(&[multipliers[0], f32::NAN, -3.0, 7.0]);
        let certificate = Certificate::new(
            model,
            &multipliers,
            &Default::default(),
            rng.pick(&[0.0, 1e30]),
        );
        for columns in all_selections(model) {
            let served = match capacity {
                None => matrix.covered(columns.iter().copied()),
                Some(_) => least_cut(&matrix, &columns, &capacities),
            };
            assert!(served <= certificate.bound(), "seed {seed}");
            for column in matrix.columns().filter(|column| !open.contains(column)) {
                let fixing = certificate.fixing(column, served - 1);
                let forbidden = if columns.contains(&column) {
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
fn the_uncapacitated_tree_finds_and_proves_the_optimum_with_and_without_presolve() {
    let mut steps = 0;
    for seed in 0..600 {
        let (is_unlisted, seed) = (seed >= 300, seed % 300);
        let rng = &mut Rng::new(seed);
        let mut matrix = random_matrix(rng, [16, 40, 10, if seed % 2 == 0 { 40 } else { 15 }]);
        if is_unlisted {
            matrix.features = Features::unlisted();
        }
        let (p, costs) = (2 + rng.below(5), random_costs(rng, &matrix, &[]));
        let model = MaxCover {
            budget: random_budget(rng, &costs, p),
            ..MaxCover::uncapacitated(&matrix, p)
        };
        let optimum = all_selections(model)
            .map(|columns| matrix.covered(columns.into_iter()))
            .max()
            .unwrap();
        for served in [0, optimum - 1] {
            let (root, mut best) = (
                advanced_root(model, rng.below(3)),
                Selection {
                    served,
                    columns: Vec::new(),
                },
            );
            let mut tree = UncapacitatedTree::new(
                model,
                &root.relaxation,
                matrix.columns().collect(),
                root.bound,
            );
            while let Some(bound) = tree.bound() {
                assert!(bound.max(best.served) >= optimum, "seed {seed}");
                best = tree
                    .step(model, best.served, rng, &mut || false)
                    .unwrap_or(best);
                steps += 1;
            }
            assert!(
                best.columns.len() <= p && model.left_after(&best.columns) >= 0,
                "seed {seed}"
            );
            assert_eq!(
                matrix.covered(best.columns.into_iter()),
                optimum,
                "seed {seed}"
            );
        }
    }
    assert!(steps > 3000, "the trees took only {steps} steps");
}

#[test]
fn under_site_rules_and_repeats_the_bound_its_fixings_and_the_tree_hold() {
    let (mut cliques, mut infeasible) = (0, 0);
    for seed in 0..900 {
        let rng = &mut Rng::new(seed);
        let matrix = random_matrix(rng, [13, 36, 10, if seed % 2 == 0 { 36 } else { 15 }]);
        let p = 2 + rng.below(5);
        let matrix = with_kinds(rng, matrix, p, [seed % 3 != 0, seed % 3 != 1]);
        let model = MaxCover::uncapacitated(&matrix, p);
        let root = advanced_root(model, rng.below(9));
        cliques += root.relaxation.site_counts.0.len();
        let certificate = root.relaxation.certificate(model);
        let mut optimum = -1;
        for columns in all_selections(model) {
            let served = matrix.covered(columns.iter().copied());
            optimum = optimum.max(served);
            assert!(served <= certificate.bound().min(root.bound), "seed {seed}");
            for column in matrix.columns() {
                let forbidden = if columns.contains(&column) {
                    Fixing::Closed
                } else {
                    Fixing::Open
                };
                let fixing = certificate.fixing(column, served - 1);
                assert!(fixing != forbidden, "seed {seed}");
            }
        }
        infeasible += usize::from(optimum < 0);
        for mut best in [-1, (optimum - 1).max(-1)] {
            let columns = matrix.columns().collect();
            let mut tree = UncapacitatedTree::new(model, &root.relaxation, columns, root.bound);
            while let Some(bound) = tree.bound() {
                assert!(bound.max(best) >= optimum, "seed {seed}");
                if let Some(found) = tree.step(model, best, rng, &mut || false) {
                    assert_eq!(model.score(&found.columns), Some(found.served));
                    best = found.served;
                }
            }
            assert_eq!(best, optimum, "seed {seed}");
        }
    }
    assert!(cliques > 300 && infeasible > 5, "{cliques}, {infeasible}");
}

#[test]
fn the_single_source_tree_finds_and_proves_the_optimum_with_and_without_dominance() {
    for seed in 0..600 {
        let (is_unlisted, seed) = (seed >= 300, seed % 300);
        let rng = &mut Rng::new(seed);
        let mut matrix = random_matrix(rng, [8, 12, 6, if seed % 2 == 0 { 12 } else { 5 }]);
        if is_unlisted {
            matrix.features = Features::unlisted();
        }
        let open = random_columns(rng, &matrix, usize::from(seed % 5 == 0));
        let (capacities, costs) = (
            random_capacities(rng, &matrix),
            random_costs(rng, &matrix, &open),
        );
        let p = 2 + rng.below(3);
        let model = MaxCover {
            matrix: &matrix,
            p,
            open: &open,
            capacity: Some(Capacities::Each(&capacities)),
            budget: random_budget(rng, &costs, p),
            true_score: None,
        };
        let packed = |columns: Vec<u32>| {
            let mut residuals: Vec<Units> = columns
                .iter()
                .map(|&column| model.capacity_of(column))
                .collect();
            most_packed(&matrix, &columns, &mut residuals, 0)
        };
        let optimum = all_selections(model).map(packed).max().unwrap();
        for mut best in [0, optimum - 1] {
            let root = advanced_root(model, 3);
            let mut tree = SingleSourceTree::new(
                model,
                root.relaxation.multipliers,
                root.relaxation.budget_multiplier,
                root.bound,
            );
            while let Some(bound) = tree.bound() {
                assert!(bound.max(best) >= optimum, "seed {seed}");
                best = tree
                    .step(model, best, rng, &mut || false)
                    .map_or(best, |found| found.served());
            }
            assert_eq!(best, optimum, "seed {seed}");
        }
    }
}
