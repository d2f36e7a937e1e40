//! What the algorithms must reach on the catalog's instances. Every run is limited by evaluations,
//! never by time.

mod common;

use common::{CATALOG, instances_folder, offline_library, solve};
use coverlab_data::{Access, Instance, Library, Settings};
use coverlab_solver::Stop;

fn instances(library: &Library, glob: &str) -> Vec<Instance> {
    CATALOG
        .matching(glob)
        .iter()
        .map(|name| library.named(name, &Settings::default()).unwrap())
        .collect()
}

fn real(glob: &str) -> Vec<Instance> {
    // Cargo runs a test in its crate's folder, so a relative path is taken from the root of the
    // workspace.
    let data =
        std::env::var_os("COVERLAB_DATA").map(|folder| instances_folder().join("..").join(folder));
    instances(
        &Library::with_access(
            CATALOG.clone(),
            Access {
                data,
                offline: true,
                ..Access::default()
            },
        ),
        glob,
    )
}

/// The objective of a run that ends at the best known value, if not before.
fn toward_best_known(instance: &Instance, algorithm: &str, mut stop: Stop, seed: u64) -> f64 {
    stop.target = instance.best_known;
    solve(&instance.problem, algorithm, stop, seed).objective
}

#[test]
fn two_bees_find_the_optimum_at_every_radius_of_the_sweep() {
    for instance in instances(&offline_library(), "aclp_random20_*") {
        let (exact, mut stop) = (
            solve(&instance.problem, "exact", Stop::default(), 1),
            Stop::default(),
        );
        assert!(exact.proven_optimal());
        stop.target = Some(exact.objective);
        for seed in 1..=10 {
            assert_eq!(
                solve(&instance.problem, "bco", stop, seed).objective,
                exact.objective,
                "{}",
                instance.name
            );
        }
    }
}

#[test]
fn the_hybrid_colony_beats_both_baselines_on_generated_graphs() {
    let sample = instances(&offline_library(), "cmclp_n60_d5_g1_p4_*");
    let total = |algorithm| {
        sample
            .iter()
            .map(|instance| solve(&instance.problem, algorithm, Stop::default(), 1).objective)
            .sum::<f64>()
    };
    let [colony, interchange, greedy] = ["hybrid-abc", "interchange", "greedy"].map(total);
    assert!(
        colony > interchange && interchange > greedy,
        "{colony}, {interchange}, {greedy}"
    );
}

#[test]
#[ignore = "needs the benchmark data in COVERLAB_DATA"]
fn the_pmclap_instances_have_their_known_demands_and_values() {
    let mut at_capacity = 0;
    for (glob, total) in [("30_*", 5470.0), ("324_*", 215_737.0), ("818_*", 540_286.0)] {
        for instance in real(glob) {
            let (covering, best) = (
                instance.problem.covering().unwrap(),
                instance.best_known.unwrap(),
            );
            let bound = covering.capacity().unwrap() * covering.facilities() as f64;
            assert!(
                best <= bound && instance.problem.demands().total() == total,
                "{}",
                instance.name
            );
            at_capacity += usize::from(glob != "30_*" && best == bound);
        }
    }
    assert_eq!(at_capacity, 46);
    assert_eq!(
        real("324_20_0_?_85")
            .iter()
            .map(|instance| instance.best_known.unwrap())
            .collect::<Vec<_>>(),
        [74_360.0, 101_995.0, 119_466.0]
    );
}

#[test]
#[ignore = "needs the benchmark data in COVERLAB_DATA"]
fn the_defaults_reach_every_sjc_optimum_on_27_of_30_seeds() {
    for (glob, algorithm, evaluations) in [
        ("mclp_SJC*", "swap", 3_000_000),
        ("aclp_SJC*", "local-search", 50_000),
    ] {
        for instance in real(glob) {
            let (optimum, stop) = (
                instance.best_known.unwrap(),
                Stop::after_evaluations(evaluations),
            );
            let hits = (1..=30)
                .filter(|&seed| toward_best_known(&instance, algorithm, stop, seed) == optimum)
                .count();
            assert!(hits >= 27, "{}: {hits} of 30", instance.name);
            let mut greedy = solve(&instance.problem, "greedy", stop, 1);
            greedy.tighten_bound(&instance.problem, || false);
            assert!(
                (optimum..optimum * 1.01).contains(&greedy.upper_bound),
                "{}: {}",
                instance.name,
                greedy.upper_bound
            );
        }
    }
}

#[test]
#[ignore = "needs the benchmark data in COVERLAB_DATA"]
fn exact_proves_every_sjc_optimum() {
    for instance in real("aclp_SJC*") {
        let outcome = solve(&instance.problem, "exact", Stop::default(), 1);
        assert_eq!(
            (Some(outcome.objective), outcome.proven_optimal()),
            (instance.best_known, true),
            "{}",
            instance.name
        );
    }
}

#[test]
#[ignore = "needs the benchmark data in COVERLAB_DATA"]
fn swap_is_within_a_thousandth_on_manhattan_and_equals_three_values() {
    let ratio = |instance: &Instance| {
        toward_best_known(instance, "swap", Stop::default(), 1) / instance.best_known.unwrap()
    };
    let ratios: Vec<f64> = real("mclp_Manhattan*").iter().map(ratio).collect();
    assert!(
        ratios.iter().all(|&ratio| ratio >= 0.999)
            && ratios.iter().filter(|&&ratio| ratio >= 1.0).count() >= 3,
        "{ratios:?}"
    );
}

#[test]
#[ignore = "needs the benchmark data in COVERLAB_DATA"]
fn the_hybrid_colony_reaches_the_pmed_values_in_its_best_of_30() {
    for instance in real("cmclp_pmed1_*") {
        let reaches = |seed| {
            Some(toward_best_known(
                &instance,
                "hybrid-abc",
                Stop::default(),
                seed,
            )) >= instance.best_known
        };
        assert!((1..=30).any(reaches), "{}", instance.name);
    }
}

#[test]
#[ignore = "needs the benchmark data in COVERLAB_DATA"]
fn tandem_proves_the_optima_that_others_have_proven() {
    let globs = [
        "mclp_SJC*",
        "mclp_BDS10000*",
        "mclp_ZDS2500_p15*",
        "mclp_Manhattan2713_p50*",
        "mclp_PCB3038_p17*",
        "pmclap_SJC324*",
        "aclp_SJC*",
        "30_*",
    ];
    for instance in globs.into_iter().flat_map(real) {
        let outcome = solve(&instance.problem, "tandem", Stop::default(), 1);
        assert_eq!(
            [Some(outcome.objective), Some(outcome.upper_bound)],
            [instance.best_known; 2],
            "{}",
            instance.name
        );
    }
}
