//! Local search for `p` disjoint patterns whose total waste is within a limit.
//!
//! The search holds `p` patterns that may violate these constraints, and swaps one at a time. A
//! constraint gains weight after every swap that leaves it violated. This is the row weighting of
//! Gao et al. (2015), who use it for set covering.

use serde::{Deserialize, Serialize};

use super::patterns::Patterns;
use crate::model::Units;
use crate::util::Rng;

/// The share of the swaps that remove a random pattern instead of the worst.
const RANDOM_WALK: f64 = 0.01;
/// The increase in the limit on waste's weight when it is exceeded. A row's weight increases by 1.
const WASTE_WEIGHT_RISE: f32 = 0.1;
/// The number of swaps after which the weights are halved.
const MEMORY: u64 = 1000;
/// The fixed work of a swap.
const WORK_PER_SWAP: usize = 500;
/// Costs are compared `LANES` at a time to find the least, and `BLOCK` at a time to find its index.
const LANES: usize = 16;
const BLOCK: usize = 64;

/// The saved state of the search. Row weights are whole numbers, so their sums are exact in any
/// order. They are stored as floats so that the loops over them vectorise.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct PatternSelection {
    /// The chosen patterns, with the newest last.
    pub(super) chosen: Vec<u32>,
    /// For each row, the cost of using it twice.
    weights: Vec<f32>,
    /// The cost of exceeding the limit on waste by one [`Swapper::step`].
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

/// A selection, with the counts and costs that are derived from it.
pub(super) struct Swapper<'a> {
    patterns: &'a Patterns,
    selection: &'a mut PatternSelection,
    wanted: usize,
    max_waste: Units,
    /// `step` is one site's share of the limit on waste, and `steps` has each pattern's waste in
    /// that unit.
    step: f32,
    steps: Vec<f32>,
    /// For each row, the number of chosen patterns that contain it.
    uses: Vec<u32>,
    /// For each pattern within the limit on waste, the weight of its rows that are in use.
    clashes: Vec<f32>,
    costs: Vec<f32>,
    pub(super) work: u64,
}

impl<'a> Swapper<'a> {
    /// Returns `None` if too few patterns waste at most `max_waste`.
    pub(super) fn new(
        patterns: &'a Patterns,
        selection: &'a mut PatternSelection,
        max_waste: Units,
        wanted: usize,
    ) -> Option<Self> {
        let count = patterns.count_within(max_waste);
        if count <= wanted {
            return None;
        }
        selection
            .chosen
            .retain(|&pattern| (pattern as usize) < count);
        let step = (max_waste as f32 / wanted as f32).max(1.0);
        let wastes = &patterns.wastes[..count];
        let mut swapper = Self {
            uses: vec![0; selection.weights.len()],
            patterns,
            selection,
            wanted,
            max_waste,
            step,
            steps: wastes.iter().map(|&waste| waste as f32 / step).collect(),
            clashes: vec![0.0; count],
            costs: vec![0.0; count],
            work: 0,
        };
        for at in 0..swapper.selection.chosen.len() {
            swapper.count(swapper.selection.chosen[at], true);
        }
        swapper.work = 0;
        Some(swapper)
    }

    /// Adds a pattern, after removing one if `p` are chosen. Returns the total waste if the
    /// selection is then feasible.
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
        let is_violated = self.weigh_violations();
        if is_violated {
            None
        } else {
            Some(self.waste())
        }
    }

    fn is_complete(&self) -> bool {
        self.selection.chosen.len() == self.wanted
    }

    fn waste(&self) -> Units {
        let waste = |&pattern: &u32| self.patterns.wastes[pattern as usize];
        self.selection.chosen.iter().map(waste).sum()
    }

    /// The index of the chosen pattern with the largest weighted violation, other than the newest.
    /// Now and then the index is random instead.
    fn worst(&self, rng: &mut Rng) -> usize {
        let (chosen, weights) = (&self.selection.chosen, &self.selection.weights);
        if rng.chance(RANDOM_WALK) {
            return rng.below(chosen.len());
        }
        let excess = (self.waste() - self.max_waste).max(0) as f32 / self.step;
        let violation = |pattern: usize| {
            let rows = self.patterns.rows_of.get(pattern).iter();
            let shared = rows.filter(|&&row| self.uses[row as usize] > 1);
            shared.map(|&row| weights[row as usize]).sum::<f32>()
                + self.selection.waste_weight * self.steps[pattern].min(excess)
        };
        // A tie removes the oldest pattern.
        let newest_first = (0..chosen.len() - 1).rev();
        let violations = newest_first.map(|at| (violation(chosen[at] as usize), at));
        let worst = violations.max_by(|a, b| a.0.total_cmp(&b.0));
        worst.map_or(0, |worst| worst.1)
    }

    /// The pattern that would add the least weighted violation, apart from the chosen patterns and
    /// the pattern that is `leaving`.
    fn cheapest(&mut self, leaving: Option<u32>, rng: &mut Rng) -> u32 {
        let slack = (self.max_waste - self.waste()).max(0) as f32 / self.step;
        let weight = self.selection.waste_weight;
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        // Waste counts once within the limit on waste, to leave some for other patterns, and twice
        // beyond.
        let terms = self.clashes.iter().zip(&self.steps);
        for (cost, (clash, &steps)) in self.costs.iter_mut().zip(terms) {
            *cost = clash + weight * (2.0 * steps - lesser(steps, slack));
        }
        for &pattern in self.selection.chosen.iter().chain(&leaving) {
            self.costs[pattern as usize] = f32::INFINITY;
        }
        self.work += (WORK_PER_SWAP + self.uses.len() + self.costs.len() / 2) as u64;
        let (blocks, rest) = self.costs.as_chunks::<LANES>();
        let lanes = blocks.iter().fold([f32::INFINITY; LANES], |lanes, block| {
            std::array::from_fn(|at| lesser(lanes[at], block[at]))
        });
        let remaining = lanes.iter().chain(rest).copied();
        let least = remaining.fold(f32::INFINITY, lesser);
        let first = rng.below(self.costs.len());
        let found = find(&self.costs[first..], least)
            .map(|at| first + at)
            .or_else(|| find(&self.costs, least));
        found.unwrap_or(first) as u32
    }

    /// Raises the weight of each violated constraint, and returns whether there is any.
    fn weigh_violations(&mut self) -> bool {
        let mut is_violated = self.waste() > self.max_waste;
        self.selection.waste_weight += f32::from(is_violated) * WASTE_WEIGHT_RISE;
        for row in 0..self.uses.len() {
            if self.uses[row] > 1 {
                self.selection.weights[row] += 1.0;
                self.shift(row, 1.0);
                is_violated = true;
            }
        }
        self.selection.swaps += 1;
        if self.selection.swaps.is_multiple_of(MEMORY) {
            self.forget();
        }
        is_violated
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

    /// Updates the uses of a pattern's rows as it enters the selection or leaves it.
    fn count(&mut self, pattern: u32, enters: bool) {
        let sign: i32 = if enters { 1 } else { -1 };
        for &row in self.patterns.rows_of.get(pattern as usize) {
            let row = row as usize;
            self.uses[row] = self.uses[row].wrapping_add_signed(sign);
            if self.uses[row] == u32::from(enters) {
                self.shift(row, self.selection.weights[row] * sign as f32);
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

/// The index of the first value that equals `wanted`. Whole blocks are tested at once.
fn find(values: &[f32], wanted: f32) -> Option<usize> {
    let matches = |found: bool, &value: &f32| found | (value == wanted);
    let holds = |block: &[f32]| block.iter().fold(false, matches);
    let start = BLOCK * values.chunks(BLOCK).position(holds)?;
    let offset = values[start..].iter().position(|&value| value == wanted)?;
    Some(start + offset)
}
