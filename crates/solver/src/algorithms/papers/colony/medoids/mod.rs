//! Local refinement (eq. 9 of its paper): each site moves to the demand-weighted medoid of the
//! customers nearest to it.
//!
//! [`plain`] follows the paper literally. On a plane, [`tiles`] finds the same clusters and
//! [`cuts`] the same medoids, each by ruling out most of the work with a bound. For other
//! geometries, [`table`] stores the distances.

mod cuts;
pub(crate) mod plain;
mod table;
mod tiles;

use rustc_hash::FxHashMap;

use self::cuts::Cuts;
use self::table::Table;
use self::tiles::Tiles;
use crate::model::{Covering, Customer, Site};

/// The memos are emptied when they hold this many sites and customers.
const MAX_MEMO: usize = 2_000_000;

/// Many sources and clusters come back unchanged from one iteration to the next, so their results
/// are remembered.
pub(crate) struct Medoids {
    problem: Covering,
    /// The tiles exist on a plane only. They are built at the first use, since most colonies never
    /// refine.
    tiles: Option<Tiles>,
    /// The distance table exists only off the plane, and only if it fits. It is built at the first
    /// use.
    table: Option<Table>,
    cuts: Cuts,
    clusters: Vec<Vec<Customer>>,
    of_source: FxHashMap<Vec<Site>, Vec<Site>>,
    /// The medoid of each cluster seen. It is kept only where `cuts` does not apply, because `cuts`
    /// is faster than a look-up.
    of_cluster: FxHashMap<Vec<Customer>, Option<Site>>,
    held: usize,
}

impl Medoids {
    pub(crate) fn new(problem: &Covering) -> Self {
        Self {
            problem: problem.clone(),
            tiles: None,
            table: None,
            cuts: Cuts::default(),
            clusters: Vec::new(),
            of_source: FxHashMap::default(),
            of_cluster: FxHashMap::default(),
            held: 0,
        }
    }

    /// The sites after the step, as [`plain::refine`] gives them.
    pub(crate) fn refine(&mut self, sites: &[Site]) -> Vec<Site> {
        if let Some(refined) = self.of_source.get(sites) {
            return refined.clone();
        }
        if self.held > MAX_MEMO {
            self.forget();
        }
        let refined = self.refine_with_best_instructions(sites);
        self.held += 2 * sites.len();
        self.of_source.insert(sites.to_vec(), refined.clone());
        refined
    }

    pub(crate) fn forget(&mut self) {
        self.of_source.clear();
        self.of_cluster.clear();
        self.held = 0;
    }

    fn refine_with_best_instructions(&mut self, sites: &[Site]) -> Vec<Site> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has these instructions.
            return unsafe { self.refine_with_avx(sites) };
        }
        self.refine_afresh(sites)
    }

    /// Runs `refine_afresh` on wider registers. No operation is fused or reordered, so the result
    /// is the same.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn refine_with_avx(&mut self, sites: &[Site]) -> Vec<Site> {
        self.refine_afresh(sites)
    }

    #[inline(always)]
    fn refine_afresh(&mut self, sites: &[Site]) -> Vec<Site> {
        let territory = self.problem.territory();
        let plane = territory.plane_points();
        match plane {
            Some([site_points, points]) => {
                let tiles = self.tiles.get_or_insert_with(|| Tiles::new(points));
                let open = sites.iter().map(|site| site_points[site.index()]);
                tiles.cluster(open, &mut self.clusters);
            }
            None if Table::can_hold(territory) => {
                let table = self.table.get_or_insert_with(|| Table::new(territory));
                table.cluster(sites, &mut self.clusters);
            }
            None => self.clusters = plain::clusters(territory, sites),
        }

        let mut refined = sites.to_vec();
        for slot in territory.existing().len()..sites.len() {
            let cluster = &self.clusters[slot];
            let medoid = match plane {
                Some([_, points]) if territory.sites_are_customers() => {
                    self.cuts.medoid(territory, points, cluster)
                }
                _ => *self.of_cluster.entry(cluster.clone()).or_insert_with(|| {
                    self.held += cluster.len();
                    match &self.table {
                        Some(table) => table.medoid(territory, cluster),
                        None => plain::medoid(territory, cluster),
                    }
                }),
            };
            plain::move_site(&mut refined, slot, medoid);
        }
        refined
    }
}

/// The lesser of two numbers. Unlike `f64::min`, this is one instruction.
#[inline(always)]
fn least<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
fn greatest<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Demands;
    use crate::Geometry;
    use crate::Places;
    use crate::Territory;
    use crate::algorithms::papers::random::random_sites;
    use crate::testing::varied_territory;
    use crate::util::Rng;

    #[test]
    fn a_site_moves_to_the_weighted_centre_of_its_cluster() {
        let places =
            Places::numbered([0.0, 1.0, 2.0, 10.0, 11.0, 12.0].map(|x| [x, 0.0]).to_vec()).unwrap();
        let demands = Demands::new(&[1.0, 1.0, 1.0, 1.0, 1.0, 5.0]).unwrap();
        let problem = Covering::new(
            Territory::new(places, demands, Geometry::Plane)
                .unwrap()
                .into(),
            2,
            1.0,
            None,
        );
        assert_eq!(
            Medoids::new(&problem.unwrap()).refine(&[0, 3].map(Site::new)),
            [1, 5].map(Site::new)
        );
    }

    /// Refining a refined source again meets the memos and the clusters that have settled.
    #[track_caller]
    fn check_against_plain(territory: Territory, rng: &mut Rng) {
        let facilities = rng.pick(&[1, 2, 7, 20, 70]).min(territory.site_count());
        let problem = Covering::new(territory.into(), facilities, 9.0, None).unwrap();
        let mut fast = Medoids::new(&problem);
        for round in 0..8 {
            let mut sites = random_sites(&problem, &mut Rng::new(round % 6));
            for _ in 0..3 {
                let expected = plain::refine(problem.territory(), &sites);
                assert_eq!(fast.refine(&sites), expected);
                assert_eq!(fast.refine_afresh(&sites), expected);
                sites = expected;
            }
        }
    }

    #[test]
    fn the_fast_step_equals_the_plain_one_with_ties_candidates_and_costs() {
        for seed in 0..150 {
            let rng = &mut Rng::new(seed);
            let (customers, largest_demand) = (rng.pick(&[1, 5, 40, 200]), rng.pick(&[0, 1, 50]));
            check_against_plain(varied_territory(rng, customers, largest_demand), rng);
        }
    }

    #[test]
    fn the_fast_step_equals_the_plain_one_on_a_sphere() {
        for seed in 0..40 {
            let rng = &mut Rng::new(seed);
            let points = (0..90)
                .map(|_| [rng.below(12) as f64, rng.below(12) as f64])
                .collect();
            let demands: Vec<f64> = (0..90).map(|_| rng.pick(&[0.0, 1.0, 1.0, 70.0])).collect();
            let (places, demands) = (
                Places::numbered(points).unwrap(),
                Demands::new(&demands).unwrap(),
            );
            check_against_plain(
                Territory::new(places, demands, Geometry::Sphere(6371.0)).unwrap(),
                rng,
            );
        }
    }

    #[test]
    fn the_fast_step_equals_the_plain_one_at_any_scale_and_on_a_line() {
        for seed in 0..150 {
            let rng = &mut Rng::new(seed);
            let (origin, width) = (
                rng.pick(&[0.0, 7.4e6, -9e14]),
                rng.pick(&[1e-170, 1e-3, 5e3, 1e13]),
            );
            let height = width * rng.pick(&[0.0, 1e-9, 1.0]);
            let points = (0..150)
                .map(|_| [origin + width * rng.unit(), origin + height * rng.unit()])
                .collect();
            let heaviest = rng.pick(&[1, 1_000_000_000]);
            let demands: Vec<f64> = (0..150)
                .map(|_| rng.pick(&[1, 1, 1, heaviest]) as f64)
                .collect();
            let (places, demands) = (
                Places::numbered(points).unwrap(),
                Demands::new(&demands).unwrap(),
            );
            check_against_plain(
                Territory::new(places, demands, Geometry::Plane).unwrap(),
                rng,
            );
        }
    }
}
