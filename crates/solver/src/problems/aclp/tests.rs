//! The searches, the reductions, the cliques and the bounds, against brute force.

use super::branch::Component;
use super::graph::Graph;
use super::{bound, formulation, reduce};
use crate::testing::{FROZEN, random_territory, varied_territory};
use crate::util::Rng;
use crate::{
    Algorithm, Customer, Demands, Driver, Geometry, Method, Outcome, Places, Problem, Site,
    Solution, Stop, Territory,
};

fn solve(problem: &Problem, name: &str) -> Outcome {
    let method = Method::new(Algorithm::find(problem.kind(), name).unwrap());
    Driver::start(
        problem,
        &method,
        Stop::after_evaluations(20_000),
        1,
        &FROZEN,
    )
    .unwrap()
    .run()
    .unwrap()
}

/// Problems of up to 13 sites: on a plane or with one-way costs, and at times with an existing
/// site.
fn small_problems() -> impl Iterator<Item = (u64, Problem)> {
    (0..400).filter_map(|seed| {
        let rng = &mut Rng::new(seed);
        let territory = varied_territory(
            rng,
            1 + seed as usize % 13,
            if seed % 3 == 0 { 2 } else { 50 },
        );
        Some((
            seed,
            Problem::aclp(territory, rng.pick(&[0.0, 20.0, 30.0, 45.0, 200.0])).ok()?,
        ))
    })
}

/// The optimum, by the distances alone.
fn brute_force(problem: &Problem) -> i64 {
    let (territory, radius) = (
        problem.territory().unwrap(),
        problem.anti_covering().unwrap().radius(),
    );
    let count = territory.site_count();
    let weigh = |bits: u32| {
        let sites: Vec<usize> = (0..count).filter(|site| bits >> site & 1 == 1).collect();
        let apart = |a: usize, b: usize| {
            a == b || territory.distance(Site::new(a), Customer::new(b)) > radius
        };
        let keeps = territory
            .existing()
            .iter()
            .all(|site| sites.contains(&site.index()));
        let feasible = keeps && sites.iter().all(|&a| sites.iter().all(|&b| apart(a, b)));
        let weight = feasible.then(|| {
            sites
                .iter()
                .map(|&site| problem.demands().units()[site])
                .sum()
        });
        assert_eq!(
            problem
                .instance()
                .verify(&Solution::Sites(sites.into_iter().map(Site::new).collect()))
                .ok(),
            weight
        );
        weight
    };
    (0..1 << count).filter_map(weigh).max().unwrap()
}

/// The optimum of a graph by branch and bound alone.
fn branch_and_bound(graph: &Graph) -> i64 {
    let optimum = |nodes: &Vec<u32>| {
        let mut component = Component::new(graph, nodes);
        let mut tree = component.root(&vec![false; graph.len()]);
        while component.advance(&mut tree) {}
        tree.best_weight
    };
    graph.offset
        + graph
            .smallest_components_first()
            .iter()
            .map(optimum)
            .sum::<i64>()
}

#[test]
fn searches_and_bounds_agree_with_brute_force() {
    for (seed, problem) in small_problems() {
        let (optimum, graph) = (
            brute_force(&problem),
            Graph::new(problem.anti_covering().unwrap()),
        );
        let exact = solve(&problem, "exact");
        assert!(exact.proven_optimal(), "seed {seed}");
        let tandem = solve(&problem, "tandem");
        assert_eq!(
            [tandem.objective, tandem.upper_bound],
            [optimum as f64; 2],
            "seed {seed}"
        );
        assert_eq!(
            [exact.objective, solve(&problem, "local-search").objective],
            [optimum as f64; 2],
            "seed {seed}"
        );
        assert_eq!(
            [
                branch_and_bound(&graph),
                problem.instance().strong_bound(0, &|| false)
            ],
            [optimum; 2],
            "seed {seed}"
        );
        assert!(
            bound::relaxation(&graph, graph.offset, &|| false) >= optimum,
            "seed {seed}"
        );
        assert!(
            problem
                .instance()
                .strong_bound(0, &crate::testing::cancelled_after(seed % 9))
                >= optimum,
            "seed {seed}"
        );
        assert!(
            solve(&problem, "greedy").upper_bound >= optimum as f64,
            "seed {seed}"
        );
    }
}

#[test]
fn reductions_keep_the_optimum_and_the_search_finds_it_without_them() {
    let mut method =
        Method::new(Algorithm::find(crate::ProblemKind::Aclp, "local-search").unwrap());
    method.set("reductions", "false").unwrap();
    for seed in 0..40 {
        let problem = Problem::aclp(
            random_territory(&mut Rng::new(seed), 90, 1 + 20 * seed as usize),
            24.0,
        )
        .unwrap();
        let graph = Graph::new(problem.anti_covering().unwrap());
        let (optimum, kernel) = (branch_and_bound(&graph), reduce::kernel(&graph));
        assert!(kernel.len() < graph.len(), "seed {seed}");
        assert_eq!(branch_and_bound(&kernel), optimum, "seed {seed}");
        assert!(
            (optimum..=optimum * 11 / 10).contains(&bound::relaxation(&graph, optimum, &|| false)),
            "seed {seed}"
        );
        let outcome = Driver::start(&problem, &method, Stop::default(), 1, &FROZEN)
            .unwrap()
            .run()
            .unwrap();
        assert_eq!(outcome.objective, optimum as f64, "seed {seed}");
        let tandem = solve(&problem, "tandem");
        assert_eq!(
            [tandem.objective, tandem.upper_bound],
            [optimum as f64; 2],
            "seed {seed}"
        );
    }
}

#[test]
fn the_cliques_forbid_exactly_the_conflicts() {
    for (seed, problem) in small_problems() {
        let graph = Graph::whole(problem.anti_covering().unwrap());
        let cliques = formulation::cliques(&graph, usize::MAX);
        for (a, b) in graph.nodes().flat_map(|a| (0..a).map(move |b| (a, b))) {
            let together = (0..cliques.len())
                .any(|at| cliques.get(at).contains(&a) && cliques.get(at).contains(&b));
            assert_eq!(together, graph.neighbours(a).contains(&b), "seed {seed}");
        }
    }
}

#[test]
fn sites_at_exactly_the_radius_conflict() {
    let places = Places::numbered(vec![[2.9, 3.2], [2.0, 2.0], [9.0, 9.0]]).unwrap();
    let territory = Territory::new(
        places,
        Demands::new(&[1.0, 2.0, 4.0]).unwrap(),
        Geometry::Plane,
    )
    .unwrap();
    let problem = Problem::aclp(territory.clone(), 1.5).unwrap();
    assert_eq!(solve(&problem, "bco").objective, 6.0);
    for (sites, cause) in [
        ([0, 1], "within the radius"),
        ([2, 2], "chosen twice"),
        ([0, 3], "no site number 4"),
    ] {
        let error = problem
            .verify(&Solution::Sites(sites.map(Site::new).to_vec()))
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let error = Problem::aclp(
        territory.keeping(vec![Site::new(0), Site::new(1)]).unwrap(),
        1.5,
    )
    .unwrap_err();
    assert!(
        error.to_string().contains("existing sites cannot all stay"),
        "{error}"
    );
}
