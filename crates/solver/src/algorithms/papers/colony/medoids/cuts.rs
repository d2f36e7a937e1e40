//! The medoid of a cluster on a plane, from the costs of only a few of its members.
//!
//! The weighted sum of distances is convex, so its value and slope at one member bound it from
//! below at all others, as in Kelley's cutting planes. Eight members are costed at a time, the most
//! central first, and a member whose bound exceeds the best cost is never costed. The arithmetic is
//! in single precision; where rounding could decide the result, the sums of [`plain`] decide it.

use std::array::from_fn;

use super::{greatest, least, plain};
use crate::model::{Customer, Site, Territory};

/// The members that are costed at a time: one AVX register.
const BATCH: usize = 8;
type Batch = [f32; BATCH];

/// The number of summands that are added in single precision, before the sum is carried on in
/// double precision.
const BLOCK: usize = 32;
/// Costs closer than this count as tied. The cluster is scaled to a weight of 1 in a square of side
/// 1, where a cost and the rise of a cut are each at most √2. Each is then off by at most √2 ×
/// (`BLOCK` + 8) × 2⁻²⁴, or 3.4e-6, and a comparison involves three of them.
const SLACK: f32 = 2e-5;
/// This is added to a distance before dividing by it. The cuts stay valid to within this amount.
const TINY: f32 = 1e-12;
/// In a cluster narrower than this, the squares in the plain sums may underflow, so only the plain
/// code can reproduce their result.
const LEAST_WIDTH: f64 = 1e-100;
/// The priority of a member that is costed or ruled out, and of the padding in the last batch.
const DECIDED: f32 = f32::INFINITY;

/// Scratch space, with an entry for each member.
#[derive(Default)]
pub(super) struct Cuts {
    x: Vec<Batch>,
    y: Vec<Batch>,
    weights: Vec<Batch>,
    /// The greatest lower bound so far on each member's cost.
    bounds: Vec<Batch>,
    /// Each member's squared distance from the weighted centroid, or [`DECIDED`].
    priorities: Vec<Batch>,
    costed: Vec<(usize, f32)>,
}

/// The cutting planes at a batch of members: the position, the cost and the gradient at each.
struct Cut {
    x: Batch,
    y: Batch,
    cost: Batch,
    slope_x: Batch,
    slope_y: Batch,
}

impl Cuts {
    #[inline(always)]
    pub(super) fn medoid(
        &mut self,
        territory: &Territory,
        points: &[[f64; 2]],
        cluster: &[Customer],
    ) -> Option<Site> {
        if !self.load(territory, points, cluster) {
            return plain::medoid(territory, cluster);
        }
        let mut best = f32::INFINITY;
        loop {
            let (rows, priorities) = self.most_central_of_each_lane();
            if priorities == [DECIDED; BATCH] {
                break;
            }
            let x = from_fn(|at| self.x[rows[at]][at]);
            let y = from_fn(|at| self.y[rows[at]][at]);
            let cut = self.cut_at(x, y, cluster.len());
            for lane in (0..BATCH).filter(|&lane| priorities[lane] != DECIDED) {
                self.priorities[rows[lane]][lane] = DECIDED;
                self.costed
                    .push((rows[lane] * BATCH + lane, cut.cost[lane]));
                best = least(best, cut.cost[lane]);
            }
            self.rule_out(&cut, best + SLACK);
        }
        self.costed.retain(|&(_, cost)| cost <= best + SLACK);
        let site = |&(member, _): &(usize, f32)| Site::new(cluster[member].index());
        match &self.costed[..] {
            [only] => Some(site(only)),
            tied => plain::cheapest(territory, tied.iter().map(site).collect(), cluster),
        }
    }

    /// Loads the cluster, scaled to unit weight and width. Returns false if it has no weight or no
    /// width.
    #[inline(always)]
    fn load(&mut self, territory: &Territory, points: &[[f64; 2]], cluster: &[Customer]) -> bool {
        let demands = territory.demands().units();
        let (mut low, mut high, mut total) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0);
        for member in cluster {
            let point = points[member.index()];
            low = from_fn(|at| least(low[at], point[at]));
            high = from_fn(|at| greatest(high[at], point[at]));
            total += demands[member.index()];
        }
        let width = greatest(high[0] - low[0], high[1] - low[1]);
        if total == 0 || width < LEAST_WIDTH {
            return false;
        }

        for batches in [
            &mut self.x,
            &mut self.y,
            &mut self.weights,
            &mut self.bounds,
        ] {
            batches.clear();
            batches.resize(cluster.len().div_ceil(BATCH), [0.0; BATCH]);
        }
        let (per_width, per_weight, mut centre) = (1.0 / width, 1.0 / total as f64, [0.0; 2]);
        let (xs, ys) = (self.x.as_flattened_mut(), self.y.as_flattened_mut());
        let places = xs.iter_mut().zip(ys);
        for (((x, y), weight), member) in places.zip(self.weights.as_flattened_mut()).zip(cluster) {
            let point = points[member.index()];
            [*x, *y] = from_fn(|axis| ((point[axis] - low[axis]) * per_width) as f32);
            *weight = (demands[member.index()] as f64 * per_weight) as f32;
            centre = [centre[0] + *weight * *x, centre[1] + *weight * *y];
        }
        let square =
            |x: f32, y: f32| (x - centre[0]) * (x - centre[0]) + (y - centre[1]) * (y - centre[1]);
        self.priorities.clear();
        let batches = self.x.iter().zip(&self.y);
        let squares = batches.map(|(x, y)| from_fn(|lane| square(x[lane], y[lane])));
        self.priorities.extend(squares);
        self.priorities.as_flattened_mut()[cluster.len()..].fill(DECIDED);
        self.costed.clear();
        true
    }

    /// The row of the undecided member to cost next in each lane, and its priority.
    #[inline(always)]
    fn most_central_of_each_lane(&self) -> ([usize; BATCH], Batch) {
        let (mut rows, mut nearest) = ([0_u32; BATCH], [DECIDED; BATCH]);
        for (row, priorities) in (0..).zip(&self.priorities) {
            rows = from_fn(|lane| {
                if priorities[lane] < nearest[lane] {
                    row
                } else {
                    rows[lane]
                }
            });
            nearest = from_fn(|lane| least(priorities[lane], nearest[lane]));
        }
        (rows.map(|row| row as usize), nearest)
    }

    #[inline(always)]
    fn cut_at(&self, x: Batch, y: Batch, members: usize) -> Cut {
        let [xs, ys, weights] =
            [&self.x, &self.y, &self.weights].map(|it| it.as_flattened()[..members].chunks(BLOCK));
        let mut totals = [[0.0_f64; BATCH]; 3];
        for ((xs, ys), weights) in xs.zip(ys).zip(weights) {
            let [mut cost, mut slope_x, mut slope_y] = [[0.0_f32; BATCH]; 3];
            for ((&other_x, &other_y), &weight) in xs.iter().zip(ys).zip(weights) {
                let (dx, dy): (Batch, Batch) =
                    (from_fn(|at| x[at] - other_x), from_fn(|at| y[at] - other_y));
                let distance: Batch = from_fn(|at| (dx[at] * dx[at] + dy[at] * dy[at]).sqrt());
                let pull: Batch = from_fn(|at| weight / (distance[at] + TINY));
                cost = from_fn(|at| cost[at] + weight * distance[at]);
                slope_x = from_fn(|at| slope_x[at] + pull[at] * dx[at]);
                slope_y = from_fn(|at| slope_y[at] + pull[at] * dy[at]);
            }
            for (total, sum) in totals.iter_mut().zip([cost, slope_x, slope_y]) {
                *total = from_fn(|at| total[at] + f64::from(sum[at]));
            }
        }
        let [cost, slope_x, slope_y] = totals.map(|total| total.map(|sum| sum as f32));
        Cut {
            x,
            y,
            cost,
            slope_x,
            slope_y,
        }
    }

    /// Tightens the bounds by `cut`, and rules out the members that must cost more than `limit`.
    #[inline(always)]
    fn rule_out(&mut self, cut: &Cut, limit: f32) {
        let intercepts: Batch =
            from_fn(|at| cut.cost[at] - cut.slope_x[at] * cut.x[at] - cut.slope_y[at] * cut.y[at]);
        let places = self.x.as_flattened().iter().zip(self.y.as_flattened());
        let bounds = self.bounds.as_flattened_mut().iter_mut();
        let states = bounds.zip(self.priorities.as_flattened_mut());
        for ((&x, &y), (bound, priority)) in places.zip(states) {
            let plane = |at: usize| intercepts[at] + cut.slope_x[at] * x + cut.slope_y[at] * y;
            *bound = (0..BATCH).map(plane).fold(*bound, greatest);
            *priority = if *bound > limit { DECIDED } else { *priority };
        }
    }
}
