//! A GeoJSON collection to a grid, with a column for each property.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::shape::Ring;
use super::{Grid, Shape, foreign};
use crate::crs::Declared;
use crate::formats::text;
use crate::{Error, limits};

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON FeatureCollection")]
struct Collection<'a> {
    #[serde(borrow)]
    features: Vec<Feature<'a>>,
    crs: Option<Value>,
}

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON feature")]
struct Feature<'a> {
    id: Option<Value>,
    #[serde(borrow)]
    geometry: Option<Geometry<'a>>,
    properties: Option<Map<String, Value>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON geometry")]
struct Geometry<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
}

/// A position, which may have a height as well.
#[derive(Deserialize)]
#[serde(try_from = "Vec<Value>")]
struct Position([f64; 2]);

impl TryFrom<Vec<Value>> for Position {
    type Error = &'static str;

    fn try_from(values: Vec<Value>) -> Result<Self, Self::Error> {
        let [x, y] = [0, 1].map(|axis| values.get(axis).and_then(Value::as_f64));
        x.zip(y).map(|(x, y)| Self([x, y])).ok_or("not two numbers")
    }
}

fn points(positions: Vec<Position>) -> Vec<[f64; 2]> {
    positions.into_iter().map(|position| position.0).collect()
}

fn lines(lines: Vec<Vec<Position>>) -> Shape {
    Shape::of_lines(lines.into_iter().map(points))
}

fn area(polygons: Vec<Vec<Vec<Position>>>) -> Shape {
    let rings = polygons
        .into_iter()
        .flat_map(|polygon| polygon.into_iter().enumerate());
    Shape::of_rings(
        rings
            .map(|(at, ring)| Ring {
                points: points(ring),
                is_hole: at > 0,
            })
            .collect(),
    )
}

impl Geometry<'_> {
    fn shape(&self) -> Shape {
        let text = self.coordinates.map_or("[]", RawValue::get);
        let shape = match self.kind.as_str() {
            "Point" if text == "[]" => Ok(Shape::Missing),
            "Point" => serde_json::from_str(text).map(|Position(point)| Shape::Point(point)),
            "MultiPoint" => {
                serde_json::from_str(text).map(|positions| Shape::of_points(&points(positions)))
            }
            "Polygon" => serde_json::from_str(text).map(|polygon| area(vec![polygon])),
            "MultiPolygon" => serde_json::from_str(text).map(area),
            "LineString" => serde_json::from_str(text).map(|line| lines(vec![line])),
            "MultiLineString" => serde_json::from_str(text).map(lines),
            "GeometryCollection" => Ok(Shape::COMPLEX),
            _ => Ok(Shape::DAMAGED),
        };
        shape.unwrap_or(Shape::Other(
            "the geometry's coordinates are not two numbers for each point",
        ))
    }
}

/// Files from before RFC 7946, and QGIS to this day, may name their system.
fn declared(crs: Option<Value>) -> Declared {
    let Some(crs) = crs else {
        return Declared::Customary;
    };
    match (
        crs["properties"]["name"].as_str(),
        crs["properties"]["code"].as_u64(),
    ) {
        (Some(name), _) => Declared::by(name),
        (None, Some(code)) => Declared::by(&format!("EPSG:{code}")),
        (None, None) => Declared::Customary,
    }
}

/// The text with `null` for each `NaN` and `Infinity` outside its strings. JSON has no such numbers,
/// but Python writes them.
fn with_nulls(text: &str) -> String {
    let (mut result, mut rest) = (String::with_capacity(text.len()), text);
    loop {
        let (outside, string) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        result += &outside
            .replace("-Infinity", "null")
            .replace("Infinity", "null")
            .replace("NaN", "null");
        let mut is_escaped = false;
        let closing = string.bytes().skip(1).position(|byte| {
            let closes = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            closes
        });
        let Some(closing) = closing else {
            return result + string;
        };
        result += &string[..closing + 2];
        rest = &string[closing + 2..];
    }
}

/// Reads JSON that is no FeatureCollection. Only an answer of `solve` is known, whose open sites
/// become a list of ids.
fn other_json(file: &str, text: &str, error: &serde_json::Error) -> Result<Grid, Error> {
    #[derive(Deserialize)]
    struct Answer {
        facilities: Vec<String>,
    }
    if let Ok(Answer { facilities }) = serde_json::from_str(text) {
        let mut grid = Grid::of_features(file, "JSON", Declared::Nothing, ["id"])?;
        for id in &facilities {
            grid.put_attribute(0, id, false)?;
            grid.end_feature(None);
        }
        return Ok(grid);
    }
    Err(match foreign::of_json(text) {
        Some(advice) => Error::new(file, advice),
        None => Error::at(
            file,
            error.line() as u64,
            format!("this is not a GeoJSON FeatureCollection: {error}"),
        ),
    })
}

pub(super) fn grid(file: &str, text: &str) -> Result<Grid, Error> {
    if text.len() > limits::GEOJSON_BYTES {
        let limit = text::byte_count(limits::GEOJSON_BYTES as u64);
        return Err(Error::new(
            file,
            format!("the file is larger than the limit of {limit} for GeoJSON"),
        ));
    }
    let finite;
    let parsed = match serde_json::from_str(text) {
        Err(_) if text.contains("NaN") || text.contains("Infinity") => {
            finite = with_nulls(text);
            serde_json::from_str(&finite)
        }
        parsed => parsed,
    };
    let Collection { features, crs } = match parsed {
        Ok(collection) => collection,
        Err(error) => return other_json(file, text, &error),
    };

    let (mut names, mut columns) = (Vec::new(), HashMap::new());
    for (name, _) in features
        .iter()
        .flat_map(|feature| feature.properties.iter().flatten())
    {
        columns.entry(name.as_str()).or_insert_with(|| {
            names.push(name.as_str());
            names.len() - 1
        });
    }
    let own_ids = features.iter().any(|f| f.id.is_some())
        && !names.iter().any(|name| name.eq_ignore_ascii_case("id"));
    let id_column = own_ids.then_some(names.len());
    if own_ids {
        names.push("id");
    }

    let mut grid = Grid::of_features(file, "GeoJSON", declared(crs), names)?;
    for feature in &features {
        let properties = feature.properties.iter().flatten();
        let mut cells: Vec<_> = properties
            .map(|(name, value)| (columns[name.as_str()], value))
            .collect();
        cells.extend(id_column.zip(feature.id.as_ref()));
        cells.sort_by_key(|&(column, _)| column);
        for (column, value) in cells {
            match value {
                Value::Null => {}
                Value::String(text) => grid.put_attribute(column, text, false)?,
                other => grid.put_attribute(column, &other.to_string(), other.is_number())?,
            }
        }
        grid.end_feature(Some(
            feature
                .geometry
                .as_ref()
                .map_or(Shape::Missing, Geometry::shape),
        ));
    }
    Ok(grid)
}
