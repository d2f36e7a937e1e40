//! The four destroy and four repair operators of `alns` (Pereira et al. 2014, section 3.2). They
//! close and open sites, and leave the allocation to the caller.

use crate::covering::matrix::PairLists;
use crate::model::Site;
use crate::util::Rng;

#[derive(Debug, Clone, Copy)]
pub(super) enum Destroy {
    Random,
    FewestCustomers,
    LeastDemand,
    ClosestPair,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Repair {
    Random,
    Distant,
    MostCustomers,
    MostDemand,
}

impl Destroy {
    pub(super) const ALL: [Self; 4] = [
        Self::Random,
        Self::FewestCustomers,
        Self::LeastDemand,
        Self::ClosestPair,
    ];

    /// Takes one or more sites out of `sites`, which holds the existing ones first and at least one
    /// other.
    pub(super) fn apply(self, lists: &PairLists, sites: &mut Vec<Site>, rng: &mut Rng) {
        let fixed = lists.first_movable();
        let movable = fixed..sites.len();
        let slot = match self {
            Self::Random => {
                // The lesser of two uniform draws has the falling triangular distribution.
                for _ in 0..=rng.below(movable.len()).min(rng.below(movable.len())) {
                    sites.swap_remove(fixed + rng.below(sites.len() - fixed));
                }
                return;
            }
            Self::FewestCustomers => {
                let customers = |at: usize| lists.coverage.customers_of(sites[at]).len() as i64;
                highest(movable, |at| -customers(at), rng)
            }
            Self::LeastDemand => {
                highest(movable, |at| -lists.demand_in_range[sites[at].index()], rng)
            }
            // The two sites of the closest pair tie, so the draw picks one of them.
            Self::ClosestPair => {
                let distance = |at: usize| distance_to_others(lists, sites[at], sites);
                highest(movable, |at| -distance(at), rng)
            }
        };
        sites.swap_remove(slot.unwrap_or(fixed));
    }
}

impl Repair {
    pub(super) const ALL: [Self; 4] = [
        Self::Random,
        Self::Distant,
        Self::MostCustomers,
        Self::MostDemand,
    ];

    /// Adds sites until there are `p`.
    pub(super) fn apply(self, lists: &PairLists, sites: &mut Vec<Site>, rng: &mut Rng) {
        let (count, territory) = (lists.site_count(), lists.problem.territory());
        let worth = |customer: usize| match self {
            Self::MostDemand => lists.demands[customer],
            _ => 1,
        };
        let (mut is_open, mut is_covered) =
            (vec![false; count], vec![false; lists.customer_count()]);
        // The site with the highest priority is opened next, with ties drawn at random.
        let mut priority: Vec<f64> = match self {
            Self::Random => vec![0.0; count],
            // All sites that are more than twice the radius from every open site tie.
            Self::Distant => vec![(2.0 * lists.problem.radius).next_up(); count],
            Self::MostCustomers => (0..count)
                .map(|at| lists.coverage.by_site.get(at).len() as f64)
                .collect(),
            Self::MostDemand => lists.demand_in_range.iter().map(|&it| it as f64).collect(),
        };
        for slot in 0..lists.problem.facilities {
            if slot == sites.len() {
                let closed = (0..count).filter(|&at| !is_open[at]);
                sites.extend(highest(closed, |at| priority[at], rng).map(Site::new));
            }
            let site = sites[slot];
            is_open[site.index()] = true;
            match self {
                Self::Random => {}
                Self::Distant => {
                    for (at, far) in priority.iter_mut().enumerate() {
                        *far = far.min(territory.site_distance(Site::new(at), site));
                    }
                }
                Self::MostCustomers | Self::MostDemand => {
                    for &customer in lists.coverage.customers_of(site) {
                        if !std::mem::replace(&mut is_covered[customer.index()], true) {
                            let gone = worth(customer.index()) as f64;
                            for other in lists.coverage.sites_of(customer) {
                                priority[other.index()] -= gone;
                            }
                        }
                    }
                }
            }
        }
    }
}

fn distance_to_others(lists: &PairLists, site: Site, open: &[Site]) -> f64 {
    let others = open.iter().filter(|&&other| other != site);
    others
        .map(|&other| lists.problem.territory.site_distance(site, other))
        .fold(f64::INFINITY, f64::min)
}

/// The item with the highest key, drawn uniformly among ties.
fn highest<K: PartialOrd>(
    items: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
    rng: &mut Rng,
) -> Option<usize> {
    let (mut best, mut ties) = (None, Vec::new());
    for item in items {
        let key = Some(key(item));
        if key > best {
            best = key;
            ties.clear();
            ties.push(item);
        } else if key == best {
            ties.push(item);
        }
    }
    ties.get(rng.below(ties.len())).copied()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Demands;
    use crate::Geometry;
    use crate::Places;
    use crate::Problem;
    use crate::Territory;

    /// Points on a line, with a radius of 1.
    fn lists(facilities: usize) -> PairLists {
        let points = Places::numbered(
            [0.0, 1.0, 2.0, 3.5, 10.0, 11.0, 20.0]
                .map(|x| [x, 0.0])
                .to_vec(),
        )
        .unwrap();
        let demands = Demands::new(&[1.0, 1.0, 1.0, 2.0, 5.0, 5.0, 30.0]).unwrap();
        let territory = Territory::new(points, demands, Geometry::Plane).unwrap();
        PairLists::new(
            Problem::pmclap(territory, facilities, 1.0, 100.0)
                .unwrap()
                .covering()
                .unwrap(),
        )
    }

    /// Every site that the change adds to `before` or takes from it, over many seeds.
    fn changed(before: &[usize], change: impl Fn(&mut Vec<Site>, &mut Rng)) -> Vec<usize> {
        let (before, mut changed): (BTreeSet<usize>, BTreeSet<usize>) =
            (before.iter().copied().collect(), [].into());
        for seed in 0..100 {
            let mut sites = before.iter().copied().map(Site::new).collect();
            change(&mut sites, &mut Rng::new(seed));
            changed.extend(&before ^ &sites.iter().map(|site| site.index()).collect());
        }
        changed.into_iter().collect()
    }

    #[test]
    fn each_destroy_operator_closes_what_the_paper_says() {
        let closed = |destroy: Destroy| {
            changed(&[0, 1, 4, 6], |sites, rng| {
                destroy.apply(&lists(4), sites, rng)
            })
        };
        assert_eq!(
            Destroy::ALL.map(closed),
            [vec![0, 1, 4, 6], vec![6], vec![0], vec![0, 1]]
        );
    }

    #[test]
    fn each_repair_operator_opens_what_the_paper_says() {
        let opened =
            |repair: Repair| changed(&[0], |sites, rng| repair.apply(&lists(2), sites, rng));
        assert_eq!(
            Repair::ALL.map(opened),
            [
                vec![1, 2, 3, 4, 5, 6],
                vec![3, 4, 5, 6],
                vec![4, 5],
                vec![6]
            ]
        );
        let farthest = changed(&[1, 3, 4, 6], |sites, rng| {
            Repair::Distant.apply(&lists(5), sites, rng)
        });
        assert_eq!(farthest, [0, 2, 5]);
    }
}
