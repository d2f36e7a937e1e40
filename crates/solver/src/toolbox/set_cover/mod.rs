//! Whether all rows can be covered within a cost: branch and bound with reductions at every node.
//!
//! On a map, a few decisions cut the problem into pieces. Each is solved alone, and what is known of
//! it is remembered for the other branches that meet it. That memory is all the state there is: a
//! step starts at the root, and passes over what has been settled.

mod dual;
mod part;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::dual::{Certificate, Relaxation};
pub(crate) use self::part::Matrix;
use self::part::Part;
use crate::model::Units;

/// With more rows or sets than this, a tree gets through too few nodes to gain anything.
pub(crate) const MAX_SIZE: usize = 2500;
/// It ends once it knows of so many parts, or is so many decisions deep.
const MAX_KNOWN: usize = 500_000;
const MAX_DEPTH: usize = 400;
/// The iterations of a node's first epoch, how many more each later one has, and the most epochs.
const FIRST_EPOCH: u32 = 25;
const EPOCH_GROWTH: u32 = 10;
const MAX_EPOCHS: u32 = 5;
/// The root starts from nothing, and its epochs are this many times as long.
const ROOT_PATIENCE: u32 = 4;
/// A node is reduced anew once fewer than this share of its sets are free.
const SHRUNK: f64 = 0.9;
/// A step does this many times the work that it takes to come back to where the last one ended.
const WORK_PER_RETURN: u64 = 8;
const LEAST_STEP_WORK: u64 = 4_000_000;

/// What is known of a part.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Known {
    /// No cover costs less.
    bound: Units,
    /// The cheapest that has been found.
    cover: Option<Vec<u32>>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CoverTree {
    known: BTreeMap<u128, Known>,
    is_too_deep: bool,
    pub(crate) work: u64,
}

/// The step is over.
pub(crate) struct Paused;

/// A cover within the limit, or None if there is none.
pub(crate) type Verdict = Result<Option<Vec<u32>>, Paused>;

struct Step<'a> {
    tree: &'a mut CoverTree,
    matrix: &'a Matrix,
    depth: usize,
    began: u64,
    /// The work at which it ends, which is set once it has learnt something new.
    until: Option<u64>,
    is_cancelled: &'a mut dyn FnMut() -> bool,
}

impl CoverTree {
    /// Whether it has no memory left to grow in.
    pub(crate) fn is_full(&self) -> bool {
        self.is_too_deep || self.known.len() > MAX_KNOWN
    }

    /// Each step must be on the same matrix.
    pub(crate) fn step(
        &mut self,
        matrix: &Matrix,
        limit: Units,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Verdict {
        let mut step = Step {
            began: self.work,
            tree: self,
            matrix,
            depth: 0,
            until: None,
            is_cancelled,
        };
        step.cover(Part::whole(matrix), limit, ROOT_PATIENCE)
    }
}

/// A hash of its masks. Among half a million parts, the chance that two share one is below 10⁻²⁷.
fn key_of(part: &Part) -> u128 {
    const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;
    let words = part.rows.0.iter().chain(&part.sets.0);
    words.fold(1, |key: u128, &word| {
        let key = (key ^ u128::from(word)).wrapping_mul(MULTIPLIER);
        (key ^ key >> 64).wrapping_mul(MULTIPLIER).rotate_left(61)
    })
}

impl Step<'_> {
    fn cover(&mut self, mut part: Part, mut limit: Units, patience: u32) -> Verdict {
        self.tree.is_too_deep |= self.depth > MAX_DEPTH;
        let is_over = self.until.is_some_and(|until| self.tree.work > until);
        if is_over || self.tree.is_too_deep || (self.is_cancelled)() {
            return Err(Paused);
        }
        let Some(mut sets) = part.reduce(self.matrix, &mut self.tree.work) else {
            return Ok(None);
        };
        limit -= self.matrix.cost_of(&sets);
        if limit < 0 || part.rows.is_empty() {
            return Ok((limit >= 0).then_some(sets));
        }
        self.depth += 1;
        let rest = self.cover_reduced(part, limit, patience)?;
        self.depth -= 1;
        Ok(rest.map(|rest| {
            sets.extend(rest);
            sets
        }))
    }

    fn cover_reduced(&mut self, part: Part, limit: Units, patience: u32) -> Verdict {
        let key = key_of(&part);
        if let Some(Known { bound, cover }) = self.tree.known.get(&key) {
            let cover = cover.as_ref().filter(|it| self.matrix.cost_of(it) <= limit);
            if cover.is_some() || *bound > limit {
                return Ok(cover.cloned());
            }
        }
        let pieces = part.pieces(self.matrix);
        self.tree.work += 3000 + 100 * part.rows.len() as u64;
        let mut bound = 0;
        let found = if pieces.len() > 1 {
            self.cover_pieces(pieces, limit, patience)?
        } else {
            self.branch(part, limit, patience, &mut bound)?
        };
        let known = self.tree.known.entry(key).or_default();
        match &found {
            Some(_) => known.cover.clone_from(&found),
            None => known.bound = bound.max(limit + 1),
        }
        let spent = self.tree.work - self.began;
        self.until
            .get_or_insert(self.began + LEAST_STEP_WORK.max(WORK_PER_RETURN * spent));
        Ok(found)
    }

    /// All but the largest piece are solved to their optimum, and that has what they leave.
    fn cover_pieces(&mut self, mut pieces: Vec<Part>, limit: Units, patience: u32) -> Verdict {
        let mut bounds = Vec::new();
        for piece in &mut pieces {
            let known = self.tree.known.get(&key_of(piece)).map(|it| it.bound);
            bounds.push(known.filter(|&it| it > 0).unwrap_or_else(|| {
                let mut relaxation = Relaxation::new(self.matrix, piece);
                self.tree.work += relaxation.advance(FIRST_EPOCH * patience);
                relaxation.store(piece);
                relaxation.certificate().bound().max(0)
            }));
        }
        let (mut spare, mut all) = (limit - bounds.iter().sum::<Units>(), Vec::new());
        let last = pieces.len() - 1;
        for (at, (piece, bound)) in pieces.into_iter().zip(bounds).enumerate() {
            if spare < 0 {
                return Ok(None);
            }
            let Some(mut best) = self.cover_reduced(piece.clone(), bound + spare, patience)? else {
                return Ok(None);
            };
            while at < last
                && self.matrix.cost_of(&best) > bound
                && let Some(better) =
                    self.cover_reduced(piece.clone(), self.matrix.cost_of(&best) - 1, patience)?
            {
                best = better;
            }
            spare -= self.matrix.cost_of(&best) - bound;
            all.extend(best);
        }
        Ok(Some(all))
    }

    /// Where the relaxation alone rules out a cover, `bound` gets what that has proven.
    fn branch(
        &mut self,
        mut part: Part,
        limit: Units,
        patience: u32,
        bound: &mut Units,
    ) -> Verdict {
        let mut relaxation = Relaxation::new(self.matrix, &part);
        let mut epoch = 0;
        let Certificate { value, reduced } = loop {
            self.tree.work += relaxation.advance(patience * (FIRST_EPOCH + epoch * EPOCH_GROWTH));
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
        let (slack, count) = (limit as f64 - value, relaxation.sets.len());
        let mut free = Vec::new();
        for (place, (&set, reduced)) in relaxation.sets.iter().zip(reduced).enumerate() {
            if reduced > slack {
                part.sets.remove(set);
            } else {
                free.push(place);
            }
        }
        if (free.len() as f64) < SHRUNK * count as f64 {
            return self.cover(part, limit, 1);
        }
        let appeal = |place: &usize| relaxation.appeal(*place);
        let most = free
            .into_iter()
            .max_by(|a, b| appeal(a).total_cmp(&appeal(b)));
        let Some(set) = most.map(|place| relaxation.sets[place]) else {
            return Ok(None);
        };
        let mut with = part.clone();
        with.open(self.matrix, set);
        if let Some(mut sets) = self.cover(with, limit - self.matrix.costs[set], 1)? {
            sets.push(set as u32);
            return Ok(Some(sets));
        }
        part.sets.remove(set);
        self.cover(part, limit, 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::toolbox::rng::Rng;

    #[test]
    fn a_cover_is_found_at_the_least_cost_of_brute_force_and_none_below_it() {
        let mut branched = 0;
        for seed in 0..300 {
            let rng = &mut Rng::new(seed);
            // One or two rings, whose sets hold a few rows that are near each other.
            let (rings, size) = (1 + seed as usize % 2, 14 / (1 + seed as usize % 2));
            let holders = crate::model::Lists::build(24, |row, sets| {
                let first = rng.below(size);
                for apart in [0, 1 + rng.below(2), 3 + rng.below(3)] {
                    sets.push((row % rings * size + (first + apart) % size) as u32);
                }
                sets[3 * row..].sort_unstable();
            });
            let dearest = rng.pick(&[1, 4, 1 << 40]);
            let costs = (0..14).map(|_| (dearest + rng.below(dearest)) as Units);
            let matrix = Matrix::new(&holders, costs.collect());
            let covers = |sets: &Vec<u32>| {
                (0..24).all(|row| holders.get(row).iter().any(|set| sets.contains(set)))
            };
            let all = (0..1 << 14).map(|bits| (0..14).filter(|set| bits >> set & 1 == 1).collect());
            let least = all
                .filter(covers)
                .map(|sets| matrix.cost_of(&sets))
                .min()
                .unwrap();
            let mut tree = CoverTree::default();
            let mut verdict = |limit| loop {
                if let Ok(verdict) = tree.step(&matrix, limit, &mut || false) {
                    break verdict;
                }
            };
            assert_eq!(verdict(least - 1), None, "seed {seed}");
            let found = verdict(least).unwrap();
            assert!(
                covers(&found) && matrix.cost_of(&found) == least,
                "seed {seed}"
            );
            branched += usize::from(tree.known.len() > 1);
        }
        assert!(branched > 50, "only {branched} trees had more than a root");
    }
}
