//! Formats that are recognised but not read, and how to convert each.

use std::path::Path;

use crate::error::listed;

const GDAL: &str = "convert it with GDAL, as in `ogr2ogr out.gpkg FILE`";
const UNPACK: &str = "unpack it first";
const ROUTER: &str = "it has no ids, so write its costs as CSV, with the ids of the sites in the first \
    row and those of the customers in the first column. Python can match it to the places by \
    position, as in `coverlab.solve(customers, costs=table['durations'], facilities=1, radius=600)`";
const TO_CSV: &str = "export the table as CSV from the program that made it";
const TO_XLSX: &str = "open it in a spreadsheet program and save it as xlsx or CSV";
pub(super) const PANDAS: &str =
    "write it as CSV, such as with pandas' `to_csv`, or as a GeoPackage with GeoPandas' `to_file`";

/// How a file of the format starts, its name, and what to do with it.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"ARROW1\0", "an Arrow or Feather file", PANDAS),
    (b"<stata_dta>", "a Stata file", PANDAS),
    (b"$FL2", "an SPSS file", TO_CSV),
    (b"\x89HDF", "an HDF5 or NetCDF file", TO_CSV),
    (b"\0\x01\0\0Standard ", "an Access database", TO_CSV),
    (b"%PDF-", "a PDF document", TO_CSV),
    (b"fgb\x03", "a FlatGeobuf file", GDAL),
    (b"!table", "a MapInfo table", GDAL),
    (b"\x1e{", "a GeoJSON sequence", GDAL),
    (b"\x1f\x8b", "a gzip file within a gzip file", UNPACK),
    (b"X\n\0\0\0", "R's .rds", "write it with `write.csv`"),
    (b"RDX", "R's .RData", "write the table with `write.csv`"),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"Rar!\x1a", "a RAR archive", UNPACK),
    (b"\xfd7zXZ", "an xz file", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
    (b"BZh91AY", "a bzip2 file", UNPACK),
    (
        b"PROJCS[",
        "the .prj part of a Shapefile",
        "name the .shp file",
    ),
    (
        b"GEOGCS[",
        "the .prj part of a Shapefile",
        "name the .shp file",
    ),
];

/// What shows the kind of an XML file near its start.
const XML_MARKS: &[(&str, &str, &str)] = &[
    ("<kml", "a KML file", GDAL),
    ("<gpx", "a GPX file", GDAL),
    (
        "<osmchange",
        "a file of changes to OpenStreetMap",
        "use a whole extract",
    ),
    ("opengis.net/gml", "a GML file", GDAL),
    ("office:spreadsheet", "an XML spreadsheet", TO_XLSX),
    ("<office:document", "a flat OpenDocument file", TO_XLSX),
    (
        "<html",
        "a web page",
        "if it shows a table, save that as CSV; if you meant to download a data file, fetch the \
         raw file instead of its page",
    ),
    ("<?xml", "an XML file", TO_CSV),
];

/// What shows the kind of a JSON file that is no `FeatureCollection`.
const JSON_MARKS: &[(&str, &str, &str)] = &[
    ("\"durations\"", "a router's table of travel times", ROUTER),
    ("\"distances\"", "a router's table of distances", ROUTER),
    (
        "\"sources_to_targets\"",
        "a router's table of travel times",
        ROUTER,
    ),
    ("\"Topology\"", "a TopoJSON file", GDAL),
    ("\"esriGeometry", "an Esri JSON file", GDAL),
    ("}\n{", "a GeoJSON sequence or JSON lines", GDAL),
];

/// What the name of a part of a zip archive shows.
const PARTS: &[(&str, &str, &str)] = &[
    ("xl/workbook.bin", "an xlsb workbook", TO_XLSX),
    ("word/document.xml", "a Word document", TO_CSV),
    (".iwa", "a Numbers document", "export it to Excel or CSV"),
    (".gdbtable", "an Esri file geodatabase", GDAL),
    (
        ".kml",
        "a KMZ file",
        "convert it with GDAL, as in `ogr2ogr out.gpkg FILE`, or unpack it and convert the KML",
    ),
    (".qgs", "a QGIS project", "export the layer as a GeoPackage"),
];

pub(super) fn advice(name: &str, cure: &str) -> String {
    format!("this is {name}, which coverlab does not read; {cure}")
}

fn find(marks: &[(&str, &str, &str)], holds: impl Fn(&str) -> bool) -> Option<String> {
    marks
        .iter()
        .find(|(mark, ..)| holds(mark))
        .map(|(_, name, cure)| advice(name, cure))
}

pub(super) fn of_folder(path: &Path) -> Option<String> {
    let is_geodatabase = path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("gdb"))
        && path.is_dir();
    is_geodatabase.then(|| advice("an Esri file geodatabase", GDAL))
}

pub(super) fn of_bytes(bytes: &[u8]) -> Option<String> {
    if let Some((_, name, cure)) = SIGNATURES
        .iter()
        .find(|(start, ..)| bytes.starts_with(start))
    {
        return Some(advice(name, cure));
    }
    if bytes.get(257..262) == Some(b"ustar") && bytes.contains(&0) {
        return Some(advice("a tar archive", UNPACK));
    }
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(2048)]).to_lowercase();
    let start = start.trim_start_matches('\u{feff}').trim_start();
    if start.starts_with('<') {
        find(XML_MARKS, |mark| start.contains(mark))
    } else if start
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(['{', '[']))
    {
        Some(advice("a JSON list", PANDAS))
    } else {
        None
    }
}

pub(super) fn of_json(text: &str) -> Option<String> {
    find(JSON_MARKS, |mark| text.contains(mark))
}

pub(super) fn of_archive(names: &[String]) -> Option<String> {
    let holds = |end: &str| names.iter().any(|name| name.to_lowercase().ends_with(end));
    if holds(".shp") {
        return None;
    }
    let is_workbook = holds(".rels")
        || names
            .iter()
            .any(|name| name == "content.xml" || name.starts_with("xl/"));
    let parts = listed(names.iter().map(String::as_str));
    find(PARTS, holds).or((!is_workbook)
        .then(|| format!("this zip archive holds no Shapefile, but {parts}; {UNPACK}")))
}
