//! Plans on streets, on edge lists and from rasters, through the command.

use std::fmt::Write;

use serde_json::Value;

use crate::sandbox::{Sandbox, copy, python, repository};

const WALK: &str = "town/population.tif --network town/streets.osm --mode walk --cell-size 200m";

fn with_case(name: &str) -> Sandbox {
    let (sandbox, cases) = (Sandbox::empty(), "crates/cli/tests/e2e/street-cases");
    copy(&repository().join(cases).join(name), &sandbox.path(""));
    sandbox
}

fn with_town() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.ok("init");
    sandbox
}

/// With `grid.csv`, an edge list of a square grid of streets that are 80 to 120 long.
fn with_grid(side: usize) -> Sandbox {
    let mut edges = String::from("from,to,length\n");
    for node in 0..side * side {
        let right = (node % side + 1 < side).then_some(node + 1);
        let below = (node + side < side * side).then_some(node + side);
        for next in right.into_iter().chain(below) {
            let length = 80 + (7 * node + 13 * next * next) % 41;
            writeln!(edges, "n{node},n{next},{length}").unwrap();
        }
    }
    let sandbox = Sandbox::empty();
    sandbox.write("grid.csv", edges);
    sandbox
}

fn data() -> String {
    std::env::var("COVERLAB_DATA").expect("COVERLAB_DATA is set") + "/streets"
}

fn number(answer: &Value, key: &str) -> f64 {
    answer[key].as_f64().expect(key)
}

#[test]
fn an_extract_given_as_costs_is_sent_to_network_where_it_works() {
    let (sandbox, ask) = (
        with_case("osm-advice-dead-end"),
        "--facilities 1 --radius 15min",
    );
    for file in ["streets.osm.pbf", "streets.osm"] {
        let advice = format!("--network {file} --mode walk");
        sandbox
            .run(&format!("solve town.csv --costs {file} {ask}"))
            .exits(2)
            .warns(&format!("`{advice}`"));
        let answer = sandbox.ok(&format!("solve town.csv {advice} {ask}"));
        let answer = answer.prints("300 of 300").prints("longest 11.42 min");
        assert_eq!(answer.stderr, "");
    }
}

#[test]
#[ignore = "needs GDAL"]
fn layers_of_lines_as_gdal_writes_them_give_the_answer_of_their_extract() {
    let sandbox = with_town();
    let ask = "--mode drive --travel from-site --problem pmedian --facilities 2 --cell-size 200m";
    let solve = |network: &str| {
        let answer = sandbox.json(&format!(
            "solve town/population.tif --network {network} {ask}"
        ));
        number(&answer, "objective")
    };
    let travel = solve("town/streets.osm");
    for (file, flags) in [
        ("all.gpkg", ""),
        ("s.geojson", "lines"),
        ("s.shp", "lines -t_srs EPSG:32630"),
        (
            "feet.gpkg",
            "lines -t_srs '+proj=utm +zone=30 +datum=WGS84 +units=ft'",
        ),
        ("web.gpkg", "lines -t_srs EPSG:3857 -nlt MULTILINESTRING"),
        ("s.csv", "lines -lco GEOMETRY=AS_WKT -lco CREATE_CSVT=YES"),
    ] {
        let convert = format!("ogr2ogr {file} town/streets.osm {flags}");
        sandbox.shell(&convert).exits(0);
        // A projection and the sphere differ by some tenths of a percent.
        assert!((solve(file) / travel - 1.0).abs() < 0.005, "{file}");
    }
    sandbox
        .run("solve town/clinics.csv --costs all.gpkg --cost-layer lines --facilities 1 --radius 9min")
        .exits(2)
        .warns("`--network all.gpkg`");
}

#[test]
fn a_new_point_beside_a_table_of_costs_is_refused_with_the_nearest_site() {
    let sandbox = with_case("plan-by-coordinates");
    let solve = "solve town.csv --costs costs.csv --existing plan.csv --add 0 --radius 8min";
    let refusal = sandbox.run(solve).exits(2);
    let refusal = refusal
        .warns("`--costs` has no travel costs for it")
        .warns("the nearest, `A`");
    assert!(!refusal.stderr.contains("--id-column"));
    sandbox.write("plan.csv", "name\nA\n");
    sandbox.ok(solve).prints("200 of 200");
}

#[test]
fn travel_runs_to_the_site_or_from_it_on_an_edge_list_and_in_a_table_of_costs() {
    let sandbox = with_case("one-way-station-to-home");
    for input in [
        "roads.csv --directed --nodes nodes.csv",
        "nodes.csv --costs roads.csv",
    ] {
        for (flag, served) in [
            ("", 0),
            ("--travel to-site", 0),
            ("--travel from-site", 100),
        ] {
            let ask = "--existing ex.csv --add 0 --radius 8min";
            let answer = sandbox.json(&format!("solve {input} {ask} {flag}"));
            assert_eq!(answer["objective"], served, "{input} {flag}");
        }
    }
    sandbox.write("homes.csv", "id,demand\nHome,100\n");
    sandbox.write("od.csv", "origin,destination,minutes\nHome,Station,2\n");
    sandbox
        .ok("solve homes.csv --costs od.csv --travel from-site --facilities 1 --radius 8min")
        .warns("lists only trips to the sites");
}

#[test]
fn nodes_where_nobody_lives_count_toward_no_limit() {
    // With every node, the 10,500 sites would have more pairs than the limit.
    let (mut roads, mut nodes) = ("from,to,length\n".to_owned(), "id,weight\n".to_owned());
    for node in 0..10_500 {
        writeln!(nodes, "{node},{}", if node % 2100 == 0 { 100 } else { 0 }).unwrap();
        writeln!(roads, "{node},{},0.25", (node + 1) % 10_500).unwrap();
    }
    let sandbox = Sandbox::empty();
    sandbox.write("roads.csv", roads);
    sandbox.write("nodes.csv", nodes);
    sandbox
        .ok("solve roads.csv --nodes nodes.csv --facilities 1 --radius 5000")
        .prints("500 of 500");
}

#[test]
fn a_range_on_roads_has_one_table_of_shortest_paths() {
    // One table takes 41 MB, so a table for each value would pass the limit on memory.
    let sandbox = with_grid(40);
    for ask in [
        "--facilities 1..30 --cover 100%",
        "--facilities 1 --radius '7000..9900 step 100'",
    ] {
        let solve = format!("coverlab solve grid.csv {ask} --max-evaluations 1 --tie-break none");
        let output = sandbox.shell(&format!("ulimit -d 900000; {solve} --json"));
        assert_eq!(output.exits(0).json().as_array().unwrap().len(), 30);
    }
}

#[test]
fn a_radius_has_the_same_answer_and_the_same_jobs_alone_as_among_other_radii() {
    let sandbox = with_town();
    let solve = |radius: &str| {
        let solve = format!("coverlab solve {WALK} --facilities 2 --json --radius '{radius}'");
        sandbox.shell(&solve).exits(0).json()
    };
    let curve = solve("5min..15min step 5min");
    for (at, radius) in ["5min", "10min", "15min"].into_iter().enumerate() {
        assert_eq!(curve[at]["objective"], solve(radius)["objective"]);
    }
    let experiment = |radii: &str| {
        let instance = format!(
            "{{file: town/population.tif, network: town/streets.osm, mode: walk, cell_size: 400m, \
             facilities: 2, radius: {radii}}}"
        );
        let yaml = format!("instances: [{instance}]\nalgorithms: [greedy]\nseeds: 1\n");
        sandbox.write("e.yaml", yaml);
        sandbox.cached_and_ran("e.yaml")
    };
    assert_eq!(experiment("[5min, 15min, 800m]"), [0, 3]);
    assert_eq!(experiment("5min"), [1, 0]);
}

#[test]
fn every_question_works_on_streets_and_evaluate_agrees_with_it() {
    let sandbox = with_town();
    let ask = |flags: &str| sandbox.json(&format!("solve {WALK} --max-evaluations 3000 {flags}"));
    let score = |flags: &str| sandbox.json(&format!("evaluate {WALK} --plan p.csv {flags}"));
    let everyone = 31_192.0;
    let center = ask("--facilities 3 --cover 100% --output p.csv");
    let radius = format!("--radius {}min", center["objective"]);
    assert_eq!(number(&score(&radius)[0], "served"), everyone);
    assert!(number(&ask(&format!("{radius} --cover 100%")), "objective") <= 3.0);

    let median = ask("--problem pmedian --facilities 3 --measure distance --output p.csv");
    let mean = number(&score("--measure distance")[0], "mean_distance_all");
    assert!((mean * everyone / number(&median, "objective") - 1.0).abs() < 1e-6);
    let minutes = number(&score("")[0], "mean_distance_all");
    assert!((80.0 * minutes / mean - 1.0).abs() < 1e-4);

    let in_time = ask("--facilities 2 --radius 15min")["objective"].clone();
    assert_eq!(in_time, ask("--facilities 2 --radius 1.2km")["objective"]);
    let crowded = ask("--facilities 2 --radius 15min --capacity 4000");
    assert!((7900.0..=8000.0).contains(&number(&crowded, "objective")));
    assert!(number(&ask("--problem aclp --radius 15min"), "objective") > 0.0);
}

#[test]
fn a_map_of_roads_without_coordinates_is_laid_out_by_its_edges() {
    let sandbox = with_grid(30);
    sandbox.ok("solve grid.csv --facilities 10 --radius 3000 --map m.html");
    let page = sandbox.read("m.html");
    let data = page.split("type=\"application/json\">").nth(1).unwrap();
    let data: Value = serde_json::from_str(data.split("</script>").next().unwrap()).unwrap();
    let roads = data["streets"][0]["lines"].as_array().unwrap();
    assert_eq!(roads.len(), 2 * 30 * 29);
    // The frame is a million steps wide, and 29 roads span it.
    for road in roads {
        let [x, y, east, north] = [0, 1, 2, 3].map(|at| road[at].as_f64().unwrap());
        assert!((east - x).hypot(north - y) < 1e5);
    }
}

#[test]
fn a_map_draws_the_cells_and_the_streets_with_their_credit() {
    let sandbox = with_town();
    sandbox.ok(&format!(
        "solve {WALK} --facilities 2 --radius 15min --map m.svg"
    ));
    let picture = sandbox.read("m.svg");
    assert!(picture.contains("© OpenStreetMap contributors"));
    assert!(picture.matches("<polyline").count() >= 106);
    assert!(picture.matches("<polygon").count() > 300 && picture.matches("<circle").count() < 20);
}

#[test]
#[ignore = "needs Python with playwright, and chromium"]
fn the_page_shows_cells_and_streets_with_no_request_and_its_base_map_sends_a_referer() {
    let sandbox = with_town();
    sandbox.ok(&format!(
        "solve {WALK} --facilities 2 --radius 15min --map m.html"
    ));
    sandbox.write("drive_streets.py", include_str!("drive_streets.py"));
    sandbox
        .shell(&format!("{} drive_streets.py", python()))
        .exits(0)
        .prints("the page works");
}

#[test]
#[ignore = "needs the files of Porto Alegre in COVERLAB_DATA"]
fn porto_alegre_gives_the_answers_of_independent_routers() {
    let (sandbox, data) = (Sandbox::empty(), data());
    let city = format!("{data}/poa_hexgrid.csv --network {data}/poa_osm.pbf");
    let (walk, drive) = (
        "--mode walk --existing-column healthcare --add 5",
        "--mode drive --travel from-site --radius 8min",
    );
    // pyosmium, SciPy and HiGHS gave these optima: with each cell at its nearest node, and for
    // walking also at its nearest point of a street.
    for (flags, optimum, margin) in [
        (
            format!("{walk} --radius 15min --snap node"),
            781_976.0,
            0.002,
        ),
        (
            format!("{walk} --radius 10min --snap node"),
            590_976.0,
            0.002,
        ),
        (
            format!("{drive} --facilities 1 --snap node"),
            624_667.0,
            0.002,
        ),
        (
            format!("{drive} --facilities 3 --snap node"),
            794_070.0,
            0.002,
        ),
        (format!("{walk} --radius 15min"), 786_752.0, 0.0),
        (format!("{walk} --radius 10min"), 619_836.0, 0.0),
        (format!("{drive} --facilities 1"), 624_667.0, 0.02),
        (format!("{drive} --facilities 3"), 794_070.0, 0.02),
    ] {
        let answer = sandbox.json(&format!("solve {city} {flags}"));
        let objective = number(&answer, "objective");
        assert!(
            (objective / optimum - 1.0).abs() <= margin,
            "{flags}: {objective}"
        );
        assert_eq!(answer["proven_optimal"], true);
    }
}

#[test]
#[ignore = "needs GDAL, and the WorldPop raster in COVERLAB_DATA"]
fn the_cells_of_a_raster_equal_gdals_in_every_layout_and_compression() {
    let (sandbox, raster) = (Sandbox::empty(), data() + "/wpop_ahrvalley.tif");
    let answer = sandbox.json(&format!("solve {raster} --facilities 3 --radius 500m"));
    let figures = ["objective", "total_demand"].map(|key| format!("{:.2}", number(&answer, key)));
    assert_eq!(figures, ["8354.46", "191420.39"]);

    let tiles = "-co TILED=YES -co BLOCKXSIZE=96 -co BLOCKYSIZE=64";
    let mut conversions: Vec<String> = Vec::new();
    for compression in ["NONE", "LZW", "DEFLATE", "PACKBITS", "ZSTD"] {
        conversions.extend(["", tiles].map(|it| format!("-co COMPRESS={compression} {it}")));
    }
    let whole = "-ot UInt16 -a_nodata 0";
    conversions.extend([
        format!("-co COMPRESS=LZW -co PREDICTOR=3 {tiles}"),
        format!("-co COMPRESS=DEFLATE -co PREDICTOR=2 {tiles}"),
        format!("-co COMPRESS=LZW -co PREDICTOR=2 {whole}"),
        format!("-co SPARSE_OK=YES -co ENDIANNESS=BIG {tiles}"),
        format!("-a_scale 0.5 {whole}"),
        "-ot Float64 -co COMPRESS=ZSTD -co PREDICTOR=3 -co BIGTIFF=YES".into(),
        "-ot Int32 -mo AREA_OR_POINT=Point".into(),
        "-of COG".into(),
    ]);
    for flags in conversions {
        let convert = format!(
            "gdal_translate -q {flags} {raster} a.tif && gdal_translate -q -unscale -ot Float64 \
             -of XYZ -co SIGNIFICANT_DIGITS=15 a.tif a.xyz"
        );
        sandbox.shell(&convert).exits(0);
        let cell =
            |line: &str| -> Vec<f64> { line.split(' ').map(|it| it.parse().unwrap()).collect() };
        let mut theirs: Vec<_> = sandbox.read("a.xyz").lines().map(cell).collect();
        theirs.retain(|cell| cell[2] > 0.0);
        sandbox.ok("solve a.tif --facilities 1 --radius 1m --max-evaluations 1 --output a.csv");
        // The first row of the output is the site.
        let ours = ["lon", "lat", "demand"].map(|name| sandbox.column("a.csv", name));
        assert_eq!(ours[0].len() - 1, theirs.len(), "{flags}");
        for (at, cell) in theirs.iter().enumerate() {
            for (column, value) in ours.iter().zip(cell) {
                let own: f64 = column[at + 1].parse().unwrap();
                assert!((own - value).abs() < 1e-8, "{flags}: {own} {cell:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn a_raster_in_mollweide_lies_where_gdal_puts_it() {
    let sandbox = with_town();
    let script = "gdalwarp -q -t_srs ESRI:54009 -tr 100 100 town/population.tif m.tif
        coverlab solve m.tif --network town/streets.osm --mode walk --facilities 1 --radius 5min";
    let output = sandbox.shell(script).exits(0).prints("World_Mollweide");
    // A raster that was some hundred metres off would have many cells far from any street.
    assert_eq!(output.stderr, "");
    let median = output.stdout.split("median place is ").nth(1).unwrap();
    assert!(median.split(' ').next().unwrap().parse::<f64>().unwrap() < 40.0);
}

#[test]
fn a_plan_on_coarse_cells_is_scored_on_fine_cells_and_in_another_system() {
    let (sandbox, ask) = (
        with_town(),
        "--network town/streets.osm --mode walk --radius 15min",
    );
    sandbox
        .ok(&format!(
            "solve town/population.tif {ask} --cell-size 500m --facilities 2 --output p.csv"
        ))
        .warns("spans fewer than three cells of 500 m");
    let scored = sandbox.ok(&format!(
        "solve town/population.tif {ask} --existing p.csv --add 0"
    ));
    assert_eq!(scored.stderr, "");
    sandbox
        .ok(&format!(
            "solve town/clinics.csv {ask} --existing p.csv --existing-crs EPSG:32630 --add 0"
        ))
        .prints("converted to EPSG:4326");
}

#[test]
fn a_refusal_says_if_max_snap_has_put_customers_out_of_reach() {
    let sandbox = with_town();
    sandbox
        .run(&format!(
            "solve {WALK} --max-snap 50m --problem pmedian --facilities 2"
        ))
        .exits(2)
        .warns("`--max-snap` puts some customers out of reach");
}

#[test]
fn more_shortest_paths_than_the_limit_are_refused_before_they_are_listed() {
    // The table would take 1.6 GB.
    with_grid(101)
        .shell("ulimit -d 900000; coverlab solve grid.csv --facilities 2 --cover 100%")
        .exits(2)
        .warns("more than the limit of 100000000")
        .warns("`--candidates`");
}
