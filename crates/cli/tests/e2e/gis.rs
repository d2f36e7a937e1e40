//! Layers as GDAL writes them, and real files as they were published.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const SIDE: u32 = 9;
const SPACING: f64 = 300.0;
/// No two points of the lattice are within 5% of this distance.
const SOLVE: &str = "--facilities 2 --radius 1km";

/// Each format's name in GDAL, its file, and the options that make it keep the places and their
/// system.
const FORMATS: [(&str, &str, &str); 6] = [
    ("GeoJSON", "a.geojson", ""),
    ("ESRI Shapefile", "a.shp", ""),
    ("ESRI Shapefile", "b.shp.zip", ""),
    ("GPKG", "a.gpkg", ""),
    (
        "CSV",
        "wkt.csv",
        "-lco GEOMETRY=AS_WKT -lco CREATE_CSVT=YES",
    ),
    ("CSV", "xy.csv", "-lco GEOMETRY=AS_XY -lco CREATE_CSVT=YES"),
];

/// A place, and systems that are used there: feet, Web Mercator, national grids and other datums.
const PLACES: [([f64; 2], &[u32]); 9] = [
    ([103.8, 1.35], &[3857]),
    ([-0.1, 51.5], &[4326, 27700, 3857, 3035, 4277]),
    ([-73.95, 40.7], &[2263, 26718, 5070]),
    ([2.35, 48.85], &[27572, 2154]),
    ([8.54, 47.37], &[2056]),
    ([4.9, 52.37], &[28992]),
    ([13.4, 52.5], &[31468]),
    ([14.42, 50.08], &[5514]),
    ([174.76, -36.85], &[2193]),
];

/// Where the point of an id is on the ground, in metres from the first.
fn metres(id: &str) -> [f64; 2] {
    let number: u32 = id[1..].parse().unwrap();
    [number % SIDE, number / SIDE].map(|steps| SPACING * f64::from(steps))
}

/// Writes `points.geojson`, a lattice on the WGS 84 ellipsoid, and `areas.geojson`, with a square
/// around each point.
fn with_lattice([longitude, latitude]: [f64; 2]) -> Sandbox {
    let flatness = 1.0 - 0.006_694_38 * latitude.to_radians().sin().powi(2);
    let across = 6_378_137.0 / flatness.sqrt();
    let radii = [
        across * latitude.to_radians().cos(),
        across * (1.0 - 0.006_694_38) / flatness,
    ];
    let degrees = |x: f64, y: f64| {
        [
            longitude + (x / radii[0]).to_degrees(),
            latitude + (y / radii[1]).to_degrees(),
        ]
    };
    let layer = |geometry: &dyn Fn([f64; 2]) -> Value| {
        let feature = |number: u32| {
            let (id, population) = (format!("p{number}"), 100 + number * number * 37 % 900);
            json!({
                "type": "Feature",
                "geometry": geometry(metres(&id)),
                "properties": {"id": id, "population": population},
            })
        };
        json!({
            "type": "FeatureCollection",
            "features": (0..SIDE * SIDE).map(feature).collect::<Value>(),
        })
        .to_string()
    };
    let corners = [
        (-99.0, -99.0),
        (99.0, -99.0),
        (99.0, 99.0),
        (-99.0, 99.0),
        (-99.0, -99.0),
    ];
    let square = |[x, y]: [f64; 2]| corners.map(|(dx, dy)| degrees(x + dx, y + dy));
    let sandbox = Sandbox::empty();
    sandbox.write(
        "points.geojson",
        layer(&|[x, y]| json!({"type": "Point", "coordinates": degrees(x, y)})),
    );
    sandbox.write(
        "areas.geojson",
        layer(&|at| json!({"type": "Polygon", "coordinates": [square(at)]})),
    );
    sandbox
}

/// The most that two points of the lattice cover, by its own metres.
fn optimum() -> u32 {
    let points = || (0..SIDE * SIDE).map(|number| (number, metres(&format!("p{number}"))));
    let is_near = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) <= 1000.0;
    let covered = |a, b| {
        let near = points().filter(|&(_, at)| is_near(a, at) || is_near(b, at));
        near.map(|(number, _)| 100 + number * number * 37 % 900)
            .sum()
    };
    points()
        .flat_map(|(_, a)| points().map(move |(_, b)| covered(a, b)))
        .max()
        .unwrap()
}

/// Solves with no warning, and holds each distance to 0.5% of that on the ground, give or take
/// `slack` metres.
#[track_caller]
fn check(sandbox: &Sandbox, arguments: &str, slack: f64, what: &str) {
    let output = sandbox.ok(&format!(
        "solve {arguments} {SOLVE} --json --output out.csv"
    ));
    assert_eq!(
        (output.json()["objective"].as_u64(), &*output.stderr),
        (Some(optimum().into()), ""),
        "{what}"
    );
    let [ids, sites, distances] =
        ["id", "site", "distance"].map(|name| sandbox.column("out.csv", name));
    for ((id, site), distance) in ids
        .iter()
        .zip(&sites)
        .zip(&distances)
        .filter(|it| !it.1.is_empty())
    {
        let ([ax, ay], [bx, by], distance) =
            (metres(id), metres(site), distance.parse::<f64>().unwrap());
        let ground = (ax - bx).hypot(ay - by);
        assert!(
            (distance - ground).abs() <= 0.005 * ground + slack,
            "{what}: {distance} for {ground}"
        );
    }
}

#[test]
#[ignore = "needs GDAL"]
fn a_layer_gives_the_same_coverage_in_every_format_and_system() {
    for (place, codes) in PLACES {
        for code in codes {
            let sandbox = with_lattice(place);
            for (format, file, options) in FORMATS {
                sandbox
                    .shell(&format!(
                        "ogr2ogr -f '{format}' -t_srs EPSG:{code} {options} {file} points.geojson"
                    ))
                    .exits(0);
                check(&sandbox, file, 0.01, &format!("{file} in {code}"));
            }
            for file in ["areas.shp", "areas.gpkg"] {
                sandbox
                    .shell(&format!("ogr2ogr -t_srs EPSG:{code} {file} areas.geojson"))
                    .exits(0);
                check(&sandbox, file, 0.05, &format!("{file} in {code}"));
            }
            // Published shifts between two datums differ by some metres.
            check(
                &sandbox,
                "a.shp --candidates points.geojson",
                20.0,
                &format!("customers in {code}"),
            );
            check(
                &sandbox,
                "points.geojson --candidates a.gpkg",
                20.0,
                &format!("sites in {code}"),
            );
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn a_layer_gives_the_same_coverage_as_a_spreadsheet() {
    let sandbox = with_lattice([-73.95, 40.7]);
    sandbox
        .shell("ogr2ogr -t_srs EPSG:2263 -lco GEOMETRY=AS_XY a.csv points.geojson")
        .exits(0);
    for file in ["a.ods", "a.xlsx"] {
        sandbox
            .shell(&format!("ogr2ogr -oo AUTODETECT_TYPE=YES {file} a.csv"))
            .exits(0);
        check(&sandbox, &format!("{file} --crs EPSG:2263"), 0.01, file);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn another_format_is_named_with_a_command_that_converts_it() {
    for file in ["a.fgb", "a.gml", "a.tab", "a.sqlite", "a.geojsonl"] {
        let sandbox = with_lattice([4.9, 52.37]);
        sandbox
            .shell(&format!("ogr2ogr {file} points.geojson"))
            .exits(0);
        let message = sandbox
            .run(&format!("solve {file} {SOLVE}"))
            .exits(2)
            .stderr;
        let command = message
            .split('`')
            .find(|part| part.starts_with("ogr2ogr"))
            .expect(&message);
        sandbox.shell(&command.replace("FILE", file)).exits(0);
        check(&sandbox, "out.gpkg", 1.0, file);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_places_the_output_where_the_input_lies() {
    let sandbox = Sandbox::with_case("crs-dropped-from-output");
    sandbox
        .shell(
            "ogr2ogr -t_srs '+proj=tmerc +lon_0=-1.5 +lat_0=51 +datum=WGS84 +units=ft' own.shp \
             t.geojson",
        )
        .exits(0);
    let places = |file: &str, rows: &str| {
        let convert = format!(
            "ogr2ogr -f CSV -t_srs EPSG:4326 -lco GEOMETRY=AS_XY -select id {rows} /vsistdout/ \
             {file}"
        );
        sandbox.shell(&convert).exits(0).stdout
    };
    for file in ["t.geojson", "own.shp"] {
        sandbox
            .ok(&format!(
                "solve {file} --facilities 1 --radius 1km --output out.geojson"
            ))
            .prints("700 of 1200");
        assert_eq!(
            places("out.geojson", "-where \"role = 'customer'\""),
            places(file, "")
        );
    }
}

#[test]
#[ignore = "needs the files of spopt's tutorial in COVERLAB_DATA"]
fn spopts_tutorial_files_give_its_answer_by_the_flag_that_the_message_names() {
    let folder = format!(
        "{}/spopt",
        std::env::var("COVERLAB_DATA").expect("COVERLAB_DATA is set")
    );
    let solve = format!(
        "solve {folder}/SF_demand_205_centroid_uniform_weight.csv --candidates \
         {folder}/SF_store_site_16_longlat.csv --costs \
         {folder}/SF_network_distance_candidateStore_16_censusTract_205_new.csv --facilities 4 \
         --radius 5000"
    );
    let sandbox = Sandbox::empty();
    sandbox
        .run(&solve)
        .exits(2)
        .warns("choose with `--demand-column POP2000`");
    let answer = sandbox
        .ok(&format!("{solve} --demand-column POP2000"))
        .prints("875247 of 955113")
        .prints("proven");
    assert_eq!(answer.stderr, "");
}

/// Runs the command of this `program` that a message advises, with `file` for its `FILE`.
fn follow(sandbox: &Sandbox, message: &str, program: &str, file: &str) {
    let command = message.split('`').find(|part| part.starts_with(program));
    sandbox
        .shell(&command.expect(message).replace("FILE", file))
        .exits(0);
}

#[test]
#[ignore = "needs GDAL"]
fn each_conversion_that_a_message_advises_leads_to_the_right_answer() {
    for (case, file, flags, served) in [
        ("gpkg-curve-polygon", "a.gpkg", "--radius 1500", "30 of 60"),
        (
            "gpkg-view",
            "a.gpkg",
            "--radius 1500 --layer small",
            "30 of 30",
        ),
    ] {
        let sandbox = Sandbox::with_case(case);
        if case == "gpkg-view" {
            for statement in [
                "CREATE VIEW small AS SELECT * FROM wards WHERE pop < 30",
                "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('small', 'features', 27700)",
                "INSERT INTO gpkg_geometry_columns VALUES ('small', 'geom', 'POINT', 27700, 0, 0)",
            ] {
                sandbox
                    .shell(&format!("ogrinfo a.gpkg -sql \"{statement}\""))
                    .exits(0);
            }
        }
        let message = sandbox
            .run(&format!("solve {file} --facilities 1 {flags}"))
            .stderr;
        follow(&sandbox, &message, "ogr2ogr", file);
        let answer = sandbox.ok(&format!("solve out.gpkg --facilities 1 {flags}"));
        assert_eq!(answer.prints(served).stderr, "", "{case}");
    }
}

#[test]
#[ignore = "needs GDAL"]
fn a_datum_with_several_shifts_is_warned_of_with_a_conversion_that_settles_it() {
    let sandbox = with_lattice([-3.7, 40.4]);
    sandbox
        .shell("ogr2ogr -t_srs EPSG:23030 a.gpkg points.geojson")
        .exits(0);
    let output = sandbox.ok(&format!("solve a.gpkg --candidates points.geojson {SOLVE}"));
    follow(
        &sandbox,
        &output
            .warns("a.gpkg: coverlab's conversion of EPSG:23030")
            .stderr,
        "ogr2ogr",
        "a.gpkg",
    );
    check(
        &sandbox,
        "out.gpkg --candidates points.geojson",
        1.0,
        "ED50",
    );
}

#[test]
#[ignore = "needs GDAL"]
fn an_answer_on_a_geopackage_converts_back_to_one() {
    let sandbox = Sandbox::with_case("gpkg-fid");
    sandbox.ok("solve a.gpkg --facilities 1 --radius 1500 --output o.geojson");
    sandbox.shell("ogr2ogr o.gpkg o.geojson").exits(0);
    sandbox
        .ok("solve a.gpkg --existing o.gpkg --add 0 --radius 1500")
        .prints("30 of 60");
}

#[test]
#[ignore = "needs the files of TSPLIB and OR-Library in COVERLAB_DATA"]
fn the_standard_sets_give_their_known_optima() {
    let (sandbox, data) = (
        Sandbox::empty(),
        std::env::var("COVERLAB_DATA").expect("COVERLAB_DATA is set"),
    );
    let solve = |arguments: &str| sandbox.ok(&format!("solve {data}/{arguments}"));
    solve("scp41.txt --problem lscp --target 429").prints(" 429\n");
    solve("u1060.tsp --facilities 10 --cover 100% --target 2273.09").prints(" 2273.09\n");
    solve("rail507.txt --problem lscp --algorithm greedy")
        .prints("507 rows")
        .prints("63009 columns");
}
