//! Seeded towns in every kind of geometry. An answer's own figures give it back, more of anything never
//! proves a worse optimum, and the order of the rows changes no optimum.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::Value;

use crate::sandbox::Sandbox;

const PLACES: usize = 9;
const SEEDS: u64 = 4;

/// The headings of the coordinates, where the town starts, the size of one of its 4,000 steps, the
/// decimals of a coordinate, and the flags that read it.
type Geometry = (&'static str, [f64; 2], f64, usize, &'static str);

const PLANE: Geometry = ("x,y", [0.0, 0.0], 1.0, 3, "");
const GEOMETRIES: [Geometry; 11] = [
    PLANE,
    ("x,y", [32_500_000.0, 5_800_000.0], 1.0, 1, ""),
    ("x,y", [500_000.0, 5_800_000.0], 20.0, 2, "--crs EPSG:25832"),
    ("x (km),y (km)", [430.0, 433.0], 0.001, 4, ""),
    ("x,y", [1_000_000.0, 200_000.0], 3.0, 2, "--crs EPSG:2263"),
    ("x,y", [1_200_000.0, 8_400_000.0], 2.0, 2, "--crs EPSG:3857"),
    ("lon,lat", [10.7, 59.9], 1e-5, 6, ""),
    ("lon,lat", [32.5, -0.02], 1e-5, 6, ""),
    ("a,b", [0.0, 0.0], 1.0, 0, "--costs minutes.csv"),
    ("a,b", [0.0, 0.0], 1.0, 0, "--costs miles.csv"),
    ("a,b", [0.0, 0.0], 1.0, 0, "--costs clock.csv"),
];

struct Town {
    sandbox: Sandbox,
    /// The flags that read it, and its capacity if it has one.
    flags: String,
    what: String,
}

fn unit(rng: &mut Pcg32) -> f64 {
    f64::from(rng.next_u32()) / f64::from(u32::MAX)
}

/// The rows under a header, in an order that depends on `order`. Order 0 leaves them as they are.
fn shuffled(header: &str, mut rows: Vec<String>, order: u64) -> String {
    let rng = &mut Pcg32::seed_from_u64(order);
    if order > 0 {
        rows.sort_by_cached_key(|_| rng.next_u32());
    }
    format!("{header}\n{}\n", rows.join("\n"))
}

impl Town {
    /// Odd seeds have a capacity. From seed 2 on, demands and prices have endless decimals.
    fn new((axes, origin, step, decimals, flags): Geometry, seed: u64, order: u64) -> Self {
        let (sandbox, rng) = (
            Sandbox::empty(),
            &mut Pcg32::seed_from_u64(seed + 100 * decimals as u64),
        );
        let divisor = if seed < 2 { 4.0 } else { 7.0 };
        let mut places = Vec::new();
        for at in 0..PLACES {
            let [x, y] = origin.map(|start| start + 4000.0 * step * unit(rng));
            let [demand, price] = [(); 2].map(|()| f64::from(40 + rng.next_u32() % 200) / divisor);
            places.push(format!(
                "p{at},{x:.decimals$},{y:.decimals$},{demand},{price}"
            ));
        }
        sandbox.write(
            "t.csv",
            shuffled(&format!("id,{axes},demand,price"), places, order),
        );
        let pairs = (0..PLACES * PLACES).map(|at| (at / PLACES, at % PLACES));
        let costs: Vec<_> = pairs
            .map(|(from, to)| (from, to, f64::from(from != to) * (1.0 + 30.0 * unit(rng))))
            .collect();
        let clock =
            |minutes: f64| format!("0:{:02}:{:06.3}", minutes.floor(), minutes.fract() * 59.0);
        for name in ["minutes", "miles", "clock"] {
            let cell = |cost: f64| {
                if name == "clock" {
                    clock(cost)
                } else {
                    cost.to_string()
                }
            };
            let rows = costs
                .iter()
                .map(|&(from, to, cost)| format!("p{from},p{to},{}", cell(cost)));
            let header = format!("origin,destination,{}", name.replace("clock", "duration"));
            sandbox.write(
                &format!("{name}.csv"),
                shuffled(&header, rows.collect(), order),
            );
        }
        let capacity = if seed % 2 == 1 {
            format!("--capacity {}", 600.0 / divisor)
        } else {
            String::new()
        };
        Self {
            sandbox,
            flags: format!("{flags} {capacity}"),
            what: format!("{axes} at {origin:?} {flags}, seed {seed}"),
        }
    }

    #[track_caller]
    fn text(&self, question: &str) -> String {
        self.sandbox
            .shell(&format!("coverlab solve t.csv {} {question}", self.flags))
            .exits(0)
            .stdout
    }

    #[track_caller]
    fn solve(&self, question: &str) -> Answer {
        let answer: Value =
            serde_json::from_str(&self.text(&format!("{question} --json"))).unwrap();
        assert_eq!(answer["proven_optimal"], true, "{}: {question}", self.what);
        Answer(answer)
    }
}

struct Answer(Value);

impl Answer {
    fn get(&self, key: &str) -> f64 {
        self.0[key].as_f64().expect(key)
    }

    /// A distance of the answer as a radius, with its unit.
    fn radius(&self, distance: f64) -> String {
        format!(
            "--radius '{distance} {}'",
            self.0["distance_unit"].as_str().unwrap_or_default()
        )
    }
}

/// What the text of an answer says after `label`, up to the end of the line or a comma.
fn printed<'a>(text: &'a str, label: &str) -> &'a str {
    text.split_once(label)
        .expect(label)
        .1
        .split(['\n', ','])
        .next()
        .unwrap()
        .trim()
}

fn for_each_town(check: impl Fn(&Town, &dyn Fn() -> Town)) {
    for geometry in GEOMETRIES {
        for seed in 0..SEEDS {
            check(&Town::new(geometry, seed, 0), &|| {
                Town::new(geometry, seed, 1)
            });
        }
    }
}

#[test]
fn a_radius_or_a_share_that_is_printed_gives_its_answer_back() {
    for_each_town(|town, _| {
        let (what, question) = (&town.what, "--facilities 3 --cover 75%");
        let least = town.solve(question);
        let (radius, need) = (
            least.radius(least.get("objective")),
            0.75 * least.get("total_demand"),
        );
        let most = town.solve(&format!("--facilities 3 {radius}"));
        assert!(most.get("served") >= need, "{what}: {radius}");
        let shown = format!("--radius '{}'", printed(&town.text(question), "\nRadius"));
        assert!(
            town.solve(&format!("--facilities 3 {shown}")).get("served") >= need,
            "{what}: {shown}"
        );
        let less = least.radius(least.get("objective") * (1.0 - 1e-7));
        assert!(
            town.solve(&format!("--facilities 3 {less}")).get("served") < need,
            "{what}: {less}"
        );

        let text = town.text(&format!("--facilities 3 {radius}"));
        let longest = [
            most.radius(most.get("longest_distance")),
            format!("--radius '{}'", printed(&text, "longest")),
        ];
        for longest in longest {
            assert!(
                town.solve(&format!("--facilities 3 {longest}"))
                    .get("served")
                    >= most.get("served"),
                "{what}: {longest}"
            );
        }
        let percentage = printed(&text, "Demand served")
            .split(['(', ')'])
            .nth(1)
            .unwrap();
        for share in [
            &(most.get("served") / most.get("total_demand")).to_string(),
            percentage,
        ] {
            let fewest = town.solve(&format!("--cover {share} {radius}"));
            assert!(fewest.get("objective") <= 3.0, "{what}: {share}");
            let again = town.solve(&format!("--cover {share} --facilities 3"));
            assert!(
                again.get("objective") <= least.get("objective"),
                "{what}: {share}"
            );
        }
    });
}

#[test]
fn the_least_cost_is_a_budget_that_just_suffices_and_no_budget_is_exceeded() {
    for_each_town(|town, _| {
        let least = town.solve("--facilities 3 --cover 75%");
        let priced = format!(
            "--site-cost-column price {}",
            least.radius(least.get("objective"))
        );
        let (what, need) = (&town.what, 0.75 * least.get("total_demand"));
        let cheapest = town
            .solve(&format!("{priced} --cover 75%"))
            .get("objective");
        for (budget, suffices) in [(cheapest, true), (cheapest - 1e-8, false)] {
            let answer = town.solve(&format!("{priced} --budget {budget}"));
            assert!(answer.get("cost") <= budget, "{what}: {budget}");
            assert_eq!(answer.get("served") >= need, suffices, "{what}: {budget}");
            let again = town.solve(&format!("{priced} --budget {}", answer.get("cost")));
            assert_eq!(
                again.get("served"),
                answer.get("served"),
                "{what}: {budget}"
            );
        }
    });
}

#[test]
fn more_radius_sites_or_budget_is_never_worse_and_the_order_of_rows_does_not_matter() {
    for_each_town(|town, reordered| {
        let (least, reordered) = (town.solve("--facilities 3 --cover 75%"), reordered());
        let radii =
            [1.0, 1.0003, 1.002, 1.5].map(|factor| least.radius(factor * least.get("objective")));
        let priced = format!("--site-cost-column price {}", radii[0]);
        // Each list of questions, and whether their optima must rise or fall.
        let mut series = vec![
            (
                radii
                    .clone()
                    .map(|radius| format!("--facilities 2 {radius}")),
                1.0,
            ),
            (
                radii.clone().map(|radius| format!("--cover 75% {radius}")),
                -1.0,
            ),
            (
                [1, 2, 3, 5].map(|sites| format!("--facilities {sites} {}", radii[0])),
                1.0,
            ),
            (
                [3, 4, 5, 8].map(|sites| format!("--facilities {sites} --cover 75%")),
                -1.0,
            ),
            (
                [60, 61, 90, 150].map(|budget| format!("--budget {budget} {priced}")),
                1.0,
            ),
        ];
        if !town.flags.contains("capacity") {
            series.push((
                radii
                    .clone()
                    .map(|radius| format!("--problem aclp {radius}")),
                -1.0,
            ));
        }
        for (questions, sign) in series {
            let optima = questions
                .each_ref()
                .map(|question| sign * town.solve(question).get("objective"));
            assert!(
                optima.is_sorted(),
                "{}: {questions:?} give {optima:?}",
                town.what
            );
            assert_eq!(
                sign * reordered.solve(&questions[0]).get("objective"),
                optima[0],
                "{}: {}",
                town.what,
                questions[0]
            );
        }
    });
}

#[test]
fn every_form_of_the_output_is_a_list_of_existing_sites() {
    for geometry in GEOMETRIES {
        let town = Town::new(geometry, 0, 0);
        // The CSV output guards an id that starts like a formula.
        for file in ["t.csv", "minutes.csv", "miles.csv", "clock.csv"] {
            let text = town.sandbox.read(file);
            town.sandbox.write(
                file,
                text.replace("\np", "\n-p")
                    .replace(",p", ",-p")
                    .replace("-price", "price"),
            );
        }
        let least = town.solve("--facilities 3 --cover 75%");
        let radius = least.radius(least.get("objective"));
        for output in ["plan.csv", "plan.geojson", "plan.json"] {
            let first = town.solve(&format!("--facilities 3 {radius} --output {output}"));
            let solve = format!(
                "coverlab solve t.csv {} {radius} --existing {output} --add 0 --json",
                town.flags
            );
            let again = town.sandbox.shell(&solve).exits(0);
            assert_eq!(again.stderr, "", "{}: {output}", town.what);
            for key in ["facilities", "objective"] {
                assert_eq!(again.json()[key], first.0[key], "{}: {output}", town.what);
            }
        }
    }
}

#[test]
fn the_least_radius_of_the_example_serves_everyone_with_its_unit() {
    let sandbox = Sandbox::new();
    let radius =
        sandbox.json("solve neighbourhoods.csv --facilities 5 --cover 100%")["objective"].take();
    sandbox
        .ok(&format!(
            "solve neighbourhoods.csv --facilities 5 --radius {radius}m"
        ))
        .prints("(100%)");
}
