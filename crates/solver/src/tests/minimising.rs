//! The engine on a problem in which less is better.

use crate::testing::{FROZEN, random_territory};
use crate::util::Rng;
use crate::{
    Algorithm, Demands, Driver, Geometry, Method, Outcome, Places, Problem, ProblemKind, Question,
    Stop, StopReason, Territory,
};

/// A site covers its two neighbours, so a third of the points are needed.
fn street(points: u32) -> Problem {
    let places = Places::numbered((0..points).map(|x| [x.into(), 0.0]).collect()).unwrap();
    let demands = Demands::new(&vec![0.5; points as usize]).unwrap();
    let question = Question {
        radius: Some(1.0),
        cover: Some(1.0),
        ..Question::default()
    };
    let territory = Territory::new(places, demands, Geometry::Plane).unwrap();
    Problem::answering(territory, &question).unwrap()
}

/// Its greedy solution has some sites too many.
fn town(seed: u64) -> Problem {
    let question = Question {
        radius: Some(12.0),
        cover: Some(1.0),
        ..Question::default()
    };
    let territory = random_territory(&mut Rng::new(seed), 200, 900);
    Problem::answering(territory, &question).unwrap()
}

fn solve(problem: &Problem, name: &str, stop: Stop) -> Outcome {
    let method = Method::new(Algorithm::find(ProblemKind::Lscp, name).unwrap());
    Driver::start(problem, &method, stop, 1, &FROZEN)
        .unwrap()
        .run()
        .unwrap()
}

#[test]
fn the_driver_keeps_the_least_objective_and_stops_at_the_lower_bound() {
    let outcome = solve(&town(1), "tandem", Stop::after_evaluations(1_000_000));
    assert_eq!(
        (outcome.bound(), outcome.upper_bound),
        (outcome.objective, f64::INFINITY)
    );
    assert!(outcome.proven_optimal() && outcome.stop_reason == StopReason::Optimal);
    assert!(
        outcome.trace.len() > 1 && outcome.trace.is_sorted_by(|a, b| a.objective > b.objective)
    );
}

#[test]
fn a_target_is_met_from_above() {
    let first = solve(&town(1), "greedy", Stop::default()).objective;
    let stop = Stop {
        target: Some(first - 0.1),
        ..Stop::after_evaluations(1_000_000)
    };
    let outcome = solve(&town(1), "tandem", stop);
    assert!(outcome.objective < first && outcome.stop_reason == StopReason::Target);
}

#[test]
fn tightening_raises_the_bound() {
    let problem = town(1);
    let mut outcome = solve(&problem, "greedy", Stop::default());
    let before = outcome.bound();
    outcome.tighten_bound(&problem, || false);
    let best = solve(&problem, "tandem", Stop::default()).objective;
    assert!(before < outcome.bound() && outcome.bound() <= best && best < outcome.objective);
}

#[test]
fn its_model_files_minimise_as_they_stand() {
    let model = street(3).linear_model().unwrap();
    assert!(
        model
            .lp()
            .to_string()
            .starts_with("Minimize\n objective: + 1 y1 + 1 y2 + 1 y3 + 0 z1")
    );
    assert!(model.mps().to_string().contains("OBJSENSE\n    MIN\n"));
    assert!(model.negated_mps().to_string().contains("y1 objective 1\n"));
}

/// HiGHS can prove an optimum, and yet return the greedy start that it was given.
#[test]
#[cfg(feature = "highs")]
fn highs_proves_the_least() {
    let mut cold = Method::new(Algorithm::find(ProblemKind::Lscp, "milp").unwrap());
    cold.set("warm_start", "1").unwrap();
    for problem in (1..=8).map(town) {
        let driver = Driver::start(&problem, &cold, Stop::default(), 1, &FROZEN);
        let exact = driver.and_then(Driver::run).unwrap();
        assert!(exact.proven_optimal());
        assert_eq!(
            exact.objective,
            solve(&problem, "tandem", Stop::default()).objective
        );
    }
}
