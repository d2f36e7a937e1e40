//! Finds a district of the map in which the relaxation opens a fractional number of sets.
//!
//! Under a capacity much of the gap comes from a dense district that needs, say, three and a half
//! sites. Closing one of its sites gains nothing, for the next is as good. To ask for three at most
//! or four at least does, if no site just outside it can stand in.

use crate::toolbox::family::{Family, prefix_sums};

/// A set with this much usage is a *seed*, around which a district may form.
const SEED_USAGE: f32 = 0.03;
/// A district is worth a branch from this appeal on. It is 1/4 at most, where the usage is half way
/// between two whole numbers and no set outside overlaps one within.
const LEAST_APPEAL: f32 = 0.19;

pub(super) struct District {
    /// In ascending order.
    pub(super) sets: Vec<u32>,
    /// The sum of their usages, above 1.
    pub(super) usage: f32,
}

/// How the sets of a node lie among its seeds.
struct Likeness {
    seeds: usize,
    /// For each set, the seed that it is most like, if it overlaps any.
    nearest: Vec<Option<usize>>,
    /// Each pair of seeds with the share of their weight that is common, the greatest first.
    links: Vec<(f32, usize, usize)>,
}

impl Likeness {
    fn new(family: &Family, sets: &[u32], usage: &[f32]) -> Self {
        let is_seed = |&&set: &&u32| usage[set as usize] >= SEED_USAGE;
        let (seeds, weights): (Vec<u32>, _) = (
            sets.iter().filter(is_seed).copied().collect(),
            family.set_weights(),
        );
        let (mut nearest, mut links) = (vec![(0.0, None); sets.len()], Vec::new());
        for (seed, &own) in seeds.iter().enumerate() {
            let rows = family
                .weights
                .iter()
                .zip(family.depths(std::iter::once(own)));
            let shared = prefix_sums(rows.map(|(weight, depth)| weight * i64::from(depth)));
            let likeness = |other: u32| {
                let both = family.sum(other, &shared);
                both as f32 / (weights[own as usize] + weights[other as usize] - both).max(1) as f32
            };
            for (nearest, likeness) in nearest.iter_mut().zip(sets.iter().copied().map(likeness)) {
                if likeness > nearest.0 {
                    *nearest = (likeness, Some(seed));
                }
            }
            links.extend((0..seed).map(|earlier| (likeness(seeds[earlier]), earlier, seed)));
        }
        links.sort_by(|a, b| b.0.total_cmp(&a.0));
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
pub(super) fn most_doubtful(
    family: &Family,
    sets: &[u32],
    usage: &[f32],
) -> (Option<District>, u64) {
    let Likeness {
        seeds,
        nearest,
        links,
    } = Likeness::new(family, sets, usage);
    let mut usages = vec![0.0_f32; seeds];
    for (seed, &set) in nearest.iter().zip(sets) {
        if let Some(seed) = *seed {
            usages[seed] += usage[set as usize];
        }
    }
    let mut groups: Vec<usize> = (0..seeds).collect();
    let (mut best, mut best_appeal) = (None, LEAST_APPEAL);
    for (likeness, a, b) in links {
        let (a, b) = (groups[a], groups[b]);
        if a == b {
            continue;
        }
        for group in [a, b] {
            let (usage, part, apart) = (usages[group], usages[group].fract(), 1.0 - likeness);
            let appeal = part * (1.0 - part) * apart * apart;
            if usage > 1.0 && appeal > best_appeal {
                let is_within = |(seed, _): &(&Option<usize>, _)| {
                    seed.is_some_and(|seed| groups[seed] == group)
                };
                let mut sets: Vec<u32> = nearest
                    .iter()
                    .zip(sets)
                    .filter(is_within)
                    .map(|it| *it.1)
                    .collect();
                sets.sort_unstable();
                (best, best_appeal) = (Some(District { sets, usage }), appeal);
            }
        }
        usages[a] += usages[b];
        for group in groups.iter_mut().filter(|group| **group == b) {
            *group = a;
        }
    }
    let work = seeds * (4 * family.row_count() + 20 * sets.len() + 30 * seeds);
    (best, work as u64)
}
