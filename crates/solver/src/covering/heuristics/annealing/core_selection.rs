//! Chooses the columns of a core, and a starting solution, from the root relaxation.

use crate::covering::matrix::{CoverMatrix, MaxCover, Selection, prefix_sums};
use crate::covering::relax::RootRelaxation;
use crate::model::Units;
use crate::util::{Rng, sort_by_float, sort_distinct};

/// A column is too dear for a core if its reduced cost is this many times the gap divided by `p`.
const MAX_REDUCED_COST: f64 = 4.0;
/// A core takes at least this many times `p` columns from the relaxation.
const LEAST_BREADTH: usize = 3;

/// Draws a solution: the existing columns, then a systematic sample of `columns` in proportion to
/// their primal values `y`. Columns are ordered along a space-filling curve, so each region gets
/// about as many as the relaxation opens there.
pub(super) fn sample(
    model: MaxCover,
    root: &RootRelaxation,
    columns: &[u32],
    rng: &mut Rng,
) -> Vec<u32> {
    let is_free = |column: &&u32| model.open.binary_search(column).is_err();
    let free: Vec<u32> = columns.iter().filter(is_free).copied().collect();
    let primal = |&column: &u32| f64::from(root.relaxation.primal[column as usize]) + 1e-9;
    let mut scale = (model.p - model.open.len()) as f64 / free.iter().map(primal).sum::<f64>();
    if let Some(budget) = model.budget {
        let spent = |column: &u32| primal(column) * model.cost(*column) as f64;
        scale = scale.min(budget.limit as f64 / free.iter().map(spent).sum::<f64>());
    }
    let (mut owed, mut chosen) = (rng.unit(), model.open.to_vec());
    for (at, column) in free.iter().enumerate() {
        owed += primal(column) * scale;
        let missing = model.p - chosen.len();
        if missing > 0 && (owed >= 1.0 || missing == free.len() - at) {
            owed -= 1.0;
            chosen.push(*column);
        }
    }
    if model.rules().is_some() {
        // The rules turn away columns that come late, and the next best then take their places.
        rng.shuffle(&mut chosen[model.open.len()..]);
        let mut others = free.clone();
        sort_by_float(&mut others, |column| -primal(column));
        chosen.extend(others);
    }
    model.first_fit(chosen.into_iter())
}

/// The columns of a core, in ascending order: the existing columns and those of `current`, up to
/// `breadth * p` in or near the support of the relaxation, and the `swaps * p` that could best
/// replace a column of `current`. Random noise on the reduced costs keeps a marginal column from
/// missing every core.
pub(super) fn core_columns(
    model: MaxCover,
    root: &RootRelaxation,
    current: &Selection,
    [breadth, swaps]: [usize; 2],
    rng: &mut Rng,
) -> Vec<u32> {
    let p = model.p as f64;
    let mean = current.served as f64 / p;
    let gap = (root.bound - current.served) as f64 / p;
    let costs = root.reduced_costs.iter().zip(&root.relaxation.primal);
    let costs = costs.map(|(&cost, &primal)| {
        (2.0 * rng.unit() * f64::from(cost) - f64::from(primal) * mean) as Units
    });
    let costs: Vec<Units> = costs.collect();
    let is_cheap = |&&cost: &&Units| (cost as f64) < MAX_REDUCED_COST * gap;
    let cheap = costs.iter().filter(is_cheap).count();
    let count = cheap.clamp(LEAST_BREADTH * model.p, breadth * model.p);
    let mut columns = least(costs, count);
    let losses = swap_losses(model.matrix, &current.columns);
    columns.extend(least(losses, swaps * model.p));
    columns.extend(&current.columns);
    columns.extend(model.rules().iter().flat_map(|it| &it.existing));
    sort_distinct(&mut columns);
    columns
}

/// Adds to a core up to `count` columns for the rows that `current` covers once or not at all. The
/// relaxation neglects such rows if their weight is small.
pub(super) fn widen(
    model: MaxCover,
    current: &[u32],
    count: usize,
    columns: &mut Vec<u32>,
    rng: &mut Rng,
) {
    let matrix = model.matrix;
    let urgency = |cover_count: i32| [8, 1, 0][cover_count.min(2) as usize];
    let cover_counts = matrix.cover_counts(current.iter().copied());
    let prefix = prefix_sums(cover_counts.into_iter().map(urgency));
    let blurred =
        |column: u32| (-1e3 * (matrix.sum(column, &prefix) as f64).sqrt() * rng.unit()) as Units;
    columns.extend(least(matrix.columns().map(blurred).collect(), count));
    sort_distinct(columns);
}

/// Adds `count` random columns to a core, or all columns if there are no more.
pub(super) fn add_random(model: MaxCover, count: usize, columns: &mut Vec<u32>, rng: &mut Rng) {
    let draws = model.matrix.columns().map(|_| rng.bits() as Units);
    columns.extend(least(draws.collect(), count));
    sort_distinct(columns);
}

/// The indices of the `count` least amounts, in any order.
fn least(amounts: Vec<Units>, count: usize) -> Vec<u32> {
    let mut ranked: Vec<(Units, u32)> = amounts.into_iter().zip(0..).collect();
    if count < ranked.len() {
        ranked.select_nth_unstable(count);
        ranked.truncate(count);
    }
    ranked.into_iter().map(|entry| entry.1).collect()
}

/// For each column, the least weight that is lost by opening it in place of a `chosen` column.
fn swap_losses(matrix: &CoverMatrix, chosen: &[u32]) -> Vec<Units> {
    let (nobody, several) = (chosen.len(), chosen.len() + 1);
    let mut owners = vec![nobody; matrix.row_count()];
    for (slot, &column) in chosen.iter().enumerate() {
        for row in matrix.rows_of(column) {
            owners[row] = if owners[row] == nobody { slot } else { several };
        }
    }
    let mut owned = vec![0; several + 1];
    for (&owner, weight) in owners.iter().zip(&matrix.weights) {
        owned[owner] += weight;
    }
    let least = owned[..nobody].iter().copied().min().unwrap_or(0);
    let (mut shared, mut met) = (vec![0; several + 1], Vec::new());
    let loss = |column: u32| {
        for row in matrix.rows_of(column) {
            if shared[owners[row]] == 0 {
                met.push(owners[row]);
            }
            shared[owners[row]] += matrix.weights[row];
        }
        let (gain, mut loss) = (shared[nobody], least);
        for owner in met.drain(..) {
            if owner < nobody {
                loss = loss.min(owned[owner] - shared[owner]);
            }
            shared[owner] = 0;
        }
        loss - gain
    };
    matrix.columns().map(loss).collect()
}
