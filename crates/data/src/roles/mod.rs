//! Column roles: which column of a table holds the ids, the demands, the coordinates or the costs.

pub(crate) mod columns;
mod demand;
pub(crate) mod reader;
