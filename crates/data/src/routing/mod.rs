//! Shortest paths from sites to customers, on streets or on the edges of an edge list.
//!
//! A `digraph` holds the arcs, the `router` searches it from each site as far as the radius, and
//! `paths` keeps the resulting tables of costs for all the problems that are posed on one reading.

pub(crate) mod digraph;
mod dijkstra;
pub(crate) mod paths;
pub(crate) mod router;
