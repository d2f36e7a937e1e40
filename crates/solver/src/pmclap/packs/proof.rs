//! A lower bound on the waste of any solution. If at most `k` of the packs that waste up to `w` can be chosen
//! together, then the other `p - k` sites waste more than `w` each.

use super::list::Packs;
use crate::model::coverage::Lists;
use crate::model::demands::Units;

/// The work of the whole proof, and of one attempt to rule out one count. About nanoseconds.
const WORK: u64 = 600_000_000;
const ATTEMPT_WORK: u64 = 100_000_000;
/// Prices are sharpened by this factor for this many rounds.
const SHARPENING: f64 = 1.07;
const ROUNDS: usize = 70;

pub(super) fn least_waste(packs: &Packs, wanted: usize, is_cancelled: &mut dyn FnMut() -> bool) -> Units {
    let mut prover = Prover { packs, work: 0, limit: 0, is_cancelled };
    let (mut level, mut total) = (0, 0);
    while level < packs.complete_below && prover.work < WORK {
        let count = packs.count_within(level);
        let possible: usize = groups(packs, count).iter().map(|group| prover.most_together(group, wanted)).sum();
        if possible >= wanted {
            break;
        }
        let next = packs.wastes.get(count).map_or(packs.complete_below, |&next| next.min(packs.complete_below));
        total += (wanted - possible) as Units * (next - level);
        level = next;
    }
    total
}

/// The first `count` packs, in groups that share no need. Counts are rounded down in each, so groups sharpen them.
fn groups(packs: &Packs, count: usize) -> Vec<Vec<u32>> {
    let (mut is_placed, mut is_followed) = (vec![false; count], vec![false; packs.needed_by.len()]);
    let mut groups = Vec::new();
    for first in 0..count {
        let (mut group, mut open) = (Vec::new(), vec![first as u32]);
        while let Some(pack) = open.pop() {
            if is_placed.get_mut(pack as usize).is_some_and(|is_placed| !std::mem::replace(is_placed, true)) {
                group.push(pack);
                let needs = packs.needs.get(pack as usize).iter().map(|&need| need as usize);
                let new = needs.filter(|&need| !std::mem::replace(&mut is_followed[need], true));
                open.extend(new.flat_map(|need| packs.needed_by.get(need)));
            }
        }
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups.sort_by_key(Vec::len);
    groups
}

struct Prover<'a> {
    packs: &'a Packs,
    work: u64,
    limit: u64,
    is_cancelled: &'a mut dyn FnMut() -> bool,
}

impl Prover<'_> {
    /// No more than this many of a group, up to `wanted`, can be chosen together.
    fn most_together(&mut self, group: &[u32], wanted: usize) -> usize {
        let mut most = wanted.min(group.len());
        while most > 1 && self.work < WORK {
            self.limit = self.work + ATTEMPT_WORK;
            if !self.rules_out(group, most) {
                break;
            }
            most -= 1;
        }
        most
    }

    /// Whether it can be shown that no `count` of these packs can be chosen together.
    fn rules_out(&mut self, group: &[u32], count: usize) -> bool {
        if count <= 1 || group.len() < count {
            return group.len() < count;
        }
        if (self.is_cancelled)() {
            self.work = WORK + ATTEMPT_WORK;
        }
        if self.work >= self.limit {
            return false;
        }
        let needs = Lists::build(group.len(), |at, needs| needs.extend(self.packs.needs.get(group[at] as usize)));
        let needed_by = needs.transpose(self.packs.needed_by.len(), |need: u32| need as usize, |at| at as u32);
        let Some(prices) = self.seek_prices(&needs, &needed_by, count) else { return true };
        // Branch on a need that is dear and has few packs: either one of those is chosen, or none is.
        let used = (0..needed_by.len()).filter(|&need| !needed_by.get(need).is_empty());
        let appeal = |need: usize| prices[need] / (needed_by.get(need).len() + 1) as f64;
        let Some(need) = used.max_by(|&a, &b| appeal(a).total_cmp(&appeal(b))) else { return false };
        let without = |taken: &[u32]| {
            let mut is_left = vec![true; group.len()];
            taken.iter().flat_map(|&need| needed_by.get(need as usize)).for_each(|&at| is_left[at as usize] = false);
            group.iter().zip(is_left).filter(|entry| entry.1).map(|entry| *entry.0).collect::<Vec<u32>>()
        };
        needed_by.get(need).iter().all(|&at| self.rules_out(&without(needs.get(at as usize)), count - 1))
            && self.rules_out(&without(&[need as u32]), count)
    }

    /// Looks for prices at which `count` of the cheapest pack cost more than all the needs together, so that no such
    /// packs can share nothing. Returns `None` if it finds them, and else its last prices. The test is in integers.
    ///
    /// It spreads `count` over the packs in proportion to `exp(-price)`, and sets each price in turn so that its need
    /// is used once. Subgradient steps fail here, since thousands of packs tie.
    fn seek_prices(&mut self, needs: &Lists<u32>, needed_by: &Lists<u32>, count: usize) -> Option<Vec<f64>> {
        const ONE: f64 = 65_536.0;
        let used: Vec<usize> = (0..needed_by.len()).filter(|&need| !needed_by.get(need).is_empty()).collect();
        let (mut prices, mut fixed) = (vec![0.0; needed_by.len()], vec![0_i64; needed_by.len()]);
        for _ in 0..ROUNDS {
            self.work += (5 * needs.total() + 15 * needs.len() + 100 * used.len()) as u64;
            used.iter().for_each(|&need| fixed[need] = (prices[need] * ONE) as i64);
            let cost = |pack| needs.get(pack).iter().map(|&need| fixed[need as usize]).sum();
            let costs: Vec<i64> = (0..needs.len()).map(cost).collect();
            let least = costs.iter().copied().min().unwrap_or(0);
            if least * count as i64 > used.iter().map(|&need| fixed[need]).sum() {
                return None;
            }
            let mut shares: Vec<f64> = costs.iter().map(|cost| libm::exp((least - cost) as f64 / ONE)).collect();
            let mut total: f64 = shares.iter().sum();
            for &need in used.iter().chain(used.iter().rev()) {
                let with: f64 = needed_by.get(need).iter().map(|&at| shares[at as usize]).sum();
                let excess = (with * (count - 1) as f64).max(1e-9 * total) / (total - with).max(1e-9 * total);
                let rise = libm::log(excess).clamp(-2.0, 2.0).max(-prices[need]);
                if rise != 0.0 {
                    let factor = libm::exp(-rise);
                    needed_by.get(need).iter().for_each(|&at| shares[at as usize] *= factor);
                    total += with * (factor - 1.0);
                    prices[need] += rise;
                }
            }
            used.iter().for_each(|&need| prices[need] *= SHARPENING);
        }
        Some(prices)
    }
}
