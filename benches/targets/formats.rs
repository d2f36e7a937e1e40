//! Reading a table in each format: how time and memory grow with its rows, and xlsx and Parquet
//! against CSV.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use coverlab_data::{Access, Catalog, Library, Settings};

use crate::harness::{Finished, Harness, Missing};
use crate::table::{Row, Table, Target, Unit, seconds};

const ROUNDS: usize = 7;
const GROWTH: Target = Target::AtMost(12.0);
/// The problem that is posed on each file. Few places are in range of each other, so it adds little
/// to the reading.
const PROBLEM: [(&str, &str); 3] = [
    ("facilities", "1"),
    ("radius", "750"),
    ("crs", "EPSG:32631"),
];
/// An xls sheet ends at 65,536 rows.
const MOST_XLS_ROWS: usize = 65_000;

/// The name of each format, how its file ends, and what `ogr2ogr` needs to write it. Layers have a
/// geometry.
const FORMATS: [(&str, &str, &[&str], bool); 8] = [
    ("CSV", "csv", &[], false),
    ("xlsx", "xlsx", &[], false),
    ("ods", "ods", &[], false),
    ("WKT in CSV", "wkt.csv", &["-lco", "GEOMETRY=AS_WKT"], true),
    ("GeoJSON", "geojson", &[], true),
    ("Shapefile", "shp", &[], true),
    (
        "zipped Shapefile",
        "zipped.shp.zip",
        &["-f", "ESRI Shapefile"],
        true,
    ),
    ("GeoPackage", "gpkg", &[], true),
];

/// The name of each format that `write_formats.py` writes, and how its file ends.
const SCRIPTED_FORMATS: [(&str, &str); 5] = [
    ("Parquet", "parquet"),
    ("GeoParquet", "geo.parquet"),
    ("CSV in gzip", "csv.gz"),
    ("TSPLIB", "tsp"),
    ("set covering", "scp"),
];

/// What a child of the benchmark does: it reads one file and poses its problem.
pub fn read(file: &Path) -> Result<()> {
    let mut settings = Settings::default();
    PROBLEM
        .iter()
        .try_for_each(|(key, value)| settings.set(key, value))
        .map_err(anyhow::Error::msg)?;
    let mut library = Library::with_access(
        Catalog::parse("{networks: [], families: []}", &[])?,
        Access::default(),
    );
    library.decode_parquet_with(coverlab::decode_parquet);
    println!(
        r#"{{"total_demand": {}}}"#,
        library.file(file, &settings)?.problem.demands().total()
    );
    Ok(())
}

pub fn formats(harness: &Harness, table: &Table) -> Result<()> {
    let missing = |_| Missing("GDAL's `ogr2ogr` is not installed".into());
    harness
        .run(Command::new("ogr2ogr").arg("--version"))
        .map_err(missing)?;
    let rows = harness.size(200_000, 2000);
    let sources = [source(harness, rows / 10)?, source(harness, rows)?];
    let total = reading(harness, &sources[1])?.number("total_demand")?;
    for (name, end, options, is_layer) in FORMATS {
        let [small, large] = sources
            .each_ref()
            .map(|source| convert(harness, source, end, options, is_layer));
        let (small, large) = (small?, large?);
        growth(
            harness,
            table,
            &format!("{name}, {} to {rows} rows", rows / 10),
            [&small, &large],
            total,
        )?;
        if end == "xlsx" {
            against_csv(harness, table, "xlsx", rows, [&large, &sources[1]], 2.0)?;
        }
    }
    harness.peer_version("pyarrow")?;
    harness.peer_version("geopandas")?;
    for source in &sources {
        harness.python(&["benches/peers/write_formats.py", source])?;
    }
    for (name, end) in SCRIPTED_FORMATS {
        let [small, large] = sources
            .each_ref()
            .map(|source| source.replace(".csv", &format!(".{end}")));
        let what = format!("{name}, {} to {rows} rows", rows / 10);
        // A set covering file has no demands, so each of its rows counts as 1.
        let total = if end == "scp" { rows as f64 } else { total };
        growth(harness, table, &what, [&small, &large], total)?;
        if end == "parquet" {
            against_csv(harness, table, name, rows, [&large, &sources[1]], 1.0)?;
        }
    }
    harness.peer_version("xlwt")?;
    let rows = rows.min(MOST_XLS_ROWS);
    let sources = [source(harness, rows / 10)?, source(harness, rows)?];
    let files = sources
        .each_ref()
        .map(|source| source.replace(".csv", ".xls"));
    for (source, file) in sources.iter().zip(&files) {
        harness.python(&["benches/peers/write_xls.py", source, file])?;
    }
    growth(
        harness,
        table,
        &format!("xls, {} to {rows} rows", rows / 10),
        [&files[0], &files[1]],
        reading(harness, &sources[1])?.number("total_demand")?,
    )
}

/// A CSV file of `rows` customers. Another process writes it, so that this one stays small.
fn source(harness: &Harness, rows: usize) -> Result<String> {
    let file = harness.path(&format!("rows-{rows}.csv"));
    let flags = [
        "--customers",
        &rows.to_string(),
        "--radius",
        "750",
        "--in-range",
        "3",
        "--out",
        &file,
    ];
    harness.coverlab(&[&["instances", "generate", "points"], &flags[..]].concat())?;
    Ok(file)
}

fn convert(
    harness: &Harness,
    source: &str,
    end: &str,
    options: &[&str],
    is_layer: bool,
) -> Result<String> {
    let file = source.replace(".csv", &format!(".{end}"));
    let geometry =
        "-oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO -a_srs EPSG:32631";
    if file != source {
        let mut command = Command::new("ogr2ogr");
        command
            .args([&file, source, "-oo", "AUTODETECT_TYPE=YES"])
            .args(options);
        harness.run(command.args(geometry.split(' ').filter(|_| is_layer)))?;
    }
    Ok(file)
}

/// The fastest of several runs on each file, taken in turn.
fn fastest(files: [&str; 2], run: impl Fn(&str) -> Result<Finished>) -> Result<[Finished; 2]> {
    let mut best = [run(files[0])?, run(files[1])?];
    for at in (0..2 * ROUNDS).map(|turn| turn % 2).skip(2) {
        let next = run(files[at])?;
        if next.seconds < best[at].seconds {
            best[at] = next;
        }
    }
    Ok(best)
}

fn reading(harness: &Harness, file: &str) -> Result<Finished> {
    harness.run(Command::new(std::env::current_exe()?).args(["--read", file]))
}

fn growth(
    harness: &Harness,
    table: &Table,
    what: &str,
    files: [&str; 2],
    total_demand: f64,
) -> Result<()> {
    let [small, large] = fastest(files, |file| reading(harness, file))?;

    ensure!(
        large.number("total_demand")? == total_demand,
        "{} is misread",
        files[1]
    );
    for (figure, unit, from, to) in [
        ("time", Unit::Seconds, small.seconds, large.seconds),
        ("memory", Unit::Bytes, small.peak_bytes, large.peak_bytes),
    ] {
        let basis = format!("{} to {}", unit.show(from), unit.show(to));
        table.print(
            Row::new(
                format!("Growth of {figure}, {what}"),
                to / from,
                Unit::Times,
                GROWTH,
            )
            .basis(basis),
        );
    }
    Ok(())
}

fn against_csv(
    harness: &Harness,
    table: &Table,
    name: &str,
    rows: usize,
    files: [&str; 2],
    most: f64,
) -> Result<()> {
    let flags = PROBLEM.map(|(key, value)| format!("--{key}={value}"));
    let solve = |file: &str| {
        harness.coverlab(&[
            "solve",
            file,
            &flags[0],
            &flags[1],
            &flags[2],
            "--max-evaluations=1",
        ])
    };
    for (what, [other, csv]) in [
        ("`solve`", fastest(files, solve)?),
        ("reading alone", fastest(files, |it| reading(harness, it))?),
    ] {
        let basis = format!(
            "{} against {}",
            seconds(other.seconds),
            seconds(csv.seconds)
        );
        let what = format!("{name} against CSV, {what}, {rows} rows");
        table.print(
            Row::new(
                what,
                other.seconds / csv.seconds,
                Unit::Times,
                Target::AtMost(most),
            )
            .basis(basis),
        );
    }
    Ok(())
}
