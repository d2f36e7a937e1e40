//! The searches, the incremental cover, the merge and the bound, against brute force and `verify`.

use super::column_lists::ColumnLists;
use super::cover_counts::CoverCounts;
use super::partition_crossover::crossover;
use crate::testing::{FROZEN, varied_territory};
use crate::util::Rng;
use crate::{
    Algorithm, Customer, Demands, Driver, Geometry, Method, Outcome, Places, Problem, Site,
    Solution, Stop, Territory,
};

fn solve(problem: &Problem, name: &str) -> Outcome {
    let method = Method::new(Algorithm::find(problem.kind(), name).unwrap());
    Driver::start(problem, &method, Stop::default(), 1, &FROZEN)
        .unwrap()
        .run()
        .unwrap()
}

fn small_problem(seed: u64) -> Problem {
    let rng = &mut Rng::new(seed);
    let territory = varied_territory(rng, 4 + seed as usize % 11, 30);
    let facilities = 1 + rng.below(territory.site_count().min(5));
    Problem::mclp(
        territory,
        facilities,
        rng.pick(&[0.0, 15.0, 25.0, 35.0, 200.0]),
    )
    .unwrap()
}

/// Every feasible solution, with its objective.
fn all_solutions(problem: &Problem) -> impl Iterator<Item = (Solution, f64)> {
    let count = problem.territory().unwrap().site_count();
    let subset = move |bits: u32| {
        Solution::Sites(
            (0..count)
                .filter(|site| bits >> site & 1 == 1)
                .map(Site::new)
                .collect(),
        )
    };
    (0..1 << count).map(subset).filter_map(|solution| {
        problem
            .verify(&solution)
            .ok()
            .map(|value| (solution, value))
    })
}

#[test]
fn the_searches_find_the_optimum_that_greedy_and_the_bound_enclose() {
    for seed in 0..300 {
        let problem = small_problem(seed);
        let optimum = all_solutions(&problem)
            .map(|(_, value)| value)
            .fold(0.0, f64::max);
        let (swap, mut greedy) = (solve(&problem, "swap"), solve(&problem, "greedy"));
        assert_eq!(swap.objective, optimum, "seed {seed}");
        assert!(greedy.objective >= 0.63 * optimum, "seed {seed}");
        greedy.tighten_bound(&problem, || false);
        assert!(
            problem.instance().strong_bound(0, &|| false) as f64 >= optimum,
            "seed {seed}"
        );
        assert!(
            problem
                .instance()
                .strong_bound(0, &crate::testing::cancelled_after(seed % 9)) as f64
                >= optimum,
            "seed {seed}"
        );
        assert_eq!(greedy.upper_bound, optimum, "seed {seed}");
        let tandem = solve(&problem, "tandem");
        assert_eq!(
            [tandem.objective, tandem.upper_bound],
            [optimum; 2],
            "seed {seed}"
        );
    }
}

fn random_columns(lists: &ColumnLists, rng: &mut Rng) -> Vec<u32> {
    let mut all: Vec<u32> = (0..lists.len() as u32).collect();
    rng.shuffle(&mut all);
    all[..lists.p].to_vec()
}

#[test]
fn the_incremental_score_equals_verify_along_a_walk() {
    for seed in 0..50 {
        let rng = &mut Rng::new(seed);
        let problem = Problem::mclp(varied_territory(rng, 60, 900), 6, 18.0).unwrap();
        let lists = ColumnLists::new(problem.covering().unwrap());
        let mut open = random_columns(&lists, rng);
        let mut cover = CoverCounts::new(&lists, &open);
        for _ in 0..40 {
            let (slot, column) = (rng.below(open.len()), rng.below(lists.len()) as u32);
            if !cover.is_open(column) {
                let predicted =
                    cover.score() - cover.close(&lists, open[slot]) + cover.gain(&lists, column);
                cover.open(&lists, column);
                open[slot] = column;
                assert_eq!(
                    (
                        cover.score(),
                        problem.instance().verify(&lists.solution(&open))
                    ),
                    (predicted, Ok(predicted))
                );
            }
        }
    }
}

#[test]
fn a_merge_is_no_worse_than_either_parent_and_often_better() {
    let mut better = 0;
    for seed in 0..100 {
        let rng = &mut Rng::new(seed);
        let problem = Problem::mclp(varied_territory(rng, 120, 900), 12, 9.0).unwrap();
        let lists = ColumnLists::new(problem.covering().unwrap());
        let (a, b) = (random_columns(&lists, rng), random_columns(&lists, rng));
        let [child, a, b] = [
            crossover(&lists.rows_by_column, &lists.weights, &a, &b),
            a,
            b,
        ]
        .map(|chosen| {
            assert_eq!(chosen.len(), lists.p);
            problem.verify(&lists.solution(&chosen)).unwrap()
        });
        assert!(child >= a.max(b), "seed {seed}");
        better += usize::from(child > a.max(b));
    }
    assert!(better > 50);
}

#[test]
fn the_model_reads_back_each_solution_with_its_objective() {
    for problem in (0..20).map(small_problem) {
        let (formulation, demands) = (
            problem.definition().formulation().unwrap(),
            problem.demands().units(),
        );
        for (solution, value) in all_solutions(&problem) {
            let values = formulation.encode(&solution, value as i64);
            let covered = values[values.len() - demands.len()..]
                .iter()
                .zip(demands)
                .map(|(z, &demand)| z * demand as f64);
            assert_eq!(
                (formulation.decode(&values), covered.sum::<f64>()),
                (solution, value)
            );
        }
    }
}

#[test]
fn verify_equals_the_plain_double_loop_on_the_globe() {
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let points = (0..50)
            .map(|_| [170.0 + rng.below(20) as f64, 70.0 + rng.below(21) as f64])
            .collect();
        let territory = Territory::new(
            Places::numbered(points).unwrap(),
            Demands::new(&[1.0; 50]).unwrap(),
            Geometry::EARTH,
        )
        .unwrap();
        let (sites, radius) = (
            [0, 1, 2].map(Site::new),
            territory.distance(Site::new(0), Customer::new(3)),
        );
        let covered = (0..50).filter(|&at| {
            sites
                .iter()
                .any(|&site| territory.distance(site, Customer::new(at)) <= radius + 1e-9)
        });
        let expected = covered.count() as f64;
        assert_eq!(
            Problem::mclp(territory, 3, radius)
                .unwrap()
                .verify(&Solution::Sites(sites.into())),
            Ok(expected)
        );
    }
}
