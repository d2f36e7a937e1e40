//! The Lagrangian bound at some prices, in integers, and the sets that it fixes.
//!
//! Let each row pay a share of its weight to every chosen set that serves it, and keep the rest. No
//! solution serves more than the rows keep, plus what the best sets could earn (Galvão and ReVelle
//! 1996). That holds at any prices from 0 to 1, so no rounding before this point can make a bound
//! too low. Under a budget, each set also pays a *rate* for each unit of its cost, and the whole
//! budget is paid back at that rate.

use super::rate::{RATE_STEPS, Rate};
use super::relaxation::within_unit;
use crate::model::Units;
use crate::toolbox::family::prefix_sums;
use crate::toolbox::tandem::Choice;

/// A finer fixed point than this many bits gains nothing.
const FINEST: u32 = 24;
/// A set that earns less than this share of the threshold without a capacity is left at that.
const WORTH_CAPPING: f64 = 0.8;

/// The price of a row that pays its whole weight, such that no sum of payments overflows.
pub(crate) fn full_price(total_weight: Units) -> i64 {
    1 << (total_weight.leading_zeros() - 2).min(FINEST)
}

pub(crate) fn in_fixed_point(price: f32, one: i64) -> i64 {
    (f64::from(within_unit(price)) * one as f64 + 0.5) as i64
}

/// Amounts are in a fixed point, in which a unit of weight is `one`.
pub(crate) struct Certificate {
    one: i64,
    total: i128,
    /// For each set, no less than it could earn, after what it pays for its cost.
    pub(crate) earnings: Vec<i64>,
    /// The sets that earn most, apart from the open ones.
    pub(crate) best: Vec<u32>,
    /// The least that one of those earns, and the most that another does.
    last_in: Option<i64>,
    first_out: Option<i64>,
    pub(crate) work: u64,
}

/// What holds for a set in every solution that beats the incumbent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fixing {
    Free,
    Open,
    Closed,
}

impl Certificate {
    /// `threshold` is a guess at what the last chosen set earns, and only saves work.
    pub(crate) fn new(choice: Choice, prices: &[f32], threshold: f64) -> Self {
        let family = choice.family;
        let total: Units = family.weights.iter().sum();
        let one = full_price(total);
        let prices: Vec<i64> = prices.iter().map(|&it| in_fixed_point(it, one)).collect();
        let paid = prefix_sums(family.weights.iter().zip(&prices).map(|(a, b)| a * b));
        let mut earnings: Vec<i64> = family.sets().map(|set| family.sum(set, &paid)).collect();
        let mut work = 4 * prices.len() + family.spans.total() + 12 * earnings.len();

        if let Some(capacity) = choice.capacity {
            let (floor, mut items) = ((WORTH_CAPPING * threshold * one as f64) as i64, Vec::new());
            for ((set, earned), weight) in
                family.sets().zip(&mut earnings).zip(family.set_weights())
            {
                let capacity = capacity.of(set);
                if weight > capacity && (*earned > floor || choice.open.binary_search(&set).is_ok())
                {
                    items.clear();
                    for span in family.spans_of(set) {
                        items.extend(span.rows().map(|row| (prices[row], family.weights[row])));
                    }
                    work += 8 * items.len();
                    *earned = fractional_knapsack(&mut items, capacity);
                }
            }
        }
        let kept = total * one - paid[prices.len()];
        if choice.budget.is_some() {
            work += RATE_STEPS * 6 * earnings.len();
        }
        Self {
            work: work as u64,
            ..Self::within(choice, kept, earnings, one)
        }
    }

    /// From what the rows keep and each set earns, before it has paid for its cost.
    fn within(choice: Choice, kept: i64, mut earnings: Vec<i64>, one: i64) -> Self {
        match choice.budget {
            None => Self::of(kept.into(), earnings, one, choice.picks, choice.open),
            Some(budget) => {
                let rate = Rate::best(&earnings, budget, choice.picks);
                for (earned, &cost) in earnings.iter_mut().zip(budget.costs) {
                    *earned -= rate.charge(cost);
                }
                let kept = i128::from(kept) + rate.refund(budget.limit);
                Self::of(kept, earnings, one, choice.picks, choice.open).at_most()
            }
        }
    }

    /// The same where fewer sets than the picks may be chosen: as if there were any number of sets
    /// more that earn nothing.
    pub(crate) fn at_most(mut self) -> Self {
        for &set in &self.best {
            self.total -= i128::from(self.earnings[set as usize].min(0));
        }
        self.last_in = self.last_in.map(|last| last.max(0));
        self.first_out = Some(self.first_out.map_or(0, |first| first.max(0)));
        self
    }

    /// From what the rows keep and each set earns. `open` is in ascending order.
    pub(crate) fn of(kept: i128, earnings: Vec<i64>, one: i64, picks: usize, open: &[u32]) -> Self {
        let is_free = |entry: &(i64, u32)| open.binary_search(&entry.1).is_err();
        let mut ranked: Vec<(i64, u32)> =
            earnings.iter().copied().zip(0..).filter(is_free).collect();
        let (wanted, mut first_out) = (picks - open.len(), None);
        if wanted < ranked.len() {
            first_out = Some(ranked.select_nth_unstable_by(wanted, |a, b| b.cmp(a)).1.0);
            ranked.truncate(wanted);
        }
        let mut best: Vec<u32> = ranked.iter().map(|entry| entry.1).collect();
        best.sort_unstable();
        let chosen = best.iter().chain(open);
        let earned: i128 = chosen.map(|&set| i128::from(earnings[set as usize])).sum();
        Self {
            one,
            total: kept + earned,
            last_in: ranked.iter().map(|entry| entry.0).min(),
            first_out,
            earnings,
            best,
            work: 0,
        }
    }

    /// No solution serves more.
    pub(crate) fn bound(&self) -> Units {
        (self.total / i128::from(self.one))
            .try_into()
            .unwrap_or(Units::MAX)
    }

    /// The bound before it is rounded down.
    pub(crate) fn value(&self) -> f64 {
        self.total as f64 / self.one as f64
    }

    /// By how much the bound falls if a set must be chosen: its reduced cost.
    pub(crate) fn cost_of(&self, set: u32) -> f64 {
        let shortfall = self.last_in.unwrap_or(0) - self.earnings[set as usize];
        shortfall.max(0) as f64 / self.one as f64
    }

    /// Reduced-cost fixing, for a set that is not open. Where there are no more sets than picks and
    /// no budget, all are taken, since one more never serves less.
    pub(crate) fn fixing(&self, set: u32, incumbent: Units) -> Fixing {
        let slack = self.total - (i128::from(incumbent) + 1) * i128::from(self.one);
        let earned = self.earnings[set as usize];
        if self
            .last_in
            .is_none_or(|last| i128::from(last - earned) > slack)
        {
            Fixing::Closed
        } else if self
            .first_out
            .is_none_or(|first| i128::from(earned - first) > slack)
        {
            Fixing::Open
        } else {
            Fixing::Free
        }
    }
}

/// The bound where every row pays its whole weight: what the sets would serve if they shared none.
pub(crate) fn most_apart(choice: Choice) -> Units {
    let (family, one) = (
        choice.family,
        full_price(choice.family.weights.iter().sum()),
    );
    let earned = |(set, weight): (u32, Units)| weight.min(choice.room(set)) * one;
    let earnings = family
        .sets()
        .zip(family.set_weights())
        .map(earned)
        .collect();
    Certificate::within(choice, 0, earnings, one).bound()
}

/// The most that `room` earns of items with a price and a weight, which may be divided.
fn fractional_knapsack(mut items: &mut [(i64, Units)], mut room: Units) -> i64 {
    let mut earned = 0;
    while !items.is_empty() {
        let (dearer, &mut (price, weight), cheaper) =
            items.select_nth_unstable_by_key(items.len() / 2, |item| -item.0);
        let dearer_weight: Units = dearer.iter().map(|item| item.1).sum();
        if dearer_weight >= room {
            items = dearer;
            continue;
        }
        let taken = weight.min(room - dearer_weight);
        earned += dearer.iter().map(|item| item.0 * item.1).sum::<i64>() + price * taken;
        room -= dearer_weight + taken;
        if room == 0 {
            break;
        }
        items = cheaper;
    }
    earned
}
