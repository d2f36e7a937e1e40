//! The greedy allocation for up to 64 open sites, where a mask is one word and the state fits on
//! the stack.

use std::hint::select_unpredictable;

use super::MaskEvaluator;
use crate::algorithms::papers::allocation::Rule;
use crate::util::Rng;
use crate::util::bits::WORD;

/// The negated residual capacity of a slot in the high bits, and the slot in the low bits. The
/// least key belongs to the least loaded site, and among ties to the first slot.
type Key = i64;
const SLOT_BITS: u32 = WORD.ilog2();
const SLOT_MASK: usize = WORD - 1;
/// Two squared distances whose bit patterns are this close may have the same square root.
const NEAR_TIE: u64 = 8;

impl MaskEvaluator {
    pub(super) fn allocate_one_word(&mut self, rule: Rule, rng: &mut Rng) {
        match (rule, self.problem.territory().plane_points()) {
            (Rule::LeastCongested, _) => {
                self.sweep_one_word(|_, keys, _, able| emptiest(keys, able))
            }
            (Rule::Random, _) => self.sweep_one_word(|_, keys, _, able| keys[any(able, rng)]),
            (_, None) => self.sweep_one_word(|this, keys, turn, able| {
                if is_single(able) {
                    keys[first(able)]
                } else {
                    keys[this.nearest(turn, &[able])]
                }
            }),
            (_, Some([points, _])) => {
                let mut open = [[0.0; 2]; WORD];
                for (point, site) in open.iter_mut().zip(&self.sites) {
                    *point = points[site.index()];
                }
                self.sweep_one_word(|this, keys, turn, able| {
                    keys[nearest(&open, this.points[turn], able)]
                });
            }
        }
    }

    /// Allocates the customers in turn. `choose` gets a mask that is never empty, and returns the
    /// key of one of its slots.
    #[inline(never)]
    fn sweep_one_word(&mut self, choose: impl FnMut(&Self, &[Key; WORD], usize, u64) -> Key) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            // SAFETY: the processor has these instructions.
            return unsafe { self.sweep_with_bit_instructions(choose) };
        }
        self.give_turns(choose);
    }

    /// Runs `give_turns`, compiled to count and clear bits in one instruction each.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "popcnt,bmi1,bmi2")]
    fn sweep_with_bit_instructions(
        &mut self,
        choose: impl FnMut(&Self, &[Key; WORD], usize, u64) -> Key,
    ) {
        self.give_turns(choose);
    }

    #[inline(always)]
    fn give_turns(&mut self, mut choose: impl FnMut(&Self, &[Key; WORD], usize, u64) -> Key) {
        let mut all_alarms = std::mem::take(&mut self.alarms);
        let mut served = std::mem::take(&mut self.served);
        // Slices of one length need no bounds checks in the loop.
        let (masks, count) = (&self.masks[..], self.masks.len());
        let (alarms, demands) = (&mut all_alarms[..count], &self.demands[..count]);
        let mut keys: [Key; WORD] =
            std::array::from_fn(|slot| -self.capacity << SLOT_BITS | slot as Key);
        let (log, mut taken, mut awake) = (&mut served[..count], 0, 0);
        set_alarm(alarms, self.wake_turn(self.capacity), u64::MAX);
        for turn in 0..count {
            awake |= std::mem::take(&mut alarms[turn]);
            let able = masks[turn] & awake;
            if able != 0 {
                let key = choose(self, &keys, turn, able) + (demands[turn] << SLOT_BITS);
                let (slot, residual) = (key as usize & SLOT_MASK, -(key >> SLOT_BITS));
                keys[slot] = key;
                log[taken] = (turn as u32, slot as u32);
                taken += 1;
                // A branch lets the next turn start before this one has chosen.
                if residual < demands[turn] {
                    awake &= !(1 << slot);
                    set_alarm(alarms, self.wake_turn(residual), 1 << slot);
                }
            }
        }
        for (residual, key) in self.residual.iter_mut().zip(keys) {
            *residual = -(key >> SLOT_BITS);
        }
        (self.alarms, self.served, self.taken) = (all_alarms, served, taken);
    }
}

/// Schedules `slots` to wake at `turn`. A slot in which no later customer fits never wakes.
#[inline(always)]
fn set_alarm(alarms: &mut [u64], turn: usize, slots: u64) {
    if let Some(alarm) = alarms.get_mut(turn) {
        *alarm |= slots;
    }
}

#[inline(always)]
fn first(mask: u64) -> usize {
    mask.trailing_zeros() as usize & SLOT_MASK
}

#[inline(always)]
fn rest(mask: u64) -> u64 {
    mask & (mask - 1)
}

#[inline(always)]
fn is_single(mask: u64) -> bool {
    rest(mask) == 0
}

#[inline(always)]
fn emptiest(keys: &[Key; WORD], mut able: u64) -> Key {
    let mut least = keys[first(able)];
    while !is_single(able) {
        able = rest(able);
        least = least.min(keys[first(able)]);
    }
    least
}

/// The nearest slot in `able`. It compares the bits of squared distances, which are ordered as the
/// distances are.
#[inline(always)]
fn nearest(open: &[[f64; 2]; WORD], [x, y]: [f64; 2], mut able: u64) -> usize {
    if is_single(able) {
        return first(able);
    }
    let option = |slot: usize| {
        let (dx, dy) = (open[slot][0] - x, open[slot][1] - y);
        ((dx * dx + dy * dy).to_bits(), slot)
    };
    let mut best = option(first(able));
    while !is_single(able) {
        able = rest(able);
        let next = option(first(able));
        if best.0.wrapping_sub(next.0) < NEAR_TIE && have_one_root(best.0, next.0) {
            continue;
        }
        best = select_unpredictable(next.0 < best.0, next, best);
    }
    best.1
}

/// Squares that differ in the last bits can round to one distance, which is a tie.
#[cold]
fn have_one_root(a: u64, b: u64) -> bool {
    f64::from_bits(a).sqrt() == f64::from_bits(b).sqrt()
}

#[inline(always)]
fn any(mut able: u64, rng: &mut Rng) -> usize {
    /// Most draws pass over no more slots than this, which is done without a branch.
    const FEW: usize = 3;
    if !is_single(able) {
        let drawn = rng.below(able.count_ones() as usize);
        for passed in 0..FEW {
            able &= able - u64::from(passed < drawn);
        }
        for _ in FEW..drawn {
            able = rest(able);
        }
    }
    first(able)
}

#[cfg(test)]
mod tests {
    use crate::model::straight_line;

    #[test]
    fn squares_with_one_root_tie_for_the_first_slot() {
        let mut open = [[0.0; 2]; 64];
        (open[0], open[1]) = ([1.0, 1.5e-8], [1.0, 0.0]);
        assert!(1.0 + open[0][1] * open[0][1] > 1.0 && straight_line(open[0], [0.0; 2]) == 1.0);
        assert_eq!(super::nearest(&open, [0.0; 2], 0b11), 0);
    }
}
