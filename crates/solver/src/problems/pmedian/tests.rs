//! The p-median search against brute force, and its fast paths against plain ones.

use std::sync::Arc;

use super::incumbent::ScoredSites;
use super::node::MedianNode;
use super::{Interchange, Medians, PairFinder};
use crate::model::TravelScale;
use crate::testing::{FROZEN, any_territory, for_each_choice, random_territory};
use crate::util::Rng;
use crate::{
    Algorithm, Customer, Demands, Driver, Geometry, Method, Places, Problem, ProblemKind, Site,
    Solution, Stop, Territory,
};

/// The least total travel by `verify`, or `None` if no choice of sites reaches everyone.
fn brute_force(problem: &Problem, facilities: usize) -> Option<f64> {
    let mut least: Option<f64> = None;
    for_each_choice(problem.territory()?, facilities, &mut |sites| {
        if let Ok(travel) = problem.verify(&Solution::Sites(sites.to_vec())) {
            least = Some(least.map_or(travel, |it| it.min(travel)));
        }
    });
    least
}

fn tandem() -> Method {
    Method::new(Algorithm::recommended_for(ProblemKind::Pmedian))
}

/// Runs to a proof, and holds the bound to the `optimum` after every step.
fn assert_proves(problem: &Problem, optimum: f64, seed: u64) {
    let stop = Stop::after_evaluations(3_000_000);
    let mut driver = Driver::start(problem, &tandem(), stop, seed, &FROZEN).unwrap();
    while driver.step() {
        assert!(driver.standing().1 <= optimum, "seed {seed}");
    }
    let outcome = driver.run().unwrap();
    assert_eq!(
        (outcome.objective, outcome.bound()),
        (optimum, optimum),
        "seed {seed}"
    );
}

#[test]
fn every_bound_optimum_and_refusal_agrees_with_brute_force() {
    let (mut proven, mut refused) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::new(seed);
        let customers = 4 + rng.below(13);
        let territory = Arc::new(any_territory(rng, customers));
        let facilities = (1 + rng.below(5)).min(territory.site_count());
        let posed = if seed % 5 == 0 {
            Problem::pmedian_rounded_down(territory.clone(), facilities)
        } else {
            Problem::pmedian(territory.clone(), facilities)
        };
        let Ok(problem) = posed else {
            let all: Vec<Site> = (0..territory.site_count()).map(Site::new).collect();
            let mut nearest = territory.nearest_sites(&all).into_iter().enumerate();
            let is_cut_off =
                nearest.any(|(at, it)| it.is_none() && territory.demands().get(at) > 0.0);
            assert!(
                is_cut_off || territory.demands().total() == 0.0,
                "seed {seed}"
            );
            continue;
        };
        if let Some(optimum) = brute_force(&problem, facilities) {
            assert_proves(&problem, optimum, seed);
            proven += 1;
        } else {
            let refusal = Driver::start(&problem, &tandem(), Stop::default(), 1, &FROZEN).err();
            assert!(
                refusal
                    .unwrap()
                    .to_string()
                    .contains("must reach every customer")
            );
            refused += 1;
        }
    }
    assert!(proven > 400 && refused > 10, "{proven} and {refused}");
}

/// Random costs make the relaxation weak. With no heuristic beside it, the tree must find the
/// optimum itself, so a site that is fixed wrongly shows.
#[test]
fn the_tree_alone_finds_the_optimum_from_a_poor_solution() {
    let mut branchings = 0;
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let (sites, customers, p) = (13, 30, 2 + rng.below(4));
        let pairs = (0..sites * customers)
            .map(|it| (Site::new(it / customers), Customer::new(it % customers)));
        let divisor = rng.pick(&[1.0, 7.0]);
        let costs = pairs.map(|(site, at)| (site, at, rng.below(60) as f64 / divisor));
        let places = |count: usize| Places::numbered(vec![[0.0; 2]; count]).unwrap();
        let demands = Demands::new(&vec![1.0; customers]).unwrap();
        let geometry = Geometry::Costs(costs.collect());
        let territory =
            Territory::with_candidates(places(customers), demands, Some(places(sites)), geometry);
        let medians = Medians::new(Arc::new(territory.unwrap()), p, false).unwrap();
        let finder = PairFinder::new(
            medians.territory.clone(),
            medians.scale,
            f64::INFINITY,
            &|_| true,
        );
        let mut best = ScoredSites::new(&finder, (0..p).map(Site::new).collect());
        let mut root = MedianNode::root(&finder, &best);
        root.warm_up = None;
        let mut open = vec![root];
        while let Some(mut node) = open.pop() {
            if node.only_solution().is_none() {
                node.epoch(&finder, &best, (60, 0.1), rng);
            }
            if node.bound >= best.value {
                continue;
            }
            if let Some(sites) = node.only_solution() {
                best.absorb(&finder, ScoredSites::new(&finder, sites));
            } else {
                open.extend(node.branch());
                branchings += 1;
            }
        }
        let problem = Problem::Pmedian(medians);
        let found = problem.verify(&Solution::Sites(best.sites));
        assert_eq!(found.ok(), brute_force(&problem, p), "seed {seed}");
    }
    assert!(branchings > 1000, "{branchings}");
}

/// The columns of all sites have more pairs than a core, so the bound comes from pricing.
#[test]
fn a_bound_from_pricing_agrees_with_brute_force() {
    for seed in 0..3 {
        let rng = &mut Rng::new(seed);
        let points = (0..1500).map(|_| [1000.0 * rng.unit(), 300.0 * rng.unit()]);
        let places = Places::numbered(points.collect()).unwrap();
        let demands: Vec<f64> = (0..1500).map(|_| 1.0 + rng.below(50) as f64).collect();
        let territory = Territory::new(places, Demands::new(&demands).unwrap(), Geometry::Plane);
        let problem = Problem::pmedian(territory.unwrap(), 1).unwrap();
        assert_proves(&problem, brute_force(&problem, 1).unwrap(), seed);
    }
}

#[test]
fn the_objective_is_the_sum_of_demand_times_distance() {
    for seed in 0..200 {
        let territory = any_territory(&mut Rng::new(seed), 12);
        let sites: Vec<Site> = (0..territory.site_count())
            .map(Site::new)
            .step_by(2)
            .collect();
        let territory = territory.keeping(Vec::new()).unwrap();
        let travel = |customer: usize| {
            let distances = sites
                .iter()
                .map(|&it| territory.distance(it, Customer::new(customer)));
            let demand = territory.demands().get(customer);
            if demand > 0.0 {
                demand * distances.fold(f64::INFINITY, f64::min)
            } else {
                0.0
            }
        };
        let plain: f64 = (0..12).map(travel).sum();
        let problem = Problem::pmedian(territory.clone(), sites.len());
        match problem.and_then(|it| it.verify(&Solution::Sites(sites.clone()))) {
            Ok(objective) => assert!((objective - plain).abs() <= 1e-9 * plain, "seed {seed}"),
            Err(_) => assert!(plain.is_infinite(), "seed {seed}"),
        }
    }
}

#[test]
fn travel_of_many_digits_is_counted_in_steps_and_too_much_is_refused() {
    let solve = |demand: f64| {
        let places = Places::numbered(vec![[0.0, 0.0], [3e6, 4e6], [3e6, 5e6]]).unwrap();
        let territory = Territory::new(places, Demands::new(&[demand; 3])?, Geometry::Plane)?;
        let problem = Problem::pmedian(territory, 1)?;
        Driver::start(&problem, &tandem(), Stop::default(), 1, &FROZEN)?.run()
    };
    let outcome = solve(2e9).unwrap();
    assert_eq!((outcome.objective, outcome.bound()), (1.2e16, 1.2e16));
    assert!(
        solve(1e12)
            .unwrap_err()
            .to_string()
            .contains("past the limit")
    );
}

#[test]
fn a_column_holds_the_pairs_of_the_plain_loop() {
    for seed in 0..200 {
        let rng = &mut Rng::new(seed);
        let territory = Arc::new(any_territory(rng, 300));
        let scale = TravelScale::of(&territory, territory.extent(), seed % 4 == 0);
        let on_a_pair = territory.distance(Site::new(0), Customer::new(7));
        let radius = rng.pick(&[f64::INFINITY, on_a_pair]);
        let finder = PairFinder::new(territory.clone(), scale, radius, &|it| it % 9 != 0);
        let cap = |rate: &f64| (rate * territory.extent() * 0.3 * rng.unit()).ceil();
        let caps: Vec<f64> = finder.rates.iter().map(cap).collect();
        let sites: Vec<Site> = (0..territory.site_count()).map(Site::new).collect();
        let columns = finder.columns(&sites, &finder.caps(&caps));
        for &site in &sites {
            let pair = |row: usize| {
                let distance = territory.distance(site, finder.customers[row]);
                let cost = scale.steps(finder.rates[row], distance) as f64;
                (distance.is_finite() && distance <= radius + 1e-9 && cost < caps[row])
                    .then_some((row, cost))
            };
            let mut found: Vec<(usize, f64)> = columns.pairs(site.index()).collect();
            found.sort_by_key(|it| it.0);
            assert_eq!(
                found,
                (0..caps.len()).filter_map(pair).collect::<Vec<_>>(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn each_swap_changes_the_value_as_scoring_from_scratch_does() {
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let territory = Arc::new(random_territory(rng, 60, 20));
        let scale = TravelScale::of(&territory, territory.extent(), false);
        let finder = PairFinder::new(territory, scale, f64::INFINITY, &|_| true);
        let caps: Vec<f64> = finder
            .rates
            .iter()
            .map(|it| (it * 60.0 * rng.unit()).ceil())
            .collect();
        let columns = finder.columns(&finder.candidates(), &finder.caps(&caps));
        let plain = |open: &[usize]| {
            let mut costs = caps.clone();
            for (row, cost) in open.iter().flat_map(|&column| columns.pairs(column)) {
                costs[row] = costs[row].min(cost);
            }
            costs.iter().sum::<f64>()
        };
        let mut state = Interchange::new(&columns, &caps, (0..1 + rng.below(9)).collect());
        for _ in 0..60 {
            let column = rng.below(60);
            if state.is_open(column) {
                continue;
            }
            let swaps = state.swaps(column).to_vec();
            for &(slot, change) in &swaps {
                let mut open = state.open().to_vec();
                open[slot] = column;
                assert_eq!(plain(&open) - plain(state.open()), change, "seed {seed}");
            }
            state.swap(rng.pick(&swaps).0, column);
        }
    }
}
