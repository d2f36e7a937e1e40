//! Cached results are keyed by revision, so nothing that a result holds may change without it. Each
//! line of `fingerprints.txt` is an algorithm's problem, name, revision and a digest for each of
//! the [`shapes`].
//!
//! When a digest changes, raise that algorithm's `REVISION`. A new threshold of size needs a shape
//! on each side.

use super::every_algorithm::methods;
use crate::engine::digest;
use crate::testing::{FROZEN, random_network, random_question, sample_problem, with_cover_kinds};
use crate::util::Rng;
use crate::{
    Algorithm, Demands, Driver, Geometry, Method, Places, Problem, ProblemKind, Question, Stop,
    Territory,
};

/// Problems that take one set of paths through the algorithms, and a budget that reaches those
/// paths.
struct Shape {
    problems: Vec<Problem>,
    stop: Stop,
}

/// Points in a square with one to the unit of area, so that a radius of `r` reaches about `3 r²` of
/// them.
fn scattered(customers: usize, largest_demand: usize, on_globe: bool) -> Territory {
    let rng = &mut Rng::new(customers as u64);
    // A unit is a kilometre on the globe.
    let side = (customers as f64).sqrt() / if on_globe { 111.0 } else { 1.0 };
    let places = Places::numbered(
        (0..customers)
            .map(|_| [side * rng.unit(), side * rng.unit()])
            .collect(),
    )
    .unwrap();
    let demands: Vec<f64> = (0..customers)
        .map(|_| 1.0 + rng.below(largest_demand) as f64)
        .collect();
    let geometry = if on_globe {
        Geometry::Sphere(6371.0)
    } else {
        Geometry::Plane
    };
    Territory::new(places, Demands::new(&demands).unwrap(), geometry).unwrap()
}

fn stop(evaluations: u64, iterations: u64) -> Stop {
    Stop {
        max_iterations: Some(iterations),
        ..Stop::after_evaluations(evaluations)
    }
}

type Posed = Result<Problem, crate::Error>;

/// `pose` takes the facilities, the radius, and the capacity in mean demands.
fn on_maps(pose: fn(Territory, usize, f64, f64) -> Posed) -> Vec<(Posed, Stop)> {
    vec![
        // Few enough customers for the exhaustive bound, and iterations enough to try it.
        (
            pose(scattered(40, 30, false), 6, 2.0, 6.0),
            stop(3_000_000, 250),
        ),
        // Too many sites for a tree, and a capacity that only just binds: the root bound, and
        // packs.
        (
            pose(scattered(260, 300, false), 26, 2.0, 9.0),
            stop(400_000, 130),
        ),
        // Demands past the masks' table, a subset sum's bit set and a knapsack's table.
        (
            pose(scattered(140, 3_000_000, false), 10, 2.6, 11.0),
            stop(100_000, 60),
        ),
        // More customers in range than a subset sum's core holds, and medoids from a table of
        // distances.
        (
            pose(scattered(500, 200, true), 7, 5.0, 60.0),
            stop(20_000, 40),
        ),
        // A spatial index, more open sites than a word has bits, no packs, and improvements copied
        // lazily.
        (
            pose(scattered(3200, 100, false), 150, 2.5, 17.0),
            stop(30_000, 40),
        ),
        // Too many distances for the medoids' table, and too many regions to remember.
        (
            pose(scattered(13_000, 100, true), 300, 1.2, 5.0),
            stop(3000, 3),
        ),
    ]
}

fn shapes(kind: ProblemKind) -> Vec<Shape> {
    let small = Shape {
        problems: (1..=4).map(|seed| sample_problem(kind, seed)).collect(),
        stop: Stop {
            max_evaluations: Some(100_000),
            ..Stop::after_stalling(80)
        },
    };
    let larger = match kind {
        ProblemKind::Pmclap => on_maps(|territory, facilities, radius, capacity| {
            let mean_demand = territory.demands().total() / territory.customer_count() as f64;
            Problem::pmclap(
                territory,
                facilities,
                radius,
                (capacity * mean_demand).round(),
            )
        }),
        ProblemKind::Mclp => {
            on_maps(|territory, facilities, radius, _| Problem::mclp(territory, facilities, radius))
        }
        ProblemKind::Custom => unreachable!("it is not among the built-in kinds"),
        ProblemKind::Aclp => on_maps(|territory, _, radius, _| Problem::aclp(territory, radius)),
        ProblemKind::Cmclp => vec![
            // More nodes than a word has bits, and then many to each band and cell of the scorer.
            (
                Problem::cmclp(random_network(&mut Rng::new(1), 90), 4, 0.8, 45.0),
                stop(400, 20),
            ),
            (
                Problem::cmclp(random_network(&mut Rng::new(2), 300), 6, 0.6, 30.0),
                stop(60, 3),
            ),
        ],
        // A tree; a core with pricing; and many sites on the globe.
        ProblemKind::Pmedian => [(600, 30, false), (3000, 4, false), (2000, 300, true)]
            .map(|(customers, facilities, is_on_globe)| {
                let problem = Problem::pmedian(scattered(customers, 100, is_on_globe), facilities);
                (problem, Stop::after_evaluations(400_000))
            })
            .into(),
        // A share or all of the demand, each with and without capacities and costs.
        ProblemKind::Lscp | ProblemKind::Pcenter => {
            let posed = |combination: u64| {
                let (territory, rng) = (scattered(400, 100, false), &mut Rng::new(combination));
                let combination = combination + u64::from(kind == ProblemKind::Pcenter);
                let question = random_question(rng, &territory, combination, 25, 2.5);
                (
                    Problem::answering(territory, &question),
                    Stop::after_evaluations(40_000),
                )
            };
            [0, 33, 54, 39].map(posed).into()
        }
    };
    let larger = larger.into_iter().map(|(problem, stop)| Shape {
        problems: vec![problem.unwrap()],
        stop,
    });
    std::iter::once(small).chain(larger).collect()
}

/// A digest of all that a result holds, its bound too. A refusal is an outcome like any other.
fn fingerprint(shape: &Shape, method: &Method) -> String {
    let story = |(problem, seed): (&Problem, u64)| {
        let outcome = Driver::start(problem, method, shape.stop, seed, &FROZEN)
            .and_then(Driver::run)
            .ok()?;
        let bound = outcome.bound();
        Some((
            outcome.trace,
            outcome.evaluations,
            outcome.solution,
            bound,
            outcome.stop_reason,
        ))
    };
    let stories: Vec<_> = shape.problems.iter().zip(1..).map(story).collect();
    if stories.iter().all(Option::is_none) {
        return "refused".into();
    }
    format!("{:08x}", digest(&stories).unwrap() >> 32)
}

fn lines_of(kind: ProblemKind) -> Vec<String> {
    let shapes = shapes(kind);
    let line = |name: &str, revision: u32, method: &Method| {
        let prints: Vec<String> = shapes
            .iter()
            .map(|shape| fingerprint(shape, method))
            .collect();
        format!("{kind} {name} {revision} {}", prints.join(" "))
    };
    let mut lines: Vec<String> = [methods(kind), rarer_methods(kind)]
        .concat()
        .iter()
        .map(|(name, method)| line(name, method.algorithm().revision(), method))
        .collect();
    // HiGHS is not in every build, and is not repeatable. The search that it starts from is.
    if let Ok(milp) = Algorithm::find(kind, "milp") {
        lines.push(line(
            "milp",
            milp.revision(),
            &Method::new(Algorithm::default_for(kind)),
        ));
    }
    lines
}

/// Settings whose paths the defaults never take, or not within these budgets.
fn rarer_methods(kind: ProblemKind) -> Vec<(String, Method)> {
    let settings: &[&str] = match kind {
        ProblemKind::Pmclap => &[
            "refill,fill=first-fit",
            "abc,allocation=least-congested",
            "alns,segment=5,improvement_effort=2",
        ],
        ProblemKind::Cmclp => &["hybrid-abc,iterations=1"],
        ProblemKind::Mclp
        | ProblemKind::Aclp
        | ProblemKind::Lscp
        | ProblemKind::Pcenter
        | ProblemKind::Pmedian
        | ProblemKind::Custom => &[],
    };
    let method = |&setting: &&str| {
        let (name, params) = setting.split_once(',').unwrap();
        let mut method = Method::new(Algorithm::find(kind, name).unwrap());
        for (key, value) in params.split(',').filter_map(|param| param.split_once('=')) {
            method.set(key, value).unwrap();
        }
        (setting.to_owned(), method)
    };
    settings.iter().map(method).collect()
}

/// The bound that follows a run. `refill` and `tandem` come to the same proofs in runs too long for
/// a test, so a change here may have to raise their revisions.
#[test]
fn the_strong_bounds_change_only_on_purpose() {
    let line = |kind: ProblemKind| {
        let method = Method::new(Algorithm::default_for(kind));
        let bound = |problem: &Problem, stop: Stop| {
            let mut outcome = Driver::start(problem, &method, stop, 1, &FROZEN)
                .and_then(Driver::run)
                .unwrap();
            outcome.tighten_bound(problem, || false);
            outcome.bound().to_string()
        };
        let bounds: Vec<String> = shapes(kind)
            .iter()
            .map(|shape| bound(&shape.problems[0], shape.stop))
            .collect();
        format!(
            "bound {kind} {} {}",
            method.algorithm().revision(),
            bounds.join(" ")
        )
    };
    compare(
        ProblemKind::ALL.iter().copied().map(line).collect(),
        |line| line.starts_with("bound"),
    );
}

fn check(is_chosen: impl Fn(ProblemKind) -> bool) {
    let kinds = || {
        ProblemKind::ALL
            .iter()
            .copied()
            .filter(|&kind| is_chosen(kind))
    };
    compare(kinds().flat_map(lines_of).collect(), |line| {
        kinds().any(|kind| line.starts_with(kind.name()))
    });
}

fn compare(lines: Vec<String>, is_chosen: impl Fn(&str) -> bool) {
    let recorded: Vec<&str> = include_str!("fingerprints.txt")
        .lines()
        .filter(|line| is_chosen(line))
        .collect();
    assert!(
        lines == recorded,
        "the fingerprints are now:\n{}",
        lines.join("\n")
    );
}

#[test]
fn pmclap_runs_change_only_with_the_revision() {
    check(|kind| kind == ProblemKind::Pmclap);
}

#[test]
fn the_other_problems_runs_change_only_with_the_revision() {
    check(|kind| kind != ProblemKind::Pmclap);
}

/// `tandem` changes its ways at sizes that would make the shapes too slow for the other algorithms,
/// and after more evaluations than they get.
#[test]
fn long_and_large_runs_of_tandem_change_only_with_its_revision() {
    let line = |kind: ProblemKind| {
        let method = Method::new(Algorithm::recommended_for(kind));
        let print = |(customers, facilities, evaluations): (usize, usize, u64)| {
            let territory = scattered(customers, 100, false);
            let problem = match kind {
                ProblemKind::Pmclap => Problem::pmclap(territory, facilities, 2.2, 750.0),
                _ => Problem::mclp(territory, facilities, 2.2),
            };
            let (problems, stop) = (vec![problem.unwrap()], Stop::after_evaluations(evaluations));
            fingerprint(&Shape { problems, stop }, &method)
        };
        let prints = [(1500, 80, 400_000), (52_000, 1500, 600_000)].map(print);
        format!(
            "long {kind} {} {}",
            method.algorithm().revision(),
            prints.join(" ")
        )
    };
    compare(
        [ProblemKind::Pmclap, ProblemKind::Mclp].map(line).into(),
        |line| line.starts_with("long"),
    );
}

/// The shapes all limit their runs, and a limit replaces the stop rule of `reading: code`.
#[test]
fn runs_that_end_by_the_rule_of_the_authors_code_change_only_with_the_revision() {
    let kind = ProblemKind::Pmclap;
    let mut method = Method::new(Algorithm::find(kind, "abc-regional").unwrap());
    method.set("reading", "code").unwrap();
    let shape = Shape {
        problems: (1..=4).map(|seed| sample_problem(kind, seed)).collect(),
        stop: Stop::default(),
    };
    let (revision, print) = (method.algorithm().revision(), fingerprint(&shape, &method));
    compare(
        vec![format!(
            "own-stop {kind} abc-regional,reading=code {revision} {print}"
        )],
        |line| line.starts_with("own-stop"),
    );
}

/// Whether the sites of a question have no capacity, one common capacity, or each its own.
#[derive(Clone, Copy)]
enum SiteCapacity {
    None,
    Equal,
    BySite,
}

/// A maximal covering question on a scattered map, with sites that differ in cost or capacity.
fn with_differing_sites(
    customers: usize,
    capacities: SiteCapacity,
    has_budget: bool,
    limits_facilities: bool,
) -> Problem {
    let (territory, rng) = (scattered(customers, 100, false), &mut Rng::new(1));
    let facilities = customers / 14;
    let mut draw = |least: usize, spread: usize| -> Vec<f64> {
        (0..customers)
            .map(|_| (least + rng.below(spread)) as f64)
            .collect()
    };
    let question = Question {
        facilities: limits_facilities.then_some(facilities),
        budget: has_budget.then_some(16.0 * facilities as f64),
        site_costs: has_budget.then(|| draw(10, 30)),
        capacities: match capacities {
            SiteCapacity::None => None,
            SiteCapacity::Equal => Some(vec![600.0; customers]),
            SiteCapacity::BySite => Some(draw(200, 600)),
        },
        radius: Some(2.2),
        ..Question::default()
    };
    Problem::answering(territory, &question).unwrap()
}

/// Each line has a digest for a map that the tree can finish, a middling one and a large one. Under
/// a budget, each digest covers a run with a limit on the number of sites and a run without one.
#[test]
fn runs_with_a_budget_or_site_capacities_change_only_with_the_revision() {
    let line = |(name, capacities, has_budget): (&str, SiteCapacity, bool)| {
        let shapes = [(56, 300_000), (400, 150_000), (3000, 150_000)].map(|(size, evaluations)| {
            let mut problems = vec![with_differing_sites(size, capacities, has_budget, true)];
            if has_budget {
                problems.push(with_differing_sites(size, capacities, true, false));
            }
            let stop = Stop::after_evaluations(evaluations);
            Shape { problems, stop }
        });
        let kind = shapes[0].problems[0].kind();
        let method = Method::new(Algorithm::find(kind, "tandem").unwrap());
        let prints = shapes.map(|shape| fingerprint(&shape, &method));
        let revision = method.algorithm().revision();
        format!("sites {kind} tandem,{name} {revision} {}", prints.join(" "))
    };
    let cases = [
        ("budget", SiteCapacity::None, true),
        ("budget", SiteCapacity::Equal, true),
        ("capacities", SiteCapacity::BySite, false),
        ("budget,capacities", SiteCapacity::BySite, true),
    ];
    compare(cases.map(line).into(), |line| line.starts_with("sites"));
}

#[test]
fn runs_under_the_kinds_of_cover_change_only_with_the_revision() {
    // The bits are those of `with_cover_kinds`, and the combinations those of `random_question`.
    let line = |(name, bits): (&str, u64)| {
        let shape = |(size, combination): (usize, u64)| {
            let (rng, territory) = (&mut Rng::new(bits), scattered(size, 100, false));
            let mut question = random_question(rng, &territory, combination, size / 16, 2.6);
            let territory = with_cover_kinds(rng, territory, &mut question, bits)?;
            let problems = vec![Problem::answering(territory, &question).ok()?];
            let stop = Stop::after_evaluations(100_000);
            Some(Shape { problems, stop })
        };
        let print = |shape: Option<Shape>| {
            shape.map_or("refused".into(), |shape| {
                let tandem = Algorithm::recommended_for(shape.problems[0].kind());
                format!(
                    "{}:{}",
                    tandem.revision(),
                    fingerprint(&shape, &Method::new(tandem))
                )
            })
        };
        let prints = [(900, 2), (400, 20), (300, 8), (400, 0), (300, 1)].map(|it| print(shape(it)));
        format!("cover tandem,{name} {}", prints.join(" "))
    };
    let cases = [
        ("radii", 1),
        ("gradual", 2),
        ("busy", 4),
        ("separation", 8),
        ("relocation", 16),
    ];
    compare(cases.map(line).into(), |line| line.starts_with("cover"));
}
