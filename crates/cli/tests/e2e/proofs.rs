//! Our proofs and bounds against those of HiGHS, on instances too large for brute force.

use std::process::Command;

use coverlab_solver::{
    Algorithm, Demands, Driver, Geometry, Method, Places, Problem, Site, Stop, Territory,
};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::sandbox::{Sandbox, python, repository};

const INSTANCES: u64 = 300;

/// A few towns, with even or skewed demands, and at times with candidates or an existing site.
fn random_problem(seed: u64) -> Problem {
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut draw = move |least: f64, most: f64| {
        least + (most - least) * f64::from(rng.next_u32()) / 2_f64.powi(32)
    };
    let count = if seed % 5 < 2 {
        draw(120.0, 320.0)
    } else {
        draw(66.0, 100.0)
    } as usize;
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

#[test]
#[ignore = "needs Python with highspy"]
fn no_bound_is_below_a_solution_of_highs_and_both_prove_the_same() {
    let (sandbox, problems): (_, Vec<Problem>) = (
        Sandbox::empty(),
        (0..INSTANCES).map(random_problem).collect(),
    );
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
        // It gives an infinite objective where it has no solution.
        let objective = if objective.is_finite() {
            objective.round()
        } else {
            0.0
        };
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
            ours.upper_bound >= objective && ours.objective <= bound + 1e-3,
            "seed {seed}: {line}"
        );
        if ours.proven_optimal() && bound < objective + 0.5 {
            agreed += 1;
            // From a poor solution, the tree has to find the optimum by itself.
            let mut poor = run(1);
            poor.tighten_bound(problem, || false);
            assert!(poor.upper_bound >= objective, "seed {seed}: {line}");
        }
    }
    println!("both proved {agreed} of {INSTANCES}");
    assert!(agreed >= INSTANCES / 2, "both proved only {agreed}");
}
