//! The Lagrangian relaxation with whole rows, at a node of the tree: each set earns what its best
//! pack does (Pirkul 1987).

use std::collections::BinaryHeap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::packs::{Item, Packer};
use crate::model::Units;
use crate::toolbox::tandem::Choice;
use crate::toolbox::tandem::bound::certificate::{Certificate, full_price, in_fixed_point};
use crate::toolbox::tandem::bound::rate::Rate;

/// The decisions that lead to a node of the tree.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Decisions {
    /// The open sets, and then the free ones.
    pub(super) sets: Vec<u32>,
    pub(super) open: usize,
    /// Rows that must go to an open set, and rows that must not.
    pub(super) forced: Vec<(u32, u32)>,
    pub(super) barred: Vec<(u32, u32)>,
    pub(super) quotas: Vec<Quota>,
}

/// At least `count` of some sets are chosen if `sign` is 1, and at most if it is -1.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Quota {
    /// In ascending order.
    pub(super) sets: Vec<u32>,
    pub(super) count: i64,
    pub(super) sign: i64,
}

/// Solves the relaxation of one node at one set of prices after another.
pub(super) struct Pricer<'a> {
    choice: Choice<'a>,
    decisions: &'a Decisions,
    total: Units,
    one: i64,
    /// In fixed point. A forced row keeps all its weight, and is in no pack.
    prices: Vec<i64>,
    /// Prefix sums: what the rows pay, and how much more than at the prices before.
    paid: Vec<i64>,
    raised: Vec<i64>,
    /// For each set of the node, no less than it earned at the prices before.
    earnings: Vec<i64>,
    packer: Packer,
    /// The relaxed solution: each chosen set with the place of its pack among `packed`.
    chosen: Vec<(u32, Range<usize>)>,
    packed: Vec<u32>,
    /// How often it serves each row. After those comes each quota, at 1 if it is just met.
    pub(super) service: Vec<f32>,
    /// What a quota pays or charges a set at its highest price.
    stake: Units,
    /// For each quota, the places of its sets.
    places: Vec<Vec<usize>>,
    work: u64,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(choice: Choice<'a>, decisions: &'a Decisions) -> Self {
        let (rows, total) = (
            choice.family.row_count(),
            choice.family.weights.iter().sum(),
        );
        let largest = decisions.sets.iter().map(|&set| choice.room(set)).max();
        let stake = largest.unwrap_or(total).min(total) / 2 + 1;
        let one = full_price(total + stake * decisions.quotas.len() as Units);
        let places = |quota: &Quota| {
            let places = 0..decisions.sets.len();
            places
                .filter(|&place| quota.sets.binary_search(&decisions.sets[place]).is_ok())
                .collect()
        };
        Self {
            choice,
            decisions,
            total,
            one,
            prices: vec![0; rows],
            paid: vec![0; rows + 1],
            raised: vec![0; rows + 1],
            earnings: vec![0; decisions.sets.len()],
            packer: Packer::default(),
            chosen: Vec::new(),
            packed: Vec::new(),
            service: vec![0.0; rows + decisions.quotas.len()],
            stake,
            places: decisions.quotas.iter().map(places).collect(),
            work: 0,
        }
    }

    /// `prices` has those of the rows, and then of the quotas. The `rate` is that of a budget.
    pub(super) fn solve(&mut self, prices: &[f32], rate: f32) -> Certificate {
        let (family, decisions) = (self.choice.family, self.decisions);
        let (prices, quota_prices) = prices.split_at(family.row_count());
        self.set_prices(prices);
        let (mut bonuses, mut owed) = self.bonuses(quota_prices);
        if let Some(budget) = self.choice.budget {
            let rate = Rate::near(f64::from(rate) * self.one as f64);
            for (bonus, &set) in bonuses.iter_mut().zip(&decisions.sets) {
                *bonus -= rate.charge(self.choice.cost(set));
            }
            owed -= rate.refund(budget.limit);
        }
        // A set earns no more than all its rows pay, nor more than before and their rises.
        for (earned, &set) in self.earnings.iter_mut().zip(&decisions.sets) {
            *earned = family
                .sum(set, &self.paid)
                .min(*earned + family.sum(set, &self.raised));
            self.work += 25 + 3 * family.spans_of(set).len() as u64;
        }
        let picks = self.choice.picks.min(decisions.sets.len());
        self.choose(picks, &bonuses);
        self.measure_service();
        for (bonus, earned) in bonuses.iter_mut().zip(&self.earnings) {
            *bonus += earned;
        }
        let kept = i128::from(self.total * self.one - self.paid[prices.len()]) - owed;
        let open: Vec<u32> = (0..decisions.open as u32).collect();
        let certificate = Certificate::of(kept, bonuses, self.one, picks, &open);
        match self.choice.budget {
            Some(_) => certificate.at_most(),
            None => certificate,
        }
    }

    /// What the quotas pay each set of the node, and what they would pay in all if just met.
    fn bonuses(&mut self, prices: &[f32]) -> (Vec<i64>, i128) {
        let (mut bonuses, mut owed) = (vec![0; self.earnings.len()], 0);
        for ((quota, places), &price) in self.decisions.quotas.iter().zip(&self.places).zip(prices)
        {
            let bonus = quota.sign * self.stake * in_fixed_point(price, self.one);
            for &place in places {
                bonuses[place] += bonus;
            }
            owed += i128::from(bonus) * i128::from(quota.count);
            self.work += 100 + places.len() as u64;
        }
        (bonuses, owed)
    }

    /// Packs the open sets and the best free ones. A pack is sought only when the bound on it is
    /// the highest left.
    fn choose(&mut self, picks: usize, bonuses: &[i64]) {
        let Decisions { sets, open, .. } = self.decisions;
        self.chosen.clear();
        self.packed.clear();
        for (place, &set) in sets[..*open].iter().enumerate() {
            let pack = self.pack(place);
            self.chosen.push((set, pack));
        }
        let entry = |place: usize| (self.earnings[place] + bonuses[place], None, place);
        let mut queue: BinaryHeap<_> = (*open..sets.len()).map(entry).collect();
        while self.chosen.len() < picks
            && let Some((earned, pack, place)) = queue.pop()
            && (earned > 0 || self.choice.budget.is_none())
        {
            if let Some((start, end)) = pack {
                self.chosen
                    .push((sets[place], start as usize..end as usize));
            } else {
                let Range { start, end } = self.pack(place);
                let earned = self.earnings[place] + bonuses[place];
                queue.push((earned, Some((start as u32, end as u32)), place));
            }
            self.work += 50;
        }
    }

    fn measure_service(&mut self) {
        self.service.fill(0.0);
        let (rows, quotas) = self.service.split_at_mut(self.prices.len());
        for (_, pack) in &self.chosen {
            for &row in &self.packed[pack.clone()] {
                rows[row as usize] += 1.0;
            }
        }
        for &(row, _) in &self.decisions.forced {
            rows[row as usize] = 1.0;
        }
        for (quota, service) in self.decisions.quotas.iter().zip(quotas) {
            let is_counted = |(set, _): &&(u32, _)| quota.sets.binary_search(set).is_ok();
            let count = self.chosen.iter().filter(is_counted).count() as i64;
            *service = (1 + quota.sign * (count - quota.count)) as f32;
        }
    }

    fn set_prices(&mut self, prices: &[f32]) {
        let before = std::mem::replace(
            &mut self.prices,
            prices
                .iter()
                .map(|&price| in_fixed_point(price, self.one))
                .collect(),
        );
        for &(row, _) in &self.decisions.forced {
            self.prices[row as usize] = 0;
        }
        let (mut paid, mut raised) = (0, 0);
        for (row, (&weight, before)) in self.choice.family.weights.iter().zip(before).enumerate() {
            paid += weight * self.prices[row];
            raised += weight * (self.prices[row] - before).max(0);
            (self.paid[row + 1], self.raised[row + 1]) = (paid, raised);
        }
        self.work += 300 + 9 * prices.len() as u64;
    }

    fn pack(&mut self, place: usize) -> Range<usize> {
        let (family, set) = (self.choice.family, self.decisions.sets[place]);
        let room = self.decisions.room(self.choice, set);
        self.packer.items.clear();
        for span in family.spans_of(set) {
            for row in span.start..span.end {
                let (weight, price) = (family.weights[row as usize], self.prices[row as usize]);
                if price > 0 && weight <= room && !self.decisions.barred.contains(&(row, set)) {
                    self.packer.items.push(Item { row, weight, price });
                }
            }
        }
        let first = self.packed.len();
        self.earnings[place] = self.packer.solve(room, &mut self.packed);
        first..self.packed.len()
    }

    pub(super) fn work(&self) -> u64 {
        self.work + self.packer.work
    }

    /// The sets of the relaxed solution.
    pub(super) fn chosen(&self) -> impl Iterator<Item = u32> {
        self.chosen.iter().map(|chosen| chosen.0)
    }

    /// Each row of the relaxed solution, with its set.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let of_set = |(set, pack): &(u32, Range<usize>)| {
            let set = *set;
            self.packed[pack.clone()].iter().map(move |&row| (row, set))
        };
        self.chosen.iter().flat_map(of_set)
    }
}

impl Decisions {
    /// What the forced rows leave of a set's capacity.
    pub(super) fn room(&self, choice: Choice, set: u32) -> Units {
        let forced = self.forced.iter().filter(|pair| pair.1 == set);
        let load: Units = forced
            .map(|pair| choice.family.weights[pair.0 as usize])
            .sum();
        choice.room(set) - load
    }
}
