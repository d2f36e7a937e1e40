//! Branch and bound that decides whether all rows can be covered within a cost.
//!
//! Every node is presolved, bounded by its linear relaxation, and has columns closed by reduced
//! cost. On a map, a few branchings cut the matrix into independent components. Each component is
//! solved alone, and its result is memoised for the other branches that meet it. That memo is the
//! whole state of the tree: a step starts at the root, and passes over what has been settled.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::BranchAndBound;
use crate::covering::matrix::BitMatrix;
use crate::covering::presolve::Submatrix;
use crate::covering::relax::{SetCoverCertificate, SetCoverRelaxation};
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

/// The tree is full once its memo has `MAX_MEMO` entries, or once it is `MAX_DEPTH` branchings
/// deep.
const MAX_MEMO: usize = 500_000;
const MAX_DEPTH: usize = 400;
/// The iterations of a node's first epoch, how many more each later one has, and the most epochs.
const FIRST_EPOCH: u32 = 25;
const EPOCH_GROWTH: u32 = 10;
const MAX_EPOCHS: u32 = 5;
/// The root has no warm start, so its epochs are this many times as long.
const ROOT_EPOCH_FACTOR: u32 = 4;
/// A node is presolved anew once fewer than this share of its columns are free.
const SHRUNK: f64 = 0.9;
/// A step does this many times the work that it takes to come back to where the last one ended.
const WORK_PER_RETURN: u64 = 8;
const LEAST_STEP_WORK: u64 = 4_000_000;

/// What is known of a submatrix.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Memo {
    /// A lower bound on the cost of a cover.
    bound: Units,
    /// The cheapest cover that has been found.
    cover: Option<Vec<u32>>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SetCoverTree {
    #[serde(rename = "known")]
    memo: BTreeMap<u128, Memo>,
    is_too_deep: bool,
    /// Whether the last step has shown that there is no cover. The proof ends with that step, so
    /// this is not saved.
    #[serde(skip)]
    is_exhausted: bool,
    work: u64,
}

/// The step has used up its work.
struct Paused;

/// A cover within the limit, or None if there is proven to be none.
type CoverResult = Result<Option<Vec<u32>>, Paused>;

/// One step of the tree: a depth-first walk from the root.
struct Traversal<'a> {
    tree: &'a mut SetCoverTree,
    matrix: &'a BitMatrix,
    depth: usize,
    began: u64,
    /// The work at which the step ends. It is set once the step has memoised something new.
    until: Option<u64>,
    is_cancelled: CancelCheck<'a>,
}

/// A solution covers every row, so the incumbent has no part in this tree.
impl BranchAndBound for SetCoverTree {
    /// The matrix, and the most that a cover may cost.
    type Model<'a> = (&'a BitMatrix, Units);
    type Solution = Vec<u32>;

    fn step(
        &mut self,
        (matrix, limit): Self::Model<'_>,
        _: Units,
        _: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Option<Vec<u32>> {
        let mut traversal = Traversal {
            began: self.work,
            tree: self,
            matrix,
            depth: 0,
            until: None,
            is_cancelled,
        };
        let result = traversal.cover(Submatrix::full(matrix), limit, ROOT_EPOCH_FACTOR);
        self.is_exhausted = matches!(result, Ok(None));
        result.ok()?
    }

    fn bound(&self) -> Option<Units> {
        (!self.is_exhausted).then_some(Units::MAX)
    }

    fn is_full(&self) -> bool {
        self.is_too_deep || self.memo.len() > MAX_MEMO
    }

    fn work(&self) -> u64 {
        self.work
    }
}

/// A hash of a submatrix's masks. Among half a million submatrices, the chance that two share a
/// hash is below 10⁻²⁷.
fn key_of(part: &Submatrix) -> u128 {
    const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;
    let words = part.rows.0.iter().chain(&part.columns.0);
    words.fold(1, |key: u128, &word| {
        let key = (key ^ u128::from(word)).wrapping_mul(MULTIPLIER);
        (key ^ key >> 64).wrapping_mul(MULTIPLIER).rotate_left(61)
    })
}

impl Traversal<'_> {
    fn cover(&mut self, mut part: Submatrix, mut limit: Units, epoch_factor: u32) -> CoverResult {
        self.tree.is_too_deep |= self.depth > MAX_DEPTH;
        let is_over = self.until.is_some_and(|until| self.tree.work > until);
        if is_over || self.tree.is_too_deep || (self.is_cancelled)() {
            return Err(Paused);
        }
        let Some(mut columns) = part.reduce(self.matrix, &mut self.tree.work) else {
            return Ok(None);
        };
        limit -= self.matrix.cost_of(&columns);
        if limit < 0 || part.rows.is_empty() {
            return Ok((limit >= 0).then_some(columns));
        }
        self.depth += 1;
        let rest = self.cover_reduced(part, limit, epoch_factor)?;
        self.depth -= 1;
        Ok(rest.map(|rest| {
            columns.extend(rest);
            columns
        }))
    }

    fn cover_reduced(&mut self, part: Submatrix, limit: Units, epoch_factor: u32) -> CoverResult {
        let key = key_of(&part);
        if let Some(Memo { bound, cover }) = self.tree.memo.get(&key) {
            let cover = cover.as_ref().filter(|it| self.matrix.cost_of(it) <= limit);
            if cover.is_some() || *bound > limit {
                return Ok(cover.cloned());
            }
        }
        let components = part.components(self.matrix);
        self.tree.work += 3000 + 100 * part.rows.len() as u64;
        let mut bound = 0;
        let found = if components.len() > 1 {
            self.cover_components(components, limit, epoch_factor)?
        } else {
            self.branch(part, limit, epoch_factor, &mut bound)?
        };
        let memo = self.tree.memo.entry(key).or_default();
        match &found {
            Some(_) => memo.cover.clone_from(&found),
            None => memo.bound = bound.max(limit + 1),
        }
        let spent = self.tree.work - self.began;
        self.until
            .get_or_insert(self.began + LEAST_STEP_WORK.max(WORK_PER_RETURN * spent));
        Ok(found)
    }

    /// Solves all but the largest component to its optimum. The largest may then cost whatever the
    /// others leave.
    fn cover_components(
        &mut self,
        mut components: Vec<Submatrix>,
        limit: Units,
        epoch_factor: u32,
    ) -> CoverResult {
        let mut bounds = Vec::new();
        for component in &mut components {
            let memo = self.tree.memo.get(&key_of(component)).map(|it| it.bound);
            bounds.push(memo.filter(|&it| it > 0).unwrap_or_else(|| {
                let mut relaxation = SetCoverRelaxation::new(self.matrix, component);
                self.tree.work += relaxation.advance(FIRST_EPOCH * epoch_factor);
                relaxation.store(component);
                relaxation.certificate().bound().max(0)
            }));
        }
        let (mut spare, mut all) = (limit - bounds.iter().sum::<Units>(), Vec::new());
        let last = components.len() - 1;
        for (at, (component, bound)) in components.into_iter().zip(bounds).enumerate() {
            if spare < 0 {
                return Ok(None);
            }
            let Some(mut best) =
                self.cover_reduced(component.clone(), bound + spare, epoch_factor)?
            else {
                return Ok(None);
            };
            while at < last
                && self.matrix.cost_of(&best) > bound
                && let Some(better) = self.cover_reduced(
                    component.clone(),
                    self.matrix.cost_of(&best) - 1,
                    epoch_factor,
                )?
            {
                best = better;
            }
            spare -= self.matrix.cost_of(&best) - bound;
            all.extend(best);
        }
        Ok(Some(all))
    }

    /// Bounds a connected submatrix, and branches on a column. If the relaxation alone rules out a
    /// cover, `bound` gets what the relaxation has proven.
    fn branch(
        &mut self,
        mut part: Submatrix,
        limit: Units,
        epoch_factor: u32,
        bound: &mut Units,
    ) -> CoverResult {
        let mut relaxation = SetCoverRelaxation::new(self.matrix, &part);
        let mut epoch = 0;
        let SetCoverCertificate { value, reduced } = loop {
            self.tree.work +=
                relaxation.advance(epoch_factor * (FIRST_EPOCH + epoch * EPOCH_GROWTH));
            let certificate = relaxation.certificate();
            epoch += 1;
            if certificate.bound() > limit {
                *bound = certificate.bound();
                return Ok(None);
            }
            if epoch == MAX_EPOCHS || relaxation.estimate() < limit as f64 {
                break certificate;
            }
        };
        relaxation.store(&mut part);
        let (slack, count) = (limit as f64 - value, relaxation.columns.len());
        let mut free = Vec::new();
        for (place, (&column, reduced)) in relaxation.columns.iter().zip(reduced).enumerate() {
            if reduced > slack {
                part.columns.remove(column);
            } else {
                free.push(place);
            }
        }
        if (free.len() as f64) < SHRUNK * count as f64 {
            return self.cover(part, limit, 1);
        }
        let branching_score = |place: &usize| relaxation.branching_score(*place);
        let most = free
            .into_iter()
            .max_by(|a, b| branching_score(a).total_cmp(&branching_score(b)));
        let Some(column) = most.map(|place| relaxation.columns[place]) else {
            return Ok(None);
        };
        let mut with = part.clone();
        with.open(self.matrix, column);
        if let Some(mut columns) = self.cover(with, limit - self.matrix.costs[column], 1)? {
            columns.push(column as u32);
            return Ok(Some(columns));
        }
        part.columns.remove(column);
        self.cover(part, limit, 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::Rng;

    #[test]
    fn a_cover_is_found_at_the_least_cost_of_brute_force_and_none_below_it() {
        let mut branched = 0;
        for seed in 0..300 {
            let rng = &mut Rng::new(seed);
            // One or two rings, whose columns cover a few rows that are near each other.
            let (rings, size) = (1 + seed as usize % 2, 14 / (1 + seed as usize % 2));
            let columns_by_row = crate::model::Lists::build(24, |row, columns| {
                let first = rng.below(size);
                for apart in [0, 1 + rng.below(2), 3 + rng.below(3)] {
                    columns.push((row % rings * size + (first + apart) % size) as u32);
                }
                columns[3 * row..].sort_unstable();
            });
            let dearest = rng.pick(&[1, 4, 1 << 40]);
            let costs = (0..14).map(|_| (dearest + rng.below(dearest)) as Units);
            let matrix = BitMatrix::new(&columns_by_row, costs.collect());
            let covers = |columns: &Vec<u32>| {
                (0..24).all(|row| {
                    columns_by_row
                        .get(row)
                        .iter()
                        .any(|column| columns.contains(column))
                })
            };
            let all =
                (0..1 << 14).map(|bits| (0..14).filter(|column| bits >> column & 1 == 1).collect());
            let least = all
                .filter(covers)
                .map(|columns| matrix.cost_of(&columns))
                .min()
                .unwrap();
            let mut tree = SetCoverTree::default();
            let mut verdict = |limit| loop {
                let verdict = tree.step((&matrix, limit), 0, &mut Rng::new(0), &mut || false);
                if verdict.is_some() || tree.bound().is_none() {
                    break verdict;
                }
            };
            assert_eq!(verdict(least - 1), None, "seed {seed}");
            let found = verdict(least).unwrap();
            assert!(
                covers(&found) && matrix.cost_of(&found) == least,
                "seed {seed}"
            );
            branched += usize::from(tree.memo.len() > 1);
        }
        assert!(branched > 50, "only {branched} trees had more than a root");
    }
}
