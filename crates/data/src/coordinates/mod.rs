//! Coordinates: where a table puts its places, in which reference system, and how the distances
//! between them are measured.

pub(crate) mod headerless;
pub(crate) mod metric;
pub(crate) mod positions;
