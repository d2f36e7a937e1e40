//! Greedy adding (Church and ReVelle 1974) and greedy dropping of columns, both with the lazy queue
//! of Minoux (1978).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::covering::matrix::{Capacities, MaxCover, Selection, Span};
use crate::model::Units;

/// Opens the existing columns, and then repeatedly the column that serves the most new weight.
pub(crate) fn greedy(model: MaxCover) -> Selection {
    greedy_from(model, model.open, Units::MAX)
}

/// Adds columns greedily to `start` until they serve `enough`. Under a budget, columns are ranked
/// by gain per cost, and a column that gains nothing is not opened. Gains only fall, so a column is
/// rescored only when it heads the queue.
pub(crate) fn greedy_from(model: MaxCover, start: &[u32], enough: Units) -> Selection {
    let matrix = model.matrix;
    let (mut left, mut chosen) = (matrix.weights.clone(), Selection::default());
    let take = |column: u32, left: &mut [Units], chosen: &mut Selection| {
        let mut residual = model.capacity_of(column);
        for row in matrix.rows_of(column) {
            let taken = left[row].min(residual);
            (left[row], residual) = (left[row] - taken, residual - taken);
        }
        chosen.columns.push(column);
        chosen.served += model.capacity_of(column) - residual;
    };
    let mut is_free = vec![true; matrix.column_count()];
    for &column in start {
        take(column, &mut left, &mut chosen);
        is_free[column as usize] = false;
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
    let mut unspent = model.left_after(start);
    while chosen.columns.len() < model.p
        && chosen.served < enough
        && let Some((_, queued, Reverse(column))) = queue.pop()
    {
        let unserved = |span: &Span| left[span.rows()].iter().sum::<Units>();
        let gain = matrix.spans_of(column).iter().map(unserved).sum();
        if gain < queued {
            queue.push(priority(column, gain));
        } else if model.budget.is_none() || (gain > 0 && model.cost(column) <= unspent) {
            take(column, &mut left, &mut chosen);
            unspent -= model.cost(column);
        }
    }
    chosen
}

/// Drops from `columns` the column that loses least per cost, until the rest respect `p` and the
/// budget. The existing columns come first in the result.
pub(crate) fn trimmed(model: MaxCover, columns: &[u32]) -> Vec<u32> {
    let matrix = model.matrix;
    let is_free = |column: &u32| model.open.binary_search(column).is_err();
    let mut free: Vec<u32> = columns.iter().copied().filter(is_free).collect();
    let mut cover_counts = matrix.cover_counts(model.open.iter().chain(&free).copied());
    let loss = |column: u32, cover_counts: &[i32]| {
        let own = matrix.rows_of(column).filter(|&row| cover_counts[row] == 1);
        let weight: Units = own.map(|row| matrix.weights[row]).sum();
        let cost = model.ranking_cost(column);
        Reverse((((weight + 1) as f64 / cost).to_bits(), column))
    };
    let mut queue: BinaryHeap<_> = free.iter().map(|&it| loss(it, &cover_counts)).collect();
    let mut left = model.left_after(&free);
    while (model.open.len() + queue.len() > model.p || left < 0)
        && let Some(queued @ Reverse((_, column))) = queue.pop()
    {
        if loss(column, &cover_counts) != queued {
            queue.push(loss(column, &cover_counts));
            continue;
        }
        for row in matrix.rows_of(column) {
            cover_counts[row] -= 1;
        }
        left += model.cost(column);
    }
    free = queue.iter().map(|&Reverse((_, column))| column).collect();
    free.sort_unstable();
    [model.open, &free].concat()
}
