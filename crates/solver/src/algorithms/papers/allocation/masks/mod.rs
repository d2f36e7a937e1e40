//! The fast evaluator of the greedy allocation. Each customer has a bit mask of the open sites in
//! range, which is updated when a site moves.
//!
//! Demands only fall during an allocation, so a site that is too full for one customer sleeps until
//! the turn of the first who fits. The sites that can take a customer are then one `and` of its
//! mask with the sites awake.

mod one_word;

use super::{Rule, customer_order};
use crate::error::{Error, require};
use crate::model::{Covering, Customer, Lists, Site, Units, straight_line};
use crate::util::Rng;
use crate::util::bits::{self, WORD};

/// The most words in one table of masks: 512 MB.
const MAX_WORDS: usize = 1 << 26;
/// If no demand exceeds this, a table replaces the binary search for the turn at which a site
/// wakes.
const MAX_TABLE: Units = 1 << 16;

/// Allocates customers by bit masks. A customer is numbered by its turn, which is its place in the
/// order of allocation, and an open site by its slot, which is its place in the solution.
pub(crate) struct MaskEvaluator {
    problem: Covering,
    order: Vec<Customer>,
    demands: Vec<Units>,
    /// The customers' coordinates, on a plane only.
    points: Vec<[f64; 2]>,
    capacity: Units,
    /// For each residual capacity, the first turn whose demand fits in it.
    first_fit: Vec<u32>,
    in_range: Lists<u32>,
    at_distance_zero: Lists<u32>,
    sites: Vec<Site>,
    /// The words in one mask.
    words: usize,
    masks: Vec<u64>,
    /// The sites that wake at each turn; all zero between allocations.
    alarms: Vec<u64>,
    awake: Vec<u64>,
    residual: Vec<Units>,
    /// The turn and the slot of each customer that the last allocation served, in the first `taken`
    /// places.
    served: Vec<(u32, u32)>,
    taken: usize,
}

impl MaskEvaluator {
    pub(crate) fn new(problem: &Covering) -> Result<Self, Error> {
        let (territory, order) = (problem.territory(), customer_order(problem));
        let (count, words) = (order.len(), problem.facilities.div_ceil(WORD));
        require!(
            count.saturating_mul(words) <= MAX_WORDS,
            "{count} customers and {} facilities are too many for a bee colony; use `refill`",
            problem.facilities
        );
        let mut turn_of = vec![0; count];
        for (customer, turn) in order.iter().zip(0..) {
            turn_of[customer.index()] = turn;
        }
        let (finder, mut found) = (problem.finder(), Vec::new());
        let in_range = Lists::build(territory.site_count(), |site, turns| {
            found.clear();
            finder.find(Site::new(site), &mut found);
            turns.extend(found.iter().map(|customer| turn_of[customer.index()]));
        });
        // With no capacity a site covers its own point whatever the rule, or the score would not be
        // the coverage.
        let at_distance_zero = Lists::build(territory.site_count(), |site, turns| {
            let is_there =
                |turn: &&u32| territory.distance(Site::new(site), order[**turn as usize]) == 0.0;
            if problem.capacity.is_some() {
                turns.extend(in_range.get(site).iter().filter(is_there));
            }
        });
        let units = territory.demands().units();
        let demands: Vec<Units> = order.iter().map(|at| units[at.index()]).collect();
        let tabled = if demands[0] <= MAX_TABLE {
            demands[0] + 1
        } else {
            0
        };
        let points = match territory.plane_points() {
            Some([_, points]) => order.iter().map(|at| points[at.index()]).collect(),
            None => Vec::new(),
        };
        Ok(Self {
            problem: problem.clone(),
            points,
            capacity: problem.effective_capacity(),
            first_fit: (0..tabled)
                .map(|residual| demands.partition_point(|&demand| demand > residual) as u32)
                .collect(),
            order,
            demands,
            in_range,
            at_distance_zero,
            sites: Vec::new(),
            words,
            masks: vec![0; count * words],
            alarms: vec![0; (count + 1) * words],
            awake: vec![0; words],
            residual: vec![0; problem.facilities],
            served: vec![(0, 0); count],
            taken: 0,
        })
    }

    /// Makes `sites` the open ones, touching only the slots that differ.
    pub(crate) fn open(&mut self, sites: &[Site]) {
        let (masks, words) = (&mut self.masks, self.words);
        let pairs = sites.iter().zip(&self.sites);
        let moved = pairs.clone().filter(|(new, old)| new != old).count();
        if self.sites.is_empty() || 2 * moved > sites.len() {
            masks.fill(0);
            for (slot, site) in sites.iter().enumerate() {
                toggle(masks, words, slot, self.in_range.get(site.index()));
            }
        } else {
            for (slot, (new, old)) in pairs.enumerate().filter(|(_, (new, old))| new != old) {
                toggle(masks, words, slot, self.in_range.get(old.index()));
                toggle(masks, words, slot, self.in_range.get(new.index()));
            }
        }
        self.sites.clear();
        self.sites.extend_from_slice(sites);
    }

    /// Allocates every customer to the open sites, and returns the demand served.
    pub(crate) fn allocate(&mut self, rule: Rule, rng: &mut Rng) -> Units {
        self.taken = 0;
        self.residual.fill(self.capacity);
        if rule == Rule::MaxWeighted {
            self.toggle_own_points();
        }
        match rule {
            _ if self.words == 1 => self.allocate_one_word(rule, rng),
            Rule::Nearest | Rule::MaxWeighted => {
                self.sweep(|this, turn, able| this.nearest(turn, able))
            }
            Rule::LeastCongested => self.sweep(|this, _, able| this.emptiest(able)),
            Rule::Random => self.sweep(|_, _, able| any(able, rng)),
        }
        if rule == Rule::MaxWeighted {
            self.toggle_own_points();
        }
        self.residual.iter().map(|left| self.capacity - left).sum()
    }

    /// Each customer's site in the last allocation.
    pub(crate) fn assignment(&self) -> Vec<Option<Site>> {
        let mut assignment = vec![None; self.order.len()];
        for &(turn, slot) in &self.served[..self.taken] {
            assignment[self.order[turn as usize].index()] = Some(self.sites[slot as usize]);
        }
        assignment
    }

    fn toggle_own_points(&mut self) {
        for (slot, site) in self.sites.iter().enumerate() {
            let turns = self.at_distance_zero.get(site.index());
            toggle(&mut self.masks, self.words, slot, turns);
        }
    }

    /// Allocates the customers in turn. `choose` picks a slot from a mask that is never empty.
    fn sweep(&mut self, mut choose: impl FnMut(&Self, usize, &[u64]) -> usize) {
        let words = self.words;
        let mut able = vec![0; words];
        self.awake.fill(u64::MAX);
        for turn in self.wake_turn(self.capacity)..self.order.len() {
            let row = turn * words..(turn + 1) * words;
            let mut found = 0;
            for ((able, awake), (mask, alarm)) in able
                .iter_mut()
                .zip(&mut self.awake)
                .zip(self.masks[row.clone()].iter().zip(&self.alarms[row]))
            {
                *awake |= alarm;
                *able = mask & *awake;
                found |= *able;
            }
            if found != 0 {
                let slot = choose(self, turn, &able);
                let wake = self.serve(turn, slot);
                self.awake[slot / WORD] &= !(u64::from(wake > turn) << (slot % WORD));
                self.alarms[wake * words + slot / WORD] |= 1 << (slot % WORD);
            }
        }
        self.alarms.fill(0);
    }

    /// Assigns the customer at `turn` to `slot`. Returns the first turn whose demand fits in the
    /// slot's residual capacity; that turn may have passed already.
    #[inline(always)]
    fn serve(&mut self, turn: usize, slot: usize) -> usize {
        self.served[self.taken] = (turn as u32, slot as u32);
        self.taken += 1;
        self.residual[slot] -= self.demands[turn];
        self.wake_turn(self.residual[slot])
    }

    #[inline(always)]
    fn wake_turn(&self, residual: Units) -> usize {
        match self.first_fit.len().checked_sub(1) {
            Some(last) => self.first_fit[residual.min(last as Units) as usize] as usize,
            None => self.demands.partition_point(|&demand| demand > residual),
        }
    }

    #[inline(always)]
    fn emptiest(&self, able: &[u64]) -> usize {
        let mut best = (-1, 0);
        bits::for_each(able, |slot| {
            best = if self.residual[slot] > best.0 {
                (self.residual[slot], slot)
            } else {
                best
            }
        });
        best.1
    }

    #[inline(always)]
    fn nearest(&self, turn: usize, able: &[u64]) -> usize {
        let territory = self.problem.territory();
        let flat = territory.sites().points().zip(self.points.get(turn));
        let mut best = (f64::INFINITY, 0);
        bits::for_each(able, |slot| {
            let distance = match flat {
                Some((sites, &point)) => straight_line(sites[self.sites[slot].index()], point),
                None => territory.distance(self.sites[slot], self.order[turn]),
            };
            best = if distance < best.0 {
                (distance, slot)
            } else {
                best
            };
        });
        best.1
    }
}

#[inline(always)]
fn any(able: &[u64], rng: &mut Rng) -> usize {
    let mut count = 0;
    bits::for_each(able, |_| count += 1);
    let (drawn, mut seen, mut chosen) = (if count > 1 { rng.below(count) } else { 0 }, 0, 0);
    bits::for_each(able, |slot| {
        chosen = if seen == drawn { slot } else { chosen };
        seen += 1;
    });
    chosen
}

#[inline]
fn toggle(masks: &mut [u64], words: usize, slot: usize, turns: &[u32]) {
    let (masks, bit) = (&mut masks[slot / WORD..], 1 << (slot % WORD));
    if words == 1 {
        for &turn in turns {
            masks[turn as usize] ^= bit;
        }
    } else {
        for &turn in turns {
            masks[turn as usize * words] ^= bit;
        }
    }
}
