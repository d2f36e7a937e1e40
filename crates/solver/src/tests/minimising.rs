//! The engine on a problem in which less is better.

use crate::testing::{FROZEN, sample_problem};
use crate::{
    Algorithm, Demands, Driver, Geometry, Method, Outcome, Places, Problem, ProblemKind, Stop,
    StopReason, Territory,
};

/// A site covers its two neighbours, so a third of the points are needed.
fn street(points: u32) -> Problem {
    let places = Places::numbered((0..points).map(|x| [x.into(), 0.0]).collect()).unwrap();
    let demands = Demands::new(&vec![0.5; points as usize]).unwrap();
    Problem::test_cover(
        Territory::new(places, demands, Geometry::Plane).unwrap(),
        1.0,
    )
    .unwrap()
}

fn solve(problem: &Problem, name: &str, stop: Stop) -> Outcome {
    let method = Method::new(Algorithm::find(ProblemKind::TestCover, name).unwrap());
    Driver::start(problem, &method, stop, 1, &FROZEN)
        .unwrap()
        .run()
        .unwrap()
}

#[test]
fn the_driver_keeps_the_least_objective_and_stops_at_the_lower_bound() {
    let outcome = solve(&street(30), "prune", Stop::after_evaluations(1_000_000));
    assert_eq!(
        (outcome.objective, outcome.bound(), outcome.upper_bound),
        (10.0, 10.0, f64::INFINITY)
    );
    assert!(outcome.proven_optimal() && outcome.stop_reason == StopReason::Optimal);
    assert!(
        outcome.trace.len() > 1 && outcome.trace.is_sorted_by(|a, b| a.objective > b.objective)
    );
}

#[test]
fn a_target_is_met_from_above() {
    let stop = Stop {
        target: Some(11.9),
        ..Stop::after_evaluations(1_000_000)
    };
    let outcome = solve(&street(30), "prune", stop);
    assert_eq!(
        (outcome.objective, outcome.stop_reason),
        (11.0, StopReason::Target)
    );
    assert!(!outcome.proven_optimal());
}

#[test]
fn tightening_raises_the_bound() {
    let problem = sample_problem(ProblemKind::TestCover, 1);
    let mut outcome = solve(&problem, "prune", Stop::after_evaluations(1));
    let before = outcome.bound();
    outcome.tighten_bound(&problem, || false);
    let best = solve(&problem, "prune", Stop::after_evaluations(2000)).objective;
    assert!(before < outcome.bound() && outcome.bound() <= best && best < outcome.objective);
}

#[test]
fn its_model_files_minimise_as_they_stand() {
    let model = street(3).linear_model().unwrap();
    assert!(
        model
            .lp()
            .to_string()
            .starts_with("Minimize\n objective: + 1 y1 + 1 y2 + 1 y3\n")
    );
    assert!(model.mps().to_string().contains("OBJSENSE\n    MIN\n"));
    assert!(model.negated_mps().to_string().contains("y1 objective 1\n"));
}

/// On the first seed, HiGHS proves an optimum of 8 and returns its start of 10.
#[test]
#[cfg(feature = "highs")]
fn highs_proves_the_least() {
    for seed in 1..=5 {
        let problem = sample_problem(ProblemKind::TestCover, seed);
        let [exact, found] =
            ["milp", "prune"].map(|name| solve(&problem, name, Stop::after_evaluations(5000)));
        assert!(
            exact.proven_optimal() && exact.objective <= found.objective,
            "seed {seed}"
        );
        assert_eq!(exact.objective, exact.bound(), "seed {seed}");
    }
}
