//! The cheapest exchange of rows between two slots that moves a given amount of demand. It is a
//! knapsack with a lower and an upper limit, solved by meeting in the middle (Horowitz and Sahni
//! 1974), so the size of the demands does not matter.

use std::ops::RangeInclusive;

use crate::model::Units;

/// Some rows that change their slots.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Exchange {
    /// The demand that the first slot gives to the second, less what it takes.
    pub(super) demand: Units,
    /// The change in travel.
    pub(super) travel: f64,
    /// A bit for each row that moves.
    pub(super) rows: u32,
}

impl Exchange {
    fn with(self, other: Self) -> Self {
        Self {
            demand: self.demand + other.demand,
            travel: self.travel + other.travel,
            rows: self.rows | other.rows,
        }
    }
}

/// The combination of `moves` with the least travel whose demand is within `limits`.
pub(super) fn cheapest_exchange(
    moves: &[Exchange],
    limits: RangeInclusive<Units>,
) -> Option<Exchange> {
    let (first, second) = moves.split_at(moves.len() / 2);
    let (first, second) = (combinations(first), combinations(second));
    // The partners of ever smaller demands form a window that slides upwards. From `front` on,
    // `window` holds those that can still be its cheapest, in ascending order of travel.
    let (mut window, mut front, mut next) = (Vec::<Exchange>::new(), 0, 0);
    let mut best: Option<Exchange> = None;
    for &one in first.iter().rev() {
        while next < second.len() && one.demand + second[next].demand <= *limits.end() {
            while window.len() > front && window[window.len() - 1].travel > second[next].travel {
                window.pop();
            }
            window.push(second[next]);
            next += 1;
        }
        while front < window.len() && one.demand + window[front].demand < *limits.start() {
            front += 1;
        }
        if let Some(both) = window.get(front).map(|&other| one.with(other))
            && best.is_none_or(|best| both.travel < best.travel)
        {
            best = Some(both);
        }
    }
    best
}

/// Every combination of `moves`, in ascending order of demand.
fn combinations(moves: &[Exchange]) -> Vec<Exchange> {
    let mut all = vec![Exchange::default()];
    for &one in moves {
        let (mut merged, mut without) = (Vec::with_capacity(2 * all.len()), 0);
        for with in all.iter().map(|it| it.with(one)) {
            while without < all.len() && all[without].demand <= with.demand {
                merged.push(all[without]);
                without += 1;
            }
            merged.push(with);
        }
        merged.extend(&all[without..]);
        all = merged;
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::Rng;

    #[test]
    fn meeting_in_the_middle_equals_trying_every_combination() {
        let rng = &mut Rng::new(1);
        for _ in 0..500 {
            let random_move = |at: usize| Exchange {
                demand: rng.below(41) as Units - 20,
                travel: rng.below(100) as f64 - 30.0,
                rows: 1 << at,
            };
            let moves: Vec<Exchange> = (0..9).map(random_move).collect();
            let least = rng.below(100) as Units - 50;
            let limits = least..=least + rng.below(4) as Units;
            let combined = |rows: u32| {
                let chosen = moves.iter().filter(|it| it.rows & rows != 0);
                chosen.fold(Exchange::default(), |sum, &it| sum.with(it))
            };
            let fitting = (0..1 << 9)
                .map(combined)
                .filter(|it| limits.contains(&it.demand));
            let plain = fitting.map(|it| it.travel).reduce(f64::min);
            let found = cheapest_exchange(&moves, limits.clone());
            assert_eq!(found.map(|it| it.travel), plain);
            assert!(found.is_none_or(|it| it == combined(it.rows) && limits.contains(&it.demand)));
        }
    }
}
