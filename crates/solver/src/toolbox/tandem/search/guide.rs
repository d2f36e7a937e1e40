//! Where a search starts, and which sets it keeps to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Units;
use crate::toolbox::family::Family;
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::bound::root::Root;
use crate::toolbox::tandem::{Choice, Selection};

/// A set whose reduced cost is this many times the gap for each pick is left out of a core.
const DEAREST: f64 = 4.0;
/// The least that a core takes from the relaxation for each pick.
const LEAST_BREADTH: usize = 3;

/// The open sets, and then each time the one that serves the most new weight. Gains only fall, so a
/// set is scored again only when it heads the queue.
pub(crate) fn greedy(choice: Choice) -> Selection {
    let (family, capacity) = (choice.family, choice.capacity.unwrap_or(Units::MAX));
    let (mut left, mut chosen) = (family.weights.clone(), Selection::default());
    let mut take = |set: u32, left: &mut [Units]| {
        let mut room = capacity;
        for row in family.rows_of(set) {
            let taken = left[row].min(room);
            (left[row], room) = (left[row] - taken, room - taken);
        }
        chosen.sets.push(set);
        chosen.served += capacity - room;
    };
    for &set in choice.open {
        take(set, &mut left);
    }
    let sets = family
        .set_weights()
        .into_iter()
        .zip(family.sets().map(Reverse));
    let is_free =
        |(_, Reverse(set)): &(Units, Reverse<u32>)| choice.open.binary_search(set).is_err();
    let mut queue: BinaryHeap<_> = sets.filter(is_free).collect();
    let mut missing = choice.picks - choice.open.len();
    while missing > 0
        && let Some((promised, Reverse(set))) = queue.pop()
    {
        let spans = family.spans_of(set).iter();
        let gain = spans
            .map(|span| left[span.rows()].iter().sum::<Units>())
            .sum();
        if gain < promised {
            queue.push((gain, Reverse(set)));
        } else {
            take(set, &mut left);
            missing -= 1;
        }
    }
    chosen
}

/// The open sets, and then those of `sets` that are drawn in proportion to their usage, evenly
/// along the curve that orders them. Each region gets about as many as the relaxation gives it.
pub(super) fn sample(choice: Choice, root: &Root, sets: &[u32], rng: &mut Rng) -> Vec<u32> {
    let is_free = |set: &&u32| choice.open.binary_search(set).is_err();
    let free: Vec<u32> = sets.iter().filter(is_free).copied().collect();
    let usage = |&set: &u32| f64::from(root.relaxation.usage[set as usize]) + 1e-9;
    let scale = (choice.picks - choice.open.len()) as f64 / free.iter().map(usage).sum::<f64>();
    let (mut owed, mut chosen) = (rng.unit(), choice.open.to_vec());
    for (at, set) in free.iter().enumerate() {
        owed += usage(set) * scale;
        let missing = choice.picks - chosen.len();
        if missing > 0 && (owed >= 1.0 || missing == free.len() - at) {
            owed -= 1.0;
            chosen.push(*set);
        }
    }
    chosen
}

/// The sets of a core, in ascending order: those of `current`, and for each pick up to `breadth`
/// that the relaxation uses or nearly does and `swaps` that could best replace one of `current`.
/// The reduced costs are blurred, so that no set is left out of every core by a hair.
pub(super) fn core_sets(
    choice: Choice,
    root: &Root,
    current: &Selection,
    [breadth, swaps]: [usize; 2],
    rng: &mut Rng,
) -> Vec<u32> {
    let picks = choice.picks as f64;
    let (mean, gap) = (
        current.served as f64 / picks,
        (root.bound - current.served) as f64 / picks,
    );
    let costs = root.costs.iter().zip(&root.relaxation.usage);
    let costs = costs.map(|(&cost, &usage)| {
        (2.0 * rng.unit() * f64::from(cost) - f64::from(usage) * mean) as Units
    });
    let costs: Vec<Units> = costs.collect();
    let cheap = costs
        .iter()
        .filter(|&&cost| (cost as f64) < DEAREST * gap)
        .count();
    let mut sets = least(
        costs,
        cheap.clamp(LEAST_BREADTH * choice.picks, breadth * choice.picks),
    );
    sets.extend(least(
        swap_losses(choice.family, &current.sets),
        swaps * choice.picks,
    ));
    sets.extend(&current.sets);
    sets.sort_unstable();
    sets.dedup();
    sets
}

/// The places of the `count` least amounts, in any order.
fn least(amounts: Vec<Units>, count: usize) -> Vec<u32> {
    let mut ranked: Vec<(Units, u32)> = amounts.into_iter().zip(0..).collect();
    if count < ranked.len() {
        ranked.select_nth_unstable(count);
        ranked.truncate(count);
    }
    ranked.into_iter().map(|entry| entry.1).collect()
}

/// For each set, the least that is lost by choosing it in place of a chosen one that it overlaps.
fn swap_losses(family: &Family, chosen: &[u32]) -> Vec<Units> {
    let (nobody, several) = (chosen.len(), chosen.len() + 1);
    let mut owners = vec![nobody; family.row_count()];
    for (slot, &set) in chosen.iter().enumerate() {
        for row in family.rows_of(set) {
            owners[row] = if owners[row] == nobody { slot } else { several };
        }
    }
    let mut owned = vec![0; several + 1];
    for (&owner, weight) in owners.iter().zip(&family.weights) {
        owned[owner] += weight;
    }
    let least = owned[..nobody].iter().copied().min().unwrap_or(0);
    let (mut shared, mut met) = (vec![0; several + 1], Vec::new());
    let loss = |set: u32| {
        for row in family.rows_of(set) {
            if shared[owners[row]] == 0 {
                met.push(owners[row]);
            }
            shared[owners[row]] += family.weights[row];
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
    family.sets().map(loss).collect()
}
