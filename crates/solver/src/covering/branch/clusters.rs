//! Finds a district of the map in which the relaxation opens a fractional number of sets.
//!
//! Under a capacity much of the gap comes from a dense district that needs, say, three and a half
//! sites. Closing one of its sites gains nothing, for the next is as good. To ask for three at most
//! or four at least does, if no site just outside it can stand in.

use crate::covering::matrix::{CoverMatrix, prefix_sums};
use crate::util::sort_by_float;

/// A set with this much usage is a *seed*, around which a district may form.
const SEED_PRIMAL: f32 = 0.03;
/// A district is worth a branch from this appeal on. It is 1/4 at most, where the usage is half way
/// between two whole numbers and no set outside overlaps one within.
const LEAST_SCORE: f32 = 0.19;

pub(super) struct Cluster {
    /// In ascending order.
    pub(super) columns: Vec<u32>,
    /// The sum of their usages, above 1.
    pub(super) primal: f32,
}

/// How the sets of a node lie among its seeds.
struct Similarity {
    seeds: usize,
    /// For each set, the seed that it is most like, if it overlaps any.
    nearest: Vec<Option<usize>>,
    /// Each pair of seeds with the share of their weight that is common, the greatest first.
    links: Vec<(f32, usize, usize)>,
}

impl Similarity {
    fn new(matrix: &CoverMatrix, columns: &[u32], primal: &[f32]) -> Self {
        let is_seed = |&&column: &&u32| primal[column as usize] >= SEED_PRIMAL;
        let (seeds, weights): (Vec<u32>, _) = (
            columns.iter().filter(is_seed).copied().collect(),
            matrix.column_weights(),
        );
        let (mut nearest, mut links) = (vec![(0.0, None); columns.len()], Vec::new());
        for (seed, &own) in seeds.iter().enumerate() {
            let rows = matrix
                .weights
                .iter()
                .zip(matrix.cover_counts(std::iter::once(own)));
            let shared =
                prefix_sums(rows.map(|(weight, cover_count)| weight * i64::from(cover_count)));
            let similarity = |other: u32| {
                let both = matrix.sum(other, &shared);
                both as f32 / (weights[own as usize] + weights[other as usize] - both).max(1) as f32
            };
            for (nearest, similarity) in nearest
                .iter_mut()
                .zip(columns.iter().copied().map(similarity))
            {
                if similarity > nearest.0 {
                    *nearest = (similarity, Some(seed));
                }
            }
            links.extend((0..seed).map(|earlier| (similarity(seeds[earlier]), earlier, seed)));
        }
        sort_by_float(&mut links, |link| -f64::from(link.0));
        Self {
            seeds: seeds.len(),
            nearest: nearest.into_iter().map(|nearest| nearest.1).collect(),
            links,
        }
    }
}

/// The seeds are joined by single linkage, the most alike first, and every other set goes with its
/// nearest. Of the groups that arise, this is the one that is furthest from a whole usage and from
/// its neighbours. It also returns the work.
pub(super) fn most_fractional(
    matrix: &CoverMatrix,
    columns: &[u32],
    primal: &[f32],
) -> (Option<Cluster>, u64) {
    let Similarity {
        seeds,
        nearest,
        links,
    } = Similarity::new(matrix, columns, primal);
    let mut primals = vec![0.0_f32; seeds];
    for (seed, &column) in nearest.iter().zip(columns) {
        if let Some(seed) = *seed {
            primals[seed] += primal[column as usize];
        }
    }
    let mut groups: Vec<usize> = (0..seeds).collect();
    let (mut best, mut best_score) = (None, LEAST_SCORE);
    for (similarity, a, b) in links {
        let (a, b) = (groups[a], groups[b]);
        if a == b {
            continue;
        }
        for group in [a, b] {
            let (primal, part, apart) = (primals[group], primals[group].fract(), 1.0 - similarity);
            let branching_score = part * (1.0 - part) * apart * apart;
            if primal > 1.0 && branching_score > best_score {
                let is_within = |(seed, _): &(&Option<usize>, _)| {
                    seed.is_some_and(|seed| groups[seed] == group)
                };
                let mut columns: Vec<u32> = nearest
                    .iter()
                    .zip(columns)
                    .filter(is_within)
                    .map(|it| *it.1)
                    .collect();
                columns.sort_unstable();
                (best, best_score) = (Some(Cluster { columns, primal }), branching_score);
            }
        }
        primals[a] += primals[b];
        for group in groups.iter_mut().filter(|group| **group == b) {
            *group = a;
        }
    }
    let work = seeds * (4 * matrix.row_count() + 20 * columns.len() + 30 * seeds);
    (best, work as u64)
}
