//! Finds a cluster of columns in which the relaxation opens a fractional number of them.
//!
//! Under a capacity, much of the gap comes from a dense part of the map that needs, say, three and
//! a half sites. Closing one of its sites gains nothing, for the next is as good. Asking for at
//! most three or at least four does lower the bound, if no site just outside the cluster can stand
//! in.

use crate::covering::matrix::{CoverMatrix, prefix_sums};
use crate::util::sort_by_float;

/// A column with at least this primal value is a *seed*, around which a cluster may form.
const SEED_PRIMAL: f32 = 0.03;
/// A cluster is worth a branch from this score on. The score is at most 1/4, which it reaches where
/// the sum of the primal values is half way between two whole numbers and no outside column
/// overlaps the cluster.
const LEAST_SCORE: f32 = 0.19;

pub(super) struct Cluster {
    /// The columns of the cluster, in ascending order.
    pub(super) columns: Vec<u32>,
    /// The sum of their primal values, which is above 1.
    pub(super) primal: f32,
}

/// How the columns of a node overlap its seeds. The similarity of two columns is the share of their
/// weight that both cover.
struct Similarity {
    seeds: usize,
    /// For each column, the most similar seed, if it overlaps any.
    nearest: Vec<Option<usize>>,
    /// Each pair of seeds with its similarity, the highest first.
    links: Vec<(f32, usize, usize)>,
}

impl Similarity {
    fn new(matrix: &CoverMatrix, columns: &[u32], primal: &[f32]) -> Self {
        let is_seed = |&&column: &&u32| primal[column as usize] >= SEED_PRIMAL;
        let seeds: Vec<u32> = columns.iter().filter(is_seed).copied().collect();
        let weights = matrix.column_weights();
        let (mut nearest, mut links) = (vec![(0.0, None); columns.len()], Vec::new());
        for (seed, &own) in seeds.iter().enumerate() {
            let is_covered = matrix.cover_counts(std::iter::once(own));
            let rows = matrix.weights.iter().zip(is_covered);
            let shared = prefix_sums(rows.map(|(weight, count)| weight * i64::from(count)));
            let similarity = |other: u32| {
                let both = matrix.sum(other, &shared);
                both as f32 / (weights[own as usize] + weights[other as usize] - both).max(1) as f32
            };
            for (nearest, &column) in nearest.iter_mut().zip(columns) {
                let similarity = similarity(column);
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

/// The cluster with the highest branching score, and the work of finding it. Seeds are joined by
/// single linkage, and every other column goes with its most similar seed. A cluster scores high if
/// its sum is far from whole and it is dissimilar to its neighbours.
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
                let is_within = |&at: &usize| nearest[at].is_some_and(|it| groups[it] == group);
                let places = (0..columns.len()).filter(is_within);
                let mut columns: Vec<u32> = places.map(|at| columns[at]).collect();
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
