//! What must hold for every algorithm in the registry.

use std::cell::Cell;

use crate::testing::{FROZEN, sample_problem};
use crate::util::Rng;
use crate::{Algorithm, Driver, Method, Outcome, Problem, ProblemKind, Stop, StopReason};

/// Calls `check` for every algorithm that runs in steps, on a few problems of its kind.
fn for_each_algorithm(check: impl Fn(&Problem, &Method, u64)) {
    for &kind in ProblemKind::ALL {
        for (name, method) in methods(kind) {
            for seed in 1..=4 {
                println!("{kind} {name} seed {seed}");
                check(&sample_problem(kind, seed), &method, seed);
            }
        }
    }
}

/// Each algorithm with its defaults, and the settings that take another path through one.
pub(super) fn methods(kind: ProblemKind) -> Vec<(String, Method)> {
    let mut methods = Vec::new();
    for algorithm in Algorithm::all_for(kind)
        .iter()
        .filter(|algorithm| algorithm.is_repeatable())
    {
        methods.push((algorithm.name().to_owned(), Method::new(algorithm)));
        let settings: &[(&str, &str)] = match algorithm.name() {
            "abc" => &[("allocation", "nearest")],
            "abc-refinement" => &[("neighbour", "random")],
            "abc-regional" => &[("allocation", "random"), ("reading", "code")],
            _ => &[],
        };
        for (key, value) in settings {
            let mut method = Method::new(algorithm);
            method.set(key, value).unwrap();
            methods.push((format!("{},{key}={value}", algorithm.name()), method));
        }
    }
    methods
}

fn run(problem: &Problem, method: &Method, stop: Stop, seed: u64) -> Outcome {
    Driver::start(problem, method, stop, seed, &FROZEN)
        .unwrap()
        .run()
        .unwrap()
}

#[test]
fn resumed_run_equals_uninterrupted_run() {
    for_each_algorithm(|problem, method, seed| {
        let stop = Stop {
            max_evaluations: Some(300_000),
            ..Stop::after_stalling(60)
        };
        let mut rng = Rng::new(seed);
        let mut driver = Driver::start(problem, method, stop, seed, &FROZEN).unwrap();
        loop {
            if rng.chance(0.3) {
                driver = Driver::resume(problem, method, stop, &driver.save().unwrap(), &FROZEN)
                    .unwrap();
            }
            if !driver.step() {
                break;
            }
        }
        assert_eq!(driver.run().unwrap(), run(problem, method, stop, seed));
    });
}

#[test]
fn a_run_stopped_by_time_is_replayed_from_its_evaluations() {
    for_each_algorithm(|problem, method, seed| {
        let ticks = Cell::new(0.0);
        let clock = || ticks.replace(ticks.get() + 1.0);
        let stop = Stop::after_seconds(37.0 * seed as f64);
        let timed = Driver::start(problem, method, stop, seed, &clock)
            .unwrap()
            .run()
            .unwrap();
        let replayed = run(
            problem,
            method,
            Stop::after_evaluations(timed.evaluations),
            seed,
        );
        assert_eq!(
            (timed.solution, timed.evaluations),
            (replayed.solution, replayed.evaluations)
        );
    });
}

#[test]
fn the_smallest_budget_still_gives_a_solution() {
    for_each_algorithm(|problem, method, seed| {
        let outcome = run(problem, method, Stop::after_evaluations(1), seed);
        assert_eq!(problem.verify(&outcome.solution), Ok(outcome.objective));
    });
}

#[test]
fn answers_read_back_with_the_same_objective() {
    for_each_algorithm(|problem, method, seed| {
        let outcome = run(problem, method, Stop::after_evaluations(200), seed);
        let solution = problem
            .read_answer(&problem.answer(&outcome.solution).into())
            .unwrap();
        assert_eq!(problem.verify(&solution), Ok(outcome.objective));
    });
}

#[test]
fn help_and_defaults_name_the_same_parameters() {
    for algorithm in ProblemKind::ALL
        .iter()
        .flat_map(|&kind| Algorithm::all_for(kind))
    {
        let mut method = Method::new(algorithm);
        assert_eq!(
            method.parameters().len(),
            (algorithm.defaults)().len(),
            "{algorithm:?}"
        );
        let before = method.parameters();
        for parameter in &before {
            method.set(parameter.name, &parameter.value).unwrap();
        }
        assert_eq!(method.parameters(), before);
    }
}

#[test]
fn a_later_parameter_is_keyed_only_where_it_changes_the_run() {
    for algorithm in ProblemKind::ALL
        .iter()
        .flat_map(|&kind| Algorithm::all_for(kind))
    {
        let unkeyed = Method::new(algorithm)
            .parameters()
            .into_iter()
            .filter(|parameter| !parameter.keyed);
        assert_eq!(unkeyed.count(), algorithm.added.len(), "{algorithm:?}");
    }
    let mut method = Method::new(Algorithm::find(ProblemKind::Pmclap, "abc-refinement").unwrap());
    method.set("neighbour", "random").unwrap();
    method.set("reading", "code").unwrap();
    assert!(method.parameters().iter().all(|parameter| parameter.keyed));
}

#[test]
fn a_time_limit_counts_only_the_time_spent_running() {
    let problem = sample_problem(ProblemKind::Pmclap, 1);
    let method = Method::new(Algorithm::find(problem.kind(), "abc").unwrap());
    let (now, stop) = (Cell::new(0.0), Stop::after_seconds(10.0));
    let clock = || now.get();
    let mut driver = Driver::start(&problem, &method, stop, 1, &clock).unwrap();
    now.set(6.0);
    let saved = driver.save().unwrap();
    now.set(1000.0);
    let mut driver = Driver::resume(&problem, &method, stop, &saved, &clock).unwrap();
    now.set(1003.0);
    assert!(driver.step());
    now.set(1004.0);
    let outcome = driver.run().unwrap();
    assert_eq!(
        (outcome.stop_reason, outcome.seconds),
        (StopReason::TimeLimit, 10.0)
    );
}

#[test]
fn bad_parameters_are_refused_with_their_cause() {
    let mut method = Method::new(Algorithm::find(ProblemKind::Pmclap, "abc").unwrap());
    method.set("colony", "1_000").unwrap();
    assert_eq!(method.get("colony").as_deref(), Some("1000"));
    let mut message = |key, value| method.set(key, value).unwrap_err().to_string();
    assert!(message("colny", "5").contains("did you mean `colony`?"));
    assert!(message("colony", "many").contains("expected a whole number"));
    assert!(message("colony", "1").contains("from 2"));
    assert!(message("allocation", "closest").contains("`nearest`"));
}
