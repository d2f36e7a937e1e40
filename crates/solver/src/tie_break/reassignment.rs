//! A small generalised assignment problem: send each row to one of its slots, within their
//! capacities and with the least travel.
//!
//! Simulated annealing shifts one row or swaps two. Full slots would allow few such moves, so their
//! capacities are relaxed, as in an augmented Lagrangian: each slot has a price for its load, and a
//! margin on that price penalises overload. The covering search often fills its sites to the last
//! unit, which annealing seldom hits. Exact [exchanges](super::exchange) between two slots then
//! restore the capacities, and finish the solution.

use std::ops::RangeInclusive;

use super::enumeration::{RowToPlace, enumerate};
use super::exchange::{Exchange, cheapest_exchange};
use crate::model::Units;
use crate::util::{Rng, Temperature, cooling, sort_by_float};

/// The annealing tries each choice this often, or less if that is more than `MOST_TRIALS`.
const SWEEPS: usize = 100;
const MOST_TRIALS: usize = 2_000_000;
/// The first temperature is up to `HOT` times the typical change in travel of a shift, and the last
/// is `COLD` times the first.
const HOT: f64 = 0.3;
const COLD: f64 = 0.1;
/// The first and the last margin, and the most that a price moves in a sweep, each as a share of the
/// typical change in travel for a unit of demand.
const MARGINS: [f64; 2] = [0.1, 3.0];
const PRICE_STEP: f64 = 0.05;
/// The rows that are drawn as the partner of a swap.
const PARTNERS: usize = 3;
/// Up to this many rows are also placed by enumeration.
const FEW_ROWS: usize = 24;
/// The most rows that take part in an exchange. Each slot gives half, or all that it has.
const BORDER_ROWS: usize = 20;

/// A slot that a row can go to, and the row's travel there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub(super) slot: usize,
    pub(super) travel: f64,
}

pub(super) struct Reassignment {
    /// For each slot, its capacity less its load. It is negative while the slot is too full.
    rooms: Vec<Units>,
    /// For each slot, the price of a unit of load. A unit costs `margin` more above the capacity,
    /// and `margin` less below it.
    prices: Vec<f64>,
    margin: f64,
    /// For each slot, the rows that may go there.
    neighbours: Vec<Vec<usize>>,
    demands: Vec<Units>,
    now: Vec<Choice>,
    /// The choices of all rows, each with its row.
    choices: Vec<(usize, Choice)>,
    /// The travel of each row to each slot, or infinity.
    travels: Vec<f64>,
    pub(super) work: usize,
}

impl Reassignment {
    pub(super) fn new(rooms: Vec<Units>) -> Self {
        Self {
            prices: vec![0.0; rooms.len()],
            margin: 0.0,
            neighbours: vec![Vec::new(); rooms.len()],
            rooms,
            demands: Vec::new(),
            now: Vec::new(),
            choices: Vec::new(),
            travels: Vec::new(),
            work: 0,
        }
    }

    /// Adds a row that is now at the first of its `choices`.
    pub(super) fn add_row(&mut self, demand: Units, choices: &[Choice]) {
        let (row, slots) = (self.now.len(), self.rooms.len());
        self.demands.push(demand);
        self.now.push(choices[0]);
        self.travels.resize((row + 1) * slots, f64::INFINITY);
        for &choice in choices {
            self.travels[row * slots + choice.slot] = choice.travel;
            self.neighbours[choice.slot].push(row);
            self.choices.push((row, choice));
        }
    }

    /// The choice of each row in a solution that fits, if the start does not fit or travels more.
    pub(super) fn solve(
        &mut self,
        rng: &mut Rng,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Choice>> {
        if self.now.is_empty() {
            return None;
        }
        let start = self.travel_if_it_fits();
        let annealed = self.anneal(rng, is_cancelled);
        if self.overfull() == 0 || self.restore_capacities().is_some() {
            self.exchange_while_better(is_cancelled);
        }
        if let Some((_, choices)) = annealed.filter(|it| it.0 < self.travel_if_it_fits()) {
            for (row, choice) in choices.into_iter().enumerate() {
                self.shift(row, choice.slot);
            }
            self.exchange_while_better(is_cancelled);
        }
        if self.now.len() <= FEW_ROWS {
            self.place_exactly();
        }
        (self.travel_if_it_fits() < start).then(|| self.now.clone())
    }

    /// The travel of all rows, or infinity if a slot is too full.
    fn travel_if_it_fits(&self) -> f64 {
        if self.overfull() > 0 {
            return f64::INFINITY;
        }
        self.now.iter().map(|it| it.travel).sum()
    }

    fn place_exactly(&mut self) {
        let (mut rooms, mut rows) = (self.rooms.clone(), Vec::new());
        for (row, &demand) in self.demands.iter().enumerate() {
            rooms[self.now[row].slot] += demand;
            let travels = Vec::new();
            rows.push(RowToPlace {
                row,
                demand,
                travels,
            });
        }
        for &(row, choice) in &self.choices {
            rows[row].travels.push((choice.slot, choice.travel));
        }
        let (better, nodes) = enumerate(rows, rooms, self.travel_if_it_fits());
        self.work += 15 * nodes;
        for (row, slot) in better.unwrap_or_default() {
            self.shift(row, slot);
        }
    }

    fn overfull(&self) -> usize {
        self.rooms.iter().filter(|&&room| room < 0).count()
    }

    /// The change in travel if a row goes to a slot.
    #[inline]
    fn change(&self, row: usize, slot: usize) -> f64 {
        self.travels[row * self.rooms.len() + slot] - self.now[row].travel
    }

    #[inline]
    fn shift(&mut self, row: usize, slot: usize) {
        self.rooms[self.now[row].slot] += self.demands[row];
        self.rooms[slot] -= self.demands[row];
        let travel = self.travels[row * self.rooms.len() + slot];
        self.now[row] = Choice { slot, travel };
    }

    /// Returns the best solution that fitted after any sweep or at the start, with its travel.
    fn anneal(
        &mut self,
        rng: &mut Rng,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Option<(f64, Vec<Choice>)> {
        let rows = self.now.len();
        let changes = self
            .choices
            .iter()
            .map(|(row, it)| self.change(*row, it.slot).abs());
        let typical_change = changes.sum::<f64>() / (self.choices.len() - rows) as f64 + 1.0;
        let typical_demand = self.demands.iter().sum::<Units>() as f64 / rows as f64;
        let typical_price = typical_change / typical_demand;
        let hot = HOT * typical_change * libm::exp2(-3.0 * rng.unit());
        let sweeps = SWEEPS.min(MOST_TRIALS / self.choices.len() + 10);
        let (mut least, mut best) = (f64::INFINITY, None);
        for sweep in 0..=sweeps {
            let travel = self.travel_if_it_fits();
            if travel < least {
                (least, best) = (travel, Some((travel, self.now.clone())));
            }
            if sweep == sweeps || (sweep % 16 == 15 && is_cancelled()) {
                break;
            }
            let progress = sweep as f64 / sweeps as f64;
            self.margin = typical_price * MARGINS[0] * cooling(MARGINS[0], MARGINS[1], progress);
            let temperature = Temperature(hot * cooling(1.0, COLD, progress));
            for at in 0..self.choices.len() {
                self.try_move(
                    self.choices[at].0,
                    self.choices[at].1.slot,
                    temperature,
                    rng,
                );
            }
            for (price, &room) in self.prices.iter_mut().zip(&self.rooms) {
                let overload = (-room as f64 / typical_demand).clamp(-1.0, 1.0);
                *price = (*price + PRICE_STEP * typical_price * overload).max(0.0);
            }
            self.work += 60 + 20 * self.choices.len();
        }
        best
    }

    /// Tries to shift a row to a slot, alone or in a swap with a row of that slot.
    #[inline]
    fn try_move(&mut self, row: usize, to: usize, temperature: Temperature, rng: &mut Rng) {
        let (from, demand, change) = (self.now[row].slot, self.demands[row], self.change(row, to));
        if from == to {
            return;
        }
        let (mut loss, mut partner) = (change + self.penalty(from, to, demand), None);
        if self.rooms[to] < demand {
            for _ in 0..PARTNERS {
                let other = rng.pick(&self.neighbours[from]);
                if self.now[other].slot == to {
                    let penalty = self.penalty(from, to, demand - self.demands[other]);
                    let swap_loss = change + self.change(other, from) + penalty;
                    if swap_loss < loss {
                        (loss, partner) = (swap_loss, Some(other));
                    }
                }
            }
        }
        if loss <= 0.0 || !temperature.is_hopeless(loss) && temperature.accepts(loss, rng) {
            self.shift(row, to);
            if let Some(other) = partner {
                self.shift(other, from);
            }
        }
    }

    /// The change in what the loads cost if a demand moves between two slots.
    #[inline]
    fn penalty(&self, from: usize, to: usize, demand: Units) -> f64 {
        let change = |slot: usize, added: Units| {
            let (room, price) = (self.rooms[slot], self.prices[slot]);
            let (below, above) = ((price - self.margin).max(0.0), price + self.margin);
            let overload = (added - room).max(0) - (-room).max(0);
            below * (added - overload) as f64 + above * overload as f64
        };
        change(from, -demand) + change(to, demand)
    }

    /// For each two slots, the number of rows that one serves and that would lose least at the
    /// other.
    fn borders(&self) -> Vec<Vec<usize>> {
        let slots = self.rooms.len();
        let mut borders = vec![vec![0; slots]; slots];
        for (row, now) in self.now.iter().enumerate() {
            let others = (0..slots).filter(|&slot| slot != now.slot);
            let by_change =
                |&a: &usize, &b: &usize| self.change(row, a).total_cmp(&self.change(row, b));
            if let Some(other) = others.min_by(by_change) {
                borders[now.slot][other] += 1;
                borders[other][now.slot] += 1;
            }
        }
        borders
    }

    /// Makes every slot fit, or returns `None`. The slots are ordered so that each borders on those
    /// before it. From the last on, each hands its overload to one of those, and also the room that
    /// the others cannot spare.
    fn restore_capacities(&mut self) -> Option<()> {
        let (slots, borders) = (self.rooms.len(), self.borders());
        let mut order = vec![(0..slots).max_by_key(|&slot| self.rooms[slot])?];
        while order.len() < slots {
            let border = |&slot: &usize| order.iter().map(|&it| borders[slot][it]).sum::<usize>();
            order.push(
                (0..slots)
                    .filter(|it| !order.contains(it))
                    .max_by_key(border)?,
            );
        }
        let mut spare: Units = self.rooms.iter().sum();
        while let Some(slot) = order.pop() {
            let room = self.rooms[slot];
            if !(0..=spare).contains(&room) {
                let others = order.iter().filter(|&&other| borders[slot][other] > 0);
                let exchanges =
                    others.filter_map(|&it| self.exchange(slot, it, -room..=spare - room));
                for (row, slot) in exchanges.min_by(|a, b| a.0.total_cmp(&b.0))?.1 {
                    self.shift(row, slot);
                }
            }
            spare -= self.rooms[slot];
        }
        Some(())
    }

    /// Makes exchanges that fit and save travel, until there is none.
    fn exchange_while_better(&mut self, is_cancelled: &dyn Fn() -> bool) {
        let mut changed: Vec<usize> = (0..self.rooms.len()).collect();
        let borders = self.borders();
        while let Some(slot) = changed.pop().filter(|_| !is_cancelled()) {
            for other in (0..self.rooms.len()).filter(|&it| borders[slot][it] > 0) {
                let limits = -self.rooms[slot]..=self.rooms[other];
                if !changed.contains(&other)
                    && let Some((change, shifts)) = self.exchange(slot, other, limits)
                    && change < 0.0
                {
                    for (row, slot) in shifts {
                        self.shift(row, slot);
                    }
                    changed.extend([other, slot]);
                    break;
                }
            }
        }
    }

    /// The cheapest exchange along the border of two slots in which the first gives up a demand
    /// within `limits`: its change in travel, and each row that moves with its new slot.
    fn exchange(
        &mut self,
        first: usize,
        second: usize,
        limits: RangeInclusive<Units>,
    ) -> Option<(f64, Vec<(usize, usize)>)> {
        let sides = [(first, second), (second, first)].map(|(from, to)| {
            let mut movable = self.neighbours[to].clone();
            movable.retain(|&row| self.now[row].slot == from);
            sort_by_float(&mut movable, |&row| {
                self.change(row, to) / self.demands[row] as f64
            });
            self.work += 500 + 2 * self.neighbours[to].len() + 30 * movable.len();
            movable
        });
        let (mut shifts, mut moves) = (Vec::new(), Vec::new());
        for (side, to, sign) in [(0, second, 1), (1, first, -1)] {
            let count = BORDER_ROWS - sides[1 - side].len().min(BORDER_ROWS / 2);
            for &row in sides[side].iter().take(count) {
                moves.push(Exchange {
                    demand: sign * self.demands[row],
                    travel: self.change(row, to),
                    rows: 1 << shifts.len(),
                });
                shifts.push((row, to));
            }
        }
        self.work += 40 << (moves.len() / 2);
        let found = cheapest_exchange(&moves, limits)?;
        let moved = (0..shifts.len()).filter(|at| found.rows >> at & 1 == 1);
        Some((found.travel, moved.map(|at| shifts[at]).collect()))
    }
}
