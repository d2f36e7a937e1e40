//! Greedy allocation of customers to open sites (Das 2023, Algorithms 2 to 4).
//!
//! Customers come in order of descending demand, ties in input order. Each takes one of the open
//! sites in range that has enough residual capacity; a tie between sites goes to the first slot.

mod allocator;
mod masks;
mod plain;

use crate::model::{Covering, Customer};
use crate::util::sort_by_integer;
pub use allocator::Allocator;
pub(crate) use masks::MaskEvaluator;
pub(crate) use plain::PlainEvaluator;

/// How a customer chooses among the sites that can take it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// The closest site.
    Nearest,
    /// The site with the lightest load.
    LeastCongested,
    /// The site with the largest ratio of demand to distance. That is the closest site, except that
    /// a site at distance 0 is skipped (Algorithm 3).
    MaxWeighted,
    /// A site drawn uniformly at random.
    Random,
}

impl Rule {
    /// Every rule.
    pub const ALL: [Self; 4] = [
        Self::Nearest,
        Self::LeastCongested,
        Self::MaxWeighted,
        Self::Random,
    ];
}

fn customer_order(problem: &Covering) -> Vec<Customer> {
    let demands = problem.territory.demands().units();
    let mut order: Vec<Customer> = (0..demands.len()).map(Customer::new).collect();
    sort_by_integer(&mut order, |customer| -demands[customer.index()]);
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Demands;
    use crate::Geometry;
    use crate::Places;
    use crate::Site;
    use crate::Territory;
    use crate::algorithms::papers::random::random_sites;
    use crate::model::CoveringModel;
    use crate::testing::varied_territory;
    use crate::util::Rng;
    use crate::verify::objective_of;

    fn verify(
        problem: &Covering,
        sites: &[Site],
        assignment: &[Option<Site>],
    ) -> Result<i64, String> {
        objective_of(
            &CoveringModel::most_demand(problem),
            &problem.solution(sites, || assignment.to_vec()),
        )
    }

    #[test]
    fn masks_equal_the_plain_loop_for_any_number_of_sites() {
        for seed in 0..120 {
            let rng = &mut Rng::new(seed);
            let (facilities, largest) = (
                rng.pick(&[1, 5, 20, 63, 64, 65, 130]),
                rng.pick(&[3, 900, 5_000_000]),
            );
            let territory = varied_territory(rng, 270, largest);
            let capacity = largest as f64 * rng.pick(&[0.6, 1.0, 2.5, 40.0]);
            let problem = Covering::new(
                territory.into(),
                facilities,
                rng.pick(&[0.0, 15.0, 60.0]),
                Some(capacity),
            );
            let problem = problem.unwrap();
            let (mut masks, plain) = (
                MaskEvaluator::new(&problem).unwrap(),
                PlainEvaluator::new(&problem),
            );
            let mut sites = random_sites(&problem, rng);
            for _ in 0..6 {
                let other = random_sites(&problem, rng);
                if rng.chance(0.3) {
                    sites = other;
                } else if !sites.contains(&other[facilities - 1]) {
                    sites[facilities - 1] = other[facilities - 1];
                }
                masks.open(&sites);
                for rule in Rule::ALL {
                    let mut assignment = vec![None; 270];
                    let expected = plain.allocate(&sites, rule, &mut rng.clone(), &mut assignment);
                    assert_eq!(masks.allocate(rule, rng), expected, "seed {seed} {rule:?}");
                    assert_eq!(masks.assignment(), assignment, "seed {seed} {rule:?}");
                    assert_eq!(verify(&problem, &sites, &assignment), Ok(expected));
                }
            }
        }
    }

    #[test]
    fn each_rule_chooses_as_its_paper_says() {
        let places = Places::numbered(vec![[0.0, 0.0], [1.0, 0.0], [3.0, 0.0]]).unwrap();
        let territory = Territory::new(
            places,
            Demands::new(&[9.0, 5.0, 2.0]).unwrap(),
            Geometry::Plane,
        )
        .unwrap();
        let problem = Covering::new(territory.into(), 2, 3.0, Some(20.0)).unwrap();
        let mut masks = MaskEvaluator::new(&problem).unwrap();
        masks.open(&[Site::new(0), Site::new(2)]);
        for (rule, sites) in [
            (Rule::Nearest, [0, 0, 2]),
            (Rule::LeastCongested, [0, 2, 2]),
            (Rule::MaxWeighted, [2, 0, 0]),
        ] {
            masks.allocate(rule, &mut Rng::new(1));
            assert_eq!(
                masks.assignment(),
                sites.map(|site| Some(Site::new(site))),
                "{rule:?}"
            );
        }
    }
}
