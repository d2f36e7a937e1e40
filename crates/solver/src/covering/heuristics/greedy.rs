//! Greedy adding (Church and ReVelle 1974) and greedy dropping of columns, both with the lazy queue
//! of Minoux (1978).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::covering::matrix::{Capacities, MaxCover, Opening, Selection, Span};
use crate::model::Units;

/// Opens the existing columns, and then repeatedly the column that serves the most new weight.
pub(crate) fn greedy(model: MaxCover) -> Selection {
    greedy_from(model, model.open, Units::MAX)
}

/// Adds columns greedily to `start` until they serve `enough`, or where the site rules demand `p`
/// columns, until there are so many. The result keeps the rules. If the columns that it has chosen
/// leave no room for `p`, it is the rules' known solution instead.
pub(crate) fn greedy_from(model: MaxCover, start: &[u32], enough: Units) -> Selection {
    let chosen = add_greedily(model, start, enough);
    match model.rules() {
        Some(rules) if !model.allows(&chosen.columns) => {
            let others = rules
                .known_solution
                .iter()
                .filter(|it| !model.open.contains(it));
            let known: Vec<u32> = model.open.iter().chain(others).copied().collect();
            add_greedily(model, &known, enough)
        }
        _ => chosen,
    }
}

/// Under a budget, columns are ranked by gain per cost. Where fewer than `p` may open, a column
/// that gains nothing is not opened. Gains only fall, so a column is rescored only when it heads
/// the queue.
fn add_greedily(model: MaxCover, start: &[u32], enough: Units) -> Selection {
    let (matrix, mut opening) = (model.matrix, Opening::new(model));
    // What each row has left to give, and where rows repeat, its cover count.
    let (mut left, mut chosen) = (matrix.weights.clone(), Selection::default());
    let mut cover_counts = vec![0; matrix.repeats.as_ref().map_or(0, |_| left.len())];
    let mut take = |column: u32, left: &mut [Units], chosen: &mut Selection| {
        let mut residual = model.capacity_of(column);
        for row in matrix.rows_of(column) {
            let taken = left[row].min(residual);
            (left[row], residual) = (left[row] - taken, residual - taken);
            if let Some(count) = cover_counts.get_mut(row) {
                *count += 1;
                left[row] = matrix.gain(row, *count);
            }
        }
        chosen.columns.push(column);
        chosen.served += model.capacity_of(column) - residual;
    };
    let mut is_free = vec![true; matrix.column_count()];
    for &column in start {
        if opening.open(column) {
            take(column, &mut left, &mut chosen);
            is_free[column as usize] = false;
        }
    }
    let priority = |column: u32, gain: Units| {
        let served = match model.capacity {
            Some(Capacities::Each(capacities)) => gain.min(capacities[column as usize]),
            _ => gain,
        };
        let cost = model.ranking_cost(column);
        // The bits of a positive float rise with it.
        ((served as f64 / cost).to_bits(), gain, Reverse(column))
    };
    let columns = matrix.columns().zip(matrix.column_weights());
    let free = columns.filter(|&(column, _)| is_free[column as usize]);
    let mut queue: BinaryHeap<_> = free.map(|(column, gain)| priority(column, gain)).collect();
    while !opening.is_full()
        && (chosen.served < enough || model.is_exact())
        && let Some((_, queued, Reverse(column))) = queue.pop()
    {
        if !opening.admits(column) {
            continue;
        }
        let unserved = |span: &Span| left[span.rows()].iter().sum::<Units>();
        let gain = matrix.spans_of(column).iter().map(unserved).sum();
        if gain < queued {
            queue.push(priority(column, gain));
        } else if gain > 0 || !model.may_open_fewer() {
            opening.open(column);
            take(column, &mut left, &mut chosen);
        }
    }
    for column in opening.finish().split_off(chosen.columns.len()) {
        take(column, &mut left, &mut chosen);
    }
    chosen
}

/// Drops from `columns` the column that loses least per cost, until the rest respect `p` and the
/// budget. The fixed columns come first in the result, and enough of the existing ones stay.
pub(crate) fn trimmed(model: MaxCover, columns: &[u32]) -> Vec<u32> {
    let matrix = model.matrix;
    let is_free = |column: &u32| model.open.binary_search(column).is_err();
    let mut free: Vec<u32> = columns.iter().copied().filter(is_free).collect();
    let mut cover_counts = matrix.cover_counts(model.open.iter().chain(&free).copied());
    let loss = |column: u32, cover_counts: &[i32]| {
        let (weight, cost) = (
            matrix.loss(column, cover_counts),
            model.ranking_cost(column),
        );
        Reverse((((weight + 1) as f64 / cost).to_bits(), column))
    };
    let mut queue: BinaryHeap<_> = free.iter().map(|&it| loss(it, &cover_counts)).collect();
    let mut left = model.left_after(&free);
    let (mut closable, mut kept) = (matrix.closable(&free), Vec::new());
    while (model.open.len() + kept.len() + queue.len() > model.p || left < 0)
        && let Some(queued @ Reverse((_, column))) = queue.pop()
    {
        if loss(column, &cover_counts) != queued {
            queue.push(loss(column, &cover_counts));
            continue;
        }
        if !closable.close(column) {
            kept.push(column);
            continue;
        }
        for row in matrix.rows_of(column) {
            cover_counts[row] -= 1;
        }
        left += model.cost(column);
    }
    free = queue.iter().map(|&Reverse((_, column))| column).collect();
    free.extend(kept);
    free.sort_unstable();
    [model.open, &free].concat()
}
