//! Coordinates: where a table puts its places, in which reference system, and how the distances
//! between them are measured.

mod alignment;
pub(crate) mod crs;
pub(crate) mod frame;
pub(crate) mod metric;
pub(crate) mod positions;
