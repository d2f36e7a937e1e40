//! Layers and spreadsheets in the formats of GIS programs, and the systems that their coordinates
//! are in.

mod common;

use common::{SHAPEFILE, assert_refused, read, read_files, sample, unzipped, zipped};
use coverlab_data::Instance;
use coverlab_solver::{Customer, Site};
use rust_xlsxwriter::{Chart, ChartType, Workbook};

const MCLP: &str = "facilities=1 radius=1km";
const CENTROIDS: &str = "name,x,y,population\nÅsby,430200,433200,100\nBirch,430800,433200,200.5\n\
                         Cedar,431633.33333333,433200,400\n";

fn ods(change: impl Fn(String) -> String) -> Vec<u8> {
    let content = String::from_utf8(unzipped(&sample("wards.ods"), "content.xml")).unwrap();
    zipped(&[("content.xml", change(content).into())])
}

fn first_distance(instance: &Instance, customer: usize) -> f64 {
    instance
        .problem
        .territory()
        .unwrap()
        .distance(Site::new(0), Customer::new(customer))
}

#[test]
fn areas_in_any_format_give_the_problem_of_their_centroids() {
    let in_grid = format!("{MCLP} crs=EPSG:27700");
    let parts = SHAPEFILE.map(|name| (name, sample(name)));
    let instances = [
        read_files(
            &parts.each_ref().map(|(name, content)| (*name, &**content)),
            MCLP,
        ),
        read(zipped(&parts), MCLP),
        read(sample("wards.gpkg"), MCLP),
        read(sample("wards.csv"), &in_grid),
        read(sample("wards.ods"), &in_grid),
        read(sample("wards.xls"), &in_grid),
    ];
    let expected = read(CENTROIDS, &in_grid).unwrap().problem;
    for instance in instances {
        let instance = instance.unwrap();
        assert_eq!((&instance.problem, instance.warnings), (&expected, vec![]));
    }
}

#[test]
fn a_shapefile_that_lacks_a_part_says_which() {
    assert_refused(
        read(sample("wards.shp"), MCLP),
        "the .dbf file that holds its columns is missing",
    );
    let bare = read(
        zipped(&["wards.shp", "wards.dbf"].map(|name| (name, sample(name)))),
        MCLP,
    )
    .unwrap();
    assert!(
        bare.warnings[0].contains("x and y are taken to be in metres"),
        "{:?}",
        bare.warnings
    );
}

#[test]
fn a_system_that_the_coordinates_belie_can_be_overruled() {
    let files = [("a.csv", CENTROIDS.as_bytes()), ("a.prj", b"EPSG:4326")];
    assert_refused(
        read_files(&files, MCLP),
        "name their coordinate system, as in `--crs EPSG:27700`",
    );
    assert_eq!(
        first_distance(
            &read_files(&files, &format!("{MCLP} crs=EPSG:27700")).unwrap(),
            1
        ),
        600.0
    );
}

#[test]
fn degrees_that_only_their_range_suggests_get_a_warning() {
    let warnings = read(
        "wkt,pop\nPOINT(0.5 1),1\nPOINT(0.505 1),1\nPOINT(7 3),1\n",
        MCLP,
    )
    .unwrap()
    .warnings;
    assert!(
        warnings[0].contains("taken as degrees; confirm with `--crs EPSG:4326`"),
        "{warnings:?}"
    );
}

#[test]
fn of_several_layers_one_must_be_named() {
    let names = SHAPEFILE.map(|name| format!("old/{}", name.replace("wards", "parishes")));
    let parts = SHAPEFILE
        .iter()
        .zip(&names)
        .flat_map(|(&name, other)| [(name, sample(name)), (other, sample(name))]);
    let archive = zipped(&parts.collect::<Vec<_>>());
    assert_refused(
        read(&archive, MCLP),
        "has the layers `parishes`, `wards`; choose one, as in `--layer parishes`",
    );
    assert_eq!(
        read(&archive, &format!("{MCLP} layer=wards"))
            .unwrap()
            .problem
            .demands()
            .total(),
        700.5
    );
}

#[test]
fn a_workbook_may_open_with_a_chart() {
    let (mut workbook, mut chart) = (Workbook::new(), Chart::new(ChartType::Bar));
    chart.add_series().set_values("Data!$C$2:$C$3");
    workbook
        .add_chartsheet()
        .insert_chart(0, 0, &chart)
        .unwrap();
    let sheet = workbook
        .add_worksheet()
        .set_name("Data")
        .unwrap()
        .write_row(0, 0, ["x", "y", "demand"])
        .unwrap();
    sheet
        .write_row(1, 0, [1, 2, 3])
        .unwrap()
        .write_row(2, 0, [4, 5, 6])
        .unwrap();
    assert_eq!(
        read(workbook.save_to_buffer().unwrap(), MCLP)
            .unwrap()
            .problem
            .demands()
            .total(),
        9.0
    );
}

#[test]
fn repeats_in_an_open_document_are_held_to_the_limits() {
    let repeated = |what: &str, times: &str| format!(" table:number-{what}-repeated=\"{times}\"");
    let padding = format!(
        "<table:table-row{}><table:table-cell{}/></table:table-row></table:table>",
        repeated("rows", "1048000"),
        repeated("columns", "16384")
    );
    assert_eq!(
        read(ods(|xml| xml.replace("</table:table>", &padding)), MCLP)
            .unwrap()
            .problem
            .demands()
            .total(),
        700.5
    );
    for (element, what) in [
        ("<table:table-row", "rows"),
        ("<table:table-cell", "columns"),
    ] {
        let bomb = ods(|xml| {
            xml.replace(
                element,
                &format!("{element}{}", repeated(what, "4000000000")),
            )
        });
        assert_refused(read(bomb, MCLP), "limit");
    }
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_to_convert_it() {
    for (start, expected) in [
        (
            &b"PAR1\x15\x04"[..],
            "a Parquet file, which coverlab does not read; write it as CSV",
        ),
        (
            b"<?xml version='1.0'?>\n<kml>",
            "a KML file, which coverlab does not read; convert it with GDAL",
        ),
        (br#"{"type": "Topology", "objects": {}}"#, "a TopoJSON file"),
        (
            &zipped(&[("a.gdb/a0001.gdbtable", vec![1])]),
            "an Esri file geodatabase",
        ),
    ] {
        assert_refused(read(start, MCLP), expected);
    }
}

#[test]
fn sites_in_another_system_or_unit_are_brought_to_the_customers() {
    let distance = |customers: &str, sites: &str, words: &str| {
        let files = [("a.csv", customers.as_bytes()), ("b.csv", sites.as_bytes())];
        read_files(&files, &format!("{MCLP} candidates=b.csv {words}"))
            .map(|instance| first_distance(&instance, 0))
    };
    assert_eq!(
        distance("x (km),y (km)\n1,2\n", "x_m,y_m\n1300,2400\n", ""),
        Ok(500.0)
    );
    // The worked example in Ordnance Survey's guide to its grid.
    let (grid, globe) = (
        "x,y\n651409.903,313177.270\n",
        "lon,lat\n1.7179215833,52.6575703056\n",
    );
    assert!(distance(grid, globe, "crs=EPSG:27700 site_crs=EPSG:4277").unwrap() < 0.01);
    assert!((100.0..160.0).contains(&distance(grid, globe, "crs=EPSG:27700").unwrap()));
    let (from_ferro, from_greenwich) = ("x,y\n32.0866666667,50.08\n", "x,y\n14.42,50.08\n");
    assert!(
        distance(
            from_ferro,
            from_greenwich,
            "crs=EPSG:4818 site_crs=EPSG:4156"
        )
        .unwrap()
            < 0.01
    );
    assert!(
        distance(grid, globe, "")
            .unwrap_err()
            .contains("name the coordinate system of the file that declares none")
    );
}

#[test]
fn near_the_equator_a_way_to_the_north_is_not_too_long() {
    // A degree of latitude is 110,574 m there, and 111,195 m on the mean sphere.
    let instance = read(
        "lon,lat,pop\n30,0,1\n30,0.009,1\n",
        "facilities=1 radius=1000.5m",
    )
    .unwrap();
    assert!((first_distance(&instance, 1) / 995.17 - 1.0).abs() < 0.005);
}
