//! Our proofs and bounds against those of HiGHS, on instances too large for brute force.

use std::process::Command;

use coverlab_solver::{
    Algorithm, Demands, Driver, Geometry, Method, Places, Problem, Question, Sense, Site, Stop,
    Territory,
};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::sandbox::{Sandbox, python, repository};

const INSTANCES: u64 = 300;

/// A few towns, with even or skewed demands, and at times with candidates or an existing site.
fn random_problem(seed: u64) -> Problem {
    towns(seed, 1.0)
}

/// The same with a `share` of its customers.
fn towns(seed: u64, share: f64) -> Problem {
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut draw = move |least: f64, most: f64| {
        least + (most - least) * f64::from(rng.next_u32()) / 2_f64.powi(32)
    };
    let count = if seed % 5 < 2 {
        draw(120.0, 320.0)
    } else {
        draw(66.0, 100.0)
    };
    let count = (share * count) as usize;
    let towns: Vec<[f64; 3]> = (0..=seed % 4)
        .map(|_| [draw(0.0, 150.0), draw(0.0, 150.0), draw(15.0, 40.0)])
        .collect();
    let mut places = |count: usize| {
        let point = |at: usize| {
            let [x, y, size] = towns[at % towns.len()];
            [x + draw(-size, size), y + draw(-size, size)]
        };
        Places::numbered((0..count).map(point).collect()).unwrap()
    };
    let (customers, candidates) = (
        places(count),
        seed.is_multiple_of(3).then(|| places(count / 2)),
    );
    let skew = 1 + seed as i32 % 7;
    let demands: Vec<f64> = (0..count)
        .map(|_| (1.0 + 200.0 * draw(0.0, 1.0).powi(skew)).floor())
        .collect();
    let (facilities, radius) = (draw(3.0, 11.0) as usize, draw(9.0, 18.0));
    let capacity = demands.iter().sum::<f64>() / facilities as f64 * draw(0.7, 1.2);
    let candidates = candidates.filter(|_| seed % 10 != 9);
    let territory = Territory::with_candidates(
        customers,
        Demands::new(&demands).unwrap(),
        candidates,
        Geometry::Plane,
    );
    let existing = seed.is_multiple_of(7).then(|| Site::new(1));
    let territory = territory
        .unwrap()
        .keeping(existing.into_iter().collect())
        .unwrap();
    match seed % 10 {
        9 => Problem::aclp(territory, radius),
        0 | 1 | 5 | 6 => Problem::mclp(territory, facilities + 3, radius),
        _ => Problem::pmclap(territory, facilities, radius, capacity),
    }
    .unwrap()
}

/// The same towns, asked in each way that sites can differ. None if the share is out of reach.
fn random_question(seed: u64) -> Option<Problem> {
    let mut rng = Pcg64::seed_from_u64(!seed);
    let [sought, room, money, all] =
        [(1, 3), (3, 3), (9, 4), (36, 2)].map(|(unit, base)| seed / unit % base);
    // HiGHS is slow under a capacity, and slower still on a radius.
    let share = if room > 0 || sought == 1 { 0.45 } else { 1.0 };
    let town = towns(10 * seed + 2, share);
    let (covering, territory) = (town.covering()?, town.territory()?);
    let (facilities, capacity) = (covering.facilities(), 1.5 * covering.capacity()?);
    let mut for_each_site = |mean: f64, spread: f64| {
        let mut draw =
            || (mean * (1.0 + spread * (f64::from(rng.next_u32() % 200) / 100.0 - 1.0))).round();
        territory.sites().ids().iter().map(|_| draw()).collect()
    };
    let mut question = Question::default();
    question.capacities = (room > 0).then(|| for_each_site(capacity, (room - 1) as f64 / 2.0));
    question.site_costs = (money > 0).then(|| for_each_site(20.0, 0.5));
    if sought != 0 {
        question.facilities = (money != 2).then_some(facilities);
        question.budget = (money >= 2).then_some(16.0 * facilities as f64);
    }
    question.radius = (sought != 1).then(|| 1.5 * covering.radius());
    question.cover = (sought != 2).then_some([0.8, 1.0][all as usize]);
    let problem = Problem::answering(territory.clone(), &question).ok()?;
    problem.linear_model().is_ok().then_some(problem)
}

/// The same towns under the kinds of cover that the five lowest bits of `seed` choose, with any
/// question that takes them. None if the question is refused, or has no solution.
fn random_cover_kinds(seed: u64) -> Option<Problem> {
    let mut rng = Pcg64::seed_from_u64(!seed);
    let mut below = move |limit: u32| rng.next_u32() % limit;
    let [has_radii, is_gradual, is_busy, separates, relocates] =
        [0, 1, 2, 3, 4].map(|bit| (1 + seed % 31) >> bit & 1 == 1);
    let is_partial = is_gradual || is_busy;
    let has_capacity = !is_partial && below(3) == 0;
    let seeks_radius = !is_partial && !has_radii && below(3) == 0;
    let seeks_sites = !seeks_radius && below(3) == 0;
    let is_slow = has_capacity || seeks_radius || (is_gradual && is_busy);
    let town = towns(10 * seed + 2, if is_slow { 0.45 } else { 1.0 });
    let (covering, territory) = (town.covering()?, town.territory()?);
    let (facilities, radius) = (covering.facilities(), 1.5 * covering.radius());
    let sites = territory.sites().ids().len();

    let mut question = Question::default();
    let mut for_each_site = |mean: f64| {
        let mut draw = || (mean * (0.5 + f64::from(below(100)) / 100.0)).round();
        (0..sites).map(|_| draw()).collect()
    };
    question.site_radii = has_radii.then(|| for_each_site(radius));
    question.capacities = has_capacity.then(|| for_each_site(1.5 * covering.capacity().unwrap()));
    question.site_costs = seed.is_multiple_of(4).then(|| for_each_site(20.0));
    if !seeks_sites {
        question.facilities = Some(facilities);
        question.budget = seed.is_multiple_of(4).then_some(14.0 * facilities as f64);
    }
    question.radius = (!seeks_radius).then_some(radius);
    question.cover = (seeks_sites || seeks_radius).then_some(if is_partial { 0.55 } else { 0.8 });
    question.full_radius = is_gradual.then_some(0.4 * radius);
    question.busy = is_busy.then(|| [0.1, 0.3, 0.6][below(3) as usize]);
    question.min_separation = separates.then(|| radius * (0.5 + f64::from(below(10)) / 10.0));
    question.relocate = relocates.then(|| 1 + below(2) as usize);
    let mut territory = territory.clone();
    if relocates {
        let existing = (0..facilities - 1).map(|at| Site::new(3 * at % sites));
        territory = territory.keeping(existing.collect()).unwrap();
    }
    let problem = Problem::answering(territory, &question).ok()?;
    let method = Method::new(Algorithm::recommended_for(problem.kind()));
    let starts = Driver::start(&problem, &method, Stop::after_evaluations(1), 0, &|| 0.0).is_ok();
    starts.then_some(problem)
}

#[test]
#[ignore = "needs Python with highspy"]
fn highs_agrees_under_every_kind_of_cover() {
    compare_with_highs((0..465).filter_map(random_cover_kinds).collect(), 250);
}

#[test]
#[ignore = "needs Python with highspy"]
fn no_bound_passes_a_solution_of_highs_and_both_prove_the_same() {
    compare_with_highs((0..INSTANCES).map(random_problem).collect(), 150);
}

#[test]
#[ignore = "needs Python with highspy"]
fn highs_agrees_under_every_combination_of_settings() {
    compare_with_highs((0..72).filter_map(random_question).collect(), 25);
}

#[test]
#[ignore = "needs Python with highspy"]
fn highs_agrees_on_the_p_median() {
    let median = |seed: u64| {
        let town = towns(seed, 0.5);
        Problem::pmedian(town.territory().unwrap().clone(), 2 + seed as usize % 11).unwrap()
    };
    compare_with_highs((0..100).map(median).collect(), 40);
}

/// Both must prove at least so many.
fn compare_with_highs(problems: Vec<Problem>, least_agreed: usize) {
    let sandbox = Sandbox::empty();
    let mut peer = Command::new(python());
    peer.arg(repository().join("crates/cli/tests/e2e/bound_models.py"));
    for (seed, problem) in problems.iter().enumerate() {
        let file = format!("{seed}.lp");
        sandbox.write(&file, problem.linear_model().unwrap().lp().to_string());
        peer.arg(sandbox.path(&file));
    }
    let output = peer.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let lines = String::from_utf8(output.stdout).unwrap();
    assert_eq!(lines.lines().count(), problems.len());

    let mut agreed = 0;
    for ((seed, problem), line) in (0..).zip(&problems).zip(lines.lines()) {
        let (objective, bound) = line.split_once(' ').unwrap();
        let [objective, bound] = [objective, bound].map(|number| number.parse::<f64>().unwrap());
        let sense = problem.objective().sense;
        // It gives an infinite objective where it has no solution.
        let objective = match sense {
            Sense::Max if objective.is_infinite() => 0.0,
            _ => objective,
        };
        let is_no_worse = |value: f64, other: f64| sense.shortfall(value, other) < 1e-3;
        let method = Method::new(Algorithm::recommended_for(problem.kind()));
        let run = |evaluations| {
            Driver::start(
                problem,
                &method,
                Stop::after_evaluations(evaluations),
                seed,
                &|| 0.0,
            )
            .unwrap()
            .run()
            .unwrap()
        };
        let ours = run(100_000);
        assert!(
            is_no_worse(ours.bound(), objective) && is_no_worse(bound, ours.objective),
            "seed {seed}: {line}"
        );
        if ours.proven_optimal() && is_no_worse(objective, bound) {
            agreed += 1;
            // From a poor solution, the tree has to find the optimum by itself.
            let mut poor = run(1);
            poor.tighten_bound(problem, || false);
            assert!(is_no_worse(poor.bound(), objective), "seed {seed}: {line}");
        }
    }
    println!("both proved {agreed} of {}", problems.len());
    assert!(agreed >= least_agreed, "both proved only {agreed}");
}
