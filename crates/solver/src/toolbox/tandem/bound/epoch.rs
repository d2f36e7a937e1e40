//! The iterations of the [relaxation](super::relaxation) from one restart to the next. This is the
//! hot loop of every bound.

use super::relaxation::{Relaxation, within_unit};
use super::saturation::Tight;
use crate::toolbox::tandem::blocks::BLOCK;
use crate::toolbox::tandem::{Budget, Choice};

/// All sets are looked at in one iteration of this many. In between, only those move that are in
/// use, or earn within this share of their weight of the threshold.
const LOOK_PERIOD: u32 = 6;
const LIVE_MARGIN: f32 = 0.015;
/// The most steps of Newton's method for the threshold.
const NEWTON_STEPS: u64 = 40;
/// A usage of 1, in the fixed point in which usages are added up along the rows.
pub(super) const FULL_USAGE: f32 = (1 << 20) as f32;
/// The heaviest set weighs this in the fixed point of earnings.
const HEAVIEST: f64 = (1_u64 << 32) as f64;

/// What lasts from one restart to the next.
pub(super) struct Epoch<'a> {
    choice: Choice<'a>,
    /// The step of the prices over that of the usage.
    balance: f32,
    first_prices: Vec<f32>,
    first_usage: Vec<f32>,
    /// In the fixed point of earnings, of which a unit is worth `unit`.
    weights: Vec<f32>,
    unit: f32,
    /// For each set, how far its usage moves for what it earns above the threshold.
    steps: Vec<f32>,
    /// The sets that are in use or close to it. Only they move until all are looked at again.
    live: Vec<u32>,
    /// For each of those, its step, and its next usage if the threshold were 0.
    live_steps: Vec<f32>,
    aims: Vec<f32>,
    tight: Option<Tight>,
    /// For each row, how often it is served, and how many sets in use hold it.
    service: Vec<f32>,
    depths: Vec<f32>,
    /// The prices that the usage answers to: one step further on.
    leading: Vec<f32>,
    sums: Vec<i64>,
    work: u64,
}

impl<'a> Epoch<'a> {
    pub(super) fn new(choice: Choice<'a>, point: &mut Relaxation, balance: f32) -> Self {
        let family = choice.family;
        let (rows, sets) = (family.row_count(), family.set_count());
        let set_weights = family.set_weights();
        let unit = set_weights.iter().copied().max().unwrap_or(1).max(1) as f64 / HEAVIEST;
        let step = |(set, &weight): (u32, &i64)| {
            1.0 / (balance * weight.min(choice.room(set)).max(1) as f32)
        };
        let scaled = |&weight: &i64| (weight as f64 / unit) as f32;
        Self {
            choice,
            balance,
            first_prices: point.prices.clone(),
            first_usage: point.usage.clone(),
            weights: family.weights.iter().map(scaled).collect(),
            unit: unit as f32,
            steps: family.sets().zip(&set_weights).map(step).collect(),
            live: family
                .sets()
                .filter(|&set| point.usage[set as usize] != 0.0)
                .collect(),
            live_steps: Vec::new(),
            aims: Vec::new(),
            tight: Tight::new(choice, &set_weights, point),
            service: vec![0.0; rows.next_multiple_of(BLOCK)],
            depths: vec![0.0; rows],
            leading: vec![0.0; rows.next_multiple_of(BLOCK)],
            sums: vec![0; rows + 1],
            work: (200 + 4 * rows + 6 * sets + family.spans.total()) as u64,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.work + self.tight.as_ref().map_or(0, |tight| tight.work)
    }

    /// The `iteration` of this epoch, from 1. See [`Mix::new`] for the `pull`.
    pub(super) fn iterate(&mut self, point: &mut Relaxation, pull: Option<f32>, iteration: u32) {
        self.measure_service(point);
        self.move_prices(point, pull);
        self.move_usage(point, pull, iteration);
    }

    /// One running sum carries both the usage, in its low half, and the count of sets.
    fn measure_service(&mut self, point: &Relaxation) {
        let family = self.choice.family;
        self.sums.fill(0);
        for &set in &self.live {
            let usage = point.usage[set as usize];
            if usage != 0.0 {
                let is_full = self.tight.is_some() && point.saturation.is_full(set);
                let whole = if is_full { 0.0 } else { usage };
                family.add(
                    set,
                    (1 << 32) + nearest_whole(whole * FULL_USAGE),
                    &mut self.sums,
                );
                self.work += 10 + 2 * family.spans_of(set).len() as u64;
            }
        }
        let mut sum = 0;
        for change in &mut self.sums {
            sum += *change;
            *change = sum;
        }
        for ((service, depth), &sum) in self
            .service
            .iter_mut()
            .zip(&mut self.depths)
            .zip(&self.sums)
        {
            *service = sum as i32 as f32 / FULL_USAGE;
            *depth = ((sum + (1 << 31)) >> 32) as i32 as f32;
        }
        if let Some(tight) = &mut self.tight {
            tight.serve(&self.live, point, self.service.as_chunks_mut().0);
        }
    }

    fn move_prices(&mut self, point: &mut Relaxation, pull: Option<f32>) {
        let (rows, mix) = (point.prices.len(), Mix::new(pull));
        let (service, depths) = (&self.service[..rows], &self.depths[..rows]);
        let (first, leading) = (&self.first_prices[..rows], &mut self.leading[..rows]);
        for (row, price) in point.prices.iter_mut().enumerate() {
            // Any longer step makes the reflection swing.
            let step = self.balance / (depths[row] + 1.0);
            let next = within_unit(*price - step * (service[row] - 1.0));
            leading[row] = 2.0 * next - *price;
            *price = mix.of(next, *price, first[row]);
        }
        self.sums[0] = 0;
        for ((sum, price), weight) in self.sums[1..].iter_mut().zip(&*leading).zip(&self.weights) {
            *sum = nearest_whole(price * weight);
        }
        let mut sum = 0;
        for paid in &mut self.sums {
            sum += *paid;
            *paid = sum;
        }
        if let Some(tight) = &self.tight {
            tight.follow(&self.leading, self.balance, &mut point.saturation);
        }
        self.work += 200 + 4 * rows as u64;
    }

    fn move_usage(&mut self, point: &mut Relaxation, pull: Option<f32>, iteration: u32) {
        let (family, looks_at_all) = (self.choice.family, iteration % LOOK_PERIOD == 1);
        if looks_at_all {
            self.live.clear();
            self.live.extend(family.sets());
        }
        self.aims.resize(self.live.len(), 0.0);
        self.live_steps.resize(self.live.len(), 0.0);
        let mut work = 0;
        for ((&set, aim), step) in self
            .live
            .iter()
            .zip(&mut self.aims)
            .zip(&mut self.live_steps)
        {
            let mut earned = family.sum(set, &self.sums) as f32 * self.unit;
            work += 15 + 3 * family.spans_of(set).len() as u64 / 2;
            let usage = point.usage[set as usize];
            if let Some(tight) = &mut self.tight
                && tight.holds(set)
                && (usage != 0.0 || earned > point.threshold)
            {
                earned = tight.earnings(set, self.leading.as_chunks().0, &mut point.saturation);
            }
            *step = self.steps[set as usize];
            *aim = usage + *step * earned;
        }
        self.work += work;
        for set in self.choice.open {
            if let Ok(at) = self.live.binary_search(set) {
                self.aims[at] = f32::MAX;
            }
        }
        if let Some(budget) = self.choice.budget {
            self.charge_costs(budget, point);
        }
        let (aims, steps) = (&self.aims, &self.live_steps);
        let total = |threshold| total_usage(aims, steps, threshold);
        let looks = meet(
            total,
            self.choice.picks as f32,
            self.unit,
            &mut point.threshold,
        );
        self.work += looks * (30 + aims.len() as u64);

        let (mix, margin) = (Mix::new(pull), LIVE_MARGIN / self.balance);
        let mut kept = 0;
        for at in 0..self.live.len() {
            let set = self.live[at] as usize;
            let (next, first) = (
                self.aims[at] - self.live_steps[at] * point.threshold,
                self.first_usage[set],
            );
            let usage = &mut point.usage[set];
            *usage = mix.of(within_unit(next), *usage, first);
            self.live[kept] = set as u32;
            kept += usize::from((next > -margin) | (*usage != 0.0) | (first != 0.0));
        }
        self.live.truncate(kept);
    }

    /// Finds the rate at which the usages spend the budget, given the last threshold, and takes
    /// what it charges from the aims.
    fn charge_costs(&mut self, budget: Budget, point: &mut Relaxation) {
        // Costs count in shares of the budget for each pick, so that they are about 1 like picks.
        let picks = self.choice.picks as f32;
        let share = budget.limit.max(1) as f32 / picks;
        let size = |set: &u32| budget.costs[*set as usize] as f32 / share;
        let sizes: Vec<f32> = self.live.iter().map(size).collect();
        let (aims, steps, threshold) = (&self.aims, &self.live_steps, point.threshold);
        let spent = |rate: f32| {
            let (mut spent, mut slope) = (0.0, 0.0);
            for ((aim, step), size) in aims.iter().zip(steps).zip(&sizes) {
                let usage = aim - step * (threshold + rate * size);
                spent += size * within_unit(usage);
                if usage > 0.0 && usage < 1.0 {
                    slope += step * size * size;
                }
            }
            (spent, slope)
        };
        let mut rate = point.rate * share;
        let looks = meet(spent, budget.limit as f32 / share, self.unit, &mut rate);
        self.work += (looks + 1) * (30 + 3 * sizes.len() as u64);
        point.rate = rate / share;
        for ((aim, step), size) in self.aims.iter_mut().zip(&self.live_steps).zip(sizes) {
            *aim -= step * rate * size;
        }
    }
}

/// Moves a `threshold` to where a `total` that falls with it meets its `limit`, by Newton's method
/// within a bracket. Returns how often it has looked at the total.
fn meet(total: impl Fn(f32) -> (f32, f32), limit: f32, unit: f32, threshold: &mut f32) -> u64 {
    let (mut low, mut high) = (0.0, f32::INFINITY);
    for looks in 1..=NEWTON_STEPS {
        let (total, slope) = total(*threshold);
        let excess = total - limit;
        if excess.abs() <= 1e-5 * limit || (excess < 0.0 && *threshold == 0.0) {
            return looks;
        }
        if excess > 0.0 {
            low = *threshold;
        } else {
            high = *threshold;
        }
        let newton = *threshold + excess / slope;
        *threshold = if low < newton && newton < high {
            newton
        } else if high.is_infinite() {
            // No usage is between 0 and 1, so the slope says nothing.
            1.1 * low + unit * 1e6
        } else if low == 0.0 && newton <= 0.0 && slope > 0.0 {
            0.0
        } else {
            ((low + high) / 2.0).max(0.9 * high)
        };
        // A last short step needs no check.
        if *threshold == newton && excess.abs() < 0.02 {
            return looks;
        }
    }
    NEWTON_STEPS
}

/// The sum of the usages at a threshold, and how fast it falls.
fn total_usage(aims: &[f32], steps: &[f32], threshold: f32) -> (f32, f32) {
    let (mut totals, mut slopes) = ([0.0; BLOCK], [0.0; BLOCK]);
    let mut count = |lane: usize, aim: f32, step: f32| {
        let usage = aim - step * threshold;
        totals[lane] += within_unit(usage);
        slopes[lane] += if (usage > 0.0) & (usage < 1.0) {
            step
        } else {
            0.0
        };
    };
    let ((aims, last_aims), (steps, last_steps)) =
        (aims.as_chunks::<BLOCK>(), steps.as_chunks::<BLOCK>());
    for (aims, steps) in aims.iter().zip(steps) {
        for lane in 0..BLOCK {
            count(lane, aims[lane], steps[lane]);
        }
    }
    for (&aim, &step) in last_aims.iter().zip(last_steps) {
        count(0, aim, step);
    }
    (totals.iter().sum(), slopes.iter().sum())
}

/// The next point, from a step's result, the point before it, and the epoch's first.
#[derive(Clone, Copy)]
struct Mix([f32; 3]);

impl Mix {
    /// With a `pull`, the step is reflected and then drawn that share of the way to the first
    /// point.
    fn new(pull: Option<f32>) -> Self {
        Self(match pull {
            Some(pull) => [2.0 * (1.0 - pull), pull - 1.0, pull],
            None => [1.0, 0.0, 0.0],
        })
    }

    #[inline]
    fn of(self, next: f32, before: f32, first: f32) -> f32 {
        self.0[0] * next + self.0[1] * before + self.0[2] * first
    }
}

/// Unlike a cast, this is vector work. It holds below 2⁵¹.
#[inline]
fn nearest_whole(value: f32) -> i64 {
    const SHIFT: f64 = (3_u64 << 51) as f64;
    (f64::from(value) + SHIFT)
        .to_bits()
        .wrapping_sub(SHIFT.to_bits()) as i64
}
