//! The geometry column of a GeoParquet file, and its coordinate system.

use anyhow::{Context, Result, ensure};
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema};
use polars_parquet::read::FileMetadata;
use serde_json::Value;

pub struct GeometryColumn {
    pub name: String,
    /// How the file names the system. It is empty if the system is undefined.
    pub systems: Vec<String>,
}

/// The column that the `geo` metadata names. Without that, it is a binary column with a usual name.
pub fn primary_column(
    metadata: &FileMetadata,
    schema: &ArrowSchema,
) -> Result<Option<GeometryColumn>> {
    let Some(text) = super::metadata_entry(metadata, "geo") else {
        let usual = schema.iter_values().find(|field| {
            ["geometry", "geom"].contains(&field.name.as_str())
                && super::plain_type(field.dtype()) == ArrowDataType::BinaryView
        });
        return Ok(usual.map(|field| GeometryColumn {
            name: field.name.to_string(),
            systems: Vec::new(),
        }));
    };
    let geo: Value = serde_json::from_str(text).context("its `geo` metadata is no JSON")?;
    let name = geo["primary_column"]
        .as_str()
        .context("its `geo` metadata names no geometry")?;
    let column = &geo["columns"][name];
    ensure!(
        column["encoding"] == "WKB",
        "its geometry is not well-known binary; write it again with \
         `geopandas.read_parquet(FILE).to_parquet('out.parquet')`"
    );
    let system = match column.get("crs") {
        // The standard's default is longitude and latitude on WGS 84.
        None => Some("EPSG:4326".into()),
        Some(Value::Null) => None,
        Some(Value::String(text)) => Some(text.clone()),
        Some(definition) => Some(
            code_of(definition)
                .unwrap_or_else(|| definition["name"].as_str().unwrap_or("PROJJSON").to_owned()),
        ),
    };
    Ok(Some(GeometryColumn {
        name: name.into(),
        systems: system.into_iter().collect(),
    }))
}

/// The code of a system in PROJJSON, or else that of its horizontal part.
fn code_of(system: &Value) -> Option<String> {
    [system, &system["components"][0], &system["source_crs"]]
        .into_iter()
        .find_map(|part| {
            let (authority, code) = (part["id"]["authority"].as_str()?, &part["id"]["code"]);
            Some(format!(
                "{authority}:{}",
                code.as_str().map_or(code.to_string(), String::from)
            ))
        })
}
