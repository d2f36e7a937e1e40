//! A lower bound on the waste of any solution, by counting disjoint patterns.
//!
//! If at most `k` patterns of waste up to `w` are disjoint, then the other `p - k` sites waste more
//! than `w` each. A count is ruled out by branch and bound on the rows, with a dual solution of the
//! set packing's linear relaxation as the certificate at each node.

use super::patterns::Patterns;
use crate::model::{Lists, Units};
use crate::util::{CancelCheck, sort_by_integer};

/// `WORK` limits the whole proof, and `ATTEMPT_WORK` one attempt to rule out one count.
const WORK: u64 = 600_000_000;
const ATTEMPT_WORK: u64 = 100_000_000;
/// The multipliers are scaled by `SHARPENING` after each of `ROUNDS` rounds.
const SHARPENING: f64 = 1.07;
const ROUNDS: usize = 70;
/// The work of a round for each entry of the matrix, for each pattern and for each row.
const WORK_PER_ENTRY: usize = 5;
const WORK_PER_PATTERN: usize = 15;
const WORK_PER_ROW: usize = 100;
/// The value of 1 in the fixed-point numbers in which multipliers are tested.
const ONE: f64 = 65_536.0;
/// One update moves a multiplier by at most `MAX_RISE`, and counts every share of the total as at
/// least `LEAST_SHARE`.
const MAX_RISE: f64 = 2.0;
const LEAST_SHARE: f64 = 1e-9;

pub(super) fn least_waste(patterns: &Patterns, wanted: usize, is_cancelled: CancelCheck) -> Units {
    let mut proof = CountingProof {
        patterns,
        work: 0,
        limit: 0,
        is_cancelled,
    };
    let (mut level, mut total) = (0, 0);
    while level < patterns.complete_below && proof.work < WORK {
        let count = patterns.count_within(level);
        let mut possible = 0;
        for group in groups(patterns, count) {
            possible += proof.most_together(&group, wanted);
        }
        if possible >= wanted {
            break;
        }
        let next_waste = patterns.wastes.get(count).copied().unwrap_or(Units::MAX);
        let next = next_waste.min(patterns.complete_below);
        total += (wanted - possible) as Units * (next - level);
        level = next;
    }
    total
}

/// Splits the first `count` patterns into groups that share no row. Each group's bound is rounded
/// down on its own, which tightens the sum.
fn groups(patterns: &Patterns, count: usize) -> Vec<Vec<u32>> {
    let (mut is_placed, mut is_followed) =
        (vec![false; count], vec![false; patterns.patterns_of.len()]);
    let mut groups = Vec::new();
    for first in 0..count {
        let (mut group, mut open) = (Vec::new(), vec![first as u32]);
        while let Some(pattern) = open.pop() {
            if pattern as usize >= count || is_placed[pattern as usize] {
                continue;
            }
            is_placed[pattern as usize] = true;
            group.push(pattern);
            for &row in patterns.rows_of.get(pattern as usize) {
                if !is_followed[row as usize] {
                    is_followed[row as usize] = true;
                    open.extend(patterns.patterns_of.get(row as usize));
                }
            }
        }
        if !group.is_empty() {
            groups.push(group);
        }
    }
    sort_by_integer(&mut groups, |group| group.len() as i64);
    groups
}

struct CountingProof<'a> {
    patterns: &'a Patterns,
    work: u64,
    limit: u64,
    is_cancelled: CancelCheck<'a>,
}

impl CountingProof<'_> {
    /// An upper bound, capped at `wanted`, on the number of disjoint patterns in a group.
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

    /// Whether the search proves that `group` has no `count` disjoint patterns.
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
        let rows_of = Lists::build(group.len(), |at, rows| {
            rows.extend(self.patterns.rows_of.get(group[at] as usize))
        });
        let patterns_of = rows_of.inverse(self.patterns.patterns_of.len());
        let Some(multipliers) = self.seek_multipliers(&rows_of, &patterns_of, count) else {
            return true;
        };
        // Branch on a row with a large multiplier and few patterns: either one of its patterns is
        // chosen, or none is.
        let used = (0..patterns_of.len()).filter(|&row| !patterns_of.get(row).is_empty());
        let branching_score =
            |row: usize| multipliers[row] / (patterns_of.get(row).len() + 1) as f64;
        let Some(row) = used.max_by(|&a, &b| branching_score(a).total_cmp(&branching_score(b)))
        else {
            return false;
        };
        let without = |taken: &[u32]| {
            let mut is_left = vec![true; group.len()];
            for &at in taken.iter().flat_map(|&row| patterns_of.get(row as usize)) {
                is_left[at as usize] = false;
            }
            let left = group.iter().zip(is_left).filter(|entry| entry.1);
            left.map(|entry| *entry.0).collect::<Vec<u32>>()
        };
        let mut branches = patterns_of.get(row).iter();
        branches.all(|&at| self.rules_out(&without(rows_of.get(at as usize)), count - 1))
            && self.rules_out(&without(&[row as u32]), count)
    }

    /// Looks for multipliers at which `count` times the cheapest pattern costs more than all rows
    /// together, which proves that no `count` patterns are disjoint. The test is in integers.
    /// Returns `None` if it succeeds, and otherwise the last multipliers.
    ///
    /// The method spreads `count` over the patterns in proportion to `exp(-cost)`, and sets each
    /// multiplier in turn so that its row is used once: iterative scaling (Darroch and Ratcliff
    /// 1972). Subgradient steps fail here, since thousands of patterns tie.
    fn seek_multipliers(
        &mut self,
        rows_of: &Lists<u32>,
        patterns_of: &Lists<u32>,
        count: usize,
    ) -> Option<Vec<f64>> {
        let used: Vec<usize> = (0..patterns_of.len())
            .filter(|&row| !patterns_of.get(row).is_empty())
            .collect();
        let (mut multipliers, mut fixed) =
            (vec![0.0; patterns_of.len()], vec![0_i64; patterns_of.len()]);
        for _ in 0..ROUNDS {
            self.work += (WORK_PER_ENTRY * rows_of.total()
                + WORK_PER_PATTERN * rows_of.len()
                + WORK_PER_ROW * used.len()) as u64;
            for &row in &used {
                fixed[row] = (multipliers[row] * ONE) as i64;
            }
            let fixed_of = |&row: &u32| fixed[row as usize];
            let cost = |pattern| rows_of.get(pattern).iter().map(fixed_of).sum();
            let costs: Vec<i64> = (0..rows_of.len()).map(cost).collect();
            let least = costs.iter().copied().min().unwrap_or(0);
            if least * count as i64 > used.iter().map(|&row| fixed[row]).sum() {
                return None;
            }
            let share = |cost: &i64| libm::exp((least - cost) as f64 / ONE);
            let mut shares: Vec<f64> = costs.iter().map(share).collect();
            let mut total: f64 = shares.iter().sum();
            for &row in used.iter().chain(used.iter().rev()) {
                let patterns = patterns_of.get(row);
                let with: f64 = patterns.iter().map(|&at| shares[at as usize]).sum();
                let excess = (with * (count - 1) as f64).max(LEAST_SHARE * total)
                    / (total - with).max(LEAST_SHARE * total);
                let rise = libm::log(excess)
                    .clamp(-MAX_RISE, MAX_RISE)
                    .max(-multipliers[row]);
                if rise != 0.0 {
                    let factor = libm::exp(-rise);
                    for &at in patterns {
                        shares[at as usize] *= factor;
                    }
                    total += with * (factor - 1.0);
                    multipliers[row] += rise;
                }
            }
            for &row in &used {
                multipliers[row] *= SHARPENING;
            }
        }
        Some(multipliers)
    }
}
