//! Looks for `p` packs that share nothing and keep to a budget of waste. It holds `p` packs that break these rules,
//! swaps one at a time, and makes a rule weigh more for every swap that leaves it broken.

use serde::{Deserialize, Serialize};

use super::list::Packs;
use crate::engine::rng::Rng;
use crate::model::demands::Units;

/// Weights and clashes are whole numbers, so their sums are exact in any order. Floats make them vector work.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Selection {
    /// The newest is last.
    pub(super) chosen: Vec<u32>,
    /// For each customer and site, the cost of needing it twice.
    weights: Vec<f32>,
    /// The cost of passing the budget by one step.
    waste_weight: f32,
    swaps: u64,
}

impl Selection {
    pub(super) fn new(needs: usize) -> Self {
        Self { chosen: Vec::new(), weights: vec![1.0; needs], waste_weight: 1.0, swaps: 0 }
    }
}

/// A selection with what follows from it.
pub(super) struct Swapper<'a> {
    packs: &'a Packs,
    selection: &'a mut Selection,
    wanted: usize,
    budget: Units,
    /// A site's share of the budget, and the waste of each pack in play in such steps.
    step: f32,
    steps: Vec<f32>,
    /// How many chosen packs need each customer and site.
    uses: Vec<u32>,
    /// For each pack in play, the weight of its needs that are in use.
    clashes: Vec<f32>,
    costs: Vec<f32>,
    pub(super) work: u64,
}

impl<'a> Swapper<'a> {
    /// `None` if too few packs keep to the budget.
    pub(super) fn new(packs: &'a Packs, selection: &'a mut Selection, budget: Units, wanted: usize) -> Option<Self> {
        let count = Some(packs.count_within(budget)).filter(|&count| count > wanted)?;
        selection.chosen.retain(|&pack| (pack as usize) < count);
        let step = (budget as f32 / wanted as f32).max(1.0);
        let steps = packs.wastes[..count].iter().map(|&waste| waste as f32 / step).collect();
        let (uses, clashes, costs) = (vec![0; selection.weights.len()], vec![0.0; count], vec![0.0; count]);
        let mut swapper = Self { packs, selection, wanted, budget, step, steps, uses, clashes, costs, work: 0 };
        (0..swapper.selection.chosen.len()).for_each(|at| swapper.count(swapper.selection.chosen[at], true));
        swapper.work = 0;
        Some(swapper)
    }

    /// Adds a pack, after taking one out if there are enough. Returns the waste if every rule is then kept.
    pub(super) fn swap(&mut self, rng: &mut Rng) -> Option<Units> {
        let worst = (self.selection.chosen.len() == self.wanted).then(|| self.worst(rng));
        let leaving = worst.map(|at| self.selection.chosen.remove(at));
        leaving.inspect(|&pack| self.count(pack, false));
        let coming = self.cheapest(leaving, rng);
        self.selection.chosen.push(coming);
        self.count(coming, true);
        (self.selection.chosen.len() == self.wanted && !self.weigh_broken_rules()).then(|| self.waste())
    }

    fn waste(&self) -> Units {
        self.selection.chosen.iter().map(|&pack| self.packs.wastes[pack as usize]).sum()
    }

    /// The place of the chosen pack that breaks the rules most, or now and then of any. The newest stays.
    fn worst(&self, rng: &mut Rng) -> usize {
        let Selection { chosen, weights, waste_weight, .. } = &*self.selection;
        if rng.chance(0.01) {
            return rng.below(chosen.len());
        }
        let excess = (self.waste() - self.budget).max(0) as f32 / self.step;
        let blame = |pack: usize| {
            let shared = self.packs.needs.get(pack).iter().filter(|&&need| self.uses[need as usize] > 1);
            shared.map(|&need| weights[need as usize]).sum::<f32>() + waste_weight * self.steps[pack].min(excess)
        };
        // Of equals the oldest goes.
        let blamed = (0..chosen.len() - 1).rev().map(|at| (blame(chosen[at] as usize), at));
        blamed.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |worst| worst.1)
    }

    /// The pack that would break the rules least, apart from the chosen ones and the one that has just left.
    fn cheapest(&mut self, leaving: Option<u32>, rng: &mut Rng) -> u32 {
        let (room, weight) = ((self.budget - self.waste()).max(0) as f32 / self.step, self.selection.waste_weight);
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        // Waste costs once within the budget, to leave room for others, and twice beyond it.
        for (cost, (clash, &steps)) in self.costs.iter_mut().zip(self.clashes.iter().zip(&self.steps)) {
            *cost = clash + weight * (2.0 * steps - lesser(steps, room));
        }
        self.selection.chosen.iter().chain(&leaving).for_each(|&pack| self.costs[pack as usize] = f32::INFINITY);
        self.work += (500 + self.uses.len() + self.costs.len() / 2) as u64;
        let (blocks, rest) = self.costs.as_chunks::<16>();
        let lanes = blocks
            .iter()
            .fold([f32::INFINITY; 16], |lanes, block| std::array::from_fn(|at| lesser(lanes[at], block[at])));
        let least = lanes.iter().chain(rest).copied().fold(f32::INFINITY, lesser);
        let first = rng.below(self.costs.len());
        let found = find(&self.costs[first..], least).map(|at| first + at).or_else(|| find(&self.costs, least));
        found.unwrap_or(first) as u32
    }

    /// Says whether any rule is broken.
    fn weigh_broken_rules(&mut self) -> bool {
        let mut is_broken = self.waste() > self.budget;
        self.selection.waste_weight += f32::from(is_broken) * 0.1;
        for need in 0..self.uses.len() {
            if self.uses[need] > 1 {
                self.selection.weights[need] += 1.0;
                self.shift(need, 1.0);
                is_broken = true;
            }
        }
        self.selection.swaps += 1;
        if self.selection.swaps.is_multiple_of(1000) {
            self.forget();
        }
        is_broken
    }

    /// Halves the weights, which would otherwise keep the search away from where it has long been.
    fn forget(&mut self) {
        self.selection.waste_weight = (self.selection.waste_weight / 2.0).ceil();
        for need in 0..self.uses.len() {
            let loss = (self.selection.weights[need] / 2.0).floor();
            self.selection.weights[need] -= loss;
            if self.uses[need] > 0 && loss > 0.0 {
                self.shift(need, -loss);
            }
        }
    }

    /// Counts a pack's needs in or out.
    fn count(&mut self, pack: u32, comes: bool) {
        for need in self.packs.needs.get(pack as usize).iter().map(|&need| need as usize) {
            self.uses[need] = if comes { self.uses[need] + 1 } else { self.uses[need] - 1 };
            if self.uses[need] == u32::from(comes) {
                self.shift(need, self.selection.weights[need] * if comes { 1.0 } else { -1.0 });
            }
        }
    }

    fn shift(&mut self, need: usize, change: f32) {
        let mut count = 0;
        for &pack in self.packs.needed_by.get(need) {
            let Some(clash) = self.clashes.get_mut(pack as usize) else { break };
            *clash += change;
            count += 1;
        }
        self.work += count;
    }
}

/// The first place of a value. Whole blocks are tested at once.
fn find(values: &[f32], wanted: f32) -> Option<usize> {
    let holds = |block: &[f32]| block.iter().fold(false, |found, &value| found | (value == wanted));
    let start = 64 * values.chunks(64).position(holds)?;
    values[start..].iter().position(|&value| value == wanted).map(|at| start + at)
}
