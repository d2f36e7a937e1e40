//! Every combination of the settings against brute force: the optimum, the bound at each step, the
//! refusals and the exact models.

use crate::linear::Relation;
use crate::problem::ProblemKind;
use crate::testing::{FROZEN, random_question, sample_problem, varied_territory, with_cover_kinds};
use crate::util::Rng;
use crate::{
    Algorithm, Customer, Demands, Driver, Error, Geometry, Method, Outcome, Places, Problem,
    Question, Site, Stop, Territory,
};

/// The ways in which [`random_question`] combines the settings.
const COMBINATIONS: u64 = 3 * 3 * 4 * 2;

/// The ways in which [`with_cover_kinds`] combines the kinds of cover.
const COVER_KINDS: u64 = 32;
/// How often each combination of the kinds of cover with the other settings is tried.
const ROUNDS: u64 = 8;

/// An open site, with its room and its radius.
type OpenSite = (Site, f64, f64);

/// The most that `sites` serve of the customers from `at` on, by trying every way.
fn most_served(territory: &Territory, sites: &mut [OpenSite], at: usize) -> f64 {
    if at == territory.customers().ids().len() {
        return 0.0;
    }
    let demand = territory.demands().get(at);
    let mut best = 0.0_f64;
    for slot in 0..sites.len() {
        let (site, room, radius) = sites[slot];
        if demand <= room && territory.distance(site, Customer::new(at)) <= radius {
            sites[slot].1 -= demand;
            best = best.max(demand + most_served(territory, sites, at + 1));
            sites[slot].1 = room;
            let rest: f64 = (at..territory.customer_count())
                .map(|at| territory.demands().get(at))
                .sum();
            if room.is_infinite() || best == rest {
                return best;
            }
        }
    }
    best.max(most_served(territory, sites, at + 1))
}

/// The gradual or expected cover of `sites`, by trying every way in which they can be busy.
fn partial_cover(territory: &Territory, question: &Question, sites: &[OpenSite]) -> f64 {
    let (busy, mut cover) = (question.busy.unwrap_or(0.0), 0.0);
    let share = |&(site, _, radius): &OpenSite, at: usize| {
        let distance = territory.distance(site, Customer::new(at));
        match question.full_radius {
            _ if distance > radius => 0.0,
            Some(full) if distance > full => (radius - distance) / (radius - full),
            _ => 1.0,
        }
    };
    for free in (0..1_u32 << sites.len())
        .rev()
        .take(if busy > 0.0 { usize::MAX } else { 1 })
    {
        let count = free.count_ones() as i32;
        let chance = (1.0 - busy).powi(count) * busy.powi(sites.len() as i32 - count);
        for at in 0..territory.customer_count() {
            let slots = (0..sites.len()).filter(|slot| free >> slot & 1 == 1);
            let best = slots
                .map(|slot| share(&sites[slot], at))
                .fold(0.0, f64::max);
            cover += chance * best * territory.demands().get(at);
        }
    }
    cover
}

/// Whether no new site among the `open` ones is too close to another.
fn keeps_apart(territory: &Territory, question: &Question, open: &[Site]) -> bool {
    let distance = |from: Site, to: Site| match (&question.site_distances, territory.geometry()) {
        (Some(Geometry::Costs(costs)), _) => {
            costs[from.index() * territory.site_count() + to.index()].2
        }
        (_, Geometry::Costs(_)) => territory.distance(from, Customer::new(to.index())),
        _ => territory.site_distance(from, to),
    };
    let is_too_close = |a: Site, b: Site| {
        let has_new = !territory.is_existing(a) || !territory.is_existing(b);
        a != b && has_new && Some(distance(a, b)) <= question.min_separation
    };
    !open
        .iter()
        .any(|&a| open.iter().any(|&b| is_too_close(a, b)))
}

/// Every set of sites that keeps the separation, and enough of the existing sites.
fn allowed_sets(territory: &Territory, question: &Question) -> Vec<Vec<Site>> {
    let (count, existing) = (territory.site_count(), territory.existing());
    let sites = |bits: u32| {
        (0..count)
            .filter(|site| bits >> site & 1 == 1)
            .map(Site::new)
            .collect()
    };
    let is_allowed = |open: &Vec<Site>| {
        let closed = existing.iter().filter(|site| !open.contains(site)).count();
        closed <= question.relocate.unwrap_or(0) && keeps_apart(territory, question, open)
    };
    (0..1 << count).map(sites).filter(is_allowed).collect()
}

/// None if the share cannot be served, or the sites do not fit.
fn optimum(territory: &Territory, question: &Question) -> Option<f64> {
    let (sites, existing) = (territory.site_count(), territory.existing());
    let need = question.cover.unwrap_or(0.0) * territory.demands().total() - 1e-9;
    let pairs =
        (0..sites).flat_map(|site| (0..territory.customer_count()).map(move |at| (site, at)));
    let distance = |(site, at)| territory.distance(Site::new(site), Customer::new(at));
    let mut radii: Vec<f64> = pairs.map(distance).filter(|it| it.is_finite()).collect();
    radii.sort_by(f64::total_cmp);
    let value = |open: Vec<Site>| {
        let new = open.iter().filter(|site| !existing.contains(site));
        let cost = |costs: &Vec<f64>| new.map(|site| costs[site.index()]).sum::<f64>();
        let (count, cost) = (open.len(), question.site_costs.as_ref().map(cost));
        let is_allowed = match question.budget {
            None => question.facilities.is_none_or(|all| count == all),
            Some(budget) => {
                question.facilities.is_none_or(|most| count <= most) && cost <= Some(budget)
            }
        };
        let served = |radius: f64| {
            let of_site = |all: &Option<Vec<f64>>, site: Site| Some(all.as_ref()?[site.index()]);
            let with_limits = |&site: &Site| {
                let room = of_site(&question.capacities, site).unwrap_or(f64::INFINITY);
                (
                    site,
                    room,
                    of_site(&question.site_radii, site).unwrap_or(radius),
                )
            };
            let mut open: Vec<OpenSite> = open.iter().map(with_limits).collect();
            match question.full_radius.or(question.busy) {
                None => most_served(territory, &mut open, 0),
                Some(_) => partial_cover(territory, question, &open),
            }
        };
        match (question.radius, question.cover) {
            _ if !is_allowed => None,
            (Some(radius), None) => Some(-served(radius)),
            (Some(radius), _) => (served(radius) >= need).then(|| cost.unwrap_or(count as f64)),
            (None, _) => radii
                .get(radii.partition_point(|&it| served(it) < need))
                .copied(),
        }
    };
    allowed_sets(territory, question)
        .into_iter()
        .filter_map(value)
        .reduce(f64::min)
        .map(f64::abs)
}

/// Gradual and expected cover are rounded. All other objectives are exact.
fn tolerance(problem: &Problem) -> f64 {
    problem
        .covering()
        .and_then(|it| it.cover_name())
        .map_or(1e-9, |_| 1e-4)
}

/// Runs to the end, and holds the bound of every step to the optimum.
fn solve(problem: &Problem, optimum: Option<f64>, seed: u64) -> Result<Outcome, Error> {
    let method = Method::new(Algorithm::recommended_for(problem.kind()));
    let stop = Stop::after_evaluations(1_000_000);
    let mut driver = Driver::start(problem, &method, stop, seed, &FROZEN)?;
    let optimum = optimum.unwrap_or_else(|| panic!("seed {seed} has no solution"));
    while driver.step() {
        let shortfall = (problem.objective().sense).shortfall(driver.standing().1, optimum);
        assert!(
            shortfall < tolerance(problem),
            "seed {seed}: the bound passes {optimum}"
        );
    }
    driver.run()
}

/// How much a refusal says can be served.
fn stated_most(error: &Error) -> Option<f64> {
    let text = error.to_string();
    text.split_once("at most ")?
        .1
        .split(' ')
        .next()?
        .parse()
        .ok()
}

/// The values of a solution meet every row of the exact model, and give its objective.
fn check_model(problem: &Problem, outcome: &Outcome, seed: u64) {
    let definition = problem.definition();
    let formulation = definition.formulation().unwrap();
    let units = definition.verify(&outcome.solution).unwrap();
    let (model, values) = (
        formulation.model(),
        formulation.encode(&outcome.solution, units),
    );
    assert_eq!(model.variables.len(), values.len(), "seed {seed}");
    for row in &model.rows {
        let sum: i64 = row.terms.iter().map(|it| it.1 * values[it.0] as i64).sum();
        let holds = sum == row.limit || sum < row.limit && row.relation == Relation::AtMost;
        assert!(holds, "seed {seed}: {row:?}");
    }
    let terms = model.variables.iter().zip(&values);
    let objective = terms.map(|(it, &value)| it.1 * value as i64).sum();
    assert_eq!(
        definition.scale().value(objective),
        outcome.objective,
        "seed {seed}"
    );
    assert_eq!(
        problem.verify(&formulation.decode(&values)),
        Ok(outcome.objective)
    );
}

/// Holds a refusal to brute force.
fn check_refusal(territory: &Territory, question: &Question, error: &Error, seed: u64) {
    let (text, optimum) = (error.to_string(), optimum(territory, question));
    if text.contains("opens no site") {
        return;
    }
    assert!(
        matches!(error, Error::Input(_)) && optimum.is_none(),
        "seed {seed}: {error}"
    );
    if text.starts_with("there is no solution") {
        let most = allowed_sets(territory, question)
            .iter()
            .map(Vec::len)
            .max()
            .unwrap();
        assert!(
            text.contains(&format!("At most {most} sites fit")),
            "seed {seed}: {error}"
        );
        assert!(
            Some(most) < question.facilities && !text.contains("search"),
            "seed {seed}: {error}"
        );
        return;
    }
    assert!(
        text.contains("cannot be served: at most"),
        "seed {seed}: {error}"
    );
    let most = stated_most(error).zip(maximum_coverage(territory, question));
    assert!(
        most.is_some_and(|it| (it.0 - it.1).abs() < 1e-4),
        "seed {seed}: {error}, {most:?}"
    );
}

fn maximum_coverage(territory: &Territory, question: &Question) -> Option<f64> {
    let mut unlimited = question.clone();
    (unlimited.cover, unlimited.radius) = (None, question.radius.or(Some(1e9)));
    optimum(territory, &unlimited)
}

/// Holds the answer to a question to brute force, and returns whether it has one.
fn check_question(territory: &Territory, question: &Question, seed: u64) -> bool {
    let optimum = optimum(territory, question);
    let unsearched = Problem::answering(territory.clone(), question).err();
    if let Some(most) = unsearched.as_ref().and_then(stated_most) {
        assert!(
            Some(most + 1e-4) >= maximum_coverage(territory, question),
            "seed {seed}: {unsearched:?}"
        );
    }
    let posed = Problem::answering_or_explaining(territory.clone().into(), question);
    assert_eq!(posed.is_err(), unsearched.is_some(), "seed {seed}");
    let (problem, outcome) = match posed.and_then(|it| Ok((solve(&it, optimum, seed)?, it))) {
        Ok((outcome, problem)) => (problem, outcome),
        Err(error) => {
            check_refusal(territory, question, &error, seed);
            return false;
        }
    };
    let is_optimum = |value: f64| (value - optimum.unwrap()).abs() < tolerance(&problem);
    assert!(
        is_optimum(outcome.objective),
        "seed {seed}: {optimum:?}, {outcome:?}"
    );
    assert!(outcome.proven_optimal(), "seed {seed}: {outcome:?}");
    check_model(&problem, &outcome, seed);
    let answer = problem.read_answer(&problem.answer(&outcome.solution).into());
    assert_eq!(problem.verify(&answer.unwrap()), Ok(outcome.objective));

    let method = Method::new(Algorithm::recommended_for(problem.kind()));
    let first = Driver::start(&problem, &method, Stop::after_evaluations(1), seed, &FROZEN);
    let mut first = first.and_then(Driver::run).unwrap();
    check_model(&problem, &first, seed);
    first.tighten_bound(&problem, || false);
    assert!(is_optimum(first.bound()), "seed {seed}: {first:?}");
    true
}

#[test]
fn every_combination_is_proven_at_the_optimum_of_brute_force_or_rightly_refused() {
    let (mut solved, mut refused) = ([0; COMBINATIONS as usize], 0);
    for seed in 0..25 * COMBINATIONS {
        let rng = &mut Rng::new(seed);
        let territory = varied_territory(rng, 7 + seed as usize % 5 / 3, 30);
        let question = random_question(rng, &territory, seed % COMBINATIONS, 3, 55.0);
        if check_question(&territory, &question, seed) {
            solved[(seed % COMBINATIONS) as usize] += 1;
        } else {
            refused += 1;
        }
    }
    assert!(solved.iter().all(|&count| count >= 5), "{solved:?}");
    assert!(refused >= 50, "only {refused} were refused");
}

#[test]
fn every_combination_with_the_kinds_of_cover_is_proven_at_the_optimum_of_brute_force_or_rightly_refused()
 {
    let (mut solved, mut refused) = ([0; COVER_KINDS as usize], 0);
    for seed in 0..ROUNDS * COVER_KINDS * COMBINATIONS {
        let (rng, kinds) = (&mut Rng::new(seed), seed / COMBINATIONS % COVER_KINDS);
        let territory = varied_territory(rng, 7 + seed as usize % 5 / 3, 30);
        let mut question = random_question(rng, &territory, seed % COMBINATIONS, 3, 55.0);
        let Some(territory) = with_cover_kinds(rng, territory, &mut question, kinds) else {
            continue;
        };
        if check_question(&territory, &question, seed) {
            solved[kinds as usize] += 1;
        } else {
            refused += 1;
        }
    }
    assert!(solved.iter().all(|&count| count >= 50), "{solved:?}");
    assert!(refused >= 500, "only {refused} were refused");
}

/// With more sites, the trees branch and the relaxation needs its cliques.
#[test]
fn the_kinds_of_cover_are_proven_at_the_optimum_of_brute_force_among_fourteen_sites() {
    for seed in 0..ROUNDS * 4 * COVER_KINDS {
        let (rng, kinds) = (&mut Rng::new(seed), seed % COVER_KINDS);
        let territory = crate::testing::random_territory(rng, 14, 30);
        let combination = rng.pick(&[2, 2, 29, 0, 36, 1, 37]);
        let mut question = random_question(rng, &territory, combination, 5, 35.0);
        // Trying every way for all of fourteen sites to be busy would take too long.
        if let Some(territory) = with_cover_kinds(rng, territory, &mut question, kinds)
            && (question.busy.is_none() || question.facilities.is_some())
        {
            check_question(&territory, &question, seed);
        }
    }
}

#[test]
fn a_run_under_any_settings_is_resumed_exactly() {
    for seed in 0..5 * COMBINATIONS {
        let rng = &mut Rng::new(seed);
        let territory = varied_territory(rng, 60, 300);
        let mut question = random_question(rng, &territory, seed, 8, 24.0);
        let kinds = if seed < COMBINATIONS {
            0
        } else {
            rng.below(COVER_KINDS as usize) as u64
        };
        let Some(territory) = with_cover_kinds(rng, territory, &mut question, kinds) else {
            continue;
        };
        let Ok(problem) = Problem::answering(territory, &question) else {
            continue;
        };
        let (method, stop) = (
            Method::new(Algorithm::recommended_for(problem.kind())),
            Stop::after_evaluations(15_000),
        );
        let start = || Driver::start(&problem, &method, stop, seed, &FROZEN);
        let Ok(mut driver) = start() else { continue };
        while driver.step() {
            if rng.chance(0.2) {
                let saved = driver.save().unwrap();
                driver = Driver::resume(&problem, &method, stop, &saved, &FROZEN).unwrap();
            }
        }
        assert_eq!(driver.run(), start().and_then(Driver::run), "seed {seed}");
    }
}

/// On a map with many pairs, `pcenter` samples the customers or shortlists the sites.
#[test]
fn one_site_on_a_large_map_is_placed_as_by_trying_each() {
    let rng = &mut Rng::new(1);
    let (points, demands) = (
        (0..2400).map(|_| [rng.unit(), rng.unit()]).collect(),
        [1.0; 2400],
    );
    let (places, demands) = (
        Places::numbered(points).unwrap(),
        Demands::new(&demands).unwrap(),
    );
    let territory = Territory::new(places, demands, Geometry::Plane).unwrap();
    for (cover, capacity) in [(1.0, None), (0.75, None), (0.75, Some(1800.0))] {
        let radius = |site: usize| {
            let way = |at| territory.distance(Site::new(site), Customer::new(at));
            let mut ways: Vec<f64> = (0..2400).map(way).collect();
            *ways
                .select_nth_unstable_by((2400.0 * cover) as usize - 1, f64::total_cmp)
                .1
        };
        let optimum = (0..2400).map(radius).fold(f64::INFINITY, f64::min);
        let question = Question {
            facilities: Some(1),
            cover: Some(cover),
            capacities: capacity.map(|capacity| vec![capacity; 2400]),
            ..Question::default()
        };
        let problem = Problem::answering(territory.clone(), &question).unwrap();
        let method = Method::new(Algorithm::recommended_for(problem.kind()));
        let stop = Stop::after_evaluations(700_000);
        let start = || Driver::start(&problem, &method, stop, 1, &FROZEN).unwrap();
        let (whole, mut driver) = (start().run().unwrap(), start());
        while driver.standing().0 != Some(whole.objective) && driver.step() {}
        let saved = driver.save().unwrap();
        let resumed =
            Driver::resume(&problem, &method, stop, &saved, &FROZEN).and_then(Driver::run);
        assert_eq!(resumed.as_ref(), Ok(&whole));
        assert!(
            whole.bound() < optimum + 1e-9 && whole.objective < 1.01 * optimum,
            "{cover} {optimum}"
        );
    }
}

/// A cancellation while a subproblem is built leaves some of its columns empty.
#[test]
fn a_bound_that_is_cancelled_only_once_still_holds() {
    let problem = sample_problem(ProblemKind::Pcenter, 4);
    let run = |name| {
        let method = Method::new(Algorithm::find(problem.kind(), name).unwrap());
        Driver::start(&problem, &method, Stop::default(), 1, &FROZEN)
            .and_then(Driver::run)
            .unwrap()
    };
    let (optimum, greedy) = (run("tandem").objective, run("greedy"));
    assert!(optimum < greedy.objective);
    for moment in 0..200 {
        let (mut outcome, asked) = (greedy.clone(), std::cell::Cell::new(0));
        outcome.tighten_bound(&problem, || asked.replace(asked.get() + 1) == moment);
        assert!(outcome.bound() <= optimum, "cancelled at question {moment}");
    }
}
