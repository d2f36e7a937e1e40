//! `milp` on each problem that has an exact model.

use crate::engine::Algorithm;
use crate::problem::Problem;
use crate::testing::{FROZEN, sample_problem};
#[cfg(feature = "highs")]
use crate::util::Rng;
use crate::{Driver, Method, ProblemKind, Stop};

fn milp(problem: &Problem) -> Method {
    Method::new(Algorithm::find(problem.kind(), "milp").unwrap())
}

#[test]
#[cfg(not(feature = "highs"))]
fn without_the_feature_it_says_how_to_get_it() {
    let problem = sample_problem(ProblemKind::Pmclap, 1);
    let refusal = Driver::start(&problem, &milp(&problem), Stop::default(), 1, &FROZEN)
        .err()
        .unwrap();
    assert!(
        refusal.to_string().contains("--features highs"),
        "{refusal}"
    );
}

#[test]
#[cfg(feature = "highs")]
fn it_proves_the_optimum_that_the_default_search_finds() {
    for seed in 0..30 {
        let rng = &mut Rng::new(seed);
        let territory = crate::testing::varied_territory(rng, 16, 90);
        let problem = match seed % 3 {
            0 => Problem::pmclap(territory, 3, 35.0, 170.0).unwrap(),
            1 => Problem::mclp(territory, 3, 25.0).unwrap(),
            _ => sample_problem(ProblemKind::Aclp, seed),
        };
        let run = |method: &Method| {
            Driver::start(&problem, method, Stop::after_stalling(300), seed, &FROZEN)
                .unwrap()
                .run()
                .unwrap()
        };
        let mut cold = milp(&problem);
        cold.set("warm_start", "1").unwrap();
        let (exact, found) = (
            run(&cold),
            run(&Method::new(Algorithm::default_for(problem.kind()))),
        );
        assert!(exact.proven_optimal(), "seed {seed}");
        assert_eq!(exact.objective, found.objective, "seed {seed}");
    }
}

#[test]
#[cfg(feature = "highs")]
fn it_proves_what_tandem_does_under_every_combination_of_settings() {
    use crate::testing::{random_question, varied_territory, with_cover_kinds};
    let mut solved = 0;
    for seed in 0..900 {
        let rng = &mut Rng::new(seed);
        let territory = varied_territory(rng, 11, 60);
        let mut question = random_question(rng, &territory, seed, 4, 50.0);
        let territory = match seed {
            ..144 => Some(territory),
            _ => with_cover_kinds(rng, territory, &mut question, seed % 31 + 1),
        };
        let Some(territory) = territory else {
            continue;
        };
        let run = |method: &Method| {
            let problem = Problem::answering(territory.clone(), &question)?;
            Driver::start(
                &problem,
                method,
                Stop::after_evaluations(1_000_000),
                seed,
                &FROZEN,
            )?
            .run()
        };
        let Ok(problem) = Problem::answering(territory.clone(), &question) else {
            continue;
        };
        let Ok(ours) = run(&Method::new(Algorithm::recommended_for(problem.kind()))) else {
            continue;
        };
        let mut cold = milp(&problem);
        cold.set("warm_start", "1").unwrap();
        let exact = run(&cold).unwrap();
        // In the fine units of a partial cover, the bound of HiGHS keeps its slack.
        let is_partial = problem
            .covering()
            .is_some_and(|it| it.cover_name().is_some());
        let slack = if is_partial {
            1e-6 * ours.objective
        } else {
            0.0
        };
        assert!(
            (exact.bound() - ours.objective).abs() <= slack,
            "seed {seed}"
        );
        assert!(
            (exact.objective - ours.objective).abs() <= slack,
            "seed {seed}"
        );
        solved += 1;
    }
    assert!(solved > 300, "only {solved} were solved");
}

#[test]
#[cfg(feature = "highs")]
fn it_finds_the_p_median_that_tandem_proves() {
    for seed in 0..30 {
        let territory = crate::testing::varied_territory(&mut Rng::new(seed), 30, 90);
        let problem = Problem::pmedian(territory, 5).unwrap();
        let run = |method: &Method| {
            let driver = Driver::start(&problem, method, Stop::default(), seed, &FROZEN);
            driver.and_then(Driver::run).unwrap()
        };
        let mut cold = milp(&problem);
        cold.set("warm_start", "1").unwrap();
        let (exact, ours) = (
            run(&cold),
            run(&Method::new(Algorithm::default_for(problem.kind()))),
        );
        assert!(ours.proven_optimal(), "seed {seed}");
        assert_eq!(exact.objective, ours.objective, "seed {seed}");
        assert!(exact.bound() > ours.objective * (1.0 - 1e-6), "seed {seed}");
    }
}

#[test]
#[cfg(feature = "highs")]
fn a_time_limit_leaves_the_warm_start_or_better_and_a_true_bound() {
    let problem = sample_problem(ProblemKind::Pmclap, 2);
    let refill = Method::new(Algorithm::default_for(problem.kind()));
    let found = Driver::start(&problem, &refill, Stop::after_stalling(50), 1, &FROZEN)
        .unwrap()
        .run()
        .unwrap();
    let ticks = std::cell::Cell::new(0.0);
    let clock = || ticks.replace(ticks.get() + 1.0);
    let driver = Driver::start(
        &problem,
        &milp(&problem),
        Stop::after_seconds(12.0),
        1,
        &clock,
    )
    .unwrap();
    let warm = driver.standing().0.unwrap();
    let outcome = driver.run().unwrap();
    assert_eq!(outcome.stop_reason, crate::StopReason::TimeLimit);
    assert!(outcome.objective >= warm && outcome.upper_bound >= found.objective);
}

#[test]
#[cfg(feature = "highs")]
fn a_paused_run_restarts_from_its_best_solution() {
    struct Pausing;
    impl crate::Clock for Pausing {
        fn seconds(&self) -> f64 {
            0.0
        }

        fn pausing(&self) -> bool {
            true
        }
    }
    let problem = sample_problem(ProblemKind::Mclp, 3);
    let mut method = milp(&problem);
    method.set("warm_start", "1").unwrap();
    let mut driver = Driver::start(&problem, &method, Stop::default(), 1, &Pausing).unwrap();
    assert!(driver.step());
    let resumed = Driver::resume(
        &problem,
        &method,
        Stop::default(),
        &driver.save().unwrap(),
        &FROZEN,
    )
    .unwrap();
    assert_eq!(resumed.standing(), driver.standing());
    assert!(resumed.run().unwrap().proven_optimal());
}
