//! What an answer says beside its objective: what was read, how far people travel, and what each
//! site adds.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn an_answer_opens_with_what_was_read() {
    let sandbox = Sandbox::with_case("crs-mismatch");
    let solve = "solve t.geojson --candidates sites.geojson --facilities 1 --radius 1km";
    let opening = "Read t.geojson: 4 rows of customers; id `id`, demand `population`; total \
                   demand 1200\n  EPSG:27700 ";
    let text = sandbox
        .ok(solve)
        .prints("Read sites.geojson: 4 rows of candidates")
        .prints("converted to")
        .stdout;
    assert!(text.starts_with(opening), "{text}");
    let input = sandbox.json(solve)["input"].take();
    assert_eq!(
        input[0]["columns"],
        json!({"id": "id", "demand": "population"})
    );
    assert_eq!([&input[0]["rows"], &input[0]["total_demand"]], [4, 1200]);
    assert_eq!(
        [&input[1]["crs"], &input[1]["unit"], &input[1]["unused"][0]],
        ["EPSG:32630", "m", "population"]
    );
}

#[test]
fn a_run_says_once_what_it_read() {
    let sandbox = Sandbox::new();
    for flags in ["--dry-run", "", "--json"] {
        let log = sandbox.ok(&format!("run grid.yaml {flags}")).stderr;
        assert_eq!(
            log.matches("Read points.csv: 40 rows of customers; id `id`")
                .count(),
            1,
            "{log}"
        );
    }
}

#[test]
fn travel_is_weighted_by_demand_and_shown_in_the_unit_of_the_radius() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "t.csv",
        "id,x_ft,y_ft,demand\na,0,0,1\nb,1000,0,6\nc,4000,0,3\nempty,4200,0,0\n",
    );
    let solve = "solve t.csv --facilities 1 --radius 1100yd";
    sandbox
        .ok(solve)
        .prints("mean distance 333.3 yd, longest 1000 yd");
    let answer = sandbox.json(solve);
    assert_eq!(
        [&answer["mean_distance"], &answer["longest_distance"]],
        [304.8, 914.4]
    );
    assert_eq!(
        (&answer["distance_unit"], &answer["existing_alone"]),
        (&json!("m"), &Value::Null)
    );
}

#[test]
fn the_existing_sites_are_also_scored_alone() {
    let sandbox = Sandbox::with_case("no-baseline-for-existing");
    let solve = "solve t.csv --existing ex.txt --facilities 2";
    sandbox
        .ok(&format!("{solve} --radius 1km"))
        .prints("the existing site alone serves 500 (41.66%)");
    // In the answer it shares its customers with the new site, so its load says nothing.
    for (capacity, alone) in [("", 1200), ("--capacity 1050", 1000)] {
        let answer = sandbox.json(&format!("{solve} --radius 20km {capacity}"));
        assert_eq!(
            [&answer["objective"], &answer["existing_alone"]],
            [1200, alone]
        );
        assert_eq!(answer["existing_alone_proven"], true);
    }
}

#[test]
fn sites_that_add_nothing_are_named() {
    let sandbox = Sandbox::with_case("customer-larger-than-capacity");
    sandbox
        .ok("solve t.csv --facilities 4 --radius 1km --capacity 300")
        .prints("(idle, serving nobody)");
    let solve = "solve t.csv --radius 1km --facilities";
    sandbox
        .ok(&format!("{solve} 4"))
        .prints("(the other sites can serve as much)");
    let unneeded = |count| {
        sandbox.json(&format!("{solve} {count}"))["unneeded"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!([unneeded(2), unneeded(4)], [0, 2]);
}

#[test]
fn output_keeps_the_coordinates_and_the_other_columns_of_the_input() {
    let sandbox = Sandbox::empty();
    let rows = "a,-111319.5,6800125.5,5,007,=A1,2.5\nb,-111319.5,6801125.5,7,012,north,\n";
    sandbox.write("t.csv", format!("id,x,y,demand,zip,Site,@score\n{rows}"));
    let solve = "solve t.csv --facilities 1 --radius 700m --crs EPSG:3857 --output";
    sandbox.ok(&format!("{solve} out.csv")).prints("12 of 12");
    let column = |name| sandbox.column("out.csv", name).split_off(1);
    assert_eq!(
        [column("y"), column("zip")],
        [["6800125.5", "6801125.5"], ["007", "012"]]
    );
    assert_eq!(
        [column("Site_input"), column("'@score")],
        [["'=A1", "north"], ["2.5", ""]]
    );

    assert_eq!(sandbox.ok(&format!("{solve} out.geojson")).stderr, "");
    let layer: Value = serde_json::from_str(&sandbox.read("out.geojson")).unwrap();
    let first = &layer["features"][1];
    assert_eq!(
        layer["crs"]["properties"]["name"],
        "urn:ogc:def:crs:EPSG::3857"
    );
    assert_eq!(
        first["geometry"]["coordinates"],
        json!([-111_319.5, 6_800_125.5])
    );
    assert_eq!(
        (&first["properties"]["zip"], &first["properties"]["@score"]),
        (&json!("007"), &json!(2.5))
    );
}
