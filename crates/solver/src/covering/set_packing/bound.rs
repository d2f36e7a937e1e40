//! A lower bound on the waste of any solution. If at most `k` of the columns that waste up to `w`
//! can be chosen together, then the other `p - k` sites waste more than `w` each.
//!
//! A count is ruled out by branch and bound on the rows, with a dual solution of the set packing's
//! linear relaxation as the certificate at each node.

use super::patterns::Patterns;
use crate::model::{Lists, Units};
use crate::util::{CancelCheck, sort_by_integer};

/// The work of the whole proof, and of one attempt to rule out one count.
const WORK: u64 = 600_000_000;
const ATTEMPT_WORK: u64 = 100_000_000;
/// Multipliers are sharpened by this factor for this many rounds.
const SHARPENING: f64 = 1.07;
const ROUNDS: usize = 70;
/// The work of a round for each entry of the matrix, each column and each row.
const WORK_PER_ENTRY: usize = 5;
const WORK_PER_PATTERN: usize = 15;
const WORK_PER_ROW: usize = 100;
/// The fixed point in which multipliers are tested.
const ONE: f64 = 65_536.0;
/// A multiplier moves by at most this in one go, and no share of the total counts as less than
/// this.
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
        let possible: usize = groups(patterns, count)
            .iter()
            .map(|group| proof.most_together(group, wanted))
            .sum();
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

/// The first `count` columns, in groups that share no row. Counts are rounded down in each, so
/// groups sharpen them.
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

    /// Whether it can be shown that no `count` of these columns can be chosen together.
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
        // Branch on a row that is dear and has few columns: either one of those is chosen, or none
        // is.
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
            group
                .iter()
                .zip(is_left)
                .filter(|entry| entry.1)
                .map(|entry| *entry.0)
                .collect::<Vec<u32>>()
        };
        patterns_of
            .get(row)
            .iter()
            .all(|&at| self.rules_out(&without(rows_of.get(at as usize)), count - 1))
            && self.rules_out(&without(&[row as u32]), count)
    }

    /// Looks for multipliers at which `count` of the cheapest column cost more than all the rows
    /// together, so that no such columns can share nothing. Returns `None` if it finds them, and
    /// else its last multipliers. The test is in integers.
    ///
    /// It spreads `count` over the columns in proportion to `exp(-multiplier)`, and sets each
    /// multiplier in turn so that its row is used once: iterative scaling (Darroch and Ratcliff
    /// 1972). Subgradient steps fail here, since thousands of columns tie.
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
            let cost = |pattern| {
                rows_of
                    .get(pattern)
                    .iter()
                    .map(|&row| fixed[row as usize])
                    .sum()
            };
            let costs: Vec<i64> = (0..rows_of.len()).map(cost).collect();
            let least = costs.iter().copied().min().unwrap_or(0);
            if least * count as i64 > used.iter().map(|&row| fixed[row]).sum() {
                return None;
            }
            let mut shares: Vec<f64> = costs
                .iter()
                .map(|cost| libm::exp((least - cost) as f64 / ONE))
                .collect();
            let mut total: f64 = shares.iter().sum();
            for &row in used.iter().chain(used.iter().rev()) {
                let with: f64 = patterns_of
                    .get(row)
                    .iter()
                    .map(|&at| shares[at as usize])
                    .sum();
                let excess = (with * (count - 1) as f64).max(LEAST_SHARE * total)
                    / (total - with).max(LEAST_SHARE * total);
                let rise = libm::log(excess)
                    .clamp(-MAX_RISE, MAX_RISE)
                    .max(-multipliers[row]);
                if rise != 0.0 {
                    let factor = libm::exp(-rise);
                    for &at in patterns_of.get(row) {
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
