//! The rules of the two readings of the regional colony, and the loss of diversity in the plain
//! one.

use std::collections::BTreeSet;

use super::author_code::{self, StopRule};
use super::score_cache::ScoreCache;
use super::{Hive, Source};
use crate::algorithms::papers::allocation::Rule;
use crate::testing::{FROZEN, random_territory, sample_problem};
use crate::util::Rng;
use crate::{Algorithm, Driver, Method, Outcome, Problem, ProblemKind, Site, Stop, StopReason};

const CODE: (&str, &str) = ("reading", "code");
const COLONY: u64 = 20;

fn method(name: &str, settings: &[(&str, &str)]) -> Method {
    let mut method = Method::new(Algorithm::find(ProblemKind::Pmclap, name).unwrap());
    for (key, value) in settings {
        method.set(key, value).unwrap();
    }
    method
}

fn town(facilities: usize) -> Problem {
    let territory = random_territory(&mut Rng::new(1), 200, 900);
    Problem::pmclap(territory, facilities, 17.0, 6000.0).unwrap()
}

fn iterations(count: u64) -> Stop {
    Stop {
        max_iterations: Some(count),
        ..Stop::default()
    }
}

fn run(problem: &Problem, method: &Method, stop: Stop) -> Outcome {
    let driver = Driver::start(problem, method, stop, 1, &FROZEN).unwrap();
    driver.run().unwrap()
}

/// The colony at the start of a run and after each of its iterations, read from checkpoints.
fn history(problem: &Problem, method: &Method, stop: Stop, seed: u64) -> Vec<Hive> {
    let mut driver = Driver::start(problem, method, stop, seed, &FROZEN).unwrap();
    let read_hive = |driver: &mut Driver| {
        let saved = driver.save().unwrap();
        let mut rest = &saved[..];
        let _ledger: ciborium::Value = ciborium::from_reader(&mut rest).unwrap();
        ciborium::from_reader(rest).unwrap()
    };
    let mut hives = vec![read_hive(&mut driver)];
    let mut has_more = true;
    while has_more {
        has_more = driver.step();
        hives.push(read_hive(&mut driver));
    }
    hives
}

fn source(sites: &[usize]) -> Source {
    let sites = sites.iter().map(|&site| Site::new(site)).collect();
    Source { sites, nectar: 0 }
}

/// Every outcome of many draws of a neighbour of the first source, on a map of ten sites.
fn neighbours_in_code(sources: &[Source]) -> BTreeSet<Option<Vec<usize>>> {
    let (rng, mut outcomes) = (&mut Rng::new(1), BTreeSet::new());
    for _ in 0..2000 {
        let sites = author_code::neighbour(sources, 0, 10, rng);
        outcomes.insert(sites.map(|sites| sites.iter().map(|site| site.index()).collect()));
    }
    outcomes
}

#[test]
fn the_code_takes_the_papers_region_size_as_a_percentage() {
    assert_eq!([30, 324, 818].map(author_code::region_size), [1, 104, 671]);
}

#[test]
fn the_reading_sets_the_scout_limit_unless_a_number_is_given() {
    let limit = |settings| {
        let resolved = method("abc-regional", settings).resolved(&town(9)).unwrap();
        resolved.get("scout_limit").unwrap()
    };
    assert_eq!(limit(&[]), "108");
    assert_eq!(limit(&[CODE]), "18");
    assert_eq!(limit(&[CODE, ("scout_limit", "7")]), "7");
}

#[test]
fn the_code_reading_refuses_settings_that_the_program_does_not_have() {
    let refusal = |name, settings: &[(&str, &str)]| {
        let resolved = method(name, settings).resolved(&town(9));
        resolved.err().map(|error| error.to_string())
    };
    for (name, setting, named) in [
        ("abc", ("colony", "20"), "improvement: regional"),
        ("abc-refinement", ("colony", "20"), "improvement: regional"),
        ("abc-regional", ("memory", "slotwise"), "memory: elitist"),
        (
            "abc-regional",
            ("neighbour", "random"),
            "neighbour: formula",
        ),
        ("abc-regional", ("neighbourhood", "0.3"), "`neighbourhood`"),
    ] {
        assert!(refusal(name, &[CODE, setting]).unwrap().contains(named));
        assert_eq!(refusal(name, &[setting]), None);
    }
    assert_eq!(refusal("abc", &[CODE, ("improvement", "regional")]), None);
}

#[test]
fn an_employed_bee_of_the_code_draws_a_partner_for_each_position() {
    let neighbours = neighbours_in_code(&[source(&[2, 7]), source(&[1, 7]), source(&[2, 8])]);
    // The first position can move only with the first partner, and the second only with the second.
    assert!(neighbours.contains(&Some(vec![1, 8])));
    assert_eq!(neighbours.len(), 9);
}

#[test]
fn a_position_that_leaves_the_range_keeps_its_site_and_a_repeated_site_loses() {
    // Eq. 9 takes site 1 to −7, 1 or 9, and site 9 to 13, 9 or 5.
    let neighbours = neighbours_in_code(&[source(&[1, 9]), source(&[9, 5])]);
    let valid = [[1, 9], [1, 5], [9, 5]].map(|sites| Some(sites.to_vec()));
    assert_eq!(neighbours, valid.into_iter().chain([None]).collect());
}

/// With no customer in range of any site, every comparison is a tie.
#[test]
fn a_tie_is_a_failure_for_the_bees_of_the_code_but_not_for_those_of_the_paper() {
    let territory = random_territory(&mut Rng::new(1), 200, 900);
    let sites = crate::Places::numbered(vec![[1000.0, 1000.0]; 50]).unwrap();
    let remote = crate::Territory::with_candidates(
        territory.customers().clone(),
        territory.demands().clone(),
        Some(sites),
        crate::Geometry::Plane,
    );
    let problem = Problem::pmclap(remote.unwrap(), 3, 17.0, 6000.0).unwrap();
    let failures = |reading| {
        let method = method(
            "abc-regional",
            &[("reading", reading), ("scout_limit", "99")],
        );
        let hives = history(&problem, &method, iterations(1), 1);
        hives[1].failures.iter().sum::<u64>()
    };
    assert_eq!([failures("paper"), failures("code")], [0, 2 * COLONY]);
}

/// With one facility, no candidate repeats a site, and so every comparison is scored.
#[test]
fn the_code_scores_both_sources_of_every_comparison_and_every_merge() {
    let settings = [CODE, ("allocation", "nearest"), ("scout_limit", "99")];
    let outcome = run(&town(1), &method("abc-regional", &settings), iterations(3));
    let (employed, roulette, merges, enhancement) = (2, 1, 4, 2);
    let per_iteration = COLONY * (employed + roulette + merges + enhancement);
    assert_eq!(outcome.evaluations, COLONY + 3 * per_iteration);
}

#[test]
fn the_code_takes_its_best_solution_from_the_last_merge_of_each_iteration() {
    let (problem, method) = (town(9), method("abc-regional", &[CODE]));
    let hives = history(&problem, &method, iterations(70), 1);
    let sources = hives.iter().flat_map(|hive| &hive.sources);
    let best = sources.map(|source| source.nectar).max().unwrap();
    assert_eq!(
        run(&problem, &method, iterations(70)).objective,
        best as f64
    );
    let falls = |pair: &[Hive]| pair[1].sources[0].nectar < pair[0].sources[0].nectar;
    assert!(hives[1..].windows(2).any(falls), "no fresh score was lower");
}

#[test]
fn max_weighted_is_nearest_in_the_code_but_not_in_the_paper() {
    let outcome = |reading, allocation| {
        let settings = [("reading", reading), ("allocation", allocation)];
        run(&town(9), &method("abc-regional", &settings), iterations(5))
    };
    assert_eq!(outcome("code", "max-weighted"), outcome("code", "nearest"));
    assert_ne!(
        outcome("paper", "max-weighted"),
        outcome("paper", "nearest")
    );
}

#[test]
fn the_stop_rule_of_the_code_waits_for_a_score_that_tops_the_last_hundred() {
    let last_iteration = |best: fn(u64) -> i64| {
        let mut rule = StopRule::default();
        (1..).find(|&iteration| rule.ends_after(iteration, best(iteration)))
    };
    assert_eq!(last_iteration(|_| 5), Some(101));
    assert_eq!(last_iteration(|iteration| iteration as i64), Some(101));
    assert_eq!(
        last_iteration(|iteration| i64::from(iteration == 60)),
        Some(161)
    );
    assert_eq!(last_iteration(|iteration| -(iteration as i64)), Some(1000));
}

#[test]
fn a_limit_replaces_the_stop_rule_of_the_code_and_a_target_does_not() {
    // Under `nearest` the colony's best score never falls, so the rule ends the run at once.
    let method = method("abc-regional", &[CODE, ("allocation", "nearest")]);
    let count = |stop| history(&town(4), &method, stop, 1).len() - 1;
    let out_of_reach = Stop {
        target: Some(1e9),
        ..Stop::default()
    };
    assert_eq!(
        [Stop::default(), out_of_reach, iterations(130)].map(count),
        [101, 101, 130]
    );
}

#[test]
fn a_resumed_run_ends_by_the_stop_rule_of_the_code_as_an_uninterrupted_run_does() {
    let (method, stop) = (method("abc-regional", &[CODE]), Stop::default());
    for seed in 1..=4 {
        let problem = sample_problem(ProblemKind::Pmclap, seed);
        let mut driver = Driver::start(&problem, &method, stop, 1, &FROZEN).unwrap();
        while driver.step() {
            let saved = driver.save().unwrap();
            driver = Driver::resume(&problem, &method, stop, &saved, &FROZEN).unwrap();
        }
        let outcome = driver.run().unwrap();
        assert_eq!(outcome.stop_reason, StopReason::Finished);
        assert_eq!(outcome, run(&problem, &method, stop));
    }
}

#[test]
fn the_cache_holds_the_deterministic_scores_of_the_last_two_sets_of_sites() {
    let (rng, mut cache) = (&mut Rng::new(1), ScoreCache::default());
    let sets = [[1, 2], [2, 1], [1, 3], [4, 5]].map(|sites| source(&sites).sites);
    let mut last_two = Vec::new();
    for _ in 0..200 {
        let set = rng.below(sets.len());
        cache.select(&sets[set]);
        for rule in Rule::ALL {
            let score = (10 * set + rule as usize) as i64;
            let is_cached = last_two.contains(&set) && rule != Rule::Random;
            assert_eq!(cache.get(rule), is_cached.then_some(score));
            cache.insert(rule, score);
        }
        last_two.retain(|&earlier| earlier != set);
        last_two.insert(0, set);
        last_two.truncate(2);
    }
}

fn distinct_sources(hive: &Hive) -> usize {
    let sites = hive.sources.iter().map(|source| &source.sites);
    sites.collect::<BTreeSet<_>>().len()
}

/// This is why `abc` stops improving early, as `docs/paper-algorithms.md` explains.
#[test]
fn elitist_memory_fills_the_plain_colony_with_one_source_that_no_bee_or_scout_changes() {
    let history_with = |memory, seed| {
        let method = method("abc", &[("allocation", "nearest"), ("memory", memory)]);
        history(&town(9), &method, iterations(200), seed)
    };
    for seed in 1..=5 {
        let hives = history_with("elitist", seed);
        let collapse = hives.iter().position(|hive| distinct_sources(hive) == 1);
        let collapse = collapse.expect("the colony stayed diverse");
        assert!(collapse < 100, "seed {seed}");
        for later in &hives[collapse..] {
            assert_eq!(distinct_sources(later), 1);
            assert_eq!(later.sources[0].sites, hives[collapse].sources[0].sites);
            // A scout would reset a counter, and a failed trial would raise one.
            assert_eq!(later.failures, hives[collapse].failures);
        }
        assert!(distinct_sources(&history_with("slotwise", seed)[collapse]) > 1);
    }
}
