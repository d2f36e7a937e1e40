//! A GeoJSON collection of points to a grid: longitude, latitude, and a column for each property.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Grid, Origin};
use crate::columns::Role;
use crate::error::quoted;
use crate::{Error, limits, text};

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON FeatureCollection")]
struct Collection {
    features: Vec<Feature>,
    crs: Option<Value>,
}

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON feature")]
struct Feature {
    id: Option<Value>,
    geometry: Option<Geometry>,
    properties: Option<Map<String, Value>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON geometry")]
struct Geometry {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    coordinates: Value,
}

impl Feature {
    fn position(&self) -> Result<[&Value; 2], String> {
        let Geometry { kind, coordinates } = self.geometry.as_ref().ok_or("it has no geometry")?;
        let point = match (kind.as_str(), coordinates.as_array().map(Vec::as_slice)) {
            ("Point", _) => coordinates,
            ("MultiPoint", Some([only])) => only,
            _ => return Err(format!("it is a {}, not a single point; export the centroids", quoted(kind))),
        };
        Ok([&point[0], &point[1]])
    }

    /// The properties, without those that repeat the position.
    fn attributes(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.properties.iter().flatten().filter(|(name, _)| !Role::COORDINATES.iter().any(|role| role.is_named(name)))
    }
}

/// Files from before RFC 7946, and QGIS to this day, may name a projected system; its coordinates are planar.
fn is_projected(crs: Option<&Value>) -> bool {
    let code = crs.and_then(|crs| crs["properties"]["name"].as_str()).and_then(|name| name.rsplit([':', '/']).next());
    // EPSG keeps 4000 to 4999 for geographic systems; the other two are Japan's and Australia's.
    code.and_then(|code| code.parse::<u32>().ok()).is_some_and(|code| !matches!(code, 4000..5000 | 6668 | 7844))
}

pub(super) fn grid(file: &str, text: &str) -> Result<Grid, Error> {
    if text.len() > limits::GEOJSON_BYTES {
        let limit = text::byte_count(limits::GEOJSON_BYTES as u64);
        return Err(Error::new(file, format!("the file is larger than the limit of {limit} for GeoJSON")));
    }
    let Collection { features, crs } = serde_json::from_str(text).map_err(|error| {
        Error::at(file, error.line() as u64, format!("this is not a GeoJSON FeatureCollection: {error}"))
    })?;

    let mut names = if is_projected(crs.as_ref()) { vec!["x", "y"] } else { vec!["longitude", "latitude"] };
    let mut columns = HashMap::new();
    for (name, _) in features.iter().flat_map(Feature::attributes) {
        columns.entry(name.as_str()).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        });
    }
    let own_ids = features.iter().any(|f| f.id.is_some()) && !names.iter().any(|name| name.eq_ignore_ascii_case("id"));
    let id_column = own_ids.then_some(names.len());
    names.extend(own_ids.then_some("id"));

    let mut grid = Grid::new(file, Origin::Features);
    names.iter().enumerate().try_for_each(|(column, name)| grid.put(1, column, name, false))?;
    grid.end_row(0);
    for (number, feature) in (1..).zip(&features) {
        let fail = |cause: String| Error::new(file, format!("feature {number}: {cause}"));
        let position = feature.position().map_err(fail)?;
        if !position.iter().all(|value| value.is_number()) {
            return Err(fail("its coordinates are not two numbers".into()));
        }
        let mut cells: Vec<_> = position.into_iter().enumerate().collect();
        cells.extend(feature.attributes().map(|(name, value)| (columns[name.as_str()], value)));
        cells.extend(id_column.zip(feature.id.as_ref()));
        cells.sort_by_key(|&(column, _)| column);
        for (column, value) in cells {
            match value {
                Value::Null => Ok(()),
                Value::String(text) => grid.put(number, column, text, false),
                other => grid.put(number, column, &other.to_string(), other.is_number()),
            }
            .map_err(|error| fail(error.cause))?;
        }
        grid.end_row(number);
    }
    Ok(grid)
}
