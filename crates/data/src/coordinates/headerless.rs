//! The flags that name the columns of a table without a header. Nothing in such a table says which
//! coordinate comes first, so the user must.

use crate::Error;
use crate::crs::frame::{self, Point};
use crate::error::flags;
use crate::formats::{NO_HEADER, Table};
use crate::names::Role;
use crate::roles::columns::{Columns, Part};

/// The error for a table whose columns are not what is `wanted`. If it has no header, the error
/// offers flags for its columns.
pub(crate) fn lacking(table: &Table, columns: Columns, wanted: &str) -> Error {
    if !table.lacks_header() {
        return table.lacks(wanted);
    }
    let as_edges = (columns.part == Part::Customers && table.width(0) == 3).then(|| {
        let roles = ["origin_column", "destination_column", "cost_column"];
        let named = flags(roles.into_iter().zip(["column 1", "column 2", "column 3"]));
        format!("if the file lists edges, set {named}")
    });
    let offers: Vec<String> = offers(table, columns).into_iter().chain(as_edges).collect();
    if offers.is_empty() {
        return table.lacks(wanted);
    }
    table.error(0, format!("{NO_HEADER}; {}", offers.join("; ")))
}

/// The flags for each likely reading of the first columns of numbers, if there are two or more.
pub(crate) fn offers(table: &Table, columns: Columns) -> Option<String> {
    let mut numeric: Vec<usize> = (0..table.width(0))
        .filter(|&at| table.is_numeric(at))
        .collect();
    let id = (numeric.len() > 2 && table.counts_rows(numeric[0])).then(|| numeric.remove(0));
    let &[first, second] = numeric.first_chunk()?;
    let name = |column: usize| format!("column {}", column + 1);
    let offer = |roles: [Role; 2]| {
        let mut named = vec![(roles[0], name(first)), (roles[1], name(second))];
        named.extend(id.map(|column| (Role::Id, name(column))));
        if columns.part == Part::Customers {
            named.push((
                Role::Demand,
                numeric.get(2).map_or("none".into(), |&at| name(at)),
            ));
        }
        let keys: Vec<String> = named.iter().map(|(role, _)| columns.key(*role)).collect();
        flags(
            keys.iter()
                .zip(&named)
                .map(|(key, (_, value))| (&**key, &**value)),
        )
    };
    Some(
        if frame::could_be_degrees(&sample_points(table, first, second)) {
            format!(
                "name its columns with {} if the longitude comes first, or with {} if the latitude does",
                offer([Role::Longitude, Role::Latitude]),
                offer([Role::Latitude, Role::Longitude])
            )
        } else {
            format!("name its columns, as in {}", offer([Role::X, Role::Y]))
        },
    )
}

/// Reads the first values of two columns as points, and leaves out the pairs that are not numbers.
pub(crate) fn sample_points(table: &Table, first: usize, second: usize) -> Vec<Point> {
    let point = |(x, y): (&str, &str)| Some([x.parse().ok()?, y.parse().ok()?]);
    table
        .sample(first)
        .zip(table.sample(second))
        .filter_map(point)
        .collect()
}
