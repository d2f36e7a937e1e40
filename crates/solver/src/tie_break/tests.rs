//! The second stage against brute force, and the rules that its answers keep.

use super::{TieBreak, break_ties};
use crate::model::{Covering, Overlap, Travel};
use crate::testing::{
    FROZEN, for_each_choice, random_question, varied_territory, with_cover_kinds,
};
use crate::util::Rng;
use crate::{Algorithm, Clock, Customer, Driver, Method, Outcome, Problem, Solution, Stop};

/// A question of each combination of settings, with the search's own answer.
fn searched(seed: u64, customers: usize, evaluations: u64) -> Option<(Problem, Outcome)> {
    searched_with(None, seed, customers, evaluations)
}

/// Like [`searched`], with some `kinds` of cover.
fn searched_with(
    kinds: Option<u64>,
    seed: u64,
    customers: usize,
    evaluations: u64,
) -> Option<(Problem, Outcome)> {
    let rng = &mut Rng::new(seed);
    let mut territory = varied_territory(rng, customers, 60);
    let mut question = random_question(rng, &territory, seed, 4, 50.0);
    if let Some(kinds) = kinds {
        territory = with_cover_kinds(rng, territory, &mut question, kinds)?;
    }
    let problem = Problem::answering(territory, &question).ok()?;
    let method = Method::new(Algorithm::recommended_for(problem.kind()));
    let stop = Stop::after_evaluations(evaluations);
    let outcome = Driver::start(&problem, &method, stop, seed, &FROZEN).and_then(Driver::run);
    Some((problem, outcome.ok()?))
}

/// The demand unserved, the cost and the total travel.
fn rank(covering: &Covering, solution: &Solution) -> (f64, f64, f64) {
    let service = covering.service(solution);
    let travel = Travel::of(covering, &service).map_or(0.0, |it| it.mean * service.served);
    let cost = covering.cost_of(solution.sites()).unwrap_or(0.0);
    (
        service.out_of_reach + service.out_of_room,
        cost,
        (travel * 1e4).round(),
    )
}

struct Cancelled;

impl Clock for Cancelled {
    fn seconds(&self) -> f64 {
        0.0
    }

    fn cancelled(&self) -> bool {
        true
    }
}

#[test]
fn the_objective_never_worsens_and_nobody_passes_a_nearer_site_with_room() {
    let mut with_capacity = 0;
    for seed in 0..288 {
        let Some((problem, before)) = searched(seed, 30, [1, 2000][seed as usize / 144]) else {
            continue;
        };
        for clock in [&FROZEN as &dyn Clock, &Cancelled] {
            let mut after = before.clone();
            break_ties(&problem, &mut after, TieBreak::Travel, seed, (clock, false));
            assert_eq!(
                problem.verify(&after.solution),
                Ok(after.objective),
                "seed {seed}"
            );
            let sense = problem.objective().sense;
            assert!(
                sense.reaches(after.objective, before.objective),
                "seed {seed}"
            );
            assert!(sense.reaches(after.bound(), after.objective), "seed {seed}");
            let covering = problem.covering_of(&after.solution).unwrap();
            if after.objective == before.objective {
                assert!(rank(&covering, &after.solution) <= rank(&covering, &before.solution));
            }
            let (territory, service) = (covering.territory(), covering.service(&after.solution));
            with_capacity += usize::from(covering.capacity().is_some());
            for (at, own) in service.assignment.iter().enumerate() {
                let distance = |site| territory.distance(site, Customer::new(at));
                for &(site, load) in &service.loads {
                    let capacity = covering.capacity_of(site).unwrap_or(f64::INFINITY);
                    let has_room = load + territory.demands().get(at) <= capacity;
                    let is_nearer = own.map_or(distance(site) <= covering.radius(), |it| {
                        distance(site) < distance(it)
                    });
                    assert!(!(has_room && is_nearer), "seed {seed}, customer {at}");
                }
            }
        }
    }
    assert!(with_capacity > 150, "{with_capacity}");
}

/// The stage is a heuristic, so a few instances may miss.
#[test]
fn without_a_capacity_the_answer_is_nearly_always_the_best_by_brute_force() {
    let (mut tried, mut missed) = (0, Vec::new());
    for seed in (0..1200).filter(|seed| seed / 3 % 3 == 0) {
        let Some((problem, mut outcome)) = searched(seed, 12, 200_000) else {
            continue;
        };
        break_ties(
            &problem,
            &mut outcome,
            TieBreak::Travel,
            seed,
            (&FROZEN, false),
        );
        let covering = problem.covering_of(&outcome.solution).unwrap();
        let ours = rank(&covering, &outcome.solution);
        let mut best = ours;
        for count in 1..=covering.territory().site_count().min(7) {
            for_each_choice(covering.territory(), count, &mut |sites| {
                let solution = Solution::Sites(sites.to_vec());
                if problem.verify(&solution) == Ok(outcome.objective)
                    && rank(&covering, &solution) < best
                {
                    best = rank(&covering, &solution);
                }
            });
        }
        tried += 1;
        if best < ours {
            missed.push((seed, ours, best));
        }
    }
    assert!(
        tried > 300 && missed.len() * 50 <= tried,
        "{missed:?} of {tried}"
    );
}

#[test]
fn under_a_capacity_no_assignment_of_the_same_customers_travels_less() {
    let mut tried = 0;
    for seed in (0..1500).filter(|seed| seed / 3 % 3 != 0) {
        let Some((problem, mut outcome)) = searched(seed, 9, 20_000) else {
            continue;
        };
        break_ties(
            &problem,
            &mut outcome,
            TieBreak::Travel,
            seed,
            (&FROZEN, false),
        );
        let covering = problem.covering_of(&outcome.solution).unwrap();
        let (territory, service) = (covering.territory(), covering.service(&outcome.solution));
        let served = (0..9).filter(|&at| service.assignment[at].is_some());
        // The loads and the travel of each way to assign the customers so far.
        let mut ways = vec![(vec![0.0; service.loads.len()], 0.0)];
        for at in served.filter(|&at| territory.demands().get(at) > 0.0) {
            let (demand, mut longer) = (territory.demands().get(at), Vec::new());
            for (loads, travel) in &ways {
                for (slot, &(site, _)) in service.loads.iter().enumerate() {
                    let (distance, mut loads) =
                        (territory.distance(site, Customer::new(at)), loads.clone());
                    loads[slot] += demand;
                    if distance <= covering.radius() + 1e-9
                        && Some(loads[slot]) <= covering.capacity_of(site)
                    {
                        longer.push((loads, travel + demand * distance));
                    }
                }
            }
            ways = longer;
        }
        let least = ways.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
        assert!(
            rank(&covering, &outcome.solution).2 <= 1.000_001e4 * least + 1.0,
            "seed {seed}"
        );
        tried += 1;
    }
    assert!(tried > 600, "{tried}");
}

#[test]
fn backup_cover_is_proven_at_the_most_of_brute_force_with_every_kind_of_cover() {
    let (mut tried, mut gained) = (0, 0);
    for seed in (0..7000).filter(|seed| seed / 3 % 3 == 0) {
        let kinds = if seed < 1500 { 0 } else { seed / 72 % 32 };
        let Some((problem, mut outcome)) = searched_with(Some(kinds), seed, 11, 200_000) else {
            continue;
        };
        let (covering, optimum) = (
            problem.covering_of(&outcome.solution).unwrap(),
            outcome.objective,
        );
        let twice = |solution: &Solution| Overlap::new(&covering, solution.sites()).covered_twice();
        let (before, mut most) = (twice(&outcome.solution), 0.0_f64);
        break_ties(
            &problem,
            &mut outcome,
            TieBreak::Backup,
            seed,
            (&FROZEN, false),
        );
        for count in 0..=covering.territory().site_count() {
            for_each_choice(covering.territory(), count, &mut |sites| {
                let solution = Solution::Sites(sites.to_vec());
                if problem.verify(&solution) == Ok(optimum) {
                    most = most.max(twice(&solution));
                }
            });
        }
        assert_eq!(
            problem.verify(&outcome.solution),
            Ok(optimum),
            "seed {seed}"
        );
        assert_eq!(
            (twice(&outcome.solution), outcome.backup_bound),
            (most, Some(most)),
            "seed {seed}"
        );
        (tried, gained) = (tried + 1, gained + usize::from(most > before));
    }
    assert!(tried > 1000 && gained > 200, "{gained} of {tried}");
}

#[test]
fn with_any_kind_of_cover_ties_are_broken_within_the_rules_and_no_site_closes_in_vain() {
    let mut closed = 0;
    for seed in 0..1600 {
        let Some((problem, before)) = searched_with(Some(seed / 7 % 32), seed, 14, 20_000) else {
            continue;
        };
        let mut after = before.clone();
        break_ties(
            &problem,
            &mut after,
            TieBreak::Travel,
            seed,
            (&FROZEN, false),
        );
        assert_eq!(
            problem.verify(&after.solution),
            Ok(after.objective),
            "seed {seed}"
        );
        assert!(
            problem
                .objective()
                .sense
                .reaches(after.objective, before.objective),
            "seed {seed}"
        );
        let (territory, sites) = (problem.territory().unwrap(), after.solution.sites());
        for &site in territory
            .existing()
            .iter()
            .filter(|site| !sites.contains(site))
        {
            let reopened = Solution::Sites([sites, &[site]].concat());
            assert_ne!(
                problem.verify(&reopened),
                Ok(after.objective),
                "seed {seed}"
            );
            closed += 1;
        }
    }
    assert!(closed > 100, "{closed}");
}
