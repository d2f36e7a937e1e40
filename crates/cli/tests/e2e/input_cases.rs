//! Small files in the shapes that planners have them in, each with its right answer. They are in
//! `input-cases`.

use serde_json::json;

use crate::sandbox::{Sandbox, input_cases};

const NEAR: &str = "--facilities 1 --radius 1km";
const COSTS: &str = "zones.csv --costs od.csv --facilities 1 --radius 10";

enum Right {
    /// The objective and one of the sites, with no warning.
    Quiet(u32, &'static str),
    /// The objective, with a warning that has this text.
    Warned(u32, &'static str),
    Refused(&'static str),
}

use Right::{Quiet, Refused, Warned};

/// The folder, the arguments of `solve`, and the result. `NEAR` and `COSTS` stand for those flags.
#[rustfmt::skip]
const CASES: &[(&str, &str, Right)] = &[
    ("all-costs-empty", "COSTS", Refused("od.csv: the file holds no cost")),
    ("bare-radius-covers-nobody", "t.csv --facilities 1 --radius 50", Warned(500, "no site reaches another place within the radius of 50 m; for kilometres, write `--radius \
         50km`")),
    ("capacity-column-ignored", "t.csv --candidates sites.csv NEAR", Warned(700, "sites.csv: `capacity` looks like a capacity")),
    ("costs-only", "od.csv --facilities 1 --radius 10", Refused("goes to `--costs`")),
    ("costs-only", "long.csv --facilities 1 --radius 10", Refused("goes to `--costs`")),
    ("crs-dropped-from-output", "t.geojson NEAR --output out.geojson", Quiet(700, "Birch")),
    ("crs-feet", "t.geojson NEAR", Quiet(700, "Birch")),
    ("crs-mismatch", "t.geojson --candidates sites.geojson NEAR", Quiet(700, "Birch")),
    ("crs-web-mercator", "t.geojson NEAR", Quiet(700, "Birch")),
    ("customer-larger-than-capacity", "t.csv --facilities 4 --capacity 300 --radius 1km", Warned(300, "2 customers can never be served")),
    ("decimal-demands", "t.csv --facilities 2 --radius 1000 --capacity 0.5", Quiet(1, "")),
    ("far-from-origin", "t.csv --facilities 1 --radius 100", Quiet(12, "")),
    // In these two, the first three places are one point.
    ("gis-binary-formats", "t.shp NEAR", Quiet(700, "")),
    ("gis-binary-formats", "t.gpkg NEAR", Quiet(700, "")),
    ("gis-binary-formats", "t.ods NEAR", Quiet(700, "Birch")),
    ("households-beats-pop2020", "t.csv NEAR", Refused("both `POP2020` and `HOUSEHOLDS`")),
    ("households-beats-pop2020", "t.csv NEAR --demand-column POP2020", Quiet(700, "Birch")),
    ("id-column-per-file", "t.csv --candidates sites.csv NEAR", Quiet(700, "71")),
    ("id-column-unseen-with-matrix", "COSTS", Quiet(900, "South")),
    ("missing-rows-cannot-be-skipped", "t.csv NEAR", Refused("t.csv:6: `NA` in `lon` is not a number; go on without this row with `--skip-bad-rows`")),
    ("missing-rows-cannot-be-skipped", "t.csv NEAR --skip-bad-rows", Warned(700, "skipped 1 row without a usable value: line 6")),
    ("nan-cost", "COSTS", Quiet(900, "South")),
    ("no-baseline-for-existing", "t.csv --existing ex.txt --facilities 2 --radius 1km", Quiet(1200, "Birch")),
    ("null-island", "t.csv NEAR", Warned(900, "1 place at 0, 0, far from the rest, probably for lack of a position: `Ungeocoded` (line \
         6)")),
    ("od-columns-cannot-be-named", "COSTS", Quiet(900, "South")),
    ("od-columns-cannot-be-named", "zones.csv --costs sf-style.csv --facilities 1 --radius 10", Quiet(900, "South")),
    ("od-cost-name-unknown", "COSTS", Quiet(900, "South")),
    ("od-cost-name-unknown", "zones.csv --costs arcgis.csv --facilities 1 --radius 10", Quiet(900, "South")),
    ("od-table-read-as-roads", "od.csv --facilities 1 --radius 10", Warned(3, "give them to `--costs`")),
    ("one-way-ignored", "edges.csv --facilities 1 --radius 100", Warned(3, "`oneway` is not used")),
    ("one-way-ignored", "edges.csv --facilities 1 --radius 100 --directed", Quiet(2, "")),
    ("planar-false-rejected", "t.csv NEAR", Refused("`--planar false`")),
    ("planar-false-rejected", "t.csv NEAR --planar false", Quiet(700, "Birch")),
    ("planar-false-rejected", "--planar false t.csv NEAR", Quiet(700, "Birch")),
    ("planar-false-rejected", "t.csv NEAR --planar=false", Quiet(700, "Birch")),
    ("planar-false-rejected", "--planar t.csv --facilities 1 --radius 1", Quiet(1200, "")),
    ("polygons", "t.geojson NEAR", Quiet(700, "Birch")),
    ("radius-in-minutes", "zones.csv --costs od.csv --facilities 1 --radius 10min", Quiet(900, "South")),
    ("repeated-names", "t.csv NEAR", Quiet(700, "Birch")),
    ("required-column-ignored", "t.csv --candidates sites.csv NEAR", Warned(700, "heed it with `--existing-column required`")),
    ("required-column-ignored", "t.csv --candidates sites.csv NEAR --existing-column required", Quiet(500, "Old")),
    ("row-numbers-joined-as-ids", "COSTS", Quiet(900, "South")),
    ("sites-shown-as-row-numbers", "t.csv NEAR", Quiet(700, "Birch")),
    ("time-column-loses-to-distance", "COSTS", Refused("both `travel_time_p50` and `distance`")),
    ("time-column-loses-to-distance", "zones.csv --costs od.csv --facilities 1 --radius 10min", Warned(900, "taken to be in min")),
    ("unit-in-header-ignored", "t.csv NEAR", Warned(400, "no site reaches another place")),
    ("unnamed-index-column", "t.csv NEAR", Quiet(700, "Birch")),
    ("wkt-column", "t.csv NEAR", Quiet(700, "Birch")),
];

#[test]
fn each_case_gives_its_right_result() {
    for (case, arguments, right) in CASES {
        let arguments = arguments.replace("NEAR", NEAR).replace("COSTS", COSTS);
        let output = Sandbox::with_case(case).run(&format!("solve {arguments} --json"));
        let (objective, output) = match *right {
            Refused(cause) => {
                output.exits(2).warns(cause);
                continue;
            }
            Warned(objective, doubt) => (objective, output.warns(doubt)),
            Quiet(objective, site) => {
                assert_eq!(output.stderr, "", "{case}");
                let sites = output.json()["facilities"].take();
                assert!(
                    site.is_empty() || sites.as_array().unwrap().contains(&json!(site)),
                    "{case}: {sites}"
                );
                (objective, output)
            }
        };
        let found = output.exits(0).json()["objective"].as_f64().unwrap();
        assert!(
            (found - f64::from(objective)).abs() < 1e-12,
            "{case}: {found}"
        );
    }
}

#[test]
fn every_folder_of_cases_is_tried() {
    for folder in input_cases().read_dir().unwrap() {
        let name = folder.unwrap().file_name();
        assert!(CASES.iter().any(|case| name == case.0), "{name:?}");
    }
}

#[test]
fn existing_sites_are_joined_by_their_ids_and_not_by_row_numbers() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "t.csv",
        "TAZ,x,y,population\n3,0,0,100\n1,5000,0,900\n2,9000,0,200\n",
    );
    sandbox.write("ex.csv", "TAZ\n1\n");
    assert_eq!(
        sandbox.json("solve t.csv --existing ex.csv --facilities 1 --radius 10")["objective"],
        900
    );
    sandbox.write("ex.csv", "1\n");
    sandbox
        .run("solve t.csv --existing ex.csv --facilities 1 --radius 10")
        .exits(2)
        .warns("`--id-column TAZ`");
}

#[test]
fn all_bad_rows_are_in_one_message() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "t.csv",
        "id,x,y,demand\na,0,0,1\nb,,0,2\nc,1,0,3\nd,2,0,n/a\n",
    );
    let solve = "solve t.csv --facilities 1 --radius 5";
    sandbox
        .run(solve)
        .exits(2)
        .warns("t.csv:3: ")
        .warns("t.csv:5: ")
        .warns("2 rows are bad in all: lines 3, 5");
    sandbox
        .ok(&format!("{solve} --skip-bad-rows"))
        .prints("2 rows of customers (2 skipped)")
        .prints("4 of 4");
}

#[test]
fn a_slip_in_a_column_of_ids_does_not_bring_the_row_numbers_back() {
    let sandbox = Sandbox::with_case("row-numbers-joined-as-ids");
    let (zones, solve) = (sandbox.read("zones.csv"), format!("solve {COSTS}"));
    let rewritten = |ids: [&str; 3]| {
        let rows = zones
            .lines()
            .skip(1)
            .zip(ids)
            .map(|(row, id)| format!("{}{}\n", id.replace('N', &row[..1]), &row[1..]));
        sandbox.write(
            "zones.csv",
            format!("TAZ,population\n{}", rows.collect::<String>()),
        );
    };
    rewritten(["N.0", "N.00", "NE+00"]);
    assert_eq!(sandbox.json(&solve)["objective"], 900);
    rewritten(["", "N", "N"]);
    sandbox.run(&solve).exits(2).warns("`--id-column TAZ`");
}

#[test]
fn a_numbered_node_is_one_node_however_it_is_written() {
    let sandbox = Sandbox::empty();
    sandbox.write("e.csv", "u,v,length\n1.0,2,5\n2.0,3,5\nNaN,3,50\n");
    sandbox
        .ok("solve e.csv --facilities 1 --radius 5")
        .prints("3 of 4")
        .warns("count as nodes too: `NaN`");
}
