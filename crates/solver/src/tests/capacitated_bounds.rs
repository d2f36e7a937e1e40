//! The bounds and the proofs against brute force. A false proof is the worst fault that this crate
//! can have.

use crate::algorithms::superseded::{DepthFirstTree, KnapsackRelaxation};
use crate::covering::matrix::PairLists;
use crate::covering::solve::capacitated::{CapacitatedBound, CombinatorialBound};
use crate::model::{Covering, Units};
use crate::testing::{FROZEN, cancelled_after, varied_territory};
use crate::util::Rng;
use crate::{Algorithm, Customer, Driver, Method, Problem, Site, Stop};

/// The optimum, by trying every set of customers at every site.
fn brute_force(problem: &Covering) -> Units {
    let (territory, facilities) = (problem.territory(), problem.facilities);
    let (demands, everyone) = (
        territory.demands().units(),
        (1_usize << territory.customer_count()) - 1,
    );
    let members = |set: usize| (0..demands.len()).filter(move |at| set >> at & 1 == 1);
    let loads: Vec<Units> = (0..=everyone)
        .map(|set| members(set).map(|at| demands[at]).sum())
        .collect();
    // Whether `k` of the sites so far can serve exactly a set.
    let mut servable = vec![vec![false; everyone + 1]; facilities + 1];
    servable[0][0] = true;
    for site in (0..territory.site_count()).map(Site::new) {
        let in_range = members(everyone)
            .filter(|&at| territory.distance(site, Customer::new(at)) <= problem.radius + 1e-9);
        let in_range: usize = in_range.map(|at| 1 << at).sum();
        let mut next = servable.clone();
        if territory.existing().contains(&site) {
            for sets in &mut next {
                sets.fill(false);
            }
        }
        for own in (0..=everyone).filter(|&own| {
            own & !in_range == 0 && loads[own] <= problem.capacity.unwrap_or(Units::MAX)
        }) {
            for (open, before) in
                (0..facilities).flat_map(|open| (0..=everyone).map(move |before| (open, before)))
            {
                next[open + 1][before | own] |= servable[open][before];
            }
        }
        servable = next;
    }
    (0..=everyone)
        .filter(|&set| servable[facilities][set])
        .map(|set| loads[set])
        .max()
        .unwrap()
}

/// The work that `tree_bound` may spend.
const TREE_WORK: u64 = 800_000_000;

/// The best bound that a bounded effort proves, given a solution that serves `incumbent`.
fn tree_bound(lists: &PairLists, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
    let (mut tree, mut relaxation) = (DepthFirstTree::default(), KnapsackRelaxation::new(lists));
    let mut bound = lists.coverage_bound();
    let mut best = incumbent / lists.divisor;
    while bound > best * lists.divisor
        && tree.work < TREE_WORK
        && !tree.is_given_up
        && !is_cancelled()
    {
        let finding = tree.step(lists, &mut relaxation, best);
        bound = bound.min(finding.bound);
        // The tree needs a good solution to prune with, and finds better ones than a poor incumbent
        // by itself.
        if let Some(solution) = finding.solution {
            best = solution.served;
        }
    }
    bound
}

fn small_problem(seed: u64) -> Problem {
    let rng = &mut Rng::new(seed);
    let (largest, customers) = (rng.pick(&[6, 40, 900, 50_000_000]), 5 + rng.below(4));
    let territory = varied_territory(rng, customers, largest);
    let (facilities, radius) = (1 + rng.below(3), rng.pick(&[20.0, 40.0, 60.0, 200.0]));
    let capacity = largest as f64 * (0.5 + 2.0 * rng.unit());
    if rng.chance(0.1) {
        Problem::mclp(territory, facilities, radius)
    } else {
        Problem::pmclap(territory, facilities, radius, capacity)
    }
    .unwrap()
}

#[test]
fn no_bound_of_the_tree_is_below_the_optimum_whatever_the_incumbent() {
    let mut exact = 0;
    for seed in 0..1500 {
        let problem = small_problem(seed);
        let covering = problem.covering().unwrap();
        let (optimum, divisor) = (brute_force(covering), problem.demands().divisor());
        let lists = PairLists::new(covering);
        assert!(covering.simple_bound() >= optimum, "seed {seed}");
        for incumbent in [0, (optimum - divisor).max(0), optimum] {
            assert!(
                tree_bound(&lists, incumbent, &|| false) >= optimum,
                "seed {seed}, incumbent {incumbent}"
            );
        }
        exact += usize::from(tree_bound(&lists, optimum, &|| false) == optimum);
    }
    assert!(exact >= 1490, "only {exact} of 1500 were proven");
}

#[test]
fn the_grouping_search_gives_the_optimum() {
    for seed in 0..1500 {
        let problem = small_problem(seed);
        let (covering, lists) = (
            problem.covering().unwrap(),
            PairLists::new(problem.covering().unwrap()),
        );
        assert_eq!(
            CombinatorialBound::ThoroughGrouping.compute(&lists, 0, &mut || false),
            Some(brute_force(covering)),
            "seed {seed}"
        );
    }
}

/// Larger problems where the capacity binds, with the grouping search as the reference.
fn tight_problem(seed: u64) -> (Problem, Units) {
    let rng = &mut Rng::new(seed);
    let (largest, customers, facilities) = (
        rng.pick(&[30, 200, 100_000]),
        10 + rng.below(9),
        2 + rng.below(4),
    );
    let (radius, capacity) = (
        rng.pick(&[25.0, 35.0, 50.0]),
        largest as f64 * (0.7 + rng.unit()),
    );
    let problem = Problem::pmclap(
        varied_territory(rng, customers, largest),
        facilities,
        radius,
        capacity,
    )
    .unwrap();
    let optimum = CombinatorialBound::ThoroughGrouping
        .compute(&PairLists::new(problem.covering().unwrap()), 0, &mut || {
            false
        })
        .unwrap();
    (problem, optimum)
}

#[test]
fn counting_packs_never_excludes_the_optimum() {
    let mut sharper = 0;
    for seed in 0..1500 {
        let (problem, optimum) = tight_problem(seed);
        let (lists, divisor) = (
            PairLists::new(problem.covering().unwrap()),
            problem.demands().divisor(),
        );
        for incumbent in [optimum, optimum - divisor, optimum - 5 * divisor] {
            let Some(bound) =
                CombinatorialBound::PatternCount.compute(&lists, incumbent.max(0), &mut || false)
            else {
                continue;
            };
            assert!(bound >= optimum, "seed {seed}, incumbent {incumbent}");
            sharper += usize::from(bound < lists.coverage_bound());
        }
    }
    assert!(
        sharper > 1000,
        "only {sharper} bounds were sharper than the capacity's"
    );
}

#[test]
fn a_bound_that_is_cut_short_still_holds() {
    for seed in 0..500 {
        let (problem, optimum) = tight_problem(seed);
        let (lists, incumbent) = (PairLists::new(problem.covering().unwrap()), optimum / 2);
        assert!(
            problem
                .instance()
                .strong_bound(incumbent, &cancelled_after(seed % 5))
                >= optimum,
            "seed {seed}"
        );
        assert!(
            tree_bound(&lists, incumbent, &cancelled_after(seed % 20)) >= optimum,
            "seed {seed}"
        );
        let packed = CombinatorialBound::PatternCount.compute(
            &lists,
            optimum,
            &mut cancelled_after(seed % 7),
        );
        assert!(packed.is_none_or(|bound| bound >= optimum), "seed {seed}");
    }
}

#[test]
fn the_search_among_packs_finds_the_optimum_by_itself() {
    let (mut tried, mut found) = (0, 0);
    for seed in 0..60 {
        let (problem, optimum) = tight_problem(seed);
        let covering = problem.covering().unwrap();
        let waste = covering.effective_capacity() * covering.facilities as Units - optimum;
        if waste < covering.effective_capacity() / 8 && covering.territory().existing().is_empty() {
            // Sites that never move, filled as customers come, leave it all to the set packing.
            let mut method = Method::new(Algorithm::find(problem.kind(), "refill").unwrap());
            for (key, value) in [
                ("relocation", "0"),
                ("fill", "first-fit"),
                ("steals", "0"),
                ("prove", "false"),
            ] {
                method.set(key, value).unwrap();
            }
            let stop = Stop {
                target: Some(optimum as f64),
                ..Stop::after_stalling(60)
            };
            let outcome = Driver::start(&problem, &method, stop, seed, &FROZEN)
                .unwrap()
                .run()
                .unwrap();
            (tried, found) = (
                tried + 1,
                found + usize::from(outcome.objective == optimum as f64),
            );
        }
    }
    assert!(tried >= 10 && found * 10 >= tried * 8, "{found} of {tried}");
}

#[test]
fn refill_finds_the_optimum_and_proves_no_other() {
    for seed in 0..1000 {
        let problem = small_problem(seed);
        let optimum = problem
            .demands()
            .value(brute_force(problem.covering().unwrap()));
        let method = Method::new(Algorithm::find(problem.kind(), "refill").unwrap());
        let outcome = Driver::start(&problem, &method, Stop::after_stalling(30), seed, &FROZEN)
            .unwrap()
            .run()
            .unwrap();
        assert_eq!(outcome.objective, optimum, "seed {seed}");
    }
}

#[test]
fn tandem_finds_and_proves_the_optimum() {
    for seed in 0..600 {
        let problem = small_problem(seed);
        let optimum = problem
            .demands()
            .value(brute_force(problem.covering().unwrap()));
        let method = Method::new(Algorithm::recommended_for(problem.kind()));
        let outcome = Driver::start(&problem, &method, Stop::default(), seed, &FROZEN)
            .unwrap()
            .run()
            .unwrap();
        assert_eq!(
            [outcome.objective, outcome.upper_bound],
            [optimum; 2],
            "seed {seed}"
        );
    }
}

/// One unit below the optimum, the tree must find a solution that no search has given it.
#[test]
fn the_bounds_of_tandem_meet_the_optimum_whatever_the_incumbent() {
    for seed in 0..700 {
        let (problem, optimum) = tight_problem(seed);
        for incumbent in [0, (optimum - problem.demands().divisor()).max(0), optimum] {
            let bound = |is_cancelled: &dyn Fn() -> bool| {
                let covering = problem.covering().unwrap();
                let maximal = crate::covering::solve::MaximalCovering::new(
                    covering,
                    &crate::covering::matrix::SiteColumns::at_most(covering),
                );
                CapacitatedBound::of_short_run(&maximal, incumbent, is_cancelled)
            };
            assert_eq!(
                bound(&|| false),
                optimum,
                "seed {seed}, incumbent {incumbent}"
            );
            assert!(
                bound(&cancelled_after(seed % 400)) >= optimum,
                "seed {seed}"
            );
        }
    }
}
