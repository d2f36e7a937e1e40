//! The map of an answer, as a picture and as a page.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, python, repository};

const SOLVE: &str =
    "coverlab solve t.geojson --facilities 2 --radius 0.5mi --title '<b>Q&A</b> {title}'";
const NAME: &str = "</script><img src=x onerror=alert(1)><!--";

/// Twenty-five square wards, of which the middle one is called [`NAME`] and has a site, and a place
/// far away.
fn with_wards() -> Sandbox {
    let ward = |number: u32| {
        let (x, y) = (
            -1.0 + 0.01 * f64::from(number % 5),
            52.0 + 0.006 * f64::from(number / 5),
        );
        let ring = [
            [x, y],
            [x + 0.01, y],
            [x + 0.01, y + 0.006],
            [x, y + 0.006],
            [x, y],
        ];
        let name = if number == 12 {
            NAME.into()
        } else {
            format!("Ward {number}")
        };
        let properties = json!({
            "name": name,
            "population": 1500,
            "existing": number == 12,
            "note": "<i>old</i>",
        });
        json!({
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        })
    };
    let point = json!({"type": "Point", "coordinates": [0, 0]});
    let stray = json!({
        "type": "Feature",
        "properties": {"name": "Stray", "population": 1},
        "geometry": point,
    });
    let sandbox = Sandbox::empty();
    let features: Value = (0..25).map(ward).chain([stray]).collect();
    sandbox.write(
        "t.geojson",
        json!({"type": "FeatureCollection", "features": features}).to_string(),
    );
    sandbox
}

#[test]
fn the_picture_has_a_title_the_users_units_and_the_areas() {
    let sandbox = with_wards();
    sandbox.shell(&format!("{SOLVE} --map a.svg")).exits(0);
    let svg = sandbox.read("a.svg");
    for text in [
        "<title>&lt;b&gt;Q&amp;A",
        "13,500 out of 37,501",
        "radius 0.5 mi",
        "new site",
        "existing site",
        "1 place",
    ] {
        assert!(svg.contains(text), "no `{text}` in {svg}");
    }
    assert!(
        svg.matches("<polygon").count() >= 25
            && svg.contains("\n0.5 mi\n")
            && !svg.contains("<img"),
        "{svg}"
    );
}

#[test]
fn the_picture_leads_with_the_gain_and_names_the_new_sites() {
    let sandbox = Sandbox::with_high_street();
    sandbox.ok("solve t.csv --add 1 --radius 300 --map m.svg");
    let svg = sandbox.read("m.svg");
    for text in [
        "<title>t: the demand served rises from 25.0% to 75.0%</title>",
        "The new site is C.",
        "newly served",
        "out of reach",
    ] {
        assert!(svg.contains(text), "no `{text}` in {svg}");
    }
}

#[test]
fn a_range_has_a_curve_with_a_title_and_no_page() {
    let sandbox = with_wards();
    let solve = "solve t.geojson --facilities 1..3 --radius 1km --title Clinics --map";
    sandbox
        .run(&format!("{solve} a.html"))
        .exits(2)
        .warns("must end in .svg");
    sandbox.ok(&format!("{solve} a.svg"));
    assert!(sandbox.read("a.svg").contains("<title>Clinics</title>"));
}

#[test]
#[ignore = "needs Python with playwright, and chromium"]
fn the_page_pans_zooms_and_shows_details_in_chromium_with_no_request() {
    let sandbox = with_wards();
    sandbox.shell(&format!("{SOLVE} --map wards.html")).exits(0);
    crate::sandbox::copy(&repository().join("instances/examples"), &sandbox.path(""));
    sandbox.ok("solve points.csv --problem aclp --radius 900 --map plane.html");
    sandbox.ok("solve roads.csv --facilities 2 --threshold 0.6 --reach 40% --map roads.html");
    sandbox.write("drive_map.py", include_str!("drive_map.py"));
    let pages = "wards.html plane.html roads.html";
    sandbox
        .shell(&format!("{} drive_map.py '{NAME}' {pages}", python()))
        .exits(0)
        .prints("3 pages work");
}

#[test]
#[ignore = "needs Python with playwright, and chromium"]
fn the_page_switches_between_before_and_after_and_between_plans_in_chromium() {
    let sandbox = Sandbox::with_high_street();
    sandbox.edit("t.csv", "East", "<b>East</b>");
    sandbox.write("<i>far.txt", "E\n");
    sandbox.write("drive_switch.py", include_str!("drive_switch.py"));
    let flags = "t.csv --radius 300 --group-by district";
    sandbox.ok(&format!(
        "solve {flags} --add 1 --output best.csv --map gain.html"
    ));
    sandbox.ok(&format!(
        "evaluate {flags} --plan best.csv --plan <i>far.txt --map plans.html"
    ));
    sandbox
        .shell(&format!("{} drive_switch.py", python()))
        .exits(0)
        .prints("2 screens work");
}
