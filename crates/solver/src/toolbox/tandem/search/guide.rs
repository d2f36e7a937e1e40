//! Where a search starts, and which sets it keeps to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Units;
use crate::toolbox::family::{Family, prefix_sums};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::bound::root::Root;
use crate::toolbox::tandem::{Capacity, Choice, Selection};

/// A set whose reduced cost is this many times the gap for each pick is left out of a core.
const DEAREST: f64 = 4.0;
/// The least that a core takes from the relaxation for each pick.
const LEAST_BREADTH: usize = 3;

/// The open sets, and then each time the one that serves the most new weight.
pub(crate) fn greedy(choice: Choice) -> Selection {
    greedy_from(choice, choice.open, Units::MAX)
}

/// The same after the sets of `start`, until they serve `enough`. Under a budget, weight counts
/// beside cost, and a set that adds nothing is not bought. Gains only fall, so a set is scored again
/// only when it heads the queue.
pub(crate) fn greedy_from(choice: Choice, start: &[u32], enough: Units) -> Selection {
    let family = choice.family;
    let (mut left, mut chosen) = (family.weights.clone(), Selection::default());
    let take = |set: u32, left: &mut [Units], chosen: &mut Selection| {
        let mut room = choice.room(set);
        for row in family.rows_of(set) {
            let taken = left[row].min(room);
            (left[row], room) = (left[row] - taken, room - taken);
        }
        chosen.sets.push(set);
        chosen.served += choice.room(set) - room;
    };
    let mut is_free = vec![true; family.set_count()];
    for &set in start {
        take(set, &mut left, &mut chosen);
        is_free[set as usize] = false;
    }
    let appeal = |set: u32, gain: Units| {
        let served = match choice.capacity {
            Some(Capacity::Each(capacities)) => gain.min(capacities[set as usize]),
            _ => gain,
        };
        let price = choice.price(set);
        // The bits of a positive float rise with it.
        ((served as f64 / price).to_bits(), gain, Reverse(set))
    };
    let sets = family.sets().zip(family.set_weights());
    let free = sets.filter(|&(set, _)| is_free[set as usize]);
    let mut queue: BinaryHeap<_> = free.map(|(set, gain)| appeal(set, gain)).collect();
    let mut money = choice.left_after(start);
    while chosen.sets.len() < choice.picks
        && chosen.served < enough
        && let Some((_, promised, Reverse(set))) = queue.pop()
    {
        let spans = family.spans_of(set).iter();
        let gain = spans
            .map(|span| left[span.rows()].iter().sum::<Units>())
            .sum();
        if gain < promised {
            queue.push(appeal(set, gain));
        } else if choice.budget.is_none() || (gain > 0 && choice.cost(set) <= money) {
            take(set, &mut left, &mut chosen);
            money -= choice.cost(set);
        }
    }
    chosen
}

/// `sets` without those that lose least for their cost, until the others are within the limits. The
/// open ones come first.
pub(crate) fn trimmed(choice: Choice, sets: &[u32]) -> Vec<u32> {
    let family = choice.family;
    let is_free = |set: &u32| choice.open.binary_search(set).is_err();
    let mut free: Vec<u32> = sets.iter().copied().filter(is_free).collect();
    let mut depths = family.depths(choice.open.iter().chain(&free).copied());
    let loss = |set: u32, depths: &[i32]| {
        let own = family.rows_of(set).filter(|&row| depths[row] == 1);
        let weight: Units = own.map(|row| family.weights[row]).sum();
        let price = choice.price(set);
        Reverse((((weight + 1) as f64 / price).to_bits(), set))
    };
    let mut queue: BinaryHeap<_> = free.iter().map(|&set| loss(set, &depths)).collect();
    let mut left = choice.left_after(&free);
    while (choice.open.len() + queue.len() > choice.picks || left < 0)
        && let Some(promised @ Reverse((_, set))) = queue.pop()
    {
        if loss(set, &depths) != promised {
            queue.push(loss(set, &depths));
            continue;
        }
        for row in family.rows_of(set) {
            depths[row] -= 1;
        }
        left += choice.cost(set);
    }
    free = queue.into_iter().map(|Reverse((_, set))| set).collect();
    free.sort_unstable();
    [choice.open, &free].concat()
}

/// The open sets, and then those of `sets` that are drawn in proportion to their usage, evenly
/// along the curve that orders them. Each region gets about as many as the relaxation gives it.
pub(super) fn sample(choice: Choice, root: &Root, sets: &[u32], rng: &mut Rng) -> Vec<u32> {
    let is_free = |set: &&u32| choice.open.binary_search(set).is_err();
    let free: Vec<u32> = sets.iter().filter(is_free).copied().collect();
    let usage = |&set: &u32| f64::from(root.relaxation.usage[set as usize]) + 1e-9;
    let mut scale = (choice.picks - choice.open.len()) as f64 / free.iter().map(usage).sum::<f64>();
    if let Some(budget) = choice.budget {
        let spent = |set: &u32| usage(set) * choice.cost(*set) as f64;
        scale = scale.min(budget.limit as f64 / free.iter().map(spent).sum::<f64>());
    }
    let (mut owed, mut chosen) = (rng.unit(), choice.open.to_vec());
    for (at, set) in free.iter().enumerate() {
        owed += usage(set) * scale;
        let missing = choice.picks - chosen.len();
        if missing > 0 && (owed >= 1.0 || missing == free.len() - at) {
            owed -= 1.0;
            chosen.push(*set);
        }
    }
    choice.first_fit(chosen.into_iter())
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

/// Adds to a core up to `count` sets for the rows that `current` reaches once or not at all. The
/// relaxation cares little for those that are light.
pub(super) fn widen(
    choice: Choice,
    current: &[u32],
    count: usize,
    sets: &mut Vec<u32>,
    rng: &mut Rng,
) {
    let family = choice.family;
    let urgency = |depth: i32| [8, 1, 0][depth.min(2) as usize];
    let prefix = prefix_sums(
        family
            .depths(current.iter().copied())
            .into_iter()
            .map(urgency),
    );
    let blurred =
        |set: u32| (-1e3 * (family.sum(set, &prefix) as f64).sqrt() * rng.unit()) as Units;
    sets.extend(least(family.sets().map(blurred).collect(), count));
    sets.sort_unstable();
    sets.dedup();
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
