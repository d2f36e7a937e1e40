//! The answer of `solve` as a file. CSV and GeoJSON hold the same rows.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, bail};
use coverlab_solver::Geometry;
use serde_json::{Map, Value, json};

use super::answer::Answer;
use super::rows::{self, Row};
use crate::console::note;

/// These columns end a table, so that a program which reads the others by position still can.
const TRAILING_COLUMNS: [&str; 2] = ["nearest_site", "nearest_distance"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    GeoJson,
}

impl Format {
    pub fn of(file: &Path) -> Result<Self> {
        match file
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            Some("geojson") => Ok(Self::GeoJson),
            _ => bail!(
                "--output {} must end in .csv, .json or .geojson",
                file.display()
            ),
        }
    }
}

/// Adds to each row the other columns of its file, and gives their names. One that clashes with
/// `ours` gets a suffix.
fn add_other_columns(rows: &mut [Row], ours: &[String]) -> Vec<String> {
    let mut taken: HashSet<String> = ours.iter().map(|name| name.to_lowercase()).collect();
    let (mut names, mut renamed) = (Vec::<String>::new(), HashMap::<(&str, usize), usize>::new());
    for row in rows {
        let mut seen = HashMap::<&str, usize>::new();
        for (own_name, value) in row.place.iter().flat_map(|place| place.other_columns()) {
            let repeat = *seen
                .entry(own_name)
                .and_modify(|repeat| *repeat += 1)
                .or_default();
            let at = *renamed.entry((own_name, repeat)).or_insert_with(|| {
                let mut name = own_name.to_owned();
                while !taken.insert(name.to_lowercase()) {
                    name += "_input";
                }
                names.push(name);
                names.len() - 1
            });
            row.fields[&names[at]] = value;
        }
    }
    names
}

fn column_names(rows: &[Row]) -> Vec<String> {
    let mut names = Map::new();
    for name in rows
        .iter()
        .filter_map(|row| row.fields.as_object())
        .flat_map(Map::keys)
    {
        names.entry(name).or_insert(Value::Null);
    }
    names.into_iter().map(|(name, _)| name).collect()
}

pub fn geojson(answers: &[Answer]) -> Value {
    let (mut rows, input) = (rows::of(answers), answers[0].input);
    let mut ours = column_names(&rows);
    // A GeoPackage keeps these names for the key and the geometry of a feature.
    ours.extend(["fid".into(), "geom".into()]);
    add_other_columns(&mut rows, &ours);
    let mut collection = json!({"type": "FeatureCollection"});
    match input.crs_name() {
        Some(name) => collection["crs"] = json!({"type": "name", "properties": {"name": name}}),
        None if !input.is_in_degrees() && rows.iter().any(|row| row.point.is_some()) => {
            note!(
                "warning: the GeoJSON holds your x and y, not degrees; name their coordinate \
                 system, as in `--crs EPSG:27700`"
            );
        }
        None => {}
    }
    let feature = |Row { fields, point, .. }| {
        let geometry = point.map(|point| json!({"type": "Point", "coordinates": point}));
        json!({"type": "Feature", "geometry": geometry, "properties": fields})
    };
    collection["features"] = rows.into_iter().map(feature).collect();
    collection
}

/// The rows of an answer, with the names of their columns.
pub struct Sheet<'a> {
    pub rows: Vec<Row<'a>>,
    pub header: Vec<String>,
    /// The positions of the two coordinates in the header, unless no row has any.
    pub axes: Range<usize>,
}

impl Sheet<'_> {
    pub fn value(&self, row: &Row, at: usize) -> Value {
        if self.axes.contains(&at) {
            row.point.map(|point| point[at - self.axes.start]).into()
        } else {
            row.fields[&self.header[at]].clone()
        }
    }
}

pub fn sheet<'a>(answers: &[Answer<'a>]) -> Sheet<'a> {
    let (mut rows, answer) = (rows::of(answers), &answers[0]);
    let geometry = answer
        .problem()
        .territory()
        .map(|territory| territory.geometry());
    let on_globe = matches!(geometry, Some(Geometry::Sphere(_))) && answer.input.is_in_degrees();
    let axes = if on_globe { ["lon", "lat"] } else { ["x", "y"] };
    let axes = if rows.iter().any(|row| row.point.is_some()) {
        &axes[..]
    } else {
        &[]
    };
    let is_trailing = |name: &String| TRAILING_COLUMNS.contains(&name.as_str());
    let (trailing, mut header): (Vec<_>, Vec<_>) =
        column_names(&rows).into_iter().partition(is_trailing);
    let first_axis = header.len();
    header.extend(axes.iter().map(|&axis| axis.into()));
    let others = add_other_columns(&mut rows, &[&header[..], &trailing].concat());
    header.extend(others);
    header.extend(trailing);
    let axes = first_axis..first_axis + axes.len();
    Sheet { rows, header, axes }
}

pub fn csv(answers: &[Answer]) -> Result<Vec<u8>> {
    let (sheet, mut writer) = (sheet(answers), csv::Writer::from_writer(Vec::new()));
    writer.write_record(sheet.header.iter().map(|name| cell(&name.as_str().into())))?;
    for row in &sheet.rows {
        let text = |at: usize| match sheet.value(row, at) {
            // JSON would add `.0` to a whole coordinate.
            Value::Number(number) if sheet.axes.contains(&at) => {
                number.as_f64().unwrap_or_default().to_string()
            }
            value => cell(&value),
        };
        writer.write_record((0..sheet.header.len()).map(text))?;
    }
    Ok(writer.into_inner()?)
}

/// A table with a row for each of some objects, which have the same keys.
pub fn csv_of_objects(objects: &[Value]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (at, object) in objects.iter().filter_map(Value::as_object).enumerate() {
        if at == 0 {
            writer.write_record(object.keys())?;
        }
        let text = |value: &Value| {
            value
                .as_f64()
                .map_or_else(|| cell(value), |it| it.to_string())
        };
        writer.write_record(object.values().map(text))?;
    }
    Ok(writer.into_inner()?)
}

/// A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text)
            if text.trim_start().starts_with(['=', '+', '-', '@'])
                && !text.parse().is_ok_and(f64::is_finite) =>
        {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
