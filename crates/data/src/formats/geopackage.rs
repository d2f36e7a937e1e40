//! The layers of a GeoPackage to grids. The database is opened from a copy in memory, so the file
//! is never touched.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension};

use super::{Choice, Grid, Shape, Table, sheets};
use crate::Error;
use crate::coordinates::crs::Declared;

/// Where the header of an SQLite file says whether it keeps a write-ahead log: 2 if so, and 1 if
/// not.
const LOG_FLAGS: std::ops::Range<usize> = 18..20;

/// Refuses a file whose latest edits are still in its write-ahead log.
pub(super) fn check_saved(path: &Path) -> Result<(), Error> {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    if Path::new(&log).metadata().is_ok_and(|log| log.len() > 0) {
        let cause = "some edits are still in the -wal file beside it; open and close it in the \
                     program that made them";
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
        let cause = "this is an SQLite database, but no GeoPackage; convert it with GDAL, as in \
                     `ogr2ogr out.gpkg FILE`";
        return Err(Error::new(file, cause));
    }
    let names = layers(&database).map_err(|error| damaged(file, error))?;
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

fn layers(database: &Connection) -> rusqlite::Result<Vec<String>> {
    // QGIS keeps its styles in a table of attributes.
    let query = "SELECT table_name FROM gpkg_contents
                 WHERE data_type IN ('features', 'attributes')
                 AND table_name != 'layer_styles' ORDER BY table_name";
    database
        .prepare(query)?
        .query_map([], |row| row.get(0))?
        .collect()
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
    let mut columns = database
        .prepare("SELECT name FROM pragma_table_info(?1)")
        .map_err(damaged)?;
    let names: Vec<String> = columns
        .query_map([layer], |row| row.get(0))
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

    let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
    let list: Vec<_> = names.iter().map(|name| quoted(name)).collect();
    let mut query = database
        .prepare(&format!(
            "SELECT {} FROM {}",
            list.join(", "),
            quoted(layer)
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
