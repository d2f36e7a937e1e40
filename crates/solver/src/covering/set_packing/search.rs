//! Looks for `p` columns that share nothing and keep to a budget of waste. It holds `p` columns
//! that break these rules, swaps one at a time, and makes a rule weigh more for every swap that
//! leaves it broken. This is the row weighting of Gao et al. (2015), who use it for set covering.

use serde::{Deserialize, Serialize};

use super::patterns::Patterns;
use crate::model::Units;
use crate::util::Rng;

/// The share of the swaps that take out any column, and not the worst.
const RANDOM_WALK: f64 = 0.01;
/// What the weight of the budget rises by when it is passed. That of a row rises by 1.
const WASTE_WEIGHT_RISE: f32 = 0.1;
/// The swaps after which the weights are halved.
const MEMORY: u64 = 1000;
/// The fixed work of a swap.
const WORK_PER_SWAP: usize = 500;
/// The costs that are compared at a time when the least is sought, and when its place is.
const LANES: usize = 16;
const BLOCK: usize = 64;

/// Weights and clashes are whole numbers, so their sums are exact in any order. Floats make them
/// vector work.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct PatternSelection {
    /// The newest is last.
    pub(super) chosen: Vec<u32>,
    /// For each row, the cost of using it twice.
    weights: Vec<f32>,
    /// The cost of passing the budget by one step.
    waste_weight: f32,
    swaps: u64,
}

impl PatternSelection {
    pub(super) fn new(rows: usize) -> Self {
        Self {
            chosen: Vec::new(),
            weights: vec![1.0; rows],
            waste_weight: 1.0,
            swaps: 0,
        }
    }
}

/// A selection with what follows from it.
pub(super) struct Swapper<'a> {
    patterns: &'a Patterns,
    selection: &'a mut PatternSelection,
    wanted: usize,
    budget: Units,
    /// A site's share of the budget, and the waste of each column in play in such steps.
    step: f32,
    steps: Vec<f32>,
    /// How many chosen columns have each row.
    uses: Vec<u32>,
    /// For each column in play, the weight of its rows that are in use.
    clashes: Vec<f32>,
    costs: Vec<f32>,
    pub(super) work: u64,
}

impl<'a> Swapper<'a> {
    /// `None` if too few columns keep to the budget.
    pub(super) fn new(
        patterns: &'a Patterns,
        selection: &'a mut PatternSelection,
        budget: Units,
        wanted: usize,
    ) -> Option<Self> {
        let count = patterns.count_within(budget);
        if count <= wanted {
            return None;
        }
        selection
            .chosen
            .retain(|&pattern| (pattern as usize) < count);
        let step = (budget as f32 / wanted as f32).max(1.0);
        let steps = patterns.wastes[..count]
            .iter()
            .map(|&waste| waste as f32 / step)
            .collect();
        let (uses, clashes, costs) = (
            vec![0; selection.weights.len()],
            vec![0.0; count],
            vec![0.0; count],
        );
        let mut swapper = Self {
            patterns,
            selection,
            wanted,
            budget,
            step,
            steps,
            uses,
            clashes,
            costs,
            work: 0,
        };
        for at in 0..swapper.selection.chosen.len() {
            swapper.count(swapper.selection.chosen[at], true);
        }
        swapper.work = 0;
        Some(swapper)
    }

    /// Adds a column, after taking one out if there are enough. Returns the waste if every rule is
    /// then kept.
    pub(super) fn swap(&mut self, rng: &mut Rng) -> Option<Units> {
        let mut leaving = None;
        if self.is_complete() {
            let worst = self.worst(rng);
            let pattern = self.selection.chosen.remove(worst);
            self.count(pattern, false);
            leaving = Some(pattern);
        }
        let coming = self.cheapest(leaving, rng);
        self.selection.chosen.push(coming);
        self.count(coming, true);
        if !self.is_complete() {
            return None;
        }
        let is_broken = self.weigh_broken_rules();
        if is_broken { None } else { Some(self.waste()) }
    }

    fn is_complete(&self) -> bool {
        self.selection.chosen.len() == self.wanted
    }

    fn waste(&self) -> Units {
        self.selection
            .chosen
            .iter()
            .map(|&pattern| self.patterns.wastes[pattern as usize])
            .sum()
    }

    /// The place of the chosen column that breaks the rules most, or now and then of any. The
    /// newest stays.
    fn worst(&self, rng: &mut Rng) -> usize {
        let PatternSelection {
            chosen,
            weights,
            waste_weight,
            ..
        } = &*self.selection;
        if rng.chance(RANDOM_WALK) {
            return rng.below(chosen.len());
        }
        let excess = (self.waste() - self.budget).max(0) as f32 / self.step;
        let blame = |pattern: usize| {
            let shared = self
                .patterns
                .rows_of
                .get(pattern)
                .iter()
                .filter(|&&row| self.uses[row as usize] > 1);
            shared.map(|&row| weights[row as usize]).sum::<f32>()
                + waste_weight * self.steps[pattern].min(excess)
        };
        // Of equals the oldest goes.
        let blamed = (0..chosen.len() - 1)
            .rev()
            .map(|at| (blame(chosen[at] as usize), at));
        blamed
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |worst| worst.1)
    }

    /// The column that would break the rules least, apart from the chosen ones and the one that has
    /// just left.
    fn cheapest(&mut self, leaving: Option<u32>, rng: &mut Rng) -> u32 {
        let (room, weight) = (
            (self.budget - self.waste()).max(0) as f32 / self.step,
            self.selection.waste_weight,
        );
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        // Waste costs once within the budget, to leave room for others, and twice beyond it.
        for (cost, (clash, &steps)) in self
            .costs
            .iter_mut()
            .zip(self.clashes.iter().zip(&self.steps))
        {
            *cost = clash + weight * (2.0 * steps - lesser(steps, room));
        }
        for &pattern in self.selection.chosen.iter().chain(&leaving) {
            self.costs[pattern as usize] = f32::INFINITY;
        }
        self.work += (WORK_PER_SWAP + self.uses.len() + self.costs.len() / 2) as u64;
        let (blocks, rest) = self.costs.as_chunks::<LANES>();
        let lanes = blocks.iter().fold([f32::INFINITY; LANES], |lanes, block| {
            std::array::from_fn(|at| lesser(lanes[at], block[at]))
        });
        let least = lanes
            .iter()
            .chain(rest)
            .copied()
            .fold(f32::INFINITY, lesser);
        let first = rng.below(self.costs.len());
        let found = find(&self.costs[first..], least)
            .map(|at| first + at)
            .or_else(|| find(&self.costs, least));
        found.unwrap_or(first) as u32
    }

    /// Says whether any rule is broken.
    fn weigh_broken_rules(&mut self) -> bool {
        let mut is_broken = self.waste() > self.budget;
        self.selection.waste_weight += f32::from(is_broken) * WASTE_WEIGHT_RISE;
        for row in 0..self.uses.len() {
            if self.uses[row] > 1 {
                self.selection.weights[row] += 1.0;
                self.shift(row, 1.0);
                is_broken = true;
            }
        }
        self.selection.swaps += 1;
        if self.selection.swaps.is_multiple_of(MEMORY) {
            self.forget();
        }
        is_broken
    }

    /// Halves the weights, which would otherwise keep the search away from where it has long been.
    fn forget(&mut self) {
        self.selection.waste_weight = (self.selection.waste_weight / 2.0).ceil();
        for row in 0..self.uses.len() {
            let loss = (self.selection.weights[row] / 2.0).floor();
            self.selection.weights[row] -= loss;
            if self.uses[row] > 0 && loss > 0.0 {
                self.shift(row, -loss);
            }
        }
    }

    /// Counts a column's rows in or out.
    fn count(&mut self, pattern: u32, comes: bool) {
        for row in self
            .patterns
            .rows_of
            .get(pattern as usize)
            .iter()
            .map(|&row| row as usize)
        {
            self.uses[row] = if comes {
                self.uses[row] + 1
            } else {
                self.uses[row] - 1
            };
            if self.uses[row] == u32::from(comes) {
                self.shift(
                    row,
                    self.selection.weights[row] * if comes { 1.0 } else { -1.0 },
                );
            }
        }
    }

    fn shift(&mut self, row: usize, change: f32) {
        let mut count = 0;
        for &pattern in self.patterns.patterns_of.get(row) {
            let Some(clash) = self.clashes.get_mut(pattern as usize) else {
                break;
            };
            *clash += change;
            count += 1;
        }
        self.work += count;
    }
}

/// The first place of a value. Whole blocks are tested at once.
fn find(values: &[f32], wanted: f32) -> Option<usize> {
    let holds = |block: &[f32]| {
        block
            .iter()
            .fold(false, |found, &value| found | (value == wanted))
    };
    let start = BLOCK * values.chunks(BLOCK).position(holds)?;
    values[start..]
        .iter()
        .position(|&value| value == wanted)
        .map(|at| start + at)
}
