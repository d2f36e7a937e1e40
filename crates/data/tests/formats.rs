//! The formats that are not delimited tables: workbooks, GeoJSON, benchmark text and edge lists.

mod common;

use std::io::{Cursor, Write};

use common::{assert_refused, instances_folder, offline_library, read, read_files, settings};
use coverlab_solver::{Customer, Geometry, Problem, Site};
use rust_xlsxwriter::{Format, Workbook, Worksheet};

const MCLP: &str = "facilities=1 radius=500";
const CMCLP: &str = "facilities=1 threshold=0.5 reach=50%";
const CLEAN: &str = "id,lon,lat,population\n007,-45.125,-23.5,1.234\n12,-45.25,-23.25,80\n";

fn clean() -> Problem {
    read(CLEAN, MCLP).unwrap().problem
}

/// A workbook with a sheet of notes, and the clean table some way into a second sheet.
fn workbook(change: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook
        .add_worksheet()
        .set_name("Notes")
        .unwrap()
        .write(0, 0, "Read me")
        .unwrap();
    let sheet = workbook.add_worksheet().set_name("Places").unwrap();
    sheet
        .write(0, 0, "Census")
        .unwrap()
        .write_row(2, 1, ["ID", "Lng", "Lat", "Population"])
        .unwrap();
    sheet
        .write(3, 1, "007")
        .unwrap()
        .write_row(3, 2, [-45.125, -23.5, 1.234])
        .unwrap();
    sheet
        .write_row(5, 1, [12.0, -45.25, -23.25])
        .unwrap()
        .write(5, 4, "80")
        .unwrap();
    change(sheet);
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_gives_the_same_problem_as_its_csv() {
    assert_eq!(read(workbook(|_| ()), MCLP).unwrap().problem, clean());
    let remark = workbook(|sheet| _ = sheet.write(3, 9, "check this").unwrap());
    assert_eq!(
        read(remark, &format!("{MCLP} sheet=places"))
            .unwrap()
            .problem,
        clean()
    );
    assert_refused(
        read(workbook(|_| ()), &format!("{MCLP} sheet=Other")),
        "no sheet `Other`; it has `Notes`, `Places`",
    );
}

#[test]
fn a_bad_cell_of_a_workbook_is_named_by_sheet_and_row() {
    let date = workbook(|sheet| {
        _ = sheet
            .write_with_format(5, 4, 45413, &Format::new().set_num_format("d.m"))
            .unwrap()
    });
    assert_refused(
        read(date, MCLP),
        "a.csv[Places]:6: `date or time 45413` in `Population` is not a number",
    );
    // As a dense range, this sheet would have seventeen billion cells.
    let far_corner = workbook(|sheet| _ = sheet.write(1_048_575, 16_383, "stray").unwrap());
    assert_refused(
        read(far_corner, MCLP),
        "a.csv[Places]:1048576: `ID` is missing",
    );
    assert_refused(
        read(&workbook(|_| ())[..900], MCLP),
        "not a readable xlsx workbook",
    );
    assert_refused(
        read(b"\xd0\xcf\x11\xe0\xa1\xb1", MCLP),
        "not a readable xls workbook",
    );
}

#[test]
fn a_zip_bomb_is_refused_whatever_size_it_claims() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file(
            "xl/sharedStrings.xml",
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
    archive.write_all(&[b' '; 100_000]).unwrap();
    let honest = archive.finish().unwrap().into_inner();
    let claiming = |size: u32| {
        let mut bytes = honest.clone();
        let directory = bytes
            .windows(4)
            .position(|mark| mark == b"PK\x01\x02")
            .unwrap();
        for at in [22, directory + 24] {
            bytes[at..at + 4].copy_from_slice(&size.to_le_bytes());
        }
        bytes
    };
    assert_refused(
        read(claiming(4_000_000_000), MCLP),
        "unpacks to more than the limit of 512 MiB",
    );
    assert_refused(read(claiming(10), MCLP), "larger than");
}

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
  {"type": "Feature", "id": "007", "properties": {"Population": 1.234, "lat": 0, "tags": [1]},
   "geometry": {"type": "Point", "coordinates": [-45.125, -23.5, 600]}},
  {"type": "Feature", "id": 12, "properties": {"note": null, "Population": "80"},
   "geometry": {"type": "MultiPoint", "coordinates": [[-45.25, -23.25]]}}]}"#;

#[test]
fn geojson_gives_the_same_problem_as_its_csv() {
    assert_eq!(
        read(format!("\u{feff}{GEOJSON}"), MCLP).unwrap().problem,
        clean()
    );
    let projected = GEOJSON.replacen(
        '{',
        r#"{"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::31983"}}, "#,
        1,
    );
    assert_refused(
        read(&projected, MCLP),
        "but the coordinates look like degrees",
    );
    let projected = projected
        .replace("-45.", "500000.")
        .replace("-23.", "7400000.");
    assert_eq!(
        read(projected, MCLP)
            .unwrap()
            .problem
            .territory()
            .unwrap()
            .geometry(),
        &Geometry::Plane
    );
    for (from, to, expected) in [
        (
            "MultiPoint",
            "LineString",
            "a.csv: feature 2: the geometry is a",
        ),
        (
            "\"80\"",
            "-1",
            "a.csv: feature 2: `-1` in `Population` is negative",
        ),
        (
            "\"id\": 12",
            "\"id\": \"007\"",
            "feature 2: the id `007` is repeated; it is also on feature 1",
        ),
        (
            "-23.5, 600",
            "null",
            "feature 1: the geometry's coordinates are not two numbers",
        ),
        (
            "null,",
            "null",
            "a.csv:4: this is not a GeoJSON FeatureCollection",
        ),
        ("[1]", &"[".repeat(100_000), "recursion limit"),
    ] {
        assert_refused(read(GEOJSON.replace(from, to), MCLP), expected);
    }
}

#[test]
fn benchmark_text_gives_the_same_problem_as_its_csv() {
    let plane = read("x,y,demand\n3.5,1,70\n409,4,6\n", MCLP)
        .unwrap()
        .problem;
    for (text, words) in [
        ("2 500.0 \n3.5 1 70\n409 4 6", "facilities=1"),
        ("2\t9999\tp\tS\r\n3.5\t1\t70\t\r\n409\t4\t6\t\r\n", MCLP),
        ("3.5 1 70\n409 4 6\n", MCLP),
    ] {
        assert_eq!(read(text, words).unwrap().problem, plane, "{text}");
    }
    let globe = read(
        "2\t9999\tp\tS \n-23.5\t-45.125\t1\n-23.25\t-45.25\t80\n",
        MCLP,
    )
    .unwrap()
    .problem;
    let distance = |problem: &Problem| {
        problem
            .territory()
            .unwrap()
            .distance(Site::new(0), Customer::new(1))
    };
    assert_eq!(distance(&globe), distance(&clean()));
    assert_refused(
        read("3 1.5\n1 2 3\n4 5 6\n", MCLP),
        "a.csv:1: this line announces 3 points, but 2 follow",
    );
    assert_refused(
        read("2 1.5\n1 2 3\n4 5\n", MCLP),
        "a.csv:3: a file without column names has 3 numbers a line",
    );
}

fn edges(problem: &Problem) -> Vec<(&str, &str, f64)> {
    let network = problem.cooperative().unwrap().network();
    let id = |node: Site| network.nodes().ids()[node.index()].as_str();
    network
        .edges()
        .iter()
        .map(|edge| (id(edge.from), id(edge.to), edge.length))
        .collect()
}

#[test]
fn of_a_repeated_edge_in_an_or_library_graph_the_last_counts() {
    let text = " 4 3 2 \n 1 2 30 \n 3 2 10\n 2 1 50\n";
    let problem = read(text, CMCLP).unwrap().problem;
    assert_eq!(edges(&problem), [("1", "2", 50.0), ("2", "3", 10.0)]);
    assert_eq!(
        (
            problem.cooperative().unwrap().reach(),
            problem.demands().total()
        ),
        (30.0, 4.0)
    );
    let files = [
        ("g.txt", text.as_bytes()),
        ("n.csv", b"id,weight\n4,1\n3,2\n2,4\n1,8\n"),
    ];
    let weighted = read_files(&files, &format!("{CMCLP} nodes=n.csv"))
        .unwrap()
        .problem;
    assert_eq!(
        (edges(&weighted), weighted.demands().get(3)),
        (vec![("3", "2", 10.0), ("2", "1", 50.0)], 8.0)
    );
    assert_refused(
        read(text.replace("3 2 10", "5 2 10"), CMCLP),
        "a.csv:3: `5` in column 1 is not a node from 1 to 4",
    );
    assert_refused(
        read(text.replace("10", "-10"), CMCLP),
        "a.csv:3: `-10` in column 3 is negative",
    );
    assert_refused(
        read(text.replace("4 3 2", "4 9 2"), CMCLP),
        "announces 9 edges, but 3 follow",
    );
    assert_refused(
        read(text.replace("4 3 2", "4000000000 3 2"), CMCLP),
        "more than the limit",
    );
}

#[test]
fn an_edge_list_keeps_the_shortest_of_parallel_roads() {
    let roads = "Source;Target;Distance (km)\nb;a;2,5\na;b;4\nc;c;1\nc;a;3\n";
    assert_eq!(
        edges(&read(roads, CMCLP).unwrap().problem),
        [("b", "a", 2.5), ("a", "c", 3.0)]
    );
    let with_nodes = |nodes: &str| {
        read_files(
            &[("r.csv", roads.as_bytes()), ("n.csv", nodes.as_bytes())],
            &format!("{CMCLP} nodes=n.csv"),
        )
    };
    assert_eq!(
        with_nodes("node,population\na,1\nb,2\nc,4\nisland,8\n")
            .unwrap()
            .problem
            .demands()
            .total(),
        15.0
    );
    assert_refused(
        with_nodes("id,weight\na,1\nb,2\n"),
        "r.csv:4: the node `c` is not in the node file",
    );
    assert_refused(
        read(roads.replace(";3", ";-3"), CMCLP),
        "a.csv:5: `-3` in `Distance (km)` is negative",
    );
}

#[test]
fn the_other_problems_on_a_network_use_its_shortest_paths() {
    let files = [
        (
            "r.csv",
            &b"from,to,length\na,b,2\nb,c,3\na,c,9\nc,d,4\n"[..],
        ),
        ("s.csv", b"c\na\n"),
        ("e.csv", b"a\n"),
    ];
    let problem = read_files(
        &files,
        "facilities=1 radius=5 candidates=s.csv existing=e.csv",
    )
    .unwrap()
    .problem;
    let territory = problem.territory().unwrap();
    assert_eq!(
        [0, 1, 2, 3].map(|at| territory.distance(Site::new(1), Customer::new(at))),
        [0.0, 2.0, 5.0, f64::INFINITY]
    );
    assert_eq!(territory.existing(), [Site::new(1)]);
}

#[test]
fn the_examples_read_without_warnings() {
    let folder = instances_folder().join("examples");
    let mut on_roads = settings(CMCLP);
    on_roads
        .set("nodes", folder.join("junctions.csv").to_str().unwrap())
        .unwrap();
    for (file, settings, nodes) in [
        ("neighbourhoods.csv", settings(MCLP), "60"),
        ("points.csv", settings(MCLP), "40"),
        ("roads.csv", on_roads, "12"),
    ] {
        let instance = offline_library()
            .file(&folder.join(file), &settings)
            .unwrap();
        assert_eq!(
            (&*instance.tags["nodes"], instance.warnings),
            (nodes, vec![])
        );
    }
}

#[test]
fn benchmark_text_may_list_its_own_sites() {
    let text = "2\t3\t\r\nF\t0\t0\t0\t1\r\nF\t1\t9\t0\t1\r\n\
                C\t0\t1\t0\t5\r\nC\t1\t8\t0\t7\r\nC\t2\t50\t0\t9\r\n";
    let read = |text: &str| common::read(text, "facilities=1 radius=2");
    let problem = read(text).unwrap().problem;
    assert_eq!(problem.territory().unwrap().sites().ids(), ["0", "1"]);
    assert_eq!(
        common::solve(&problem, "tandem", Default::default(), 1).objective,
        7.0
    );
    for (old, new, cause) in [
        ("2\t3", "2\t4", "announces 4 customers, and 3 follow"),
        ("C\t2", "C\t1", "taken by an earlier line"),
        ("C\t2", "X\t2", "expected `F id x y cost`"),
        ("\t50\t0\t9", "\t50\t0", "expected `F id x y cost`"),
    ] {
        common::assert_refused(read(&text.replace(old, new)), cause);
    }
}

#[test]
fn a_line_of_counts_is_neither_a_point_nor_a_radius() {
    let grid = common::read("3 3 0\n1 2 5\n2 3 6\n3 1 7\n", "facilities=1 radius=1").unwrap();
    assert_eq!(grid.problem.demands().total(), 18.0);
    let town = "3 9999\n37.7808 -122.4545 153\n37.7816 -122.4556 187\n37.7829 -122.4570 20\n";
    common::assert_refused(common::read(town, "facilities=1"), "radius");
    let town = common::read(town, "facilities=1 radius=10m")
        .unwrap()
        .problem;
    assert_eq!(
        common::solve(&town, "greedy", Default::default(), 1).objective,
        187.0
    );
}
