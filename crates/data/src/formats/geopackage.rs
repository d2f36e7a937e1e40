//! The layers of a GeoPackage to grids. The database is opened from a copy in memory, so the file
//! is never touched.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension};

use super::{Choice, Grid, Shape, Table, sheets};
use crate::Error;
use crate::crs::Declared;
use crate::error::quoted;
use crate::formats::number::widened;

/// Where the header of an SQLite file says whether it keeps a write-ahead log: 2 if so, and 1 if
/// not.
const LOG_FLAGS: std::ops::Range<usize> = 18..20;

/// Refuses a file whose latest edits are still in its write-ahead log.
pub(super) fn check_saved(path: &Path) -> Result<(), Error> {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    if Path::new(&log).metadata().is_ok_and(|log| log.len() > 0) {
        let cause = "some edits to this GeoPackage are still in the -wal file beside it; open and \
                     close the GeoPackage in the program that made the edits";
        return Err(Error::new(path.display(), cause));
    }
    Ok(())
}

pub(super) fn table(
    file: &str,
    mut bytes: Vec<u8>,
    choice: Choice,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    // A database in memory can have no log.
    for flag in bytes.get_mut(LOG_FLAGS).into_iter().flatten() {
        *flag = 1;
    }
    let database = open(bytes).map_err(|error| damaged(file, error))?;
    if !database
        .table_exists(None, "gpkg_contents")
        .map_err(|error| damaged(file, error))?
    {
        let cause = "this is an SQLite database, but not a GeoPackage; convert it with GDAL, as in \
                     `ogr2ogr out.gpkg FILE`";
        return Err(Error::new(file, cause));
    }
    let (views, names): (Vec<_>, Vec<_>) = layers(&database)
        .map_err(|error| damaged(file, error))?
        .into_iter()
        .partition(|layer| layer.is_view);
    let is_wanted = |view: &&Layer| {
        choice.name.map_or(names.is_empty(), |name| {
            name.eq_ignore_ascii_case(&view.name)
        })
    };
    if let Some(view) = views.iter().find(is_wanted) {
        let cause = format!(
            "the layer {} is a view, which coverlab does not read; turn it into a table with \
             `ogr2ogr out.gpkg FILE`",
            quoted(&view.name)
        );
        return Err(Error::new(file, cause));
    }
    let names: Vec<String> = names.into_iter().map(|layer| layer.name).collect();
    sheets::only_layer(
        file,
        &names,
        choice,
        |at, label| grid(label, &database, &names[at]),
        read,
    )
}

fn damaged(file: &str, error: rusqlite::Error) -> Error {
    Error::unreadable(file, "GeoPackage", error)
}

fn open(bytes: Vec<u8>) -> rusqlite::Result<Connection> {
    let mut database = Connection::open_in_memory()?;
    // A view is a program, which need not end.
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    database.deserialize_read_exact(MAIN_DB, bytes.as_slice(), bytes.len(), true)?;
    Ok(database)
}

struct Layer {
    name: String,
    is_view: bool,
}

fn layers(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    // QGIS keeps its styles in a table of attributes.
    let query = "SELECT table_name,
                 lower(table_name) IN (SELECT lower(name) FROM sqlite_master WHERE type = 'view')
                 FROM gpkg_contents WHERE data_type IN ('features', 'attributes')
                 AND table_name != 'layer_styles' ORDER BY table_name";
    let layer = |row: &rusqlite::Row| {
        Ok(Layer {
            name: row.get(0)?,
            is_view: row.get(1)?,
        })
    };
    database.prepare(query)?.query_map([], layer)?.collect()
}

/// The name of a layer's column of geometry, and its coordinate system.
fn geometry(database: &Connection, layer: &str) -> rusqlite::Result<Option<(String, Declared)>> {
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return Ok(None);
    }
    let query = "SELECT column_name, srs_id, organization, organization_coordsys_id, definition
                 FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
                 WHERE table_name = ?1";
    let describe = |row: &rusqlite::Row| {
        let (id, organization): (i64, Option<String>) = (row.get(1)?, row.get(2)?);
        let (code, definition): (Option<i64>, Option<String>) = (row.get(3)?, row.get(4)?);
        let by_code = Declared::by(&format!(
            "{}:{}",
            organization.unwrap_or_default(),
            code.unwrap_or(id)
        ));
        let declared = match definition.filter(|text| text != "undefined") {
            // The standard keeps 0 and -1 for undefined systems, and GDAL 99999.
            _ if id <= 0 || id == 99_999 => Declared::Nothing,
            Some(definition) if !matches!(by_code, Declared::System(_)) => {
                Declared::by(&definition)
            }
            _ => by_code,
        };
        Ok((row.get(0)?, declared))
    };
    database.query_row(query, [layer], describe).optional()
}

fn grid(file: &str, database: &Connection, layer: &str) -> Result<Grid, Error> {
    let damaged = |error| damaged(file, error);
    let (shape_name, declared) = geometry(database, layer).map_err(damaged)?.unzip();
    // These names come as values: `rusqlite` panics on the name of a result's column if it is not
    // UTF-8.
    // Generated columns are listed with a `hidden` of 2 or 3.
    let mut columns = database
        .prepare("SELECT name, upper(type) = 'FLOAT' FROM pragma_table_xinfo(?1) WHERE hidden != 1")
        .map_err(damaged)?;
    let (names, is_single): (Vec<String>, Vec<bool>) = columns
        .query_map([layer], |row| {
            Ok((row.get::<_, String>(0)?, row.get::<_, bool>(1)?))
        })
        .and_then(Iterator::collect)
        .map_err(damaged)?;
    let shape_column = names.iter().position(|name| {
        shape_name
            .as_ref()
            .is_some_and(|own| own.eq_ignore_ascii_case(name))
    });
    let attributes: Vec<_> = (0..names.len())
        .filter(|&at| Some(at) != shape_column)
        .collect();
    let mut grid = Grid::of_features(
        file,
        "GeoPackage",
        declared.unwrap_or_default(),
        attributes.iter().map(|&at| &*names[at]),
    )?;

    let in_quotes = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
    let list: Vec<_> = names.iter().map(|name| in_quotes(name)).collect();
    let mut query = database
        .prepare(&format!(
            "SELECT {} FROM {}",
            list.join(", "),
            in_quotes(layer)
        ))
        .map_err(damaged)?;
    let mut rows = query.query([]).map_err(damaged)?;
    while let Some(row) = rows.next().map_err(damaged)? {
        for (column, &at) in attributes.iter().enumerate() {
            match row.get_ref(at).map_err(damaged)? {
                ValueRef::Null | ValueRef::Blob(_) => {}
                ValueRef::Integer(number) => {
                    grid.put_attribute(column, &number.to_string(), true)?
                }
                ValueRef::Real(number) if is_single[at] && f64::from(number as f32) == number => {
                    grid.put_attribute(column, &widened(number as f32).to_string(), true)?
                }
                ValueRef::Real(number) => grid.put_attribute(column, &number.to_string(), true)?,
                ValueRef::Text(text) => {
                    grid.put_attribute(column, &String::from_utf8_lossy(text), false)?
                }
            }
        }
        let shape = shape_column
            .map(|at| row.get_ref(at))
            .transpose()
            .map_err(damaged)?;
        grid.end_feature(
            shape.map(|value| value.as_blob().map_or(Shape::Missing, Shape::of_geopackage)),
        );
    }
    Ok(grid)
}
