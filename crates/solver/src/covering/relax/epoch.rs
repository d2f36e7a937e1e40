//! The iterations of the [primal-dual method](super::primal_dual). An *epoch* is a run of
//! iterations that are anchored to one first point. This is the hot loop of every bound.
//!
//! An iteration measures how often each row is served, moves the multipliers, and then moves the
//! primal values and projects them onto the limit of `p` columns and the budget.

use super::PrimalDual;
use super::primal_dual::{PRIMAL_ONE, within_unit};
use super::repeats::next_multiplier;
use super::site_counts::CountSteps;
use super::split_demand::BindingColumns;
use crate::covering::matrix::{BLOCK, Budget, MaxCover, prefix_sums};
use crate::util::CancelCheck;

/// Every column moves in one iteration of `FULL_SCAN_PERIOD`. In between, only the *live* columns
/// move: those with a primal value above 0, or with a profit within `LIVE_MARGIN` times their
/// weight of the count multiplier.
const FULL_SCAN_PERIOD: u32 = 6;
const LIVE_MARGIN: f32 = 0.015;
/// The most steps of Newton's method in a projection.
const NEWTON_STEPS: u64 = 40;
/// The weight of the heaviest column, in the fixed point of the profits.
const HEAVIEST: f64 = (1_u64 << 32) as f64;

impl PrimalDual {
    /// Runs one epoch, and returns its work.
    pub(crate) fn advance(
        &mut self,
        model: MaxCover,
        iterations: u32,
        primal_weight: f32,
        is_cancelled: CancelCheck,
    ) -> u64 {
        let work = self.update_site_counts(model);
        let mut epoch = Epoch::new(model, self, primal_weight);
        for iteration in 1..=iterations {
            let is_last = iteration == iterations || is_cancelled();
            // The last step is a plain one, which ends within the ranges.
            let halpern_weight = (!is_last).then(|| 1.0 / (iteration + 1) as f32);
            epoch.iterate(self, halpern_weight, iteration);
            self.iterations += 1;
            if is_last {
                break;
            }
        }
        work + epoch.work()
    }

    fn update_site_counts(&mut self, model: MaxCover) -> u64 {
        let (matrix, Some(rules)) = (model.matrix, model.rules()) else {
            return 0;
        };
        let rows = matrix.weights.iter().zip(&self.multipliers);
        let prices = rows.map(|(&weight, &multiplier)| (weight as f32 * multiplier) as i64);
        let profits = matrix
            .sums(&prefix_sums(prices))
            .into_iter()
            .map(|it| it as f32);
        let work = self
            .site_counts
            .update(rules, &self.primal, profits.collect());
        work + (2 * matrix.row_count() + matrix.spans.total()) as u64
    }
}

/// The state that lasts for one epoch.
struct Epoch<'a> {
    model: MaxCover<'a>,
    /// The step size of the multipliers, relative to that of the primal values.
    primal_weight: f32,
    first_multipliers: Vec<f32>,
    first_primal: Vec<f32>,
    /// The weight of each row in the fixed point of the profits, one step of which is worth
    /// `profit_scale`.
    weights: Vec<f32>,
    profit_scale: f32,
    /// For each column, how far its primal value moves for each unit of profit above the count
    /// multiplier.
    steps: Vec<f32>,
    /// The live columns, in ascending order.
    live: Vec<u32>,
    /// For each live column, its step size, and its next primal value if the count multiplier were
    /// 0.
    live_steps: Vec<f32>,
    targets: Vec<f32>,
    binding: Option<BindingColumns>,
    counts: Option<CountSteps>,
    /// Where rows repeat, their levels.
    levels: Vec<f32>,
    /// For each row, how often it is served, and how many columns with a primal value cover it.
    service: Vec<f32>,
    cover_counts: Vec<f32>,
    /// The multipliers one step further on, to which the primal values respond.
    extrapolated: Vec<f32>,
    sums: Vec<i64>,
    work: u64,
}

impl<'a> Epoch<'a> {
    fn new(model: MaxCover<'a>, point: &mut PrimalDual, primal_weight: f32) -> Self {
        let matrix = model.matrix;
        let (rows, columns) = (matrix.row_count(), matrix.column_count());
        let column_weights = matrix.column_weights();
        let profit_scale =
            column_weights.iter().copied().max().unwrap_or(1).max(1) as f64 / HEAVIEST;
        let load = |column: u32| column_weights[column as usize].min(model.capacity_of(column));
        let loads = || Vec::from_iter(matrix.columns().map(load));
        let counts = model
            .rules()
            .map(|_| CountSteps::new(&point.site_counts, &loads()));
        let step = |column: u32| {
            let of_counts = counts
                .as_ref()
                .map_or(0.0, |it| it.column_weights[column as usize]);
            1.0 / (primal_weight * (load(column).max(1) as f32 + of_counts))
        };
        let is_live = |&column: &u32| point.primal[column as usize] != 0.0;
        let scaled = |&weight: &i64| (weight as f64 / profit_scale) as f32;
        Self {
            model,
            primal_weight,
            first_multipliers: point.multipliers.clone(),
            first_primal: point.primal.clone(),
            weights: matrix.weights.iter().map(scaled).collect(),
            profit_scale: profit_scale as f32,
            steps: matrix.columns().map(step).collect(),
            live: matrix.columns().filter(is_live).collect(),
            live_steps: Vec::new(),
            targets: Vec::new(),
            binding: BindingColumns::new(model, &column_weights, point),
            counts,
            levels: matrix
                .repeats
                .as_ref()
                .map_or(Vec::new(), |it| it.float_levels()),
            service: vec![0.0; rows.next_multiple_of(BLOCK)],
            cover_counts: vec![0.0; rows],
            extrapolated: vec![0.0; rows.next_multiple_of(BLOCK)],
            sums: vec![0; rows + 1],
            work: (200 + 4 * rows + 6 * columns + matrix.spans.total()) as u64,
        }
    }

    fn work(&self) -> u64 {
        self.work + self.binding.as_ref().map_or(0, |binding| binding.work)
    }

    /// The `iteration` of this epoch, counted from 1. [`Mix::new`] explains the `halpern_weight`.
    fn iterate(&mut self, point: &mut PrimalDual, halpern_weight: Option<f32>, iteration: u32) {
        self.measure_service(point);
        self.move_multipliers(point, halpern_weight);
        if let Some(counts) = &mut self.counts {
            let mix = |next, before, first| Mix::new(halpern_weight).of(next, before, first);
            self.work += counts.advance(
                &mut point.site_counts,
                &point.primal,
                self.primal_weight,
                mix,
            );
        }
        self.move_primal(point, halpern_weight, iteration);
    }

    /// Sums the primal values over the columns of each row. One running sum carries both that sum,
    /// in its low half, and the count of those columns.
    fn measure_service(&mut self, point: &PrimalDual) {
        let matrix = self.model.matrix;
        self.sums.fill(0);
        for &column in &self.live {
            let primal = point.primal[column as usize];
            if primal != 0.0 {
                let is_full = self.binding.is_some() && point.split_demand.is_full(column);
                let served = nearest_whole(if is_full { 0.0 } else { primal } * PRIMAL_ONE);
                matrix.add(column, (1 << 32) + served, &mut self.sums);
                self.work += 10 + 2 * matrix.spans_of(column).len() as u64;
            }
        }
        accumulate(&mut self.sums);
        let rows = self.service.iter_mut().zip(&mut self.cover_counts);
        for ((service, cover_count), &sum) in rows.zip(&self.sums) {
            *service = sum as i32 as f32 / PRIMAL_ONE;
            *cover_count = ((sum + (1 << 31)) >> 32) as i32 as f32;
        }
        if let Some(binding) = &mut self.binding {
            binding.serve(&self.live, point, self.service.as_chunks_mut().0);
        }
    }

    fn move_multipliers(&mut self, point: &mut PrimalDual, halpern_weight: Option<f32>) {
        let (rows, mix) = (point.multipliers.len(), Mix::new(halpern_weight));
        let (service, cover_counts) = (&self.service[..rows], &self.cover_counts[..rows]);
        let first = &self.first_multipliers[..rows];
        let extrapolated = &mut self.extrapolated[..rows];
        // Any longer step makes the reflection swing.
        let step = |row: usize| self.primal_weight / (cover_counts[row] + 1.0);
        let mut move_to = |row: usize, multiplier: &mut f32, next: f32| {
            extrapolated[row] = 2.0 * next - *multiplier;
            *multiplier = mix.of(next, *multiplier, first[row]);
        };
        if let Some(repeats) = &self.model.matrix.repeats {
            for (row, multiplier) in point.multipliers.iter_mut().enumerate() {
                let levels = &self.levels[repeats.depths[row] as usize..];
                let next = next_multiplier(*multiplier, step(row), service[row], levels);
                move_to(row, multiplier, next);
            }
            self.work += 6 * rows as u64;
        } else {
            for (row, multiplier) in point.multipliers.iter_mut().enumerate() {
                let next = within_unit(*multiplier - step(row) * (service[row] - 1.0));
                move_to(row, multiplier, next);
            }
        }
        self.sums[0] = 0;
        let factors = extrapolated.iter().zip(&self.weights);
        for (sum, (multiplier, weight)) in self.sums[1..].iter_mut().zip(factors) {
            *sum = nearest_whole(multiplier * weight);
        }
        accumulate(&mut self.sums);
        if let Some(binding) = &self.binding {
            let split = &mut point.split_demand;
            binding.follow(&self.extrapolated, self.primal_weight, split);
        }
        self.work += 200 + 4 * rows as u64;
    }

    fn move_primal(&mut self, point: &mut PrimalDual, halpern_weight: Option<f32>, iteration: u32) {
        let (matrix, scans_all) = (self.model.matrix, iteration % FULL_SCAN_PERIOD == 1);
        if scans_all {
            self.live.clear();
            self.live.extend(matrix.columns());
        }
        self.targets.resize(self.live.len(), 0.0);
        self.live_steps.resize(self.live.len(), 0.0);
        let mut work = 0;
        let outputs = self.targets.iter_mut().zip(&mut self.live_steps);
        for (&column, (target, step)) in self.live.iter().zip(outputs) {
            let mut profit = matrix.sum(column, &self.sums) as f32 * self.profit_scale;
            work += 15 + 3 * matrix.spans_of(column).len() as u64 / 2;
            let primal = point.primal[column as usize];
            if let Some(binding) = &mut self.binding
                && binding.contains(column)
                && (primal != 0.0 || profit > point.count_multiplier)
            {
                let multipliers = self.extrapolated.as_chunks().0;
                profit = binding.profit(column, multipliers, &mut point.split_demand);
            }
            *step = self.steps[column as usize];
            *target = primal + *step * profit;
        }
        self.work += work;
        let subsidy = self.charge_counts();
        for column in self.model.open {
            if let Ok(at) = self.live.binary_search(column) {
                self.targets[at] = f32::MAX;
            }
        }
        if let Some(budget) = self.model.budget {
            self.charge_costs(budget, point);
        }
        let (targets, steps) = (&self.targets, &self.live_steps);
        let total = |count_multiplier| total_primal(targets, steps, count_multiplier);
        let (p, mut multiplier) = (
            self.model.p as f32,
            (point.count_multiplier + subsidy).max(0.0),
        );
        let evaluations = solve_for_limit(total, p, self.profit_scale, &mut multiplier);
        point.count_multiplier = multiplier - subsidy;
        self.work += evaluations * (30 + targets.len() as u64);

        let (mix, margin) = (Mix::new(halpern_weight), LIVE_MARGIN / self.primal_weight);
        let mut kept = 0;
        for at in 0..self.live.len() {
            let column = self.live[at] as usize;
            let next = self.targets[at] - self.live_steps[at] * multiplier;
            let first = self.first_primal[column];
            let primal = &mut point.primal[column];
            *primal = mix.of(within_unit(next), *primal, first);
            self.live[kept] = column as u32;
            kept += usize::from((next > -margin) | (*primal != 0.0) | (first != 0.0));
        }
        self.live.truncate(kept);
    }

    /// Takes the charges of the site rules from the targets. Where exactly `p` columns must open,
    /// the count multiplier may then have to fall below 0. So every column gets a *subsidy* above
    /// any charge, which is returned, and which the count multiplier takes back.
    fn charge_counts(&mut self) -> f32 {
        let Some(CountSteps { charges, .. }) = &self.counts else {
            return 0.0;
        };
        let charges = self.live.iter().map(|&column| charges[column as usize]);
        let highest = charges.clone().fold(0.0, f32::max);
        let subsidy = if self.model.is_exact() {
            2.0 * highest
        } else {
            0.0
        };
        for ((target, step), charge) in self.targets.iter_mut().zip(&self.live_steps).zip(charges) {
            *target += step * (subsidy - charge);
        }
        self.work += 2 * self.targets.len() as u64;
        subsidy
    }

    /// Finds the budget multiplier at which the primal values spend the budget, given the last
    /// count multiplier, and takes its charges from the targets.
    fn charge_costs(&mut self, budget: Budget, point: &mut PrimalDual) {
        // Costs are counted in units of `budget / p`, so that a typical cost is about 1.
        let p = self.model.p as f32;
        let share = budget.limit.max(1) as f32 / p;
        let size = |column: &u32| budget.costs[*column as usize] as f32 / share;
        let sizes: Vec<f32> = self.live.iter().map(size).collect();
        let (targets, steps, count_multiplier) =
            (&self.targets, &self.live_steps, point.count_multiplier);
        let spent = |budget_multiplier: f32| {
            let (mut spent, mut slope) = (0.0, 0.0);
            for ((target, step), size) in targets.iter().zip(steps).zip(&sizes) {
                let primal = target - step * (count_multiplier + budget_multiplier * size);
                spent += size * within_unit(primal);
                if primal > 0.0 && primal < 1.0 {
                    slope += step * size * size;
                }
            }
            (spent, slope)
        };
        let (mut multiplier, limit) =
            (point.budget_multiplier * share, budget.limit as f32 / share);
        let evaluations = solve_for_limit(spent, limit, self.profit_scale, &mut multiplier);
        self.work += (evaluations + 1) * (30 + 3 * sizes.len() as u64);
        point.budget_multiplier = multiplier / share;
        for ((target, step), size) in self.targets.iter_mut().zip(&self.live_steps).zip(sizes) {
            *target -= step * multiplier * size;
        }
    }
}

/// Moves a multiplier to where a `total`, which falls as the multiplier rises, meets its `limit`.
/// It uses Newton's method within a bracket, and returns how often it has evaluated the total.
fn solve_for_limit(
    total: impl Fn(f32) -> (f32, f32),
    limit: f32,
    profit_scale: f32,
    multiplier: &mut f32,
) -> u64 {
    let (mut low, mut high) = (0.0, f32::INFINITY);
    for evaluations in 1..=NEWTON_STEPS {
        let (total, slope) = total(*multiplier);
        let excess = total - limit;
        if excess.abs() <= 1e-5 * limit || (excess < 0.0 && *multiplier == 0.0) {
            return evaluations;
        }
        if excess > 0.0 {
            low = *multiplier;
        } else {
            high = *multiplier;
        }
        let newton = *multiplier + excess / slope;
        *multiplier = if low < newton && newton < high {
            newton
        } else if high.is_infinite() {
            // No primal value is strictly between 0 and 1, so the slope says nothing.
            1.1 * low + profit_scale * 1e6
        } else if low == 0.0 && newton <= 0.0 && slope > 0.0 {
            0.0
        } else {
            ((low + high) / 2.0).max(0.9 * high)
        };
        // A last short step needs no check.
        if *multiplier == newton && excess.abs() < 0.02 {
            return evaluations;
        }
    }
    NEWTON_STEPS
}

/// The sum of the primal values at a count multiplier, and how fast that sum falls.
fn total_primal(targets: &[f32], steps: &[f32], count_multiplier: f32) -> (f32, f32) {
    let (mut totals, mut slopes) = ([0.0; BLOCK], [0.0; BLOCK]);
    let mut count = |lane: usize, target: f32, step: f32| {
        let primal = target - step * count_multiplier;
        totals[lane] += within_unit(primal);
        let is_fractional = (primal > 0.0) & (primal < 1.0);
        slopes[lane] += if is_fractional { step } else { 0.0 };
    };
    let ((targets, last_targets), (steps, last_steps)) =
        (targets.as_chunks::<BLOCK>(), steps.as_chunks::<BLOCK>());
    for (targets, steps) in targets.iter().zip(steps) {
        for lane in 0..BLOCK {
            count(lane, targets[lane], steps[lane]);
        }
    }
    for (&target, &step) in last_targets.iter().zip(last_steps) {
        count(0, target, step);
    }
    (totals.iter().sum(), slopes.iter().sum())
}

/// The weights that make the next point from a step's result, the point before the step, and the
/// epoch's first point.
#[derive(Clone, Copy)]
struct Mix([f32; 3]);

impl Mix {
    /// With a `halpern_weight`, the step is reflected, and then drawn that share of the way to the
    /// first point. Without one, the step is taken as it is.
    fn new(halpern_weight: Option<f32>) -> Self {
        Self(match halpern_weight {
            Some(weight) => [2.0 * (1.0 - weight), weight - 1.0, weight],
            None => [1.0, 0.0, 0.0],
        })
    }

    #[inline]
    fn of(self, next: f32, before: f32, first: f32) -> f32 {
        self.0[0] * next + self.0[1] * before + self.0[2] * first
    }
}

/// Replaces each entry by the sum of the entries up to it.
#[inline]
fn accumulate(sums: &mut [i64]) {
    let mut sum = 0;
    for entry in sums {
        sum += *entry;
        *entry = sum;
    }
}

/// Rounds a value below 2⁵¹. Unlike a cast, this compiles to vector instructions.
#[inline]
fn nearest_whole(value: f32) -> i64 {
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let bits = (f64::from(value) + SHIFT).to_bits();
    bits.wrapping_sub(SHIFT.to_bits()) as i64
}
