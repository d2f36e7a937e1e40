//! `coverlab solve` and its answers.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

/// The flags of an example of each problem.
pub const PMCLAP: &str = "points.csv --facilities 3 --radius 900 --capacity 1500";
pub const MCLP: &str = "neighbourhoods.csv --facilities 5 --radius 1.2km";
pub const ACLP: &str = "points.csv --problem aclp --radius 900";
const CMCLP: &str = "roads.csv --nodes junctions.csv --facilities 3 --threshold 0.6 --reach 40%";

/// One site with room for 8 does best at `São José`: it takes `007` and `c`, is too full for
/// itself, and misses `far`.
fn with_line() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "line.csv",
        "Name;X;Y;Population\n007;0;0;5\nSão José;1000;0;1,5\nc;2000;0;3\nfar;9000;0;0,5\n",
    );
    sandbox
}

const LINE: &str = "solve line.csv --facilities 1 --radius 1km --capacity 8";

#[test]
fn the_text_tells_the_share_the_bound_the_loads_and_why_the_rest_is_unserved() {
    let output = with_line()
        .ok(LINE)
        .prints("8 of 10 (80.00%)")
        .prints("8 (optimality gap 0%, proven optimal)");
    let output = output.prints("0.5 (5.00%) for lack of reach, 1.5 (15.00%) for lack of room");
    assert_eq!(
        output
            .stdout
            .lines()
            .last()
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>(),
        ["São", "José", "2", "8", "100%"]
    );
}

#[test]
fn json_csv_and_geojson_hold_the_same_answer_with_ids_unchanged() {
    let sandbox = with_line();
    let answer = sandbox.json(&format!("{LINE} --output a.json"));
    assert_eq!(
        [
            &answer["objective"],
            &answer["upper_bound"],
            &answer["proven_optimal"]
        ],
        [&json!(8), &json!(8), &json!(true)]
    );
    assert_eq!(answer["facilities"], json!(["São José"]));
    assert_eq!(
        answer["assignment"],
        json!({"007": "São José", "c": "São José"})
    );
    assert_eq!(
        serde_json::from_str::<Value>(&sandbox.read("a.json")).unwrap(),
        answer
    );
    sandbox.ok(&format!("{LINE} --output a.csv"));
    let rows = "\
role,id,status,load,demand,site,distance,x,y,nearest_site,nearest_distance
site,São José,new,8,,,,1000,0,,
customer,007,served,,5,São José,1000,0,0,São José,1000
customer,São José,out-of-room,,1.5,,,1000,0,São José,0
customer,c,served,,3,São José,1000,2000,0,São José,1000
customer,far,out-of-reach,,0.5,,,9000,0,São José,8000
";
    assert_eq!(sandbox.read("a.csv"), rows);
    sandbox
        .ok(&format!("{LINE} --output a.geojson"))
        .warns("not degrees");
    let site =
        serde_json::from_str::<Value>(&sandbox.read("a.geojson")).unwrap()["features"][0].take();
    assert_eq!(
        site["properties"],
        json!({"role": "site", "id": "São José", "status": "new", "load": 8})
    );
    assert_eq!(
        site["geometry"],
        json!({"type": "Point", "coordinates": [1000.0, 0.0]})
    );
}

#[test]
fn every_problem_has_every_output_and_a_map() {
    let sandbox = Sandbox::new();
    for (flags, has_assignment) in [(PMCLAP, true), (MCLP, true), (ACLP, false), (CMCLP, false)] {
        let solve = format!("solve {flags} --max-evaluations 2000");
        let answer = sandbox.json(&format!("{solve} --output out/a.csv --map out/a.svg"));
        let (objective, sites) = (
            answer["objective"].as_f64().unwrap(),
            answer["facilities"].as_array().unwrap().len(),
        );
        assert!(
            objective > 0.0 && objective <= answer["upper_bound"].as_f64().unwrap(),
            "{answer}"
        );
        assert_eq!(answer.get("assignment").is_some(), has_assignment);
        assert_eq!(
            sandbox
                .read("out/a.csv")
                .lines()
                .filter(|row| row.starts_with("site,"))
                .count(),
            sites
        );
        let map = sandbox.read("out/a.svg");
        assert!(
            map.contains("<circle") && map.trim_end().ends_with("</svg>"),
            "{flags}"
        );
        sandbox
            .ok(&format!("{solve} --output out/a.geojson"))
            .prints(&format!(" {objective} of "));
        assert_eq!(
            sandbox
                .read("out/a.geojson")
                .matches(r#""role":"site""#)
                .count(),
            sites
        );
    }
}

#[test]
fn a_range_gives_a_table_and_a_curve_that_never_falls() {
    let sandbox = Sandbox::new();
    for flags in [PMCLAP, CMCLP] {
        let solve = format!(
            "solve {} --max-evaluations 1",
            flags.replace("--facilities 3", "--facilities 1..8")
        );
        let table = sandbox
            .ok(&format!("{solve} --output curve.csv --map curve.svg"))
            .stdout;
        let (account, table) = table.split_once("\n\n").unwrap();
        assert!(account.starts_with("Read "), "{account}");
        assert_eq!(
            [
                table.lines().count(),
                sandbox.read("curve.csv").lines().count()
            ],
            [9, 9]
        );
        assert!(sandbox.read("curve.svg").contains("<svg"));
        let answers = sandbox.json(&solve).as_array().unwrap().clone();
        let sizes: Vec<_> = answers
            .iter()
            .map(|answer| answer["facilities"].as_array().unwrap().len())
            .collect();
        assert_eq!(sizes, [1, 2, 3, 4, 5, 6, 7, 8]);
        assert!(answers.is_sorted_by_key(|answer| answer["objective"].as_f64()));
    }
}

#[test]
fn existing_sites_stay_and_own_travel_times_replace_distances() {
    let sandbox = with_line();
    sandbox.write(
        "times.csv",
        "origin,destination,minutes\n007,old,5\nc,north,9\nfar,south,9\nc,south,11\n",
    );
    sandbox.write("old.csv", "id\nold\n");
    let solve = "solve line.csv --costs times.csv --existing old.csv --facilities 2 --radius 10";
    assert_eq!(
        sandbox.json(solve)["assignment"],
        json!({"007": "old", "c": "north"})
    );
    sandbox.ok(solve).prints("old (existing)");
}

#[test]
fn a_long_search_shows_progress_and_ctrl_c_prints_the_best_so_far() {
    let sandbox = Sandbox::with_city();
    let flags = "--facilities 12 --radius 750 --capacity 14000 --algorithm abc --time-limit 1d";
    let mut solver = sandbox.start(&format!("solve city.csv {flags} --json --map map.svg"));
    solver.wait_until("progress shows", |solver| {
        solver
            .log("stderr")
            .contains("Ctrl-C prints the best so far")
    });
    solver.signal(Signal::INT);
    let answer = solver.finish().exits(130).json();
    assert_eq!(
        (
            &answer["stop_reason"],
            answer["facilities"].as_array().unwrap().len()
        ),
        (&json!("interrupted"), 12)
    );
    assert!(sandbox.path("map.svg").exists());
}

#[test]
#[cfg(not(feature = "highs"))]
fn without_its_feature_milp_says_how_to_get_it() {
    let sandbox = Sandbox::new();
    sandbox.edit("grid.yaml", "[abc,", "[milp,");
    for arguments in [&format!("solve {PMCLAP} --algorithm milp"), "run grid.yaml"] {
        sandbox
            .run(arguments)
            .exits(2)
            .warns("`milp` is not available")
            .warns("--features highs");
    }
}

#[test]
fn bad_flags_are_refused_with_their_cause() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("absent.csv --facilities 3 --radius 900", "absent.csv"),
        ("points.csv --facilities 3", "radius"),
        ("points.csv --facilities 41 --radius 900", "40"),
        (
            "points.csv --facilities 5..2 --radius 900",
            "runs backwards",
        ),
        (
            "points.csv --facilities 3 --radius -1",
            "`radius` must be a length",
        ),
        (
            "points.csv --facilities 3 --radius 900 --algorithm swop",
            "did you mean `swap`?",
        ),
        (
            "points.csv --facilities 3 --radius 900 --allocation mixed",
            "takes no allocation",
        ),
        (
            "points.csv --facilities 3 --radius 900 --set colony",
            "KEY=VALUE",
        ),
        (
            "points.csv --facilities 3 --radius 900 --target best-known",
            "no best known value",
        ),
        (
            "points.csv --facilities 3 --radius 900 --output a.xlsx",
            "must end in .csv, .json or .geojson",
        ),
        (
            "points.csv --facilities 3 --radius 900 --map a.png",
            "must end in .svg",
        ),
        (
            "points.csv --facilities 3 --radius 900 --output points.csv",
            "is an input file",
        ),
    ] {
        assert_eq!(
            sandbox
                .run(&format!("solve {arguments}"))
                .exits(2)
                .warns(cause)
                .stdout,
            ""
        );
    }
}

#[test]
fn a_parameter_of_the_first_default_still_needs_no_algorithm() {
    let sandbox = Sandbox::empty();
    let solve = |flags: &str| sandbox.ok(&format!("solve cmclp_n40_d5_g1_p3_t0.6_u15 {flags}"));
    solve("").prints("by anneal");
    solve("--set iterations=2").prints("by hybrid-abc");
    let refused = "solve cmclp_n40_d5_g1_p3_t0.6_u15 --algorithm anneal --set iterations=2";
    sandbox.run(refused).exits(2).warns("iterations");
}
